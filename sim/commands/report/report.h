/* The files in which a run of tests is reported. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "sim/scenario/run/outcome_json.h"
#include "sim/util/text/json_text.h"

enum {
    MAX_REPORT_PARTS = 8
};

struct report;

/* A report starts with the totals. So each result is written to a part that waits in a spool, and
 * no result stays in memory. */
struct report_format {
    /* `number` counts from 0. */
    void (*add)(struct report *report, const json_t *result, size_t number);

    /* The whole file. */
    void (*write)(struct report *report, FILE *out, const json_t *run);
};

/* The HTML page needs no other file and no script. A result with plot data gets plots in it. */
extern const struct report_format report_json, report_junit, report_html;

struct report {
    const struct report_format *format;
    const char *path; /* NULL if it is not wanted */

    size_t count;
    FILE *parts[MAX_REPORT_PARTS];
    int error; /* the errno value with which a part was lost */
};

/* Before the run: checks that the file can be written, unless `path` is NULL. It empties an old
 * report, which must not be taken for this run's. */
bool report_prepare(const char *path, struct problem *problem);

void report_add(struct report *report, const json_t *result);

/* Replaces the file, and releases the report. `run` has all but the results that were added. */
bool report_finish(struct report *report, const json_t *run, struct problem *problem);

/* For the formats. The stream of a part is NULL if it cannot be made, which fails the report. */
FILE *report_part(struct report *report, size_t part);
void report_copy_part(struct report *report, size_t part, FILE *out);

/* old_reports.c */

/* Empties each file that the command line names as a report, if it holds a report of encsim and is
 * named for nothing else. The command line may be wrong in any way. */
void old_reports_empty(int count, char *const *words);
