#include "sim/formats/trace_wrap.h"

#include <math.h>

/* An axis may overshoot its modulo a little before it wraps. */
#define LONGEST_STEP 1.05L

/* Noise at rest has the shape of wraps too. */
#define SHORTEST_WRAP_REV 0.05L

static bool runs_against(long double step, long double neighbour)
{
    return neighbour == 0 || (step * neighbour < 0 && fabsl(step) > 1.5L * fabsl(neighbour));
}

/* A long step against the motion around it; or one of nearly a turn, as of an axis that rests at
 * its wrap. */
static bool is_jump(long double before, long double step, long double after)
{
    return ((before != 0 || after != 0) && runs_against(step, before) &&
            runs_against(step, after)) ||
           (fabsl(step) > 0.98L && fabsl(step) < 1 - 1e-9L);
}

static struct wrap_step largest_jump(const struct trace_wrap *wrap, long double next_step)
{
    return fabsl(wrap->last.size) > fabsl(wrap->largest_jump.size) &&
                   is_jump(wrap->before.size, wrap->last.size, next_step)
               ? wrap->last
               : wrap->largest_jump;
}

static bool unwrap(struct trace_wrap *wrap, long double *step, struct problem *problem)
{
    const long double part = *step / wrap->modulo;

    if (fabsl(part) > LONGEST_STEP) {
        return fail_usage(problem,
                          "the position changes by %.6Lg deg, which is more than 'modulo'; check "
                          "that and 'scale'",
                          *step * 360);
    }
    if (fabsl(fabsl(part) - 0.5L) < 1e-12L) {
        return fail_usage(problem, "the position changes by half of 'modulo', which may be "
                                   "forwards or backwards; record more rows, or remove 'modulo'");
    }
    wrap->laps -= roundl(part);
    *step -= roundl(part) * wrap->modulo;
    return true;
}

bool trace_wrap_add(struct trace_wrap *wrap, long double *position, long line,
                    struct problem *problem)
{
    long double step = wrap->has_begun ? *position - wrap->written : 0;

    if (wrap->modulo != 0 && !unwrap(wrap, &step, problem)) {
        return false;
    }
    wrap->written = *position;
    *position += wrap->laps * wrap->modulo;
    wrap->lowest = wrap->has_begun ? fminl(wrap->lowest, *position) : *position;
    wrap->highest = wrap->has_begun ? fmaxl(wrap->highest, *position) : *position;
    wrap->has_begun = true;
    if (step != 0) {
        wrap->largest_jump = largest_jump(wrap, step);
        wrap->before = wrap->last;
        wrap->last = (struct wrap_step){step, line};
    }
    return true;
}

struct wrap_step trace_wrap_suspect(const struct trace_wrap *wrap)
{
    const struct wrap_step jump = largest_jump(wrap, 0);

    return fabsl(jump.size) >= fmaxl(SHORTEST_WRAP_REV, 0.6L * (wrap->highest - wrap->lowest))
               ? jump
               : (struct wrap_step){0};
}
