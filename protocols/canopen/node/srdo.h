/* The SRDO producer of CANopen Safety (EN 50325-5: 1301h, 1381h, 13FEh, 13FFh).
 * The application supplies the mapping objects, which are fixed. */
#pragma once

#include "protocols/canopen/node/context.h"

enum {
    CO_MAX_SRDOS = 3,
    CO_SAFETY_VALID = 0xA5,
    CO_SRDO_MAPPING = 0x1381
};

/* A frame of a pair that a fault delays until `gap_ns` after the end of the other frame. */
struct co_delayed_srdo_frame {
    struct co_frame frame; /* size 0: none */
    uint32_t after_id;
    int64_t gap_ns, due_ns;
};

struct co_srdo {
    struct co_safety *safety;
    uint8_t number;    /* from 0 */
    uint8_t direction; /* 0 off, 1 send */
    uint16_t refresh_ms;
    uint32_t cob_ids[2];
    bool cob_ids_fixed[2];
    uint16_t signature;
    int64_t due_ns;
    bool overdue;
    struct co_frame pair[2]; /* the latest sample */
    struct co_delayed_srdo_frame delayed;
};

struct co_safety {
    const struct co_context *context;
    uint8_t valid;
    struct co_srdo srdos[CO_MAX_SRDOS];
};

void co_safety_add_rows(struct co_safety *safety);
void co_safety_change_node_id(struct co_safety *safety, uint8_t old_id);

/* The expected signature for the current parameters of SRDO `number`, counted from 0. */
uint16_t co_srdo_signature(const struct od *od, unsigned number);

/* The signature over an application's parameter object: `first_byte`, then each entry with its
 * sub-index before it. */
uint16_t co_parameter_signature(const struct od *od, unsigned index, uint8_t first_byte);

/* Clears 13FEh if the signature of an enabled SRDO is wrong, or a fault requires it. */
void co_safety_check_configuration(struct co_safety *safety, int64_t now_ns);

/* On entering and leaving operational. */
void co_safety_start(struct co_safety *safety, int64_t now_ns);
void co_safety_stop(struct co_safety *safety);

/* srdo_send.c */
void co_safety_advance(struct co_safety *safety, int64_t now_ns);

/* Whether an enabled SRDO has this identifier. */
bool co_safety_sends(const struct co_safety *safety, uint32_t id);

/* A frame has left the node's queue, and ends on the wire at end_ns: TIME_NEVER if that is not yet
 * known, and another call follows. */
void co_safety_frame_sent(struct co_safety *safety, int64_t end_ns);
