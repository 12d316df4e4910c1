#include "protocols/canopen/bus/bus.h"

static void compare_bitrates(struct co_bus *bus)
{
    for (size_t i = 0; i < bus->count; i++) {
        if (bus->adopts_node_bitrate && bus->node_bitrates[i] != bus->nodes[i]->bitrate) {
            bus->bitrate = bus->nodes[i]->bitrate;
        }
        bus->node_bitrates[i] = bus->nodes[i]->bitrate;
    }
    for (size_t i = 0; i < bus->count; i++) {
        struct co_node *node = bus->nodes[i];
        const bool mismatch = bus->bitrate != 0 && bus->bitrate != node->bitrate;

        if (mismatch != node->bitrate_mismatch) {
            event_report(&node->events, bus->now_ns,
                         mismatch ? EVENT_BITRATE_MISMATCH : EVENT_BITRATE_MATCH, node->bitrate,
                         bus->bitrate);
        }
        node->bitrate_mismatch = mismatch;
        if (mismatch) {
            co_tx_clear(&node->tx);
        }
    }
}

static void deliver(struct co_bus *bus, const struct co_frame *frame, const struct co_node *sender)
{
    if (bus->listener.on_event) {
        bus->listener.on_event(bus->listener.context, frame, !sender, bus->now_ns);
    }
    for (size_t i = 0; i < bus->count; i++) {
        if (bus->nodes[i] != sender && !bus->nodes[i]->bitrate_mismatch) {
            co_node_receive(bus->nodes[i], frame, bus->now_ns);
        }
    }
}

static const struct co_frame *pending_frame(const struct co_node *node)
{
    const bool may_send =
        co_controller_is_connected(&node->controller) && !co_lss_is_silent(&node->lss);
    const struct co_frame *frame = may_send ? co_tx_next(&node->tx) : NULL;

    /* An adapter may reorder the frames that it holds, or keep a valid pair for a long time. */
    return frame && node->tx.srdo_in_flight && co_safety_sends(&node->safety, frame->id) ? NULL
                                                                                         : frame;
}

/* Returns the winning frame. `winner` is its node, or NULL for a frame from the port. */
static const struct co_frame *arbitrate(struct co_bus *bus, struct co_node **winner)
{
    const struct co_frame *best = bus->inbox_count > 0 ? &bus->inbox[bus->inbox_first] : NULL;

    *winner = NULL;
    for (size_t i = 0; i < bus->count; i++) {
        struct co_node *node = bus->nodes[i];
        const struct co_frame *frame = pending_frame(node);

        if (frame &&
            (!best || co_frame_arbitration_field(frame) < co_frame_arbitration_field(best))) {
            best = frame;
            *winner = node;
        }
    }
    return best;
}

/* Identical frames sent at the same time are one frame on the wire. LSS relies on that. */
static void dequeue_sent(struct co_bus *bus, const struct co_frame *sent, int64_t end_ns)
{
    for (size_t i = 0; i < bus->count; i++) {
        const struct co_frame *frame = pending_frame(bus->nodes[i]);

        if (frame && co_frames_equal(frame, sent)) {
            co_tx_remove(&bus->nodes[i]->tx, frame);
            co_node_frame_sent(bus->nodes[i], end_ns, bus->now_ns);
        }
    }
}

static void start_frame(struct co_bus *bus)
{
    struct co_node *winner = NULL;
    const struct co_frame *frame = arbitrate(bus, &winner);

    if (!frame) {
        return;
    }
    bus->on_wire = *frame;
    bus->sender = winner;
    bus->wire_free_ns = bus->now_ns + co_frame_duration_ns(frame, bus->bitrate);
    if (winner) {
        dequeue_sent(bus, &bus->on_wire, bus->wire_free_ns);
    } else {
        bus->next_bitrate = bus->inbox_next_bitrates[bus->inbox_first];
        bus->inbox_first = (bus->inbox_first + 1) % CO_INBOX_DEPTH;
        bus->inbox_count--;
    }
}

