/* A master's writes on either bus: refusals, stores and presets. */
#include "models/device/position.h"
#include "sim/audit/device_audit.h"

/* No manual gives an endurance. Commissioning stores a group once or twice. */
#define TOO_MANY_STORES 5
#define STORE_WINDOW_NS (600 * NS_PER_S)

/* A running encoder is set up one object at a time, and only the outcome counts. */
#define SETTLING_NS NS_PER_S

#define NO_PRESET UINT32_MAX

static const struct od_row *row_at(const struct device *device, uint32_t address)
{
    const struct od_row *row = od_find(&device->od, address >> 8, address & 0xFF);

    return row ? od_resolve_link(&device->od, row) : NULL;
}

static void clear_refusal(struct device_audit *audited, uint32_t address)
{
    for (size_t i = 0; i < COUNT_OF(audited->writes.refusals); i++) {
        struct refused_write *refusal = &audited->writes.refusals[i];
        const bool was_whole = refusal->code == OD_ABORT_NO_COMPLETE_ACCESS;

        if (refusal->address == address || (was_whole && refusal->address >> 8 == address >> 8)) {
            refusal->code = 0;
        }
    }
}

/* Masters write fixed objects with the values that they have, and rightly ignore the abort. */
static bool asks_for_no_change(const struct device *device, const struct event *event)
{
    const struct od_row *row = row_at(device, event->subject);

    return row && od_is_number(row) && !row->written && od_get(&device->od, row) == event->value;
}

/* A write that got no response is a finding only if the master could have avoided that. */
static enum finding_kind kind_of_refusal(const struct device *device, const struct event *event)
{
    const struct co_node *node = device->node;

    if (event->detail != OD_ABORT_TIMED_OUT) {
        return FINDING_REFUSED_WRITE_IGNORED;
    }
    if (node && node->state == CO_BOOTING && node->boot_up_ns != TIME_NEVER) {
        return FINDING_REQUEST_DURING_BOOT;
    }
    return node && event->time_ns < node->sdo.busy_until_ns ? FINDING_SDO_NOT_AWAITED
                                                            : FINDING_KIND_COUNT;
}

static void note_refusal(struct device_audit *audited, const struct event *event)
{
    const struct device *device = audited->device;
    const enum od_abort sent =
        od_abort_as_sent(device->node ? device->node->profile->aborts : NULL, event->detail);
    const enum finding_kind kind = kind_of_refusal(device, event);

    /* A disk failure is not the master's mistake. */
    if (event->detail == OD_ABORT_HARDWARE || asks_for_no_change(device, event) ||
        kind == FINDING_KIND_COUNT || audit_is_suppressed(audited, kind)) {
        return;
    }
    for (size_t i = 0; i < COUNT_OF(audited->writes.refusals); i++) {
        if (audited->writes.refusals[i].code == 0) {
            audited->writes.refusals[i] = (struct refused_write){
                event->subject, sent, 0, kind, kind == FINDING_REQUEST_DURING_BOOT};
            return;
        }
    }
}

static void note_wrong_state(struct device_audit *audited, uint32_t address)
{
    const struct ec_slave *slave = audited->device->slave;

    /* The master cannot know yet that the encoder has left its state. */
    if (!slave || !slave->error_is_local) {
        audit_report(audited, (struct finding_details){
                                  FINDING_WRITE_IN_WRONG_STATE,
                                  {address},
                                  {slave ? (int64_t)slave->state : audited->device->node->state}});
    }
}

static void report_refusal(struct device_audit *audited, struct refused_write *refusal)
{
    audit_report(audited,
                 (struct finding_details){refusal->kind, {refusal->address}, {refusal->code}});
    refusal->code = 0;
}

/* The master starts the encoder or stores its parameters, as if all had gone well. */
void writes_note_progress(struct device_audit *audited)
{
    for (size_t i = 0; i < COUNT_OF(audited->writes.refusals); i++) {
        if (audited->writes.refusals[i].code != 0) {
            report_refusal(audited, &audited->writes.refusals[i]);
        }
    }
}

void writes_poll(struct device_audit *audited)
{
    for (size_t i = 0; i < COUNT_OF(audited->writes.refusals) && audit_device_is_running(audited);
         i++) {
        struct refused_write *refusal = &audited->writes.refusals[i];

        if (refusal->code != 0 && ++refusal->polls > POLLS_PER_SECOND) {
            report_refusal(audited, refusal);
        }
    }
}

