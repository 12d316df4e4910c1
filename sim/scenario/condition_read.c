/* Finds which condition a step has, and reads those about the bench and its devices. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/audit/finding.h"
#include "sim/scenario/condition_reading.h"
#include "sim/scenario/fault_read.h"
#include "sim/scenario/variables.h"
#include "sim/text/suggest.h"

enum {
    MAX_INNER_CONDITIONS = 4
};

static bool is_any(const struct reading_condition *in)
{
    in->condition->any = strcasecmp(in->text, "any") == 0;
    return in->condition->any;
}

bool concerns_bus(const struct reading_condition *in, enum bus_kind bus)
{
    const struct plan *plan = in->step->plan;
    const size_t device = in->condition->device;

    return device == ANY_DEVICE ? in->step->census->has_bus[bus]
                                : plan->devices[device].config.model->bus == bus;
}

/* Manuals print codes in hexadecimal, and often without the h. */
static void warn_of_missing_h(const struct reading_condition *in, int64_t decimal, int64_t max)
{
    const int64_t hexadecimal = strtoll(in->text, NULL, 16);

    if (!in->text[strspn(in->text, "0123456789")] && hexadecimal != decimal && hexadecimal <= max) {
        source_warn(in->fields->source, in->field->line,
                    "%s: %s is read as decimal, which is %" PRIX64
                    "h; write %sh if it is hexadecimal, or else %" PRIX64 "h",
                    in->field->key, in->text, (uint64_t)decimal, in->text, (uint64_t)decimal);
    }
}

void take_subject(const struct reading_condition *in, int64_t max)
{
    int64_t subject = 0;

    if (take_code(in->fields, in->field->key, max, &subject)) {
        warn_of_missing_h(in, subject, max);
    }
    in->condition->subject = (uint32_t)subject;
}

/* Hyphens are free, so that safe-op and preoperational count too. */
static bool is_word(const char *typed, const char *word)
{
    while (word) {
        typed += *typed == '-' || *typed == '_';
        word += *word == '-';
        if (tolower((unsigned char)*typed++) != *word) {
            return false;
        }
        if (!*word++) {
            return true;
        }
    }
    return false;
}

static void take_state_word(const struct reading_condition *in, bool requested)
{
    char list[256] = "";

    for (enum device_state state = STATE_OFF; state < STATE_UNKNOWN; state++) {
        const char *on_ethercat = state_word(state, BUS_ETHERCAT);
        const char *on_canopen = state_word(state, BUS_CANOPEN);
        const char *word = on_ethercat && concerns_bus(in, BUS_ETHERCAT) ? on_ethercat
                           : concerns_bus(in, BUS_CANOPEN)               ? on_canopen
                                                                         : NULL;

        if (!word || (requested ? state == STATE_OFF || state == STATE_BOOTING
                                : state >= STATE_ACKNOWLEDGE)) {
            continue;
        }
        if (is_word(in->text, on_ethercat) || is_word(in->text, on_canopen)) {
            in->condition->subject = state;
            return;
        }
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", *list ? ", " : "", word);
    }
    fields_fail(in->fields, in->field, *list ? "'%s' is none of %s" : "'%s' needs a device%s",
                in->text, list);
}

static void read_state(const struct reading_condition *in)
{
    bool error = false;

    take_state_word(in, false);
    if (take_truth(in->fields, "error", &error)) {
        in->condition->error = error ? ERROR_SHOWN : ERROR_ABSENT;
    }
}

static void read_request(const struct reading_condition *in)
{
    if (!is_any(in)) {
        take_state_word(in, true);
    }
}

static void read_time(const struct reading_condition *in)
{
    take_time(in->fields, in->field->key, &in->condition->time_ns);
}

void take_negation(const struct reading_condition *in)
{
    bool holds = true;

    take_truth(in->fields, in->field->key, &holds);
    in->condition->negated = !holds;
}

static void take_tolerance(const struct reading_condition *in)
{
    angle *tolerance = &in->condition->tolerance;

    if (take_angle(in->fields, "tolerance", tolerance) && *tolerance < 0) {
        fields_fail(in->fields, take_field(in->fields, "tolerance"), "give 0 or more");
    }
}

static void read_configured(const struct reading_condition *in)
{
    if (in->step->plan->device_count == 0) {
        fields_fail(in->fields, in->field, "this needs a device");
    }
    take_negation(in);
}

static void read_position_kept(const struct reading_condition *in)
{
    read_configured(in);
    in->condition->tolerance = ANGLE_TURN / 360;
    take_tolerance(in);
}

