#include "protocols/ethercat/slave/mailbox_dispatch.h"

#include "protocols/ethercat/esc/sync_manager.h"
#include "protocols/ethercat/slave/eoe.h"

enum {
    CHANNEL_MASK = 0x3F
};

void ec_services_reset(const struct ec_services *services)
{
    struct ec_mailbox *mailbox = services->mailbox;

    services->sdo->context = services->info->context = services->foe->context = mailbox->context;
    services->sdo->mailbox = services->info->mailbox = services->foe->mailbox = mailbox;
    services->sdo->transfer = EC_SDO_IDLE;
    services->info->remaining = 0;
    services->foe->open = false;
    ec_mailbox_reset(mailbox);
}

/* The error with which a fault answers a request for this service, or EC_MAILBOX_OK. */
static enum ec_mailbox_error injected_error(const struct ec_context *context,
                                            enum ec_mailbox_service service, int64_t now_ns)
{
    struct fault *fault = context->faults[EC_FAULT_MAILBOX_ERROR];
    const bool applies = fault && (fault_number(fault, EC_KEY_ONLY) == EC_SERVICE_ANY ||
                                   fault_number(fault, EC_KEY_ONLY) == service);

    return applies && fault_try_hit(fault, now_ns)
               ? (enum ec_mailbox_error)fault_number(fault, EC_KEY_CODE)
               : EC_MAILBOX_OK;
}

static enum ec_mailbox_error serve_sdo(struct ec_coe_sdo *sdo, const struct ec_request *request)
{
    const enum ec_mailbox_error error =
        injected_error(sdo->context, EC_SERVICE_SDO, request->now_ns);

    if (error == EC_MAILBOX_OK) {
        return ec_coe_sdo_serve(sdo, request);
    }
    ec_coe_sdo_discard(sdo, request);
    return error;
}

static enum ec_mailbox_error serve_sdo_info(struct ec_coe_info *info,
                                            const struct ec_request *request)
{
    const enum ec_mailbox_error error =
        info->context->layout->lacks_sdo_info
            ? EC_MAILBOX_UNSUPPORTED_SERVICE
            : injected_error(info->context, EC_SERVICE_SDO_INFO, request->now_ns);

    ec_mailbox_hold_answer(info->mailbox, -1, request->now_ns);
    return error != EC_MAILBOX_OK ? error : ec_coe_info_serve(info, request);
}

static enum ec_mailbox_error serve_coe(const struct ec_services *services,
                                       const struct ec_request *request)
{
    if (request->size < EC_COE_HEADER) {
        return EC_MAILBOX_TOO_SHORT;
    }

    const struct ec_request body = {request->data + EC_COE_HEADER, request->size - EC_COE_HEADER,
                                    request->now_ns};

    switch (get_le16(request->data) >> 12) {
    case EC_COE_SDO_REQUEST:
        return serve_sdo(services->sdo, &body);
    case EC_COE_SDO_INFO:
        return serve_sdo_info(services->info, &body);
    default:
        return EC_MAILBOX_UNSUPPORTED_SERVICE;
    }
}

static enum ec_mailbox_error dispatch(const struct ec_context *context,
                                      const struct ec_services *services, const uint8_t *bytes,
                                      int64_t now_ns)
{
    const struct ec_request request = {bytes + EC_MAILBOX_HEADER, get_le16(bytes), now_ns};
    const unsigned type = bytes[EC_MAILBOX_TYPE] & 0x0FU;
    const unsigned protocols = *context->state == EC_BOOT ? 0 : context->layout->protocols;

    if (request.size + EC_MAILBOX_HEADER > ec_mailbox_request_length(services->mailbox)) {
        return EC_MAILBOX_INVALID_SIZE;
    }
    if (bytes[EC_MAILBOX_CHANNEL] & CHANNEL_MASK) {
        return EC_MAILBOX_INVALID_CHANNEL;
    }
    if (type == EC_MAILBOX_EOE && protocols & EC_PROTOCOL_EOE) {
        return ec_eoe_serve(services->mailbox, &request);
    }
    if (type == EC_MAILBOX_COE && protocols & EC_PROTOCOL_COE) {
        return serve_coe(services, &request);
    }
    if (type == EC_MAILBOX_FOE && context->application->files) {
        const enum ec_mailbox_error error = injected_error(context, EC_SERVICE_FOE, now_ns);

        return error != EC_MAILBOX_OK ? error : ec_foe_serve(services->foe, &request);
    }
    return EC_MAILBOX_UNSUPPORTED_PROTOCOL;
}

