#include "sim/commands/test/bench_trouble.h"

#include <errno.h>
#include <inttypes.h>

#include "sim/util/text/json_text.h"
#include "sim/util/text/phrase.h"

#define DEFAULT_BUDGET_NS (100 * NS_PER_MS)
#define NOTABLE_LATENESS_NS (2 * NS_PER_MS)

/* A stall that ended longer before a failure has not caused it. */
#define REACTION_TO_STALL_NS NS_PER_S

/* From closing its port until a master has exited. */
#define ORDERLY_EXIT_NS (500 * NS_PER_MS)

static bool is_link_trouble(enum trouble_kind kind, const struct trouble_period *trouble)
{
    return kind == TROUBLE_CARRIER || kind == TROUBLE_NO_ACKNOWLEDGE ||
           (kind == TROUBLE_SEND && trouble->error == ENETDOWN);
}

/* A master may take its interface down and up before its first frame. But if that took most of the
 * time until a failure, the master had no fair chance. */
static bool is_during_start_up(const struct received_frames *presence,
                               const struct trouble_period *trouble, int64_t failed_ns)
{
    return !trouble->lasts && (presence->frames == 0 || trouble->latest_ns <= presence->first_ns) &&
           trouble->latest_ns - trouble->first_ns <= failed_ns / 2;
}

/* The return of a link matters only if it took most of the time until a failure. */
static bool left_time_to_react(const struct trouble_period *trouble, int64_t failed_ns)
{
    return failed_ns - trouble->until_ns > trouble->until_ns - trouble->first_ns;
}

/* A master that exits with a failure after the trouble may have done so because of it. */
static bool is_after_exit(const struct master_monitor *monitor, enum bus_kind bus,
                          enum trouble_kind kind, const struct trouble_period *trouble)
{
    const struct child *master = monitor->master;
    const bool may_be_closing = master->status == 0 && is_link_trouble(kind, trouble) &&
                                monitor->traffic.buses[bus].frames > 0;

    return monitor_master_is_gone(monitor, bus) &&
           master->exit_ns <= trouble->first_ns + (may_be_closing ? ORDERLY_EXIT_NS : 0);
}

static json_t *describe_trouble(enum bus_kind bus, enum trouble_kind kind,
                                const struct trouble_period *trouble)
{
    const char *name = bus == BUS_ETHERCAT ? "EtherCAT" : "CAN";
    const char *frames = trouble->count == 1 ? "frame" : "frames";

    switch (kind) {
    case TROUBLE_CARRIER:
        return json_text(bus == BUS_ETHERCAT ? "the EtherCAT interface had no carrier"
                                             : "the CAN interface was down");
    case TROUBLE_CARRIER_BEHIND:
        return json_text("the EtherCAT interface behind the last encoder had no carrier");
    case TROUBLE_SLOW_CARRIER:
        return json_text("the EtherCAT link came back too slowly (allow the master more time, or "
                         "use --link-loss reflect)");
    case TROUBLE_KERNEL_DROP:
        return json_printf("the kernel dropped %" PRIu64 " %s on %s that encsim had not fetched",
                           trouble->count, frames, name);
    case TROUBLE_BUS_OFF:
        return json_text("the CAN adapter went bus-off");
    case TROUBLE_NO_ACKNOWLEDGE:
        return json_text("no other node acknowledged the frames on the CAN wire (a master on the "
                         "same adapter cannot, and receives nothing; give it a second adapter or "
                         "use vcan, or else check the cable and the bit rate)");
    case TROUBLE_SEND:
        return json_printf("encsim could not send on %s (%s)", name, strerror(trouble->error));
    case TROUBLE_OVERRUN:
        return json_text("the CAN adapter dropped frames in an overrun");
    case TROUBLE_CLIENT_BUFFER:
        return json_printf("encsim dropped %" PRIu64 " CAN %s that its client had not read",
                           trouble->count, frames);
    default:
        return json_printf("encsim dropped %" PRIu64 " delayed EtherCAT %s, as only %d can wait",
                           trouble->count, frames, MAX_HELD_FRAMES);
    }
}

