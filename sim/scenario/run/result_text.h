/* Results in plain lines, for a terminal or a log. docs/reference/test-reports.md has their JSON.
 */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* What was expected, and how soon it came. */
void terminal_format_expectation(const json_t *expectation, char *text, size_t size);

void terminal_print_failure(FILE *out, const json_t *failure, const char *indent);

/* What stands under a result's verdict: its expectations, faults, findings, failure and reason. */
void terminal_print_details(FILE *out, const json_t *result, const char *indent,
                            size_t most_faults);

/* On a terminal, a line that the result then replaces. */
void terminal_print_progress(size_t number, size_t count, const char *path);
void terminal_print_result(size_t number, size_t count, const json_t *result);

/* `not_passed` has a verdict and a file for each scenario to list before the totals. */
void terminal_print_summary(const json_t *run, const json_t *not_passed);
