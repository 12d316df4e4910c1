#include "protocols/ethercat/slave/foe.h"

enum {
    FOE_READ = 1,
    FOE_WRITE,
    FOE_DATA,
    FOE_ACKNOWLEDGE,
    FOE_ERROR,
    HEADER = 6
};

static void answer(struct ec_foe *foe, unsigned opcode, uint32_t value)
{
    put_le(put_le(ec_mailbox_answer(foe->mailbox, EC_MAILBOX_FOE, HEADER), opcode, 2), value, 4);
}

void ec_foe_fail(struct ec_foe *foe, enum ec_foe_error error)
{
    foe->open = false;
    answer(foe, FOE_ERROR, error);
}

static enum ec_foe_error take_packet(struct ec_foe *foe, const struct ec_request *request)
{
    const struct ec_file_handler *files = foe->context->application->files;
    const size_t full_size = ec_mailbox_request_length(foe->mailbox) - EC_MAILBOX_HEADER;

    if (!foe->open) {
        return EC_FOE_ILLEGAL;
    }
    if (get_le32(request->data + 2) != ++foe->last_packet) {
        return EC_FOE_PACKET_NUMBER;
    }

    int64_t done_ns = request->now_ns;
    enum ec_foe_error error =
        files->append(foe->context->owner, request->data + HEADER, request->size - HEADER);

    if (error == EC_FOE_OK && request->size != full_size) {
        error = files->close(foe->context->owner, &done_ns);
        foe->open = false;
        foe->mailbox->held_until_ns = done_ns > request->now_ns ? done_ns : TIME_NEVER;
    }
    return error;
}

enum ec_mailbox_error ec_foe_serve(struct ec_foe *foe, const struct ec_request *request)
{
    enum ec_foe_error error = EC_FOE_ILLEGAL;

    if (request->size < HEADER) {
        return EC_MAILBOX_TOO_SHORT;
    }
    switch (request->data[0]) {
    case FOE_READ:
        error = EC_FOE_NOT_FOUND;
        break;
    case FOE_WRITE:
        foe->open = true;
        foe->last_packet = 0;
        error = foe->context->application->files->open(foe->context->owner, request->data + HEADER,
                                                       request->size - HEADER);
        break;
    case FOE_DATA:
        error = take_packet(foe, request);
        break;
    case FOE_ERROR:
        foe->open = false;
        return EC_MAILBOX_OK;
    default:
        break;
    }
    if (error == EC_FOE_OK) {
        answer(foe, FOE_ACKNOWLEDGE, foe->last_packet);
    } else {
        ec_foe_fail(foe, error);
    }
    return EC_MAILBOX_OK;
}
