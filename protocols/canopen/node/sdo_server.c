#include "protocols/canopen/node/sdo_server.h"

#include <string.h>

#include "protocols/canopen/node/controller.h"
#include "protocols/od/identity.h"
#include "protocols/od/sdo_command.h"

enum {
    BLOCK_UPLOAD = 0xA0,
    BLOCK_DOWNLOAD = 0xC0,
    BLOCK_CRC = 0x04
};

void co_sdo_reset(struct co_sdo_server *sdo)
{
    sdo->transfer = CO_SDO_IDLE;
    sdo->store_revision = 0;
    sdo->busy_until_ns = 0;
    sdo->late.count = 0;
}

static bool begins_read(const struct co_frame *request)
{
    const unsigned command = request->data[0];

    return request->size >= CO_SDO_HEADER &&
           ((command & SDO_SPECIFIER) == SDO_UPLOAD || (command & ~BLOCK_CRC) == BLOCK_UPLOAD);
}

static bool begins_write(const struct co_frame *request)
{
    const unsigned specifier = request->data[0] & SDO_SPECIFIER;

    return request->size >= CO_SDO_HEADER &&
           (specifier == SDO_DOWNLOAD || specifier == BLOCK_DOWNLOAD);
}

static struct sdo_transfer transfer_of(const struct co_frame *request)
{
    const uint8_t command = request->data[0];
    const bool has_data =
        (command & (SDO_SPECIFIER | SDO_EXPEDITED)) == (SDO_DOWNLOAD | SDO_EXPEDITED);

    return (struct sdo_transfer){.address =
                                     OD_ADDRESS(get_le16(request->data + 1), request->data[3]),
                                 .is_write = begins_write(request),
                                 .data = request->data + CO_SDO_HEADER,
                                 .size = min_size(has_data ? sdo_expedited_size(command, 4) : 0,
                                                  request->size - (size_t)CO_SDO_HEADER)};
}

void co_sdo_report_request(const struct co_sdo_server *sdo, const struct co_frame *request,
                           uint32_t result, int64_t now_ns)
{
    const struct sdo_transfer transfer = transfer_of(request);

    if (begins_read(request)) {
        event_report(sdo->context->events, now_ns, EVENT_OBJECT_READ, transfer.address, 0);
    } else if (transfer.is_write) {
        event_report_write(sdo->context->events, now_ns, transfer.address, result,
                           get_le(transfer.data, transfer.size));
    }
}

static uint8_t *start_response(struct co_sdo_server *sdo, unsigned command)
{
    return sdo_put_header(sdo->response.data, command, sdo->index, sdo->subindex);
}

static void make_abort(struct co_sdo_server *sdo, uint32_t code, int64_t now_ns)
{
    sdo->transfer = CO_SDO_IDLE;
    put_le(start_response(sdo, SDO_ABORT), code, 4);
    event_report(sdo->context->events, now_ns, EVENT_SDO_ABORT,
                 OD_ADDRESS(sdo->index, sdo->subindex), code);
}

/* The second device has the next serial number, and 0 in every mappable object. */
static void send_duplicate_response(const struct co_context *context, struct co_frame response,
                                    uint32_t address)
{
    uint8_t *value = response.data + CO_SDO_HEADER;

    if ((response.data[0] & (SDO_SPECIFIER | SDO_EXPEDITED)) == (SDO_UPLOAD | SDO_EXPEDITED)) {
        if (address == OD_ADDRESS(0x1018, IDENTITY_SERIAL)) {
            put_le(value, get_le32(value) + 1U, 4);
        } else if (od_find(context->od, address >> 8, address & 0xFF)->flags & OD_MAPPABLE) {
            put_le(value, 0, 4);
        }
    }
    co_duplicate_send(context, &response);
}

static void send_due_responses(struct co_sdo_server *sdo, int64_t now_ns)
{
    struct co_frame response;

    while (co_delay_take(&sdo->late, &response, now_ns)) {
        co_controller_send(sdo->context, &response, now_ns);
    }
}

/* The active faults may change or delay it. */
static void send_response(struct co_sdo_server *sdo, int64_t now_ns)
{
    const struct co_context *context = sdo->context;
    const struct sdo_transfer transfer = {.address = OD_ADDRESS(sdo->index, sdo->subindex),
                                          .is_write = sdo->is_write};
    const int64_t ready_ns = max_i64(now_ns, sdo->busy_until_ns);
    struct co_frame altered = sdo->response;
    const bool is_segment = (altered.data[0] & SDO_SPECIFIER) <= SDO_SEGMENT_RESPONSE;
    const int64_t delay_ns = sdo_faults_alter_answer(context->faults + CO_FAULT_SDO, &transfer,
                                                     is_segment, altered.data, now_ns);

    context->tx->dropped += !co_delay_put(&sdo->late, &altered, ready_ns + max_i64(delay_ns, 0));
    if (delay_ns > 0) {
        nvm_delay_response(context->nvm, ready_ns + delay_ns);
    }
    send_due_responses(sdo, now_ns);
    if (context->faults[CO_FAULT_DUPLICATE_NODE]) {
        send_duplicate_response(context, sdo->response, transfer.address);
    }
}

