/* Finds which step a node holds, and reads those that wait, expect, repeat and inject. */
#include <ctype.h>
#include <string.h>

#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/condition/variable_use.h"
#include "sim/scenario/parse/fault_read.h"
#include "sim/scenario/parse/step_reader.h"
#include "sim/scenario/yaml/parameters.h"
#include "sim/util/text/suggest.h"

/* The field holds a step, a list of steps, or the name of a parameter that does. */
static void take_inner_steps(struct step_reader *in, struct fields *fields,
                             const struct field *field)
{
    const char *text = scalar_text(field->value);
    const struct scenario_parameter *parameter =
        scenario_parameters_named_by(fields->source->parameters, text);

    if (!text) {
        in->inner = (struct inner_steps){fields->source, field->value, false};
    } else if (parameter ? scenario_parameter_is_empty(parameter) : text_is_null(text)) {
        return;
    } else if (parameter && parameter->mapping) {
        in->inner = (struct inner_steps){parameter->source, parameter->mapping, true};
    } else if (parameter && parameter->line == 0 && parameter->text && *parameter->text == '[') {
        /* From --set, where a bracket could also have begun a pattern. */
        struct source *source = parameter->source;

        in->inner =
            (struct inner_steps){source,
                                 source->parsed ? yaml_document_get_root_node(&source->document)
                                                : source_parse(source, parameter->text),
                                 true};
    } else if (field_text(fields, field)) {
        fields_fail(fields, field,
                    "this takes a step, a list with '- ' before each step, or a parameter that "
                    "holds one of those");
    }
}

/* With `optional: true`, a condition from an empty parameter leaves the step out. */
static bool is_left_out(struct step_reader *in)
{
    struct fields *fields = &in->fields;
    bool optional = false;

    take_bool(fields, "optional", &optional);
    for (size_t i = 0; optional && i < fields->count; i++) {
        const struct field *field = &fields->fields[i];
        const struct scenario_parameter *parameter =
            strcasecmp(field->key, "that") == 0 || strcasecmp(field->key, "not") == 0
                ? scenario_parameters_named_by(fields->source->parameters,
                                               scalar_text(field->value))
                : NULL;

        if (parameter && scenario_parameter_is_empty(parameter)) {
            in->step->kind = STEP_DO;
            fields_abandon(fields);
            fields->failed = false;
            return true;
        }
    }
    return false;
}

static bool take_time_limit(struct step_reader *in, const char *key)
{
    const struct field *field = take_field(&in->fields, key);

    if (field) {
        in->step->watch.time_parameter =
            scenario_parameters_name_in(in->fields.source->parameters, scalar_text(field->value));
    }
    return take_time(&in->fields, key, &in->step->duration_ns);
}

static void take_meanwhile(struct step_reader *in)
{
    struct fields *fields = &in->fields;
    const struct field *field = take_field(fields, "meanwhile");

    in->step->watch.meanwhile_pause_ns = 500 * NS_PER_MS;
    if (take_time(fields, "every", &in->step->watch.meanwhile_pause_ns) && !field) {
        fields_fail(fields, take_field(fields, "every"), "this needs 'meanwhile'");
    }
    if (field && in->origin != FROM_FILE) {
        fields_fail(fields, field, "only a scenario file can hold this");
    } else if (field && in->in_meanwhile) {
        fields_fail(fields, field, "the steps of one 'meanwhile' cannot hold another");
    } else if (field) {
        take_inner_steps(in, fields, field);
    }
}

static void read_wait(struct step_reader *in)
{
    struct step *step = in->step;

    if (is_left_out(in)) {
        return;
    }
    step->kind = STEP_WAIT;
    step->duration_ns = TIME_NEVER;
    step->watch.condition.device = ANY_DEVICE;
    take_time_limit(in, "within");
    take_meanwhile(in);
    take_condition(in->lookup, &in->fields, &step->watch.condition);
}

