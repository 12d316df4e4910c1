/* What a replay has found: the differences in groups, and counts of what it left out. */
#pragma once

#include <stdio.h>

#include "sim/util/text/phrase.h"

#define MAX_GROUPS 1000

enum not_compared {
    OMIT_MEASURED,
    OMIT_UNIT,
    OMIT_CLOCKS,
    OMIT_TIMING,
    OMIT_CABLE,
    OMIT_EARLIER,
    OMIT_UNMAPPED,
    OMIT_WORDING,
    OMIT_UNKNOWN_MEMORY,
    OMIT_OTHER_SLAVES,
    OMIT_OTHER_NODES,
    OMIT_ABSENT,
    OMIT_RESTARTS,
    OMIT_LOST,
    OMIT_FOREIGN,
    OMIT_JUMPS,
    OMIT_COUNT
};

/* A frame of the capture. */
struct capture_position {
    long number;
    int64_t shown_ns; /* since the first frame, by the capture's clock; it never falls */
    int64_t time_ns;  /* by the models' clock, which neither jumps nor runs backwards */
};

struct difference {
    const char *device;
    struct phrase topic; /* the object or register */
    struct phrase recorded, modelled;
    struct capture_position place;
};

struct differences {
    struct capture_position now;
    size_t group_count;
    uint64_t ungrouped; /* differences that found no room */
    uint64_t omitted[OMIT_COUNT];
    struct group {
        struct difference first;
        uint64_t count;
        long last_number;
    } groups[MAX_GROUPS];
};

void differences_add(struct differences *differences, const struct difference *difference);

/* `unit` is "frame" or "line". Sorts the groups by their first place. */
void differences_print(struct differences *differences, const char *unit, bool timed, FILE *out);
void differences_print_omissions(const struct differences *differences, FILE *out);
