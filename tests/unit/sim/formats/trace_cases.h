/* Tables of small traces with their right result, which is worked out by hand. */
#pragma once

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/formats/trace_csv.h"
#include "tests/unit/support/rig.h"

#define IN_DEGREES .scale = {DIMENSION_ANGLE, 1 / 360.0L}, .scale_text = "1 deg"
#define IN_RPM .scale = {DIMENSION_SPEED, 1 / 60.0L}, .scale_text = "1 rpm"

/* The last row's value is in deg or rpm. */
struct played_trace {
    const char *text;
    long rows;
    double time_s, value;
    struct trace_options options;
};

/* `cause` starts with the line's number, and a * in it stands for any text. */
struct refused_trace {
    const char *text, *cause;
    struct trace_options options;
};

/* Leaves the closed reader at the last row. */
static inline bool read_trace(const char *text, const struct trace_options *options,
                              struct trace_csv *csv, struct problem *problem)
{
    char path[] = "/tmp/encsim-test-XXXXXX";
    const int file = mkstemp(path);
    enum text_result result = TEXT_FAILED;

    assert_int_equal(write(file, text, strlen(text)), strlen(text));
    close(file);
    if (trace_csv_open(csv, path, options, problem)) {
        while ((result = trace_csv_next(csv, problem)) == TEXT_LINE) {
        }
    }
    trace_csv_close(csv);
    unlink(path);
    return result == TEXT_END;
}

static inline bool plays_rightly(const struct played_trace *trace)
{
    struct trace_csv csv;
    struct problem problem = {0};
    const bool ok = read_trace(trace->text, &trace->options, &csv, &problem);
    const double value = (double)csv.last.value * (csv.is_speed ? 60 : 360);

    if (ok && csv.rows == trace->rows && fabsl(csv.last.time_s - trace->time_s) < 1e-10 &&
        fabs(value - trace->value) < 1e-7) {
        return true;
    }
    print_error("%s\n  gives %ld rows, %Lg s, %g %s\n", trace->text, csv.rows, csv.last.time_s,
                value, ok ? "" : problem.text);
    return false;
}

static inline bool is_refused_rightly(const struct refused_trace *trace)
{
    struct trace_csv csv;
    struct problem problem = {0};
    const bool ok = read_trace(trace->text, &trace->options, &csv, &problem);
    const char *at = ok ? NULL : strchr(problem.text, ':');

    for (const char *part = trace->cause; at && *part; part += *part == '*') {
        const size_t length = strcspn(part, "*");
        const char *found = memmem(at, strlen(at), part, length);

        at = part == trace->cause && found != at + 1 ? NULL : found;
        part += length;
    }
    if (!at) {
        print_error("%s\n  gives: %s\n", trace->text, ok ? "no error" : problem.text);
    }
    return at != NULL;
}

#define ASSERT_EACH(check, traces)                                                                 \
    do {                                                                                           \
        size_t right = 0;                                                                          \
                                                                                                   \
        for (size_t i = 0; i < COUNT_OF(traces); i++) {                                            \
            right += check(&(traces)[i]);                                                          \
        }                                                                                          \
        assert_int_equal(right, COUNT_OF(traces));                                                 \
    } while (false)
