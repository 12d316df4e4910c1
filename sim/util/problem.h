/* Why something failed, in words for the user, and the exit status that goes with it. */
#pragma once

#include <stdbool.h>

enum exit_status {
    EXIT_DONE = 0,
    EXIT_EXPECTATION = 1,
    EXIT_USAGE = 2,
    EXIT_BENCH = 3
};

struct problem {
    enum exit_status status;
    bool in_file; /* the text starts with FILE:LINE */
    char text[1024];
};

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* These return false, so that a caller can return their result. */
PRINTF_LIKE(2) bool fail_usage(struct problem *problem, const char *format, ...);
PRINTF_LIKE(2) bool fail_bench(struct problem *problem, const char *format, ...);

/* Puts the place before the text, unless that already names a place in a file. */
PRINTF_LIKE(2) bool fail_within(struct problem *problem, const char *format, ...);
bool fail_at_line(struct problem *problem, const char *path, long line);

/* Prints the problem as one line on standard error, and returns its status. */
int problem_report(const struct problem *problem);
