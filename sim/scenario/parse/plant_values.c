#include "sim/scenario/parse/plant_values.h"

#include <ctype.h>
#include <string.h>

#include "models/generic/cia402.h"
#include "sim/scenario/parse/plant_variables.h"
#include "sim/util/text/suggest.h"

struct value_reader {
    struct step_reader *in;
    const struct fmu_description *model;
    struct plant_step *step;
    const struct fmu_variable *variable;
};

/* NULL, with a failure, past the limit. */
static struct fmu_setting *add_setting(const struct value_reader *reader, struct fields *fields)
{
    struct fmu_setup *fmu = &reader->step->fmu;
    const struct fmu_variable *variable = reader->variable;

    for (size_t i = 0; i < fmu->setting_count; i++) {
        const struct fmu_signal *other = &fmu->settings[i].signal;

        if (other->reference == variable->reference && other->type == variable->type) {
            fields_fail(fields, fields->fields, "this variable is given twice, first as '%s'",
                        other->name);
            return NULL;
        }
    }
    if (fmu->setting_count == MAX_FMU_SETTINGS) {
        fields_fail(fields, fields->fields, "a plant has at most %d parameters and inputs",
                    MAX_FMU_SETTINGS);
        return NULL;
    }
    fmu->settings[fmu->setting_count] = (struct fmu_setting){
        signal_of(variable), variable->role == FMU_INPUT, .number = variable->start};
    return &fmu->settings[fmu->setting_count++];
}

static void read_set_point(const struct value_reader *reader, struct fields *fields,
                           struct plant_input *input, const char **udp_address)
{
    const struct field *field = take_field(fields, "scale");
    const char *text = field_text(fields, field);

    if (text && !parse_for_variable(reader->model, reader->variable, text, &input->set_point.scale,
                                    fields->source->problem)) {
        fields_error(fields, field);
    }
    if (variable_unit(reader->model, reader->variable, DEMAND_POSITION) != 0 ||
        (text && quantity_unit(text, DEMAND_POSITION) != 0)) {
        input->set_point.input = DEMAND_POSITION;
    }
    take_set_point(reader->in, fields, &input->set_point, udp_address);
}

static void take_drive(const struct value_reader *reader, struct fields *fields, size_t *device)
{
    const struct plan *plan = reader->in->plan;
    const struct field *field = take_field(fields, "drive");
    const char *name = field_text(fields, field);
    struct suggestion suggestion = {.typed = name};

    for (*device = 0; name && *device < plan->device_count; ++*device) {
        const struct device_config *config = &plan->devices[*device].config;

        if (is_drive(config) && strcmp(config->name, name) == 0) {
            return;
        }
        if (is_drive(config)) {
            suggestion_offer(&suggestion, config->name);
        }
    }
    if (suggestion.nearest) {
        fields_fail(fields, field, "'%s' is no drive; did you mean '%s'?", name,
                    suggestion.nearest);
    } else {
        fields_fail(fields, field, "the bench has no CiA 402 drive");
    }
}

/* The unit of the scale, or else of the variable, says which demand is meant. */
static void read_drive_demand(const struct value_reader *reader, struct fields *fields,
                              struct fmu_setting *setting, struct plant_input *input)
{
    static const char *const signals[] = {"torque", "speed", "position", "enabled", NULL};
    const char *scale = field_text(fields, take_field(fields, "scale"));
    size_t signal = SIGNAL_ENABLED;
    const bool is_named = take_choice(fields, "demand", signals, &signal);

