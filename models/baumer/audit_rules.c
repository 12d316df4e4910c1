/* The audit rules that both Baumer families share. */
#include "models/baumer/baumer.h"

void baumer_check_setup(const struct device *device, const struct finding_sink *sink)
{
    const struct baumer *baumer = (const struct baumer *)device;
    const struct scaling scaling = baumer_scaling(baumer);

    if (!baumer_gear_fits(baumer, &baumer->gear)) {
        report_finding(sink, (struct finding_details){
                                 FINDING_GEAR_OUT_OF_RANGE,
                                 {OD_ADDRESS(0x2001, 2), OD_ADDRESS(0x2001, 3), OBJECT(0x6002)},
                                 {baumer->gear.numerator, baumer->gear.denominator,
                                  (int64_t)range_of(baumer->total_range)}});
    }
    /* A multiturn encoder is endless. */
    if (scaling.physical_range != 0) {
        check_range_divides(scaling.multiplier, 1, scaling.range, sink);
    }
}

double baumer_rate_per_turn(const struct baumer *baumer, const struct baumer_rate *rate,
                            double position_units)
{
    const double raw_units = (double)(UINT64_C(1) << baumer->family->raw_bits);

    return (rate->source == BAUMER_SOURCE_RAW ? raw_units : position_units) * rate->multiplier /
           rate->divider;
}

struct speed_range baumer_speed_range(const struct baumer *baumer)
{
    const struct scaling scaling = baumer_scaling(baumer);
    const double steps = (double)(UINT64_C(1) << baumer->device.config.st_bits);
    const double units = steps * (double)scaling.multiplier / (double)scaling.divider;

    return (struct speed_range){OD_ADDRESS(0x6030, 1), OD_ADDRESS(0x6031, 4),
                                baumer_rate_per_turn(baumer, &baumer->speed_setup, units),
                                INT16_MAX};
}
