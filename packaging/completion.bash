# shellcheck shell=bash
# Completion for encsim. It asks the program for its commands, options, models and keys.

# _encsim_terms PROGRAM [COMMAND]: what the indented lines of a --help begin with.
_encsim_terms() {
    "$@" --help 2>/dev/null | sed -nE '/^Examples?:/q; s/^  ([^ ]+( [^ ]+)*).*/\1/p'
}

# _encsim_options PROGRAM COMMAND
_encsim_options() {
    echo --help
    _encsim_terms "$@" | grep -oE -- '^--[a-z][a-z-]*'
}

# _encsim_choices PROGRAM COMMAND OPTION: the words of a value like instant|typical|slow.
_encsim_choices() {
    _encsim_terms "$1" "$2" | sed -nE "s/^$3 ([a-z]+(\|[a-z]+)+).*/\1/p" | tr '|' '\n'
}

# _encsim_devices PROGRAM TYPED: models, or after a comma that model's keys.
_encsim_devices() {
    local key

    if [[ $2 != *,* ]]; then
        "$1" devices 2>/dev/null | cut -d ' ' -f 1
        return
    fi
    for key in $("$1" devices "${2%%,*}" 2>/dev/null |
        sed -nE '/^## (Keys|Physical values)$/,/^## Faults/ s/^\| .([a-z][a-z0-9-]*).*/\1/p'); do
        echo "${2%,*},$key="
    done
}

# _encsim_candidates PROGRAM [WORD...] TYPED: nothing, where a file's name is wanted.
_encsim_candidates() {
    local program=$1 command=$2 typed=${*: -1} previous=${*: -2:1} place=$(($# - 1))

    if [[ " ${*:2:place-1} " == *" -- "* ]]; then
        [[ $previous != -- ]] || compgen -c -- "$typed"
    elif ((place == 1)); then
        _encsim_terms "$program"
        printf '%s\n' --help --version
    elif [[ $typed == -* ]]; then
        _encsim_options "$program" "$command"
    elif [[ $previous == --device || $command$place =~ ^(devices2|signature2|export3)$ ]]; then
        _encsim_devices "$program" "$typed"
    elif [[ $command$place == export2 ]]; then
        _encsim_terms "$program" export
    elif [[ $previous == --ethercat ]]; then
        ls /sys/class/net && echo udp:
    elif [[ $previous == --can ]]; then
        grep -lx 280 /sys/class/net/*/type | cut -d / -f 5 # ARPHRD_CAN
        printf '%s\n' slcan: socketcand:
    elif [[ $previous =~ ^--[a-z-]+$ ]]; then
        _encsim_choices "$program" "$command" "$previous"
    fi
}

_encsim() {
    local line=${COMP_LINE:0:COMP_POINT} words typed candidate

    # Not COMP_WORDS: bash cuts those at each = and :.
    read -ra words <<<"$line"
    [[ $line != *[[:space:]] ]] || words+=("")
    words[0]=${1/#\~\//$HOME/}
    if [[ ${words[-1]} == --*=* ]]; then
        words=("${words[@]:0:${#words[@]}-1}" "${words[-1]%%=*}" "${words[-1]#*=}")
    fi
    typed=${words[-1]}

    COMPREPLY=()
    while read -r candidate; do
        if [[ $candidate == "$typed"* ]]; then
            COMPREPLY+=("${candidate:${#typed}-${#2}}") # bash replaces only its own word, $2
        fi
    done < <(_encsim_candidates "${words[@]}" | sort -u)
    if [[ ${COMPREPLY[0]-} == *[=:] ]]; then
        compopt -o nospace 2>/dev/null
    fi
    return 0
}

complete -o default -F _encsim encsim
