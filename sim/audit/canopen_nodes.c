/* A CANopen node's address, guarding and safety configuration. */
#include "protocols/canopen/wire/cob_id.h"
#include "protocols/canopen/wire/lss_command.h"
#include "protocols/od/identity.h"
#include "sim/audit/device_audit.h"

enum {
    NODE_ID,
    BITRATE
};

/* Some masters send one request to see whether a node is there. */
#define TOO_MANY_GUARDINGS 3

static uint32_t address_object(const struct device *device, unsigned which)
{
    return which == NODE_ID ? audit_rules_of(device)->node_object
                            : audit_rules_of(device)->bitrate_object;
}

/* The master has finished with the node-ID or the bit rate, or is about to lose it. */
static void check_address_stored(struct device_audit *audited, unsigned which)
{
    const struct device *device = audited->device;
    const uint32_t address = address_object(device, which);
    const struct od_row *row = od_find(&device->od, address >> 8, address & 0xFF);

    if (!audited->node.changed_address[which] || !row) {
        return;
    }

    const int64_t value = od_get(&device->od, row);
    const bool came_unconfigured = which == NODE_ID && device->config.node == CO_UNCONFIGURED;
    const int64_t stored =
        nvm_get_number(&device->nvm, address, came_unconfigured ? CO_UNCONFIGURED : row->initial);

    audited->node.changed_address[which] = false;
    /* A node that is stored without an ID is meant to get one at each start. */
    if (value != stored && stored != CO_UNCONFIGURED) {
        audit_report(audited, (struct finding_details){FINDING_ADDRESS_NOT_STORED,
                                                       {address, OD_ADDRESS(0x1010, 1)},
                                                       {value}});
    }
}

static void note_command(struct device_audit *audited, unsigned command)
{
    const struct co_lss *lss = &audited->device->node->lss;
    const bool starts = command == CO_NMT_START;
    const bool reloads = command == CO_NMT_RESET_COMMUNICATION;

    /* LSS settings survive a communication reset, and can be stored after it. */
    if (starts || command == CO_NMT_RESET_NODE || (reloads && !lss->id_configured)) {
        check_address_stored(audited, NODE_ID);
    }
    if (starts || command == CO_NMT_RESET_NODE || (reloads && !lss->bitrate_activated)) {
        check_address_stored(audited, BITRATE);
    }
    if (starts && audited->device->node->state != CO_BOOTING) {
        writes_note_progress(audited);
    }
}

static void note_write(struct device_audit *audited, uint32_t address)
{
    for (unsigned which = NODE_ID; which <= BITRATE; which++) {
        bool *changed = &audited->node.changed_address[which];

        *changed = address == address_object(audited->device, which) ||
                   (*changed && address >> 8 != 0x1011);
    }
}

static bool wants_srdos(const struct co_node *node)
{
    bool wanted = false;

    for (size_t i = 0; i < node->profile->srdo_count; i++) {
        wanted |= node->safety.srdos[i].direction != 0;
    }
    return wanted;
}

void node_note_event(struct device_audit *audited, const struct event *event)
{
    const struct device *device = audited->device;
    const uint32_t subject = event->subject;

    audited->audit->can.senders_known &= event->kind == EVENT_OBJECT_READ;
    if (event->kind == EVENT_NMT_COMMAND) {
        note_command(audited, subject);
    } else if (event->kind == EVENT_POWER && !subject) {
        check_address_stored(audited, NODE_ID);
        check_address_stored(audited, BITRATE);
    } else if (event->kind == EVENT_OBJECT_WRITE && event->detail == OD_OK) {
        note_write(audited, subject);
    } else if (event->kind == EVENT_WRONG_SIGNATURE && device->node->state != CO_BOOTING) {
        /* At a boot, a new node-ID outdates the stored signature. The master may still sign anew.
         */
        audit_report(audited,
                     (struct finding_details){
                         FINDING_WRONG_SIGNATURE,
                         {subject},
                         {od_number(&device->od, subject >> 8, subject & 0xFF), event->detail}});
    } else if (event->kind == EVENT_NOT_VALIDATED && wants_srdos(device->node)) {
        audit_report(audited,
                     (struct finding_details){FINDING_START_NOT_VALIDATED, {subject}, {0}});
    }
}

static bool has_booted(const struct co_node *node)
{
    return node->state != CO_BOOTING && node->state != CO_UNPOWERED && !node->bitrate_mismatch;
}

static bool ignores_lss(const struct co_node *node)
{
    return node->profile->lss_only_when_stopped && has_booted(node) && node->state != CO_STOPPED;
}

static bool is_being_configured(const struct co_node *node)
{
    return node->lss.configuring && !ignores_lss(node);
}