    input->is_from_drive = true;
    take_drive(reader, fields, &input->device);
    for (enum demand_kind kind = DEMAND_TORQUE; kind <= DEMAND_POSITION; kind++) {
        const long double unit = scale ? quantity_unit(scale, kind)
                                       : variable_unit(reader->model, reader->variable, kind);

        if (unit != 0 && (!is_named || signal == kind)) {
            input->unit = (double)unit;
            signal = kind;
        }
    }
    input->signal = (enum drive_signal)signal;
    if (signal != SIGNAL_POSITION) { /* as if the drive were disabled before the start */
        setting->number = input->value = 0;
    }
    if (signal == SIGNAL_ENABLED && !scale && (is_named || reader->variable->type == FMI_BOOLEAN)) {
        input->unit = 1;
    }
    fields_require(fields, input->unit != 0,
                   signal == SIGNAL_ENABLED && is_named
                       ? "no 'scale' for 'enabled'"
                       : "a 'scale' that says what 1 means as the demanded torque, speed or "
                         "position, as in 1 Nm");
}

static void read_changing_input(const struct value_reader *reader, struct fields *outer,
                                struct fmu_setting *setting)
{
    struct plant_step *step = reader->step;
    const size_t number = step->plant.input_count;
    struct fields fields;

    if (number == MAX_PLANT_INPUTS || reader->variable->type == FMI_STRING) {
        fields_fail(outer, outer->fields, "at most %d inputs can change, and each is a number",
                    MAX_PLANT_INPUTS);
        return;
    }

    struct plant_input *input = &step->plant.inputs[number];

    step->fmu.input_count = ++step->plant.input_count;
    step->fmu.inputs[number] = signal_of(reader->variable);
    input->value = reader->variable->start;
    fields_open(&fields, outer->source, outer->fields->value, "an input");
    if (take_field(&fields, "drive")) {
        read_drive_demand(reader, &fields, setting, input);
    } else {
        read_set_point(reader, &fields, input, &step->udp_addresses[number]);
    }
    outer->failed |= !fields_finish(&fields);
}

/* `fields` has the one field of that variable. */
static void read_value(struct value_reader *reader, struct fields *fields, enum fmu_role role)
{
    const struct field *field = fields->fields;

    reader->variable = find_plant_variable(reader->model, field->key, role, fields, field);

    struct fmu_setting *setting = reader->variable ? add_setting(reader, fields) : NULL;

    if (setting && role == FMU_INPUT && field->value->type == YAML_MAPPING_NODE) {
        read_changing_input(reader, fields, setting);
        return;
    }

    const char *text = setting ? field_text(fields, field) : NULL;

    if (text &&
        !parse_setting(reader->model, reader->variable, text, setting, fields->source->problem)) {
        fields_error(fields, field);
    }
}

/* Not with fields_open: to a model, m and M are two variables. */
static void take_values(struct value_reader *reader, const char *key, enum fmu_role role)
{
    struct fields *outer = &reader->in->fields;
    const struct field *field = take_field(outer, key);

    if (!field || node_is_empty(field->value)) {
        return;
    }
    if (field->value->type != YAML_MAPPING_NODE) {
        fields_fail(outer, field, "this takes variables with values, as in {load: 250}");
        return;
    }
    for (const yaml_node_pair_t *pair = field->value->data.mapping.pairs.start;
         pair < field->value->data.mapping.pairs.top && !outer->failed; pair++) {
        const yaml_node_t *name = source_node(outer->source, pair->key);
        struct fields one = {.source = outer->source, .count = 1};

        one.fields[0] = (struct field){scalar_text(name), source_node(outer->source, pair->value),
                                       .line = line_of(name)};
        if (!scalar_text(name)) {
            fields_fail(outer, field, "put a variable's name in quotes");
        } else if (isdigit((unsigned char)*scalar_text(name)) && node_is_empty(one.fields->value)) {
            fields_fail(outer, field,
                        "within braces a comma ends the value; write decimals with a point");
        } else {
            read_value(reader, &one, role);
            outer->failed |= one.failed;
        }
    }
}

void take_plant_values(struct step_reader *in, const struct fmu_description *model,
                       struct plant_step *step)
{
    struct value_reader reader = {in, model, step, NULL};

    take_values(&reader, "parameters", FMU_PARAMETER);
    take_values(&reader, "inputs", FMU_INPUT);
}
