/* The latest lines that a program has printed, each with its time. */
#pragma once

#include <jansson.h>

#include "protocols/base/basics.h"

enum {
    MAX_OUTPUT_LINES = 16384,
    LONGEST_LINE = 2048
};

struct output_line {
    int64_t time_ns;
    char *text;
};

struct output_lines {
    /* Optional: called for each line. */
    void (*on_event)(void *owner, const struct output_line *line);
    void *owner;

    size_t count; /* of all lines so far */
    struct output_line lines[MAX_OUTPUT_LINES];
    size_t unfinished_size;
    bool in_escape;
    char unfinished[LONGEST_LINE];
};

void output_lines_add(struct output_lines *printed, const char *text, int64_t now_ns);

/* A carriage return ends a line too. Empty lines and a terminal's escape codes are left out. */
void output_lines_add_bytes(struct output_lines *printed, const char *bytes, size_t size,
                            int64_t now_ns);

/* The number of the oldest line that is still kept. */
static inline size_t output_lines_oldest(const struct output_lines *printed)
{
    return printed->count - min_size(printed->count, MAX_OUTPUT_LINES);
}

static inline const struct output_line *output_lines_at(const struct output_lines *printed,
                                                        size_t number)
{
    return &printed->lines[number % MAX_OUTPUT_LINES];
}

/* A list of at most that many of the last lines, each after its time. */
json_t *output_lines_tail(const struct output_lines *printed, size_t most);

void output_lines_clear(struct output_lines *printed);
