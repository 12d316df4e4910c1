/* Passes the bench's events and frames to the watches. It runs on the bus path. */
#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/condition/watcher.h"

/* After this time without the datagram that marks the cycle, another datagram marks it. */
#define CYCLE_LOST_NS NS_PER_S

/* A cyclic frame's data is false when the same identifier comes with other data. */
static bool ends_watch(const struct watcher *watcher, struct watch *watch,
                       const struct past_event *past_event)
{
    const struct condition *condition = &watch->condition;

    if (condition->cyclic && past_event->type == &can_condition &&
        past_event->subject == condition->subject) {
        watch->has_seen = true;
        watch->seen = (int64_t)past_event->value;
        watch->seen_subject = past_event->size;
        return past_event_meets(past_event, condition, watcher->bench) != watch_seeks_false(watch);
    }
    return past_event_meets(past_event, condition, watcher->bench);
}

static void note(struct watcher *watcher, struct past_event past_event)
{
    past_event.stimulus = watcher->beginning;
    past_event.from_action = watcher->acting && past_event.time_ns == watcher->action_ns;
    if (past_event.time_ns >= watcher->action_ns) {
        event_history_add(&watcher->event_history, &past_event);
    }
    for (struct watch *watch = watcher->watches; watch; watch = watch->next) {
        if (watch->met_ns == TIME_NEVER && watch_covers(watch, past_event.time_ns) &&
            ends_watch(watcher, watch, &past_event)) {
            watch_meet(watcher, watch, past_event.time_ns);
        }
    }
}

static void poll_soon(struct watcher *watcher, const struct condition_type *type, int64_t now_ns)
{
    for (struct watch *watch = watcher->watches; watch; watch = watch->next) {
        if (watch->condition.type == type) {
            watch->poll_ns = min_i64(watch->poll_ns, now_ns);
            watcher->timer.due_ns = min_i64(watcher->timer.due_ns, now_ns);
        }
    }
}

static void note_state(struct watcher *watcher, const struct device *device,
                       const struct event *event)
{
    watcher->notes[device->number].state_since_ns = event->time_ns;
    for (struct watch *watch = watcher->watches; watch; watch = watch->next) {
        if (watch->condition.type == &state_condition && watch->met_ns == TIME_NEVER) {
            watch_judge_state(watcher, watch, event->kind == EVENT_POWER ? NULL : device, event);
        }
    }
}

/* A watch that began before its fault, which had a trigger or a delay, counts from the fault. */
static void note_fault(struct watcher *watcher, const struct event *event)
{
    const bool begins = event->kind == EVENT_FAULT_BEGINS;

    watcher->latest = (struct stimulus){event->time_ns, event->name, begins ? "began" : "ended"};
    watcher->beginning = begins ? watcher->latest : watcher->beginning;
    for (struct watch *watch = watcher->watches; watch && begins; watch = watch->next) {
        if (watch->met_ns == TIME_NEVER) {
            watch->stimulus = watcher->latest;
        }
    }
    poll_soon(watcher, &ended_condition, event->time_ns);
}

static void note_finding(struct watcher *watcher, const struct device *device, const char *id)
{
    if (!watcher->first_finding) {
        watcher->first_finding = id;
    }
    if (device && !watcher->notes[device->number].first_finding) {
        watcher->notes[device->number].first_finding = id;
    }
}

/* On a late host the firmware handles a frame after its arrival. Date a request, and the state
 * change that it causes, to the arrival. */
static int64_t time_on_the_wire(struct watcher *watcher, const struct device *device,
                                const struct event *event)
{
    if (device && device->slave && event_is_request(event)) {
        watcher->taken_up_ns = event->time_ns;
        watcher->request_ns = min_i64(watcher->frame_ns, event->time_ns);
        return watcher->request_ns;
    }
    return event->kind == EVENT_AL_STATE && event->time_ns == watcher->taken_up_ns
               ? watcher->request_ns
               : event->time_ns;
}

