/* Hands the frames of a bus to a CAN socket, and follows each until it has been sent.
 *
 * The kernel and the adapter send first in, first out, and keep a frame until it is acknowledged.
 * So they get as few frames as the rate allows, and the others wait in the nodes' queues. A frame
 * has been sent when its echo returns. Where the driver gives no echo, it counts as sent when it
 * has left the kernel's queue.
 *
 * It does no I/O but through its `socket`, and belongs to the bus thread. */
#pragma once

#include "sim/bench/bench.h"
#include "sim/engine/trouble.h"
#include "sim/ports/can_error_tracker.h"

#define CAN_MAX_IN_FLIGHT 16

struct can_socket_calls {
    /* Returns 0 or an errno value; EBUSY to hold the frame back without any trouble. */
    int (*write)(void *context, const struct co_frame *frame);
    bool (*has_queued_output)(void *context); /* that the driver has not yet taken */
    bool (*has_input)(void *context);
    int64_t (*now)(void *context); /* which is ahead of the bus while a late host catches up */
    void *context;
};

struct can_transmitter {
    /* The owner sets these. */
    struct can_socket_calls socket;
    struct trouble_log *troubles;
    bool is_virtual; /* vcan or vxcan */
    bool driver_echoes;
    bool may_flush;

    struct co_bus *bus;
    struct bench_timer timer;
    struct can_error_tracker errors;
    size_t count;
    struct co_frame_in_flight in_flight[CAN_MAX_IN_FLIGHT]; /* oldest first */
    int64_t written_ns[CAN_MAX_IN_FLIGHT];
    int64_t echo_delay_ns; /* the average time from a frame's end until its echo is read */

    int64_t waiting_since_ns; /* a frame has waited since then, and none was sent; or TIME_NEVER */
    int64_t
        partner_seen_ns;   /* when another node first sent while that frame waited; or TIME_NEVER */
    bool partner_is_known; /* some node has acknowledged or sent a frame */
    bool partner_sent_since_error;
    bool has_local_sender; /* another program on this host uses the interface */
    bool has_echoed, echo_is_missing;
    bool write_failed;
    unsigned given_up; /* frames since the latest echo, which the adapter may still hold */
    struct co_frame_in_flight last_given_up;

    bool wants_flush; /* the owner then calls link_reset, and can_transmitter_end_flush */
};

/* Becomes the port of the bench's bus. It must stay in place. */
void can_transmitter_attach(struct can_transmitter *transmitter, struct bench *bench);

/* What the socket has received. `is_local`: another program on this host has sent it. */
void can_transmitter_take_frame(struct can_transmitter *transmitter, const struct co_frame *frame,
                                bool is_local, int64_t now_ns);
void can_transmitter_take_echo(struct can_transmitter *transmitter, const struct co_frame *frame,
                               int64_t now_ns);
void can_transmitter_take_error_state(struct can_transmitter *transmitter,
                                      enum can_error_state state, unsigned count, int64_t now_ns);

/* What a query of the interface has given. */
void can_transmitter_take_report(struct can_transmitter *transmitter,
                                 struct can_error_report report, int64_t now_ns);

/* A controller loses its frames when the interface goes down, and its errors when it comes up. */
void can_transmitter_note_down(struct can_transmitter *transmitter, int64_t now_ns);
void can_transmitter_note_up(struct can_transmitter *transmitter, int64_t now_ns);

void can_transmitter_end_flush(struct can_transmitter *transmitter, bool done, int64_t now_ns);

static inline bool can_transmitter_awaits_echoes(const struct can_transmitter *transmitter)
{
    return transmitter->driver_echoes && !transmitter->echo_is_missing;
}

/* When the oldest frame in flight should have been sent. */
int64_t can_transmitter_overdue_ns(const struct can_transmitter *transmitter);
