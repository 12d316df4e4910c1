#include "sim/services/web/step_history.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "sim/services/web/bench_yaml.h"

#define MAX_JOURNAL_SIZE ((size_t)1 << 20)

static void prefix_anchor(yaml_char_t **anchor, size_t step_number)
{
    char *longer = NULL;

    if (*anchor && asprintf(&longer, "step%zu-%s", step_number, *anchor) > 0) {
        free(*anchor);
        *anchor = (yaml_char_t *)longer;
    }
}

/* Towards one line without needless quotes. Anchors must differ from those of other steps. */
static void restyle(yaml_event_t *event, bool outermost, size_t step_number)
{
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        prefix_anchor(&event->data.scalar.anchor, step_number);
        event->data.scalar.plain_implicit = event->data.scalar.quoted_implicit = 1;
        event->data.scalar.style = YAML_ANY_SCALAR_STYLE;
        break;
    case YAML_MAPPING_START_EVENT:
        prefix_anchor(&event->data.mapping_start.anchor, step_number);
        event->data.mapping_start.style =
            outermost ? YAML_BLOCK_MAPPING_STYLE : YAML_FLOW_MAPPING_STYLE;
        break;
    case YAML_SEQUENCE_START_EVENT:
        prefix_anchor(&event->data.sequence_start.anchor, step_number);
        event->data.sequence_start.style = YAML_FLOW_SEQUENCE_STYLE;
        break;
    case YAML_ALIAS_EVENT:
        prefix_anchor(&event->data.alias.anchor, step_number);
        break;
    case YAML_DOCUMENT_START_EVENT:
        yaml_event_delete(event);
        yaml_document_start_event_initialize(event, NULL, NULL, NULL, 1);
        break;
    case YAML_DOCUMENT_END_EVENT:
        event->data.document_end.implicit = 1;
        break;
    default:
        break;
    }
}

static bool copy_step(yaml_parser_t *parser, yaml_emitter_t *emitter, size_t step_number)
{
    bool outermost = true;
    yaml_event_t event;

    while (yaml_parser_parse(parser, &event)) {
        const yaml_event_type_t type = event.type;

        restyle(&event, outermost, step_number);
        outermost &= type != YAML_MAPPING_START_EVENT;
        if (!yaml_emitter_emit(emitter, &event)) {
            return false;
        }
        if (type == YAML_STREAM_END_EVENT) {
            return true;
        }
    }
    return false;
}

static bool write_step(const char *step, size_t step_number, FILE *out)
{
    yaml_parser_t parser;
    yaml_emitter_t emitter;

    yaml_parser_initialize(&parser);
    yaml_parser_set_input_string(&parser, (const unsigned char *)step, strlen(step));
    yaml_emitter_initialize(&emitter);
    yaml_emitter_set_output_file(&emitter, out);
    yaml_emitter_set_width(&emitter, -1);
    yaml_emitter_set_unicode(&emitter, 1);

    const bool done = copy_step(&parser, &emitter, step_number);

    yaml_emitter_delete(&emitter);
    yaml_parser_delete(&parser);
    return done;
}

static bool is_passive(const char *line)
{
    static const char *const names[] = {"status:", "sleep:", "wait:", "expect:"};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strncasecmp(line, names[i], strlen(names[i])) == 0) {
            return true;
        }
    }
    return false;
}

static void format_sleep(const struct step_history *history, int64_t now_ns, char *text,
                         size_t size)
{
    const int64_t pause_ms = now_ns / NS_PER_MS - history->latest_ms;

    *text = '\0';
    if (pause_ms > 0) {
        snprintf(text, size, "  - sleep: %" PRId64 ".%03" PRId64 " s\n", pause_ms / 1000,
                 pause_ms % 1000);
    }
}

static bool append(struct step_history *history, const char *line, int64_t now_ns)
{
    char sleep[64];

    format_sleep(history, now_ns, sleep, sizeof sleep);

    const size_t room = history->size + strlen(sleep) + sizeof "  - " + strlen(line);
    char *steps = room <= MAX_JOURNAL_SIZE ? realloc(history->steps, room) : NULL;

    if (steps) {
        history->steps = steps;
        history->size += (size_t)sprintf(steps + history->size, "%s  - %s", sleep, line);
        history->count++;
        history->latest_ms = max_i64(history->latest_ms, now_ns / NS_PER_MS);
    }
    return steps != NULL;
}

void step_history_note(struct step_history *history, const char *step, int64_t now_ns)
{
    char *line = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&line, &size);
    bool ok = out && write_step(step, history->count, out);

    ok = out && fclose(out) == 0 && ok;

    /* After a gap, later steps would not do what they did. */
    if (!ok || (!is_passive(line) && (history->left_out || !append(history, line, now_ns)))) {
        history->left_out++;
    }
    free(line);
}

char *step_history_scenario(const struct step_history *history, const struct plan *plan,
                            int64_t now_ns)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    char sleep[64];

    if (!out) {
        return NULL;
    }
    if (plan->seed != 0) {
        fprintf(out, "# For the same sensor errors, run this with --seed %" PRIu64 ".\n",
                plan->seed);
    }
    if (history->left_out > 0) {
        fprintf(out, "# This ends early: there was no room for %zu later steps.\n",
                history->left_out);
    }
    fputs("version: 1\nname: Done by hand\n", out);
    bench_write_yaml(plan, out);
    format_sleep(history, now_ns, sleep, sizeof sleep);
    fprintf(out, "steps:\n%s%s", history->steps ? history->steps : "", sleep);
    fclose(out);
    return text;
}

void step_history_release(struct step_history *history)
{
    free(history->steps);
}
