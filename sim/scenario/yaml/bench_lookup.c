#include "sim/scenario/yaml/bench_lookup.h"

#include <string.h>

#include "models/catalogue.h"
#include "protocols/od/real.h"
#include "sim/util/text/suggest.h"

void bench_lookup_init(struct bench_lookup *lookup, const struct plan *plan,
                       const char *const *invalid_devices)
{
    *lookup =
        (struct bench_lookup){.plan = plan,
                              .invalid_devices = invalid_devices,
                              .has_bus = {[BUS_ETHERCAT] = plan_count_on(plan, BUS_ETHERCAT) > 0,
                                          [BUS_CANOPEN] = plan_count_on(plan, BUS_CANOPEN) > 0}};
    shaft_init(&lookup->shaft, 0, 0, NULL);
}

static void discard(struct cached_device *made)
{
    if (made->device) {
        device_destroy(made->device);
    }
}

void bench_lookup_release(struct bench_lookup *lookup)
{
    for (size_t i = 0; i < COUNT_OF(lookup->devices); i++) {
        discard(&lookup->devices[i]);
    }
}

struct device *bench_lookup_device(struct bench_lookup *lookup, size_t device)
{
    struct cached_device *made = &lookup->devices[device % COUNT_OF(lookup->devices)];
    struct problem ignored;

    if (!made->device || made->number != device) {
        discard(made);
        *made =
            (struct cached_device){device, planned_device_create(&lookup->plan->devices[device],
                                                                 &lookup->shaft, NULL, &ignored)};
    }
    return made->device;
}

const struct od_row *bench_lookup_row(struct bench_lookup *lookup, size_t device, uint32_t address)
{
    const struct device *made = device == ANY_DEVICE ? NULL : bench_lookup_device(lookup, device);

    return made ? od_find(&made->od, address >> 8, address & 0xFF) : NULL;
}

bool take_object_value(struct fields *fields, const char *key, const struct od_row *row,
                       int64_t max, int64_t *value)
{
    if (!row || !od_is_real(row)) {
        return take_integer(fields, key, -INT64_MAX, max, value);
    }

    const struct field *field = take_field(fields, key);
    const char *text = field_text(fields, field);

    if (text && !od_parse_real(row->type, text, value)) {
        fields_fail(fields, field, "'%s' is not a decimal number that fits a %s", text,
                    od_type_name(row->type));
        return false;
    }
    return text != NULL;
}

bool take_device(const struct bench_lookup *lookup, struct fields *fields, size_t *number)
{
    const struct field *field = take_field(fields, "device");
    const char *name = field_text(fields, field);

    if (!field || (name && plan_find_device(lookup->plan, name, number, fields->source->problem))) {
        return true;
    }

    bool reported = false;

    for (size_t i = 0; name && lookup->invalid_devices && lookup->invalid_devices[i]; i++) {
        reported |= strcmp(lookup->invalid_devices[i], name) == 0;
    }
    if (!reported) {
        fields_error(fields, field);
    }
    fields_abandon(fields);
    return false;
}

bool need_device(const struct bench_lookup *lookup, struct fields *fields, size_t *number)
{
    const struct plan *plan = lookup->plan;

    *number = *number == ANY_DEVICE && plan->device_count == 1 ? 0 : *number;
    if (*number == ANY_DEVICE) {
        fields_fail(fields, NULL, "%s needs a 'device'%s%s", fields->what,
                    plan->device_count > 0 ? ", as in device: " : ", and the bench has none",
                    plan->device_count > 0 ? plan->devices[0].config.name : "");
        fields_abandon(fields);
    }
    return *number != ANY_DEVICE;
}

/* The default shaft always exists, so a step that lacks its `shaft` would move it unnoticed. */
static bool default_shaft_is_unused(const struct plan *plan)
{
    for (size_t i = 0; i < plan->device_count; i++) {
        if (plan->devices[i].shaft == 0) {
            return false;
        }
    }
    return plan->device_count > 0;
}

void take_shaft(const struct bench_lookup *lookup, struct fields *fields, size_t *number)
{
    const struct field *field = take_field(fields, "shaft");
    const char *name = field_text(fields, field);

    if (name && !plan_find_shaft(lookup->plan, name, number, fields->source->problem)) {
        fields_error(fields, field);
    }
    if (!field && default_shaft_is_unused(lookup->plan)) {
        fields_fail(fields, NULL, "no device is on the default shaft; add 'shaft: %s'",
                    lookup->plan->shafts[lookup->plan->devices[0].shaft].name);
    }
}

static const struct fault_kind *find_kind(const struct device_config *config,
                                          struct suggestion *suggestion)
{
    const struct fault_kind *kind = NULL;

    for (size_t i = 0; (kind = fault_kind_of(config, i)); i++) {
        if (strcasecmp(kind->name, suggestion->typed) == 0) {
            break;
        }
        suggestion_offer(suggestion, kind->name);
    }
    return kind;
}

bool has_fault_kind(const struct device_config *config, const char *name)
{
    return find_kind(config, &(struct suggestion){.typed = name}) != NULL;
}

static const struct model *model_with_kind(const char *name)
{
    const struct model *model = NULL;

    for (size_t i = 0; (model = catalogue_model(i)); i++) {
        struct device_config config = {.model = model};

        model->set_defaults(model, &config);
        if (has_fault_kind(&config, name)) {
            break;
        }
    }
    return model;
}

const struct fault_kind *take_fault_kind(struct fields *fields, const char *key,
                                         const struct device_config *config)
{
    const struct field *field = take_field(fields, key);
    struct suggestion suggestion = {.typed = field_text(fields, field)};
    const struct fault_kind *kind = suggestion.typed ? find_kind(config, &suggestion) : NULL;
    const struct model *other =
        suggestion.typed && !kind ? model_with_kind(suggestion.typed) : NULL;

    if (other) {
        fields_fail(fields, field,
                    "'%s' cannot happen to %s, but to a %s; 'encsim devices %s' lists what can",
                    suggestion.typed, config->name, other->name, config->model->name);
    } else if (suggestion.typed && !kind) {
        fields_fail(fields, field, "there is no fault '%s'; did you mean '%s'?", suggestion.typed,
                    suggestion.nearest);
    }
    return kind;
}
