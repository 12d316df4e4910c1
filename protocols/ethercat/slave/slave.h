/* An EtherCAT slave: an ESC and the firmware stack. It connects the services and
 * performs the state transitions. The application supplies the dictionary and the hooks. */
#pragma once

#include "protocols/ethercat/slave/mailbox_dispatch.h"
#include "protocols/ethercat/slave/process_data.h"
#include "protocols/ethercat/slave/state_request.h"

#define EC_SUPERVISION_NS (100 * NS_PER_MS)

/* What a port is connected to: a slave, an end of the line, or nothing. */
struct ec_neighbour {
    struct ec_slave *slave;
    enum ec_port port;
    int64_t delay_ns;  /* until a frame arrives there */
    int64_t return_ns; /* from the start of the chain's route until it is back here; or 0 */
};

/* A slave's place on the chain's route. It has what a frame needs to pass without a visit. */
struct ec_stop {
    struct ec_slave *slave;
    int64_t delay_ns;    /* from the start of the route */
    int64_t due_ns;      /* before this, ec_slave_advance has nothing to do */
    int64_t deadline_ns; /* the same without SYNC0; valid while the stop is not due */
    uint64_t counted;    /* its latest share in the working counter of an early answer */
    uint16_t events;     /* masked */
    bool is_visited;     /* since the firmware last reacted */
    bool is_passive;     /* it runs, but has no process data */
};

/* What all slaves on the route share. */
struct ec_route_times {
    int64_t frame_ns;    /* when the latest frame entered, or INT64_MIN */
    int64_t advanced_ns; /* all slaves have seen this time */
    /* A frame that enters before this finds no stop due, and none with events. */
    int64_t idle_until_ns;
    /* A frame that enters before this finds no stop due, and no slave changed since the answers
     * were prepared. */
    int64_t quiet_until_ns;
};

/* What each cycle needs is at the start and at the end, so that it takes few pages of memory. */
struct ec_slave {
    size_t place;          /* in the chain, from 0 */
    unsigned cycle_events; /* the ESC events that mark a cycle of the master */
    bool powered, has_active_inputs;
    uint8_t frame_faults; /* a bit for each of `faults` that acts on frames */
    enum ec_state state;
    bool error, error_is_local; /* a local error, not a refused request */
    int64_t supervision_ns;     /* the time of the next supervision */
    int64_t restart_ns;         /* the time of a requested reboot */
    int64_t watchdog_ns;        /* when the outputs are lost unless new ones arrive */
    struct ec_state_request request;
    int64_t now_ns;               /* at its latest visit; see ec_slave_now_ns */
    int64_t last_visit_ns;        /* of a frame that went from port to port */
    struct ec_stop *stop;         /* or NULL */
    struct ec_route_times *route; /* NULL without a stop, and from a restart until the next trace */
    struct ec_process_data inputs;
    struct ec_context context;
    struct ec_assignment assignment;
    struct esc esc;
    int64_t cable_ns;                              /* the delay of the cable into port 0 */
    struct ec_neighbour neighbours[EC_PORT_COUNT]; /* the chain sets them */
    struct ec_services services;
    struct ec_coe_sdo sdo;
    struct ec_coe_info info;
    struct ec_foe foe;
    struct ec_mailbox mailbox;
    struct ec_layout layout;
    struct fault *faults[EC_FAULT_COUNT];
};

/* When it last processed a frame, or INT64_MIN. */
static inline int64_t ec_slave_last_frame_ns(const struct ec_slave *slave)
{
    const bool was_passed = slave->route && slave->route->frame_ns != INT64_MIN;

    return was_passed
               ? max_i64(slave->last_visit_ns, slave->route->frame_ns + slave->stop->delay_ns)
               : slave->last_visit_ns;
}

/* The latest time that the firmware has seen. */
static inline int64_t ec_slave_now_ns(const struct ec_slave *slave)
{
    return max_i64(max_i64(slave->now_ns, slave->route ? slave->route->advanced_ns : INT64_MIN),
                   ec_slave_last_frame_ns(slave));
}

/* Makes the next frame visit the slave. Call it after a change from outside to a deadline or to
 * the minimum cycle time. The functions below do so themselves. */
static inline void ec_slave_note_change(struct ec_slave *slave)
{
    if (slave->route) {
        slave->stop->due_ns = INT64_MIN;
        slave->route->idle_until_ns = slave->route->quiet_until_ns = INT64_MIN;
    }
}

/* Builds the SII from the layout and the dictionary's defaults; call it once they are final. */
void ec_slave_finish_setup(struct ec_slave *slave);

void ec_slave_set_power(struct ec_slave *slave, bool on, int64_t now_ns);

/* Starts a fault, or ends it if `fault` is NULL. It persists across a power cycle. */
void ec_slave_set_fault(struct ec_slave *slave, enum ec_fault which, struct fault *fault,
                        int64_t now_ns);

/* Sends the emergency of EC_FAULT_EMERGENCY, if there is one and the slave has power. */
void ec_slave_send_fault_emergency(struct ec_slave *slave, int64_t now_ns);

/* Steps the local clock. SYNC0 pulses within the step are skipped. */
void ec_slave_step_clock(struct ec_slave *slave, int64_t by_ns, int64_t now_ns);

/* Does the work that is due: SYNC0 latches, supervision, delayed answers and transitions, reboots.
 * Call it before each frame. */
void ec_slave_advance(struct ec_slave *slave, int64_t now_ns);

/* Reacts to the master's accesses and to a finished store. May be called after the frame has left.
 */
void ec_slave_serve(struct ec_slave *slave, int64_t now_ns);

/* Latches the inputs on the SYNC0 pulses that are due. ec_slave_advance includes this. */
void ec_slave_follow_sync0(struct ec_slave *slave, int64_t now_ns);

/* Call when an input has changed other than in a latch. */
void ec_slave_note_new_input(struct ec_slave *slave, int64_t now_ns);

/* A local error: drops to `state`, if that is lower, and shows the AL status code. */
void ec_slave_local_error(struct ec_slave *slave, enum ec_state state, uint16_t code,
                          int64_t now_ns);

/* Queues a CoE emergency, and sends it if the mailbox is free. */
void ec_slave_emergency(struct ec_slave *slave, uint16_t code, uint8_t error_register,
                        const uint8_t vendor_data[5], int64_t now_ns);

/* The same, with zeros for the vendor's data. */
static inline void ec_slave_plain_emergency(struct ec_slave *slave, int64_t code,
                                            int64_t error_register, int64_t now_ns)
{
    ec_slave_emergency(slave, (uint16_t)code, (uint8_t)error_register, (const uint8_t[5]){0},
                       now_ns);
}

/* Ask the processor for what a cyclic datagram needs, and for what the latch after it needs. */
void ec_slave_prefetch_controller(const struct ec_slave *slave);
void ec_slave_prefetch_firmware(const struct ec_slave *slave);

/* A time before which ec_slave_advance has nothing to do, unless the slave is changed. */
int64_t ec_slave_idle_until(const struct ec_slave *slave, int64_t now_ns);

/* The time at which ec_slave_advance must be called even if no frame arrives. */
static inline int64_t ec_slave_deadline(const struct ec_slave *slave)
{
    return min_i64(min_i64(slave->supervision_ns, min_i64(slave->restart_ns, slave->watchdog_ns)),
                   min_i64(slave->request.due_ns, slave->mailbox.held_until_ns));
}
