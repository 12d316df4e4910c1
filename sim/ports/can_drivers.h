/* What Linux's CAN drivers can do, as read in their source (Linux 6.1). */
#pragma once

#include "sim/ports/netlink.h"

/* Whether the driver is known to take a restart request and a restart-ms. For a driver that does
 * not, a kernel without commit c1f3f9797c1f calls a null pointer. */
bool can_driver_can_restart(const struct link *link);

/* Whether the driver loops back each frame once it has been sent. In one-shot mode a frame that
 * fails is given up, and gets no echo. */
bool can_driver_confirms_frames(const struct link *link);
