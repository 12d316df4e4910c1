/* Suppresses findings that a fault, a power cut or the host may have caused. */
#include "models/faults/effects.h"
#include "sim/audit/audit.h"
#include "sim/audit/device_audit.h"

/* A master needs time to notice that something has happened, and to recover. */
#define RECOVERY_NS (2 * NS_PER_S)
#define STALL_RECOVERY_NS (NS_PER_S / 2)

enum {
    LOST_FRAMES = 1 << STAGE_ETHERCAT | 1 << STAGE_CAN,
    LOST_REQUESTS = LOST_FRAMES | 1 << STAGE_SDO | 1 << STAGE_FIRMWARE
};

/* A bit for each disturbance that can cause the finding. A sensor's faults never do. */
static unsigned disturbances_for(enum finding_kind kind)
{
    switch (kind) {
    case FINDING_WRITE_IN_WRONG_STATE:
    case FINDING_STATE_REFUSED:
    case FINDING_STORED_TOO_OFTEN:
    case FINDING_STATE_NOT_AWAITED:
    case FINDING_REQUEST_DURING_BOOT:
        return LOST_REQUESTS | 1 << DISTURBANCE_POWER;
    case FINDING_CYCLE_TOO_SHORT:
    case FINDING_CYCLE_TOO_LONG:
    case FINDING_SYNC0_START_PASSED:
    case FINDING_SYNC0_START_FAR_AHEAD:
    case FINDING_CLOCK_NOT_SET:
    case FINDING_BUS_LOAD:
    case FINDING_SII_READ_WHILE_BUSY:
        return LOST_FRAMES | 1 << DISTURBANCE_STALL;
    case FINDING_NO_DRIFT_COMPENSATION:
        return LOST_FRAMES | 1 << DISTURBANCE_POWER;
    case FINDING_EMERGENCY_UNREAD:
        return LOST_FRAMES | 1 << STAGE_SDO;
    case FINDING_WRONG_SIGNATURE:
    case FINDING_START_NOT_VALIDATED:
        return LOST_REQUESTS | 1 << STAGE_SAFETY;
    case FINDING_POWER_CUT_DURING_STORE:
        return 0;
    default:
        return LOST_REQUESTS;
    }
}

static unsigned link_stage(const struct device *device)
{
    return device->slave ? STAGE_ETHERCAT : STAGE_CAN;
}

static bool has_active_fault(const struct device_audit *audited, unsigned stages)
{
    const struct injector *injector = &audited->audit->bench->injector;

    for (size_t i = 0; i < injector->used; i++) {
        const struct fault_request *order = &injector->injections[i].order;

        if (injector->injections[i].in_force && stages >> order->kind->stage & 1 &&
            (order->device == audited->device->number ||
             order->kind->stage == link_stage(audited->device))) {
            return true;
        }
    }
    return false;
}

bool audit_is_suppressed(const struct device_audit *audited, enum finding_kind kind)
{
    const struct audit *audit = audited->audit;
    const unsigned other_bus = LOST_FRAMES & ~(1U << link_stage(audited->device));
    const unsigned disturbances = disturbances_for(kind) & ~other_bus;

    for (unsigned disturbance = 0; disturbance < DISTURBANCE_COUNT; disturbance++) {
        if (disturbances >> disturbance & 1 &&
            audit->now_ns < max_i64(audited->suppressed_until_ns[disturbance],
                                    audit->suppressed_until_ns[disturbance])) {
            return true;
        }
    }
    return has_active_fault(audited, disturbances);
}

static void note_fault(struct device_audit *audited, const struct event *event)
{
    const struct injector *injector = &audited->audit->bench->injector;

    for (size_t i = 0; i < injector->used; i++) {
        const struct fault_request *order = &injector->injections[i].order;

        if (order->kind && order->kind->name == event->name &&
            order->device == audited->device->number) {
            const enum fault_stage stage = order->kind->stage;
            int64_t *until_ns = stage == link_stage(audited->device)
                                    ? audited->audit->suppressed_until_ns
                                    : audited->suppressed_until_ns;

            until_ns[stage] = event->time_ns + RECOVERY_NS;
            if (order->kind->effect == &when_clock_is_used) {
                clocks_note_fault(audited->audit);
            }
        }
    }
}

void suppression_note_event(struct device_audit *audited, const struct event *event)
{
    if (event->kind == EVENT_FAULT_BEGINS || event->kind == EVENT_FAULT_ENDS) {
        note_fault(audited, event);
    } else if (event->kind == EVENT_POWER) {
        audited->suppressed_until_ns[DISTURBANCE_POWER] = event->time_ns + RECOVERY_NS;
    }
}

void audit_note_stall(struct audit *audit, int64_t now_ns)
{
    audit->suppressed_until_ns[DISTURBANCE_STALL] = now_ns + STALL_RECOVERY_NS;
}