static void read_expect(struct step_reader *in)
{
    static const char *const keys[] = {"within", "never", "for"};
    struct step *step = in->step;
    struct fields *fields = &in->fields;
    const struct condition *condition = &step->watch.condition;
    size_t given = 0;

    if (is_left_out(in)) {
        return;
    }
    step->kind = STEP_EXPECT;
    step->watch.condition.device = ANY_DEVICE;
    for (enum expect_mode mode = EXPECT_WITHIN; mode <= EXPECT_FOR; mode++) {
        if (take_time_limit(in, keys[mode])) {
            step->watch.mode = mode;
            given++;
        }
    }
    take_meanwhile(in);
    take_condition(in->lookup, fields, &step->watch.condition);

    const bool is_momentary = condition_is_instant(condition) ||
                              condition_has(condition, CONDITION_MOMENTARY) ||
                              condition->type == &exit_condition;

    if (given > 1) {
        fields_fail(fields, NULL, "give one of 'within', 'never' and 'for'");
    } else if (condition->type == &time_condition) {
        fields_fail(fields, NULL, "a time always comes; use a wait step");
    } else if (step->watch.mode == EXPECT_FOR && is_momentary) {
        fields_fail(fields, NULL, "this is an event, and does not last; use 'within' or 'never'");
    } else if (step->watch.mode == EXPECT_NEVER && step->duration_ns == 0) {
        fields_fail(fields, NULL, "'never' needs a time above 0, as in never: 2 s");
    } else if (condition->variable && condition->variable->offset_mode == OFFSET_AUTO &&
               (step->watch.mode != EXPECT_FOR || step->duration_ns == 0)) {
        fields_fail(fields, NULL, "'offset: auto' always fits at first; use it with 'for'");
    } else if (condition->negated && condition->cyclic && step->duration_ns == 0) {
        fields_fail(fields, NULL, "the next frame needs a time, as in within: 1 s");
    }
    fields_require(fields, given > 0 || !condition_has(condition, CONDITION_NEEDS_TIME),
                   "a time for this, as in within: 1 s");
}

static void read_trigger(struct step_reader *in, const struct field *when)
{
    struct condition *trigger = &in->step->fault.trigger;
    struct fields fields;

    in->step->fault.has_trigger = true;
    trigger->device = in->step->device;
    fields_open(&fields, in->fields.source, when->value, "a trigger");
    take_condition(in->lookup, &fields, trigger);
    if (condition_is_external(trigger)) {
        fields_fail(&fields, NULL,
                    "a trigger watches the bench alone; put a wait step before the fault");
    }
    in->fields.failed |= !fields_finish(&fields);
}

static void read_fault(struct step_reader *in)
{
    struct step *step = in->step;
    struct fields *fields = &in->fields;
    struct fault_request *order = &step->fault.order;

    step->kind = STEP_FAULT;
    if (!take_device(in->lookup, fields, &step->device) ||
        !need_device(in->lookup, fields, &step->device)) {
        return;
    }

    const struct device_config *config = &in->plan->devices[step->device].config;
    const struct field *when = take_field(fields, "when");

    if (when) {
        read_trigger(in, when);
    }
    order->device = step->device;
    order->kind = take_fault_kind(fields, "kind", config);
    if (order->kind) {
        take_fault_request(fields, config, order);
    } else {
        fields_fail(fields, NULL, "a fault step needs a 'kind'; 'encsim devices %s' lists them",
                    config->model->name);
        fields_abandon(fields);
    }
}

static void read_clear(struct step_reader *in)
{
    struct step *step = in->step;
    const char *name = field_text(&in->fields, take_field(&in->fields, "kind"));

    step->kind = STEP_CLEAR;
    if (!take_device(in->lookup, &in->fields, &step->device) || !name ||
        in->plan->device_count == 0) {
        return;
    }

    size_t device = step->device == ANY_DEVICE ? in->plan->device_count - 1 : step->device;

    /* Of the copies that a `count` makes, only the last has the count 1. */
    while (step->device == ANY_DEVICE && device > 0 &&
           (in->plan->devices[device].count > 1 ||
            !has_fault_kind(&in->plan->devices[device].config, name))) {
        device--;
    }
    step->cleared = take_fault_kind(&in->fields, "kind", &in->plan->devices[device].config);
}

