#include "sim/util/problem.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

__attribute__((format(printf, 3, 0))) static void
describe(struct problem *problem, enum exit_status status, const char *format, va_list arguments)
{
    problem->status = status;
    problem->in_file = false;
    vsnprintf(problem->text, sizeof problem->text, format, arguments);
}

bool fail_usage(struct problem *problem, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    describe(problem, EXIT_USAGE, format, arguments);
    va_end(arguments);
    return false;
}

bool fail_bench(struct problem *problem, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    describe(problem, EXIT_BENCH, format, arguments);
    va_end(arguments);
    return false;
}

bool fail_within(struct problem *problem, const char *format, ...)
{
    const struct problem inner = *problem;
    char place[sizeof problem->text / 2];
    va_list arguments;

    if (!inner.in_file) {
        va_start(arguments, format);
        vsnprintf(place, sizeof place, format, arguments);
        va_end(arguments);
        snprintf(problem->text, sizeof problem->text, "%s: %s", place, inner.text);
    }
    return false;
}

bool fail_at_line(struct problem *problem, const char *path, long line)
{
    fail_within(problem, "%s:%ld", path, line);
    problem->in_file = true;
    return false;
}

int problem_report(const struct problem *problem)
{
    struct problem shown = *problem;

    /* The text quotes the user's input, which may hold anything. */
    for (char *at = shown.text; *at; at++) {
        *at = iscntrl((unsigned char)*at) ? '?' : *at;
    }
    fprintf(stderr, "%s%s\n", shown.in_file ? "" : "encsim: ", shown.text);
    return (int)shown.status;
}
