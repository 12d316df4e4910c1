#include "sim/builtin_master/plausibility.h"

#include <math.h>

#define ANCHOR_SPACING_NS (10 * NS_PER_MS)

/* With more doubt than this, a singleturn position could be anywhere. */
#define MOST_DOUBT 0.25

static double shorter_way(const struct plausibility *track, double turns, double range)
{
    return track->limits->ignores_wraparound ? turns : turns - range * rint(turns / range);
}

static double expected_at(const struct plausibility *track, int64_t time_ns)
{
    return track->anchor + track->speed_per_s * ns_to_s(time_ns - track->anchor_ns);
}

/* Of one sample. */
static double own_doubt(const struct plausibility *track)
{
    return track->limits->tolerance + 2 * fabs(track->turns_per_unit) +
           fabs(track->speed_per_s) * ns_to_s(track->jitter_ns);
}

/* Of expected_at: the anchors' errors grow along the line through them, and the shaft may have
 * sped up or slowed down. */
static double doubt_at(const struct plausibility *track, int64_t time_ns)
{
    const double ahead_s = fabs(ns_to_s(time_ns - track->anchor_ns));
    const double span_s = ns_to_s(track->anchor_ns - track->older_ns);

    return own_doubt(track) * (1 + ahead_s / span_s) +
           track->limits->acceleration_per_s2 / 2 * ahead_s * (ahead_s + span_s);
}

static bool foresees(const struct plausibility *track, int64_t time_ns)
{
    return track->anchor_count == 2 && doubt_at(track, time_ns) < MOST_DOUBT;
}

static void move_anchor(struct plausibility *track, double position, double way, int64_t time_ns)
{
    if (track->anchor_count > 0) {
        track->speed_per_s = way / ns_to_s(time_ns - track->anchor_ns);
    }
    track->anchor_count += track->anchor_count < 2;
    track->older_ns = track->anchor_ns;
    track->anchor_ns = time_ns;
    track->anchor = position;
}

enum plausibility_result plausibility_check(struct plausibility *track, uint32_t value,
                                            int64_t sampled_ns, double *leap)
{
    const double position = value * track->turns_per_unit;
    const bool stands = track->has_value && value == track->value;
    bool leaps = false;

    track->has_value = true;
    track->value = value;
    track->value_ns = sampled_ns;
    track->frozen &= stands;
    if (track->frozen || track->turns_per_unit == 0) {
        return track->frozen ? POSITION_FROZEN : POSITION_PLAUSIBLE;
    }
    *leap = shorter_way(track, position - expected_at(track, sampled_ns), track->range);
    if (track->anchor_count == 2) {
        const double doubt = doubt_at(track, sampled_ns);

        leaps = doubt < MOST_DOUBT && fabs(*leap) > doubt;
        if (leaps || doubt >= MOST_DOUBT) {
            track->anchor_count = 0; /* the speed stays, as the best guess at whole ranges */
        }
    }
    if (leaps) {
        track->frozen = stands;
        return stands ? POSITION_FROZEN : POSITION_JUMPS;
    }
    if (track->anchor_count == 0 || sampled_ns - track->anchor_ns >= ANCHOR_SPACING_NS) {
        move_anchor(track, position, expected_at(track, sampled_ns) + *leap - track->anchor,
                    sampled_ns);
    }
    return POSITION_PLAUSIBLE;
}

bool plausibility_differs(struct plausibility *track, const struct plausibility *partner,
                          double *by)
{
    if (track->anchor_count < 2 || !foresees(partner, track->value_ns)) {
        return false;
    }

    const double difference =
        track->value * track->turns_per_unit - expected_at(partner, track->value_ns);
    const double doubt = own_doubt(track) + doubt_at(partner, track->value_ns);

    if (!track->has_offset) {
        track->has_offset = true;
        track->offset = difference;
        track->offset_doubt = doubt;
    }
    *by = shorter_way(track, difference - track->offset, fmin(track->range, partner->range));
    return fabs(*by) > doubt + track->offset_doubt;
}
