/* The files in which a run of tests is reported. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "sim/scenario/run/outcome_json.h"
#include "sim/util/text/json_text.h"

/* The HTML page needs no other file and no script. A result with plot data gets plots in it. */
typedef void report_format(FILE *out, json_t *run);
report_format report_json, report_junit, report_html;

/* Replaces the file, unless `path` is NULL. */
bool report_write(json_t *run, const char *path, report_format *format, struct problem *problem);

/* Before the run: checks that the file can be written. It empties an old report, which must not be
 * taken for this run's. */
static inline bool report_prepare(const char *path, struct problem *problem)
{
    return report_write(NULL, path, NULL, problem);
}

/* old_reports.c */

/* Empties each file that the command line names as a report, if it holds a report of encsim and is
 * named for nothing else. The command line may be wrong in any way. */
void old_reports_empty(int count, char *const *words);
