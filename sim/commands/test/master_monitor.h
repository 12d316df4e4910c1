/* Keeps what a verdict needs to know beside the steps: what the master sent, and its exit. */
#pragma once

#include "sim/engine/master_traffic.h"
#include "sim/process/child.h"

struct master_monitor {
    struct plugin plugin;
    struct child *master;
    struct observer observer;
    struct master_traffic traffic;
    uint64_t counted_overflows;
};

/* Call after scenario_run_attach: then an exit is seen before the last step stops the engine. The
 * engine frees it. NULL on failure. */
struct master_monitor *monitor_attach(struct engine *engine, struct child *master,
                                      struct problem *problem);

/* Whether the master's process has exited, and has left nothing behind that sends on this bus. */
bool monitor_master_is_gone(const struct master_monitor *monitor, enum bus_kind bus);
