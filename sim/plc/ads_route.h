/* Adds an ADS route from a PLC to this host. The route stays on the PLC. */
#pragma once

#include "sim/plc/url.h"

/* Blocks for up to the URL's timeout. Gives the NetIds of both ends. */
bool ads_route_add(const struct plc_url *url, struct net_id *local, struct net_id *plc,
                   struct problem *problem);
