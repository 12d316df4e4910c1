#include "sim/builtin_master/settings.h"

#include <string.h>

#include "sim/util/text/quantity.h"
#include "sim/util/text/suggest.h"

#define SHORTEST_CYCLE_NS (125 * NS_PER_US)
#define LONGEST_CYCLE_NS (10 * NS_PER_MS)
#define FASTEST_DRIVE_RPM 6000

struct master_settings master_settings_default(void)
{
    return (struct master_settings){.cycle_ns = NS_PER_MS,
                                    .trip_after = 10,
                                    .tolerance_rev = 1.0 / 360,
                                    .acceleration_rev_per_s2 = 100};
}

static bool parse_either(const char *text, const char *first, const char *second, bool *is_second,
                         struct problem *problem)
{
    size_t choice = 0;
    const bool known = parse_choice(text, (const char *[]){first, second, NULL}, &choice, problem);

    *is_second = choice == 1;
    return known;
}

static bool parse_cycle(const char *text, struct master_settings *settings, struct problem *problem)
{
    return parse_time(text, LONGEST_TIME_NS, &settings->cycle_ns, problem) &&
           ((settings->cycle_ns >= SHORTEST_CYCLE_NS && settings->cycle_ns <= LONGEST_CYCLE_NS) ||
            fail_usage(problem, "'%s' is not from 125 us to 10 ms", text));
}

static bool parse_sync(const char *text, struct master_settings *settings, struct problem *problem)
{
    return parse_either(text, "sm", "dc", &settings->uses_dc, problem);
}

static bool parse_watch(const char *text, struct master_settings *settings, struct problem *problem)
{
    return parse_either(text, "heartbeat", "guarding", &settings->guards, problem);
}

static bool parse_start_up_list(const char *text, struct master_settings *settings,
                                struct problem *problem)
{
    return parse_either(text, "none", "scaling", &settings->scales, problem);
}

static bool parse_copy_inputs(const char *text, struct master_settings *settings,
                              struct problem *problem)
{
    return parse_either(text, "false", "true", &settings->copies_inputs, problem);
}

static bool parse_faults(const char *text, struct master_settings *settings,
                         struct problem *problem)
{
    size_t choice = FAULTS_HANDLE;
    const bool known = parse_choice(text, (const char *[]){"handle", "ignore", "overreact", NULL},
                                    &choice, problem);

    settings->fault_handling = (enum master_fault_handling)choice;
    return known;
}

static bool parse_positive(const char *text, enum dimension dimension, double *value,
                           struct problem *problem)
{
    long double quantity = 0;

    if (!parse_quantity(text, dimension, NULL, &quantity, problem)) {
        return false;
    }
    *value = (double)quantity;
    return quantity > 0 || fail_usage(problem, "'%s' is not above 0", text);
}

static bool parse_tolerance(const char *text, struct master_settings *settings,
                            struct problem *problem)
{
    return parse_positive(text, DIMENSION_ANGLE, &settings->tolerance_rev, problem);
}

static bool parse_acceleration(const char *text, struct master_settings *settings,
                               struct problem *problem)
{
    return parse_positive(text, DIMENSION_ACCELERATION, &settings->acceleration_rev_per_s2,
                          problem);
}

static bool parse_drive_speed(const char *text, struct master_settings *settings,
                              struct problem *problem)
{
    long double rpm = 0;

    if (!parse_quantity(text, DIMENSION_SPEED, NULL, &rpm, problem)) {
        return false;
    }
    settings->drive_rpm = (double)rpm;
    return (rpm >= -FASTEST_DRIVE_RPM && rpm <= FASTEST_DRIVE_RPM) ||
           fail_usage(problem, "'%s' is beyond %d rpm", text, FASTEST_DRIVE_RPM);
}

static bool parse_trip(const char *text, struct master_settings *settings, struct problem *problem)
{
    return parse_integer(text, 1, 1000, &settings->trip_after, problem);
}

static const struct master_key {
    const char *name;
    bool (*parse)(const char *text, struct master_settings *settings, struct problem *problem);
} keys[] = {
    {"cycle", parse_cycle},
    {"sync", parse_sync},
    {"watch", parse_watch},
    {"trip-after", parse_trip},
    {"tolerance", parse_tolerance},
    {"acceleration", parse_acceleration},
    {"faults", parse_faults},
    {"start-up-list", parse_start_up_list},
    {"copy-inputs", parse_copy_inputs},
    {"drive-speed", parse_drive_speed},
};

bool master_settings_set(struct master_settings *settings, const char *key, const char *value,
                         struct problem *problem)
{
    struct suggestion suggestion = {.typed = key};

    for (const struct master_key *known = keys; known < keys + COUNT_OF(keys); known++) {
        if (strcasecmp(key, known->name) == 0) {
            return known->parse(value, settings, problem) || fail_within(problem, "%s", key);
        }
        suggestion_offer(&suggestion, known->name);
    }
    return fail_usage(problem, "the virtual master has no key '%s'; did you mean '%s'?", key,
                      suggestion.nearest);
}
