/* Buffers lines for a file or a pipe, so that a reader that stops reading blocks nothing. */
#pragma once

#include <stdio.h>
#include <unistd.h>

#include "protocols/base/basics.h"

struct line_writer {
    FILE *text; /* print to this while there is room */
    int fd;     /* -1 while a named pipe has no reader */
    int error;  /* errno of a write that has failed */
    const char *path;
    char *bytes;
    size_t size, sent;
};

/* Each returns 0 or an errno value. A file is appended to, and `path` must outlive the writer. */
int line_writer_open(struct line_writer *writer, const char *path);
int line_writer_open_fd(struct line_writer *writer, int fd);

bool line_writer_has_space(struct line_writer *writer);

/* Writes until the timeout at most. Returns whether everything is written. */
bool line_writer_send(struct line_writer *writer, int64_t timeout_ns);

/* The same for as long as the reader goes on reading. */
bool line_writer_drain(struct line_writer *writer);

/* Drops what has not been sent, and forgets an error: a full disk may have space again. */
void line_writer_discard(struct line_writer *writer);

/* Returns how many lines have not gone out. A zeroed writer is safe here. */
size_t line_writer_close(struct line_writer *writer);
