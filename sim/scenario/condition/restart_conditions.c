/* Conditions on what a device has after a restart: its parameters and its position. */
#include <inttypes.h>

#include "sim/scenario/condition/condition_reader.h"

static void read_configured(const struct condition_reader *in)
{
    if (in->lookup->plan->device_count == 0) {
        fields_fail(in->fields, in->field, "this needs a device");
    }
    take_negation(in);
}

static bool configuration_fits(struct watcher *watcher, struct watch *watch, size_t number,
                               int64_t now_ns)
{
    const struct device *device = watcher->bench->devices[number];
    const struct written_parameters *configuration = &watcher->notes[number].setup.configuration;
    const struct object_value *changed = configuration_find_change(configuration, device);

    (void)now_ns;
    watch->has_seen = device->powered && configuration->started;
    watch->seen = device->powered;
    watch->seen_subject = changed ? changed->address : 0;
    if (watch->has_seen && changed) {
        watch->seen = od_number(&device->od, changed->address >> 8, changed->address & 0xFF);
        watch->expected = changed->value;
    }
    return watch->has_seen && !changed;
}

static void explain_not_started(const struct watch *watch, FILE *out)
{
    fprintf(out, watch->seen ? "the master had never started %s" : "%s had no power",
            watch_seen_device_name(watch));
}

static void explain_configured(const struct watch *watch, FILE *out)
{
    const char *device = watch_seen_device_name(watch);

    if (!watch->has_seen) {
        explain_not_started(watch, out);
    } else if (watch->seen_subject == 0) {
        fprintf(out, "%s had those values", device);
    } else {
        fprintf(out,
                "%04Xh:%02X of %s was %" PRId64 " (%" PRIX64 "h), but the master had set %" PRId64
                " (%" PRIX64 "h)",
                watch->seen_subject >> 8, watch->seen_subject & 0xFF, device, watch->seen,
                (uint64_t)watch->seen, watch->expected, (uint64_t)watch->expected);
    }
}

const struct condition_type configured_condition =
    CONDITION_ROW("configured", "boolean", "What the master set at its first start has that value.",
                  CONDITION_NORMAL_OPERATION | CONDITION_START_UNKNOWN, .read = read_configured,
                  .clause = "{device} has the values that the master set at its first start",
                  .explain = explain_configured, .holds_for_device = configuration_fits);

static void read_position_kept(const struct condition_reader *in)
{
    read_configured(in);
    in->condition->tolerance = ANGLE_TURN / 360;
    take_tolerance(in);
}

static bool position_is_kept(struct watcher *watcher, struct watch *watch, size_t number,
                             int64_t now_ns)
{
    struct device *device = watcher->bench->devices[number];
    const struct device_setup *setup = &watcher->notes[number].setup;

    watch->has_seen = device->powered && setup->latest.exists;
    watch->seen = device->powered;
    if (watch->has_seen) {
        watch->seen_subject = position_compare(setup, device, watch->condition.tolerance, now_ns,
                                               &watch->seen, &watch->expected);
    }
    return watch->has_seen && watch->seen_subject == POSITION_KEPT;
}

static void explain_position_kept(const struct watch *watch, FILE *out)
{
    static const char *const changes[] = {[POSITION_KEPT] = "",
                                          [POSITION_DIRECTION_CHANGED] = "; its direction differs",
                                          [POSITION_SCALING_CHANGED] = "; its scaling differs",
                                          [POSITION_MOVED] =
                                              "; its preset or its count of turns differs"};

    if (watch->has_seen) {
        fprintf(out, "%s reported %" PRId64 " where it would have reported %" PRId64 "%s",
                watch_seen_device_name(watch), watch->seen, watch->expected,
                changes[watch->seen_subject]);
    } else {
        explain_not_started(watch, out);
    }
}

const struct condition_type position_kept_condition = CONDITION_ROW(
    "position-kept", "boolean", "The relation of position and shaft is as before the restart.",
    CONDITION_START_UNKNOWN, .more_keys = "tolerance:quantity", .read = read_position_kept,
    .clause = "{device} reports its position as before its restart",
    .explain = explain_position_kept, .holds_for_device = position_is_kept);
