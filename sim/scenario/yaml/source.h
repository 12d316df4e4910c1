/* One YAML text, from a file or from a client, and the errors that are found in it. */
#pragma once

#include "sim/scenario/yaml/yaml_limits.h"

#define MAX_FILE_ERRORS 100

struct placed_problem {
    struct problem problem;
    const char *path;
    long line;
};

/* In the order of their lines. */
struct file_errors {
    size_t count, left_out;
    struct placed_problem *list;
    struct file_errors *warnings; /* NULL until there is one; they do not stop a run */
};

struct scenario_parameters;
struct kept_memory;

struct source {
    const char *path;                       /* NULL for a client's text */
    struct problem *problem;                /* the latest error */
    struct file_errors *errors;             /* optional: all of them */
    struct scenario_parameters *parameters; /* without them, a $ is only a character */
    struct yaml_size total_size; /* it may start with that of the scenario's earlier files */
    bool parsed;
    yaml_document_t document;
    struct kept_memory *kept;
    size_t kept_size;
};

static inline long line_of(const yaml_node_t *node)
{
    return (long)node->start_mark.line + 1;
}

static inline yaml_node_t *source_node(struct source *source, int number)
{
    return yaml_document_get_node(&source->document, number);
}

/* The text of a scalar, or NULL. */
static inline const char *scalar_text(const yaml_node_t *node)
{
    return node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : NULL;
}

static inline size_t item_count(const yaml_node_t *list)
{
    return (size_t)(list->data.sequence.items.top - list->data.sequence.items.start);
}

/* Whether nothing, or null, stands there. */
bool text_is_null(const char *text);
bool node_is_empty(const yaml_node_t *node);

/* Each gives the root node; or NULL after an error, which an empty text is too. */
yaml_node_t *source_parse(struct source *source, const char *text);
yaml_node_t *source_parse_file(struct source *source);
void source_release(struct source *source);

/* Zeroed memory that lasts as long as the source, or NULL. */
void *source_allocate(struct source *source, size_t size);

/* A copy that lasts as long as the source. */
const char *source_keep(struct source *source, const char *text);

/* A path in the file counts from the file's folder. */
void source_resolve(const struct source *source, const char *path, char *resolved, size_t size);

/* Notes the source's problem as an error on that line, or with 0 as it stands. Returns false. */
bool source_error(struct source *source, long line);

/* Notes that the line is valid, but probably not what its author meant. */
PRINTF_LIKE(3) void source_warn(struct source *source, long line, const char *format, ...);

/* Prints the warnings alone, on standard error. */
void file_errors_print_warnings(const struct file_errors *errors);

/* Says on standard error that errors were left out, if any were. */
void file_errors_print_omission(const struct file_errors *errors);

/* Prints the warnings and the errors on standard error, and returns the exit status. */
int file_errors_print(const struct file_errors *errors);
void file_errors_release(struct file_errors *errors);