static void read_status(struct step_reader *in)
{
    in->step->kind = STEP_STATUS;
    if (in->in_repeat && in->origin != FROM_FILE) {
        fields_fail(&in->fields, NULL, "a reply holds one status, so send this step alone");
    }
}

static void read_repeat(struct step_reader *in)
{
    struct fields *fields = &in->fields;
    const char *times = field_text(fields, take_field(fields, "times"));
    const struct field *steps = take_field(fields, "steps");

    in->step->kind = STEP_REPEAT;
    in->step->times = REPEAT_FOREVER;
    if (times && strcasecmp(times, "forever") != 0) {
        take_integer(fields, "times", 1, INT32_MAX, &in->step->times);
    }
    if (steps && steps->value->type != YAML_SEQUENCE_NODE) {
        fields_fail(fields, steps, "this takes a list, with '- ' before each step");
    } else if (steps) {
        take_inner_steps(in, fields, steps);
    }
    fields_require(fields, times && steps, "'times' (a number, or forever) and 'steps'");
}

static const struct {
    const char *name, *what;
    void (*read)(struct step_reader *in);
} kinds[] = {
    {"move", "a move step", read_move},        {"oscillate", "an oscillate step", read_oscillate},
    {"drive", "a drive step", read_drive},     {"follow", "a follow step", read_follow},
    {"play", "a play step", read_play},        {"set", "a set step", read_set},
    {"power", "a power step", read_power},     {"wait", "a wait step", read_wait},
    {"expect", "an expect step", read_expect}, {"fault", "a fault step", read_fault},
    {"clear", "a clear step", read_clear},     {"status", "a status step", read_status},
    {"repeat", "a repeat step", read_repeat},  {"plant", "a plant step", read_plant},
};

bool read_step(struct step_reader *in, struct source *source, yaml_node_t *node)
{
    struct step *step = in->step;
    struct fields outer;

    memset(step, 0, sizeof *step);
    in->inner = (struct inner_steps){0};
    step->path = source->path;
    step->line = line_of(node);
    step->device = ANY_DEVICE;
    step->name = "sleep";
    if (scalar_text(node) && isdigit((unsigned char)*scalar_text(node))) {
        fail_usage(source->problem,
                   "'%s' is no step; within brackets a comma ends the value, so write decimals "
                   "with a point",
                   scalar_text(node));
        return source_error(source, step->line);
    }
    fields_open(&outer, source, node, "a step");
    if (outer.count != 1) {
        fields_fail(&outer, NULL, "a step is one name with its values, as in 'sleep: 1 s'");
        return false;
    }

    const struct field *field = &outer.fields[0];
    struct suggestion suggestion = {.typed = field->key};

    if (take_field(&outer, "sleep") ||
        (take_field(&outer, "wait") && scalar_text(field->value) && !node_is_empty(field->value))) {
        return take_time(&outer, field->key, &step->duration_ns) && !outer.failed;
    }
    if (take_field(&outer, "do")) {
        step->kind = STEP_DO;
        step->name = "do";
        take_inner_steps(in, &outer, field);
        return !outer.failed;
    }
    suggestion_offer(&suggestion, "sleep");
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (strcasecmp(kinds[i].name, field->key) == 0) {
            step->name = kinds[i].name;
            fields_open(&in->fields, source, field->value, kinds[i].what);
            kinds[i].read(in);
            return fields_finish(&in->fields) && !outer.failed;
        }
        suggestion_offer(&suggestion, kinds[i].name);
    }
    fields_fail(&outer, NULL, "unknown step '%s'; did you mean '%s'?", field->key,
                suggestion.nearest);
    return false;
}
