#include "protocols/canopen/node/node.h"

/* Time for the store's response to leave the transmit queue, which a reset clears. */
#define RESET_AFTER_STORE_NS (2 * NS_PER_MS)

static void stop_services(struct co_node *node)
{
    co_tx_clear(&node->tx);
    node->change_ns = TIME_NEVER;
    co_controller_reset(&node->controller);
    co_sdo_reset(&node->sdo);
    co_lss_reset(&node->lss);
    co_tpdo_stop(node->tpdos);
    co_safety_stop(&node->safety);
    co_error_control_stop(&node->control);
}

void co_node_reset(struct co_node *node, enum co_boot kind, int64_t now_ns)
{
    /* LSS settings survive a communication reset, even if they are not stored. */
    const bool keep_id = kind == CO_BOOT_COMMUNICATION && node->lss.id_configured;
    const bool keep_bitrate = kind == CO_BOOT_COMMUNICATION && node->lss.bitrate_activated;
    const uint8_t lss_id = node->lss.pending_id;

    stop_services(node);
    node->lss.id_configured = keep_id;
    node->lss.bitrate_activated = keep_bitrate;
    node->state = CO_BOOTING;

    if (kind == CO_BOOT_COMMUNICATION && node->profile->keeps_application) {
        od_load_group(node->od, node->nvm, OD_GROUP_COMMUNICATION);
    } else {
        od_load(node->od, node->nvm);
    }
    co_emcy_reset(&node->emcy, kind != CO_BOOT_COMMUNICATION);
    node->profile->boot(node->owner, kind, now_ns);
    node->lss.pending_id = keep_id ? lss_id : node->lss.pending_id;
    node->lss.pending_bitrate = keep_bitrate ? node->bitrate : node->lss.pending_bitrate;
    node->profile->address_configured(node->owner, false);
    node->id = node->lss.pending_id;
    node->bitrate = node->lss.pending_bitrate;
    if (node->id != CO_UNCONFIGURED) {
        /* The loaded COB-IDs belong to this node-ID, and move to the active one. */
        const uint8_t old_id =
            (uint8_t)nvm_get_number(node->nvm, NVM_COB_ID_NODE, node->factory_id);

        co_emcy_change_node_id(&node->emcy, old_id);
        co_tpdo_change_node_id(node->tpdos, old_id);
        co_safety_change_node_id(&node->safety, old_id);
    }
    node->reset_ns = now_ns;
    node->boot_delayed = false;
    node->boot_up_ns = now_ns + (kind == CO_BOOT_COMMUNICATION ? node->communication_reset_ns
                                                               : node->boot_time_ns);
    node->supervision_ns = node->boot_up_ns + CO_SUPERVISION_NS;
}

void co_node_set_power(struct co_node *node, bool on, int64_t now_ns)
{
    if (on) {
        co_node_reset(node, CO_BOOT_POWER_ON, now_ns);
    } else {
        stop_services(node);
        node->state = CO_UNPOWERED;
    }
}

void co_node_enter(struct co_node *node, enum co_state state, int64_t now_ns)
{
    if (state == CO_OPERATIONAL && node->state != CO_OPERATIONAL) {
        state = co_emcy_limit_state(&node->emcy, state);
    }
    if (state == node->state) {
        return;
    }
    node->state = state;
    event_report(&node->events, now_ns, EVENT_NMT_STATE, state, node->id);
    if (state == CO_OPERATIONAL) {
        co_tpdo_start(node->tpdos, now_ns);
        co_safety_start(&node->safety, now_ns);
    } else {
        co_tpdo_stop(node->tpdos);
        co_safety_stop(&node->safety);
    }
    if (state == CO_STOPPED) {
        co_sdo_reset(&node->sdo);
    }
}

void co_node_set_error(struct co_node *node, unsigned slot, const struct co_error *error,
                       bool active, int64_t now_ns)
{
    co_node_enter(node, co_emcy_update(&node->emcy, slot, error, active, now_ns), now_ns);
}

void co_node_set_communication_error(struct co_node *node, enum co_communication_error slot,
                                     bool active, int64_t now_ns)
{
    co_node_set_error(node, slot, &node->profile->communication_errors[slot], active, now_ns);
}

static int64_t boot_deadline(const struct co_node *node)
{
    return node->faults[CO_FAULT_NO_BOOT] ? TIME_NEVER : node->boot_up_ns;
}

/* Checked at the end of the normal boot time, so the fault also delays a boot in progress. */
static bool delay_boot(struct co_node *node, int64_t now_ns)
{
    struct fault *fault = node->faults[CO_FAULT_SLOW_BOOT];

    if (!node->boot_delayed && fault_try_hit(fault, now_ns)) {
        node->boot_delayed = true;
        node->boot_up_ns = node->reset_ns + fault_number(fault, 0);
    }
    return node->boot_up_ns > now_ns;
}

