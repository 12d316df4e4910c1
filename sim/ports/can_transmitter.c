#include "sim/ports/can_transmitter.h"

#include <errno.h>
#include <string.h>

/* A frame is overdue when a controller without an acknowledge would have become error passive, and
 * its driver would have reported that. */
#define ATTEMPTS_UNTIL_PASSIVE 16
#define REPORT_DELAY_NS (5 * NS_PER_MS)

/* A wire that takes no frame for longer is blocked. On a real one, frames wait for their turn. */
#define BLOCKED_ADAPTER_NS (100 * NS_PER_MS)
#define BLOCKED_VIRTUAL_NS (10 * NS_PER_MS)

/* A USB adapter needs up to 1 ms each way. */
#define LONGEST_ECHO_DELAY_NS (2 * NS_PER_MS)

#define SHORTEST_POLL_NS (100 * NS_PER_US)
#define LONGEST_POLL_NS (10 * NS_PER_MS)

enum {
    ECHO_DELAY_AVERAGED_OVER = 8,
    MAX_BACKOFFS = 12
};

static int64_t real_now(const struct can_transmitter *transmitter)
{
    return transmitter->socket.now(transmitter->socket.context);
}

static bool has_queued_output(const struct can_transmitter *transmitter)
{
    return transmitter->socket.has_queued_output(transmitter->socket.context);
}

static int64_t oldest_duration_ns(const struct can_transmitter *transmitter)
{
    const struct co_frame_in_flight *oldest = transmitter->in_flight;

    return transmitter->count > 0 ? co_frame_duration_ns(&oldest->frame, oldest->sender->bitrate)
                                  : 0;
}

static int64_t timeout_ns(const struct can_transmitter *transmitter)
{
    return ATTEMPTS_UNTIL_PASSIVE * oldest_duration_ns(transmitter) + REPORT_DELAY_NS;
}

int64_t can_transmitter_overdue_ns(const struct can_transmitter *transmitter)
{
    return transmitter->written_ns[0] + timeout_ns(transmitter);
}

static void note_trouble(struct can_transmitter *transmitter, enum trouble_kind kind, int error)
{
    trouble_note(transmitter->troubles, BUS_CANOPEN, kind,
                 trouble_at(real_now(transmitter), 1, error));
}

static void note_no_acknowledge(struct can_transmitter *transmitter, int64_t since_ns,
                                int64_t now_ns)
{
    trouble_note(transmitter->troubles, BUS_CANOPEN, TROUBLE_NO_ACKNOWLEDGE,
                 (struct trouble_period){since_ns, now_ns, now_ns, 1, 0, .lasts = true});
}

static void note_partner(struct can_transmitter *transmitter)
{
    if (!transmitter->partner_is_known && transmitter->waiting_since_ns != TIME_NEVER) {
        transmitter->waiting_since_ns = real_now(transmitter);
    }
    transmitter->partner_is_known = true;
    trouble_end(transmitter->troubles, BUS_CANOPEN, TROUBLE_NO_ACKNOWLEDGE);
}

/* A master may leave the wire, and the adapter then reports errors. One on this host cannot. */
static void note_if_blocked(struct can_transmitter *transmitter, int64_t now_ns)
{
    const int64_t waited_ns =
        now_ns - transmitter->waiting_since_ns - oldest_duration_ns(transmitter);

    if (waited_ns > BLOCKED_ADAPTER_NS && transmitter->partner_seen_ns == TIME_NEVER &&
        (!transmitter->partner_is_known || transmitter->has_local_sender)) {
        note_no_acknowledge(transmitter, transmitter->waiting_since_ns, now_ns);
    }
    if (waited_ns > (transmitter->is_virtual ? BLOCKED_VIRTUAL_NS : BLOCKED_ADAPTER_NS) &&
        transmitter->partner_is_known && transmitter->bus->error_state == CAN_ERROR_ACTIVE) {
        note_trouble(transmitter, TROUBLE_SEND, ENOBUFS);
    }
}

static void take_back_all(struct can_transmitter *transmitter)
{
    struct co_frame_in_flight lost[CAN_MAX_IN_FLIGHT];
    const size_t count = transmitter->count;

    memcpy(lost, transmitter->in_flight, count * sizeof *lost);
    transmitter->count = 0;
    transmitter->given_up = 0;
    transmitter->waiting_since_ns = TIME_NEVER;
    co_bus_take_back(transmitter->bus, lost, count);
}

