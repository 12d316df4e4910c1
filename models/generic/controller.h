/* The slave controller of a generic slave, and the layout that goes into its SII. */
#pragma once

#include "models/generic/generic_slave.h"

/* Returns false, with an error in the dictionary, if no controller fits the description. */
bool generic_controller_build(struct generic_slave *slave);
