/* The CAN bus as a whole: the senders of each identifier, and the bus load. */
#include <string.h>

#include "protocols/canopen/wire/cob_id.h"
#include "sim/audit/device_audit.h"

/* No source gives a limit. */
#define MAX_LOAD_PERCENT 80
#define LOAD_POLLS 3

#define MAX_SENT_IDS (2 + CO_MAX_TPDOS + 2 * CO_MAX_SRDOS)

struct sent_id {
    uint32_t id, object;
};

/* The identifiers that a node sends in its present state. */
static size_t sent_ids_of(const struct device *device, struct sent_id *ids)
{
    const struct co_node *node = device->node;
    size_t count = 0;

    if (!node || node->state == CO_BOOTING || node->state == CO_UNPOWERED) {
        return 0;
    }
    ids[count++] =
        (struct sent_id){CO_ID_HEARTBEAT + node->id, audit_rules_of(device)->node_object};
    if (!(node->emcy.cob_id & CO_COB_INVALID)) {
        ids[count++] = (struct sent_id){node->emcy.cob_id & CO_MAX_ID, OBJECT(0x1014)};
    }
    for (unsigned i = 0; i < node->profile->tpdo_count && node->state == CO_OPERATIONAL; i++) {
        const struct co_tpdo *tpdo = &node->tpdos[i];

        if (!(tpdo->cob_id & CO_COB_INVALID) && tpdo->map.count > 0 &&
            (tpdo->type < CO_TPDO_TIMED || tpdo->event_ms > 0)) {
            ids[count++] = (struct sent_id){tpdo->cob_id & CO_MAX_ID, OD_ADDRESS(0x1800 + i, 1)};
        }
    }
    for (unsigned i = 0; i < node->profile->srdo_count && node->state == CO_OPERATIONAL; i++) {
        const struct co_srdo *srdo = &node->safety.srdos[i];

        for (unsigned half = 0; half < 2 && srdo->direction; half++) {
            ids[count++] =
                (struct sent_id){srdo->cob_ids[half] & CO_MAX_ID, OD_ADDRESS(0x1301 + i, 5 + half)};
        }
    }
    return count;
}

static void find_senders(struct audit *audit)
{
    struct can_audit *can = &audit->can;
    struct sent_id ids[MAX_SENT_IDS];

    if (can->senders_known) {
        return;
    }
    can->senders_known = true;
    memset(can->senders, 0, sizeof can->senders);
    for (size_t number = 0; number < audit->bench->device_count; number++) {
        for (size_t i = sent_ids_of(audit->bench->devices[number], ids); i-- > 0;) {
            can->senders[ids[i].id].count++;
            can->senders[ids[i].id].device = (uint16_t)number;
        }
    }
}

/* Only the first, because with a duplicate node-ID all identifiers collide. */
static void report_collision(struct device_audit *audited, const struct co_frame *foreign)
{
    struct sent_id ids[MAX_SENT_IDS];
    const size_t count = sent_ids_of(audited->device, ids);

    for (size_t i = 0; i < count; i++) {
        const uint32_t id = ids[i].id;

        if (foreign ? foreign->id == id : audited->audit->can.senders[id].count > 1) {
            audit_report(audited,
                         (struct finding_details){FINDING_COB_ID_COLLISION, {ids[i].object}, {id}});
            return;
        }
    }
}

void traffic_check_setup(struct device_audit *audited)
{
    find_senders(audited->audit);
    report_collision(audited, NULL);
}

/* SDO and LSS have a lower priority than process data, and are not cyclic. */
static bool is_service(const struct co_frame *frame)
{
    return !frame->extended && ((frame->id >= CO_ID_SDO_RESPONSE && frame->id < CO_ID_HEARTBEAT) ||
                                frame->id >= CO_ID_LSS_RESPONSE);
}

void traffic_note_frame(struct audit *audit, const struct co_frame *frame, bool incoming)
{
    struct can_audit *can = &audit->can;

    if (is_service(frame)) {
        return;
    }
    can->data_bits += can->has_srdos ? co_frame_bits(frame) : 0;
    if (!incoming || frame->extended || frame->remote || frame->id == CO_ID_NMT) {
        return;
    }
    if (frame->size == 0) {
        can->sync_id = frame->id;
        can->sync_ns = audit->now_ns;
    }
    find_senders(audit);
    if (can->senders[frame->id].count > 0) {
        report_collision(&audit->devices[can->senders[frame->id].device], frame);
    }
}

/* The address of the validation time of the first SRDO that is being sent, or 0. */
static uint32_t validation_time_object(const struct co_node *node)
{
    for (unsigned i = 0; i < node->profile->srdo_count; i++) {
        if (node->state == CO_OPERATIONAL && node->safety.srdos[i].due_ns != TIME_NEVER) {
            return OD_ADDRESS(0x1301 + i, 3);
        }
    }
    return 0;
}

static void check_load(struct device_audit *audited)
{
    const struct co_node *node = audited->device->node;
    struct can_audit *can = &audited->audit->can;
    const uint32_t object = validation_time_object(node);
    const int64_t percent = object ? 100 * POLLS_PER_SECOND * can->data_bits / node->bitrate : 0;

    can->has_srdos |= object != 0;
    audit_report_if_persistent(
        audited, percent > MAX_LOAD_PERCENT, LOAD_POLLS,
        (struct finding_details){FINDING_BUS_LOAD,
                                 {object},
                                 {percent, od_number(node->od, object >> 8, 3) * NS_PER_MS}});
}

void traffic_poll(struct audit *audit)
{
    audit->can.has_srdos = false;
    for (size_t i = 0; i < audit->bench->device_count; i++) {
        if (audit->bench->devices[i]->node) {
            check_load(&audit->devices[i]);
        }
    }
    audit->can.data_bits = 0;
}
