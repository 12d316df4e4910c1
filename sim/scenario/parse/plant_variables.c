#include "sim/scenario/parse/plant_variables.h"

#include <math.h>
#include <string.h>

#include "sim/util/text/phrase.h"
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

/* Letter case counts: MN and mN are two units. */
static const struct {
    const char *symbol;
    long double factor;
} prefixes[] = {{"", 1}, {"M", 1e6L}, {"k", 1e3L}, {"c", 1e-2L}, {"m", 1e-3L}, {"u", 1e-6L}};

/* False if a power follows the first symbol, as in mm2, since it applies to a prefix too. */
static bool takes_prefix(const char *unit)
{
    static const char *const symbols[] = {"m", "g",  "N",   "Nm",  "A", "V", "W",
                                          "J", "Pa", "bar", "Ohm", "H", "F"};
    const size_t length = strcspn(unit, " .*/");

    for (size_t i = 0; i < COUNT_OF(symbols); i++) {
        if (strlen(symbols[i]) == length && strncmp(unit, symbols[i], length) == 0) {
            return true;
        }
    }
    return false;
}

/* As 5 kN for a variable in N, or 200 mm/s for one in m/s. */
static bool parse_with_other_prefix(const char *text, const char *unit, long double *value)
{
    for (size_t own = 0; own < COUNT_OF(prefixes); own++) {
        const size_t length = strlen(prefixes[own].symbol);

        if (strncmp(unit, prefixes[own].symbol, length) != 0 || !takes_prefix(unit + length)) {
            continue;
        }
        for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
            if (parse_number_with(text, phrase_of("%s%s", prefixes[i].symbol, unit + length).text,
                                  value)) {
                *value *= prefixes[i].factor / prefixes[own].factor;
                return true;
            }
        }
    }
    return false;
}

/* If the variable has no unit, only an SI unit leaves no doubt. */
bool parse_for_variable(const struct fmu_description *model, const struct fmu_variable *variable,
                        const char *text, long double *value, struct problem *problem)
{
    const char *unit = variable->unit && strcmp(variable->unit, "1") != 0 ? variable->unit : NULL;

    if (unit && parse_with_other_prefix(text, unit, value)) {
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(convertible); i++) {
        const enum dimension dimension = convertible[i].dimension;
        const long double size = fmu_unit_size(model, variable, dimension);

        if (size != 0 && parse_quantity(text, dimension, NULL, value, problem)) {
            *value /= size;
            return true;
        }
        if (!unit && parse_number_with(text, convertible[i].si_unit, value)) {
            return true;
        }
    }
    if ((unit && parse_number_with(text, unit, value)) || parse_number(text, value)) {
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

bool parse_setting(const struct fmu_description *model, const struct fmu_variable *variable,
                   const char *text, struct fmu_setting *setting, struct problem *problem)
{
    static const char *const truths[] = {"false", "true", "no", "yes", "0", "1", NULL};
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
    if (!parse_for_variable(model, variable, text, &setting->number, problem)) {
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
