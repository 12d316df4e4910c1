#include "sim/commands/replay/can_compared_device.h"

#include "protocols/od/sdo_command.h"
#include "sim/commands/replay/motion_trace.h"

#define LONGEST_BOOT_NS (5 * NS_PER_S)
#define SUSPENDED_NS (TIME_NEVER - 1)

/* Further timer events between two frames of the capture are skipped. */
#define TIMERS_PER_GAP 200

/* The longest transmission delay. Without time stamps, a line counts as a millisecond. */
static int64_t in_flight_ns(const struct can_compared_device *can)
{
    return (can->timed ? 20 : 3) * NS_PER_MS + can->resolution_ns;
}

static struct value data_of(const struct co_frame *frame)
{
    return (struct value){frame->data, frame->size};
}

static bool is_emergency(const struct co_node *node, const struct co_frame *frame)
{
    return frame->id == (node->emcy.cob_id & CO_MAX_ID) && frame->size > 0;
}

static bool is_boot_up(const struct co_node *node, const struct co_frame *frame)
{
    return frame->id == CO_ID_HEARTBEAT + (uint32_t)node->id && frame->size == 1 &&
           frame->data[0] == CO_BOOTING;
}

static void take_modelled(struct can_compared_device *can, const struct co_frame *frame)
{
    struct co_node *node = can->node;
    const size_t stream = can_stream_of(node, frame->id);

    if (frame->id == CO_ID_SDO_RESPONSE + (uint32_t)node->id) {
        sdo_transfers_modelled(&can->sdo, data_of(frame),
                               (struct value){node->sdo.data, node->sdo.size});
    } else if (frame->id == CO_ID_LSS_RESPONSE) {
        async_messages_take(&can->messages, ASYNC_LSS, false, data_of(frame));
    } else if (is_emergency(node, frame)) {
        async_messages_take(&can->messages, ASYNC_EMERGENCY, false, data_of(frame));
    } else if (stream < STREAM_COUNT && !is_boot_up(node, frame)) {
        can_stream_take_modelled(can, stream);
    }
}

/* Call after every call of the model. */
static void drain_tx_queue(struct can_compared_device *can)
{
    struct co_node *node = can->node;

    for (size_t i = 0; i < node->tx.count; i++) {
        take_modelled(can, &node->tx.frames[i]);
    }
    node->tx.count = 0;
    if (node->boot_up_ns < SUSPENDED_NS && node->id != CO_UNCONFIGURED) {
        node->boot_up_ns = SUSPENDED_NS;
        node->supervision_ns = SUSPENDED_NS;
        can->awaits_boot_up = true;
        can->reset = can->dut->differences->now;
    }
}

static void finish_boot(struct can_compared_device *can)
{
    const int64_t now_ns = replay_now(can->dut);

    can->awaits_boot_up = false;
    can->node->boot_up_ns = now_ns;
    can->node->supervision_ns = now_ns + CO_SUPERVISION_NS;
    co_node_advance(can->node, now_ns);
    drain_tx_queue(can);
}

void can_compared_start(struct can_compared_device *can, struct compared_device *dut,
                        const struct replay_clock *clock)
{
    *can = (struct can_compared_device){.dut = dut,
                                        .node = dut->device->node,
                                        .resolution_ns = replay_clock_resolution(clock),
                                        .timed = clock->stamped > 0 &&
                                                 !replay_clock_is_very_coarse(clock)};
    can->sdo.dut = dut;
    can->messages.dut = dut;
    dut->mid_run = true;
    finish_boot(can);
    can->messages.count = 0;
}

static void report_missing_boot_up(struct can_compared_device *can)
{
    if (can->seen) {
        can->dut->compared[COMPARED_MESSAGES]++;
        note_difference_at(can->dut, &can->reset, phrase_of("boot-up message after a reset"),
                           phrase_of("none"), phrase_of_bytes(&(uint8_t){CO_BOOTING}, 1));
    }
    finish_boot(can);
}

static void skip_timers_to(struct co_node *node, int64_t now_ns)
{
    node->control.heartbeat_ns = max_i64(node->control.heartbeat_ns, now_ns);
    node->supervision_ns = max_i64(node->supervision_ns, now_ns);
    for (size_t i = 0; i < node->profile->tpdo_count; i++) {
        node->tpdos[i].due_ns = max_i64(node->tpdos[i].due_ns, now_ns);
    }
    for (size_t i = 0; i < node->profile->srdo_count; i++) {
        node->safety.srdos[i].due_ns = max_i64(node->safety.srdos[i].due_ns, now_ns);
    }
}

void can_compared_advance(struct can_compared_device *can)
{
    struct co_node *node = can->node;
    const int64_t now_ns = replay_now(can->dut);

    for (size_t timers = 1; co_node_deadline(node) <= now_ns; timers++) {
        co_node_advance(node, co_node_deadline(node));
        drain_tx_queue(can);
        if (timers == TIMERS_PER_GAP) {
            skip_timers_to(node, now_ns);
        }
    }
    async_messages_expire(&can->messages, can->seen ? now_ns : 0);
}