static void schedule_response(struct co_sdo_server *sdo, int64_t now_ns)
{
    sdo->busy_until_ns = nvm_schedule_response(sdo->context->nvm, now_ns + sdo->response_ns);
}

/* Returns true if a fault has handled the request, which is then not executed. */
static bool intercept(struct co_sdo_server *sdo, const struct co_frame *request, int64_t now_ns)
{
    if (!begins_read(request) && !begins_write(request)) {
        return false;
    }

    const struct sdo_transfer transfer = transfer_of(request);
    const struct sdo_interception fault =
        sdo_faults_intercept(sdo->context->faults + CO_FAULT_SDO, &transfer, now_ns);

    sdo->is_write = transfer.is_write;
    if (fault.action == SDO_CARRY_OUT) {
        return false;
    }
    co_sdo_report_request(sdo, request,
                          fault.action == SDO_SEND_ABORT ? fault.code : OD_ABORT_TIMED_OUT, now_ns);
    if (fault.action == SDO_SEND_ABORT) {
        sdo->index = get_le16(request->data + 1);
        sdo->subindex = request->data[3];
        make_abort(sdo, fault.code, now_ns);
        schedule_response(sdo, now_ns);
        send_response(sdo, now_ns);
    } else if (fault.action == SDO_SEND_EMERGENCY) {
        co_emcy_transmit(sdo->emcy, (uint16_t)fault.code, fault.error_register, now_ns);
    }
    sdo->transfer = CO_SDO_IDLE;
    return true;
}

static enum od_abort upload(struct co_sdo_server *sdo, const struct od_row *row, int64_t now_ns)
{
    sdo->context->profile->refresh(sdo->context->owner, now_ns);

    const enum od_abort result = od_read(sdo->context->od, row, sdo->data, &sdo->size);

    if (result == OD_OK && sdo_fits_expedited(sdo->size)) {
        memcpy(start_response(sdo, sdo_expedited(SDO_UPLOAD, sdo->size)), sdo->data, sdo->size);
    } else if (result == OD_OK) {
        put_le(start_response(sdo, SDO_UPLOAD | SDO_SIZE_INDICATED), sdo->size, 4);
        sdo->transfer = CO_SDO_UPLOAD;
    }
    return result;
}

static enum od_abort upload_segment(struct co_sdo_server *sdo, uint8_t command)
{
    const size_t size = min_size(sdo->size - sdo->done, SDO_SEGMENT_DATA);

    memcpy(sdo->response.data + 1, sdo->data + sdo->done, size);
    sdo->done += size;
    sdo->response.data[0] = sdo_segment(command, size, sdo->done == sdo->size);
    sdo->transfer = sdo->done < sdo->size ? CO_SDO_UPLOAD : CO_SDO_IDLE;
    return OD_OK;
}

static enum od_abort write_object(struct co_sdo_server *sdo, const uint8_t *data, size_t size,
                                  int64_t now_ns)
{
    sdo->transfer = CO_SDO_IDLE;
    sdo->reported = true;

    const enum od_abort result =
        od_write(sdo->context->od, od_find(sdo->context->od, sdo->index, sdo->subindex),
                 *sdo->context->state == CO_OPERATIONAL ? OD_OP : OD_PREOP, data, size, now_ns);

    event_report_write(sdo->context->events, now_ns, OD_ADDRESS(sdo->index, sdo->subindex), result,
                       get_le(data, size));
    return result;
}

static enum od_abort download(struct co_sdo_server *sdo, const struct od_row *row,
                              const struct co_frame *frame, int64_t now_ns)
{
    const uint8_t command = frame->data[0];

    start_response(sdo, SDO_DOWNLOAD_RESPONSE);
    sdo->size = od_size(sdo->context->od, row);
    if (command & SDO_EXPEDITED) {
        const size_t size = sdo_expedited_size(command, sdo->size);

        return write_object(sdo, frame->data + CO_SDO_HEADER,
                            min_size(size, frame->size - (size_t)CO_SDO_HEADER), now_ns);
    }
    if (!sdo->context->profile->segmented_download) {
        return OD_ABORT_COMMAND;
    }
    if (!od_is_writable(row)) {
        return OD_ABORT_READ_ONLY;
    }
    if (command & SDO_SIZE_INDICATED && get_le32(frame->data + CO_SDO_HEADER) != sdo->size) {
        return get_le32(frame->data + CO_SDO_HEADER) > sdo->size ? OD_ABORT_TOO_LONG
                                                                 : OD_ABORT_TOO_SHORT;
    }
    sdo->transfer = CO_SDO_DOWNLOAD;
    return OD_OK;
}

static enum od_abort download_segment(struct co_sdo_server *sdo, const struct co_frame *frame,
                                      int64_t now_ns)
{
    const uint8_t command = frame->data[0];
    const size_t size = min_size(sdo_segment_size(command), frame->size - 1U);

    if (size > sdo->size - sdo->done) {
        return OD_ABORT_TOO_LONG;
    }
    memcpy(sdo->data + sdo->done, frame->data + 1, size);
    sdo->done += size;
    sdo->response.data[0] = SDO_SEGMENT_RESPONSE | (command & SDO_TOGGLE);
    return command & SDO_LAST_SEGMENT ? write_object(sdo, sdo->data, sdo->done, now_ns) : OD_OK;
}

