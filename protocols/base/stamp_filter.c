#include "protocols/base/stamp_filter.h"

#include <math.h>

#define SHORTEST_BLOCK_NS (32 * NS_PER_MS)
#define LONGEST_GAP_NS (500 * NS_PER_MS)

/* A host's shortest delay changes by less than this with its load. */
#define SMALLEST_STEP_NS 25e3

/* No luck makes a stamp this early, so it needs no second block to confirm it. */
#define CERTAIN_STEP_NS 200e3

#define MAX_RATE 0.02

enum {
    FEWEST_BLOCK_SAMPLES = 16,
    UNFILTERED_SAMPLES = 8, /* so few may be single writes, and not a running clock */
    SMOOTHING_SAMPLES = 32,
    BLOCKS_FOR_A_LINE = 2,
    MAX_FITTED_BLOCKS = 24
};

static void move_line(struct stamp_filter *filter, double by_ns)
{
    filter->above_ns -= by_ns;
    filter->block_lowest_ns -= by_ns;
}

/* The gains are those of a least-squares line through the latest blocks. */
static void fit_block(struct stamp_filter *filter, double block_ns)
{
    filter->fitted_blocks += filter->fitted_blocks < MAX_FITTED_BLOCKS;

    const double n = filter->fitted_blocks;
    const double lowest_ns = filter->block_lowest_ns;
    const double correction_ns = lowest_ns * 2 * (2 * n - 1) / (n * (n + 1));

    if (n >= BLOCKS_FOR_A_LINE) {
        filter->rate =
            clamp_magnitude(filter->rate + lowest_ns / block_ns * 6 / (n * (n + 1)), MAX_RATE);
    }
    move_line(filter, correction_ns);
    filter->to_smooth_ns += fabs(correction_ns) < SMALLEST_STEP_NS ? correction_ns : 0;
}

/* One block far from the line can be a stall of the host. Two are a step of the clock. */
static void end_block(struct stamp_filter *filter)
{
    const int sign = (filter->block_lowest_ns > SMALLEST_STEP_NS) -
                     (filter->block_lowest_ns < -SMALLEST_STEP_NS);

    if (sign != 0 && sign == filter->step_sign) {
        filter->fitted_blocks = 0;
    }
    if (sign == 0 || filter->fitted_blocks < BLOCKS_FOR_A_LINE) {
        fit_block(filter, (double)(filter->stamp_ns - filter->block_start_ns));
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
    const double share = (double)max_i64(elapsed_ns, 0) / SHORTEST_BLOCK_NS;

    filter->above_ns += gained_ns - filter->rate * (double)(elapsed_ns - gained_ns);
    filter->to_smooth_ns *= 1 - fmin(share, 1.0 / SMOOTHING_SAMPLES);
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
        move_line(filter, filter->above_ns);
    }
    if (filter->block_samples >= FEWEST_BLOCK_SAMPLES &&
        stamp_ns - filter->block_start_ns >= SHORTEST_BLOCK_NS) {
        end_block(filter);
    }
    return filter->samples > UNFILTERED_SAMPLES ? llround(filter->above_ns + filter->to_smooth_ns)
                                                : 0;
}
