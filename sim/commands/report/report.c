#include "sim/commands/report/report.h"

#include <errno.h>
#include <string.h>

#include "sim/util/text/json_text.h"

static bool fail_to_write(const char *path, struct problem *problem)
{
    return fail_bench(problem, "cannot write %s: %s", path, strerror(errno));
}

static void write_nothing(FILE *out, json_t *run)
{
    (void)out, (void)run;
}

/* An old report must not pass for this run's, so it is emptied. */
bool report_prepare(const char *path, struct problem *problem)
{
    return report_write(NULL, path, write_nothing, problem);
}

bool report_write(json_t *run, const char *path, void (*write)(FILE *out, json_t *run),
                  struct problem *problem)
{
    FILE *out = fopen(path, "we");

    if (!out) {
        return fail_to_write(path, problem);
    }
    write(out, run);

    const bool ok = !ferror(out);

    return (fclose(out) == 0 && ok) || fail_to_write(path, problem);
}

static void write_json(FILE *out, json_t *run)
{
    json_dumpf(run, out, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    fputc('\n', out);
}

bool report_write_json(json_t *run, const char *path, struct problem *problem)
{
    return report_write(run, path, write_json, problem);
}
