/* The files in which a run of tests is reported. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "sim/scenario/run/outcome_json.h"

/* Before the run: makes sure that the file can be written. */
bool report_prepare(const char *path, struct problem *problem);

bool report_write_json(json_t *run, const char *path, struct problem *problem);
bool report_write_junit(json_t *run, const char *path, struct problem *problem);

/* Replaces the file with what `write` puts out. */
bool report_write(json_t *run, const char *path, void (*write)(FILE *out, json_t *run),
                  struct problem *problem);