static void read_position(const struct reading_condition *in)
{
    struct condition *condition = in->condition;

    if (condition->device == ANY_DEVICE || take_field(in->fields, "shaft")) {
        take_shaft(in->step, in->fields, &condition->shaft);
    } else {
        condition->shaft = in->step->plan->devices[condition->device].shaft;
    }
    take_angle(in->fields, "position", &condition->position);
    take_tolerance(in);
}

static void take_object(const struct reading_condition *in)
{
    if (!parse_object_pattern(in->text, &in->condition->subject, in->fields->source->problem)) {
        fields_blame(in->fields, in->field);
    }
}

static void check_object(const struct reading_condition *in, size_t device)
{
    const struct device_config *config = &in->step->plan->devices[device].config;

    if (!census_has_number(in->step->census, device, in->condition->subject)) {
        fields_fail(in->fields, in->field, "%s has no number there; see 'encsim devices %s'",
                    config->name, config->model->name);
    }
}

static void read_object(const struct reading_condition *in)
{
    struct condition *condition = in->condition;
    struct fields *fields = in->fields;
    const bool above = take_integer(fields, "above", -INT64_MAX, INT64_MAX - 1, &condition->low);
    const bool below = take_integer(fields, "below", -INT64_MAX, INT64_MAX, &condition->high);
    const bool equals = take_integer(fields, "equals", -INT64_MAX, INT64_MAX, &condition->low);

    condition->exact = equals;
    condition->low += above && !equals;
    condition->high = equals ? condition->low : condition->high - below;
    take_object(in);
    condition->subject &= ~(uint32_t)FAULT_ANY_SUBINDEX;
    if (need_device(in->step, fields, &condition->device)) {
        check_object(in, condition->device);
    }
    fields_require(fields, equals != (above || below), "either 'equals', or 'above' and 'below'");
    if (condition->low > condition->high) {
        fields_fail(fields, NULL, "no number lies between 'above' and 'below'");
    }
}

static void read_access(const struct reading_condition *in)
{
    struct condition *condition = in->condition;

    if (!is_any(in)) {
        take_object(in);
    }
    if (condition->kind == CONDITION_WRITE &&
        take_integer(in->fields, "value", -INT64_MAX, INT64_MAX, &condition->low)) {
        condition->high = condition->low;
    }
}

static void read_fault_kind(const struct reading_condition *in)
{
    struct condition *condition = in->condition;

    if (need_device(in->step, in->fields, &condition->device)) {
        condition->fault = take_fault_kind(in->fields, in->field->key,
                                           &in->step->plan->devices[condition->device].config);
    }
}

static void read_emergency(const struct reading_condition *in)
{
    if (!is_any(in)) {
        take_subject(in, UINT16_MAX);
    }
}

static void read_finding(const struct reading_condition *in)
{
    struct suggestion suggestion = {.typed = in->text};

    if (strcasecmp(in->text, "none") == 0) {
        in->condition->kind = CONDITION_NO_FINDING;
        return;
    }
    for (size_t i = 0; finding_id(i); i++) {
        suggestion_offer(&suggestion, finding_id(i));
    }
    in->condition->text = suggestion.nearest;
    if (!is_any(in) && suggestion.nearest && strcasecmp(in->text, suggestion.nearest) != 0) {
        fields_fail(in->fields, in->field, "there is no finding '%s'; did you mean '%s'?", in->text,
                    suggestion.nearest);
    }
}

/* A command comes before `exit`, which is one of its keys too. */
static const struct {
    const char *key;
    enum condition_kind kind;
    void (*read)(const struct reading_condition *in);
} kinds[] = {
    {"state", CONDITION_STATE, read_state},
    {"time", CONDITION_TIME, read_time},
    {"position", CONDITION_POSITION, read_position},
    {"object", CONDITION_OBJECT, read_object},
    {"configured", CONDITION_CONFIGURED, read_configured},
    {"position-kept", CONDITION_POSITION_KEPT, read_position_kept},
    {"ended", CONDITION_ENDED, read_fault_kind},
    {"hit", CONDITION_HIT, read_fault_kind},
    {"emergency", CONDITION_EMERGENCY, read_emergency},
    {"finding", CONDITION_FINDING, read_finding},
    {"request", CONDITION_REQUEST, read_request},
    {"read", CONDITION_READ, read_access},
    {"write", CONDITION_WRITE, read_access},
    {"read-register", CONDITION_READ_REGISTER, read_register},
    {"write-register", CONDITION_WRITE_REGISTER, read_register},
    {"can", CONDITION_CAN, read_can},
    {"outputs", CONDITION_OUTPUTS, read_outputs},
    {"cycle", CONDITION_CYCLE, read_cycle},
    {"cycling", CONDITION_CYCLING, read_cycling},
    {"gap", CONDITION_GAP, read_cycle},
    {"output", CONDITION_OUTPUT, read_output},
    {"command", CONDITION_COMMAND, read_command},
    {"exit", CONDITION_EXIT, take_exit_status},
    {"alive", CONDITION_ALIVE, read_alive},
};

