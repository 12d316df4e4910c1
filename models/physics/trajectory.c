#include "models/physics/trajectory.h"

double cubic_value(const struct cubic *cubic, double part)
{
    const double rest = 1 - part;

    return cubic->rise * part * part * (3 - 2 * part) +
           cubic->span * part * rest * (cubic->first_slope * rest - cubic->last_slope * part);
}

double cubic_slope(const struct cubic *cubic, double part)
{
    const double rest = 1 - part;

    return 6 * part * rest * cubic->rise / cubic->span +
           cubic->first_slope * rest * (1 - 3 * part) + cubic->last_slope * part * (3 * part - 2);
}

static struct knot *knot_of(struct trajectory *trajectory, int64_t number)
{
    return &trajectory->knots[number % TRAJECTORY_KNOTS];
}

void trajectory_extend(struct trajectory *trajectory, int64_t time_ns)
{
    for (; trajectory->last * GRID_NS < time_ns; trajectory->last++) {
        *knot_of(trajectory, trajectory->last + 1) = trajectory->step(
            trajectory->owner, trajectory->last + 1, knot_of(trajectory, trajectory->last));
    }
}

const struct knot *trajectory_resume_at(struct trajectory *trajectory, int64_t time_ns)
{
    trajectory->last = time_ns / GRID_NS;
    return knot_of(trajectory, trajectory->last);
}

/* A time on the grid belongs to the interval that it ends, so that no later knot is needed. */
static const struct knot *interval_at(struct trajectory *trajectory, int64_t time_ns,
                                      struct cubic *cubic, double *part)
{
    const int64_t number = max_i64(grid_ceiling_ns(time_ns) / GRID_NS, 1);

    trajectory_extend(trajectory, number * GRID_NS);

    const struct knot *start = knot_of(trajectory, number - 1);
    const struct knot *end = knot_of(trajectory, number);

    *cubic = (struct cubic){angle_to_turns(end->value - start->value), GRID_S, end->first_speed,
                            end->last_speed};
    *part = (double)(time_ns - (number - 1) * GRID_NS) / GRID_NS;
    return end;
}

angle trajectory_value(struct trajectory *trajectory, int64_t time_ns)
{
    struct cubic cubic;
    double part = 0;
    const struct knot *end = interval_at(trajectory, time_ns, &cubic, &part);

    return end->value + angle_from_turns(cubic_value(&cubic, part) - cubic.rise);
}

double trajectory_speed(struct trajectory *trajectory, int64_t time_ns)
{
    struct cubic cubic;
    double part = 0;

    interval_at(trajectory, time_ns, &cubic, &part);
    return cubic_slope(&cubic, part);
}
