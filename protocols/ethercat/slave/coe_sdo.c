#include "protocols/ethercat/slave/coe_sdo.h"

#include <string.h>

#include "protocols/od/sdo_command.h"

static uint32_t address_of(const struct ec_coe_sdo *sdo)
{
    return OD_ADDRESS(sdo->index, sdo->subindex);
}

static struct sdo_transfer transfer_of(const struct ec_coe_sdo *sdo, uint8_t command)
{
    const unsigned specifier = command & SDO_SPECIFIER;

    return (struct sdo_transfer){.address = address_of(sdo),
                                 .is_write = specifier == SDO_DOWNLOAD ||
                                             specifier == SDO_DOWNLOAD_SEGMENT};
}

static struct sdo_interception fault_intercept(const struct ec_coe_sdo *sdo,
                                               const struct ec_request *request)
{
    const uint8_t *body = request->data;
    struct sdo_transfer transfer = transfer_of(sdo, body[0]);

    if (transfer.is_write && body[0] & SDO_EXPEDITED) {
        transfer.data = body + 4;
        transfer.size = sdo_expedited_size(body[0], 4);
    } else if (transfer.is_write && get_le32(body + 4) <= request->size - SDO_SIZE) {
        transfer.data = body + SDO_SIZE;
        transfer.size = get_le32(body + 4);
    }
    return sdo_faults_intercept(sdo->context->faults + EC_FAULT_SDO, &transfer, request->now_ns);
}

static void finish_answer(struct ec_coe_sdo *sdo, const struct ec_request *request)
{
    const struct sdo_transfer transfer = transfer_of(sdo, request->data[0]);
    const unsigned asked = request->data[0] & SDO_SPECIFIER;

    if (sdo->mailbox->answer.size == 0) {
        return;
    }

    const int64_t delay_ns = sdo_faults_alter_answer(
        sdo->context->faults + EC_FAULT_SDO, &transfer,
        asked == SDO_UPLOAD_SEGMENT || asked == SDO_DOWNLOAD_SEGMENT,
        sdo->mailbox->answer.bytes + EC_MAILBOX_HEADER + EC_COE_HEADER, request->now_ns);

    ec_mailbox_hold_answer(sdo->mailbox, delay_ns, request->now_ns);
}

static size_t body_capacity(const struct ec_coe_sdo *sdo)
{
    return ec_mailbox_capacity(sdo->mailbox) - EC_COE_HEADER;
}

/* Returns the four data bytes. `extra` more bytes follow them. */
static uint8_t *answer(struct ec_coe_sdo *sdo, enum ec_coe_service service, unsigned command,
                       size_t extra)
{
    uint8_t *body = ec_mailbox_answer_coe(sdo->mailbox, service, SDO_SIZE + extra);

    return sdo_put_header(body, command, sdo->index, sdo->subindex);
}

static uint8_t *respond(struct ec_coe_sdo *sdo, unsigned command, size_t extra)
{
    return answer(sdo, EC_COE_SDO_RESPONSE, command | (sdo->complete ? SDO_COMPLETE_ACCESS : 0),
                  extra);
}

void ec_coe_sdo_abort(struct ec_coe_sdo *sdo, uint32_t code, int64_t now_ns)
{
    sdo->transfer = EC_SDO_IDLE;
    event_report(&sdo->context->events, now_ns, EVENT_SDO_ABORT, address_of(sdo), code);
    /* An abort uses the service "SDO request" in both directions. */
    put_le(answer(sdo, EC_COE_SDO_REQUEST, SDO_ABORT, 0), code, 4);
}

/* Reports the request that begins a read, or a write that ends at once with `result`. */
static void report_request(struct ec_coe_sdo *sdo, const struct ec_request *request,
                           uint32_t result)
{
    const uint8_t *body = request->data;

    if ((body[0] & SDO_SPECIFIER) == SDO_UPLOAD) {
        event_report(&sdo->context->events, request->now_ns, EVENT_OBJECT_READ, address_of(sdo), 0);
        return;
    }

    const uint64_t value =
        body[0] & SDO_EXPEDITED
            ? get_le(body + 4, sdo_expedited_size(body[0], 4))
            : get_le(body + SDO_SIZE, min_size(get_le32(body + 4), request->size - SDO_SIZE));

    event_report_write(&sdo->context->events, request->now_ns, address_of(sdo), result, value);
}

static void begin(struct ec_coe_sdo *sdo, const uint8_t *body)
{
    sdo->transfer = EC_SDO_IDLE;
    sdo->index = get_le16(body + 1);
    sdo->subindex = body[3];
    sdo->complete = body[0] & SDO_COMPLETE_ACCESS;
    sdo->toggle = false;
}

