/* JSON: the run's keys. The results that were added stand in its last key, an empty list. */
#include <stdlib.h>

#include "sim/commands/report/report.h"

#define STYLE (JSON_INDENT(2) | JSON_REAL_PRECISION(15))
#define RESULT_LINE "\n    "

static int write_indented(const char *text, size_t size, void *out)
{
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '\n') {
            fputs_unlocked(RESULT_LINE, out);
        } else {
            putc_unlocked(text[i], out);
        }
    }
    return 0;
}

static void add_result(struct report *report, const json_t *result, size_t number)
{
    FILE *out = report_part(report, 0);

    if (out) {
        fputs(number > 0 ? "," RESULT_LINE : RESULT_LINE, out);
        json_dump_callback(result, write_indented, out, STYLE);
    }
}

static void write_file(struct report *report, FILE *out, const json_t *run)
{
    char *text = report->count > 0 ? json_dumps(run, STYLE) : NULL;
    const char *list_end = text ? strrchr(text, ']') : NULL;

    if (list_end) {
        fwrite(text, 1, (size_t)(list_end - text), out);
        report_copy_part(report, 0, out);
        fprintf(out, "\n  %s", list_end);
    } else {
        json_dumpf(run, out, STYLE);
    }
    fputc('\n', out);
    free(text);
}

const struct report_format report_json = {add_result, write_file};
