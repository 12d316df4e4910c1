/* The command line of the commands that take a bench. */
#pragma once

#include "sim/scenario/parse/scenario.h"

enum option_command {
    FOR_RUN = 1,
    FOR_DEMO = 2,
    FOR_TEST = 4,
    FOR_CHECK = 8,
    FOR_SWEEP = 16
};

struct word_list {
    size_t count;
    const char **list;
};

/* What only sweep takes; it checks these itself. */
struct sweep_options {
    const char *vary, *resolution, *points, *repeat;
    const char *random, *kinds, *skip_kinds, *faults, *longest, *settle, *output;
    bool force;
};

/* The texts point into the command line. */
struct options {
    struct word_list files, devices, tags, skipped_tags;
    size_t devices_before_file;
    struct overrides overrides;
    struct sweep_options sweep;
    const char *ethercat, *can, *state_dir, *record, *capture, *control, *web, *web_token;
    const char *junit, *json, *html, *filter;
    int64_t seed, can_bitrate, duration_ns, record_period_ns, budget_ns;
    int64_t shard, shard_count, retries;
    bool can_follows, realtime, virtual_time, veth, verbose, fail_on_findings;
    char **master; /* what follows --, up to a NULL; or NULL */

    /* Of the shaft named "shaft". These stand against the file's. */
    bool has_start, has_speed;
    angle start;
    int64_t speed_urpm;
};

/* Release the options whatever the result. */
bool options_parse(struct options *options, enum option_command user, int count, char **words,
                   struct problem *problem);
void options_release(struct options *options);