static void take_request(const struct ec_services *services, int64_t now_ns)
{
    struct ec_mailbox *mailbox = services->mailbox;
    const uint8_t *bytes = esc_sm_take(mailbox->context->esc, EC_SM_MAILBOX_OUT);
    const uint8_t counter = bytes ? (bytes[EC_MAILBOX_TYPE] >> 4) & 7 : 0;
    struct nvm *nvm = mailbox->context->esc->nvm;
    const uint64_t revision = nvm->revision;

    if (!bytes || (counter != 0 && counter == mailbox->last_request_counter)) {
        return;
    }
    nvm->is_store_request = false;
    mailbox->last_request_counter = counter;
    mailbox->client = get_le16(bytes + EC_MAILBOX_ADDRESS);

    const enum ec_mailbox_error error = dispatch(mailbox->context, services, bytes, now_ns);

    if (error != EC_MAILBOX_OK) {
        put_le(put_le(ec_mailbox_answer(mailbox, EC_MAILBOX_ERROR, 4), 1, 2), error, 2);
    }
    /* Keep waiting for a pending store: a master's retry of it creates no new revision. */
    if (nvm->revision != revision) {
        mailbox->store_revision = nvm->revision;
    } else if (nvm_outcome(nvm, mailbox->store_revision) != NVM_PENDING) {
        mailbox->store_revision = 0;
    }
}

static bool answer_is_ready(const struct ec_services *services, int64_t now_ns)
{
    struct ec_mailbox *mailbox = services->mailbox;
    const enum nvm_outcome outcome =
        nvm_outcome(mailbox->context->esc->nvm, mailbox->store_revision);

    if (mailbox->answer.size == 0 || outcome == NVM_PENDING) {
        return false;
    }
    mailbox->store_revision = 0;
    if (outcome == NVM_LOST && mailbox->answer.bytes[EC_MAILBOX_TYPE] == EC_MAILBOX_FOE) {
        ec_foe_fail(services->foe, EC_FOE_PROGRAMMING_FAILED);
    } else if (outcome == NVM_LOST) {
        ec_coe_sdo_abort(services->sdo, OD_ABORT_HARDWARE, now_ns);
    }
    return mailbox->held_until_ns == TIME_NEVER;
}

static void take_request_if_free(const struct ec_services *services, int64_t now_ns)
{
    struct ec_mailbox *mailbox = services->mailbox;

    if (mailbox->answer.size == 0 && esc_sm_is_full(mailbox->context->esc, EC_SM_MAILBOX_OUT)) {
        mailbox->serving_request = true;
        take_request(services, now_ns);
        mailbox->serving_request = false;
    }
}

void ec_services_serve(const struct ec_services *services, int64_t now_ns)
{
    struct ec_mailbox *mailbox = services->mailbox;

    if (*mailbox->context->state == EC_INIT || mailbox->serving_request ||
        !ec_layout_has_mailbox(mailbox->context->layout) ||
        mailbox->context->esc->pdi_events & ESC_PDI_SM_SETUP) {
        return;
    }
    take_request_if_free(services, now_ns);
    if (*mailbox->context->state != EC_INIT) {
        ec_mailbox_refill(mailbox, answer_is_ready(services, now_ns), now_ns);
        if (mailbox->answer.size == 0) {
            ec_coe_info_continue(services->info);
        }
        take_request_if_free(services, now_ns);
    }
}