static void count_store(struct device_audit *audited, uint32_t address, size_t group)
{
    const int64_t now_ns = audited->audit->now_ns;
    int64_t *first_ns = &audited->writes.stores[group].first_ns;
    int64_t *count = &audited->writes.stores[group].count;

    if (audit_is_suppressed(audited, FINDING_STORED_TOO_OFTEN)) {
        return;
    }
    if (*count == 0 || now_ns - *first_ns > STORE_WINDOW_NS) {
        *first_ns = now_ns;
        *count = 0;
    }
    if (++*count >= TOO_MANY_STORES) {
        audit_report(audited, (struct finding_details){FINDING_STORED_TOO_OFTEN,
                                                       {address},
                                                       {*count, now_ns - *first_ns}});
    }
}

static void read_scaling(const struct od *od, int64_t scaling[3])
{
    const int64_t operating = od_number(od, 0x6000, 0) & (PROFILE_REVERSED | PROFILE_SCALING);

    scaling[0] = operating;
    scaling[1] = operating & PROFILE_SCALING ? od_number(od, 0x6001, 0) : 0;
    scaling[2] = operating & PROFILE_SCALING ? od_number(od, 0x6002, 0) : 0;
}

static void note_preset(struct device_audit *audited)
{
    const struct device *device = audited->device;
    const struct finding_sink sink = audit_finding_sink(audited);
    struct write_audit *writes = &audited->writes;

    writes->preset = od_number(&device->od, 0x6003, 0);
    writes->has_preset = writes->preset != NO_PRESET && !audit_device_is_running(audited);
    read_scaling(&device->od, writes->scaling);
    if (audit_rules_of(device)->check_preset) {
        audit_rules_of(device)->check_preset(device, &sink);
    }
}

void writes_check_setup(struct device_audit *audited)
{
    struct write_audit *writes = &audited->writes;
    int64_t scaling[COUNT_OF(writes->scaling)];

    read_scaling(&audited->device->od, scaling);
    for (unsigned i = 0; i < COUNT_OF(scaling) && writes->has_preset; i++) {
        if (scaling[i] != writes->scaling[i]) {
            writes->has_preset = false;
            audit_report(audited, (struct finding_details){FINDING_PRESET_BEFORE_SCALING,
                                                           {OBJECT(0x6003), OBJECT(0x6000 + i)},
                                                           {writes->preset}});
        }
    }
    writes->has_preset = false;
}

static void note_success(struct device_audit *audited, const struct od_row *row)
{
    const struct audit_rules *audit_rules = audit_rules_of(audited->device);
    const uint32_t address = OD_ADDRESS(row->index, row->subindex);

    if (row->index == 0x1010) {
        writes_note_progress(audited);
        count_store(audited, address, min_size(row->subindex, OD_GROUP_LSS));
    } else if (row->index == 0x1011) {
        writes_reset(audited);
    } else if (row->index == 0x6003 && audited->device->encoder) {
        note_preset(audited);
    } else if (audit_device_is_running(audited)) {
        audit_check_setup_at(audited, audited->audit->now_ns + SETTLING_NS);
    }
    if (audit_rules->has_stored && audit_rules->has_stored(audited->device, address)) {
        count_store(audited, address, 0);
    }
}

void writes_note(struct device_audit *audited, const struct event *event)
{
    const struct od_row *row = row_at(audited->device, event->subject);
    const struct co_node *node = audited->device->node;

    /* The response to the first request also answers its repetition. */
    if (kind_of_refusal(audited->device, event) == FINDING_SDO_NOT_AWAITED &&
        node->sdo.lost_is_repeat) {
        return;
    }
    clear_refusal(audited, event->subject);
    if (event->detail == OD_ABORT_STATE || (node && node->state == CO_STOPPED)) {
        note_wrong_state(audited, event->subject);
    } else if (event->detail != OD_OK) {
        note_refusal(audited, event);
    } else if (row) {
        note_success(audited, row);
    }
}

/* The master begins a new start-up. A write that was lost in a boot outlasts that boot's end. */
void writes_reset(struct device_audit *audited)
{
    audited->writes.has_preset = false;
    for (size_t i = 0; i < COUNT_OF(audited->writes.refusals); i++) {
        struct refused_write *refusal = &audited->writes.refusals[i];

        refusal->code = refusal->precedes_boot_up ? refusal->code : 0;
        refusal->precedes_boot_up = false;
    }
}
