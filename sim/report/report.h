/* The files in which a run of tests is reported. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "sim/problem.h"

/* Whether it is of an `expect` step, and has a reaction time. */
bool expectation_has_reaction(const json_t *expectation);

/* What to say after its "reaction_after"; often nothing. */
const char *expectation_remark(const json_t *expectation);

/* For an item of a result's "faults". */
bool fault_never_acted(const json_t *fault);

/* Before the run: makes sure that the file can be written. */
bool report_prepare(const char *path, struct problem *problem);

bool report_write_json(json_t *run, const char *path, struct problem *problem);
bool report_write_junit(json_t *run, const char *path, struct problem *problem);

/* Replaces the file with what `write` puts out. */
bool report_write(json_t *run, const char *path, void (*write)(FILE *out, json_t *run),
                  struct problem *problem);
