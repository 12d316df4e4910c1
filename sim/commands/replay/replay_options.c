/* The devices of a replay, with the keys that say where they are in the capture. */
#include <stdlib.h>
#include <string.h>

#include "sim/commands/replay/replay.h"
#include "sim/plan/device_keys.h"
#include "sim/util/text/quantity.h"
#include "sim/util/text/text_file.h"

/* Moves the other words to `others`. */
static bool take_keys(char *rest, struct slave_location *location, char *others,
                      struct problem *problem)
{
    const struct {
        const char *start;
        int64_t *value, min, max;
    } keys[] = {{"slave=", &location->position, 1, MAX_DEVICES},
                {"station=", &location->station, 1, UINT16_MAX},
                {"inputs=", &location->inputs, 0, UINT32_MAX}};

    for (char *end = others; rest;) {
        const char *word = text_trim(strsep(&rest, ","));
        size_t i = 0;

        while (i < COUNT_OF(keys) && strncmp(word, keys[i].start, strlen(keys[i].start)) != 0) {
            i++;
        }
        if (i == COUNT_OF(keys)) {
            end = stpcpy(stpcpy(end, end == others ? "" : ","), word);
        } else if (!parse_integer(word + strlen(keys[i].start), keys[i].min, keys[i].max,
                                  keys[i].value, problem)) {
            return fail_within(problem, "%s", word);
        }
    }
    location->position -= location->position != NOT_GIVEN;
    return true;
}

static bool set_locations(struct replay_options *options, size_t first,
                          struct slave_location location, struct problem *problem)
{
    const size_t count = options->plan.device_count;
    const bool is_given = location.position != NOT_GIVEN || location.station != NOT_GIVEN ||
                          location.inputs != NOT_GIVEN;
    struct slave_location *all = realloc(options->location, count * sizeof *all);

    if (!all) {
        return fail_bench(problem, "out of memory");
    }
    options->location = all;
    for (size_t i = first; i < count; i++) {
        const struct model *model = options->plan.devices[i].config.model;

        if (model->traits & TRAIT_DESCRIBED) {
            return fail_usage(problem,
                              "replay compares the models of real encoders, and %s is none",
                              model->name);
        }
        all[i] = location;
    }
    return !is_given ||
           (count == first + 1 && options->plan.devices[first].config.model->bus == BUS_ETHERCAT) ||
           fail_usage(problem, "slave, station and inputs are for a single EtherCAT device");
}

bool replay_options_add_device(struct replay_options *options, const char *spec,
                               struct problem *problem)
{
    const size_t first = options->plan.device_count;
    struct slave_location location = {NOT_GIVEN, NOT_GIVEN, NOT_GIVEN};
    char *copy = strdup(spec);
    char *others = calloc(1, strlen(spec) + 1);
    const bool done = copy && others
                          ? take_keys(copy, &location, others, problem) &&
                                plan_add_spec(&options->plan, others, NULL, 0, problem) &&
                                set_locations(options, first, location, problem)
                          : fail_bench(problem, "out of memory");

    free(copy);
    free(others);
    return done;
}

void replay_options_release(struct replay_options *options)
{
    plan_free(&options->plan);
    free(options->location);
}
