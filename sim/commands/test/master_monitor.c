#include "sim/commands/test/master_monitor.h"

/* For the last frames of a process to cross a slow wire. */
#define LAST_FRAMES_NS (100 * NS_PER_MS)

/* A stopping bench no longer answers, so an exit of the master is then not a failure. */
static void poll_master(struct plugin *plugin)
{
    if (!atomic_load(&plugin->engine->stopping)) {
        child_poll(((struct master_monitor *)plugin)->master);
    }
}

static void count_overflows(struct plugin *plugin)
{
    struct master_monitor *monitor = (struct master_monitor *)plugin;
    struct engine *engine = plugin->engine;
    const uint64_t overflows = engine->bench->cable.overflows;

    if (overflows > monitor->counted_overflows) {
        trouble_note(&engine->troubles, BUS_ETHERCAT, TROUBLE_DELAY_QUEUE,
                     trouble_at(engine->reached_ns, overflows - monitor->counted_overflows, 0));
        monitor->counted_overflows = overflows;
    }
}

struct master_monitor *monitor_attach(struct engine *engine, struct child *master,
                                      struct problem *problem)
{
    static const struct plugin hooks = {.flush = count_overflows, .service_poll = poll_master};
    struct master_monitor *monitor = engine_add_plugin(engine, sizeof *monitor, &hooks, problem);

    if (monitor) {
        monitor->master = master;
        monitor->observer = (struct observer){
            .ethercat = traffic_on_ethercat, .can = traffic_on_can, .owner = &monitor->traffic};
        bench_add_observer(engine->bench, &monitor->observer);
    }
    return monitor;
}

bool monitor_master_is_gone(const struct master_monitor *monitor, enum bus_kind bus)
{
    const struct child *master = monitor->master;

    return master->exited &&
           monitor->traffic.buses[bus].latest_ns <= master->exit_ns + LAST_FRAMES_NS;
}