static void apply_error_state(struct can_transmitter *transmitter)
{
    struct co_bus *bus = transmitter->bus;
    const enum can_error_state state = can_errors_state(&transmitter->errors);

    if (state == bus->error_state) {
        return;
    }
    co_bus_set_error_state(bus, state, bus->now_ns);
    if (state == CAN_BUS_OFF) {
        note_trouble(transmitter, TROUBLE_BUS_OFF, 0);
        take_back_all(transmitter);
    } else if (state == CAN_ERROR_PASSIVE && !transmitter->is_virtual &&
               !transmitter->partner_is_known) {
        note_no_acknowledge(transmitter, bus->now_ns, bus->now_ns);
    }
}

/* Without an echo, a frame of another node shows that there is one to acknowledge. A virtual
 * interface keeps the error state that was sent to it by hand. */
static void note_sent(struct can_transmitter *transmitter, bool has_echo)
{
    if (has_echo || transmitter->is_virtual) {
        note_partner(transmitter);
    }
    if (!transmitter->is_virtual && (has_echo || transmitter->partner_sent_since_error)) {
        can_errors_note_success(&transmitter->errors);
    }
    transmitter->waiting_since_ns = TIME_NEVER;
    transmitter->partner_seen_ns = TIME_NEVER;
}

/* The bus may hand over more frames before this returns. */
static void confirm(struct can_transmitter *transmitter, size_t place)
{
    const struct co_frame_in_flight flight = transmitter->in_flight[place];

    transmitter->count--;
    for (size_t i = place; i < transmitter->count; i++) {
        transmitter->in_flight[i] = transmitter->in_flight[i + 1];
        transmitter->written_ns[i] = transmitter->written_ns[i + 1];
    }
    if (transmitter->count > 0 && transmitter->waiting_since_ns == TIME_NEVER) {
        transmitter->waiting_since_ns = real_now(transmitter);
    }
    co_bus_confirm(transmitter->bus, &flight);
}

static void confirm_if_dequeued(struct can_transmitter *transmitter)
{
    while (transmitter->count > 0 && !can_transmitter_awaits_echoes(transmitter) &&
           !has_queued_output(transmitter)) {
        note_sent(transmitter, false);
        confirm(transmitter, 0);
    }
}

/* More frames follow the oldest only while its echo may be on its way. */
static bool has_room(const struct can_transmitter *transmitter)
{
    return transmitter->count == 0 ||
           (can_transmitter_awaits_echoes(transmitter) && transmitter->count < CAN_MAX_IN_FLIGHT &&
            real_now(transmitter) - transmitter->written_ns[0] <=
                oldest_duration_ns(transmitter) + 2 * transmitter->echo_delay_ns);
}

static bool send_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    struct can_transmitter *transmitter = context;

    (void)now_ns;
    if (transmitter->wants_flush || !has_room(transmitter)) {
        return false;
    }

    const int error = transmitter->socket.write(transmitter->socket.context, frame);

    transmitter->write_failed = error != 0;
    if (error == ENOBUFS || error == EAGAIN) { /* other programs have filled the queue */
        transmitter->waiting_since_ns =
            min_i64(transmitter->waiting_since_ns, real_now(transmitter));
        note_if_blocked(transmitter, real_now(transmitter));
    }
    if (error == ENOBUFS || error == EAGAIN || error == EBUSY) {
        return false;
    }
    if (error != 0) { /* the interface is down or gone */
        transmitter->bus->dropped++;
        transmitter->waiting_since_ns = TIME_NEVER;
        note_trouble(transmitter, TROUBLE_SEND, error);
    }
    return true;
}

static int64_t next_check_ns(const struct can_transmitter *transmitter, int64_t now_ns)
{
    if (transmitter->count == 0) {
        return TIME_NEVER;
    }

    const int64_t waited_ns =
        max_i64(now_ns - transmitter->written_ns[0], oldest_duration_ns(transmitter));
    const int64_t poll_ns =
        now_ns + min_i64(max_i64(waited_ns / 4, SHORTEST_POLL_NS), LONGEST_POLL_NS);
    const int64_t overdue_ns = can_transmitter_overdue_ns(transmitter);

    return can_transmitter_awaits_echoes(transmitter) && overdue_ns > now_ns ? overdue_ns : poll_ns;
}

