/* Cuts a line of a trace into its cells. */
#pragma once

#include "protocols/base/basics.h"

/* A delimiter ' ' is any run of blanks and tabs. With this one each blank separates, and an empty
 * cell is written as a blank. */
#define EACH_BLANK '\1'

struct cell_cursor {
    const char *rest; /* NULL after the last cell */
    char delimiter;
    bool has_open_quote; /* a cell's quotes went on to the end of the line */
};

/* Without its quotes, and the blanks around it. A longer cell is cut, and ends with "...". */
struct cell {
    char text[256];
};

struct cell_cursor cells_of(const char *line, char delimiter);

/* After the last cell it returns false, and gives an empty one. */
bool cell_next(struct cell_cursor *cursor, struct cell *cell);

/* Counts from 0. Empty if the line has no such cell. */
struct cell cell_at(const char *line, char delimiter, size_t index);

/* Empty cells at the end do not count. */
size_t cell_count(const char *line, char delimiter);

/* Whether it has only delimiters, or is a rule of dashes. */
bool line_is_empty(const char *line);
bool line_is_comment(const char *line, char delimiter);

/* Whether it is one cell of text, such as "EOF" or "Logging paused". */
bool line_is_message(const char *line, char delimiter);
