#include "sim/scenario/yaml/source.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/yaml/merge_keys.h"
#include "sim/util/text/text_file.h"
#include "sim/util/text/unicode.h"

#define MAX_SCENARIO_SIZE ((size_t)4 << 20)

struct kept_memory {
    struct kept_memory *next;
    _Alignas(max_align_t) char bytes[];
};

bool text_is_null(const char *text)
{
    return !*text || strcasecmp(text, "null") == 0 || strcmp(text, "~") == 0;
}

bool node_is_empty(const yaml_node_t *node)
{
    return scalar_text(node) && text_is_null(scalar_text(node));
}

static void add_error(struct file_errors *errors, const struct placed_problem *error)
{
    size_t place = errors->count;

    for (size_t i = errors->count; i > 0; i--) {
        const struct placed_problem *other = &errors->list[i - 1];

        if (strcmp(other->problem.text, error->problem.text) == 0) {
            return;
        }
        if (other->path == error->path && error->line > 0 && other->line > error->line) {
            place = i - 1;
        }
    }
    if (!errors->list) {
        errors->list = calloc(MAX_FILE_ERRORS, sizeof *errors->list);
    }
    if (!errors->list || errors->count == MAX_FILE_ERRORS) {
        errors->left_out++;
        return;
    }
    memmove(&errors->list[place + 1], &errors->list[place],
            (errors->count++ - place) * sizeof *error);
    errors->list[place] = *error;
}

bool source_error(struct source *source, long line)
{
    if (source->path && line > 0) {
        fail_at_line(source->problem, source->path, line);
    }
    if (source->errors) {
        add_error(source->errors, &(struct placed_problem){*source->problem, source->path, line});
    }
    return false;
}

void source_warn(struct source *source, long line, const char *format, ...)
{
    struct placed_problem warning = {.path = source->path, .line = line};
    struct file_errors *errors = source->errors;
    char text[768];
    va_list arguments;

    if (errors && !errors->warnings) {
        errors->warnings = calloc(1, sizeof *errors->warnings);
    }
    if (!errors || !errors->warnings) {
        return;
    }
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fail_usage(&warning.problem, "warning: %s", text);
    if (source->path) {
        fail_at_line(&warning.problem, source->path, line);
    }
    add_error(errors->warnings, &warning);
}

void file_errors_print_warnings(const struct file_errors *errors)
{
    for (size_t i = 0; errors->warnings && i < errors->warnings->count; i++) {
        problem_report(&errors->warnings->list[i].problem);
    }
}

void file_errors_print_omission(const struct file_errors *errors)
{
    if (errors->left_out > 0) {
        fprintf(stderr, "encsim: there are more errors; correct these first\n");
    }
}

int file_errors_print(const struct file_errors *errors)
{
    int status = EXIT_USAGE;

    file_errors_print_warnings(errors);
    for (size_t i = 0; i < errors->count; i++) {
        status = problem_report(&errors->list[i].problem);
    }
    file_errors_print_omission(errors);
    return status;
}

void file_errors_release(struct file_errors *errors)
{
    if (errors->warnings) {
        free(errors->warnings->list);
    }
    free(errors->warnings);
    free(errors->list);
    *errors = (struct file_errors){0};
}

static const char *hint_for(const char *problem)
{
    static const char *const hint[][2] = {
        {"cannot start any token", "indent with spaces, and put odd characters in quotes"},
        {"tab character", "indent with spaces"},
        {"expected ',' or", "close each brace, and put \"${name}\" in quotes"},
        {"mapping values", "check the indentation, and put a value with a colon in quotes"},
        {"control characters", "remove it"},
        {"undefined alias", "put its anchor before it, or a value that starts with * in quotes"},
        {"escape", "write a backslash within single quotes"},
        {"end of stream", "close the quotes"}};

    for (size_t i = 0; i < COUNT_OF(hint); i++) {
        if (strstr(problem, hint[i][0])) {
            return hint[i][1];
        }
    }
    return "check the indentation, and the space after each colon and dash";
}

