#include "sim/scenario/parse/fault_warnings.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "models/faults/effects.h"
#include "protocols/canopen/wire/cob_id.h"

/* So that a long scenario is checked in linear time. */
#define STEPS_LOOKED_AHEAD 64

/* NAN if the kind has no such key, or if the step leaves it out. */
static double value_of(const struct fault_request *order, const char *name)
{
    for (size_t i = 0; i < fault_key_count(order->kind); i++) {
        if (strcmp(order->kind->keys[i].name, name) == 0) {
            return order->values[i];
        }
    }
    return NAN;
}

/* Manuals print codes and identifiers in hexadecimal, with at least three digits. */
static void warn_of_decimal_code(struct fields *fields, const struct fault_key *key)
{
    const bool is_code = strcmp(key->name, "code") == 0 || strcmp(key->name, "id") == 0;
    const struct field *field = is_code ? take_field(fields, key->name) : NULL;
    const char *text = field ? field_text(fields, field) : NULL;
    const size_t digits = text ? strspn(text, "0123456789") : 0;

    if (digits >= 3 && !text[digits] && (double)strtoull(text, NULL, 16) <= key->max) {
        source_warn(fields->source, field->line,
                    "%s: %s is decimal, which is %llXh; write %sh if you mean hexadecimal",
                    key->name, text, strtoull(text, NULL, 10), text);
    }
}

static void warn_of_schedule(struct fields *fields, const struct fault_request *order)
{
    const struct fault_kind *kind = order->kind;
    const bool per_event = kind->mode == FAULT_PER_EVENT;

    if (order->probability == 0) {
        source_warn(fields->source, fields->line, "with a probability of 0, %s never acts",
                    kind->name);
    } else if (order->probability < 1 && !per_event && order->every_ns == 0) {
        source_warn(fields->source, fields->line,
                    "the probability of %s is drawn only once; add 'every' to draw it again",
                    kind->name);
    }
    if (per_event && order->for_ns == 0) {
        source_warn(fields->source, fields->line, "with 'for' at 0, %s never acts", kind->name);
    }
    if (per_event && order->every_ns > 0 && order->count == FAULT_ENDLESS &&
        order->for_ns >= order->every_ns) {
        source_warn(fields->source, fields->line,
                    "'every' has no effect, as %s never pauses; add 'count', or a shorter 'for'",
                    kind->name);
    }
}

void warn_of_fault_keys(struct fields *fields, const struct fault_request *order)
{
    for (size_t i = 0; i < fault_key_count(order->kind); i++) {
        warn_of_decimal_code(fields, &order->kind->keys[i]);
    }
    if (!isnan(value_of(order, "period")) && take_field(fields, "load")) {
        source_warn(fields->source, fields->line, "'load' has no effect beside 'period'");
    }
    if (value_of(order, "by") == 0) {
        source_warn(fields->source, fields->line, "with 'by' at 0, %s changes nothing",
                    order->kind->name);
    }
    if (!order->optional) {
        warn_of_schedule(fields, order);
    }
}

static void warn_of_missing_target(struct source *source, const struct step *step,
                                   const struct device_config *config)
{
    const struct fault_request *order = &step->fault.order;
    const double srdo = value_of(order, "srdo");
    const double pdo = value_of(order, "pdo");
    const double object = value_of(order, "object");
    struct shaft shaft;
    char error[256];

    if (isnan(srdo) && isnan(pdo) && isnan(object)) {
        return;
    }

    /* A plan has no dictionaries. A device that cannot be made is reported elsewhere. */
    shaft_init(&shaft, 0, 0, NULL);

    struct device *device =
        device_create(config, &shaft, &(struct event_sink){0}, error, sizeof error);

    if (!device) {
        return;
    }
    if (!isnan(srdo) && od_number(&device->od, 0x1300 + (unsigned)srdo, 1) == 0) {
        source_warn(source, step->line,
                    "SRDO %.0f of %s is off, so %s hits nothing unless the master enables it", srdo,
                    device->config.name, order->kind->name);
    }
    if (!isnan(pdo) && od_number(&device->od, 0x17FF + (unsigned)pdo, 1) & CO_COB_INVALID) {
        source_warn(source, step->line,
                    "TPDO %.0f of %s is off, so %s hits nothing unless the master enables it", pdo,
                    device->config.name, order->kind->name);
    }
    if (!isnan(object) &&
        !od_find(&device->od, (uint16_t)((uint32_t)object >> 8), (uint8_t)(uint32_t)object)) {
        source_warn(
            source, step->line,
            "%s has no such object, so %s hits nothing unless the master asks for it anyway",
            device->config.name, order->kind->name);
    }
    device_destroy(device);
}