static const struct trouble_period *first_relevant(const struct master_monitor *monitor,
                                                   enum bus_kind bus, enum trouble_kind kind,
                                                   int64_t failed_ns)
{
    const struct trouble_periods *episodes = &monitor->plugin.engine->troubles.of[bus][kind];

    for (size_t i = 0; i < episodes->count; i++) {
        const struct trouble_period *trouble = &episodes->list[i];
        /* Dropped frames are counted some time after they were dropped. */
        const bool is_after_failure = trouble->first_ns > failed_ns &&
                                      kind != TROUBLE_KERNEL_DROP && kind != TROUBLE_CLIENT_BUFFER;

        if (!is_after_failure && !is_after_exit(monitor, bus, kind, trouble) &&
            !(kind == TROUBLE_SLOW_CARRIER && left_time_to_react(trouble, failed_ns)) &&
            !(is_link_trouble(kind, trouble) &&
              is_during_start_up(&monitor->traffic.buses[bus], trouble, failed_ns))) {
            return trouble;
        }
    }
    return NULL;
}

/* The kinds are in the order of cause and effect: without a carrier, a send fails too. */
json_t *bench_trouble_find(const struct master_monitor *monitor, int64_t failed_ns)
{
    for (enum trouble_kind kind = 0; kind < TROUBLE_KINDS; kind++) {
        for (enum bus_kind bus = BUS_ETHERCAT; bus <= BUS_CANOPEN; bus++) {
            const struct trouble_period *trouble = first_relevant(monitor, bus, kind, failed_ns);

            if (trouble) {
                json_t *what = describe_trouble(bus, kind, trouble);
                json_t *cause = json_printf(
                    trouble->until_ns - trouble->first_ns >= NS_PER_MS
                        ? "trouble of the bench, so the master is not judged: %s, between %.3f s "
                          "and %.3f s"
                        : "trouble of the bench, so the master is not judged: %s, at %.3f s",
                    json_string_value(what), ns_to_s(trouble->first_ns),
                    ns_to_s(trouble->until_ns));

                json_decref(what);
                return cause;
            }
        }
    }
    return NULL;
}

static json_t *find_missed_cycles(const struct master_monitor *monitor, int64_t failed_ns)
{
    /* A safeguard cycle time is commonly less than two refresh times. */
    static const struct {
        const char *name;
        int64_t fatal_count;
    } cycles[] = {[CYCLE_ETHERCAT] = {"the master's cycle", 3},
                  [CYCLE_SYNC] = {"the master's SYNC period", 3},
                  [CYCLE_PDO] = {"the PDO period", 3},
                  [CYCLE_SRDO] = {"the SRDO period", 1}};
    const struct stall stall =
        lateness_longest_stall(monitor->plugin.engine, failed_ns - REACTION_TO_STALL_NS, failed_ns);

    for (enum cycle_kind kind = 0; kind < CYCLE_KINDS; kind++) {
        const int64_t cycle_ns = traffic_cycle_ns(&monitor->traffic, kind);

        if (cycle_ns > 0 && stall.length_ns >= cycles[kind].fatal_count * cycle_ns) {
            return json_printf(
                "the host was too slow to judge the master: encsim stalled for %s at "
                "%.6f s, shortly before a failure at %.6f s, and %s is %s; see "
                "'encsim doctor', or give --budget",
                format_time(stall.length_ns).text, ns_to_s(stall.at_ns), ns_to_s(failed_ns),
                cycles[kind].name, format_time(cycle_ns).text);
        }
    }
    return NULL;
}

json_t *bench_trouble_find_lateness(const struct master_monitor *monitor, int64_t budget_ns,
                                    int64_t failed_ns)
{
    const struct worst_lateness worst = lateness_worst(monitor->plugin.engine);
    const int64_t limit_ns = budget_ns ? budget_ns : DEFAULT_BUDGET_NS;

    if (worst.late_ns > limit_ns) {
        return json_printf("the host was too slow to judge the master: %s was %s late at %.6f s, "
                           "and the timing budget is %s; see 'encsim doctor'",
                           worst.what, format_time(worst.late_ns).text, ns_to_s(worst.at_ns),
                           format_time(limit_ns).text);
    }
    return budget_ns == 0 && failed_ns != TIME_NEVER ? find_missed_cycles(monitor, failed_ns)
                                                     : NULL;
}

json_t *bench_trouble_note_lateness(const struct engine *engine)
{
    const struct worst_lateness worst = lateness_worst(engine);

    return worst.late_ns > NOTABLE_LATENESS_NS
               ? json_printf("%s was %s late at %.6f s; if that is too much for the master, say so "
                             "with --budget",
                             worst.what, format_time(worst.late_ns).text, ns_to_s(worst.at_ns))
               : NULL;
}