static enum od_abort find_row(const struct ec_coe_sdo *sdo, const struct od_row **row)
{
    *row = od_find(sdo->context->od, sdo->index, sdo->complete ? 0 : sdo->subindex);
    if (!*row) {
        return od_missing_abort_code(sdo->context->od, sdo->index);
    }
    if (sdo->complete && ((*row)->shape == OD_VAR || sdo->context->layout->lacks_complete_access)) {
        return OD_ABORT_NO_COMPLETE_ACCESS;
    }
    return sdo->complete && sdo->subindex > 1 ? OD_ABORT_ACCESS : OD_OK;
}

static enum od_abort upload(struct ec_coe_sdo *sdo, const struct ec_request *request)
{
    const struct od_row *row = NULL;
    enum od_abort result = find_row(sdo, &row);
    const struct sdo_transfer transfer = transfer_of(sdo, SDO_UPLOAD);
    /* A toggle fault needs a segmented transfer to act on. */
    const bool in_segments =
        sdo_fault_applies(sdo->context->faults[EC_FAULT_SDO + SDO_FAULT_TOGGLE], &transfer);

    report_request(sdo, request, result);
    if (result != OD_OK) {
        return result;
    }
    sdo->context->application->refresh(sdo->context->owner, request->now_ns);
    result = sdo->complete
                 ? ec_complete_read(sdo->context->od, row, sdo->subindex, sdo->data, &sdo->size)
                 : od_read(sdo->context->od, row, sdo->data, &sdo->size);
    if (result != OD_OK) {
        return result;
    }
    if (sdo_fits_expedited(sdo->size) && !in_segments) {
        memcpy(respond(sdo, sdo_expedited(SDO_UPLOAD, sdo->size), 0), sdo->data, sdo->size);
        return OD_OK;
    }
    sdo->done = in_segments ? 0 : min_size(sdo->size, body_capacity(sdo) - SDO_SIZE);
    sdo->transfer = sdo->done < sdo->size ? EC_SDO_UPLOAD : EC_SDO_IDLE;
    memcpy(put_le(respond(sdo, SDO_UPLOAD | SDO_SIZE_INDICATED, sdo->done), sdo->size, 4),
           sdo->data, sdo->done);
    return OD_OK;
}

static enum od_abort check_segment(struct ec_coe_sdo *sdo, enum ec_sdo_transfer transfer,
                                   uint8_t command)
{
    if (sdo->transfer != transfer) {
        return OD_ABORT_COMMAND;
    }
    if ((bool)(command & SDO_TOGGLE) != sdo->toggle) {
        return OD_ABORT_TOGGLE;
    }
    sdo->toggle = !sdo->toggle;
    return OD_OK;
}

static enum od_abort upload_segment(struct ec_coe_sdo *sdo, uint8_t command)
{
    const enum od_abort result = check_segment(sdo, EC_SDO_UPLOAD, command);

    if (result != OD_OK) {
        return result;
    }

    const size_t size = min_size(sdo->size - sdo->done, body_capacity(sdo) - 1);
    uint8_t *body = ec_mailbox_answer_coe(sdo->mailbox, EC_COE_SDO_RESPONSE,
                                          size < SDO_SEGMENT_DATA ? SDO_SIZE : 1 + size);

    memcpy(body + 1, sdo->data + sdo->done, size);
    sdo->done += size;
    body[0] = sdo_segment(command, size, sdo->done == sdo->size);
    sdo->transfer = sdo->done < sdo->size ? EC_SDO_UPLOAD : EC_SDO_IDLE;
    return OD_OK;
}

static enum od_abort finish_download(struct ec_coe_sdo *sdo, int64_t now_ns)
{
    const struct ec_application *application = sdo->context->application;
    const struct od_row *row = NULL;
    const enum od_state state = *sdo->context->state == EC_OP       ? OD_OP
                                : *sdo->context->state == EC_SAFEOP ? OD_SAFEOP
                                                                    : OD_PREOP;

    const struct ec_request data = {sdo->data, sdo->size, now_ns};
    const struct ec_download whole = {sdo->index, sdo->subindex, sdo->complete,
                                      sdo->data,  sdo->size,     now_ns};
    enum od_abort result = find_row(sdo, &row);

    sdo->transfer = EC_SDO_IDLE;
    if (result == OD_OK) {
        result = sdo->complete
                     ? ec_complete_write(sdo->context->od, row, sdo->subindex, state, &data)
                     : od_write(sdo->context->od, row, state, sdo->data, sdo->size, now_ns);
    }
    if (result != OD_OK && application->accept_refused &&
        application->accept_refused(sdo->context->owner, &whole)) {
        result = OD_OK;
    }
    event_report_write(&sdo->context->events, now_ns, address_of(sdo), result,
                       get_le(sdo->data, sdo->size));
    return result;
}

static enum od_abort download(struct ec_coe_sdo *sdo, const struct ec_request *request)
{
    const uint8_t *body = request->data;
    const struct od_row *row = NULL;
    enum od_abort result = find_row(sdo, &row);

