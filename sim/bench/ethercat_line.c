#include "sim/bench/ethercat_line.h"

#include <stdlib.h>
#include <string.h>

#include "sim/bench/bench.h"

struct held_frame {
    struct held_frame *next;
    int64_t due_ns;
    enum ec_end end;
    size_t size;
    uint8_t bytes[EC_MAX_FRAME];
};

static void notify_observers(struct ethercat_line *line, enum ec_end end, bool incoming,
                             uint8_t *bytes, size_t size, int64_t now_ns)
{
    struct ec_frame parsed;

    ec_frame_parse(&parsed, bytes, size);
    bench_notify_frame(line->bench,
                       &(struct observed_frame){now_ns, end, incoming, bytes, size, &parsed});
}

static int64_t release_first(void *owner, int64_t now_ns)
{
    struct ethercat_line *line = owner;
    struct held_frame *held = line->first;

    line->port.send(line->port.context, held->end, held->bytes, held->size);
    notify_observers(line, held->end, false, held->bytes, held->size, now_ns);
    line->first = held->next;
    held->next = line->spare;
    line->spare = held;
    return line->first ? line->first->due_ns : TIME_NEVER;
}

bool ethercat_line_init(struct ethercat_line *line, struct bench *bench)
{
    *line = (struct ethercat_line){.bench = bench,
                                   .timer = {TIME_NEVER, release_first, line, NULL},
                                   .pool = malloc(MAX_HELD_FRAMES * sizeof *line->pool)};
    bench_add_timer(bench, &line->timer);
    return line->pool != NULL;
}

void ethercat_line_release(struct ethercat_line *line)
{
    free(line->pool);
}

static struct held_frame *allocate_frame(struct ethercat_line *line)
{
    struct held_frame *frame = line->spare;

    if (frame) {
        line->spare = frame->next;
    } else if (line->pool_used < MAX_HELD_FRAMES) {
        frame = &line->pool[line->pool_used++];
    }
    return frame;
}

static void enqueue(struct ethercat_line *line, struct held_frame *held)
{
    const bool is_latest = line->first && line->last->due_ns <= held->due_ns;
    struct held_frame **place = is_latest ? &line->last->next : &line->first;

    while (*place && (*place)->due_ns <= held->due_ns) {
        place = &(*place)->next;
    }
    held->next = *place;
    *place = held;
    line->last = held->next ? line->last : held;
    line->timer.due_ns = min_i64(line->timer.due_ns, held->due_ns);
}

static void hold(struct ethercat_line *line, enum ec_end end, const uint8_t *frame, size_t size,
                 int64_t due_ns)
{
    struct held_frame *held = allocate_frame(line);

    if (!held) {
        line->overflows++;
        return;
    }
    held->due_ns = due_ns;
    held->end = end;
    held->size = size;
    memcpy(held->bytes, frame, size);
    enqueue(line, held);
}

/* Returns whether the frame has left at once. */
static bool send_or_hold(struct ethercat_line *line, enum ec_end end, const uint8_t *frame,
                         size_t size, int64_t now_ns)
{
    const struct ec_departure departure = line->bench->chain.departure;

    if (departure.delay_ns == 0) {
        line->port.send(line->port.context, end, frame, size);
    } else {
        hold(line, end, frame, size, now_ns + departure.delay_ns);
    }
    if (departure.repeat_ns != 0) {
        hold(line, end, frame, size, now_ns + departure.delay_ns + departure.repeat_ns);
    }
    return departure.delay_ns == 0;
}

void ethercat_line_take_frame(struct ethercat_line *line, enum ec_end from, uint8_t *frame,
                              size_t size, int64_t now_ns)
{
    struct bench *bench = line->bench;
    uint8_t request[EC_MAX_FRAME + 1];
    const size_t request_size = min_size(size, sizeof request);

    if (bench->observers) {
        memcpy(request, frame, request_size);
    }

    const enum ec_end end = ec_chain_pass(&bench->chain, from, frame, &size, now_ns);
    const bool has_left = end != EC_END_NOWHERE && send_or_hold(line, end, frame, size, now_ns);

    ec_chain_finish_pass(&bench->chain);
    if (bench->observers) {
        notify_observers(line, from, true, request, request_size, now_ns);
    }
    if (bench->observers && has_left) {
        notify_observers(line, end, false, frame, size, now_ns);
    }
    bench_serve_frame(bench, frame, size, now_ns);
}