static void finish_frame(struct co_bus *bus)
{
    if (bus->sender) {
        bus->sent++;
        bus->dropped += !bus->port.send(bus->port.context, &bus->on_wire, bus->now_ns);
    } else if (bus->relay.send) {
        bus->dropped += !bus->relay.send(bus->relay.context, &bus->on_wire, bus->now_ns);
    }
    deliver(bus, &bus->on_wire, bus->sender);
    if (bus->next_bitrate != 0) {
        bus->bitrate = bus->next_bitrate;
        bus->next_bitrate = 0;
    }
}

/* The port has taken the frame in `on_wire`. */
static void hand_over(struct co_bus *bus, struct co_node *sender)
{
    const struct co_frame *frame = &bus->on_wire;
    const struct co_frame_in_flight flight = {*frame, sender, sender->tx.clears,
                                              co_safety_sends(&sender->safety, frame->id)};
    const bool in_flight = bus->confirms_later && bus->confirms_later(bus->port.context, &flight);

    dequeue_sent(bus, frame, in_flight ? TIME_NEVER : bus->now_ns);
    if (in_flight) {
        bus->in_flight++;
        sender->tx.srdo_in_flight |= flight.is_srdo;
    } else {
        bus->sent++;
        deliver(bus, frame, sender);
    }
}

static void send_to_port(struct co_bus *bus)
{
    /* Two nodes with colliding COB-IDs could answer each other endlessly, so this is bounded. */
    for (size_t i = 0; i < bus->count * CO_QUEUE_DEPTH; i++) {
        struct co_node *winner = NULL;
        const struct co_frame *frame = arbitrate(bus, &winner);

        if (!winner) {
            return;
        }
        bus->on_wire = *frame;
        if (!bus->port.send(bus->port.context, frame, bus->now_ns)) {
            /* The end of a flight brings the next attempt. */
            bus->wire_free_ns = bus->in_flight > 0 ? TIME_NEVER : bus->now_ns + CO_RETRY_NS;
            return;
        }
        hand_over(bus, winner);
        /* The kernel's queue is first in, first out, so the next arbitration has to wait here. */
        if (bus->keeps_to_bitrate || winner->faults[CO_FAULT_BABBLING]) {
            bus->wire_free_ns = bus->now_ns + co_frame_duration_ns(&bus->on_wire, winner->bitrate);
            return;
        }
    }
    bus->wire_free_ns = bus->now_ns + CO_RETRY_NS;
}

/* Call after any change. Starts the next frame and computes the next deadline. */
static void update(struct co_bus *bus)
{
    for (size_t i = 0; i < bus->count; i++) {
        bus->nodes[i]->controller.adapter = bus->error_state;
        co_node_update_controller(bus->nodes[i], bus->now_ns);
    }
    compare_bitrates(bus);
    if (bus->wire_free_ns == TIME_NEVER && bus->error_state != CAN_BUS_OFF) {
        if (bus->paced) {
            start_frame(bus);
        } else if (bus->count > 0) {
            send_to_port(bus);
        }
    }
    bus->deadline_ns = bus->wire_free_ns;
    for (size_t i = 0; i < bus->count; i++) {
        bus->deadline_ns = min_i64(bus->deadline_ns, co_node_deadline(bus->nodes[i]));
    }
}

void co_bus_start(struct co_bus *bus, int64_t now_ns)
{
    bus->now_ns = now_ns;
    bus->wire_free_ns = TIME_NEVER;
    for (size_t i = 0; i < bus->count; i++) {
        bus->node_bitrates[i] = bus->nodes[i]->bitrate;
    }
    update(bus);
}

__attribute__((noinline)) static void work_until(struct co_bus *bus, int64_t now_ns)
{
    while (bus->deadline_ns <= now_ns) {
        bus->now_ns = max_i64(bus->now_ns, bus->deadline_ns);
        if (bus->wire_free_ns <= bus->now_ns) {
            bus->wire_free_ns = TIME_NEVER;
            if (bus->paced) {
                finish_frame(bus);
            }
        }
        for (size_t i = 0; i < bus->count; i++) {
            if (co_node_deadline(bus->nodes[i]) <= bus->now_ns) {
                co_node_advance(bus->nodes[i], bus->now_ns);
            }
        }
        update(bus);
    }
}

