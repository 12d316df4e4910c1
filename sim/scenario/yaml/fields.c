#include "sim/scenario/yaml/fields.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "sim/scenario/yaml/parameters.h"
#include "sim/util/text/suggest.h"

void fields_error(struct fields *fields, const struct field *field)
{
    if (field && !field->has_error) {
        fields->fields[field - fields->fields].has_error = true;
        fail_within(fields->source->problem, "%s", field->key);
        source_error(fields->source, field->line);
    } else if (!field && !fields->failed) {
        source_error(fields->source, fields->line);
    }
    fields->failed = true;
}

void fields_fail(struct fields *fields, const struct field *field, const char *format, ...)
{
    char text[768];
    va_list arguments;

    if (field ? !field->has_error : !fields->failed) {
        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        fail_usage(fields->source->problem, "%s", text);
        fields_error(fields, field);
    }
}

static void add_field(struct fields *fields, const yaml_node_pair_t *pair, bool in_braces)
{
    const yaml_node_t *key = source_node(fields->source, pair->key);
    const struct field field = {.key = scalar_text(key),
                                .value = source_node(fields->source, pair->value),
                                .line = line_of(key)};
    const char *value = scalar_text(field.value);

    if (!field.key || fields->count == MAX_FIELDS) {
        fields_fail(fields, NULL, "%s takes up to %d plain keys", fields->what, MAX_FIELDS);
        return;
    }
    if (in_braces && fields->count > 0 && isdigit((unsigned char)*field.key) && value && !*value) {
        fields_fail(fields, &fields->fields[fields->count - 1],
                    "within braces a comma ends the value; write decimals with a point");
        return;
    }
    fields->fields[fields->count++] = field;
    for (size_t i = 0; i + 1 < fields->count; i++) {
        if (strcasecmp(fields->fields[i].key, field.key) == 0) {
            fields_fail(fields, &fields->fields[--fields->count],
                        "this key is given twice; keep one");
            return;
        }
    }
}

/* German data sheets print 6000 rpm as 6.000 min-1. It stays a decimal number, as it always was. */
static void warn_of_thousands(struct fields *fields, const struct field *field)
{
    const char *text = scalar_text(field->value);
    char whole[4];
    char decimals[5];
    int end = 0;

    if (!text ||
        sscanf(text + strspn(text, "+-"), "%3[0-9].%4[0-9] %n", whole, decimals, &end) != 2 ||
        *whole == '0' || strlen(decimals) != 3) {
        return;
    }

    const char *unit = text + strspn(text, "+-") + end;

    if (unit_size(unit, DIMENSION_SPEED) == 1 || unit_size(unit, DIMENSION_ACCELERATION) != 0) {
        source_warn(fields->source, field->line,
                    "%s: the point in %s is a decimal mark; write %s%s if it separates thousands",
                    field->key, text, whole, decimals);
    }
}

void fields_open(struct fields *fields, struct source *source, yaml_node_t *node, const char *what)
{
    *fields = (struct fields){.source = source, .what = what, .line = line_of(node)};
    if (node->type != YAML_MAPPING_NODE) {
        if (!node_is_empty(node)) {
            fields_fail(fields, NULL, "%s needs keys with values, as in {key: value}", what);
        }
        return;
    }
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top; pair++) {
        add_field(fields, pair, node->data.mapping.style == YAML_FLOW_MAPPING_STYLE);
    }
    for (size_t i = 0; i < fields->count; i++) {
        warn_of_thousands(fields, &fields->fields[i]);
    }
}

bool fields_finish(struct fields *fields)
{
    for (const struct field *field = fields->fields; field < fields->fields + fields->count;
         field++) {
        struct suggestion suggestion = {.typed = field->key};

        for (size_t i = 0; i < fields->known_count && !field->taken; i++) {
            suggestion_offer(&suggestion, fields->known[i]);
        }
        if (suggestion.nearest) {
            fields_fail(fields, field, "%s has no such key; did you mean '%s'?", fields->what,
                        suggestion.nearest);
        } else if (!field->taken) {
            fields_fail(fields, field, "%s takes no keys", fields->what);
        }
    }
    return !fields->failed;
}

void fields_abandon(struct fields *fields)
{
    fields->failed = true;
    for (size_t i = 0; i < fields->count; i++) {
        fields->fields[i].taken = true;
    }
}

void fields_require(struct fields *fields, bool present, const char *what)
{
    if (!present && fields_finish(fields)) {
        fields_fail(fields, NULL, "%s needs %s", fields->what, what);
    }
}

