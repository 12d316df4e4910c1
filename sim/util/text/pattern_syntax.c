#include "sim/util/text/pattern_syntax.h"

#include <ctype.h>
#include <limits.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_SIZE = 1 << 17,
    MAX_DEPTH = 64
};

#define NO_ATOM ((size_t)-1)

struct translation {
    const char *at;
    const char *error;
    char doubtful_escape;
    char *text;
    size_t size;
    size_t atom; /* where the part begins that a repeat would apply to */
    bool is_repeated;
    size_t depth, groups[MAX_DEPTH];
};

static void insert(struct translation *out, size_t place, const char *text)
{
    const size_t size = strlen(text);

    if (out->size + size >= MAX_SIZE) {
        out->error = "it is too long";
        return;
    }
    memmove(out->text + place + size, out->text + place, out->size - place + 1);
    for (size_t i = 0; i < size; i++) {
        out->text[place + i] = text[i];
    }
    out->size += size;
}

static void append(struct translation *out, const char *text)
{
    insert(out, out->size, text);
}

static void append_byte(struct translation *out, int byte)
{
    char text[8];

    snprintf(text, sizeof text, "\\x%02X", (unsigned char)byte);
    append(out, text);
}

static void append_anchor(struct translation *out, const char *text)
{
    append(out, text);
    out->atom = NO_ATOM;
}

/* The length of the bracket expression at `start`; 0 if it is not closed. */
static size_t measure_list(struct translation *out, const char *start)
{
    const char *first = start + 1 + (start[1] == '^');
    const char *at = first;

    for (; *at && (*at != ']' || at == first); at++) {
        if (at[0] == '[' && at[1] && strchr(":.=", at[1])) {
            const char *end = strstr(at + 2, (char[]){at[1], ']', '\0'});

            if (!end) {
                return 0;
            }
            at = end + 1;
        } else if (at[0] == '\\' && at[1] && strchr("dswDSW", at[1])) {
            out->doubtful_escape = at[1];
        }
    }
    return *at ? (size_t)(at + 1 - start) : 0;
}

static bool list_holds(const regex_t *list, int byte)
{
    return byte <= UCHAR_MAX && regexec(list, (char[]){(char)byte, '\0'}, 0, NULL, 0) == 0;
}

/* The C library tells which bytes a bracket expression holds, so it keeps its POSIX meaning. */
static void take_list(struct translation *out)
{
    const char *start = out->at - 1;
    const size_t length = measure_list(out, start);
    char *text = strndup(start, length);
    regex_t list;

    if (length == 0) {
        out->error = "a [ is not closed";
    } else if (!text || regcomp(&list, text, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0) {
        out->error = "a [ ] has an invalid range, class or symbol";
    } else {
        append(out, "[\\x00"); /* no line holds this byte; PCRE2 refuses an empty list */
        for (int byte = 1; byte <= UCHAR_MAX; byte++) {
            if (list_holds(&list, byte)) {
                append_byte(out, byte);
                while (list_holds(&list, byte + 1)) {
                    byte++;
                }
                append(out, "-");
                append_byte(out, byte);
            }
        }
        append(out, "]");
        out->at = start + length;
        regfree(&list);
    }
    free(text);
}

static void take_escape(struct translation *out)
{
    static const char anchors[] = "bB<>`'";
    static const char *const meanings[] = {"\\b", "\\B", "\\b(?=\\w)", "\\b(?!\\w)", "^", "$"};
    const char letter = *out->at;

    if (!letter || isdigit((unsigned char)letter)) {
        out->error = letter ? "it can have no back-references" : "it ends with a backslash";
        return;
    }
    out->at++;
    if (strchr(anchors, letter)) {
        append_anchor(out, meanings[strchr(anchors, letter) - anchors]);
    } else if (strchr("dswDSW", letter)) {
        append(out, (char[]){'\\', letter, '\0'});
    } else {
        append_byte(out, letter);
        if (isalpha((unsigned char)letter)) {
            out->doubtful_escape = letter;
        }
    }
}

static void take_counts(struct translation *out)
{
    const size_t size = strspn(out->at, "0123456789,");
    const char *comma = memchr(out->at, ',', size);

    if (size == 0 || out->at[size] != '}' || comma != memrchr(out->at, ',', size)) {
        out->error = "braces hold a count, as in {3} or {2,5}";
        return;
    }
    append(out, "{0"); /* POSIX reads {,5} as {0,5} */
    for (size_t i = 0; i <= size; i++) {
        append(out, (char[]){*out->at++, '\0'});
    }
}

static void take_repeat(struct translation *out, char sign)
{
    if (out->atom == NO_ATOM) {
        out->error = "there is nothing to repeat";
        return;
    }
    if (out->is_repeated) {
        insert(out, out->atom, "(?:");
        append(out, ")");
    }
    out->is_repeated = true;
    if (sign == '{') {
        take_counts(out);
    } else {
        append(out, (char[]){sign, '\0'});
    }
}

static void take_atom(struct translation *out, char sign)
{
    out->atom = out->size;
    out->is_repeated = false;
    if (sign == '(' && out->depth == MAX_DEPTH) {
        out->error = "parentheses are nested at most 64 deep";
    } else if (sign == '(') {
        out->groups[out->depth++] = out->size;
        append_anchor(out, "(?:");
    } else if (sign == ')' && out->depth > 0) {
        out->atom = out->groups[--out->depth];
        append(out, ")");
    } else if (strchr("|^$", sign)) {
        append_anchor(out, (char[]){sign, '\0'});
    } else if (sign == '.') {
        append(out, ".");
    } else if (sign == '[') {
        take_list(out);
    } else if (sign == '\\') {
        take_escape(out);
    } else {
        append_byte(out, sign);
    }
}

char *pattern_to_pcre(const char *text, char *doubtful_escape, struct problem *problem)
{
    struct translation out = {.at = text, .text = malloc(MAX_SIZE)};

    if (!out.text) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    /* With the leading .* one pass over the line tries every start. */
    *out.text = '\0';
    append_anchor(&out, ".*(?:");
    while (*out.at && !out.error) {
        const char sign = *out.at++;

        if (strchr("*+?{", sign)) {
            take_repeat(&out, sign);
        } else {
            take_atom(&out, sign);
        }
    }
    append(&out, ")");
    if (out.error || out.depth > 0) {
        fail_usage(problem, "this is not a regular expression: %s; put \\ before ( [ * + ?",
                   out.error ? out.error : "a ( is not closed");
        free(out.text);
        return NULL;
    }
    *doubtful_escape = out.doubtful_escape;
    return out.text;
}
