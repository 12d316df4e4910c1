/* A node's CAN controller and drop cable: transmission, and the error state (ISO 11898-1). */
#pragma once

#include "protocols/canopen/node/context.h"

enum can_error_state {
    CAN_ERROR_ACTIVE,
    CAN_ERROR_WARNING,
    CAN_ERROR_PASSIVE,
    CAN_BUS_OFF
};

/* The values of an error counter at which those states begin. */
enum {
    CAN_WARNING_ERRORS = 96,
    CAN_PASSIVE_ERRORS = 128
};

struct co_controller {
    const struct co_context *context;
    enum can_error_state adapter;     /* set by the bus */
    enum can_error_state own;         /* from its faults and its error counter */
    enum can_error_state error_state; /* the worse of the two, as signalled */
    unsigned transmit_errors;
    int64_t attempt_end_ns; /* of a frame that is not acknowledged */
    int64_t babble_ns;
};

void co_controller_reset(struct co_controller *controller);

/* Whether frames pass between the node and the bus. */
static inline bool co_controller_is_connected(const struct co_controller *controller)
{
    return !controller->context->faults[CO_FAULT_LINK_DOWN] &&
           controller->error_state != CAN_BUS_OFF;
}

/* Queues a frame, unless a fault drops it. */
void co_controller_send(const struct co_context *context, const struct co_frame *frame,
                        int64_t now_ns);

/* Queues a frame of the second device with this node-ID, if a fault simulates one. */
void co_duplicate_send(const struct co_context *context, const struct co_frame *frame);

/* The same for process data, with `fill` in every byte. */
void co_duplicate_send_data(const struct co_context *context, struct co_frame frame, uint8_t fill);

void co_controller_count_errors(struct co_controller *controller, int64_t now_ns);
void co_controller_babble(struct co_controller *controller, int64_t now_ns);

/* The error state from the faults and the error counter. */
enum can_error_state co_controller_error_state(const struct co_controller *controller);
