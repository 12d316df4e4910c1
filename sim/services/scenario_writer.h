/* Writes the parts of a scenario file, with libyaml's emitter. */
#pragma once

#include <stdio.h>
#include <yaml.h>

#include "sim/util/problem.h"

/* One line, as in `name: {key: value, ...}`. */
struct scenario_line {
    yaml_document_t document;
    int fields;
    bool failed;
};

void scenario_line_begin(struct scenario_line *line, const char *name, bool quote_name);

/* As in `name: [value, ...]`. Add the values with scenario_line_add_text, and NULL for the key. */
void scenario_line_begin_list(struct scenario_line *line, const char *name);

/* For a short value that encsim has formatted. */
PRINTF_LIKE(3)
void scenario_line_add(struct scenario_line *line, const char *key, const char *format, ...);

/* For a user's text: it is quoted, and its dollar signs do not name parameters. */
void scenario_line_add_text(struct scenario_line *line, const char *key, const char *text);

/* These two release the line or the document. They fail on text that is not UTF-8. */
bool scenario_line_write(struct scenario_line *line, const char *indent, FILE *out);
bool scenario_write_document(yaml_document_t *document, FILE *out);

/* Rewrites a step in JSON or YAML as one line. Its number keeps its anchors unique. */
bool scenario_write_step(const char *step, size_t step_number, FILE *out);
