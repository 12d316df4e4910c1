# shellcheck shell=bash
# What the scripts share. They source this from the project's root.

# shellcheck disable=SC2034
BUILD_PACKAGES=(gcc libc6-dev cmake ninja-build pkg-config libev-dev libpcap-dev libmnl-dev
    libxml2-dev libyaml-dev libjansson-dev libmicrohttpd-dev libpcre2-dev libmodbus-dev
    zlib1g-dev libzip-dev libjs-dygraphs)

# Installs those of the Debian packages that are missing.
install_packages() {
    local package missing=() as_root=()

    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian. Going on as if these were installed: $*" >&2
        return
    fi
    for package in "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
            missing+=("$package")
        fi
    done
    if ((${#missing[@]} == 0)); then
        return
    fi
    if ((EUID != 0)); then
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    if [[ ! -v package_lists_are_fresh ]]; then
        "${as_root[@]}" apt-get update -qq >&2
        package_lists_are_fresh=1
    fi
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

# build FOLDER [CMAKE OPTION...]; the output goes to standard error.
build() {
    local folder=$1

    shift
    cmake -S . -B "$folder" -G Ninja --log-level=WARNING "$@" >&2 &&
        cmake --build "$folder" >&2
}
