#include "sim/commands/report/html.h"

#include <stdarg.h>

static void write_escaped(FILE *out, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (strchr("&<>\"'", *at)) {
            fprintf(out, "&#%d;", *at);
        } else if (*at < ' ' && *at != '\n' && *at != '\t') {
            fprintf(out, "\\x%02X", *at);
        } else {
            fputc(*at, out);
        }
    }
}

void html_write(FILE *out, const char *markup, ...)
{
    va_list texts;

    va_start(texts, markup);
    for (const char *gap = strstr(markup, "{}"); gap; gap = strstr(markup, "{}")) {
        fwrite(markup, 1, (size_t)(gap - markup), out);
        write_escaped(out, va_arg(texts, const char *));
        markup = gap + 2;
    }
    fputs(markup, out);
    va_end(texts);
}
