#include "sim/plan/timing_profile.h"

#include <math.h>

#include "sim/util/text/quantity.h"

#define VARIATION 0.25

/* The keys below this one seed the crystal and the sensor. */
#define FIRST_SEED_KEY 100

static const char *const names[] = {
    [TIMING_INSTANT] = "instant", [TIMING_TYPICAL] = "typical", [TIMING_SLOW] = "slow", NULL};

static const int64_t nominal_us[RESPONSE_TIME_COUNT][TIMING_SLOW + 1] = {
    [RESPONSE_SII_READ] = {[TIMING_TYPICAL] = 700, 2000},
    [RESPONSE_SII_WRITE] = {[TIMING_TYPICAL] = 3500, 10000},
    [RESPONSE_STATE_CHANGE] = {[TIMING_TYPICAL] = 5000, 20000},
    [RESPONSE_SDO] = {[TIMING_TYPICAL] = 1000, 40000},
    [RESPONSE_STORE] = {[TIMING_TYPICAL] = 50000, 300000},
    [RESPONSE_BOOT] = {[TIMING_TYPICAL] = 200000, 2000000},
};

bool parse_timing_profile(const char *text, enum timing_profile *profile, struct problem *problem)
{
    size_t choice = 0;

    if (!parse_choice(text, names + TIMING_INSTANT, &choice, problem)) {
        return false;
    }
    *profile = (enum timing_profile)(TIMING_INSTANT + choice);
    return true;
}

const char *timing_profile_name(enum timing_profile profile)
{
    return names[profile];
}

void timing_profile_apply(const struct timing_request *request, enum timing_profile of_bench,
                          struct device_config *config)
{
    const enum timing_profile profile =
        request->profile != TIMING_NOT_GIVEN ? request->profile : of_bench;
    /* A CANopen model takes its boot time from its manual. */
    const unsigned fixed =
        request->given | (config->model->bus == BUS_CANOPEN ? 1U << RESPONSE_BOOT : 0);

    for (unsigned i = 0; i < RESPONSE_TIME_COUNT; i++) {
        const double factor = 1 + VARIATION * random_uniform(config->seed, FIRST_SEED_KEY + i);

        if (!(fixed >> i & 1)) {
            config->response_ns[i] = llround((double)nominal_us[i][profile] * factor) * NS_PER_US;
        }
    }
}