static void boot_up(struct co_node *node, int64_t now_ns)
{
    const struct co_frame message = co_boot_up_message(node);

    node->boot_up_ns = TIME_NEVER;
    if (node->id == CO_UNCONFIGURED) {
        return;
    }
    if (!fault_try_hit(node->faults[CO_FAULT_MISSING_BOOT_UP], now_ns)) {
        co_controller_send(&node->context, &message, now_ns);
    }
    co_duplicate_send(&node->context, &message);
    co_safety_check_configuration(&node->safety, now_ns);
    co_node_enter(node, CO_PREOPERATIONAL, now_ns);
    co_error_control_start(&node->control, now_ns);
    co_emcy_send_active(&node->emcy, now_ns);
    if (node->autostart) {
        co_node_enter(node, CO_OPERATIONAL, now_ns);
    }
}

static bool reset_is_pending(const struct co_node *node)
{
    return node->change_ns != TIME_NEVER && node->next_state == CO_BOOTING;
}

/* A reset waits for a store in progress. */
static void request_reset(struct co_node *node, enum co_boot kind, int64_t now_ns)
{
    if (!reset_is_pending(node) && now_ns >= node->nvm->busy_until_ns) {
        co_node_reset(node, kind, now_ns);
    } else if (!reset_is_pending(node) || kind == CO_BOOT_NODE) {
        node->next_state = CO_BOOTING;
        node->next_reset = kind;
        node->change_ns = max_i64(now_ns, node->nvm->busy_until_ns + RESET_AFTER_STORE_NS);
    }
}

static void request_state(struct co_node *node, enum co_state state, int64_t now_ns)
{
    struct fault *slow = node->faults[CO_FAULT_SLOW_STATE];

    /* A master that repeats its command must not restart the delay. */
    if ((node->change_ns != TIME_NEVER && state == node->next_state) || reset_is_pending(node)) {
        return;
    }
    node->change_ns = TIME_NEVER;
    if (state == node->state ||
        co_fault_try_hit(node->faults[CO_FAULT_REFUSE_STATE], state, now_ns)) {
        return;
    }
    if (co_fault_try_hit(slow, state, now_ns)) {
        node->next_state = state;
        node->change_ns = now_ns + fault_number(slow, 1);
    } else {
        co_node_enter(node, state, now_ns);
    }
}

static void execute_nmt_command(struct co_node *node, uint8_t command, int64_t now_ns)
{
    switch (command) {
    case CO_NMT_START:
        request_state(node, CO_OPERATIONAL, now_ns);
        break;
    case CO_NMT_STOP:
        request_state(node, CO_STOPPED, now_ns);
        break;
    case CO_NMT_PREOPERATIONAL:
        request_state(node, CO_PREOPERATIONAL, now_ns);
        break;
    case CO_NMT_RESET_NODE:
        request_reset(node, CO_BOOT_NODE, now_ns);
        break;
    case CO_NMT_RESET_COMMUNICATION:
        request_reset(node, CO_BOOT_COMMUNICATION, now_ns);
        break;
    default:
        break;
    }
}

/* Requests are reported even if the node does not serve them. */
static void receive_data(struct co_node *node, const struct co_frame *frame, bool serves,
                         int64_t now_ns)
{
    if (frame->id == CO_ID_NMT) {
        if (frame->size == 2 && (frame->data[1] == 0 || frame->data[1] == node->id)) {
            event_report(&node->events, now_ns, EVENT_NMT_COMMAND, frame->data[0], 0);
            if (serves) {
                execute_nmt_command(node, frame->data[0], now_ns);
            }
        }
    } else if (frame->id == CO_ID_SDO_REQUEST + (uint32_t)node->id) {
        if (serves && node->state != CO_STOPPED) {
            co_sdo_receive(&node->sdo, frame, now_ns);
        } else {
            co_sdo_report_request(&node->sdo, frame, OD_ABORT_TIMED_OUT, now_ns);
        }
    } else if (serves && frame->id == (node->sync_id & CO_MAX_ID) && frame->size == 0) {
        co_tpdo_sync(node->tpdos, now_ns);
    }
}

void co_node_receive(struct co_node *node, const struct co_frame *frame, int64_t now_ns)
{
    const bool receives = node->state != CO_UNPOWERED && node->boot_up_ns == TIME_NEVER &&
                          co_controller_is_connected(&node->controller);
    const bool serves =
        receives && node->state != CO_BOOTING; /* without a node-ID, only LSS works */

    if (frame->extended) {
        return;
    }
    if (receives && frame->id == CO_ID_LSS_REQUEST && !frame->remote) {
        if (co_lss_receive(&node->lss, frame, now_ns)) {
            request_reset(node, CO_BOOT_COMMUNICATION, now_ns);
        }
    } else if (!frame->remote) {
        receive_data(node, frame, serves, now_ns);
    } else if (serves && frame->id == CO_ID_HEARTBEAT + (uint32_t)node->id) {
        co_error_control_guard(&node->control, now_ns);
    } else if (serves) {
        co_tpdo_remote_request(node->tpdos, frame->id, now_ns);
    }
}

