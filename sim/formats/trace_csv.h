/* Reads a recorded motion from a CSV file, row by row, as spreadsheets and scopes write them. */
#pragma once

#include "sim/util/text/text_file.h"

/* The value is in turns, or in turns a second. */
struct trace_row {
    long double time_s, value;
};

struct trace_csv {
    struct text_file text;
    const char *column; /* the name asked for, or NULL for the first that fits */
    char delimiter, decimal_mark;
    size_t time_column, value_column, column_count;
    long double time_unit, value_unit;
    bool is_speed;
    long rows;       /* since the last rewind */
    long lines_read; /* ever */
    struct trace_row last;
};

/* Finds the header. `path` and `column` must outlive the reader. */
bool trace_csv_open(struct trace_csv *csv, const char *path, const char *column,
                    struct problem *problem);
void trace_csv_close(struct trace_csv *csv);
void trace_csv_rewind(struct trace_csv *csv);

/* Puts the next row into csv->last, or refuses it with its line. */
enum text_result trace_csv_next(struct trace_csv *csv, struct problem *problem);