static bool fail_yaml(struct source *source, const yaml_parser_t *parser, const char *text)
{
    const char *problem = parser->problem ? parser->problem : "out of memory";
    const char *odd_space = strstr(text, NO_BREAK_SPACE);
    const long line = parser->error == YAML_READER_ERROR
                          ? text_line_at(text, text + parser->problem_offset)
                          : (long)parser->problem_mark.line + 1;
    char hint[128];

    if (odd_space && text_line_at(text, odd_space) <= line) {
        snprintf(hint, sizeof hint, "line %ld has a no-break space, where YAML needs a plain one",
                 text_line_at(text, odd_space));
    } else {
        snprintf(hint, sizeof hint, "%s", hint_for(problem));
    }
    fail_usage(source->problem, "this is not valid YAML: %s%s%s; %s", problem,
               parser->context ? " " : "", parser->context ? parser->context : "", hint);
    return source_error(source, line);
}

static void start_parser(yaml_parser_t *parser, const char *text)
{
    yaml_parser_initialize(parser);
    yaml_parser_set_input_string(parser, (const unsigned char *)text, strlen(text));
}

/* Reads the text once without keeping it, so that one past the limits costs no memory. */
static bool check_limits(struct source *source, const char *text)
{
    struct yaml_limits limits = {.total_size = &source->total_size};
    yaml_parser_t parser;
    yaml_event_t event;
    bool ok = true;

    start_parser(&parser, text);
    for (bool more = true; more && ok; yaml_event_delete(&event)) {
        ok = (yaml_parser_parse(&parser, &event) || fail_yaml(source, &parser, text)) &&
             (yaml_limits_check(&limits, &event, source->problem) ||
              source_error(source, (long)event.start_mark.line + 1));
        more = event.type != YAML_STREAM_END_EVENT;
    }
    yaml_parser_delete(&parser);
    yaml_limits_release(&limits);
    return ok;
}

yaml_node_t *source_parse(struct source *source, const char *text)
{
    yaml_parser_t parser;
    long line = 0;

    if (!check_limits(source, text)) {
        return NULL;
    }
    start_parser(&parser, text);
    source->parsed =
        yaml_parser_load(&parser, &source->document) || fail_yaml(source, &parser, text);
    yaml_parser_delete(&parser);
    if (source->parsed && !yaml_document_get_root_node(&source->document)) {
        fail_usage(source->problem, "%s",
                   source->path ? "the file is empty; a scenario starts with 'version: 1'"
                                : "there is no step; send one, as in {\"status\": {}}");
        source_error(source, 1);
    }
    if (source->parsed && !merge_keys_expand(&source->document, &line, source->problem)) {
        source_error(source, line);
        return NULL;
    }
    return source->parsed ? yaml_document_get_root_node(&source->document) : NULL;
}

yaml_node_t *source_parse_file(struct source *source)
{
    char *text = text_file_read_whole(source->path, MAX_SCENARIO_SIZE, source->problem);
    yaml_node_t *root = text ? source_parse(source, text) : NULL;

    if (!text) {
        source_error(source, 0);
    }
    free(text);
    return root;
}

void source_release(struct source *source)
{
    if (source->parsed) {
        yaml_document_delete(&source->document);
    }
    source->parsed = false;
    while (source->kept) {
        struct kept_memory *kept = source->kept;

        source->kept = kept->next;
        free(kept);
    }
}

void *source_allocate(struct source *source, size_t size)
{
    struct kept_memory *kept = calloc(1, sizeof *kept + size);

    if (!kept) {
        return NULL;
    }
    kept->next = source->kept;
    source->kept = kept;
    source->kept_size += size;
    return kept->bytes;
}

const char *source_keep(struct source *source, const char *text)
{
    const size_t size = strlen(text) + 1;
    char *kept = source_allocate(source, size);

    return kept ? memcpy(kept, text, size) : "";
}

void source_resolve(const struct source *source, const char *path, char *resolved, size_t size)
{
    const char *slash = source->path && *path != '/' ? strrchr(source->path, '/') : NULL;

    snprintf(resolved, size, "%.*s%s", slash ? (int)(slash - source->path) + 1 : 0,
             slash ? source->path : "", path);
}
