#include "sim/scenario/run/result_text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/scenario/condition/describe.h"
#include "sim/scenario/run/outcome_json.h"
#include "sim/util/text/json_text.h"
#include "sim/util/text/phrase.h"

enum {
    EXPECTATIONS_SHOWN = 20,
    FAULTS_SHOWN = 8
};

void terminal_format_expectation(const json_t *expectation, char *text, size_t size)
{
    snprintf(text, size, json_object_get(expectation, "reaction_s") ? "%s: %s after %s%s" : "%s",
             json_text_at(expectation, "expected"),
             format_seconds(json_number_at(expectation, "reaction_s")).text,
             json_text_at(expectation, "reaction_after"), expectation_remark(expectation).text);
}

static void print_list(FILE *out, const json_t *list, const char *indent, const char *title,
                       const char *before_each)
{
    if (title && json_array_size(list) > 0) {
        fprintf(out, "%s  %s\n", indent, title);
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        fprintf(out, "%s  %s%s\n", indent, before_each, json_string_value(json_array_get(list, i)));
    }
}

void terminal_print_failure(FILE *out, const json_t *failure, const char *indent)
{
    fprintf(out, "%s%s:%.0f: at %.6f s\n%s  expected: %s\n%s  happened: %s\n", indent,
            json_text_at(failure, "file"), json_number_at(failure, "line"),
            json_number_at(failure, "time_s"), indent, json_text_at(failure, "expected"), indent,
            json_text_at(failure, "happened"));
    print_list(out, json_object_get(failure, "notes"), indent, NULL, "note: ");
    print_list(out, json_object_get(failure, "events"), indent, "last events on the bus:", "");
    print_list(out, json_object_get(failure, "output"), indent, "last lines of the master:", "");
}

static void print_retries(FILE *out, const json_t *reasons, const char *indent)
{
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        fprintf(out, "%sretried after an error in try %zu: %s\n", indent, i + 1,
                json_string_value(json_array_get(reasons, i)));
    }
}

static void print_fault(FILE *out, const json_t *fault, const char *indent)
{
    const double hits = json_number_at(fault, "hits");

    fprintf(out, "%sfault %s, %s, line %.0f: ", indent, json_text_at(fault, "kind"),
            json_text_at(fault, "device"), json_number_at(fault, "line"));
    if (json_object_get(fault, "start_s")) {
        fprintf(out, "began at %.3f s, ", json_number_at(fault, "start_s"));
    }
    if (fault_never_acted(fault)) {
        fprintf(out, "never acted%s: %s\n", json_is_true_at(fault, "optional") ? " (optional)" : "",
                json_text_at(fault, "never_acted"));
    } else {
        fprintf(out, "%.0f %s\n", hits, hits == 1 ? "hit" : "hits");
    }
}

static void print_faults(FILE *out, const json_t *faults, const char *indent, size_t most)
{
    for (size_t i = 0; i < min_size(json_array_size(faults), most); i++) {
        print_fault(out, json_array_get(faults, i), indent);
    }
    if (json_array_size(faults) > most) {
        fprintf(out, "%sand %zu more faults\n", indent, json_array_size(faults) - most);
    }
}

void terminal_print_details(FILE *out, const json_t *result, const char *indent, size_t most_faults)
{
    char text[2 * DESCRIPTION_SIZE];
    size_t count = 0;

    print_retries(out, json_object_get(result, "retried_after"), indent);
    FOR_EACH_AT (item, result, "expectations") {
        if (json_is_true_at(item, "passed") && json_text_is(item, "step", "expect") &&
            ++count <= EXPECTATIONS_SHOWN) {
            terminal_format_expectation(item, text, sizeof text);
            fprintf(out, "%sline %.0f: %s\n", indent, json_number_at(item, "line"), text);
        }
    }
    if (count > EXPECTATIONS_SHOWN) {
        fprintf(out, "%sand %zu more expectations that were met\n", indent,
                count - EXPECTATIONS_SHOWN);
    }
    print_faults(out, json_object_get(result, "faults"), indent, most_faults);
    FOR_EACH_AT (finding, result, "findings") {
        fprintf(out, "%sfinding %s, %s: the master %s\n", indent, json_text_at(finding, "id"),
                json_text_at(finding, "device"), json_text_at(finding, "master_did"));
    }
    if (json_object_get(result, "failure")) {
        terminal_print_failure(out, json_object_get(result, "failure"), indent);
    }
    if (json_object_get(result, "reason")) {
        fprintf(out, "%s%s\n", indent, json_text_at(result, "reason"));
    }
}

static bool is_on_terminal(void)
{
    const char *terminal = getenv("TERM");

    return isatty(STDOUT_FILENO) && terminal && strcmp(terminal, "dumb") != 0;
}

static void print_verdict(const char *verdict)
{
    const bool coloured = is_on_terminal() && !getenv("NO_COLOR");
    const char *colour = strcmp(verdict, "passed") == 0   ? "\033[32m"
                         : strcmp(verdict, "failed") == 0 ? "\033[31m"
                                                          : "\033[33m";

    fputs(coloured ? colour : "", stdout);
    for (const char *at = verdict; *at; at++) {
        putchar(toupper((unsigned char)*at));
    }
    fputs(coloured ? "\033[m" : "", stdout);
}

void terminal_print_progress(size_t number, size_t count, const char *path)
{
    if (is_on_terminal()) {
        printf("[%zu/%zu] running %.60s\r", number, count, path);
        fflush(stdout);
    }
}

void terminal_print_result(size_t number, size_t count, const json_t *result)
{
    const char *name = json_text_at(result, "name");
    const char *file = json_text_at(result, "file");

    printf("%s[%zu/%zu] ", is_on_terminal() ? "\033[K" : "", number, count);
    print_verdict(json_text_at(result, "verdict"));
    printf(strcmp(name, file) == 0 ? " %s\n" : " %s: %s\n", file, name);
    terminal_print_details(stdout, result, "    ", FAULTS_SHOWN);
    fflush(stdout);
}

void terminal_print_summary(const json_t *run, const json_t *not_passed)
{
    putchar('\n');
    FOR_EACH_ITEM (result, not_passed) {
        print_verdict(json_text_at(result, "verdict"));
        printf(" %s\n", json_text_at(result, "file"));
    }
    printf("%.0f passed, %.0f failed, %.0f skipped", json_number_at(run, "passed"),
           json_number_at(run, "failed"), json_number_at(run, "skipped"));
    if (json_number_at(run, "errors") > 0) {
        printf(", %.0f not judged", json_number_at(run, "errors"));
    }
    if (json_number_at(run, "retries") > 0) {
        printf(", %.0f %s", json_number_at(run, "retries"),
               json_number_at(run, "retries") == 1 ? "retry" : "retries");
    }
    printf(" in %.2f s\n", json_number_at(run, "wall_s"));
}