static void note_event(struct watcher *watcher, const struct device *device,
                       const struct event *event)
{
    struct past_event past_event = {.type = &request_condition,
                                    .subject = event->subject,
                                    .device = device ? device->number : ANY_DEVICE,
                                    .time_ns = event->time_ns};

    switch (event->kind) {
    case EVENT_AL_STATE:
    case EVENT_NMT_STATE:
    case EVENT_POWER:
        if (device) {
            note_state(watcher, device, event);
        }
        return;
    case EVENT_FAULT_BEGINS:
    case EVENT_FAULT_ENDS:
        note_fault(watcher, event);
        return;
    case EVENT_AL_REQUEST:
        if (event->subject & EC_STATE_ERROR) {
            past_event.subject = STATE_ACKNOWLEDGE;
            note(watcher, past_event);
        }
        past_event.subject = state_from_al(event->subject);
        break;
    case EVENT_NMT_COMMAND:
        past_event.subject = state_from_command(event->subject);
        break;
    case EVENT_OBJECT_READ:
        past_event.type = &sdo_read_condition;
        break;
    case EVENT_OBJECT_WRITE:
        past_event.type = &sdo_write_condition;
        past_event.value = (uint64_t)event->value;
        break;
    case EVENT_EMERGENCY:
        past_event.type = &emergency_condition;
        break;
    case EVENT_FINDING:
        note_finding(watcher, device, event->name);
        past_event.type = &finding_condition;
        past_event.name = event->name;
        break;
    default:
        return;
    }
    note(watcher, past_event);
}

static void on_bench_event(void *owner, const struct device *device, const struct event *event)
{
    struct watcher *watcher = owner;
    struct event timed = *event;

    if (device) {
        device_setup_on_event(&watcher->notes[device->number].setup, device, event);
    }
    timed.time_ns = time_on_the_wire(watcher, device, event);
    note_event(watcher, device, &timed);
}

static void count_cycle(struct watcher *watcher, enum bus_kind bus, int64_t now_ns)
{
    struct cycle_history *history = &watcher->cycle_histories[bus];

    for (struct watch *watch = watcher->watches; watch; watch = watch->next) {
        const struct condition *condition = &watch->condition;

        if (condition->type != &gap_condition || condition->bus != bus ||
            watch->met_ns != TIME_NEVER) {
            continue;
        }

        const int64_t from_ns = max_i64(cycle_history_latest_ns(history), watch->began_ns);

        watch->seen = max_i64(watch->has_seen ? watch->seen : 0, now_ns - from_ns);
        watch->has_seen = true;
        if (now_ns - from_ns > condition->time_ns) {
            watch_meet(watcher, watch, from_ns + condition->time_ns);
        }
    }
    cycle_history_add(history, now_ns);
}

/* The firmware has not yet taken the controller's events for this frame. A slave without process
 * data, such as a coupler, is in the cycle if the cyclic frame reaches it. */
static bool is_exchanged(const struct ec_slave *slave, const struct observed_frame *frame)
{
    if (slave->cycle_events == 0 && slave->layout.is_from_file) {
        return slave->has_active_inputs && ec_slave_last_frame_ns(slave) >= frame->time_ns &&
               ec_frame_is_cyclic(frame->parsed);
    }
    return slave->esc.pdi_events & slave->cycle_events;
}

static void note_input_reads(struct watcher *watcher, const struct observed_frame *frame)
{
    const int64_t now_ns = frame->time_ns;
    bool any = false;
    size_t cursor = 0;

    for (const struct ec_slave *slave;
         (slave = ec_chain_next_in_frame(&watcher->bench->chain, &cursor));) {
        struct cycle_history *reads = &watcher->input_reads[slave->place];

        if (is_exchanged(slave, frame) && now_ns > cycle_history_latest_ns(reads)) {
            cycle_history_add(reads, now_ns);
            any = true;
        }
    }
    for (struct watch *watch = watcher->watches; watch && any; watch = watch->next) {
        if (watch->condition.type == &cycling_condition && watch->met_ns == TIME_NEVER &&
            now_ns >= watch->began_ns) {
            watch_judge_devices(watcher, watch, now_ns);
        }
    }
}

