/* The response times of a device. docs/reference/response-times.md gives their sources. */
#pragma once

#include "models/device/device.h"
#include "sim/util/problem.h"

enum timing_profile {
    TIMING_NOT_GIVEN,
    TIMING_INSTANT,
    TIMING_TYPICAL,
    TIMING_SLOW
};

/* The user's choice for one device. */
struct timing_request {
    enum timing_profile profile;
    unsigned given; /* a bit for each time that a key has set in the device's config */
};

bool parse_timing_profile(const char *text, enum timing_profile *profile, struct problem *problem);

/* Fills in the times that no key has set. The config needs its seed. */
void timing_profile_apply(const struct timing_request *request, enum timing_profile of_bench,
                          struct device_config *config);

const char *timing_profile_name(enum timing_profile profile);
