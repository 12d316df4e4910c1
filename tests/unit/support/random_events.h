/* What a user or a master may do to a device, chosen by dice. */
#pragma once

#include "sim/bench/bench.h"
#include "tests/unit/support/random_numbers.h"

/* One thing that a step could do: a fault of any kind with any values that it takes, the end of
 * the faults, the power, the surroundings or the motion. The bench has got to now_ns. */
void mishap_strike(struct bench *bench, struct dice *dice, int64_t now_ns);

/* Mostly one that can be written. */
const struct od_row *mishap_row(const struct device *device, struct dice *dice);

/* Mostly one that means something there: a limit, a command word, a mapping, a signature. */
uint64_t mishap_value(const struct device *device, const struct od_row *row, struct dice *dice);
