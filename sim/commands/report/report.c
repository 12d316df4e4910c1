#include "sim/commands/report/report.h"

#include <errno.h>

#include "sim/util/spool.h"

static bool close_file(FILE *out, const char *path, struct problem *problem)
{
    const bool ok = out && !ferror(out);

    return (out && fclose(out) == 0 && ok) ||
           fail_bench(problem, "cannot write %s: %s", path, strerror(errno));
}

bool report_prepare(const char *path, struct problem *problem)
{
    return !path || close_file(fopen(path, "we"), path, problem);
}

static void note_error(struct report *report)
{
    report->error = report->error != 0 ? report->error : errno;
}

FILE *report_part(struct report *report, size_t part)
{
    if (!report->parts[part] && !(report->parts[part] = spool_open())) {
        note_error(report);
    }
    return report->parts[part];
}

void report_add(struct report *report, const json_t *result)
{
    if (report->path) {
        report->format->add(report, result, report->count++);
    }
    for (size_t i = 0; i < MAX_REPORT_PARTS; i++) {
        if (report->parts[i] && (fflush(report->parts[i]) != 0 || ferror(report->parts[i]))) {
            note_error(report);
        }
    }
}

void report_copy_part(struct report *report, size_t part, FILE *out)
{
    if (report->parts[part] && !spool_copy(report->parts[part], out)) {
        note_error(report);
    }
}

bool report_finish(struct report *report, const json_t *run, struct problem *problem)
{
    FILE *out = report->path && report->error == 0 ? fopen(report->path, "we") : NULL;

    if (out) {
        report->format->write(report, out, run);
    }

    const bool ok = !report->path || close_file(out, report->path, problem);

    for (size_t i = 0; i < MAX_REPORT_PARTS; i++) {
        if (report->parts[i]) {
            fclose(report->parts[i]);
        }
    }
    return report->error == 0 ? ok
                              : fail_bench(problem,
                                           "cannot keep the results for %s in a temporary file: "
                                           "%s; set TMPDIR to another folder",
                                           report->path, strerror(report->error));
}
