/* A FIFO of frames that a fault delays. A frame without delay waits for the frames before it. */
#pragma once

#include "protocols/canopen/wire/frame.h"

#define CO_DELAY_DEPTH 128

struct co_delay_line {
    size_t first, count;
    struct co_delayed {
        struct co_frame frame;
        int64_t due_ns;
    } entries[CO_DELAY_DEPTH];
};

/* False if the line is full. */
static inline bool co_delay_put(struct co_delay_line *line, const struct co_frame *frame,
                                int64_t due_ns)
{
    if (line->count == CO_DELAY_DEPTH) {
        return false;
    }
    if (line->count > 0) {
        const size_t last = (line->first + line->count - 1) % CO_DELAY_DEPTH;

        due_ns = max_i64(due_ns, line->entries[last].due_ns);
    }
    line->entries[(line->first + line->count++) % CO_DELAY_DEPTH] =
        (struct co_delayed){*frame, due_ns};
    return true;
}

static inline int64_t co_delay_deadline(const struct co_delay_line *line)
{
    return line->count > 0 ? line->entries[line->first].due_ns : TIME_NEVER;
}

/* False if no frame is due. */
static inline bool co_delay_take(struct co_delay_line *line, struct co_frame *frame, int64_t now_ns)
{
    if (now_ns < co_delay_deadline(line)) {
        return false;
    }
    *frame = line->entries[line->first].frame;
    line->first = (line->first + 1) % CO_DELAY_DEPTH;
    line->count--;
    return true;
}
