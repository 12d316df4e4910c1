/* Reads the fields of one YAML mapping by name. An error is noted with its line and the reading
 * goes on, so that a reader checks only once, at fields_finish. */
#pragma once

#include "sim/plan/physical_keys.h"
#include "sim/scenario/yaml/source.h"

enum {
    MAX_FIELDS = 64
};

struct field {
    const char *key;
    yaml_node_t *value;
    long line;
    bool taken, has_error;
};

struct fields {
    struct source *source;
    const char *what; /* for messages, as in "a move step" */
    long line;
    bool failed;
    size_t count, known_count;
    struct field fields[MAX_FIELDS];
    const char *known[MAX_FIELDS];
};

/* Nothing at all counts as an empty mapping. */
void fields_open(struct fields *fields, struct source *source, yaml_node_t *node, const char *what);

/* Fails for each field that was never taken. Returns whether all was well. */
bool fields_finish(struct fields *fields);

/* Fails without a message: after an error, the remaining fields cannot be checked. */
void fields_abandon(struct fields *fields);

/* Call once all fields are taken: a key that is missing may only be mistyped. */
void fields_require(struct fields *fields, bool present, const char *what);

/* Makes the source's problem an error of that field, if it is its first. With NULL it is the
 * mapping's, and counts only if nothing has failed, of which it could be a consequence. */
void fields_error(struct fields *fields, const struct field *field);
PRINTF_LIKE(3)
void fields_fail(struct fields *fields, const struct field *field, const char *format, ...);

/* The field, or NULL if it is absent. */
const struct field *take_field(struct fields *fields, const char *key);

/* The text with its parameters filled in; NULL for no field, or with a failure. */
const char *field_text(struct fields *fields, const struct field *field);

/* A copy that lasts as long as the source; NULL, with a failure, past the limits. */
const char *field_keep(struct fields *fields, const struct field *field, const char *text);

/* Of a field that is one value or a list of them: the value of that number; past the last, NULL. */
const char *field_text_at(struct fields *fields, const struct field *field, size_t number);

/* Each returns whether the field is present and valid. Otherwise the value is unchanged. */
bool take_integer(struct fields *fields, const char *key, int64_t min, int64_t max, int64_t *value);
bool take_code(struct fields *fields, const char *key, int64_t max, int64_t *value);
bool take_time(struct fields *fields, const char *key, int64_t *time_ns);
bool take_angle(struct fields *fields, const char *key, angle *value);
bool take_speed(struct fields *fields, const char *key, int64_t *speed_urpm);
bool take_scale(struct fields *fields, const char *key, struct scale *scale);
bool take_physical(struct fields *fields, const struct physical_key *key, double *value);
bool take_bool(struct fields *fields, const char *key, bool *value);

/* `words` ends with NULL. */
bool take_choice(struct fields *fields, const char *key, const char *const *words, size_t *choice);
