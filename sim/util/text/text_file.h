/* Reads a user's text file as UTF-8, line by line, however it was saved: with a byte-order mark,
 * as UTF-16 or UTF-32, as Windows-1252, and with any kind of line end. */
#pragma once

#include <iconv.h>
#include <stdio.h>

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

struct text_file {
    const char *path;
    FILE *file;
    long line_number;
    const struct encoding *encoding;
    iconv_t converter; /* NULL until a line needs it */
    size_t size;       /* in code units, when it was opened */
    bool after_return;
    bool has_line_end; /* of the latest line */
    struct {
        long offset, line_number;
        bool after_return;
    } start;
    size_t max_line;
    size_t capacity; /* bytes of `line`, which can move with each line */
    char *line;
};

enum text_result {
    TEXT_LINE,
    TEXT_END,
    TEXT_FAILED
};

/* `path` must outlive the file. */
bool text_file_open(struct text_file *text, const char *path, size_t max_line,
                    struct problem *problem);

/* Takes over a stream that is at its start and can seek. `size` stays 0. */
void text_file_adopt(struct text_file *text, FILE *file, const char *path, size_t max_line);
void text_file_close(struct text_file *text);

/* A rewind goes back to the first line, or to the line that was next at the mark. */
void text_file_mark_start(struct text_file *text);
void text_file_rewind(struct text_file *text);

/* Puts the next line, without its end, into text->line. */
enum text_result text_file_next(struct text_file *text, struct problem *problem);

/* The whole file with plain line ends, for the caller to free; or NULL. */
char *text_file_read_whole(const char *path, size_t max_size, struct problem *problem);

/* The number of the line that `place` is on. */
long text_line_at(const char *text, const char *place);

/* Cuts the blanks off both ends, in place. */
char *text_trim(char *text);
