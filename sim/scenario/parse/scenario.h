/* A scenario: its file and the bench files that go with it. docs/reference/scenarios.md describes
 * them. */
#pragma once

#include "sim/builtin_master/settings.h"
#include "sim/plan/project_line.h"
#include "sim/plc/url.h"
#include "sim/scenario/parse/step.h"
#include "sim/scenario/yaml/fields.h"
#include "sim/scenario/yaml/parameters.h"

enum {
    MAX_SETTINGS = 64,
    MAX_SCENARIO_FILES = 32,
    MAX_TAGS = 64,
    MAX_INVALID_DEVICES = 64
};

/* What the command line says of every scenario. */
struct overrides {
    const char *bench, *plc;
    const char *eni, *esi[MAX_ESI_PLACES];
    size_t esi_count, setting_count;
    const char *settings[MAX_SETTINGS]; /* NAME=VALUE */
};

struct scenario_file {
    struct source source;
    struct fields top;
    bool overrides; /* it is the file of --bench, or one of that one's */
    yaml_node_t *before, *after;
};

/* It must stay in place, and outlive its plan. */
struct scenario {
    const char *path, *name;
    size_t tag_count;
    const char *tags[MAX_TAGS];
    int64_t budget_ns; /* 0 if it states none */
    struct master_settings master;
    struct plc_url plc;            /* it has no protocol if none is given */
    const char *missing_parameter; /* an empty one that `needs` names; then no step is read */
    bool is_read, has_steps;       /* of its own file */
    struct steps steps;
    struct file_errors errors;

    struct problem problem;
    struct scenario_parameters parameters; /* the settings come first, in their order */
    size_t override_count; /* of the parameters: the settings, and those of --bench */
    size_t file_count;
    struct scenario_file *files[MAX_SCENARIO_FILES];
    struct source settings[MAX_SETTINGS];
    int64_t vendor_bytes; /* of the ESI and EDS files that were read */
    struct {
        struct source *source;
        const char *name;
        long line;
    } misspelt_shaft; /* a shaft whose name is the default's in another letter case */
    yaml_node_t *step_list;
    const char *invalid_devices[MAX_INVALID_DEVICES + 1];
};

/* Adds the shafts and devices to the plan. The scenario is zeroed, except for any errors so far.
 * `path` may be NULL, and outlives it. */
void scenario_load(struct scenario *scenario, const char *path, const struct overrides *overrides,
                   struct plan *plan);

/* Completes the plan, and reads the steps. Returns false if either call has found an error. */
bool scenario_complete(struct scenario *scenario, struct plan *plan);

/* Sets the flag of each setting that the scenario has a parameter for. */
void scenario_note_settings(const struct scenario *scenario, const struct overrides *overrides,
                            bool *known);

/* Counts the problem among its errors. */
void scenario_error(struct scenario *scenario, const struct problem *problem);

/* A zeroed scenario is safe here. */
void scenario_release(struct scenario *scenario);

/* For scenario.c, from bench_read.c. */

/* A shaft that an earlier file has described stays as it is. */
void read_shafts(struct scenario *scenario, struct fields *top, struct plan *plan);
void read_timing(struct fields *top, struct plan *plan);
void read_devices(struct scenario *scenario, struct fields *top, struct plan *plan);

/* The ENI and ESI files of the command line and of the scenario's files. With `only_overrides`,
 * those of files other than --bench are left out. */
void read_line(struct scenario *scenario, const struct overrides *overrides, bool only_overrides,
               struct plan *plan);

/* Keys take any letter case and names do not, so 'Shaft' without a device is an error. */
void check_misspelt_shaft(struct scenario *scenario, const struct plan *plan);