    /* The application decides once it has seen the data. */
    if (row && sdo->context->application->accept_refused) {
        result = OD_OK;
    }
    if (result == OD_OK && !(body[0] & SDO_EXPEDITED) &&
        get_le32(body + 4) > sdo->context->max_sdo_size) {
        result = OD_ABORT_TOO_LONG;
    }
    if (result != OD_OK) {
        report_request(sdo, request, result);
        return result;
    }
    if (body[0] & SDO_EXPEDITED) {
        sdo->size = sdo_expedited_size(body[0], sdo->complete ? 4 : od_size(sdo->context->od, row));
        sdo->done = sdo->size;
        memcpy(sdo->data, body + 4, sdo->size);
    } else {
        sdo->size = get_le32(body + 4);
        sdo->done = min_size(sdo->size, request->size - SDO_SIZE);
        memcpy(sdo->data, body + SDO_SIZE, sdo->done);
    }
    sdo->transfer = EC_SDO_DOWNLOAD;
    if (sdo->done == sdo->size) {
        result = finish_download(sdo, request->now_ns);
    }
    respond(sdo, SDO_DOWNLOAD_RESPONSE, 0);
    return result;
}

static enum od_abort download_segment(struct ec_coe_sdo *sdo, const struct ec_request *request)
{
    const uint8_t command = request->data[0];
    const size_t size = request->size > SDO_SIZE ? request->size - 1 : sdo_segment_size(command);
    enum od_abort result = check_segment(sdo, EC_SDO_DOWNLOAD, command);

    if (result != OD_OK) {
        return result;
    }
    if (size > sdo->size - sdo->done) {
        return OD_ABORT_TOO_LONG;
    }
    memcpy(sdo->data + sdo->done, request->data + 1, size);
    sdo->done += size;
    if (command & SDO_LAST_SEGMENT) {
        result = sdo->done < sdo->size ? OD_ABORT_TOO_SHORT : finish_download(sdo, request->now_ns);
    }
    *ec_mailbox_answer_coe(sdo->mailbox, EC_COE_SDO_RESPONSE, SDO_SIZE) =
        SDO_SEGMENT_RESPONSE | (command & SDO_TOGGLE);
    return result;
}

/* Returns an abort code, which a fault may choose freely, or OD_OK. */
static uint32_t begin_transfer(struct ec_coe_sdo *sdo, const struct ec_request *request)
{
    begin(sdo, request->data);

    const struct sdo_interception fault = fault_intercept(sdo, request);

    if (fault.action == SDO_CARRY_OUT) {
        return (request->data[0] & SDO_SPECIFIER) == SDO_UPLOAD ? upload(sdo, request)
                                                                : download(sdo, request);
    }
    report_request(sdo, request, fault.action == SDO_SEND_ABORT ? fault.code : OD_ABORT_TIMED_OUT);
    if (fault.action == SDO_SEND_EMERGENCY) {
        ec_mailbox_queue_emergency(sdo->mailbox, (uint16_t)fault.code, fault.error_register,
                                   (const uint8_t[5]){0}, request->now_ns);
    }
    return fault.action == SDO_SEND_ABORT ? fault.code : OD_OK;
}

static uint32_t serve_command(struct ec_coe_sdo *sdo, const struct ec_request *request)
{
    switch (request->data[0] & SDO_SPECIFIER) {
    case SDO_UPLOAD:
    case SDO_DOWNLOAD:
        return begin_transfer(sdo, request);
    case SDO_UPLOAD_SEGMENT:
        return upload_segment(sdo, request->data[0]);
    case SDO_DOWNLOAD_SEGMENT:
        return download_segment(sdo, request);
    case SDO_ABORT:
        sdo->transfer = EC_SDO_IDLE;
        return OD_OK;
    default:
        begin(sdo, request->data);
        return OD_ABORT_COMMAND;
    }
}

void ec_coe_sdo_discard(struct ec_coe_sdo *sdo, const struct ec_request *request)
{
    const unsigned specifier =
        request->size >= SDO_SIZE ? request->data[0] & SDO_SPECIFIER : SDO_ABORT;

    sdo->transfer = EC_SDO_IDLE;
    if (specifier == SDO_UPLOAD || specifier == SDO_DOWNLOAD) {
        begin(sdo, request->data);
        report_request(sdo, request, OD_ABORT_TIMED_OUT);
    }
}

enum ec_mailbox_error ec_coe_sdo_serve(struct ec_coe_sdo *sdo, const struct ec_request *request)
{
    if (request->size < SDO_SIZE) {
        return EC_MAILBOX_TOO_SHORT;
    }

    const uint32_t result = serve_command(sdo, request);

    if (result != OD_OK) {
        ec_coe_sdo_abort(sdo, result, request->now_ns);
    }
    finish_answer(sdo, request);
    return EC_MAILBOX_OK;
}
