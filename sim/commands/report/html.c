#include "sim/commands/report/html.h"

#include <math.h>

#include "sim/util/assets.h"

enum {
    MAX_EXPECTATIONS = 200 /* of a scenario; a long repeat has thousands */
};

/* The page has a part for the overview's rows of each verdict, and then one for its sections. */
static const char *const worst_first[] = {"failed", "error", "passed", "skipped"};

static const char *class_of(const char *verdict)
{
    return strcmp(verdict, "passed") == 0    ? "good"
           : strcmp(verdict, "failed") == 0  ? "bad"
           : strcmp(verdict, "skipped") == 0 ? ""
                                             : "warn";
}

static void write_badge(FILE *out, const char *verdict)
{
    html_write(out, "<span class=\"badge {}\">{}</span>", class_of(verdict), verdict);
}

static void write_head(FILE *out, const json_t *run)
{
    static const char *const counts[][2] = {{"passed", "passed"},
                                            {"failed", "failed"},
                                            {"errors", "not judged"},
                                            {"skipped", "skipped"}};
    const char *outcome = json_number_at(run, "failed") > 0   ? "failed"
                          : json_number_at(run, "errors") > 0 ? "incomplete"
                          : json_number_at(run, "passed") > 0 ? "passed"
                                                              : "skipped";

    html_write(out,
               "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
               "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
               "<meta http-equiv=\"Content-Security-Policy\" "
               "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
               "<title>encsim: {}</title>\n",
               outcome);
    fprintf(out, "<style>\n%s%s</style>\n<main>\n", asset_find("theme.css")->text,
            asset_find("html.css")->text);
    html_write(out, "<header class=\"panel {}\"><div><h1>Test run: {}</h1><p class=\"quiet\">",
               class_of(outcome), outcome);
    html_write(out, "encsim {} · {} · took {}</p></div>", json_text_at(run, "encsim"),
               json_is_true_at(run, "virtual") ? "virtual time" : "real time",
               format_seconds(json_number_at(run, "wall_s")).text);
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        const double count = json_number_at(run, counts[i][0]);

        fprintf(out, "<p class=\"count %s\"><b>%.0f</b> %s</p>",
                count > 0 ? class_of(counts[i][0]) : "", count, counts[i][1]);
    }
    fputs("</header>\n", out);
}

/* Negative if there is none. */
static double longest_reaction_s(const json_t *result)
{
    double longest = -1;

    FOR_EACH_AT (expectation, result, "expectations") {
        if (expectation_has_reaction(expectation)) {
            longest = fmax(longest, json_number_at(expectation, "reaction_s"));
        }
    }
    return longest;
}

static void write_overview_row(FILE *out, const json_t *result, size_t number)
{
    const size_t findings = json_array_size(json_object_get(result, "findings"));

    fputs("<tr><td>", out);
    write_badge(out, json_text_at(result, "verdict"));
    fprintf(out, "<td class=\"wide\"><a href=\"#scenario-%zu\">", number + 1);
    html_write(out, "{}</a><td class=\"number\">", json_text_at(result, "name"));
    if (longest_reaction_s(result) >= 0) {
        fputs(format_seconds(longest_reaction_s(result)).text, out);
    }
    fprintf(out, "<td class=\"number extra\">%.0zu<td class=\"number extra\">", findings);
    if (!json_text_is(result, "verdict", "skipped")) {
        fputs(format_seconds(json_number_at(result, "duration_s")).text, out);
    }
    fputc('\n', out);
}

static void write_each_text(FILE *out, const json_t *texts, const char *markup)
{
    FOR_EACH_ITEM (text, texts) {
        html_write(out, markup, json_string_value(text));
    }
}

static void write_failure(FILE *out, const json_t *failure)
{
    fprintf(out, "<div class=\"failure\"><p class=\"quiet\">Line %.0f, at %.6f s</p>",
            json_number_at(failure, "line"), json_number_at(failure, "time_s"));
    html_write(out, "<p><b>Expected</b> that {}</p><p><b>But</b> {}</p>",
               json_text_at(failure, "expected"), json_text_at(failure, "happened"));
    write_each_text(out, json_object_get(failure, "notes"), "<p><b>Note:</b> {}</p>");
    fputs("</div>\n", out);
}

static void write_expectation(FILE *out, const json_t *expectation)
{
    fputs("<tr><td>", out);
    write_badge(out, json_is_true_at(expectation, "passed") ? "passed" : "failed");
    fprintf(out, "<td class=\"number extra\">%.0f", json_number_at(expectation, "line"));
    html_write(out, "<td class=\"wide\">{}<td class=\"number\">",
               json_text_at(expectation, "expected"));
    if (json_object_get(expectation, "reaction_s")) {
        fputs(format_seconds(json_number_at(expectation, "reaction_s")).text, out);
    }
    html_write(out, "<td class=\"whole quiet extra\">{}{}\n",
               json_text_at(expectation, "reaction_after"), expectation_remark(expectation).text);
}

static void write_expectations(FILE *out, const json_t *expectations)
{
    const size_t count = json_array_size(expectations);
    const size_t first = count - min_size(count, MAX_EXPECTATIONS);

    if (count == 0) {
        return;
    }
    fputs("<h3>Expectations</h3>", out);
    if (first > 0) {
        fprintf(out, "<p class=\"quiet\">The first %zu are left out.</p>", first);
    }
    fputs("<table><tr><th>Verdict<th class=\"number extra\">Line<th>Expected that"
          "<th class=\"number\">Reaction<th class=\"extra\">After\n",
          out);
    for (size_t i = first; i < count; i++) {
        write_expectation(out, json_array_get(expectations, i));
    }
    fputs("</table>\n", out);
}

