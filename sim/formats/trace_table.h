/* A trace file as a table: its first lines, and the columns that its layout gives it. */
#pragma once

#include "sim/formats/trace_heading.h"
#include "sim/formats/trace_options.h"
#include "sim/formats/trace_stamp.h"
#include "sim/util/text/text_file.h"

#define NO_COLUMN SIZE_MAX

enum {
    MAX_TRACE_LINE = 65536,
    MAX_TRACE_COLUMNS = 4096,
    MAX_HEADER_LINE = 200, /* the last line on which a header is looked for */
    SAMPLED_ROWS = 100
};

/* What a column holds in the first rows. */
struct column_sample {
    long numbers, stamps, texts;
    long rises, falls;
    long restarts; /* falls to the lowest number so far, or below it */
    long double first, last, lowest;
    bool has_fraction;
    long skips;                     /* numbers that are not 1 more than the one before */
    long changes, returns;          /* of its text, and to the first text */
    uint32_t first_text, last_text; /* as checksums */
    bool holds_channel; /* a cell is the text of the option `channel`, or else of `column` */
    struct stamp_clock clock;
};

struct trace_column {
    struct trace_heading heading;
    size_t cell;                        /* its place in a row */
    long first_line;                    /* if it has rows of its own; or 0 */
    size_t time_column, channel_column; /* where the layout fixes them; or NO_COLUMN */
    bool is_preferred;                  /* the layout's own choice among its values or times */
    bool is_fraction;                   /* of the time in the column before */
    double fraction_unit_s;             /* if the next column has the rest of this time; or 0 */
    struct column_sample sample;
};

struct trace_table {
    /* The lines up to MAX_HEADER_LINE and some rows after it, without the empty ones. */
    struct {
        char *text;
        long number;
    } lines[MAX_HEADER_LINE + SAMPLED_ROWS];
    size_t line_count;

    char delimiter;
    size_t header;    /* the index in `lines` that a message names */
    size_t first_row; /* an index in `lines`, or line_count */
    bool has_header;
    bool is_exported; /* by a known tool, which writes no thousands separators */
    struct trace_column *columns;
    size_t column_count;
};

/* The next line, with plain spaces and minus signs. */
enum text_result trace_line_next(struct text_file *text, struct problem *problem);

/* The table starts zeroed, and is released after a failure too. */
bool trace_table_read_lines(struct trace_table *table, struct text_file *text,
                            struct problem *problem);
void trace_table_release(struct trace_table *table);

/* The line of that index; past the last, an empty one. */
const char *trace_table_line(const struct trace_table *table, size_t index);

/* The index of the first line from there on that is no comment; or line_count. */
size_t trace_table_skip_comments(const struct trace_table *table, size_t index, char delimiter);

/* NULL past the limit, or without memory. Earlier columns may move. */
struct trace_column *trace_table_add_column(struct trace_table *table, const char *heading,
                                            struct problem *problem);

/* Fills in each column's sample. A unit in its first cell becomes that of a column without one. */
void trace_table_sample(struct trace_table *table, const struct trace_options *options);

/* Whether halsampler has written this line in place of the samples that it lost. */
bool trace_line_is_overrun(const char *line);