static bool keep_in_flight(void *context, const struct co_frame_in_flight *flight)
{
    struct can_transmitter *transmitter = context;

    if (transmitter->write_failed) {
        return false;
    }
    if (!can_transmitter_awaits_echoes(transmitter) && !has_queued_output(transmitter)) {
        note_sent(transmitter, false);
        return false;
    }

    const int64_t now_ns = real_now(transmitter);

    transmitter->in_flight[transmitter->count] = *flight;
    transmitter->written_ns[transmitter->count++] = now_ns;
    transmitter->waiting_since_ns = min_i64(transmitter->waiting_since_ns, now_ns);
    transmitter->timer.due_ns =
        min_i64(transmitter->timer.due_ns, next_check_ns(transmitter, now_ns));
    return true;
}

/* A lost echo looks like a missing acknowledge, unless another node has sent since, or the adapter
 * reports no errors. As some report none at all, each further frame then waits four times longer.
 */
static int64_t give_up_ns(const struct can_transmitter *transmitter)
{
    const int64_t written_ns = transmitter->written_ns[0];

    if (transmitter->partner_seen_ns != TIME_NEVER) {
        return max_i64(transmitter->partner_seen_ns, written_ns) + timeout_ns(transmitter);
    }
    return transmitter->bus->error_state == CAN_ERROR_ACTIVE
               ? written_ns +
                     (timeout_ns(transmitter) << 2 * min_i64(transmitter->given_up, MAX_BACKOFFS))
               : TIME_NEVER;
}

static void give_up_echo(struct can_transmitter *transmitter)
{
    transmitter->echo_is_missing = transmitter->partner_seen_ns != TIME_NEVER &&
                                   (!transmitter->has_echoed || transmitter->given_up > 0);
    transmitter->partner_seen_ns = TIME_NEVER;
    transmitter->last_given_up = transmitter->in_flight[0];
    transmitter->given_up++;
    confirm(transmitter, 0);
}

static bool holds_outdated_frame(const struct can_transmitter *transmitter)
{
    for (size_t i = 0; i < transmitter->count; i++) {
        if (co_frame_is_outdated(&transmitter->in_flight[i])) {
            return true;
        }
    }
    return transmitter->given_up > 0 && co_frame_is_outdated(&transmitter->last_given_up);
}

static void handle_overdue_frame(struct can_transmitter *transmitter, int64_t now_ns)
{
    can_errors_note_failure(&transmitter->errors);
    /* A flush would also break the socket of a master on the same interface. */
    if (transmitter->may_flush && !transmitter->has_local_sender &&
        holds_outdated_frame(transmitter)) {
        transmitter->wants_flush = true;
    } else if (can_transmitter_awaits_echoes(transmitter)) {
        apply_error_state(transmitter);
        if (transmitter->count > 0 && now_ns >= give_up_ns(transmitter) &&
            !has_queued_output(transmitter)) {
            give_up_echo(transmitter);
        }
    }
}

static int64_t supervise(void *owner, int64_t due_ns)
{
    struct can_transmitter *transmitter = owner;
    const int64_t now_ns = max_i64(real_now(transmitter), due_ns);

    confirm_if_dequeued(transmitter);
    if (transmitter->count > 0 && !transmitter->wants_flush) {
        /* After a stall of the host, the echo may wait to be read. */
        if (can_transmitter_awaits_echoes(transmitter) &&
            transmitter->socket.has_input(transmitter->socket.context)) {
            return now_ns + SHORTEST_POLL_NS;
        }
        note_if_blocked(transmitter, now_ns);
        if (now_ns >= can_transmitter_overdue_ns(transmitter)) {
            handle_overdue_frame(transmitter, now_ns);
        }
    }
    apply_error_state(transmitter);
    return next_check_ns(transmitter, now_ns);
}

