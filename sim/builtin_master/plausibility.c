#include "sim/builtin_master/plausibility.h"

#include <math.h>

#define ANCHOR_SPACING_NS (10 * NS_PER_MS)

/* With more uncertainty than this, a singleturn position could be anywhere. */
#define MAX_UNCERTAINTY 0.25

static double wrap_difference(const struct plausibility *track, double turns, double range)
{
    return track->limits->ignores_wraparound ? turns : turns - range * rint(turns / range);
}

static double expected_at(const struct plausibility *track, int64_t time_ns)
{
    return track->anchor + track->speed_per_s * ns_to_s(time_ns - track->anchor_ns);
}

/* Of one sample. */
static double sample_uncertainty(const struct plausibility *track)
{
    return track->limits->tolerance + 2 * fabs(track->turns_per_unit) +
           fabs(track->speed_per_s) * ns_to_s(track->jitter_ns);
}

/* Of expected_at: the anchors' errors grow along the line through them, and the shaft may have
 * sped up or slowed down. */
static inline double uncertainty_at(const struct plausibility *track, int64_t time_ns)
{
    const double ahead_s = fabs(ns_to_s(time_ns - track->anchor_ns));
    const double span_s = ns_to_s(track->anchor_ns - track->older_ns);

    return sample_uncertainty(track) * (1 + ahead_s / span_s) +
           track->limits->acceleration_per_s2 / 2 * ahead_s * (ahead_s + span_s);
}

static void move_anchor(struct plausibility *track, double position, double travel, int64_t time_ns)
{
    if (track->anchor_count > 0) {
        track->speed_per_s = travel / ns_to_s(time_ns - track->anchor_ns);
    }
    track->anchor_count += track->anchor_count < 2;
    track->older_ns = track->anchor_ns;
    track->anchor_ns = time_ns;
    track->anchor = position;
}

enum plausibility_result plausibility_check(struct plausibility *track, uint32_t value,
                                            int64_t sampled_ns, double *jump)
{
    const double position = value * track->turns_per_unit;
    const bool is_unchanged = track->has_value && value == track->value;
    bool jumps = false;

    track->has_value = true;
    track->value = value;
    track->value_ns = sampled_ns;
    track->frozen &= is_unchanged;
    if (track->frozen || track->turns_per_unit == 0) {
        return track->frozen ? POSITION_FROZEN : POSITION_PLAUSIBLE;
    }
    *jump = wrap_difference(track, position - expected_at(track, sampled_ns), track->range);
    if (track->anchor_count == 2) {
        const double uncertainty = uncertainty_at(track, sampled_ns);

        jumps = uncertainty < MAX_UNCERTAINTY && fabs(*jump) > uncertainty;
        if (jumps || uncertainty >= MAX_UNCERTAINTY) {
            track->anchor_count = 0; /* the speed stays, as the best guess at whole ranges */
        }
    }
    if (jumps) {
        track->frozen = is_unchanged;
        return is_unchanged ? POSITION_FROZEN : POSITION_JUMPS;
    }
    if (track->anchor_count == 0 || sampled_ns - track->anchor_ns >= ANCHOR_SPACING_NS) {
        move_anchor(track, position, expected_at(track, sampled_ns) + *jump - track->anchor,
                    sampled_ns);
    }
    return POSITION_PLAUSIBLE;
}

bool plausibility_differs(struct plausibility *track, const struct plausibility *partner,
                          double *by)
{
    if (track->anchor_count < 2 || partner->anchor_count < 2) {
        return false;
    }

    const double partner_uncertainty = uncertainty_at(partner, track->value_ns);

    if (!(partner_uncertainty < MAX_UNCERTAINTY)) {
        return false;
    }

    const double difference =
        track->value * track->turns_per_unit - expected_at(partner, track->value_ns);
    const double uncertainty = sample_uncertainty(track) + partner_uncertainty;

    if (!track->has_offset) {
        track->has_offset = true;
        track->offset = difference;
        track->offset_uncertainty = uncertainty;
    }
    *by = wrap_difference(track, difference - track->offset, fmin(track->range, partner->range));
    return fabs(*by) > uncertainty + track->offset_uncertainty;
}
