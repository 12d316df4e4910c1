#include "protocols/canopen/node/controller.h"

#include <string.h>

enum {
    ERRORS_PER_FAILURE = 8,
    ERROR_FRAME_BITS = 6 /* the extra length of a frame that ends in an error frame */
};

void co_controller_reset(struct co_controller *controller)
{
    *controller = (struct co_controller){.context = controller->context,
                                         .adapter = controller->adapter,
                                         .attempt_end_ns = TIME_NEVER,
                                         .babble_ns = TIME_NEVER};
}

void co_controller_send(const struct co_context *context, const struct co_frame *frame,
                        int64_t now_ns)
{
    if (!fault_try_hit(context->faults[CO_FAULT_SILENCE], now_ns) &&
        !co_fault_try_hit(context->faults[CO_FAULT_DROP_FRAMES], frame->id, now_ns)) {
        co_tx_push(context->tx, frame);
    }
}

void co_duplicate_send(const struct co_context *context, const struct co_frame *frame)
{
    if (context->faults[CO_FAULT_DUPLICATE_NODE]) {
        co_tx_push(context->tx, frame);
    }
}

void co_duplicate_send_data(const struct co_context *context, struct co_frame frame, uint8_t fill)
{
    memset(frame.data, fill, frame.size);
    co_duplicate_send(context, &frame);
}

static int64_t duration_ns(const struct co_context *context, unsigned bits)
{
    return bits * NS_PER_S / *context->bitrate;
}

/* A frame without acknowledge is retransmitted. These errors count only up to error passive,
 * so a node that is alone on the bus never goes bus-off. */
void co_controller_count_errors(struct co_controller *controller, int64_t now_ns)
{
    const struct co_context *context = controller->context;
    const struct co_frame *frame =
        context->faults[CO_FAULT_LINK_DOWN] ? co_tx_next(context->tx) : NULL;

    if (now_ns >= controller->attempt_end_ns) {
        controller->transmit_errors += ERRORS_PER_FAILURE;
        controller->attempt_end_ns = TIME_NEVER;
    }
    if (!frame || controller->transmit_errors >= CAN_PASSIVE_ERRORS ||
        controller->error_state == CAN_BUS_OFF) {
        controller->attempt_end_ns = TIME_NEVER;
    } else if (controller->attempt_end_ns == TIME_NEVER) {
        controller->attempt_end_ns =
            now_ns + duration_ns(context, co_frame_bits(frame) + ERROR_FRAME_BITS);
    }
}

void co_controller_babble(struct co_controller *controller, int64_t now_ns)
{
    enum {
        ID,
        LOAD,
        PERIOD
    };
    const struct co_context *context = controller->context;
    struct fault *fault = context->faults[CO_FAULT_BABBLING];
    int64_t *due_ns = &controller->babble_ns;

    if (!fault) {
        *due_ns = TIME_NEVER;
    } else if (*due_ns == TIME_NEVER || now_ns >= *due_ns) {
        struct co_frame frame = {.id = (uint32_t)fault_number(fault, ID), .size = CO_MAX_DATA};

        memset(frame.data, 0x55, frame.size);

        const int64_t frame_ns = duration_ns(context, co_frame_bits(&frame));

        *due_ns = now_ns + (fault_has_key(fault, PERIOD)
                                ? max_i64(fault_number(fault, PERIOD), frame_ns)
                                : (int64_t)((double)frame_ns / fault->values[LOAD]));
        if (!co_tx_holds(context->tx, frame.id) && fault_try_hit(fault, now_ns)) {
            co_controller_send(context, &frame, now_ns);
        }
    }
}

enum can_error_state co_controller_error_state(const struct co_controller *controller)
{
    const struct co_context *context = controller->context;
    const unsigned errors = controller->transmit_errors;

    if (context->faults[CO_FAULT_BUS_OFF]) {
        return CAN_BUS_OFF;
    }
    if (context->faults[CO_FAULT_ERROR_PASSIVE] || errors >= CAN_PASSIVE_ERRORS) {
        return CAN_ERROR_PASSIVE;
    }
    return context->faults[CO_FAULT_BUS_WARNING] || errors >= CAN_WARNING_ERRORS ? CAN_ERROR_WARNING
                                                                                 : CAN_ERROR_ACTIVE;
}
