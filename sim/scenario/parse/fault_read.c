#include "sim/scenario/parse/fault_read.h"

#include <math.h>
#include <string.h>

#include "sim/scenario/parse/fault_warnings.h"

#define SHORTEST_REPEAT_NS NS_PER_MS

static bool parse_measure(const struct fault_key *key, const char *text, double *value,
                          struct problem *problem)
{
    static const struct {
        enum dimension dimension;
        const char *unit;
    } units[] = {[KEY_TIME] = {DIMENSION_TIME, "s"},
                 [KEY_ANGLE] = {DIMENSION_ANGLE, "rev"},
                 [KEY_SPEED] = {DIMENSION_SPEED, "rpm"},
                 [KEY_RATIO] = {DIMENSION_RATIO, "%"},
                 [KEY_TEMPERATURE] = {DIMENSION_TEMPERATURE, "C"},
                 [KEY_VOLTAGE] = {DIMENSION_VOLTAGE, "V"}};
    const double scale = key->type == KEY_TIME ? NS_PER_S : 1;
    const double shown = key->type == KEY_RATIO ? 100 : 1 / scale;
    long double parsed = 0;

    if (!parse_quantity(text, units[key->type].dimension, NULL, &parsed, problem)) {
        return false;
    }
    *value = (double)(key->type == KEY_TIME ? roundl(parsed * scale) : parsed);
    return (*value >= key->min && *value <= key->max) ||
           fail_usage(problem, "'%s' is out of range; give %g to %g %s", text, key->min * shown,
                      key->max * shown, units[key->type].unit);
}

bool fault_key_parse(const struct fault_key *key, const char *text, double *value,
                     struct problem *problem)
{
    int64_t number = 0;
    size_t choice = 0;
    uint32_t address = 0;
    bool ok = false;

    switch (key->type) {
    case KEY_NUMBER:
        ok = parse_code(text, (int64_t)key->min, (int64_t)key->max, &number, problem);
        *value = (double)number;
        return ok;
    case KEY_OBJECT:
        ok = parse_object_pattern(text, &address, problem);
        *value = address;
        return ok;
    case KEY_CHOICE:
        ok = parse_choice(text, key->choices, &choice, problem);
        *value = (double)choice;
        return ok;
    default:
        return parse_measure(key, text, value, problem);
    }
}

static void take_value(struct fields *fields, const struct fault_key *key, double *value)
{
    const struct field *field = take_field(fields, key->name);
    const char *text = field ? field_text(fields, field) : key->default_text;

    *value = NAN;
    if (text && (field || *text) && !fault_key_parse(key, text, value, fields->source->problem)) {
        fields_error(fields, field);
    }
}

static void take_probability(struct fields *fields, double *probability)
{
    const struct field *field = take_field(fields, "probability");
    const char *text = field_text(fields, field);
    long double parsed = 0;
    struct problem ignored;

    if (!text) {
        return;
    }
    if (!parse_quantity(text, DIMENSION_RATIO, NULL, &parsed, &ignored)) {
        parsed = parse_quantity(text, DIMENSION_RATIO, "%", &parsed, &ignored) ? 100 * parsed : -1;
    }
    *probability = (double)parsed;
    if (*probability < 0 || *probability > 1) {
        fields_fail(fields, field, "%s",
                    strchr(text, ',') ? "write decimals with a point"
                                      : "give 0 to 1, or 0 to 100 %");
    }
}

static void take_schedule(struct fields *fields, struct fault_request *order)
{
    const struct fault_kind *kind = order->kind;
    int64_t count = 0;

    order->for_ns = TIME_NEVER;
    order->probability = 1;
    take_time(fields, "after", &order->after_ns);
    take_probability(fields, &order->probability);

    const bool timed = take_time(fields, "for", &order->for_ns);
    const bool repeats = take_time(fields, "every", &order->every_ns);

    order->count =
        take_integer(fields, "count", 1, INT64_MAX, &count) ? (uint64_t)count : FAULT_ENDLESS;
    if (timed && kind->mode == FAULT_ONE_SHOT) {
        fields_fail(fields, take_field(fields, "for"),
                    "%s takes no time; leave this out, or repeat it with 'every'", kind->name);
    }
    if (repeats && order->every_ns < SHORTEST_REPEAT_NS) {
        fields_fail(fields, take_field(fields, "every"), "give 1 ms or more");
    }
    if (repeats && kind->mode == FAULT_CONTINUOUS && order->for_ns >= order->every_ns) {
        fields_fail(fields, take_field(fields, "every"), "add a 'for' that is shorter than this");
    }
    if (count > 1 && !repeats && kind->mode != FAULT_PER_EVENT) {
        fields_fail(fields, take_field(fields, "count"),
                    "this counts repeats of %s, so add how often, as in every: 1 s", kind->name);
    }
}

void take_fault_request(struct fields *fields, const struct device_config *config,
                        struct fault_request *order)
{
    const struct fault_kind *kind = order->kind;

    take_schedule(fields, order);
    take_bool(fields, "optional", &order->optional);
    for (size_t i = 0; i < fault_key_count(kind); i++) {
        take_value(fields, &kind->keys[i], &order->values[i]);
    }
    for (size_t i = 0; i < fault_key_count(kind); i++) {
        const struct fault_key *key = &kind->keys[i];

        if (!key->default_text && isnan(order->values[i]) && fields_finish(fields)) {
            fields_fail(fields, NULL, "%s needs '%s': %s", kind->name, key->name, key->meaning);
        }
    }

    const char *refusal =
        kind->refusal && !fields->failed ? kind->refusal(config, order->values) : NULL;

    if (refusal) {
        fields_fail(fields, NULL, "%s: %s", kind->name, refusal);
    }
    if (!fields->failed) {
        warn_of_fault_keys(fields, order);
    }
}
