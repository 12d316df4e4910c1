/* The conditions that hold or do not hold, and when each is next worth a look. */
#include "sim/watch/watcher.h"

#define LOOK_EVERY_NS NS_PER_MS

/* While the host is late, frames wait unseen; so a pause that is still going on must be clear. */
#define CLEAR_PAUSE_NS (100 * NS_PER_MS)

#define CYCLES_OF_A_PAUSE 10
#define LONGEST_CYCLE_NS NS_PER_S

static void judge(struct watcher *watcher, struct watch *watch, bool holds, int64_t time_ns)
{
    if (holds != watch_seeks_false(watch)) {
        watch_meet(watcher, watch, time_ns);
    }
}

/* `never` and `not` ask that no device fits. */
static bool one_device_suffices(const struct watch *watch)
{
    return watch->manner == MANNER_NEVER || watch->condition.negated;
}

static bool is_in_state(struct watch *watch, size_t number, enum device_state state, bool error)
{
    const struct condition *condition = &watch->condition;

    watch->has_seen = true;
    watch->seen_device = number;
    watch->seen = 2 * (int64_t)state + error;
    return state == condition->subject &&
           (condition->error == ERROR_EITHER || error == (condition->error == ERROR_SHOWN));
}

/* A device reports a change before it shows it, and may leave the state again before any timer. */
static bool fits_state(struct watch *watch, const struct device *device,
                       const struct device *changing, const struct event *event)
{
    if (device != changing) {
        return is_in_state(watch, device->number, device_state_of(device),
                           device_shows_error(device));
    }
    return device->slave ? is_in_state(watch, device->number, state_from_al(event->subject),
                                       event->detail != 0)
                         : is_in_state(watch, device->number, state_from_nmt(event->subject),
                                       device_shows_error(device));
}

/* Without a device, all must be in the state; and with MANNER_NEVER, none. */
void watch_look_at_state(struct watcher *watcher, struct watch *watch,
                         const struct device *changing, const struct event *event)
{
    const struct condition *condition = &watch->condition;
    const bool all = condition->device == ANY_DEVICE;
    const bool one_suffices = one_device_suffices(watch);
    const size_t end = all ? watcher->bench->device_count : condition->device + 1;
    bool holds = !one_suffices;
    int64_t since_ns = watch->since_ns;

    for (size_t i = all ? 0 : condition->device; i < end && holds != one_suffices; i++) {
        const struct device *device = watcher->bench->devices[i];

        if (state_word(condition->subject, device->config.model->bus)) {
            holds = fits_state(watch, device, changing, event);
            since_ns = max_i64(since_ns, watcher->notes[i].state_since_ns);
        }
    }
    judge(watcher, watch, holds,
          watch->looks_back && event->time_ns == watch->began_ns ? min_i64(since_ns, event->time_ns)
                                                                 : event->time_ns);
}

static bool has_reached(const struct watch *watch, angle position)
{
    const struct condition *condition = &watch->condition;

    return watch->from_below ? position >= condition->position - condition->tolerance
                             : position <= condition->position + condition->tolerance;
}

/* The position is a function of time, so the next look can be put on the very instant. */
static void look_at_position(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct shaft *shaft = &watcher->bench->shafts[watch->condition.shaft].shaft;

    watch->seen_position = shaft_angle(shaft, now_ns);
    if (!watch->has_seen) {
        watch->from_below = watch->seen_position < watch->condition.position;
    }
    watch->has_seen = true;
    judge(watcher, watch, has_reached(watch, watch->seen_position), now_ns);
    if (!has_reached(watch, shaft_angle(shaft, watch->look_ns))) {
        return;
    }
    for (int64_t before_ns = now_ns; watch->look_ns - before_ns > 1;) {
        const int64_t middle_ns = before_ns + (watch->look_ns - before_ns) / 2;

        *(has_reached(watch, shaft_angle(shaft, middle_ns)) ? &watch->look_ns : &before_ns) =
            middle_ns;
    }
}

static bool object_fits(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct condition *condition = &watch->condition;
    struct device *device = watcher->bench->devices[condition->device];
    const struct od_row *row =
        od_find(&device->od, condition->subject >> 8, condition->subject & 0xFF);

    watch->has_seen = device_report(device, now_ns).powered && row;
    watch->seen = row ? od_get(&device->od, row) : 0;
    if (watch->has_seen && condition->exact) {
        return number_has_bits(condition->low, (uint64_t)watch->seen, od_size(&device->od, row));
    }
    return watch->has_seen && watch->seen >= condition->low && watch->seen <= condition->high;
}

