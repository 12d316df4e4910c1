#include "sim/commands/replay/clock.h"

#define LONGEST_PAUSE_NS (60 * NS_PER_S)
#define LONGEST_DISORDER_NS (10 * NS_PER_MS) /* of frames that were stamped out of order */
#define UNSTAMPED_STEP_NS NS_PER_MS
#define VERY_COARSE_NS (40 * NS_PER_MS)
#define LARGEST_DELTA_NS (1000 * NS_PER_S)

/* The encoders are assumed to have had power for this time when a capture begins. */
#define FIRST_TIME_NS (200 * NS_PER_MS)

void replay_clock_scan(struct replay_clock *clock, const struct recorded_frame *frame,
                       bool is_cyclic)
{
    if (!frame->has_stamp) {
        return;
    }

    const int64_t step_ns = frame->stamp_ns - clock->stamp_ns;

    if (clock->stamped++ > 0) {
        clock->backwards += frame->may_be_delta && step_ns < 0;
        clock->jumps_back |= step_ns < -LONGEST_DISORDER_NS;
        clock->repeated += step_ns == 0;
        clock->repeats = step_ns == 0 ? clock->repeats + 1 : 0;
        clock->most_repeats = max_i64(clock->most_repeats, clock->repeats);
        if (step_ns > 0 && (step_ns < clock->smallest_step_ns || clock->smallest_step_ns == 0)) {
            clock->smallest_step_ns = step_ns;
        }
    }
    clock->cyclic += is_cyclic;
    clock->largest_ns = max_i64(clock->largest_ns, frame->stamp_ns);
    clock->stamp_ns = frame->stamp_ns;
}

/* candump -td writes the time since the frame before, in the same form as -tz. */
static bool has_deltas(const struct replay_clock *clock)
{
    return clock->largest_ns < LARGEST_DELTA_NS && clock->backwards > 1 + clock->stamped / 10;
}

/* Long steps may also be the pauses of a master whose requests are answered at once. Only a coarse
 * clock gives several cycles one stamp. */
int64_t replay_clock_resolution(const struct replay_clock *clock)
{
    const bool cycles_share_stamps = clock->cyclic > 3 * (clock->stamped - clock->repeated);

    return clock->repeated > clock->stamped / 10 && !has_deltas(clock) &&
                   (clock->smallest_step_ns < VERY_COARSE_NS || cycles_share_stamps)
               ? min_i64(clock->smallest_step_ns, LONGEST_PAUSE_NS)
               : 0;
}

bool replay_clock_is_very_coarse(const struct replay_clock *clock)
{
    return replay_clock_resolution(clock) >= VERY_COARSE_NS;
}

bool replay_clock_was_set_back(const struct replay_clock *clock)
{
    return clock->jumps_back && !has_deltas(clock);
}

/* The replay's own reader reports a failure, when it gets there. */
static void read_ahead(struct run_counter *runs)
{
    struct problem ignored;

    runs->has_frame = capture_file_next(&runs->file, &runs->frame, &ignored) == READ_FRAME;
}

bool replay_clock_start(struct replay_clock *clock, const char *path, const char *interface,
                        struct problem *problem)
{
    if (!replay_clock_is_very_coarse(clock)) {
        return true;
    }
    if (!capture_file_open(&clock->runs.file, path, interface, problem)) {
        return false;
    }
    read_ahead(&clock->runs);
    return true;
}

void replay_clock_release(struct replay_clock *clock)
{
    capture_file_close(&clock->runs.file);
}

/* A capture starts and ends within a step of the clock, so its first and last runs are short. */
static void count_run(struct replay_clock *clock)
{
    struct run_counter *runs = &clock->runs;
    const int64_t resolution_ns = replay_clock_resolution(clock);
    const int64_t stamp_ns = runs->frame.stamp_ns;

    do {
        runs->left++;
        if (runs->has_frame) {
            read_ahead(runs);
        }
    } while (runs->has_frame && runs->frame.stamp_ns == stamp_ns);

    const int64_t even_ns = resolution_ns / runs->left;

    if (!clock->started) {
        runs->step_ns = min_i64(even_ns, resolution_ns / (clock->most_repeats + 1));
        runs->offset_ns = resolution_ns - runs->left * runs->step_ns;
    } else {
        runs->step_ns = runs->has_frame ? even_ns : min_i64(even_ns, runs->step_ns);
        runs->offset_ns = 0;
    }
}

static int64_t offset_in_run(struct replay_clock *clock)
{
    struct run_counter *runs = &clock->runs;

    if (runs->left == 0) {
        count_run(clock);
    }
    runs->left--;
    runs->offset_ns += runs->step_ns;
    return runs->offset_ns - runs->step_ns;
}

static int64_t step_to(struct replay_clock *clock, int64_t stamp_ns)
{
    const int64_t step_ns = has_deltas(clock) ? stamp_ns : stamp_ns - clock->stamp_ns;

    clock->stamp_ns = stamp_ns;
    if (step_ns > LONGEST_PAUSE_NS || step_ns < -LONGEST_DISORDER_NS) {
        clock->jumps++;
        clock->pauses_ns += replay_clock_was_set_back(clock) ? 0 : step_ns - clock->step_ns;
        return clock->step_ns;
    }
    clock->step_ns = clamp_i64(step_ns, 0, UNSTAMPED_STEP_NS);
    return step_ns;
}

struct capture_position replay_clock_take(struct replay_clock *clock,
                                          const struct recorded_frame *frame)
{
    const int64_t before_ns = max_i64(clock->place.time_ns, FIRST_TIME_NS);
    const int64_t offset_ns = replay_clock_is_very_coarse(clock) ? offset_in_run(clock) : 0;

    if (frame->has_stamp && !clock->started) {
        clock->started = true;
        clock->stamp_ns = frame->stamp_ns;
    } else {
        clock->running_ns += frame->has_stamp ? step_to(clock, frame->stamp_ns) : UNSTAMPED_STEP_NS;
    }
    clock->place.number = frame->number;
    clock->place.shown_ns = max_i64(clock->place.shown_ns, clock->running_ns + clock->pauses_ns);
    clock->place.time_ns = max_i64(before_ns, FIRST_TIME_NS + clock->running_ns + offset_ns);
    return clock->place;
}
