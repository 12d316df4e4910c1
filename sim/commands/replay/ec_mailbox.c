/* Compares the mailbox message by message. The model's mailbox is read as soon as it is full. */
#include <string.h>

#include "protocols/ethercat/esc/memory_access.h"
#include "protocols/ethercat/esc/sync_manager.h"
#include "protocols/od/sdo_command.h"
#include "sim/commands/replay/ec_compared_device.h"

enum {
    COE_BODY_AT = EC_MAILBOX_HEADER + EC_COE_HEADER,
    MAX_MESSAGES_PER_CALL = 64
};

static void copy_message(struct ec_message *message, const uint8_t *bytes, size_t size)
{
    size = min_size(size, sizeof message->bytes);
    message->size =
        size < EC_MAILBOX_HEADER ? 0 : min_size(size, EC_MAILBOX_HEADER + (size_t)get_le16(bytes));
    memcpy(message->bytes, bytes, message->size);
}

static bool are_equal(const struct ec_message *a, const struct ec_message *b, size_t from)
{
    return a->size == b->size &&
           (a->size <= from || memcmp(a->bytes + from, b->bytes + from, a->size - from) == 0);
}

static unsigned type_of(const struct ec_message *message)
{
    return message->bytes[EC_MAILBOX_TYPE] & 0x0FU;
}

/* 0 unless it is CoE, and long enough for its service. */
static unsigned service_of(const struct ec_message *message)
{
    if (message->size < COE_BODY_AT || type_of(message) != EC_MAILBOX_COE) {
        return 0;
    }

    const unsigned service = message->bytes[EC_MAILBOX_HEADER + 1] >> 4;

    return message->size - COE_BODY_AT >= (service == EC_COE_SDO_INFO ? INFO_SHORTEST : SDO_SIZE)
               ? service
               : 0;
}

static bool is_sdo(const struct ec_message *message)
{
    return service_of(message) == EC_COE_SDO_REQUEST || service_of(message) == EC_COE_SDO_RESPONSE;
}

static struct value body_of(const struct ec_message *message)
{
    return (struct value){message->bytes + COE_BODY_AT, message->size - COE_BODY_AT};
}

static void take_modelled(struct ec_compared_device *ec, const struct ec_message *message)
{
    struct ec_mailbox_comparison *mailbox = &ec->mailbox;

    if (service_of(message) == EC_COE_EMERGENCY) {
        async_messages_take(&mailbox->messages, ASYNC_EMERGENCY, false, body_of(message));
    } else if (is_sdo(message)) {
        sdo_transfers_modelled(&mailbox->sdo, body_of(message),
                               (struct value){ec->slave->sdo.data, ec->slave->sdo.size});
    } else if (mailbox->modelled.size == 0) { /* keep only the first fragment */
        mailbox->modelled = *message;
    }
}

void ec_compared_mailbox_collect(struct ec_compared_device *ec)
{
    struct esc *esc = &ec->slave->esc;
    const int64_t now_ns = replay_now(ec->dut);

    for (size_t i = 0; i < MAX_MESSAGES_PER_CALL && esc_sm_is_full(esc, EC_SM_MAILBOX_IN); i++) {
        const struct esc_sm_setup setup = esc_sm_setup(esc, EC_SM_MAILBOX_IN);
        const bool is_repeat = ec->slave->mailbox.repeating;
        uint8_t bytes[EC_MAX_MAILBOX];
        struct ec_message message;

        if (setup.length > sizeof bytes ||
            !esc_read(esc, setup.start, bytes, setup.length, now_ns)) {
            return;
        }
        copy_message(&message, bytes, setup.length);
        if (!is_repeat) {
            take_modelled(ec, &message);
        }
        ec_slave_serve(ec->slave, now_ns);
    }
}

static struct phrase message_phrase(const struct ec_message *message)
{
    if (message->size == 0) {
        return phrase_of("none");
    }
    return phrase_of(
        "type %u: %s", type_of(message),
        phrase_of_bytes(message->bytes + EC_MAILBOX_HEADER, message->size - EC_MAILBOX_HEADER)
            .text);
}