/* If no node is being configured, a command is assumed to be for the node that ignores LSS. */
static bool lss_addresses(const struct device_audit *audited, const uint8_t *data,
                          bool has_receiver)
{
    const bool is_for_anyone = (data[0] >= LSS_CONFIGURE_ID && data[0] <= LSS_STORE) ||
                               (data[0] >= LSS_INQUIRE_VENDOR && data[0] <= LSS_INQUIRE_ID);

    return data[0] == LSS_SELECT_SERIAL
               ? get_le32(data + 1) == identity_get(&audited->device->od, IDENTITY_SERIAL)
               : is_for_anyone && !has_receiver;
}

static void note_lss(struct device_audit *audited, const uint8_t *data, bool has_receiver)
{
    const struct co_node *node = audited->device->node;

    if (is_being_configured(node)) {
        audited->node.changed_address[NODE_ID] |= data[0] == LSS_CONFIGURE_ID;
        audited->node.changed_address[BITRATE] |= data[0] == LSS_CONFIGURE_BITRATE;
    } else if (ignores_lss(node) && lss_addresses(audited, data, has_receiver)) {
        audit_report(audited, (struct finding_details){
                                  FINDING_LSS_IN_WRONG_STATE, {0}, {data[0], node->state}});
    }
}

static void note_guarding(struct device_audit *audited)
{
    const struct co_node *node = audited->device->node;
    const int64_t heartbeat_ns = node->control.heartbeat_ms * NS_PER_MS;

    audit_report_if_persistent(
        audited, heartbeat_ns > 0 && node->state == CO_OPERATIONAL, TOO_MANY_GUARDINGS,
        (struct finding_details){
            FINDING_GUARDING_WITH_HEARTBEAT, {OBJECT(0x1017), OBJECT(0x100C)}, {heartbeat_ns}});
}

static bool has_synchronous_tpdo(const struct co_node *node)
{
    bool found = false;

    for (size_t i = 0; i < node->profile->tpdo_count; i++) {
        const struct co_tpdo *tpdo = &node->tpdos[i];

        found |= !(tpdo->cob_id & CO_COB_INVALID) && tpdo->map.count > 0 &&
                 tpdo->type <= CO_TPDO_LAST_SYNCHRONOUS;
    }
    return found;
}

/* The length that the node expects if it ignores the frame only for its length, or else -1. */
static int expected_length(const struct co_node *node, const struct co_frame *frame)
{
    if (frame->id == CO_ID_NMT) {
        const bool is_addressed =
            frame->size < 2 || frame->data[1] == 0 || frame->data[1] == node->id;

        return frame->size != 2 && is_addressed ? 2 : -1;
    }
    if (frame->id == (node->sync_id & CO_MAX_ID)) {
        return frame->size != 0 && node->state == CO_OPERATIONAL && has_synchronous_tpdo(node) ? 0
                                                                                               : -1;
    }
    if (frame->id == CO_ID_SDO_REQUEST + (uint32_t)node->id) {
        return frame->size < CO_SDO_HEADER && node->sdo.transfer == CO_SDO_IDLE ? CO_MAX_DATA : -1;
    }
    return frame->id == CO_ID_LSS_REQUEST && frame->size != CO_MAX_DATA ? CO_MAX_DATA : -1;
}

static void check_length(struct device_audit *audited, const struct co_frame *frame)
{
    const struct co_node *node = audited->device->node;
    const int expected = expected_length(node, frame);
    const bool awaits_id = node->state == CO_BOOTING && node->boot_up_ns == TIME_NEVER;

    if (expected >= 0 && (has_booted(node) || (awaits_id && frame->id == CO_ID_LSS_REQUEST))) {
        audit_report(audited, (struct finding_details){FINDING_WRONG_FRAME_LENGTH,
                                                       {expected == 0 ? OBJECT(0x1005) : 0},
                                                       {frame->size, frame->id, expected}});
    }
}

void nodes_note_request(struct audit *audit, const struct co_frame *frame)
{
    const struct bench *bench = audit->bench;
    const bool is_lss = frame->id == CO_ID_LSS_REQUEST && !frame->remote && frame->size == 8;
    bool has_receiver = false;

    for (size_t i = 0; is_lss && i < bench->can.count; i++) {
        has_receiver |= is_being_configured(bench->can.nodes[i]);
    }
    for (size_t i = 0; i < bench->device_count; i++) {
        const struct co_node *node = bench->devices[i]->node;

        if (node && is_lss) {
            note_lss(&audit->devices[i], frame->data, has_receiver);
        } else if (node && !frame->remote) {
            check_length(&audit->devices[i], frame);
        } else if (node && frame->id == CO_ID_HEARTBEAT + (uint32_t)node->id) {
            note_guarding(&audit->devices[i]);
        }
    }
}
