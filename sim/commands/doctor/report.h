/* The doctor's report: a line for each check, and under a finding the command that fixes it. */
#pragma once

#include <stdio.h>

#include "sim/util/text/phrase.h"

enum check_result {
    GRADE_OK,
    GRADE_WARNING, /* it runs, but can be late */
    GRADE_FAILURE, /* it does not run */
    GRADES
};

struct doctor_report {
    FILE *out;
    unsigned counts[GRADES];
};

PRINTF_LIKE(3)
void doctor_report_add(struct doctor_report *report, enum check_result grade, const char *format,
                       ...);
PRINTF_LIKE(2) void doctor_fix(struct doctor_report *report, const char *format, ...);

#define doctor_ok(report, ...) doctor_report_add(report, GRADE_OK, __VA_ARGS__)
#define doctor_warn(report, ...) doctor_report_add(report, GRADE_WARNING, __VA_ARGS__)
#define doctor_fail(report, ...) doctor_report_add(report, GRADE_FAILURE, __VA_ARGS__)

/* A time with four digits at the most. */
struct phrase doctor_time(int64_t time_ns);

/* A text as one word for the shell. */
struct shell_word {
    char text[1024];
};

struct shell_word shell_word(const char *text);
