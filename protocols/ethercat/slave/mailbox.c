#include "protocols/ethercat/slave/mailbox.h"

#include <string.h>

#include "protocols/ethercat/esc/sync_manager.h"

void ec_mailbox_reset(struct ec_mailbox *mailbox)
{
    mailbox->last_request_counter = 0;
    mailbox->counter = 0;
    mailbox->repeating = false;
    mailbox->held_until_ns = TIME_NEVER;
    mailbox->busy_until_ns = 0;
    mailbox->answer.size = 0;
    mailbox->posted.size = 0;
    mailbox->last_read.size = 0;
}

size_t ec_mailbox_capacity(const struct ec_mailbox *mailbox)
{
    const size_t length = esc_sm_setup(mailbox->context->esc, EC_SM_MAILBOX_IN).length;

    return (size_t)clamp_i64((int64_t)length, EC_SHORTEST_MAILBOX, EC_MAX_MAILBOX) -
           EC_MAILBOX_HEADER;
}

size_t ec_mailbox_request_length(const struct ec_mailbox *mailbox)
{
    return esc_sm_setup(mailbox->context->esc, EC_SM_MAILBOX_OUT).length;
}

static uint8_t *start_message(struct ec_message *message, enum ec_mailbox_type type, size_t size)
{
    message->size = EC_MAILBOX_HEADER + size;
    memset(message->bytes, 0, message->size);
    put_le(message->bytes, size, 2);
    message->bytes[EC_MAILBOX_TYPE] = (uint8_t)type;
    return message->bytes + EC_MAILBOX_HEADER;
}

static uint8_t *start_coe(struct ec_message *message, enum ec_coe_service service, size_t size)
{
    return put_le(start_message(message, EC_MAILBOX_COE, EC_COE_HEADER + size),
                  (unsigned)service << 12, EC_COE_HEADER);
}

uint8_t *ec_mailbox_answer(struct ec_mailbox *mailbox, enum ec_mailbox_type type, size_t size)
{
    return start_message(&mailbox->answer, type, size);
}

uint8_t *ec_mailbox_answer_coe(struct ec_mailbox *mailbox, enum ec_coe_service service, size_t size)
{
    return start_coe(&mailbox->answer, service, size);
}

void ec_mailbox_hold_answer(struct ec_mailbox *mailbox, int64_t fault_ns, int64_t now_ns)
{
    struct nvm *nvm = mailbox->context->esc->nvm;
    const int64_t ready_ns =
        nvm_schedule_response(nvm, now_ns + mailbox->context->response_ns[RESPONSE_SDO]);

    if (ready_ns > now_ns) {
        mailbox->busy_until_ns = ready_ns;
        mailbox->held_until_ns = ready_ns;
    }
    if (fault_ns >= 0) {
        mailbox->held_until_ns = ready_ns + fault_ns;
        nvm_delay_response(nvm, mailbox->held_until_ns);
    }
}

static void publish(struct ec_mailbox *mailbox, const struct ec_message *message)
{
    esc_sm_publish(mailbox->context->esc, EC_SM_MAILBOX_IN, message->bytes, message->size);
}

static void copy_message(struct ec_message *to, const struct ec_message *from)
{
    to->size = from->size;
    memcpy(to->bytes, from->bytes, from->size);
}

/* Moves the next message, if there is one, to `posted`. */
static void choose_next(struct ec_mailbox *mailbox, bool answer_ready)
{
    if (answer_ready) {
        copy_message(&mailbox->posted, &mailbox->answer);
        put_le(mailbox->posted.bytes + EC_MAILBOX_ADDRESS, mailbox->client, 2);
        mailbox->answer.size = 0;
    } else if (mailbox->emergency_count > 0 && *mailbox->context->state != EC_BOOT) {
        memcpy(start_coe(&mailbox->posted, EC_COE_EMERGENCY, EC_EMERGENCY_SIZE),
               mailbox->emergencies[0], EC_EMERGENCY_SIZE);
        mailbox->emergency_count--;
        memmove(mailbox->emergencies[0], mailbox->emergencies[1],
                mailbox->emergency_count * EC_EMERGENCY_SIZE);
    } else {
        return;
    }
    mailbox->counter = (uint8_t)(mailbox->counter % 7 + 1);
    mailbox->posted.bytes[EC_MAILBOX_TYPE] |= (uint8_t)(mailbox->counter << 4);
}

/* The master lost the frame that read SM1. What it read goes back in, ahead of anything newer. */
static void serve_repeat(struct ec_mailbox *mailbox)
{
    uint8_t *registers = esc_sm_registers(mailbox->context->esc, EC_SM_MAILBOX_IN);

    if ((registers[EC_SM_ACTIVATE] ^ registers[EC_SM_PDI]) & EC_SM_REPEAT) {
        if (mailbox->last_read.size > 0) {
            publish(mailbox, &mailbox->last_read);
            mailbox->repeating = true;
        }
        registers[EC_SM_PDI] ^= EC_SM_REPEAT;
    }
}

void ec_mailbox_refill(struct ec_mailbox *mailbox, bool answer_ready, int64_t now_ns)
{
    if (!esc_sm_is_full(mailbox->context->esc, EC_SM_MAILBOX_IN)) {
        /* Keep what the master has read, for a repeat request. */
        if (!mailbox->repeating && mailbox->posted.size > 0) {
            copy_message(&mailbox->last_read, &mailbox->posted);
            mailbox->posted.size = 0;
        }
        mailbox->repeating = false;
    }
    serve_repeat(mailbox);
    if (!esc_sm_is_full(mailbox->context->esc, EC_SM_MAILBOX_IN)) {
        if (mailbox->posted.size == 0 && now_ns >= mailbox->busy_until_ns) {
            choose_next(mailbox, answer_ready);
        }
        if (mailbox->posted.size > 0) {
            publish(mailbox, &mailbox->posted);
        }
    }
}

void ec_mailbox_queue_emergency(struct ec_mailbox *mailbox, uint16_t code, uint8_t error_register,
                                const uint8_t vendor_data[5], int64_t now_ns)
{
    event_report(&mailbox->context->events, now_ns, EVENT_EMERGENCY, code, error_register);
    if (mailbox->emergency_count < EC_EMERGENCY_DEPTH &&
        mailbox->context->layout->protocols & EC_PROTOCOL_COE) {
        uint8_t *emergency = mailbox->emergencies[mailbox->emergency_count++];

        memcpy(put_le(put_le(emergency, code, 2), error_register, 1), vendor_data, 5);
    }
}
