/* The master's check of SRDO pairs: content, order, and the two times. */
#include "protocols/canopen/master/master.h"

static void raise_diagnostic(struct co_master_node *node, const struct co_srdo_consumer *consumer,
                             enum diagnostic diagnostic, int64_t now_ns)
{
    station_raise(node->station, diagnostic, (uint32_t)(consumer - node->srdos) + 1, 0, now_ns);
}

void co_srdo_consumer_start(struct co_master_node *node, int64_t now_ns)
{
    for (struct co_srdo_consumer *consumer = node->srdos; consumer < node->srdos + CO_MAX_SRDOS;
         consumer++) {
        consumer->has_plain = false;
        consumer->plain_ns = now_ns + node->id * NS_PER_MS; /* a node delays its first pair */
    }
}

void co_srdo_consumer_advance(struct co_master_node *node, int64_t now_ns)
{
    for (struct co_srdo_consumer *consumer = node->srdos; consumer < node->srdos + CO_MAX_SRDOS;
         consumer++) {
        const int64_t age_ns = now_ns - consumer->plain_ns;

        if (consumer->has_plain && age_ns > consumer->validation_limit_ns) {
            consumer->has_plain = false;
            raise_diagnostic(node, consumer, DIAGNOSTIC_SRDO_VALIDATION, now_ns);
        }
        if (consumer->ids[0] != 0 && age_ns > consumer->cycle_limit_ns) {
            raise_diagnostic(node, consumer, DIAGNOSTIC_SRDO_REFRESH, now_ns);
        }
    }
}

static bool is_inverse(const struct co_frame *plain, const struct co_frame *inverted)
{
    bool fits = plain->size == inverted->size && plain->size > 0;

    for (size_t i = 0; i < plain->size; i++) {
        fits &= (plain->data[i] ^ inverted->data[i]) == 0xFF;
    }
    return fits;
}

static void take_frame(struct co_master_node *node, struct co_srdo_consumer *consumer,
                       const struct co_frame *frame, int64_t now_ns)
{
    const struct master_program *program = node->station->program;
    const bool is_plain = frame->id == consumer->ids[0];

    if (is_plain == consumer->has_plain) {
        raise_diagnostic(node, consumer, DIAGNOSTIC_SRDO_ORDER, now_ns);
    } else if (!is_plain && !is_inverse(&consumer->plain, frame)) {
        raise_diagnostic(node, consumer, DIAGNOSTIC_SRDO_CONTENT, now_ns);
    } else if (!is_plain) {
        consumer->pairs++;
        if (consumer == node->srdos) {
            program->input(program->context, node->station, CHANNEL_SAFE,
                           get_le32(consumer->plain.data), consumer->plain_ns, now_ns);
        }
    }
    consumer->has_plain = is_plain;
    if (is_plain) {
        consumer->plain = *frame;
        consumer->plain_ns = now_ns;
    }
}

void co_srdo_consumer_receive(struct co_master_node *node, const struct co_frame *frame,
                              int64_t now_ns)
{
    for (struct co_srdo_consumer *consumer = node->srdos; consumer < node->srdos + CO_MAX_SRDOS;
         consumer++) {
        if (consumer->ids[0] != 0 &&
            (frame->id == consumer->ids[0] || frame->id == consumer->ids[1])) {
            co_srdo_consumer_advance(node, now_ns);
            take_frame(node, consumer, frame, now_ns);
        }
    }
}
