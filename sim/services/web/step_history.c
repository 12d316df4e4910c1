#include "sim/services/web/step_history.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/services/scenario_writer.h"
#include "sim/services/web/bench_yaml.h"
#include "sim/util/text/phrase.h"

#define MAX_HISTORY_SIZE ((size_t)1 << 20)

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

static struct phrase format_sleep(const struct step_history *history, int64_t now_ns)
{
    const int64_t pause_ms = now_ns / NS_PER_MS - history->latest_ms;

    return pause_ms > 0 ? phrase_of("  - sleep: %" PRId64 ".%03" PRId64 " s\n", pause_ms / 1000,
                                    pause_ms % 1000)
                        : (struct phrase){""};
}

static bool append(struct step_history *history, const char *line, int64_t now_ns)
{
    const struct phrase sleep = format_sleep(history, now_ns);
    const size_t room = history->size + strlen(sleep.text) + sizeof "  - " + strlen(line);
    char *steps = room <= MAX_HISTORY_SIZE ? realloc(history->steps, room) : NULL;

    if (steps) {
        history->steps = steps;
        history->size += (size_t)sprintf(steps + history->size, "%s  - %s", sleep.text, line);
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
    bool ok = out && scenario_write_step(step, history->count, out);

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

    const bool ok = bench_write_yaml(plan, out);

    fprintf(out, "steps:\n%s%s", history->steps ? history->steps : "",
            format_sleep(history, now_ns).text);
    if (fclose(out) != 0 || !ok) {
        free(text);
        return NULL;
    }
    return text;
}

void step_history_release(struct step_history *history)
{
    free(history->steps);
}
