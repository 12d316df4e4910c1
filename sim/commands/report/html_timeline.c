#include "sim/commands/report/html.h"

#include <math.h>
#include <stdlib.h>

struct entry {
    double time_s;
    size_t number;
    const char *kind, *source, *text;
};

struct timeline {
    double from_s, to_s;
    size_t count, left_out;
    struct entry entries[1000];
};

static void add(struct timeline *timeline, double time_s, const char *kind, const char *source,
                const char *text)
{
    if (time_s < timeline->from_s || time_s > timeline->to_s) {
        return;
    }
    if (timeline->count == COUNT_OF(timeline->entries)) {
        timeline->left_out++;
        return;
    }
    timeline->entries[timeline->count] =
        (struct entry){time_s, timeline->count, kind, source, text};
    timeline->count++;
}

static void gather(struct timeline *timeline, const json_t *events, const json_t *result)
{
    FOR_EACH_ITEM (event, events) {
        add(timeline, json_number_at(event, "time_s"), json_text_at(event, "kind"),
            json_text_at(event, "source"), json_text_at(event, "text"));
    }
    FOR_EACH_AT (line, result, "output") {
        char *text = NULL;
        const double time_s = strtod(json_string_value(line), &text);

        add(timeline, time_s, "line", "master", text);
    }
    FOR_EACH_AT (expectation, result, "expectations") {
        const char *verdict = json_is_true_at(expectation, "passed") ? "met" : "missed";

        add(timeline, json_number_at(expectation, "time_s"), verdict, verdict,
            json_text_at(expectation, "expected"));
    }
}

/* The master's lines have their times to the microsecond only. */
static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;
    const double apart = round(a->time_s * 1e6) - round(b->time_s * 1e6);

    return (apart != 0 ? apart < 0 : a->number < b->number) ? -1 : 1;
}

static void write_rows(FILE *out, const struct timeline *timeline)
{
    const struct entry *fault = NULL;

    for (const struct entry *entry = timeline->entries; entry < timeline->entries + timeline->count;
         entry++) {
        if (strcmp(entry->kind, "fault-begins") == 0 || strcmp(entry->kind, "power-off") == 0) {
            fault = entry;
        }
        html_write(out, "<tr class=\"{}\">", entry->kind);
        fprintf(out, "<td class=\"number\">%.6f<td class=\"number extra\">", entry->time_s);
        if (fault && fault != entry) {
            fputs(format_seconds(fmax(entry->time_s - fault->time_s, 0)).text, out);
        }
        html_write(out, "<td class=\"whole\">{}<td class=\"wide\">{}\n", entry->source,
                   entry->text);
    }
}

void html_write_timeline(FILE *out, const json_t *window, const json_t *result, bool unfolded)
{
    struct timeline timeline = {.from_s = json_number_at(window, "from_s"),
                                .to_s = json_number_at(window, "to_s") + 1e-6,
                                .left_out = (size_t)json_number_at(window, "events_left_out")};

    gather(&timeline, json_object_get(window, "events"), result);
    qsort(timeline.entries, timeline.count, sizeof timeline.entries[0], compare_entries);
    fprintf(out, "<details%s><summary>Timeline", unfolded ? " open" : "");
    if (timeline.left_out > 0) {
        fprintf(out, ", with %zu entries left out", timeline.left_out);
    }
    fputs(
        "</summary><div class=\"timeline\" tabindex=\"0\"><table><tr><th class=\"number\">Time [s]"
        "<th class=\"number extra\">After the fault<th>Source<th>Event\n",
        out);
    write_rows(out, &timeline);
    fputs("</table></div></details>\n", out);
}