bool can_compared_is_sender(const struct can_compared_device *can, const struct co_frame *frame)
{
    const struct co_node *node = can->node;

    return !frame->remote && !frame->extended && node->id != CO_UNCONFIGURED &&
           (frame->id == CO_ID_SDO_RESPONSE + (uint32_t)node->id || is_emergency(node, frame) ||
            can_stream_of(node, frame->id) < STREAM_COUNT);
}

static void take_boot_up(struct can_compared_device *can)
{
    struct compared_device *dut = can->dut;

    can_streams_close(can, !can->awaits_boot_up);
    if (can->awaits_boot_up) {
        dut->compared[COMPARED_MESSAGES]++;
    } else {
        dut->differences->omitted[OMIT_RESTARTS] += can->seen;
        async_messages_close(&can->messages, 0);
        co_node_set_power(can->node, true, replay_now(dut));
    }
    sdo_transfers_close(&can->sdo, 0);
    motion_expect_jump(dut->motion, 0, replay_now(dut));
    dut->mid_run = false;
    can->knows_state = true;
    can->knows_toggle = true;
    can->in_flight_until_ns = 0;
    finish_boot(can);
}

static void take_sdo_response(struct can_compared_device *can, const struct co_frame *frame)
{
    if (frame->size != SDO_SIZE) {
        note_difference(can->dut, phrase_of("length of an SDO answer"),
                        phrase_of_bytes(frame->data, frame->size), phrase_of("%d bytes", SDO_SIZE));
    }
    /* The model may have more segments than the master will ask for. */
    if (sdo_transfers_recorded(&can->sdo, (struct value){frame->data, SDO_SIZE})) {
        co_sdo_reset(&can->node->sdo);
    }
}

void can_compared_take_recorded(struct can_compared_device *can, const struct co_frame *frame)
{
    const struct co_node *node = can->node;

    if (is_boot_up(node, frame)) {
        take_boot_up(can);
        can->seen = true;
        return;
    }
    can->seen = true;
    if (can->awaits_boot_up && replay_now(can->dut) < can->reset.time_ns + in_flight_ns(can)) {
        note_omission(can->dut, OMIT_TIMING);
        return;
    }
    if (can->awaits_boot_up) {
        report_missing_boot_up(can);
    }
    if (frame->id == CO_ID_SDO_RESPONSE + (uint32_t)node->id) {
        take_sdo_response(can, frame);
    } else if (is_emergency(node, frame)) {
        async_messages_take(&can->messages, ASYNC_EMERGENCY, true, data_of(frame));
    } else {
        can_stream_take_recorded(can, can_stream_of(node, frame->id), frame);
    }
    drain_tx_queue(can);
}

/* No response is expected from a node that has not sent a frame yet. */
static int64_t silent_until(const struct can_compared_device *can)
{
    return can->seen && can->timed ? replay_now(can->dut) : 0;
}

bool can_compared_receive(struct can_compared_device *can, const struct co_frame *frame)
{
    struct co_node *node = can->node;
    const int64_t now_ns = replay_now(can->dut);
    const bool plain = !frame->extended && !frame->remote;
    const bool is_sdo = plain && frame->id == CO_ID_SDO_REQUEST + (uint32_t)node->id;
    const bool is_nmt = plain && frame->id == CO_ID_NMT && frame->size == 2 &&
                        (frame->data[1] == 0 || frame->data[1] == node->id);
    const size_t asked = frame->remote ? can_stream_of(node, frame->id) : STREAM_COUNT;

    if (is_sdo && frame->size > 0 &&
        !sdo_transfers_request(&can->sdo, (struct value){frame->data, SDO_SIZE},
                               silent_until(can))) {
        return true;
    }
    if (is_nmt || (is_sdo && (frame->data[0] & SDO_SPECIFIER) == SDO_DOWNLOAD)) {
        can->in_flight_until_ns = now_ns + in_flight_ns(can);
    }
    can->knows_state |= is_nmt;
    if (asked == STREAM_HEARTBEAT) {
        can->knows_toggle &= !can->is_guarded; /* the capture lacks an answer */
        can->is_guarded = true;
    }
    co_node_receive(node, frame, now_ns);
    drain_tx_queue(can);
    return is_sdo || is_nmt || asked < STREAM_COUNT || frame->id == CO_ID_LSS_REQUEST ||
           frame->id == (node->sync_id & CO_MAX_ID);
}

void can_compared_finish(struct can_compared_device *can)
{
    if (can->awaits_boot_up && silent_until(can) - can->reset.time_ns > LONGEST_BOOT_NS) {
        report_missing_boot_up(can);
    }
    sdo_transfers_close(&can->sdo, silent_until(can));
    async_messages_close(&can->messages, silent_until(can));
    can_streams_close(can, !can->seen);
}