static void compare_message(struct ec_compared_device *ec)
{
    static const char *const protocols[16] = {"error", "AoE", "EoE", "CoE", "FoE", "SoE"};
    const struct ec_mailbox_comparison *mailbox = &ec->mailbox;
    const char *protocol = protocols[type_of(&mailbox->request)];

    if (mailbox->request.size == 0) {
        note_omission(ec->dut, OMIT_EARLIER);
    } else if (service_of(&mailbox->recorded) == EC_COE_SDO_INFO &&
               service_of(&mailbox->modelled) == EC_COE_SDO_INFO) {
        ec_info_compare(ec, body_of(&mailbox->request), body_of(&mailbox->recorded),
                        body_of(&mailbox->modelled));
    } else {
        ec->dut->compared[COMPARED_MESSAGES]++;
        if (type_of(&mailbox->recorded) != type_of(&mailbox->modelled) ||
            !are_equal(&mailbox->recorded, &mailbox->modelled, EC_MAILBOX_HEADER)) {
            note_difference(
                ec->dut,
                phrase_of("answer to a mailbox request (%s)", protocol ? protocol : "other"),
                message_phrase(&mailbox->recorded), message_phrase(&mailbox->modelled));
        }
    }
}

static void take_read(struct ec_compared_device *ec, const struct ec_datagram *datagram)
{
    struct ec_mailbox_comparison *mailbox = &ec->mailbox;
    struct ec_message message;

    copy_message(&message, datagram->data, datagram->size);
    if (message.size == 0 || (!mailbox->asked && are_equal(&message, &mailbox->recorded, 0))) {
        note_omission(ec->dut, OMIT_TIMING); /* the master has asked for a repeat */
        return;
    }
    mailbox->recorded = message;
    if (service_of(&message) == EC_COE_EMERGENCY) {
        async_messages_take(&mailbox->messages, ASYNC_EMERGENCY, true, body_of(&message));
    } else if (is_sdo(&message) && (mailbox->sdo.count > 0 || mailbox->modelled.size == 0)) {
        sdo_transfers_recorded(&mailbox->sdo, body_of(&message));
    } else {
        compare_message(ec);
    }
    mailbox->asked = false;
}

/* A request may be written in parts. The write to the mailbox's last byte completes it. */
static void take_write(struct ec_compared_device *ec, const struct ec_datagram *datagram,
                       const struct esc_sm_setup *setup)
{
    struct ec_mailbox_comparison *mailbox = &ec->mailbox;

    if (datagram->address == setup->start) {
        copy_message(&mailbox->request, datagram->data, datagram->size);
    }
    if (datagram->address + datagram->size >= setup->start + setup->length) {
        mailbox->asked = true;
        mailbox->modelled.size = 0;
        mailbox->listed_index = 0;
        if (service_of(&mailbox->request) == EC_COE_SDO_REQUEST) {
            sdo_transfers_request(&mailbox->sdo, body_of(&mailbox->request), mailbox->empty_ns);
        }
    }
    ec_compared_run(ec, datagram, false);
}

bool ec_compared_mailbox_take(struct ec_compared_device *ec, const struct ec_datagram *datagram)
{
    const unsigned number = datagram->reads ? EC_SM_MAILBOX_IN : EC_SM_MAILBOX_OUT;

    if (datagram->counter > 0 && datagram->address == ec->slave->layout.sms[number].start) {
        ec_compared_state_infer(ec, EC_PREOP);
    }

    const struct esc_sm_setup setup = esc_sm_setup(&ec->slave->esc, number);

    if (!setup.enabled || !(setup.control & EC_SM_IS_MAILBOX) ||
        datagram->address - setup.start >= setup.length) {
        return false;
    }
    if (datagram->counter == 0) {
        ec->mailbox.empty_ns = datagram->reads ? replay_now(ec->dut) : ec->mailbox.empty_ns;
        note_omission(ec->dut, OMIT_TIMING);
    } else if (!datagram->reads) {
        take_write(ec, datagram, &setup);
    } else if (datagram->address == setup.start) {
        take_read(ec, datagram);
    }
    return true;
}
