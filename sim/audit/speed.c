/* A speed that the master uses, and that its scaling cannot hold. The shaft's true speed decides,
 * so a jump or a sensor's fault does not count. */
#include <math.h>

#include "protocols/canopen/wire/cob_id.h"
#include "sim/audit/device_audit.h"

/* One read may be part of a listing of all objects, and one poll may see a peak. */
#define TIMES_NEEDED 2

static bool is_in_inputs(const struct ec_slave *slave, uint32_t address)
{
    bool found = false;

    for (unsigned number = 0; number < EC_MAX_SMS && slave->has_active_inputs; number++) {
        found |= ec_sm_find_field(&slave->assignment.sms[number], address) != NULL;
    }
    return found;
}

static bool is_in_tpdo(const struct device_audit *audited, const struct co_tpdo *tpdo,
                       uint32_t address)
{
    const struct audit *audit = audited->audit;
    const bool is_synced = tpdo->type <= CO_TPDO_LAST_SYNCHRONOUS &&
                           !(tpdo->cob_id & CO_COB_INVALID) &&
                           audit->can.sync_id == (audited->device->node->sync_id & CO_MAX_ID) &&
                           audit->now_ns - audit->can.sync_ns < NS_PER_S;

    for (size_t i = 0; i < tpdo->map.count && (is_synced || tpdo->due_ns != TIME_NEVER); i++) {
        if (tpdo->map.entries[i] >> 8 == address) {
            return true;
        }
    }
    return false;
}

static bool is_sent(const struct device_audit *audited, uint32_t address)
{
    const struct co_node *node = audited->device->node;
    bool sent = false;

    if (!node) {
        return is_in_inputs(audited->device->slave, address);
    }
    for (size_t i = 0; i < node->profile->tpdo_count; i++) {
        sent |= is_in_tpdo(audited, &node->tpdos[i], address);
    }
    for (unsigned i = 0; i < node->profile->srdo_count; i++) {
        sent |= node->safety.srdos[i].due_ns != TIME_NEVER &&
                od_number(node->od, CO_SRDO_MAPPING + i, 1) >> 8 == address;
    }
    return sent && audit_device_is_running(audited);
}

static void check_range(struct device_audit *audited, const struct speed_range *range,
                        unsigned *times)
{
    const double speed =
        fabs(coupling_input_speed(&audited->device->encoder->coupling, audited->audit->now_ns));
    const double top_speed = (double)range->limit / range->per_turn;

    if (speed <= top_speed) {
        *times = 0;
    } else if (*times < TIMES_NEEDED && !audit_is_suppressed(audited, FINDING_SPEED_SATURATES) &&
               ++*times == TIMES_NEEDED) {
        audit_report(audited,
                     (struct finding_details){FINDING_SPEED_SATURATES,
                                              {range->object, range->scaling},
                                              {llround(60 * top_speed), llround(60 * speed)}});
    }
}

static size_t ranges_of(const struct device *device, struct speed_range *ranges)
{
    const struct audit_rules *audit_rules = audit_rules_of(device);

    return device->powered && audit_rules->speed_ranges ? audit_rules->speed_ranges(device, ranges)
                                                        : 0;
}

void speed_poll(struct device_audit *audited)
{
    struct speed_range ranges[MAX_SPEED_RANGES];
    const size_t count = ranges_of(audited->device, ranges);

    for (size_t i = 0; i < MAX_SPEED_RANGES; i++) {
        if (i < count && is_sent(audited, ranges[i].object)) {
            check_range(audited, &ranges[i], &audited->saturated_polls[i]);
        } else {
            audited->saturated_polls[i] = 0;
        }
    }
}

void speed_note_read(struct device_audit *audited, uint32_t address)
{
    struct speed_range ranges[MAX_SPEED_RANGES];

    for (size_t i = ranges_of(audited->device, ranges); i-- > 0;) {
        if (ranges[i].object == address) {
            check_range(audited, &ranges[i], &audited->saturated_reads);
        }
    }
}
