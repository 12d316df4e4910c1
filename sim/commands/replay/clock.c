#include "sim/commands/replay/clock.h"

#define LONGEST_PAUSE_NS (60 * NS_PER_S)
#define LONGEST_DISORDER_NS (10 * NS_PER_MS) /* of frames that were stamped out of order */
#define UNSTAMPED_STEP_NS NS_PER_MS
#define LARGEST_DELTA_NS (1000 * NS_PER_S)

/* The encoders are assumed to have had power for this time when a capture begins. */
#define FIRST_TIME_NS (200 * NS_PER_MS)

void replay_clock_scan(struct replay_clock *clock, const struct recorded_frame *frame)
{
    if (frame->has_stamp) {
        clock->backwards += clock->stamped++ > 0 && frame->stamp_ns < clock->stamp_ns;
        clock->largest_ns = max_i64(clock->largest_ns, frame->stamp_ns);
        clock->stamp_ns = frame->stamp_ns;
    }
}

/* candump -td writes the time since the frame before, in the same form as -tz. */
static bool has_deltas(const struct replay_clock *clock)
{
    return clock->largest_ns < LARGEST_DELTA_NS && clock->backwards > 1 + clock->stamped / 10;
}

static int64_t step_to(struct replay_clock *clock, int64_t stamp_ns)
{
    const int64_t step_ns = has_deltas(clock) ? stamp_ns : stamp_ns - clock->stamp_ns;

    clock->place.shown_ns += step_ns;
    clock->stamp_ns = stamp_ns;
    if (step_ns > LONGEST_PAUSE_NS || step_ns < -LONGEST_DISORDER_NS) {
        clock->jumps++;
        return clock->step_ns;
    }
    clock->step_ns = clamp_i64(step_ns, 0, UNSTAMPED_STEP_NS);
    return step_ns;
}

struct capture_position replay_clock_take(struct replay_clock *clock,
                                          const struct recorded_frame *frame)
{
    const int64_t before_ns = max_i64(clock->place.time_ns, FIRST_TIME_NS);

    if (frame->has_stamp && !clock->started) {
        clock->started = true;
        clock->stamp_ns = frame->stamp_ns;
    } else {
        clock->running_ns += frame->has_stamp ? step_to(clock, frame->stamp_ns) : UNSTAMPED_STEP_NS;
    }
    clock->place.number = frame->number;
    clock->place.time_ns = max_i64(before_ns, FIRST_TIME_NS + clock->running_ns);
    return clock->place;
}
