/* Creates the audit, and passes events, frames and polls to its checks. */
#include "sim/audit/audit.h"

#include <stdlib.h>

#include "sim/audit/device_audit.h"

bool audit_device_is_running(const struct device_audit *audited)
{
    const struct device *device = audited->device;

    return device->slave ? device->slave->state == EC_OP : device->node->state == CO_OPERATIONAL;
}

static bool is_in_use(const struct device_audit *audited)
{
    const struct ec_slave *slave = audited->device->slave;

    return slave ? slave->state != EC_INIT : audit_device_is_running(audited);
}

void audit_check_setup_at(struct device_audit *audited, int64_t due_ns)
{
    audited->setup_due_ns = due_ns;
    audited->audit->timer.due_ns = min_i64(audited->audit->timer.due_ns, due_ns);
}

static void check_setup(struct device_audit *audited)
{
    const struct audit_rules *audit_rules = audit_rules_of(audited->device);
    const struct finding_sink sink = audit_finding_sink(audited);

    writes_check_setup(audited);
    if (audit_rules->check_setup) {
        audit_rules->check_setup(audited->device, &sink);
    }
    if (audited->device->node) {
        traffic_check_setup(audited);
    }
}

/* The encoders wake the bench at these times anyway. */
static int64_t next_poll_ns(int64_t now_ns)
{
    return (now_ns / AUDIT_POLL_NS + 1) * AUDIT_POLL_NS;
}

static void start_polling(struct audit *audit, int64_t now_ns)
{
    audit->poll_ns = min_i64(audit->poll_ns, next_poll_ns(now_ns));
    audit->timer.due_ns = min_i64(audit->timer.due_ns, audit->poll_ns);
}

static void poll_devices(struct audit *audit)
{
    enum reference reference = REFERENCE_UNSEEN;
    bool in_use = false;

    for (size_t i = 0; i < audit->bench->device_count; i++) {
        struct device_audit *audited = &audit->devices[i];

        waiting_poll(audited);
        in_use |= is_in_use(audited) || waiting_needs_polls(audited);
        speed_poll(audited);
        if (audited->device->slave) {
            slave_poll(audited, &reference);
        } else {
            writes_poll(audited);
        }
    }
    traffic_poll(audit);
    audit->poll_ns = in_use ? next_poll_ns(audit->now_ns) : TIME_NEVER;
}

static int64_t fire(void *owner, int64_t now_ns)
{
    struct audit *audit = owner;

    audit->now_ns = now_ns;
    if (now_ns >= audit->poll_ns) {
        poll_devices(audit);
    }

    int64_t due_ns = audit->poll_ns;

    for (size_t i = 0; i < audit->bench->device_count; i++) {
        struct device_audit *audited = &audit->devices[i];

        if (now_ns >= audited->setup_due_ns) {
            audited->setup_due_ns = TIME_NEVER;
            if (audit_device_is_running(audited)) {
                check_setup(audited);
            }
        }
        due_ns = min_i64(due_ns, audited->setup_due_ns);
    }
    return due_ns;
}

/* The firmware is still entering the state, so the check follows when it has done so. */
static void note_state(struct device_audit *audited, const struct event *event)
{
    struct audit *audit = audited->audit;
    const bool is_slave = event->kind == EVENT_AL_STATE;
    const bool starts = event->subject == (is_slave ? (unsigned)EC_OP : CO_OPERATIONAL);

    if (starts) {
        audit_check_setup_at(audited, event->time_ns);
    } else if (!is_slave || (event->subject != EC_SAFEOP && event->detail == 0)) {
        writes_reset(audited);
    }
    if (starts || is_slave) {
        start_polling(audit, event->time_ns);
    }
}

static void on_event(void *owner, const struct device *device, const struct event *event)
{
    struct audit *audit = owner;

    if (!device || event->kind == EVENT_FINDING) {
        return;
    }

    struct device_audit *audited = &audit->devices[device->number];

    audit->now_ns = event->time_ns;
    (device->slave ? slave_note_event : node_note_event)(audited, event);
    if (event->kind == EVENT_AL_STATE || event->kind == EVENT_NMT_STATE) {
        note_state(audited, event);
    } else if (event->kind == EVENT_OBJECT_WRITE) {
        writes_note(audited, event);
    } else if (event->kind == EVENT_OBJECT_READ) {
        speed_note_read(audited, event->subject);
    } else if (event->kind == EVENT_POWER) {
        writes_reset(audited);
    }
    waiting_note_event(audited, event);
    if (waiting_needs_polls(audited)) {
        start_polling(audit, event->time_ns);
    }
    suppression_note_event(audited, event);
}

static void on_can_frame(void *owner, const struct co_frame *frame, bool incoming, int64_t now_ns)
{
    struct audit *audit = owner;

    audit->now_ns = now_ns;
    traffic_note_frame(audit, frame, incoming);
    if (incoming && !frame->extended) {
        nodes_note_request(audit, frame);
    }
}

struct audit *audit_create(struct bench *bench)
{
    struct audit *audit = calloc(1, sizeof *audit);

    if (!audit) {
        return NULL;
    }
    audit->bench = bench;
    audit->devices = calloc(bench->device_count + 1, sizeof *audit->devices);
    if (!audit->devices || !finding_list_init(audit)) {
        audit_destroy(audit);
        return NULL;
    }
    for (size_t i = 0; i < bench->device_count; i++) {
        audit->devices[i] = (struct device_audit){
            .audit = audit, .device = bench->devices[i], .setup_due_ns = TIME_NEVER};
    }
    audit->poll_ns = TIME_NEVER;
    audit->timer = (struct bench_timer){.due_ns = TIME_NEVER, .fire = fire, .owner = audit};
    audit->observer = (struct observer){.event = on_event, .can = on_can_frame, .owner = audit};
    for (size_t i = 0; i < bench->device_count; i++) {
        if (waiting_needs_polls(&audit->devices[i])) {
            start_polling(audit, 0);
        }
    }
    bench_add_timer(bench, &audit->timer);
    bench_add_observer(bench, &audit->observer);
    return audit;
}

void audit_destroy(struct audit *audit)
{
    if (audit) {
        free(audit->findings);
        free(audit->devices);
        free(audit);
    }
}
