/* Conditions on the master's cycle. */
#include <math.h>

#include "sim/scenario/condition/condition_reader.h"

/* On a late host, frames may be waiting in the socket. So a pause that has not ended counts only
 * after this margin. */
#define CLEAR_PAUSE_NS (100 * NS_PER_MS)

#define CYCLES_OF_A_PAUSE 10
#define LONGEST_CYCLE_NS NS_PER_S

int64_t cycle_history_latest_ns(const struct cycle_history *history)
{
    return history->count > 0
               ? history->times_ns[(history->count - 1) % COUNT_OF(history->times_ns)]
               : 0;
}

void cycle_history_add(struct cycle_history *history, int64_t time_ns)
{
    history->times_ns[history->count++ % COUNT_OF(history->times_ns)] = time_ns;
}

/* Number 0 is the latest. */
static int64_t interval_ns(const struct cycle_history *history, size_t number)
{
    return history->times_ns[(history->count - number - 1) % COUNT_OF(history->times_ns)] -
           history->times_ns[(history->count - number - 2) % COUNT_OF(history->times_ns)];
}

/* Unlike the mean, it is not moved by one pause or one retry. */
static int64_t median_cycle_ns(const struct cycle_history *history)
{
    const size_t count = history->count > 0 ? min_size(history->count - 1, CYCLES_MEASURED) : 0;
    int64_t sorted[CYCLES_MEASURED] = {0};

    for (size_t i = 0; i < count; i++) {
        const int64_t cycle_ns = interval_ns(history, i);
        size_t place = i;

        for (; place > 0 && sorted[place - 1] > cycle_ns; place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = cycle_ns;
    }
    return sorted[count / 2];
}

static void read_cycle(const struct condition_reader *in)
{
    static const struct physical_key key = {"tolerance", DIMENSION_RATIO, "%", 0, 100, 0, NULL};
    struct condition *condition = in->condition;
    double tolerance = 0.1;

    take_time(in->fields, in->field->key, &condition->time_ns);
    if (condition->type == &cycle_condition) {
        take_physical(in->fields, &key, &tolerance);
    }
    condition->tolerance_ns = llround((double)condition->time_ns * tolerance);
    condition->bus = concerns_bus(in, BUS_ETHERCAT) ? BUS_ETHERCAT : BUS_CANOPEN;
    if (!in->lookup->has_bus[BUS_ETHERCAT] || !in->lookup->has_bus[BUS_CANOPEN]) {
        warn_of_unused_device(in);
    }
    if (concerns_bus(in, BUS_ETHERCAT) == concerns_bus(in, BUS_CANOPEN)) {
        fields_fail(in->fields, in->field, "name a 'device' on the bus whose cycle you mean");
    }
}

static bool cycle_fits(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct condition *condition = &watch->condition;
    const struct cycle_history *history = &watcher->cycle_histories[condition->bus];

    watch->seen = median_cycle_ns(history);
    watch->has_seen = history->count > CYCLES_MEASURED &&
                      now_ns - cycle_history_latest_ns(history) < 2 * watch->seen + CLEAR_PAUSE_NS;
    return watch->has_seen && watch->seen >= condition->time_ns - condition->tolerance_ns &&
           watch->seen <= condition->time_ns + condition->tolerance_ns;
}

static void explain_cycle(const struct watch *watch, FILE *out)
{
    fprintf(out, watch->has_seen ? "the cycle was %s" : "the master ran no cycle",
            format_time(watch->seen).text);
}

const struct condition_type cycle_condition = CONDITION_ROW(
    "cycle", "time", "The master's cycle time.",
    CONDITION_NORMAL_OPERATION | CONDITION_START_UNKNOWN, .more_keys = "tolerance:quantity",
    .read = read_cycle, .clause = "the master's cycle is {time}, give or take {tolerance}",
    .explain = explain_cycle, .holds = cycle_fits);

static void poll_gap(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const int64_t last_ns =
        cycle_history_latest_ns(&watcher->cycle_histories[watch->condition.bus]);
    const int64_t too_long_ns = max_i64(last_ns, watch->began_ns) + watch->condition.time_ns;

    if (now_ns > too_long_ns + (now_ns < watch->deadline_ns ? CLEAR_PAUSE_NS : 0)) {
        watch->has_seen = true;
        watch->seen = now_ns - last_ns;
        watch_meet(watcher, watch, too_long_ns);
    }
}

static void explain_gap(const struct watch *watch, FILE *out)
{
    if (watch->has_seen) {
        fprintf(out, "the longest pause was %s", format_time(watch->seen).text);
    }
}

const struct condition_type gap_condition = CONDITION_ROW(
    "gap", "time", "The master's cycle pauses for longer than this.",
    CONDITION_NORMAL_OPERATION | CONDITION_FROM_FRAMES | CONDITION_MOMENTARY | CONDITION_NEEDS_TIME,
    .read = read_cycle, .clause = "the master's cycle pauses for more than {time}",
    .explain = explain_gap, .poll = poll_gap);

static void read_cycling(const struct condition_reader *in)
{
    need_bus(in, BUS_ETHERCAT, true);
    take_negation(in);
}

/* Three reads in a row make a cycle; a master's single read before OP does not. */
static bool is_cycling(const struct cycle_history *reads, int64_t now_ns)
{
    const int64_t longest_pause_ns =
        CYCLES_OF_A_PAUSE * min_i64(median_cycle_ns(reads), LONGEST_CYCLE_NS) + CLEAR_PAUSE_NS;

    return reads->count >= 3 && now_ns - cycle_history_latest_ns(reads) <= longest_pause_ns &&
           interval_ns(reads, 0) <= longest_pause_ns && interval_ns(reads, 1) <= longest_pause_ns;
}

/* Reads from before the step do not show that the master still runs, if there is time for more. */
static bool cycling_fits(struct watcher *watcher, struct watch *watch, size_t device,
                         int64_t now_ns)
{
    const struct cycle_history *reads =
        &watcher->input_reads[watcher->bench->devices[device]->slave->place];
    const bool needs_new_read = !watch_seeks_false(watch) && watch->deadline_ns > watch->began_ns;
    const bool cycling = is_cycling(reads, now_ns) &&
                         (!needs_new_read || cycle_history_latest_ns(reads) > watch->began_ns);

    watch->has_seen = reads->count > 0;
    watch->seen = cycling ? -1 : max_i64(now_ns - cycle_history_latest_ns(reads), 0);
    return cycling;
}

/* While the host is late, the frames that wait may still show that there was no pause. */
static void poll_cycling(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct host_clock *host = &watcher->host;
    const int64_t host_ns = host->now_ns ? host->now_ns(host->context) : now_ns;

    if (now_ns < watch->deadline_ns && host_ns > now_ns + CLEAR_PAUSE_NS / 2) {
        watch->poll_ns = host_ns + POLL_PERIOD_NS;
    } else {
        watch_judge_devices(watcher, watch, now_ns);
    }
}

static void explain_cycling(const struct watch *watch, FILE *out)
{
    fprintf(out,
            !watch->has_seen  ? "it never read the process data of %s"
            : watch->seen < 0 ? "it read the process data of %s"
                              : "it did not read %s cyclically; its last read was %s old",
            watch_seen_device_name(watch), format_time(max_i64(watch->seen, 0)).text);
}

const struct condition_type cycling_condition = CONDITION_ROW(
    "cycling", "boolean", "The master reads the process data of this EtherCAT device.",
    CONDITION_NORMAL_OPERATION | CONDITION_FROM_FRAMES | CONDITION_START_UNKNOWN |
        CONDITION_ETHERCAT_ONLY,
    .read = read_cycling, .clause = "the master reads the process data of {device}",
    .explain = explain_cycling, .poll = poll_cycling, .holds_for_device = cycling_fits);
