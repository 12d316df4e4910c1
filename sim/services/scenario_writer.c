#include "sim/services/scenario_writer.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static void open_emitter(yaml_emitter_t *emitter, FILE *out)
{
    yaml_emitter_initialize(emitter);
    yaml_emitter_set_output_file(emitter, out);
    yaml_emitter_set_width(emitter, -1);
    yaml_emitter_set_unicode(emitter, true);
}

bool scenario_write_document(yaml_document_t *document, FILE *out)
{
    yaml_emitter_t emitter;

    open_emitter(&emitter, out);

    const bool ok = yaml_emitter_dump(&emitter, document);

    yaml_emitter_delete(&emitter);
    return ok;
}

static int add_scalar(struct scenario_line *line, const char *text, bool quote)
{
    return yaml_document_add_scalar(&line->document, NULL, (yaml_char_t *)text, -1,
                                    quote ? YAML_DOUBLE_QUOTED_SCALAR_STYLE
                                          : YAML_ANY_SCALAR_STYLE);
}

static void add_pair(struct scenario_line *line, int mapping, int key, int value)
{
    line->failed |= !mapping || !key || !value ||
                    !yaml_document_append_mapping_pair(&line->document, mapping, key, value);
}

static void begin(struct scenario_line *line, const char *name, bool quote_name, bool is_list)
{
    line->failed = !yaml_document_initialize(&line->document, NULL, NULL, NULL, true, true);

    const int root = yaml_document_add_mapping(&line->document, NULL, YAML_BLOCK_MAPPING_STYLE);

    line->fields = is_list
                       ? yaml_document_add_sequence(&line->document, NULL, YAML_FLOW_SEQUENCE_STYLE)
                       : yaml_document_add_mapping(&line->document, NULL, YAML_FLOW_MAPPING_STYLE);
    add_pair(line, root, add_scalar(line, name, quote_name), line->fields);
}

void scenario_line_begin(struct scenario_line *line, const char *name, bool quote_name)
{
    begin(line, name, quote_name, false);
}

void scenario_line_begin_list(struct scenario_line *line, const char *name)
{
    begin(line, name, false, true);
}

void scenario_line_add(struct scenario_line *line, const char *key, const char *format, ...)
{
    char value[128];
    va_list arguments;

    va_start(arguments, format);
    line->failed |= (size_t)vsnprintf(value, sizeof value, format, arguments) >= sizeof value;
    va_end(arguments);
    add_pair(line, line->fields, add_scalar(line, key, false), add_scalar(line, value, false));
}

void scenario_line_add_text(struct scenario_line *line, const char *key, const char *text)
{
    char *escaped = calloc(2, strlen(text) + 1);

    for (char *end = escaped; end && *text; text++) {
        end += sprintf(end, *text == '$' ? "$%c" : "%c", *text);
    }

    const int value = escaped ? add_scalar(line, escaped, true) : 0;

    if (key) {
        add_pair(line, line->fields, add_scalar(line, key, false), value);
    } else {
        line->failed |= !line->fields || !value ||
                        !yaml_document_append_sequence_item(&line->document, line->fields, value);
    }
    free(escaped);
}

bool scenario_line_write(struct scenario_line *line, const char *indent, FILE *out)
{
    fputs(indent, out);
    return scenario_write_document(&line->document, out) && !line->failed;
}

static void prefix_anchor(yaml_char_t **anchor, size_t step_number)
{
    char *longer = NULL;

    if (*anchor && asprintf(&longer, "step%zu-%s", step_number, *anchor) > 0) {
        free(*anchor);
        *anchor = (yaml_char_t *)longer;
    }
}

/* Prefers one line without needless quotes. Anchors must differ from those of other steps. */
static void restyle(yaml_event_t *event, bool outermost, size_t step_number)
{
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        prefix_anchor(&event->data.scalar.anchor, step_number);
        event->data.scalar.plain_implicit = event->data.scalar.quoted_implicit = 1;
        event->data.scalar.style = YAML_ANY_SCALAR_STYLE;
        break;
    case YAML_MAPPING_START_EVENT:
        prefix_anchor(&event->data.mapping_start.anchor, step_number);
        event->data.mapping_start.style =
            outermost ? YAML_BLOCK_MAPPING_STYLE : YAML_FLOW_MAPPING_STYLE;
        break;
    case YAML_SEQUENCE_START_EVENT:
        prefix_anchor(&event->data.sequence_start.anchor, step_number);
        event->data.sequence_start.style = YAML_FLOW_SEQUENCE_STYLE;
        break;
    case YAML_ALIAS_EVENT:
        prefix_anchor(&event->data.alias.anchor, step_number);
        break;
    case YAML_DOCUMENT_START_EVENT:
        yaml_event_delete(event);
        yaml_document_start_event_initialize(event, NULL, NULL, NULL, 1);
        break;
    case YAML_DOCUMENT_END_EVENT:
        event->data.document_end.implicit = 1;
        break;
    default:
        break;
    }
}

static bool copy_step(yaml_parser_t *parser, yaml_emitter_t *emitter, size_t step_number)
{
    bool outermost = true;
    yaml_event_t event;

    while (yaml_parser_parse(parser, &event)) {
        const yaml_event_type_t type = event.type;

        restyle(&event, outermost, step_number);
        outermost &= type != YAML_MAPPING_START_EVENT;
        if (!yaml_emitter_emit(emitter, &event)) {
            return false;
        }
        if (type == YAML_STREAM_END_EVENT) {
            return true;
        }
    }
    return false;
}

bool scenario_write_step(const char *step, size_t step_number, FILE *out)
{
    yaml_parser_t parser;
    yaml_emitter_t emitter;

    yaml_parser_initialize(&parser);
    yaml_parser_set_input_string(&parser, (const unsigned char *)step, strlen(step));
    open_emitter(&emitter, out);

    const bool done = copy_step(&parser, &emitter, step_number);

    yaml_emitter_delete(&emitter);
    yaml_parser_delete(&parser);
    return done;
}