static enum od_abort continue_transfer(struct co_sdo_server *sdo, const struct co_frame *frame,
                                       int64_t now_ns)
{
    const uint8_t command = frame->data[0];
    const bool uploading = sdo->transfer == CO_SDO_UPLOAD;

    if ((command & SDO_SPECIFIER) != (uploading ? SDO_UPLOAD_SEGMENT : SDO_DOWNLOAD_SEGMENT)) {
        return OD_ABORT_COMMAND;
    }
    if ((bool)(command & SDO_TOGGLE) != sdo->toggle) {
        return OD_ABORT_TOGGLE;
    }
    sdo->toggle = !sdo->toggle;
    return uploading ? upload_segment(sdo, command) : download_segment(sdo, frame, now_ns);
}

static enum od_abort begin_transfer(struct co_sdo_server *sdo, const struct co_frame *frame,
                                    int64_t now_ns)
{
    const unsigned specifier = frame->data[0] & SDO_SPECIFIER;

    sdo->index = get_le16(frame->data + 1);
    sdo->subindex = frame->data[3];
    sdo->toggle = false;
    sdo->done = 0;
    if (specifier != SDO_UPLOAD && specifier != SDO_DOWNLOAD) {
        return OD_ABORT_COMMAND;
    }

    const struct od_row *row = od_find(sdo->context->od, sdo->index, sdo->subindex);

    if (!row) {
        return od_missing_abort_code(sdo->context->od, sdo->index);
    }
    return specifier == SDO_UPLOAD ? upload(sdo, row, now_ns) : download(sdo, row, frame, now_ns);
}

static void serve(struct co_sdo_server *sdo, const struct co_frame *frame, int64_t now_ns)
{
    const enum co_sdo_transfer transfer = sdo->transfer;

    sdo->reported = false;

    const enum od_abort result = transfer == CO_SDO_IDLE ? begin_transfer(sdo, frame, now_ns)
                                                         : continue_transfer(sdo, frame, now_ns);

    if (!sdo->reported && result != OD_OK && transfer == CO_SDO_DOWNLOAD) {
        event_report_write(sdo->context->events, now_ns, OD_ADDRESS(sdo->index, sdo->subindex),
                           result, get_le(sdo->data, sdo->done));
    }
    if (!sdo->reported && (result != OD_OK || begins_read(frame))) {
        co_sdo_report_request(sdo, frame, result, now_ns);
    }
    if (result != OD_OK) {
        make_abort(sdo, od_abort_as_sent(sdo->context->profile->aborts, result), now_ns);
    }
}

static void poll_store(struct co_sdo_server *sdo, int64_t now_ns)
{
    const enum nvm_outcome outcome = nvm_outcome(sdo->context->nvm, sdo->store_revision);

    if (sdo->store_revision != 0 && outcome != NVM_PENDING) {
        if (outcome == NVM_LOST) {
            make_abort(sdo, od_abort_as_sent(sdo->context->profile->aborts, OD_ABORT_HARDWARE),
                       now_ns);
        }
        sdo->store_revision = 0;
        send_response(sdo, now_ns);
    }
}

void co_sdo_receive(struct co_sdo_server *sdo, const struct co_frame *frame, int64_t now_ns)
{
    /* A request may leave out the data bytes that it does not use. */
    if (frame->size < (sdo->transfer == CO_SDO_IDLE ? CO_SDO_HEADER : 1)) {
        return;
    }
    if ((frame->data[0] & SDO_SPECIFIER) == SDO_ABORT) {
        sdo->store_revision = 0;
        sdo->transfer = CO_SDO_IDLE; /* a delayed response is still sent */
        return;
    }
    /* The server has one receive buffer, which is free again when the response is sent. */
    if (now_ns < sdo->busy_until_ns) {
        sdo->lost_is_repeat = frame->size == sdo->request.size &&
                              memcmp(frame->data, sdo->request.data, frame->size) == 0;
        co_sdo_report_request(sdo, frame, OD_ABORT_TIMED_OUT, now_ns);
        return;
    }
    sdo->request = *frame;
    sdo->store_revision = 0;
    sdo->context->nvm->is_store_request = false;
    sdo->response =
        (struct co_frame){.id = CO_ID_SDO_RESPONSE + *sdo->context->id, .size = SDO_SIZE};
    if (intercept(sdo, frame, now_ns)) {
        return;
    }
    serve(sdo, frame, now_ns);
    schedule_response(sdo, now_ns);
    if (sdo->store_revision == 0) {
        send_response(sdo, now_ns);
    }
    poll_store(sdo, now_ns);
}

void co_sdo_await_store(struct co_sdo_server *sdo)
{
    sdo->store_revision = sdo->context->nvm->revision;
}

void co_sdo_advance(struct co_sdo_server *sdo, int64_t now_ns)
{
    poll_store(sdo, now_ns);
    send_due_responses(sdo, now_ns);
}