static bool uses_device(const struct reading_condition *in)
{
    const bool *has_bus = in->step->census->has_bus;

    switch (in->condition->kind) {
    case CONDITION_TIME:
    case CONDITION_CAN:
    case CONDITION_OUTPUTS:
        return false;
    case CONDITION_CYCLE:
    case CONDITION_GAP:
        return has_bus[BUS_ETHERCAT] && has_bus[BUS_CANOPEN];
    case CONDITION_POSITION:
        return !take_field(in->fields, "shaft");
    default:
        return !condition_is_outside(in->condition);
    }
}

/* Beside `that` it is not looked at, since the parameter may hold any condition. */
static void warn_of_unused_device(const struct reading_condition *in)
{
    const struct field *device = take_field(in->fields, "device");

    if (device && !uses_device(in)) {
        source_warn(in->fields->source, device->line,
                    "device: this has no effect here, as '%s' is not about one device",
                    in->field->key);
    }
}

static void take_plain(const struct reading_step *step, struct fields *fields,
                       struct condition *condition)
{
    struct reading_condition in = {step, fields, NULL, NULL, condition};
    size_t found = 0;

    *condition =
        (struct condition){.device = condition->device, .low = INT64_MIN, .high = INT64_MAX};
    if (!take_device(step, fields, &condition->device)) {
        return;
    }
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        const struct field *field = take_field(fields, kinds[i].key);

        if (field && !in.field) {
            in.field = field;
            found = i;
        } else if (field && !(kinds[found].kind == CONDITION_COMMAND && i == found + 1)) {
            fields_fail(fields, field, "%s has one condition, which is '%s'; add another step",
                        fields->what, in.field->key);
        }
    }
    fields_require(fields, in.field != NULL, "a condition, as in state: op");
    condition->kind = kinds[found].kind;
    in.text = condition->kind == CONDITION_COMMAND ? field_text_at(fields, in.field, 0)
                                                   : field_text(fields, in.field);
    if (in.field && step->origin != FROM_FILE && condition_is_outside(condition)) {
        fields_fail(fields, in.field, "only a scenario file can hold this step");
    } else if (in.text) {
        kinds[found].read(&in);
        warn_of_unused_device(&in);
        return;
    }
    fields_fail(fields, NULL, "give a command, as in ./ask-plc");
    fields_abandon(fields);
}

/* `field` is `that` or `not`. It names a parameter, or holds the condition itself. */
static bool open_inner(const struct reading_step *in, struct fields *fields,
                       const struct field *field, struct fields *inner, size_t *device)
{
    struct variables *variables = fields->source->variables;
    const char *text = scalar_text(field->value);
    const struct variable *variable =
        text && variables ? variables_named_by(variables, text) : NULL;

    if (field->value->type == YAML_MAPPING_NODE) {
        fields_open(inner, fields->source, field->value, "this condition");
    } else if (variable && variable->mapping) {
        fields_open(inner, variable->source, variable->mapping, "this parameter");
    } else {
        field_text(fields, field);
        fields_fail(fields, field, "name a parameter that holds a condition, as in $alarm");
        fields_abandon(fields);
        return false;
    }
    return take_device(in, fields, device);
}

void take_condition(const struct reading_step *in, struct fields *fields,
                    struct condition *condition)
{
    struct fields inner[MAX_INNER_CONDITIONS];
    struct fields *present = fields;
    size_t depth = 0;
    bool negated = false;

    for (;; present = &inner[depth++]) {
        const struct field *that = take_field(present, "that");
        const struct field *opposite = take_field(present, "not");
        const struct field *field = opposite ? opposite : that;

        if (!field) {
            take_plain(in, present, condition);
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
        if (!open_inner(in, present, field, &inner[depth], &condition->device)) {
            break;
        }
        negated ^= opposite != NULL;
    }
    while (depth > 0) {
        fields->failed |= !fields_finish(&inner[--depth]);
    }
    condition->negated ^= negated;
    if (condition->negated && condition->cyclic && in->step->kind == STEP_EXPECT &&
        in->step->duration_ns == 0) {
        fields_fail(fields, NULL, "the next frame needs a time, as in within: 1 s");
    }
}
