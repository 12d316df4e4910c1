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

static void show(struct ethercat_line *cable, enum ec_end end, bool incoming, uint8_t *bytes,
                 size_t size, int64_t now_ns)
{
    struct ec_frame parsed;

    ec_frame_parse(&parsed, bytes, size);
    bench_show_frame(cable->bench,
                     &(struct passing_frame){now_ns, end, incoming, bytes, size, &parsed});
}

static int64_t release_first(void *owner, int64_t now_ns)
{
    struct ethercat_line *cable = owner;
    struct held_frame *held = cable->first;

    cable->port.send(cable->port.context, held->end, held->bytes, held->size);
    show(cable, held->end, false, held->bytes, held->size, now_ns);
    cable->first = held->next;
    held->next = cable->spare;
    cable->spare = held;
    return cable->first ? cable->first->due_ns : TIME_NEVER;
}

bool ethercat_line_init(struct ethercat_line *cable, struct bench *bench)
{
    *cable = (struct ethercat_line){.bench = bench,
                                    .timer = {TIME_NEVER, release_first, cable, NULL},
                                    .pool = malloc(MAX_HELD_FRAMES * sizeof *cable->pool)};
    bench_add_timer(bench, &cable->timer);
    return cable->pool != NULL;
}

void ethercat_line_release(struct ethercat_line *cable)
{
    free(cable->pool);
}

static struct held_frame *take_room(struct ethercat_line *cable)
{
    struct held_frame *room = cable->spare;

    if (room) {
        cable->spare = room->next;
    } else if (cable->pool_used < MAX_HELD_FRAMES) {
        room = &cable->pool[cable->pool_used++];
    }
    return room;
}

static void line_up(struct ethercat_line *cable, struct held_frame *held)
{
    const bool is_latest = cable->first && cable->last->due_ns <= held->due_ns;
    struct held_frame **place = is_latest ? &cable->last->next : &cable->first;

    while (*place && (*place)->due_ns <= held->due_ns) {
        place = &(*place)->next;
    }
    held->next = *place;
    *place = held;
    cable->last = held->next ? cable->last : held;
    cable->timer.due_ns = min_i64(cable->timer.due_ns, held->due_ns);
}

static void hold(struct ethercat_line *cable, enum ec_end end, const uint8_t *frame, size_t size,
                 int64_t due_ns)
{
    struct held_frame *held = take_room(cable);

    if (!held) {
        cable->overflows++;
        return;
    }
    held->due_ns = due_ns;
    held->end = end;
    held->size = size;
    memcpy(held->bytes, frame, size);
    line_up(cable, held);
}

/* Returns whether the frame has left at once. */
static bool send_off(struct ethercat_line *cable, enum ec_end end, const uint8_t *frame,
                     size_t size, int64_t now_ns)
{
    const struct ec_departure departure = cable->bench->chain.departure;

    if (departure.delay_ns == 0) {
        cable->port.send(cable->port.context, end, frame, size);
    } else {
        hold(cable, end, frame, size, now_ns + departure.delay_ns);
    }
    if (departure.repeat_ns != 0) {
        hold(cable, end, frame, size, now_ns + departure.delay_ns + departure.repeat_ns);
    }
    return departure.delay_ns == 0;
}

void ethercat_line_take_frame(struct ethercat_line *cable, enum ec_end from, uint8_t *frame,
                              size_t size, int64_t now_ns)
{
    struct bench *bench = cable->bench;
    uint8_t request[EC_MAX_FRAME + 1];
    const size_t request_size = min_size(size, sizeof request);

    if (bench->observers) {
        memcpy(request, frame, request_size);
    }

    const enum ec_end end = ec_chain_pass(&bench->chain, from, frame, &size, now_ns);
    const bool has_left = end != EC_END_NOWHERE && send_off(cable, end, frame, size, now_ns);

    if (bench->observers) {
        show(cable, from, true, request, request_size, now_ns);
    }
    if (bench->observers && has_left) {
        show(cable, end, false, frame, size, now_ns);
    }
    bench_serve_frame(bench, frame, size, now_ns);
}