static void write_fault(FILE *out, const json_t *fault)
{
    html_write(out, "<tr><td>{}<td>{}", json_text_at(fault, "kind"), json_text_at(fault, "device"));
    fprintf(out, "<td class=\"number extra\">%.0f<td class=\"number\">",
            json_number_at(fault, "line"));
    if (json_object_get(fault, "start_s")) {
        fprintf(out, "%.3f s", json_number_at(fault, "start_s"));
    }
    fprintf(out, "<td class=\"number\">%.0f<td class=\"wide\">", json_number_at(fault, "hits"));
    if (fault_never_acted(fault)) {
        html_write(out, "never acted{}: {}",
                   json_is_true_at(fault, "optional") ? " (optional)" : "",
                   json_text_at(fault, "never_acted"));
    }
    fputc('\n', out);
}

static void write_finding(FILE *out, const json_t *finding)
{
    html_write(out, "<div class=\"finding-card\"><p><b>{}</b> <span class=\"quiet\">{}",
               json_text_at(finding, "id"), json_text_at(finding, "device"));
    write_each_text(out, json_object_get(finding, "objects"), " · {}");
    fprintf(out, " · at %.3f s", json_number_at(finding, "time_s"));
    if (json_number_at(finding, "count") > 1) {
        fprintf(out, " · %.0f times", json_number_at(finding, "count"));
    }
    if (*json_text_at(finding, "chapter")) {
        html_write(out, " · manual, chapter {}", json_text_at(finding, "chapter"));
    }
    html_write(out, "</span></p><p>The master {}.</p><p>{}</p></div>\n",
               json_text_at(finding, "master_did"), json_text_at(finding, "consequence"));
}

/* The end of a long run is of interest only if it has gone wrong. */
static void write_plot_data(FILE *out, const json_t *result)
{
    const json_t *windows = json_object_get(result, "trail");
    const bool passed = json_text_is(result, "verdict", "passed");

    for (size_t i = 0; i < json_array_size(windows) && (i == 0 || !passed); i++) {
        const json_t *window = json_array_get(windows, i);

        html_write_plots(out, window, result);
        html_write_timeline(out, window, result, !passed && i + 1 == json_array_size(windows));
    }
}

/* Writes nothing for an empty list. */
static void write_list(FILE *out, const json_t *list, const char *start,
                       void (*write)(FILE *out, const json_t *item), const char *end)
{
    if (json_array_size(list) > 0) {
        fputs(start, out);
        FOR_EACH_ITEM (item, list) {
            write(out, item);
        }
        fputs(end, out);
    }
}

static void write_scenario(FILE *out, const json_t *result, size_t number)
{
    const json_t *output = json_object_get(result, "output");

    fprintf(out, "<section class=\"panel\" id=\"scenario-%zu\"><h2>", number + 1);
    write_badge(out, json_text_at(result, "verdict"));
    html_write(out, " {}</h2><p class=\"quiet\">{}", json_text_at(result, "name"),
               json_text_at(result, "file"));
    fprintf(out, " · seed %" JSON_INTEGER_FORMAT "</p>\n",
            json_integer_value(json_object_get(result, "seed")));
    if (json_object_get(result, "failure")) {
        write_failure(out, json_object_get(result, "failure"));
    }
    if (json_object_get(result, "reason")) {
        html_write(out, "<p class=\"reason\">{}</p>\n", json_text_at(result, "reason"));
    }
    write_each_text(out, json_object_get(result, "retried_after"),
                    "<p class=\"reason\"><b>Retried after an error:</b> {}</p>\n");
    write_expectations(out, json_object_get(result, "expectations"));
    write_list(out, json_object_get(result, "faults"),
               "<h3>Faults</h3><table><tr><th>Kind<th>Device<th class=\"number extra\">Line"
               "<th class=\"number\">Start<th class=\"number\">Hits<th>Note\n",
               write_fault, "</table>\n");
    write_list(out, json_object_get(result, "findings"), "<h3>Findings of the audit</h3>",
               write_finding, "");
    write_plot_data(out, result);
    if (json_array_size(output) > 0) {
        fputs("<details><summary>The master's last lines</summary><pre>", out);
        write_each_text(out, output, "{}\n");
        fputs("</pre></details>\n", out);
    }
    fputs("</section>\n", out);
}

static void add_scenario(struct report *report, const json_t *result, size_t number)
{
    size_t rank = 0;

    while (rank + 1 < COUNT_OF(worst_first) &&
           !json_text_is(result, "verdict", worst_first[rank])) {
        rank++;
    }

    FILE *rows = report_part(report, rank);
    FILE *sections = report_part(report, COUNT_OF(worst_first) + rank);

    if (rows && sections) {
        write_overview_row(rows, result, number);
        write_scenario(sections, result, number);
    }
}

static void copy_worst_first(struct report *report, size_t first_part, FILE *out)
{
    for (size_t rank = 0; rank < COUNT_OF(worst_first); rank++) {
        report_copy_part(report, first_part + rank, out);
    }
}

static void write_page(struct report *report, FILE *out, const json_t *run)
{
    write_head(out, run);
    fputs("<nav class=\"panel\"><table><tr><th>Verdict<th>Scenario"
          "<th class=\"number\">Longest reaction<th class=\"number extra\">Findings"
          "<th class=\"number extra\">Duration\n",
          out);
    copy_worst_first(report, 0, out);
    fputs("</table></nav>\n", out);
    copy_worst_first(report, COUNT_OF(worst_first), out);
    fputs("</main>\n</html>\n", out);
}

const struct report_format report_html = {add_scenario, write_page};
