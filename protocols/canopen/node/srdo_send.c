/* Transmits the two frames of each SRDO, and applies the SRDO faults. */
#include "protocols/canopen/node/controller.h"
#include "protocols/canopen/node/srdo.h"
#include "protocols/canopen/wire/cob_id.h"

enum {
    PLAIN,
    INVERTED
};

/* The key after the SRDO's number. */
enum {
    DELAY = 1,
    BIT = 1
};

static struct fault *try_fault(const struct co_srdo *srdo, enum co_fault slot, int64_t now_ns)
{
    struct fault *fault = srdo->safety->context->faults[slot];

    return co_fault_try_hit(fault, srdo->number + 1U, now_ns) ? fault : NULL;
}

static void sample(struct co_srdo *srdo, int64_t now_ns)
{
    const struct co_context *context = srdo->safety->context;
    const struct od_row *mapping = od_find(context->od, CO_SRDO_MAPPING + srdo->number, 0);
    const size_t rows = od_object_rows(context->od, mapping);

    for (size_t half = PLAIN; half <= INVERTED; half++) {
        srdo->pair[half] = (struct co_frame){.id = srdo->cob_ids[half] & CO_MAX_ID};
    }
    context->profile->refresh(context->owner, now_ns);
    for (size_t i = 1; i < rows; i++) {
        const uint32_t entry = (uint32_t)od_get(context->od, &mapping[i]);
        struct co_frame *frame = &srdo->pair[i % 2 == 0];

        frame->data[frame->size++] =
            (uint8_t)od_number(context->od, entry >> 16, (entry >> 8) & 0xFF);
    }
}

/* The queue sends the lowest identifier first, so the second frame waits outside it. */
static void send_with_gap(struct co_srdo *srdo, const struct co_frame *first,
                          const struct co_frame *second, int64_t gap_ns, int64_t now_ns)
{
    co_controller_send(srdo->safety->context, first, now_ns);
    srdo->delayed = (struct co_delayed_srdo_frame){*second, first->id, gap_ns, TIME_NEVER};
    co_safety_frame_sent(srdo->safety, now_ns);
}

static void send_pair(struct co_srdo *srdo, int64_t now_ns)
{
    const struct co_context *context = srdo->safety->context;

    if (srdo->pair[PLAIN].size == 0 || !try_fault(srdo, CO_FAULT_SRDO_STALE, now_ns)) {
        sample(srdo, now_ns);
    }

    const struct co_frame *plain = &srdo->pair[PLAIN];
    struct co_frame inverted = srdo->pair[INVERTED];
    const struct fault *fault = try_fault(srdo, CO_FAULT_SRDO_MISMATCH, now_ns);

    if (fault && inverted.size > 0) {
        const unsigned bit = (unsigned)fault_number(fault, BIT);

        inverted.data[bit / 8 % inverted.size] ^= (uint8_t)(1U << bit % 8);
    }
    if (try_fault(srdo, CO_FAULT_SRDO_MISSING, now_ns)) {
        co_controller_send(context, plain, now_ns);
    } else if ((fault = try_fault(srdo, CO_FAULT_SRDO_LATE, now_ns))) {
        send_with_gap(srdo, plain, &inverted, fault_number(fault, DELAY), now_ns);
    } else if (try_fault(srdo, CO_FAULT_SRDO_ORDER, now_ns)) {
        send_with_gap(srdo, &inverted, plain, 0, now_ns);
    } else {
        co_controller_send(context, plain, now_ns);
        co_controller_send(context, &inverted, now_ns);
    }
    co_duplicate_send_data(context, *plain, 0x00);
    co_duplicate_send_data(context, inverted, 0xFF);
}

static bool has_delayed_frame(const struct co_srdo *srdo)
{
    return srdo->delayed.frame.size > 0;
}

bool co_safety_sends(const struct co_safety *safety, uint32_t id)
{
    for (size_t i = 0; i < safety->context->profile->srdo_count; i++) {
        const struct co_srdo *srdo = &safety->srdos[i];

        if (srdo->direction != 0 && (id == (srdo->cob_ids[PLAIN] & CO_MAX_ID) ||
                                     id == (srdo->cob_ids[INVERTED] & CO_MAX_ID))) {
            return true;
        }
    }
    return false;
}

void co_safety_frame_sent(struct co_safety *safety, int64_t end_ns)
{
    if (end_ns == TIME_NEVER || safety->context->tx->srdo_in_flight) {
        return;
    }
    for (size_t i = 0; i < safety->context->profile->srdo_count; i++) {
        struct co_delayed_srdo_frame *delayed = &safety->srdos[i].delayed;

        if (has_delayed_frame(&safety->srdos[i]) && delayed->due_ns == TIME_NEVER &&
            !co_tx_holds(safety->context->tx, delayed->after_id)) {
            delayed->due_ns = end_ns + delayed->gap_ns;
        }
    }
}

/* Whether a fault delays the pair that is due. Each pair is delayed at most once. */
static bool delay_pair(struct co_srdo *srdo)
{
    const struct fault *fault =
        srdo->overdue ? NULL : try_fault(srdo, CO_FAULT_SRDO_OVERRUN, srdo->due_ns);

    srdo->overdue = fault != NULL;
    srdo->due_ns += fault ? fault_number(fault, DELAY) : 0;
    return srdo->overdue;
}

void co_safety_advance(struct co_safety *safety, int64_t now_ns)
{
    bool waiting[CO_MAX_SRDOS] = {false};

    co_safety_frame_sent(safety, now_ns); /* the queue may have been emptied */

    /* Checked before sending, so that SRDOs whose COB-IDs collide do not hide each other. */
    for (unsigned i = 0; i < safety->context->profile->srdo_count; i++) {
        const struct co_srdo *srdo = &safety->srdos[i];

        waiting[i] = has_delayed_frame(srdo) ||
                     co_tx_holds(safety->context->tx, srdo->cob_ids[PLAIN] & CO_MAX_ID) ||
                     co_tx_holds(safety->context->tx, srdo->cob_ids[INVERTED] & CO_MAX_ID);
    }
    for (unsigned i = 0; i < safety->context->profile->srdo_count; i++) {
        struct co_srdo *srdo = &safety->srdos[i];
        const int64_t due_ns = srdo->due_ns;

        if (now_ns >= srdo->delayed.due_ns) {
            co_controller_send(safety->context, &srdo->delayed.frame, now_ns);
            srdo->delayed = (struct co_delayed_srdo_frame){.due_ns = TIME_NEVER};
        }
        if (now_ns < due_ns || delay_pair(srdo)) {
            continue;
        }
        srdo->due_ns += srdo->refresh_ms * NS_PER_MS;
        /* On a full bus, skip the whole pair, so that frames of two samples are never paired. */
        if (waiting[i] || safety->context->tx->count + 2 > CO_QUEUE_DEPTH) {
            safety->context->tx->dropped += has_delayed_frame(srdo) ? 0 : 2;
        } else {
            send_pair(srdo, due_ns);
        }
    }
}
