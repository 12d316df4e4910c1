/* The dictionary of a generic slave, and its start-up list. */
#pragma once

#include "models/generic/generic_slave.h"

/* Call once the layout is complete. An error is left in the dictionary. */
void generic_dictionary_build(struct generic_slave *slave);

/* Accepts a download that is in the start-up list, and keeps its value where that is possible. */
bool generic_dictionary_accept(void *owner, const struct ec_download *download);
