#include "protocols/base/stamp_filter.h"

#include <math.h>

#define SHORTEST_BLOCK_NS (32 * NS_PER_MS)
#define LONGEST_GAP_NS (500 * NS_PER_MS)

/* A host's shortest delay changes by less than this with its load. */
#define SMALLEST_STEP_NS 50e3

/* Even a line through few blocks is nearer than this, and no luck makes a stamp this early. */
#define CERTAIN_STEP_NS 200e3

#define MAX_RATE 0.02

/* Well below what the control loop of a slave can follow. */
#define MAX_SMOOTHING_RATE 200e-6

enum {
    FEWEST_BLOCK_SAMPLES = 16,
    UNFILTERED_SAMPLES = 8, /* so few may be single writes, and not a running clock */
    SMOOTHING_SAMPLES = 32,
    BLOCKS_FOR_A_LINE = 2,
    BLOCKS_FOR_A_SURE_LINE = 8,
    MAX_FITTED_BLOCKS = 24
};

/* A step is to show at once. Any other move is the filter's own error, and is smoothed. */
static void move_line(struct stamp_filter *filter, double by_ns, bool is_step)
{
    if (!is_step && fabs(by_ns) < CERTAIN_STEP_NS && filter->samples > UNFILTERED_SAMPLES) {
        filter->to_smooth_ns += by_ns;
    }
    filter->above_ns -= by_ns;
    filter->block_lowest_ns -= by_ns;
}

/* The gains are those of a least-squares line through the latest blocks. */
static void fit_block(struct stamp_filter *filter, double block_ns, bool is_step)
{
    filter->fitted_blocks += filter->fitted_blocks < MAX_FITTED_BLOCKS;

    const double n = filter->fitted_blocks;
    const double lowest_ns = filter->block_lowest_ns;
    const double correction_ns = lowest_ns * 2 * (2 * n - 1) / (n * (n + 1));

    if (n >= BLOCKS_FOR_A_LINE) {
        filter->rate =
            clamp_magnitude(filter->rate + lowest_ns / block_ns * 6 / (n * (n + 1)), MAX_RATE);
    }
    move_line(filter, correction_ns, is_step);
}

/* One block far from the line can be a stall of the host. Two are a step of the clock. */
static void end_block(struct stamp_filter *filter)
{
    const double limit_ns =
        filter->fitted_blocks < BLOCKS_FOR_A_SURE_LINE ? CERTAIN_STEP_NS : SMALLEST_STEP_NS;
    const int sign = (filter->block_lowest_ns > limit_ns) - (filter->block_lowest_ns < -limit_ns);
    const bool is_step = sign != 0 && sign == filter->step_sign;

    if (is_step) {
        filter->fitted_blocks = 0;
    }
    if (sign == 0 || filter->fitted_blocks < BLOCKS_FOR_A_LINE) {
        fit_block(filter, (double)(filter->stamp_ns - filter->block_start_ns), is_step);
        filter->step_sign = 0;
    } else {
        filter->step_sign = sign;
    }
    filter->block_samples = 0;
    filter->block_start_ns = filter->stamp_ns;
}

static void add_sample(struct stamp_filter *filter, int64_t stamp_ns, uint32_t clock_ns)
{
    const int64_t elapsed_ns = stamp_ns - filter->stamp_ns;
    const int32_t gained_ns = (int32_t)((uint32_t)elapsed_ns - (clock_ns - filter->clock_ns));
    const double passed_ns = (double)max_i64(elapsed_ns - gained_ns, 0);
    const double share = fmin(passed_ns / SHORTEST_BLOCK_NS, 1.0 / SMOOTHING_SAMPLES);

    filter->above_ns += gained_ns - filter->rate * (double)(elapsed_ns - gained_ns);
    filter->to_smooth_ns -=
        clamp_magnitude(filter->to_smooth_ns * share, MAX_SMOOTHING_RATE * passed_ns);
    filter->stamp_ns = stamp_ns;
    filter->clock_ns = clock_ns;
    filter->samples++;
    if (filter->block_samples++ == 0 || filter->above_ns < filter->block_lowest_ns) {
        filter->block_lowest_ns = filter->above_ns;
    }
}

int64_t stamp_filter_lateness_ns(struct stamp_filter *filter, int64_t stamp_ns, uint32_t clock_ns)
{
    if (filter->samples == 0 || stamp_ns - filter->stamp_ns > LONGEST_GAP_NS) {
        *filter = (struct stamp_filter){
            .stamp_ns = stamp_ns, .clock_ns = clock_ns, .block_start_ns = stamp_ns};
    }
    add_sample(filter, stamp_ns, clock_ns);
    if (filter->above_ns < -CERTAIN_STEP_NS) {
        filter->fitted_blocks = 0;
    }
    if (filter->fitted_blocks == 0 && filter->above_ns < 0) {
        move_line(filter, filter->above_ns, false);
    }
    if (filter->block_samples >= FEWEST_BLOCK_SAMPLES &&
        stamp_ns - filter->block_start_ns >= SHORTEST_BLOCK_NS) {
        end_block(filter);
    }
    return filter->samples > UNFILTERED_SAMPLES ? llround(filter->above_ns + filter->to_smooth_ns)
                                                : 0;
}