void co_bus_advance(struct co_bus *bus, int64_t now_ns)
{
    if (bus->deadline_ns <= now_ns) {
        work_until(bus, now_ns);
    }
    bus->now_ns = max_i64(bus->now_ns, now_ns);
}

void co_bus_poll(struct co_bus *bus, int64_t now_ns)
{
    co_bus_advance(bus, now_ns);
    for (size_t i = 0; i < bus->count; i++) {
        co_node_advance(bus->nodes[i], bus->now_ns);
    }
    update(bus);
}

void co_bus_receive(struct co_bus *bus, const struct co_frame *frame, int64_t now_ns)
{
    if (frame->size > CO_MAX_DATA ||
        frame->id > (frame->extended ? CO_MAX_EXTENDED_ID : CO_MAX_ID)) {
        bus->malformed++;
        return;
    }
    co_bus_advance(bus, now_ns);
    bus->received++;
    if (bus->error_state == CAN_BUS_OFF || (bus->paced && !co_bus_has_room(bus))) {
        bus->dropped++;
    } else if (bus->paced) {
        const size_t slot = (bus->inbox_first + bus->inbox_count++) % CO_INBOX_DEPTH;

        bus->inbox[slot] = *frame;
        bus->inbox_next_bitrates[slot] = 0;
    } else {
        deliver(bus, frame, NULL);
    }
    update(bus);
}

bool co_frame_is_outdated(const struct co_frame_in_flight *flight)
{
    return flight->sender->tx.clears != flight->sender_clears ||
           !co_controller_is_connected(&flight->sender->controller);
}

static void end_flight(struct co_bus *bus, const struct co_frame_in_flight *flight)
{
    if (flight->is_srdo && flight->sender->tx.clears == flight->sender_clears) {
        flight->sender->tx.srdo_in_flight = false;
    }
    bus->in_flight--;
}

void co_bus_confirm(struct co_bus *bus, const struct co_frame_in_flight *flight)
{
    end_flight(bus, flight);
    bus->sent++;
    co_safety_frame_sent(&flight->sender->safety, bus->now_ns);
    deliver(bus, &flight->frame, flight->sender);
    update(bus);
}

void co_bus_take_back(struct co_bus *bus, const struct co_frame_in_flight *flights, size_t count)
{
    while (count-- > 0) {
        const struct co_frame_in_flight *flight = &flights[count];

        end_flight(bus, flight);
        if (flight->sender->tx.clears == flight->sender_clears) {
            co_tx_put_back(&flight->sender->tx, &flight->frame);
        } else {
            bus->dropped++;
        }
    }
    update(bus);
}

void co_bus_set_bitrate(struct co_bus *bus, uint32_t bitrate, int64_t now_ns)
{
    co_bus_advance(bus, now_ns);
    if (bus->inbox_count > 0) {
        bus->inbox_next_bitrates[(bus->inbox_first + bus->inbox_count - 1) % CO_INBOX_DEPTH] =
            bitrate;
    } else if (bus->paced && bus->wire_free_ns != TIME_NEVER && !bus->sender) {
        bus->next_bitrate = bitrate;
    } else {
        bus->bitrate = bitrate;
        co_bus_poll(bus, now_ns);
    }
}

void co_bus_set_error_state(struct co_bus *bus, enum can_error_state error_state, int64_t now_ns)
{
    if (error_state == bus->error_state) {
        return;
    }
    co_bus_advance(bus, now_ns);
    bus->error_state = error_state;
    event_report(&bus->events, bus->now_ns, EVENT_CAN_ERROR_STATE, error_state, 0);
    update(bus);
}

void co_bus_report_overrun(struct co_bus *bus, int64_t now_ns)
{
    co_bus_advance(bus, now_ns);
    for (size_t i = 0; i < bus->count; i++) {
        if (bus->nodes[i]->state != CO_UNPOWERED) {
            co_node_set_communication_error(bus->nodes[i], CO_ERROR_OVERRUN, true, bus->now_ns);
        }
    }
    update(bus);
}