int64_t beat_latest_ns(const struct beat *beat)
{
    return beat->count > 0 ? beat->times_ns[(beat->count - 1) % COUNT_OF(beat->times_ns)] : 0;
}

void beat_add(struct beat *beat, int64_t time_ns)
{
    beat->times_ns[beat->count++ % COUNT_OF(beat->times_ns)] = time_ns;
}

/* Number 0 is the latest. */
static int64_t interval_ns(const struct beat *beat, size_t number)
{
    return beat->times_ns[(beat->count - number - 1) % COUNT_OF(beat->times_ns)] -
           beat->times_ns[(beat->count - number - 2) % COUNT_OF(beat->times_ns)];
}

/* Unlike the mean, it is not moved by one pause or one retry. */
static int64_t median_cycle_ns(const struct beat *beat)
{
    const size_t count = beat->count > 0 ? min_size(beat->count - 1, CYCLES_MEASURED) : 0;
    int64_t sorted[CYCLES_MEASURED] = {0};

    for (size_t i = 0; i < count; i++) {
        const int64_t cycle_ns = interval_ns(beat, i);
        size_t place = i;

        for (; place > 0 && sorted[place - 1] > cycle_ns; place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = cycle_ns;
    }
    return sorted[count / 2];
}

/* Three reads in a row make a cycle; a master's single read before OP does not. */
static bool is_cycling(const struct beat *reads, int64_t now_ns)
{
    const int64_t longest_pause_ns =
        CYCLES_OF_A_PAUSE * min_i64(median_cycle_ns(reads), LONGEST_CYCLE_NS) + CLEAR_PAUSE_NS;

    return reads->count >= 3 && now_ns - beat_latest_ns(reads) <= longest_pause_ns &&
           interval_ns(reads, 0) <= longest_pause_ns && interval_ns(reads, 1) <= longest_pause_ns;
}

/* Reads from before the step do not show that the master still runs, if there is time for more. */
static bool cycling_fits(struct watcher *watcher, struct watch *watch, size_t device,
                         int64_t now_ns)
{
    const struct beat *reads = &watcher->notes[device].input_reads;
    const bool needs_new_read = !watch_seeks_false(watch) && watch->deadline_ns > watch->began_ns;
    const bool cycling =
        is_cycling(reads, now_ns) && (!needs_new_read || beat_latest_ns(reads) > watch->began_ns);

    watch->has_seen = reads->count > 0;
    watch->seen = cycling ? -1 : max_i64(now_ns - beat_latest_ns(reads), 0);
    return cycling;
}

static bool configuration_fits(struct watcher *watcher, struct watch *watch, size_t number,
                               int64_t now_ns)
{
    const struct device *device = watcher->bench->devices[number];
    const struct configuration *configuration = &watcher->notes[number].setup.configuration;
    const struct object_value *changed = configuration_find_change(configuration, device);

    (void)now_ns;
    watch->has_seen = device->powered && configuration->started;
    watch->seen = device->powered;
    watch->seen_subject = changed ? changed->address : 0;
    if (watch->has_seen && changed) {
        watch->seen = od_number(&device->od, changed->address >> 8, changed->address & 0xFF);
        watch->expected = changed->value;
    }
    return watch->has_seen && !changed;
}

static bool position_is_kept(struct watcher *watcher, struct watch *watch, size_t number,
                             int64_t now_ns)
{
    struct device *device = watcher->bench->devices[number];
    const struct device_setup *setup = &watcher->notes[number].setup;

    watch->has_seen = device->powered && setup->latest.exists;
    watch->seen = device->powered;
    if (watch->has_seen) {
        watch->seen_subject = position_compare(setup, device, watch->condition.tolerance, now_ns,
                                               &watch->seen, &watch->expected);
    }
    return watch->has_seen && watch->seen_subject == POSITION_KEPT;
}

/* Without a device it is about all of them, as a state is. */
static void look_at_devices(struct watcher *watcher, struct watch *watch, int64_t now_ns,
                            bool (*fits)(struct watcher *watcher, struct watch *watch,
                                         size_t device, int64_t now_ns))
{
    const struct condition *condition = &watch->condition;
    const bool all = condition->device == ANY_DEVICE;
    const bool one_suffices = one_device_suffices(watch);
    const size_t end = all ? watcher->bench->device_count : condition->device + 1;
    bool holds = !one_suffices;

    for (size_t i = all ? 0 : condition->device; i < end && holds != one_suffices; i++) {
        if (condition->kind != CONDITION_CYCLING || watcher->bench->devices[i]->slave) {
            watch->seen_device = i;
            holds = fits(watcher, watch, i, now_ns);
        }
    }
    judge(watcher, watch, holds, now_ns);
}

void watch_look_at_cycling(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    look_at_devices(watcher, watch, now_ns, cycling_fits);
}

/* While the host is late, the frames that wait may still show that there was no pause. */
static void look_at_cycling_if_on_time(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct host_clock *host = &watcher->host;
    const int64_t host_ns = host->now_ns ? host->now_ns(host->context) : now_ns;

    if (now_ns < watch->deadline_ns && host_ns > now_ns + CLEAR_PAUSE_NS / 2) {
        watch->look_ns = host_ns + LOOK_EVERY_NS;
    } else {
        watch_look_at_cycling(watcher, watch, now_ns);
    }
}

static bool cycle_fits(const struct beat *beat, struct watch *watch, int64_t now_ns)
{
    const struct condition *condition = &watch->condition;

    watch->seen = median_cycle_ns(beat);
    watch->has_seen = beat->count > CYCLES_MEASURED &&
                      now_ns - beat_latest_ns(beat) < 2 * watch->seen + CLEAR_PAUSE_NS;
    return watch->has_seen && watch->seen >= condition->time_ns - condition->tolerance_ns &&
           watch->seen <= condition->time_ns + condition->tolerance_ns;
}

static void look_at_pause(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const int64_t last_ns = beat_latest_ns(&watcher->beats[watch->condition.bus]);
    const int64_t too_long_ns = max_i64(last_ns, watch->began_ns) + watch->condition.time_ns;

    if (now_ns > too_long_ns + (now_ns < watch->deadline_ns ? CLEAR_PAUSE_NS : 0)) {
        watch->has_seen = true;
        watch->seen = now_ns - last_ns;
        watch_meet(watcher, watch, too_long_ns);
    }
}

static bool has_ended(struct watcher *watcher, const struct condition *condition)
{
    const struct bench *bench = watcher->bench;

    return !injector_holds(&bench->injector, bench->devices[condition->device], condition->fault) &&
           !watcher->fault_is_pending(watcher->owner, condition->device, condition->fault);
}

static bool has_no_finding(const struct watcher *watcher, struct watch *watch)
{
    const size_t device = watch->condition.device;

    watch->condition.text =
        device == ANY_DEVICE ? watcher->first_finding : watcher->notes[device].first_finding;
    return !watch->condition.text;
}

void watch_look(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct condition *condition = &watch->condition;

    watch->look_ns = now_ns + LOOK_EVERY_NS;
    switch (condition->kind) {
    case CONDITION_TIME:
        watch->look_ns = condition->time_ns;
        judge(watcher, watch, now_ns >= condition->time_ns, now_ns);
        break;
    case CONDITION_STATE:
        watch_look_at_state(watcher, watch, NULL, &(struct event){.time_ns = now_ns});
        break;
    case CONDITION_POSITION:
        look_at_position(watcher, watch, now_ns);
        break;
    case CONDITION_OBJECT:
        judge(watcher, watch, object_fits(watcher, watch, now_ns), now_ns);
        break;
    case CONDITION_ENDED:
        judge(watcher, watch, has_ended(watcher, condition), now_ns);
        break;
    case CONDITION_NO_FINDING:
        judge(watcher, watch, has_no_finding(watcher, watch), now_ns);
        break;
    case CONDITION_CYCLE:
        judge(watcher, watch, cycle_fits(&watcher->beats[condition->bus], watch, now_ns), now_ns);
        break;
    case CONDITION_GAP:
        look_at_pause(watcher, watch, now_ns);
        break;
    case CONDITION_CYCLING:
        look_at_cycling_if_on_time(watcher, watch, now_ns);
        break;
    case CONDITION_CONFIGURED:
        look_at_devices(watcher, watch, now_ns, configuration_fits);
        break;
    case CONDITION_POSITION_KEPT:
        look_at_devices(watcher, watch, now_ns, position_is_kept);
        break;
    case CONDITION_HIT:
        judge(watcher, watch,
              injector_hits(&watcher->bench->injector, watcher->bench->devices[condition->device],
                            condition->fault) > 0,
              now_ns);
        break;
    default:
        /* Bytes that were never sent have not held their value. */
        if (watch->manner == MANNER_FOR && !condition_is_outside(condition) &&
            now_ns == watch->deadline_ns && !watch->has_seen) {
            judge(watcher, watch, false, now_ns);
        }
        watch->look_ns = TIME_NEVER;
    }
}
