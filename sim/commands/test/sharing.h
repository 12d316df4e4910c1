/* What scenarios that run side by side would have to share, and so rules out --jobs. */
#pragma once

#include "sim/setup/options.h"

/* Each worker gets such a port of its own. `port` may be NULL. */
bool is_slcan_port(const char *port);

/* Both pass without --jobs. They take the options as they were parsed. */
bool sharing_check_options(const struct options *options, struct problem *problem);
bool sharing_check_scenario(const struct options *options, const struct scenario *scenario,
                            struct problem *problem);
