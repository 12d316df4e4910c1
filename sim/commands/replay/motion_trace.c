#include "sim/commands/replay/motion_trace.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "models/baumer/baumer.h"

#define JUMP_WINDOW_NS (100 * NS_PER_MS)
#define SMALLEST_JUMP_TURNS 0.01L

/* A trace is refused beyond the shaft's top speed, so a faster jump takes several rows. */
#define TOP_TURNS_PER_NS (0.5L * SHAFT_MAX_RPM / 60 / NS_PER_S)

struct units {
    uint64_t per_turn, range;
    bool reversed;
};

static struct units units_of(const struct device *device, enum motion_source source)
{
    const struct od *od = &device->od;
    const int64_t operating = od_number(od, 0x6000, 0);
    const bool scaled = source == MOTION_PLAIN && operating & PROFILE_SCALING;
    const uint64_t steps = UINT64_C(1) << device->config.st_bits;
    const uint64_t chosen = (uint64_t)od_number(od, 0x6001, 0);

    /* Unscaled, the EtherCAT encoders count their sensor's steps; the others have a fixed unit. */
    struct units units = {device->slave ? steps : BAUMER_DEFAULT_UNITS, range_of(0),
                          source == MOTION_SAFE ? od_number(od, 0x6100, 1)
                                                : operating & PROFILE_REVERSED};

    if (scaled) {
        units.per_turn = chosen ? chosen : steps;
        units.range = range_of((uint32_t)od_number(od, 0x6002, 0));
    }
    units.range = min_size(units.range, units.per_turn << device->config.mt_bits);
    return units;
}

/* The shorter way round the measuring range. */
static long double turns_between(const struct units *units, uint32_t from, uint32_t to)
{
    const int64_t half = (int64_t)(units->range / 2);
    const int64_t counts = (int64_t)floor_modulo((int64_t)to - from + half, units->range) - half;

    return (long double)(units->reversed ? -counts : counts) / (long double)units->per_turn;
}

static void begin(struct motion_trace *motion, long double turns, int64_t time_ns)
{
    motion->file = fopen(motion->path, "we");
    if (!motion->file) {
        motion->error = errno;
        return;
    }
    fputs("time [s],position [rev]\n", motion->file);
    motion->first_ns = time_ns;
    motion->turns = motion->written_turns = turns;
}

static bool is_near(long double turns, long double expected)
{
    return fabsl(turns - expected) <= SMALLEST_JUMP_TURNS + fabsl(expected) / 2;
}

/* Replaces a jump by the motion before it. Stamps can be coarse or come in bursts, so a step of a
 * recent size is motion, whatever speed its times give. */
static long double without_jump(const struct motion_trace *motion, long double turns,
                                int64_t span_ns)
{
    const bool spans_differ = llabs(span_ns - motion->span_ns) > motion->resolution_ns;
    const long double expected =
        motion->recent_turns[0] * (spans_differ ? (long double)span_ns / motion->span_ns : 1);

    for (size_t i = 0; i < min_size(motion->rows - 1, RECENT_STEPS); i++) {
        if (is_near(turns, motion->recent_turns[i])) {
            return turns;
        }
    }
    return is_near(turns, expected) ? turns : expected;
}

static void advance(struct motion_trace *motion, struct motion_step step, int64_t span_ns)
{
    const long double most = TOP_TURNS_PER_NS * span_ns;

    /* A jump is a single step. If the next is like it, the speed has changed. */
    if (motion->removed_turns != 0 && !is_near(step.turns, motion->recent_turns[0]) &&
        is_near(step.turns, motion->recent_turns[0] + motion->removed_turns)) {
        motion->turns += motion->removed_turns;
        motion->recent_turns[0] += motion->removed_turns;
    }

    const long double turns =
        step.may_jump && motion->rows > 1 ? without_jump(motion, step.turns, span_ns) : step.turns;

    memmove(motion->recent_turns + 1, motion->recent_turns, (RECENT_STEPS - 1) * sizeof turns);
    motion->recent_turns[0] = turns;
    motion->removed_turns = step.turns - turns;
    motion->span_ns = span_ns;
    motion->turns += turns;
    motion->written_turns += fmaxl(-most, fminl(most, motion->turns - motion->written_turns));
}

static void write_row(void *context, struct motion_step step, int64_t time_ns)
{
    struct motion_trace *motion = context;

    if (motion->file) {
        advance(motion, step, time_ns - motion->last_ns);
    } else if (motion->error == 0) {
        begin(motion, step.turns, time_ns);
    }
    if (motion->file) {
        fprintf(motion->file, "%.9Lf,%.9Lf\n", (long double)(time_ns - motion->first_ns) / NS_PER_S,
                motion->written_turns);
        motion->rows++;
    }
    motion->last_ns = time_ns;
}

void motion_take(struct motion_trace *motion, enum motion_source source, uint32_t counts,
                 int64_t now_ns)
{
    const struct units units = units_of(motion->device, source);
    struct motion_step step = {.may_jump = motion->stamp_ns < motion->jump_until_ns};

    if (!motion->has_position) {
        motion->has_position = true;
        motion->source = source;
        motion->spreader.take = write_row;
        motion->spreader.context = motion;
        step.turns = (units.reversed ? -1.0L : 1.0L) * counts / (long double)units.per_turn;
    } else if (source != motion->source ||
               (counts == motion->counts && now_ns - motion->stamp_ns < SAME_STAMP_NS)) {
        return; /* a frame can hold the position twice */
    } else {
        step.turns = turns_between(&units, motion->counts, counts);
    }
    motion->counts = counts;
    motion->stamp_ns = max_i64(motion->stamp_ns, now_ns);
    spreader_add(&motion->spreader, step, motion->stamp_ns);
}

void motion_expect_jump(struct motion_trace *motion, unsigned index, int64_t now_ns)
{
    if (motion && (index == 0 || index == 0x1011 || index == 0x2001 ||
                   (index >= 0x6000 && index <= 0x6100))) {
        motion->jump_until_ns = now_ns + JUMP_WINDOW_NS;
    }
}

bool motion_finish(struct motion_trace *motion, struct problem *problem)
{
    if (!spreader_finish(&motion->spreader)) {
        return fail_usage(problem,
                          "--trace %s: all positions of %s have one time stamp, so its speed is "
                          "unknown; capture for longer, or with a finer clock",
                          motion->path, motion->device->config.name);
    }
    if (motion->file) {
        const bool failed = ferror(motion->file);

        if (fclose(motion->file) != 0 || failed) {
            motion->error = errno ? errno : EIO;
        }
        motion->file = NULL;
    }
    if (motion->error != 0) {
        return fail_bench(problem, "--trace %s: %s", motion->path, strerror(motion->error));
    }
    return motion->rows >= 2 ||
           fail_usage(problem, "--trace %s: the capture holds fewer than two positions of %s",
                      motion->path, motion->device->config.name);
}
