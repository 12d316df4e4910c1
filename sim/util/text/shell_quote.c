#include "sim/util/text/shell_quote.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

void shell_write_quoted(FILE *out, const char *word)
{
    for (fputc('\'', out); *word; word++) {
        fputs(*word == '\'' ? "'\\''" : (char[]){*word, '\0'}, out);
    }
    fputc('\'', out);
}

void shell_write_argument(FILE *out, const char *word)
{
    bool plain = *word;

    for (const char *at = word; *at; at++) {
        plain &= isalnum((unsigned char)*at) || strchr("-_./:=,+%@", *at);
    }
    if (plain) {
        fputs(word, out);
    } else {
        shell_write_quoted(out, word);
    }
}
