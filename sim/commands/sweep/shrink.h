/* Makes a failing sequence of faults as small as it can be and still fail. */
#pragma once

#include "sim/commands/sweep/fault_sequence.h"

/* Fewer faults first, then simpler ones: default keys, fewer hits, shorter times. It ends when
 * no single such change leaves a sequence for which `still_fails` is true. */
void fault_sequence_shrink(struct fault_sequence *sequence,
                           bool (*still_fails)(void *context,
                                               const struct fault_sequence *candidate),
                           void *context);
