/* A scenario's text with a gap before its closing expectations: the `expect` steps at its end. */
#pragma once

#include "sim/commands/sweep/fault_sequence.h"
#include "sim/scenario/parse/scenario.h"

struct scenario_template {
    char *opening; /* the caller's to free; it holds `closing` too */
    const char *closing;
    int64_t settle_ns;
};

/* The scenario is valid. Its paths become relative to `folder`, or absolute with NULL. */
bool scenario_template_create(struct scenario_template *template, struct scenario *scenario,
                              const char *folder, struct problem *problem);

struct generated_scenario {
    char *text; /* the caller's to free; NULL when out of memory */
    long faults_line, closing_line;
};

/* A whole scenario: the heading, and the faults in the gap with a step that clears them. */
struct generated_scenario scenario_template_fill(const struct scenario_template *template,
                                                 const char *heading,
                                                 const struct fault_sequence *sequence);
