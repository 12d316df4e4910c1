/* Holds a YAML text to the limits of docs/reference/file-limits.md, event by event. libyaml takes
 * quadratic time over deep nesting and many anchors, and a few aliases can stand for any amount of
 * text. */
#pragma once

#include <yaml.h>

#include "sim/util/problem.h"

enum {
    MAX_NESTING = 32,
    MAX_ANCHORS = 1000,
    MAX_VALUE_SIZE = 64 << 10,
    MAX_TEXT_SIZE = 16 << 20
};

/* With the aliases written out. */
struct yaml_size {
    size_t values, bytes;
};

struct anchor {
    char *name;
    struct yaml_size total_size;
};

/* Starts zeroed, except for `total_size`, to which it adds. */
struct yaml_limits {
    struct yaml_size *total_size;
    size_t depth, documents, aliases, anchor_count;
    struct anchor anchors[MAX_ANCHORS];
    struct {
        struct anchor *anchor; /* or NULL */
        struct yaml_size before;
    } open[MAX_NESTING];
};

bool yaml_limits_check(struct yaml_limits *limits, const yaml_event_t *event,
                       struct problem *problem);
void yaml_limits_release(struct yaml_limits *limits);
