#include "sim/util/text/pattern_syntax.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wctype.h>

enum {
    MAX_SIZE = 1 << 17,
    MAX_DEPTH = 64,
    BYTE_VALUES = UCHAR_MAX + 1
};

#define NO_ATOM ((size_t)-1)

struct translation {
    const char *at;
    const char *mistake;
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
        out->mistake = "it is too long";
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

/* One end of a range, perhaps written as [.x.] or [=x=]. Letters count as capitals. */
static int take_list_byte(struct translation *out)
{
    const char *at = out->at;
    const bool is_symbol = at[0] == '[' && (at[1] == '.' || at[1] == '=');

    if (is_symbol && (!at[2] || at[3] != at[1] || at[4] != ']')) {
        out->mistake = "[. .] and [= =] hold one character";
        return 0;
    }
    if (at[0] == '\\' && at[1] && strchr("dswDSW", at[1])) {
        out->doubtful_escape = at[1];
    }
    out->at += is_symbol ? 5 : 1;
    return toupper((unsigned char)at[is_symbol ? 2 : 0]);
}

static void take_class(struct translation *out, bool set[BYTE_VALUES])
{
    const char *end = strstr(out->at + 2, ":]");
    char name[16];

    snprintf(name, sizeof name, "%.*s", end ? (int)(end - out->at - 2) : 0, out->at + 2);

    const wctype_t type = wctype(name);

    if (!end || !type) {
        out->mistake = "there is no such class of characters";
        return;
    }
    for (int byte = 0; byte <= SCHAR_MAX; byte++) {
        set[toupper(byte)] |= iswctype((wint_t)byte, type) != 0;
    }
    out->at = end + 2;
}

static void take_range(struct translation *out, bool set[BYTE_VALUES])
{
    const int first = take_list_byte(out);
    int last = first;

    if (out->at[0] == '-' && out->at[1] && out->at[1] != ']') {
        out->at++;
        last = take_list_byte(out);
    }
    if (last < first) {
        out->mistake = "a range runs backwards";
    }
    for (int byte = first; byte <= last; byte++) {
        set[byte] = true;
    }
}

/* No line holds the byte 0, so it keeps the list from being empty. */
static void append_set(struct translation *out, const bool set[BYTE_VALUES], bool negated)
{
    append(out, negated ? "[^\\x00" : "[\\x00");
    for (int first = 1; first < BYTE_VALUES; first++) {
        if (set[toupper(first)]) {
            append_byte(out, first);
            while (first + 1 < BYTE_VALUES && set[toupper(first + 1)]) {
                first++;
            }
            append(out, "-");
            append_byte(out, first);
        }
    }
    append(out, "]");
}

static void take_list(struct translation *out)
{
    const bool negated = *out->at == '^';
    const char *first = out->at + negated;
    bool set[BYTE_VALUES] = {false};

    for (out->at = first; !out->mistake && (*out->at != ']' || out->at == first);) {
        if (!*out->at) {
            out->mistake = "a [ is not closed";
        } else if (out->at[0] == '[' && out->at[1] == ':') {
            take_class(out, set);
        } else {
            take_range(out, set);
        }
    }
    out->at += !out->mistake;
    append_set(out, set, negated);
}

static void take_escape(struct translation *out)
{
    static const char anchors[] = "bB<>`'";
    static const char *const meanings[] = {"\\b", "\\B", "\\b(?=\\w)", "\\b(?!\\w)", "^", "$"};
    const char letter = *out->at;

    if (!letter || isdigit((unsigned char)letter)) {
        out->mistake = letter ? "it can have no back-references" : "it ends with a backslash";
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
        out->mistake = "braces hold a count, as in {3} or {2,5}";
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
        out->mistake = "there is nothing to repeat";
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
        out->mistake = "parentheses are nested at most 64 deep";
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
    while (*out.at && !out.mistake) {
        const char sign = *out.at++;

        if (strchr("*+?{", sign)) {
            take_repeat(&out, sign);
        } else {
            take_atom(&out, sign);
        }
    }
    append(&out, ")");
    if (out.mistake || out.depth > 0) {
        fail_usage(problem, "this is no regular expression: %s; put \\ before ( [ * + ?",
                   out.mistake ? out.mistake : "a ( is not closed");
        free(out.text);
        return NULL;
    }
    *doubtful_escape = out.doubtful_escape;
    return out.text;
}
