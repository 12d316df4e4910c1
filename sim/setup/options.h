/* The command line of the commands that take a bench. */
#pragma once

#include "sim/ports/link_loss.h"
#include "sim/scenario/parse/scenario.h"
#include "sim/setup/option_parser.h"

/* The interface that --veth gives a master. */
#define VETH_MASTERS_END "master0"

enum option_command {
    FOR_RUN = 1,
    FOR_DEMO = 2,
    FOR_TEST = 4,
    FOR_CHECK = 8,
    FOR_SWEEP = 16
};

enum {
    MAX_SEQUENCE_FAULTS = 32,
    MAX_FIRST_POINTS = 10000,
    MAX_RUNNING_WORKERS = 128
};

/* Which scenarios `encsim test` runs, and the reports that only it writes. */
struct suite_options {
    struct word_list tags, skipped_tags;
    const char *filter, *junit, *html;
    int64_t shard, shard_count;
};

struct sweep_options {
    const char *vary, *resolution, *kinds, *skip_kinds, *output;
    int64_t points, repeats, sequences, max_faults, longest_ns, settle_ns;
    bool force;
};

/* The texts point into the command line. */
struct options {
    char *const *words; /* the whole command line, up to a NULL */
    struct word_list files, devices;
    size_t devices_before_file;
    struct overrides overrides;
    const char *ethercat, *can, *state_dir, *record, *capture, *control, *web, *web_token;
    int64_t seed, can_bitrate, duration_ns, record_period_ns;
    enum timing_profile timing, default_timing; /* the one overrides the files, the other not */
    bool can_follows, realtime;
    enum link_loss link_loss;
    struct nic_keeper *nic_keeper; /* the command opens it for that mode; or NULL */

    /* Of the shaft named "shaft". These override the file's values. */
    bool has_start, has_speed;
    angle start;
    int64_t speed_urpm;

    /* For test and sweep. */
    char **master; /* the words after --, up to a NULL; or NULL */
    const char *json;
    int64_t budget_ns, retries, jobs;
    int64_t master_jitter_ns, master_delay_ns; /* negative unless given */
    bool virtual_time, veth, verbose, fail_on_findings;

    struct suite_options suite;
    struct sweep_options sweep;
    bool lists_conditions; /* for check */
};

extern const struct option bench_options[];

/* Parses the command line, and calls `run` unless it is wrong. Returns the exit status. */
int options_run(enum option_command command, int count, char **words,
                int (*run)(struct options *options));