/* An image may take several datagrams; the one with the lowest address marks the cycle. */
static bool marks_cycle(struct cycle_history *history, uint32_t address, int64_t now_ns)
{
    if (history->count == 0 || address < history->address ||
        now_ns - cycle_history_latest_ns(history) > CYCLE_LOST_NS) {
        history->address = address;
    }
    return address == history->address;
}

static void note_register_access(struct watcher *watcher, const uint8_t *datagram, int64_t now_ns)
{
    const unsigned command = datagram[0];
    const bool both = command >= EC_ARMW || command % 3 == 0;
    struct past_event past_event = {.subject = get_le16(datagram + EC_DATAGRAM_ADO),
                                    .size = (uint32_t)ec_datagram_length(datagram),
                                    .device = ANY_DEVICE,
                                    .value = command |
                                             (uint64_t)get_le16(datagram + EC_DATAGRAM_ADP) << 8,
                                    .time_ns = now_ns};

    if (both || command % 3 == EC_APRD) {
        past_event.type = &register_read_condition;
        note(watcher, past_event);
    }
    if (both || command % 3 == EC_APWR) {
        past_event.type = &register_write_condition;
        note(watcher, past_event);
    }
}

static void on_ethercat_frame(void *owner, const struct observed_frame *frame)
{
    struct watcher *watcher = owner;
    const struct ec_frame *parsed = frame->parsed;
    bool begins_cycle = false;

    if (frame->incoming) {
        watcher->frame_ns = frame->time_ns;
        note_input_reads(watcher, frame);
    }
    if (!frame->incoming || frame->end != EC_END_IN || parsed->kind != EC_FRAME_DATAGRAMS) {
        return;
    }
    for (size_t i = 0; i < parsed->count; i++) {
        const uint8_t *datagram = parsed->datagrams[i];
        const unsigned command = datagram[0];

        if (command >= EC_LRD && command <= EC_LRW) {
            begins_cycle |= marks_cycle(&watcher->cycle_histories[BUS_ETHERCAT],
                                        get_le32(datagram + EC_DATAGRAM_ADP), frame->time_ns);
        } else if (command != EC_NOP && command <= EC_FRMW) {
            note_register_access(watcher, datagram, frame->time_ns);
        }
        if (command == EC_LWR || command == EC_LRW) {
            output_image_update(watcher, datagram, frame->time_ns);
        }
    }
    if (begins_cycle) {
        count_cycle(watcher, BUS_ETHERCAT, frame->time_ns);
    }
}

static void on_can_frame(void *owner, const struct co_frame *frame, bool incoming, int64_t now_ns)
{
    struct watcher *watcher = owner;
    const struct co_bus *bus = &watcher->bench->can;

    if (!incoming) {
        return;
    }
    if (bus->count > 0 && frame->id == (bus->nodes[0]->sync_id & CO_MAX_ID) && !frame->remote) {
        count_cycle(watcher, BUS_CANOPEN, now_ns);
    }
    note(watcher, (struct past_event){.type = &can_condition,
                                      .is_can_frame = true,
                                      .subject = frame->id | (frame->remote ? CAN_REMOTE_FLAG : 0),
                                      .size = frame->remote ? 0 : frame->size,
                                      .device = ANY_DEVICE,
                                      .value = frame->remote ? 0 : get_le(frame->data, frame->size),
                                      .time_ns = now_ns});
}

void watcher_observe(struct watcher *watcher)
{
    if (!watcher->observing) {
        watcher->observing = true;
        watcher->observer =
            (struct observer){on_bench_event, on_ethercat_frame, on_can_frame, watcher, NULL};
        bench_add_observer(watcher->bench, &watcher->observer);
    }
}
