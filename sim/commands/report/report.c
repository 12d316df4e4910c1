#include "sim/commands/report/report.h"

#include <errno.h>

bool report_write(json_t *run, const char *path, report_format *format, struct problem *problem)
{
    FILE *out = path ? fopen(path, "we") : NULL;

    if (out && format) {
        format(out, run);
    }

    const bool ok = out && !ferror(out);

    return !path || (out && fclose(out) == 0 && ok) ||
           fail_bench(problem, "cannot write %s: %s", path, strerror(errno));
}

void report_json(FILE *out, json_t *run)
{
    json_dumpf(run, out, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    fputc('\n', out);
}