void can_transmitter_attach(struct can_transmitter *transmitter, struct bench *bench)
{
    transmitter->bus = &bench->can;
    transmitter->waiting_since_ns = TIME_NEVER;
    transmitter->partner_seen_ns = TIME_NEVER;
    transmitter->timer = (struct bench_timer){TIME_NEVER, supervise, .owner = transmitter};
    bench_add_timer(bench, &transmitter->timer);
    bench->can.port = (struct co_port){send_frame, transmitter};
    bench->can.confirms_later = keep_in_flight;
    bench->can.keeps_to_bitrate = !transmitter->is_virtual;
}

void can_transmitter_take_frame(struct can_transmitter *transmitter, const struct co_frame *frame,
                                bool is_local, int64_t now_ns)
{
    co_bus_advance(transmitter->bus, now_ns);
    confirm_if_dequeued(transmitter); /* so that an answer to our frame is seen after it */
    transmitter->has_local_sender |= is_local;

    /* A driver that echoes loops a local frame back only once it has been acknowledged. */
    if (!is_local || transmitter->driver_echoes) {
        note_partner(transmitter);
        transmitter->partner_sent_since_error = true;
        if (transmitter->waiting_since_ns != TIME_NEVER) {
            transmitter->partner_seen_ns =
                min_i64(transmitter->partner_seen_ns, real_now(transmitter));
        }
    }
    apply_error_state(transmitter);
    co_bus_receive(transmitter->bus, frame, now_ns);
}

/* A frame behind others has also waited for them, so only the sole one in flight is measured. */
static void measure_echo_delay(struct can_transmitter *transmitter)
{
    const int64_t delay_ns =
        real_now(transmitter) - transmitter->written_ns[0] - oldest_duration_ns(transmitter);

    transmitter->echo_delay_ns +=
        (min_i64(max_i64(delay_ns, 0), LONGEST_ECHO_DELAY_NS) - transmitter->echo_delay_ns) /
        ECHO_DELAY_AVERAGED_OVER;
}

void can_transmitter_take_echo(struct can_transmitter *transmitter, const struct co_frame *frame,
                               int64_t now_ns)
{
    size_t place = 0;

    co_bus_advance(transmitter->bus, now_ns);
    while (place < transmitter->count &&
           !co_frames_equal(&transmitter->in_flight[place].frame, frame)) {
        place++;
    }
    transmitter->has_echoed = true;
    transmitter->echo_is_missing = false;
    transmitter->given_up = 0;
    note_sent(transmitter, true);
    if (place == 0 && transmitter->count == 1) {
        measure_echo_delay(transmitter);
    }
    if (place < transmitter->count) {
        confirm(transmitter, place);
    } else if (transmitter->count > 0) { /* of a frame that was given up */
        transmitter->waiting_since_ns = real_now(transmitter);
    }
    apply_error_state(transmitter);
}

void can_transmitter_take_error_state(struct can_transmitter *transmitter,
                                      enum can_error_state state, unsigned count, int64_t now_ns)
{
    co_bus_advance(transmitter->bus, now_ns);
    transmitter->partner_sent_since_error = false;
    transmitter->partner_seen_ns = TIME_NEVER;
    can_errors_take_state(&transmitter->errors, state, count);
    apply_error_state(transmitter);
}

void can_transmitter_take_report(struct can_transmitter *transmitter,
                                 struct can_error_report report, int64_t now_ns)
{
    co_bus_advance(transmitter->bus, now_ns);
    can_errors_take_report(&transmitter->errors, report, now_ns);
    apply_error_state(transmitter);
}

void can_transmitter_note_down(struct can_transmitter *transmitter, int64_t now_ns)
{
    co_bus_advance(transmitter->bus, now_ns);
    take_back_all(transmitter);
}

void can_transmitter_note_up(struct can_transmitter *transmitter, int64_t now_ns)
{
    co_bus_advance(transmitter->bus, now_ns);
    transmitter->errors = (struct can_error_tracker){.has_polled = true};
    apply_error_state(transmitter);
}

void can_transmitter_end_flush(struct can_transmitter *transmitter, bool done, int64_t now_ns)
{
    transmitter->may_flush = done;
    if (done) {
        can_transmitter_note_down(transmitter, now_ns);
        can_transmitter_note_up(transmitter, now_ns);
    }
    transmitter->wants_flush = false;
}
