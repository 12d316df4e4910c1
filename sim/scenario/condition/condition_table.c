#include "sim/scenario/condition/condition_table.h"

#include "sim/scenario/condition/condition_reader.h"
#include "sim/scenario/yaml/parameters.h"

enum {
    MAX_INNER_CONDITIONS = 4
};

/* `command` comes before `exit`, which is one of its keys too. */
static const struct condition_type *const types[] = {
    &state_condition,     &request_condition,       &time_condition,
    &position_condition,  &object_condition,        &sdo_read_condition,
    &sdo_write_condition, &configured_condition,    &position_kept_condition,
    &ended_condition,     &hit_condition,           &emergency_condition,
    &finding_condition,   &register_read_condition, &register_write_condition,
    &can_condition,       &outputs_condition,       &cycle_condition,
    &gap_condition,       &cycling_condition,       &output_condition,
    &command_condition,   &exit_condition,          &alive_condition,
    &variable_condition};

static void take_plain(struct bench_lookup *lookup, struct fields *fields,
                       struct condition *condition)
{
    struct condition_reader in = {lookup, fields, NULL, NULL, condition};

    *condition = (struct condition){.type = types[0],
                                    .plan = lookup->plan,
                                    .device = condition->device,
                                    .low = INT64_MIN,
                                    .high = INT64_MAX};
    if (!take_device(lookup, fields, &condition->device)) {
        return;
    }
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        const struct field *field = take_field(fields, types[i]->key);

        if (field && !in.field) {
            in.field = field;
            condition->type = types[i];
        } else if (field &&
                   !(condition->type == &command_condition && types[i] == &exit_condition)) {
            fields_fail(fields, field, "%s has one condition, which is '%s'; add another step",
                        fields->what, in.field->key);
        }
    }
    fields_require(fields, in.field != NULL, "a condition, as in state: op");
    in.text = condition->type == &command_condition ? field_text_at(fields, in.field, 0)
                                                    : field_text(fields, in.field);
    if (in.field && !fields->source->path && condition_is_external(condition)) {
        fields_fail(fields, in.field, "only a scenario file can hold this step");
    } else if (in.text) {
        condition->type->read(&in);
        if (condition_has(condition, CONDITION_NO_DEVICE)) {
            warn_of_unused_device(&in);
        }
        return;
    }
    fields_fail(fields, NULL, "give a command, as in ./ask-plc");
    fields_abandon(fields);
}

/* `field` is `that` or `not`. It names a parameter, or holds the condition itself. */
static bool open_inner(struct bench_lookup *lookup, struct fields *fields,
                       const struct field *field, struct fields *inner, size_t *device)
{
    struct scenario_parameters *parameters = fields->source->parameters;
    const char *text = scalar_text(field->value);
    const struct scenario_parameter *parameter =
        text && parameters ? scenario_parameters_named_by(parameters, text) : NULL;

    if (field->value->type == YAML_MAPPING_NODE) {
        fields_open(inner, fields->source, field->value, "this condition");
    } else if (parameter && parameter->mapping) {
        fields_open(inner, parameter->source, parameter->mapping, "this parameter");
    } else {
        field_text(fields, field);
        fields_fail(fields, field, "name a parameter that holds a condition, as in $alarm");
        fields_abandon(fields);
        return false;
    }
    return take_device(lookup, fields, device);
}

void take_condition(struct bench_lookup *lookup, struct fields *fields, struct condition *condition)
{
    struct fields inner[MAX_INNER_CONDITIONS];
    struct fields *present = fields;
    size_t depth = 0;
    bool negated = false;

    condition->type = types[0]; /* for a caller that goes on after an error */
    for (;; present = &inner[depth++]) {
        const struct field *that = take_field(present, "that");
        const struct field *opposite = take_field(present, "not");
        const struct field *field = opposite ? opposite : that;

        if (!field) {
            take_plain(lookup, present, condition);
            break;
        }
        if ((that && opposite) || depth == MAX_INNER_CONDITIONS) {
            fields_fail(present, field,
                        depth < MAX_INNER_CONDITIONS
                            ? "give either 'that' or 'not'"
                            : "this is nested too deeply; does a parameter name itself?");
            fields_abandon(present);
            break;
        }
        if (!open_inner(lookup, present, field, &inner[depth], &condition->device)) {
            break;
        }
        negated ^= opposite != NULL;
    }
    while (depth > 0) {
        fields->failed |= !fields_finish(&inner[--depth]);
    }
    condition->negated ^= negated;
}

void condition_table_print(FILE *out)
{
    fputs("## Conditions\n\n| Key | Value | Further keys | Holds when |\n|---|---|---|---|\n", out);
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        fprintf(out, "| `%s` | %s | %s | %s |\n", types[i]->key, types[i]->value,
                types[i]->more_keys ? types[i]->more_keys : "", types[i]->summary);
    }
}
