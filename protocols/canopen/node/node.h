/* A CANopen slave (CiA 301): the NMT state machine, which dispatches to the services.
 * The application supplies the profile and the rest of the dictionary. */
#pragma once

#include "protocols/canopen/node/controller.h"
#include "protocols/canopen/node/emcy.h"
#include "protocols/canopen/node/error_control.h"
#include "protocols/canopen/node/lss.h"
#include "protocols/canopen/node/sdo_server.h"
#include "protocols/canopen/node/srdo.h"
#include "protocols/canopen/node/tpdo.h"

#define CO_SUPERVISION_NS (100 * NS_PER_MS)

struct co_node {
    const struct co_profile *profile;
    void *owner;
    struct od *od;
    struct nvm *nvm;
    struct event_sink events;
    uint8_t factory_id; /* the node-ID of the default COB-IDs */
    int64_t boot_time_ns, communication_reset_ns;
    bool autostart, restarts_after_bus_off; /* set by the application */

    enum co_state state;
    uint8_t id;
    uint32_t bitrate;
    uint32_t sync_id;
    bool bitrate_mismatch; /* set by the bus */
    int64_t reset_ns, boot_up_ns, supervision_ns;
    bool boot_delayed;
    enum co_state next_state; /* of a transition that a fault delays; CO_BOOTING for a reset */
    enum co_boot next_reset;  /* the reset that waits for a store */
    int64_t change_ns;
    struct co_tx_queue tx;
    struct fault *faults[CO_FAULT_COUNT]; /* after a change, poll the bus */

    struct co_context context;
    struct co_controller controller;
    struct co_error_control control;
    struct co_sdo_server sdo;
    struct co_emcy emcy;
    struct co_lss lss;
    struct co_tpdo tpdos[CO_MAX_TPDOS];
    struct co_safety safety;
};

/* Connects the services and adds their rows. Set the fields down to factory_id first. */
void co_node_setup(struct co_node *node);

void co_node_set_power(struct co_node *node, bool on, int64_t now_ns);
void co_node_reset(struct co_node *node, enum co_boot kind, int64_t now_ns);
void co_node_enter(struct co_node *node, enum co_state state, int64_t now_ns);

static inline struct co_frame co_boot_up_message(const struct co_node *node)
{
    return (struct co_frame){.id = CO_ID_HEARTBEAT + node->id, .size = 1};
}

/* Stores a group of parameters, as 1010h does. */
enum od_abort co_node_store(struct co_node *node, enum od_group group);

/* Accepts any frame. Responses go to the transmit queue. */
void co_node_receive(struct co_node *node, const struct co_frame *frame, int64_t now_ns);

/* Call at the deadline, and when a store is confirmed. */
void co_node_advance(struct co_node *node, int64_t now_ns);
int64_t co_node_deadline(const struct co_node *node);

/* Call at the deadline, and after any change of the queue, a fault or the adapter's state. */
void co_node_update_controller(struct co_node *node, int64_t now_ns);

/* A frame has left the queue, and ends on the wire at end_ns. */
void co_node_frame_sent(struct co_node *node, int64_t end_ns, int64_t now_ns);

/* Sets or clears an error, and applies the error behaviour (1029h). */
void co_node_set_error(struct co_node *node, unsigned slot, const struct co_error *error,
                       bool active, int64_t now_ns);
void co_node_set_communication_error(struct co_node *node, enum co_communication_error slot,
                                     bool active, int64_t now_ns);

/* od_write_number for the device itself. No SDO response follows. */
enum od_abort co_node_write_locally(struct co_node *node, const struct od_row *row, int64_t value,
                                    int64_t now_ns);