/* Whether `later` takes back or replaces the fault of `step`. */
static bool cancels(const struct step *later, const struct step *step)
{
    const bool same_device = later->device == step->device || later->device == ANY_DEVICE;
    const char *name = step->fault.order.kind->name;

    if (later->kind == STEP_CLEAR) {
        return same_device && (!later->cleared || strcmp(later->cleared->name, name) == 0);
    }
    return later->kind == STEP_FAULT && same_device && later->fault.order.kind &&
           strcmp(later->fault.order.kind->name, name) == 0 &&
           (step->fault.has_trigger || !later->fault.has_trigger);
}

/* TIME_NEVER if that cannot be foreseen. */
static int64_t longest_time_of(const struct step *step)
{
    switch (step->kind) {
    case STEP_SLEEP:
        return step->duration_ns;
    case STEP_WAIT:
    case STEP_EXPECT:
        return step->watch.meanwhile_count == 0 && step->duration_ns > 0 ? step->duration_ns
                                                                         : TIME_NEVER;
    case STEP_DO:
    case STEP_SET_DEVICE:
    case STEP_SET_OBJECT:
    case STEP_POWER:
    case STEP_FAULT:
    case STEP_CLEAR:
        return 0;
    default:
        return TIME_NEVER;
    }
}

/* `end` follows the last step that can observe a fault. */
static void warn_of_early_end(struct source *source, const struct step *step,
                              const struct step *end, bool is_test)
{
    const struct fault_request *order = &step->fault.order;
    const bool needs_time = step->fault.has_trigger || order->kind->mode == FAULT_PER_EVENT ||
                            fault_needs_time(order->kind);
    const int64_t needed_ns = max_i64(order->after_ns, needs_time);
    const struct step *later = step + 1;
    int64_t passed_ns = 0;

    for (; later < end && passed_ns < needed_ns; later++) {
        if (cancels(later, step)) {
            source_warn(source, step->line, "line %ld %s this fault before it can act%s",
                        later->line, later->kind == STEP_CLEAR ? "clears" : "replaces",
                        later->kind == STEP_CLEAR
                            ? ""
                            : ", as a device has one fault of each kind at a time");
            return;
        }
        if (longest_time_of(later) == TIME_NEVER || later - step > STEPS_LOOKED_AHEAD) {
            return;
        }
        passed_ns += longest_time_of(later);
    }
    if (is_test && step + 1 == end) {
        source_warn(source, step->line,
                    "this fault is the last step, so nothing checks the reaction to it");
    } else if (is_test && passed_ns < needed_ns) {
        source_warn(source, step->line, "the scenario ends before this fault can act");
    }
}

static bool needs_motion(const struct fault_kind *kind)
{
    return kind->effect == &when_shaft_moves || kind->effect == &when_rotor_moves;
}

void warn_of_idle_faults(const struct source *source, const struct steps *steps, size_t first,
                         const struct plan *plan)
{
    const struct step *end = steps->list + steps->count;
    bool moves[MAX_SHAFTS] = {false};
    bool is_test = false; /* otherwise the bench runs on, and takes steps from elsewhere */

    for (const struct step *step = steps->list; step < end; step++) {
        is_test |= step->kind == STEP_EXPECT && step >= steps->list + first;
        if (step->kind >= STEP_RAMP && step->kind <= STEP_SET_SHAFT && step->shaft < MAX_SHAFTS) {
            moves[step->shaft] = true;
        }
    }
    for (const struct step *step = steps->list + first; step < end; step++) {
        if (step->kind != STEP_FAULT || !step->fault.order.kind || step->fault.order.optional) {
            continue;
        }

        struct source place = {.path = step->path, .errors = source->errors};
        const size_t shaft = plan->devices[step->device].shaft;

        warn_of_missing_target(&place, step, &plan->devices[step->device].config);
        warn_of_early_end(&place, step, end, is_test);
        if (is_test && needs_motion(step->fault.order.kind) && !moves[shaft] &&
            plan->shafts[shaft].speed_urpm == 0 && !plan->shafts[shaft].has_drive) {
            source_warn(&place, step->line, "no step moves the shaft, so %s cannot act",
                        step->fault.order.kind->name);
        }
    }
}
