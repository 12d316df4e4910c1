#include "sim/process/output_lines.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/text/json_text.h"

enum {
    ESCAPE = 0x1B
};

void output_lines_add(struct output_lines *printed, const char *text, int64_t now_ns)
{
    struct output_line *line = &printed->lines[printed->count % MAX_OUTPUT_LINES];
    char *copy = strdup(text);

    if (copy) {
        free(line->text);
        *line = (struct output_line){now_ns, copy};
        printed->count++;
        if (printed->on_event) {
            printed->on_event(printed->owner, line);
        }
    }
}

void output_lines_add_bytes(struct output_lines *printed, const char *bytes, size_t size,
                            int64_t now_ns)
{
    for (const char *at = bytes; at < bytes + size; at++) {
        const bool ends_line = *at == '\n' || *at == '\r';

        if (!ends_line && (printed->in_escape || *at == ESCAPE)) {
            printed->in_escape = !isalpha((unsigned char)*at);
        } else if (!ends_line && *at) {
            printed->unfinished[printed->unfinished_size++] = *at;
        }
        printed->in_escape &= !ends_line;
        if (printed->unfinished_size >= (ends_line ? 1 : LONGEST_LINE - 1)) {
            printed->unfinished[printed->unfinished_size] = '\0';
            printed->unfinished_size = 0;
            output_lines_add(printed, printed->unfinished, now_ns);
        }
    }
}

json_t *output_lines_tail(const struct output_lines *printed, size_t most)
{
    json_t *tail = json_array();

    for (size_t i = printed->count - min_size(printed->count, most); i < printed->count; i++) {
        const struct output_line *line = output_lines_at(printed, i);

        json_array_append_new(tail, json_printf("%10.6f %s", ns_to_s(line->time_ns), line->text));
    }
    return tail;
}

void output_lines_clear(struct output_lines *printed)
{
    for (size_t i = 0; i < min_size(printed->count, MAX_OUTPUT_LINES); i++) {
        free(printed->lines[i].text);
        printed->lines[i].text = NULL;
    }
    printed->count = 0;
    printed->unfinished_size = 0;
}
