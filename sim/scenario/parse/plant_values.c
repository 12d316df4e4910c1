#include "sim/scenario/parse/plant_values.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "models/generic/cia402.h"
#include "sim/util/text/suggest.h"

enum {
    NAMES_LISTED = 8
};

/* The first three are in the order of enum demand_kind. */
static const struct {
    enum dimension dimension;
    const char *si_unit;
} convertible[] = {{DIMENSION_TORQUE, "Nm"},          {DIMENSION_SPEED, "rad/s"},
                   {DIMENSION_ANGLE, "rad"},          {DIMENSION_TIME, "s"},
                   {DIMENSION_LENGTH, "m"},           {DIMENSION_ACCELERATION, "rad/s2"},
                   {DIMENSION_FREQUENCY, "Hz"},       {DIMENSION_INERTIA, "kg m2"},
                   {DIMENSION_VISCOSITY, "Nm s/rad"}, {DIMENSION_STIFFNESS, "Nm/rad"},
                   {DIMENSION_VOLTAGE, "V"}};

struct value_reader {
    struct step_reader *in;
    const struct fmu_description *model;
    struct plant_step *step;
    const struct fmu_variable *variable;
};

static bool has_role(const struct fmu_variable *variable, enum fmu_role role)
{
    return role == FMU_RESULT ? variable->type < FMI_BOOLEAN
                              : variable->role == role && variable->type != FMI_UNSUPPORTED;
}

const struct fmu_variable *find_plant_variable(const struct fmu_description *model,
                                               const char *name, enum fmu_role role,
                                               struct fields *fields, const struct field *field)
{
    static const char *const roles[] = {"inputs", "parameters", "outputs"};
    const struct fmu_variable *found = fmu_find_variable(model, name);
    struct suggestion suggestion = {.typed = name};
    char list[320] = "";
    size_t count = 0;

    if (found && has_role(found, role)) {
        return found;
    }
    for (const struct fmu_variable *other = model->variables;
         other && other < model->variables + model->count; other++) {
        if (!has_role(other, role)) {
            continue;
        }
        suggestion_offer(&suggestion, other->name);
        if ((role != FMU_RESULT || other->is_output) && count++ < NAMES_LISTED) {
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", *list ? ", " : "",
                     other->name);
        }
    }

    const char *reason = !found                           ? "is no variable of the FMU"
                         : found->type == FMI_UNSUPPORTED ? "is an array, a clock or binary data"
                         : role == FMU_RESULT             ? "is not a number"
                         : found->role == FMU_RESULT      ? "cannot be set"
                         : found->role == FMU_INPUT       ? "belongs under 'inputs'"
                                                          : "belongs under 'parameters'";
    const bool suggests = !found && suggestion.nearest;

    fields_fail(fields, field, "'%.120s' %s%s%.120s%s The FMU's %s: %s%s", name, reason,
                suggests ? "; did you mean '" : ".", suggests ? suggestion.nearest : "",
                suggests ? "'?" : "", roles[role], count ? list : "none",
                count > NAMES_LISTED ? ", ..." : "");
    return NULL;
}

struct fmu_signal signal_of(const struct fmu_variable *variable)
{
    struct fmu_signal signal = {.reference = variable->reference, .type = variable->type};

    snprintf(signal.name, sizeof signal.name, "%s", variable->name);
    return signal;
}

long double variable_unit(const struct fmu_description *model, const struct fmu_variable *variable,
                          enum demand_kind kind)
{
    return fmu_unit_size(model, variable, convertible[kind].dimension) /
           (kind == DEMAND_SPEED ? 60 : 1);
}

long double quantity_unit(const char *text, enum demand_kind kind)
{
    struct problem ignored;
    struct scale scale;

    return parse_scale(text, &scale, &ignored) && scale.dimension == convertible[kind].dimension
               ? scale.size
               : 0;
}

/* Cuts the unit off the end of the text. N m, N*m and Nm all match N.m. */
static bool cut_unit(char *text, const char *unit)
{
    static const char fillers[] = " .*^";
    size_t end = strlen(text);

    for (size_t left = strlen(unit); left > 0; left--) {
        while (end > 0 && strchr(fillers, text[end - 1])) {
            end--;
        }
        if (!strchr(fillers, unit[left - 1]) && (end == 0 || text[--end] != unit[left - 1])) {
            return false;
        }
    }
    text[end] = '\0';
    return true;
}

static bool parse_number(const char *text, long double *value)
{
    struct problem ignored;

    return parse_quantity(text, DIMENSION_COUNT, NULL, value, &ignored);
}

static bool parse_number_with(const char *text, const char *unit, long double *value)
{
    char number[128];

    return snprintf(number, sizeof number, "%s", text) < (int)sizeof number &&
           cut_unit(number, unit) && parse_number(number, value);
}

/* In the variable's unit. If that is not stated, only an SI unit leaves no doubt. */
static bool parse_for_variable(const struct value_reader *reader, const char *text,
                               long double *value, struct problem *problem)
{
    const struct fmu_variable *variable = reader->variable;
    const char *unit = variable->unit;

    for (size_t i = 0; i < COUNT_OF(convertible); i++) {
        const enum dimension dimension = convertible[i].dimension;
        const long double size = fmu_unit_size(reader->model, variable, dimension);

        if (size != 0 && parse_quantity(text, dimension, NULL, value, problem)) {
            *value /= size;
            return true;
        }
        if (!unit && parse_number_with(text, convertible[i].si_unit, value)) {
            return true;
        }
    }
    if ((unit && strcmp(unit, "1") != 0 && parse_number_with(text, unit, value)) ||
        parse_number(text, value)) {
        return true;
    }
    if (strchr(text, ',')) {
        return fail_usage(problem, "'%s' has a comma; write decimals with a point", text);
    }
    return unit ? fail_usage(problem, "'%s' is no value in %s, the unit of '%s'", text, unit,
                             variable->name)
                : fail_usage(problem,
                             "the FMU gives '%s' no unit, so write a plain number, not '%s'",
                             variable->name, text);
}

static bool parse_setting(const struct value_reader *reader, const char *text,
                          struct fmu_setting *setting, struct problem *problem)
{
    static const char *const truths[] = {"false", "true", "no", "yes", "0", "1", NULL};
    const struct fmu_variable *variable = reader->variable;
    size_t truth = 0;

    if (variable->type == FMI_STRING) {
        return snprintf(setting->text, sizeof setting->text, "%s", text) <
                   (int)sizeof setting->text ||
               fail_usage(problem, "a text has at most %zu bytes", sizeof setting->text - 1);
    }
    if (variable->type == FMI_BOOLEAN) {
        const bool ok = parse_choice(text, truths, &truth, problem);

        setting->number = truth % 2;
        return ok;
    }
    if (!parse_for_variable(reader, text, &setting->number, problem)) {
        return false;
    }

    const long double min = fmaxl(variable->min, fmi_types[variable->type].min);
    const long double max = fminl(variable->max, fmi_types[variable->type].max);

    /* The FMU's limits are doubles, so 0.1 must be compared as one. */
    if ((double)setting->number < (double)min || (double)setting->number > (double)max) {
        return fail_usage(problem, "%s is out of range; the FMU takes %Lg to %Lg", text, min, max);
    }
    return !fmi_type_is_whole(variable->type) || setting->number == roundl(setting->number) ||
           fail_usage(problem, "'%s' is not a whole number", text);
}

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

    if (text &&
        !parse_for_variable(reader, text, &input->set_point.scale, fields->source->problem)) {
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

    if (text && !parse_setting(reader, text, setting, fields->source->problem)) {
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
