/* The CANopen side of the built-in PLC. It configures and starts each node of its project, watches
 * its heartbeat or guards it, checks its TPDO1 and its SRDOs, and restarts it after a failure.
 */
#pragma once

#include "protocols/canopen/node/srdo.h"
#include "protocols/canopen/wire/frame.h"
#include "protocols/master/station.h"

/* The consumer of one SRDO (EN 50325-5). */
struct co_srdo_consumer {
    /* The owner sets these; an identifier of 0 turns the watch off. */
    uint32_t ids[2];
    int64_t cycle_limit_ns, validation_limit_ns; /* SCT and SRVT */

    bool has_plain;
    struct co_frame plain;
    int64_t plain_ns;
    uint64_t pairs; /* valid ones */
};

enum co_master_node_phase {
    CO_PHASE_BOOTING,
    CO_PHASE_CONFIGURING,
    CO_PHASE_RUNNING,
    CO_PHASE_RETRY_WAIT /* after a failure */
};

struct co_master_node {
    /* The owner sets these, as from an EDS file. */
    struct station *station;
    uint8_t id;
    uint32_t emcy_id, tpdo_id;
    size_t tpdo_size;
    struct co_srdo_consumer srdos[CO_MAX_SRDOS];

    enum co_master_node_phase phase;
    int64_t phase_ns; /* when it began */
    unsigned state;   /* as the node last reported it */
    int64_t state_ns, tpdo_ns, guard_due_ns;
    unsigned early_states, open_guards;
    bool toggle;
};

struct co_master {
    /* The owner sets these. `send` must not answer before it returns. */
    const struct master_program *program;
    void (*send)(void *context, const struct co_frame *frame, int64_t now_ns);
    void *context;
    struct co_master_node *members;
    size_t count;
    bool guards;
    int64_t error_control_period_ns, tpdo_period_ns; /* as the stations' jobs set them */
};

void co_master_cycle(struct co_master *master, int64_t now_ns);

/* Any frame is safe. */
void co_master_receive(struct co_master *master, const struct co_frame *frame, int64_t now_ns);

/* Internal to the master. */
void co_srdo_consumer_start(struct co_master_node *node, int64_t now_ns);
void co_srdo_consumer_advance(struct co_master_node *node, int64_t now_ns);
void co_srdo_consumer_receive(struct co_master_node *node, const struct co_frame *frame,
                              int64_t now_ns);
