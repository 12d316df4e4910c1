/* Reads and describes the steps on a PLC's variables. */
#include <math.h>
#include <string.h>

#include "sim/scenario/condition/condition_reader.h"
#include "sim/scenario/condition/variable_check.h"
#include "sim/scenario/condition/variable_session.h"

/* A key whose parameter is empty counts as absent, so that a library can offer each as a parameter.
 * Of a list, the first value that is not empty counts. */
static const char *take_optional(struct fields *fields, const char *key)
{
    const struct field *field = take_field(fields, key);
    const char *text = NULL;

    for (size_t i = 0; (text = field_text_at(fields, field, i)) && text_is_null(text); i++) {
    }
    return text;
}

static struct variable_use *take_variable(const struct condition_reader *in)
{
    static const char *const orders[] = {"high-first", "low-first", NULL};
    struct fields *fields = in->fields;
    struct variable_use *use = source_allocate(fields->source, sizeof *use);
    size_t choice = 0;

    if (!use || !*in->text || strlen(in->text) >= sizeof use->variable.name) {
        fields_fail(fields, in->field, "give a name of 1 to %d bytes", PLC_NAME_SIZE - 1);
        fields_abandon(fields);
        return NULL;
    }
    snprintf(use->variable.name, sizeof use->variable.name, "%s", in->text);
    if (take_optional(fields, "type") && take_choice(fields, "type", plc_type_names, &choice)) {
        use->variable.type = (enum plc_type)(choice + 1);
    }
    if (take_optional(fields, "word-order") && take_choice(fields, "word-order", orders, &choice)) {
        use->variable.word_order = choice == 0 ? PLC_HIGH_WORD_FIRST : PLC_LOW_WORD_FIRST;
    }
    in->condition->variable = use;
    return use;
}

/* In the unit of the scale: rev, or rpm. */
static bool take_amount(struct fields *fields, const struct variable_use *use, const char *key,
                        long double *amount)
{
    const char *text = take_optional(fields, key);

    if (text && !parse_quantity(text, use->is_speed ? DIMENSION_SPEED : DIMENSION_ANGLE, NULL,
                                amount, fields->source->problem)) {
        fields_error(fields, take_field(fields, key));
    }
    return text != NULL;
}

static void take_following(const struct condition_reader *in, struct variable_use *use,
                           const struct field *follows)
{
    struct fields *fields = in->fields;
    const char *shaft = field_text(fields, follows);
    const char *scale = take_optional(fields, "scale");
    const char *offset = take_optional(fields, "offset");
    struct problem ignored;

    if (shaft &&
        !plan_find_shaft(in->lookup->plan, shaft, &in->condition->shaft, fields->source->problem)) {
        fields_error(fields, follows);
    }
    use->follows = true;
    use->is_speed = scale && parse_quantity(scale, DIMENSION_SPEED, NULL, &use->scale, &ignored);
    use->offset_mode = offset && strcasecmp(offset, "auto") == 0   ? OFFSET_AUTO
                       : offset && strcasecmp(offset, "kept") == 0 ? OFFSET_KEPT
                                                                   : OFFSET_GIVEN;
    if (use->offset_mode == OFFSET_GIVEN) {
        take_amount(fields, use, "offset", &use->offset);
    }
    if (take_amount(fields, use, "scale", &use->scale) && use->scale == 0) {
        fields_fail(fields, take_field(fields, "scale"), "this cannot be 0");
    }
    if (take_amount(fields, use, "modulo", &use->modulo) && (use->is_speed || use->modulo <= 0)) {
        fields_fail(fields, take_field(fields, "modulo"),
                    "this takes an angle above 0, and only for a position");
    }
    if (take_time(fields, "lag", &use->lag_ns) && use->lag_ns > LONGEST_LAG_NS) {
        fields_fail(fields, take_field(fields, "lag"), "give at most 5 s");
    }

    const bool has_tolerance = take_amount(fields, use, "tolerance", &use->tolerance);

    if (use->tolerance < 0 || (use->modulo > 0 && 2 * use->tolerance >= use->modulo)) {
        fields_fail(fields, take_field(fields, "tolerance"),
                    "give 0 or more, and less than half of any 'modulo'");
    }
    fields_require(fields, scale && has_tolerance, "'scale' and 'tolerance', as in scale: 1 deg");
}

static void read_variable(const struct condition_reader *in)
{
    struct fields *fields = in->fields;
    struct variable_use *use = take_variable(in);
    const struct field *follows = take_field(fields, "follows");

    if (use && follows) {
        take_following(in, use, follows);
    } else if (use) {
        use->equals = field_text(fields, take_field(fields, "equals"));
        use->above = field_text(fields, take_field(fields, "above"));
        use->below = field_text(fields, take_field(fields, "below"));
        fields_require(fields, !use->equals == (use->above || use->below),
                       "either 'equals', or 'above' and 'below', or 'follows'");
    }
}

static void describe_variable(const struct condition *condition, FILE *out)
{
    const struct variable_use *use = condition->variable;

    fputs(use->variable.name, out);
    if (use->follows) {
        fprintf(out, " follows the %s of %s to %.6Lg %s, with a lag of up to %s",
                use->is_speed ? "speed" : "position",
                condition->plan->shafts[condition->shaft].name,
                use->tolerance * (use->is_speed ? 1 : 360), use->is_speed ? "rpm" : "deg",
                format_time(use->lag_ns).text);
    } else if (use->above && use->below) {
        fprintf(out, " is above %s and below %s", use->above, use->below);
    } else {
        fprintf(out, " is %s%s",
                use->equals  ? ""
                : use->above ? "above "
                             : "below ",
                use->equals  ? use->equals
                : use->above ? use->above
                             : use->below);
    }
}

const struct condition_type variable_condition = CONDITION_ROW(
    "variable", "value", "A variable of the PLC; with equals, above, below or follows.",
    CONDITION_EXTERNAL | CONDITION_NO_DEVICE | CONDITION_START_UNKNOWN,
    .more_keys = "equals:value above:value below:value type:value word-order:value follows:value "
                 "scale:quantity modulo:quantities tolerance:quantity offset:quantity lag:time",
    .read = read_variable, .describe = describe_variable, .check = variable_check_value);

static void describe_write(const struct condition *condition, FILE *out)
{
    fprintf(out, "%s is set to %s", condition->variable->variable.name,
            condition->variable->written);
}

static const struct condition_type write_condition = {.traits = CONDITION_EXTERNAL |
                                                                CONDITION_NO_REACTION,
                                                      .describe = describe_write,
                                                      .check = variable_check_write};

void take_variable_write(struct bench_lookup *lookup, struct fields *fields, bool waits_for_restore,
                         struct condition *condition)
{
    const struct field *field = take_field(fields, "variable");
    const struct condition_reader in = {lookup, fields, field, field_text(fields, field),
                                        condition};
    struct variable_use *use = NULL;

    *condition = (struct condition){.type = &write_condition, .plan = lookup->plan};
    if (!fields->source->path) {
        fields_fail(fields, field, "only a scenario file can write to the PLC");
        fields_abandon(fields);
    } else if (in.text && (use = take_variable(&in))) {
        use->written = field_text(fields, take_field(fields, "value"));
        use->waits_for_restore = waits_for_restore;
        if (take_time(fields, "for", &use->hold_ns) && use->hold_ns == 0) {
            fields_fail(fields, take_field(fields, "for"), "give a time above 0");
        }
        fields_require(fields, use->written != NULL, "a 'value'");
    }
}