const struct field *take_field(struct fields *fields, const char *key)
{
    if (fields->known_count < MAX_FIELDS) {
        fields->known[fields->known_count++] = key;
    }
    for (size_t i = 0; i < fields->count; i++) {
        if (strcasecmp(fields->fields[i].key, key) == 0) {
            fields->fields[i].taken = true;
            return &fields->fields[i];
        }
    }
    return NULL;
}

const char *field_keep(struct fields *fields, const struct field *field, const char *text)
{
    if (strlen(text) > MAX_VALUE_SIZE || fields->source->kept_size > MAX_TEXT_SIZE) {
        fields_fail(fields, field,
                    "with parameters filled in, a value has at most %d KiB, and a file %d MiB",
                    MAX_VALUE_SIZE >> 10, MAX_TEXT_SIZE >> 20);
        return NULL;
    }
    return source_keep(fields->source, text);
}

static const char *field_item(struct fields *fields, const struct field *field,
                              const yaml_node_t *node)
{
    struct source *source = fields->source;
    const char *text = scalar_text(node);
    char expanded[MAX_EXPANDED];

    if (!text) {
        fields_fail(fields, field, "this takes one plain value");
    }
    if (!text || !source->parameters || !strchr(text, '$')) {
        return text;
    }
    if (!scenario_parameters_expand(source->parameters, text, expanded, source->problem)) {
        fields_error(fields, field);
        return NULL;
    }
    return field_keep(fields, field, expanded);
}

const char *field_text(struct fields *fields, const struct field *field)
{
    return field ? field_item(fields, field, field->value) : NULL;
}

const char *field_text_at(struct fields *fields, const struct field *field, size_t number)
{
    if (!field || field->value->type != YAML_SEQUENCE_NODE) {
        return number == 0 ? field_text(fields, field) : NULL;
    }

    const yaml_node_item_t *items = field->value->data.sequence.items.start;

    return number < item_count(field->value)
               ? field_item(fields, field, source_node(fields->source, items[number]))
               : NULL;
}

static bool accept(struct fields *fields, const struct field *field, bool parsed)
{
    if (!parsed) {
        fields_error(fields, field);
    }
    return parsed;
}

/* A data sheet's ±0.1° is a tolerance or an amplitude. For other keys it could mean 0.2°. */
static const char *without_plus_minus(const char *key, const char *text)
{
    static const char *const signs[] = {"±", "+/-", "+-"};
    const bool is_symmetric = strcmp(key, "tolerance") == 0 || strcmp(key, "amplitude") == 0;

    for (size_t i = 0; text && is_symmetric && i < COUNT_OF(signs); i++) {
        if (strncmp(text, signs[i], strlen(signs[i])) == 0) {
            return text + strlen(signs[i]);
        }
    }
    return text;
}

/* The body of a function that takes a field's `text` through that call. */
#define TAKE(key, parse)                                                                           \
    const struct field *field = take_field(fields, key);                                           \
    const char *text = without_plus_minus(key, field_text(fields, field));                         \
    struct problem *problem = fields->source->problem;                                             \
                                                                                                   \
    return text && accept(fields, field, parse)

bool take_integer(struct fields *fields, const char *key, int64_t min, int64_t max, int64_t *value)
{
    TAKE(key, parse_integer(text, min, max, value, problem));
}

bool take_code(struct fields *fields, const char *key, int64_t max, int64_t *value)
{
    TAKE(key, parse_code(text, 0, max, value, problem));
}

bool take_time(struct fields *fields, const char *key, int64_t *time_ns)
{
    TAKE(key, parse_time(text, LONGEST_TIME_NS, time_ns, problem));
}

bool take_angle(struct fields *fields, const char *key, angle *value)
{
    TAKE(key, parse_angle(text, value, problem));
}

bool take_speed(struct fields *fields, const char *key, int64_t *speed_urpm)
{
    TAKE(key, parse_speed(text, NULL, speed_urpm, problem));
}

bool take_scale(struct fields *fields, const char *key, struct scale *scale)
{
    TAKE(key, parse_scale(text, scale, problem));
}

bool take_physical(struct fields *fields, const struct physical_key *key, double *value)
{
    TAKE(key->name, physical_key_parse(key, text, value, problem));
}

bool take_choice(struct fields *fields, const char *key, const char *const *words, size_t *choice)
{
    TAKE(key, parse_choice(text, words, choice, problem));
}

bool take_bool(struct fields *fields, const char *key, bool *value)
{
    static const char *const truths[] = {"false", "true", "no", "yes", NULL};
    size_t truth = 0;
    const bool taken = take_choice(fields, key, truths, &truth);

    *value = taken ? truth % 2 : *value;
    return taken;
}
