/* The mistakes that both Baumer families are open to. */
#pragma once

#include "models/baumer/baumer.h"
#include "models/device/audit_rules.h"

void baumer_check_setup(const struct device *device, const struct finding_sink *sink);

/* Of 6030h:01. */
struct speed_range baumer_speed_range(const struct baumer *baumer);

/* What a rate reads at one turn a second, if its position has so many units a turn. */
double baumer_rate_per_turn(const struct baumer *baumer, const struct baumer_rate *rate,
                            double position_units);
