/* Reads a recorded motion from a text file, row by row, as spreadsheets, PLCs and oscilloscopes
 * write them. docs/reference/traces.md has the rules. */
#pragma once

#include "sim/formats/trace_cut_off.h"
#include "sim/formats/trace_doubts.h"
#include "sim/formats/trace_number.h"
#include "sim/formats/trace_row_width.h"
#include "sim/formats/trace_rows.h"
#include "sim/formats/trace_table.h"
#include "sim/formats/trace_wrap.h"

/* The time counts from the first row. The value is in rev, or in rev/s. */
struct trace_row {
    long double time_s, value;
};

/* What a rewind clears. */
struct trace_pass {
    long periods;
    long double first_time, first_fraction; /* as written */
    struct stamp_clock clock;
    struct trace_wrap wrap;
    struct cell channel;          /* of the last row */
    long footer_line;             /* of text that only more text may follow; or 0 */
    long empty_line;              /* the first since the last row, in a file without times; or 0 */
    struct recent_cells row_ends; /* of the time or the value, whichever is further right */
    struct line_tally skipped, short_rows;
    struct doubtful_cell cut_off;
};

struct trace_csv {
    struct text_file text;
    struct row_format format;
    struct row_width width;
    struct trace_marks marks;
    struct doubtful_cell assumed_mark; /* the first number whose mark nothing in the file settles */
    bool is_exported, names_channels, is_speed;
    long double time_unit_s; /* 0 for stamps */
    long double value_unit, modulo_rev;
    struct trace_unit written_time_unit, written_value_unit; /* a cell may repeat them */
    struct phrase column_title, unit_title;
    struct phrase passed_over_title; /* of a column that could have been played; or empty */

    struct trace_pass pass;
    long rows;       /* since the last rewind */
    long lines_read; /* ever */
    struct trace_row last;
};

/* Finds the layout and the columns. `path` must outlive the reader; `options` may be NULL. Close it
 * after a failure too. */
bool trace_csv_open(struct trace_csv *csv, const char *path, const struct trace_options *options,
                    struct problem *problem);
void trace_csv_close(struct trace_csv *csv);
void trace_csv_rewind(struct trace_csv *csv);

/* Puts the next row into csv->last, or refuses it with its line. */
enum text_result trace_csv_next(struct trace_csv *csv, struct problem *problem);