void co_node_advance(struct co_node *node, int64_t now_ns)
{
    if (node->state == CO_UNPOWERED) {
        return;
    }
    co_node_enter(node, co_emcy_apply_fault(&node->emcy, now_ns), now_ns);
    if (now_ns >= boot_deadline(node) && !delay_boot(node, now_ns)) {
        boot_up(node, now_ns);
    }
    if (now_ns >= node->change_ns) {
        node->change_ns = TIME_NEVER;
        if (node->next_state == CO_BOOTING) {
            co_node_reset(node, node->next_reset, now_ns);
        } else {
            co_node_enter(node, node->next_state, now_ns);
        }
    }
    if (now_ns >= node->supervision_ns) {
        node->supervision_ns += CO_SUPERVISION_NS;
        co_node_set_communication_error(node, CO_ERROR_OVERRUN, false, now_ns);
        node->profile->supervise(node->owner, now_ns);
    }
    co_sdo_advance(&node->sdo, now_ns);
    co_lss_advance(&node->lss, now_ns);
    if (now_ns >= node->control.life_ns) {
        node->control.life_ns = TIME_NEVER;
        co_node_set_communication_error(node, CO_ERROR_LIFE_GUARD, true, now_ns);
    }
    co_error_control_advance(&node->control, now_ns);
    co_safety_advance(&node->safety, now_ns);
    co_tpdo_advance(node->tpdos, now_ns);
}

int64_t co_node_deadline(const struct co_node *node)
{
    if (node->state == CO_UNPOWERED) {
        return TIME_NEVER;
    }

    const struct co_controller *controller = &node->controller;
    int64_t deadline_ns = min_i64(boot_deadline(node), node->supervision_ns);

    deadline_ns = min_i64(deadline_ns, min_i64(controller->attempt_end_ns, controller->babble_ns));
    deadline_ns =
        min_i64(deadline_ns, min_i64(node->change_ns, co_delay_deadline(&node->sdo.late)));
    deadline_ns = min_i64(deadline_ns, node->lss.deadline_ns);
    deadline_ns = min_i64(deadline_ns, min_i64(node->control.heartbeat_ns, node->control.life_ns));
    for (size_t i = 0; i < node->profile->tpdo_count; i++) {
        const struct co_tpdo *tpdo = &node->tpdos[i];

        deadline_ns = min_i64(deadline_ns, min_i64(tpdo->due_ns, co_delay_deadline(&tpdo->late)));
    }
    for (size_t i = 0; i < node->profile->srdo_count; i++) {
        const struct co_srdo *srdo = &node->safety.srdos[i];

        deadline_ns = min_i64(deadline_ns, min_i64(srdo->due_ns, srdo->delayed.due_ns));
    }
    return deadline_ns;
}

static void signal_error_state(struct co_node *node, enum can_error_state error_state,
                               int64_t now_ns)
{
    static const enum co_communication_error slots[] = {[CAN_ERROR_WARNING] = CO_ERROR_BUS_WARNING,
                                                        [CAN_ERROR_PASSIVE] = CO_ERROR_BUS_PASSIVE,
                                                        [CAN_BUS_OFF] = CO_ERROR_BUS_OFF};

    if (error_state == CAN_BUS_OFF) {
        co_tx_clear(&node->tx);
        node->controller.transmit_errors = 0;
    }
    if (node->controller.error_state == CAN_BUS_OFF && node->restarts_after_bus_off) {
        co_node_reset(node, CO_BOOT_COMMUNICATION, now_ns);
    }
    node->controller.error_state = error_state;

    /* Set the new error before clearing the old one, so that no EMCY 0000h is sent in between. */
    if (error_state != CAN_ERROR_ACTIVE) {
        co_node_set_communication_error(node, slots[error_state], true, now_ns);
    }
    for (enum can_error_state other = CAN_ERROR_WARNING; other <= CAN_BUS_OFF; other++) {
        if (other > error_state) {
            co_node_set_communication_error(node, slots[other], false, now_ns);
        }
    }
}

static void update_error_state(struct co_node *node, int64_t now_ns)
{
    struct co_controller *controller = &node->controller;
    const enum can_error_state own = co_controller_error_state(controller);
    const enum can_error_state error_state = own > controller->adapter ? own : controller->adapter;

    if (own != controller->own) {
        event_report(&node->events, now_ns, EVENT_CAN_ERROR_STATE, own, node->id);
    }
    if (error_state != controller->error_state) {
        signal_error_state(node, error_state, now_ns);
    }
    controller->own = own;
}

void co_node_frame_sent(struct co_node *node, int64_t end_ns, int64_t now_ns)
{
    co_safety_frame_sent(&node->safety, end_ns);
    if (node->controller.transmit_errors > 0) {
        node->controller.transmit_errors--;
        update_error_state(node, now_ns);
    }
}

void co_node_update_controller(struct co_node *node, int64_t now_ns)
{
    if (node->state != CO_UNPOWERED) {
        co_controller_count_errors(&node->controller, now_ns);
        update_error_state(node, now_ns);
        co_controller_babble(&node->controller, now_ns);
        co_controller_count_errors(&node->controller, now_ns); /* a frame may have been queued */
    }
}
