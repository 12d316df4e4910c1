#include "protocols/canopen/sdo_server.h"

#include <string.h>

#include "protocols/canopen/node.h"
#include "protocols/canopen/sdo_faults.h"
#include "protocols/od/sdo_command.h"

enum {
    BLOCK_UPLOAD = 0xA0,
    BLOCK_DOWNLOAD = 0xC0,
    BLOCK_CRC = 0x04
};

void co_sdo_reset(struct co_sdo_server *sdo)
{
    sdo->transfer = CO_SDO_IDLE;
    sdo->ticket = 0;
    sdo->late.count = 0;
}

static bool begins_read(const struct co_frame *request)
{
    const unsigned command = request->data[0];

    return request->size >= CO_SDO_HEADER &&
           ((command & SDO_SPECIFIER) == SDO_UPLOAD || (command & ~BLOCK_CRC) == BLOCK_UPLOAD);
}

bool co_sdo_begins_write(const struct co_frame *request)
{
    const unsigned specifier = request->data[0] & SDO_SPECIFIER;

    return request->size >= CO_SDO_HEADER &&
           (specifier == SDO_DOWNLOAD || specifier == BLOCK_DOWNLOAD);
}

bool co_sdo_begins_transfer(const struct co_frame *request)
{
    return begins_read(request) || co_sdo_begins_write(request);
}

void co_sdo_report_request(struct co_node *node, const struct co_frame *request, uint32_t result,
                           int64_t now_ns)
{
    const uint8_t command = request->data[0];

    if (begins_read(request)) {
        event_report(&node->events, now_ns, EVENT_OBJECT_READ, co_sdo_address(request), 0);
    } else if (co_sdo_begins_write(request)) {
        const bool has_value = (command & SDO_SPECIFIER) == SDO_DOWNLOAD && command & SDO_EXPEDITED;
        const size_t size = min_size(has_value ? sdo_expedited_size(command, 4) : 0,
                                     request->size - (size_t)CO_SDO_HEADER);

        event_report_write(&node->events, now_ns, co_sdo_address(request), result,
                           get_le(request->data + CO_SDO_HEADER, size));
    }
}

static uint8_t *start_answer(struct co_sdo_server *sdo, unsigned command)
{
    return sdo_put_header(sdo->answer.data, command, sdo->index, sdo->subindex);
}

static void make_abort(struct co_node *node, uint32_t code, int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;

    sdo->transfer = CO_SDO_IDLE;
    put_le(start_answer(sdo, SDO_ABORT), code, 4);
    event_report(&node->events, now_ns, EVENT_SDO_ABORT, OD_ADDRESS(sdo->index, sdo->subindex),
                 code);
}

void co_sdo_refuse(struct co_node *node, const struct co_frame *request, uint32_t code,
                   int64_t now_ns)
{
    node->sdo.index = get_le16(request->data + 1);
    node->sdo.subindex = request->data[3];
    co_sdo_report_request(node, request, code, now_ns);
    make_abort(node, code, now_ns);
    co_sdo_send_answer(node, now_ns);
}

static enum od_abort upload(struct co_node *node, const struct od_row *row, int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;

    node->profile->refresh(node->owner, now_ns);

    const enum od_abort result = od_read(node->od, row, sdo->data, &sdo->size);

    if (result == OD_OK && sdo_fits_expedited(sdo->size)) {
        memcpy(start_answer(sdo, sdo_expedited(SDO_UPLOAD, sdo->size)), sdo->data, sdo->size);
    } else if (result == OD_OK) {
        put_le(start_answer(sdo, SDO_UPLOAD | SDO_SIZE_GIVEN), sdo->size, 4);
        sdo->transfer = CO_SDO_UPLOAD;
    }
    return result;
}

static void upload_segment(struct co_sdo_server *sdo, uint8_t command)
{
    const size_t size = min_size(sdo->size - sdo->done, SDO_SEGMENT_DATA);

    memcpy(sdo->answer.data + 1, sdo->data + sdo->done, size);
    sdo->done += size;
    sdo->answer.data[0] = sdo_segment(command, size, sdo->done == sdo->size);
    sdo->transfer = sdo->done < sdo->size ? CO_SDO_UPLOAD : CO_SDO_IDLE;
}

static enum od_abort write_object(struct co_node *node, const uint8_t *data, size_t size,
                                  int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;

    sdo->transfer = CO_SDO_IDLE;
    sdo->reported = true;

    const enum od_abort result =
        od_write(node->od, od_find(node->od, sdo->index, sdo->subindex),
                 node->state == CO_OPERATIONAL ? OD_OP : OD_PREOP, data, size, now_ns);

    event_report_write(&node->events, now_ns, OD_ADDRESS(sdo->index, sdo->subindex), result,
                       get_le(data, size));
    return result;
}

static enum od_abort download(struct co_node *node, const struct od_row *row,
                              const struct co_frame *frame, int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;
    const uint8_t command = frame->data[0];

    start_answer(sdo, SDO_DOWNLOAD_DONE);
    sdo->size = od_size(node->od, row);
    if (command & SDO_EXPEDITED) {
        const size_t size = sdo_expedited_size(command, sdo->size);

        return write_object(node, frame->data + CO_SDO_HEADER,
                            min_size(size, frame->size - (size_t)CO_SDO_HEADER), now_ns);
    }
    if (!node->profile->segmented_download) {
        return OD_ABORT_COMMAND;
    }
    if (!od_is_writable(row)) {
        return OD_ABORT_READ_ONLY;
    }
    if (command & SDO_SIZE_GIVEN && get_le32(frame->data + CO_SDO_HEADER) != sdo->size) {
        return get_le32(frame->data + CO_SDO_HEADER) > sdo->size ? OD_ABORT_TOO_LONG
                                                                 : OD_ABORT_TOO_SHORT;
    }
    sdo->transfer = CO_SDO_DOWNLOAD;
    return OD_OK;
}

static enum od_abort download_segment(struct co_node *node, const struct co_frame *frame,
                                      int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;
    const uint8_t command = frame->data[0];
    const size_t size = min_size(sdo_segment_size(command), frame->size - 1U);

    if (size > sdo->size - sdo->done) {
        return OD_ABORT_TOO_LONG;
    }
    memcpy(sdo->data + sdo->done, frame->data + 1, size);
    sdo->done += size;
    sdo->answer.data[0] = SDO_SEGMENT_DONE | (command & SDO_TOGGLE);
    return command & SDO_LAST_SEGMENT ? write_object(node, sdo->data, sdo->done, now_ns) : OD_OK;
}

static enum od_abort continue_transfer(struct co_node *node, const struct co_frame *frame,
                                       int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;
    const uint8_t command = frame->data[0];
    const bool uploading = sdo->transfer == CO_SDO_UPLOAD;

    if ((command & SDO_SPECIFIER) != (uploading ? SDO_UPLOAD_SEGMENT : SDO_DOWNLOAD_SEGMENT)) {
        return OD_ABORT_COMMAND;
    }
    if ((bool)(command & SDO_TOGGLE) != sdo->toggle) {
        return OD_ABORT_TOGGLE;
    }
    sdo->toggle = !sdo->toggle;
    if (!uploading) {
        return download_segment(node, frame, now_ns);
    }
    upload_segment(sdo, command);
    return OD_OK;
}

static enum od_abort begin_transfer(struct co_node *node, const struct co_frame *frame,
                                    int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;
    const unsigned specifier = frame->data[0] & SDO_SPECIFIER;

    sdo->index = get_le16(frame->data + 1);
    sdo->subindex = frame->data[3];
    sdo->toggle = false;
    sdo->done = 0;
    if (specifier != SDO_UPLOAD && specifier != SDO_DOWNLOAD) {
        return OD_ABORT_COMMAND;
    }

    const struct od_row *row = od_find(node->od, sdo->index, sdo->subindex);

    if (!row) {
        return od_missing(node->od, sdo->index);
    }
    return specifier == SDO_UPLOAD ? upload(node, row, now_ns) : download(node, row, frame, now_ns);
}

static void serve(struct co_node *node, const struct co_frame *frame, int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;
    const enum co_sdo_transfer transfer = sdo->transfer;

    sdo->reported = false;

    const enum od_abort result = transfer == CO_SDO_IDLE ? begin_transfer(node, frame, now_ns)
                                                         : continue_transfer(node, frame, now_ns);

    if (!sdo->reported && result != OD_OK && transfer == CO_SDO_DOWNLOAD) {
        event_report_write(&node->events, now_ns, OD_ADDRESS(sdo->index, sdo->subindex), result,
                           get_le(sdo->data, sdo->done));
    }
    if (!sdo->reported && (result != OD_OK || begins_read(frame))) {
        co_sdo_report_request(node, frame, result, now_ns);
    }
    if (result != OD_OK) {
        make_abort(node, od_abort_as_sent(node->profile->aborts, result), now_ns);
    }
}

void co_sdo_receive(struct co_node *node, const struct co_frame *frame, int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;

    /* A request may leave out the data bytes that it does not use. */
    if (frame->size < (sdo->transfer == CO_SDO_IDLE ? CO_SDO_HEADER : 1)) {
        return;
    }
    sdo->ticket = 0;
    if ((frame->data[0] & SDO_SPECIFIER) == SDO_ABORT) {
        sdo->transfer = CO_SDO_IDLE; /* an answer that is late is already on its way */
        return;
    }
    sdo->answer = (struct co_frame){.id = CO_ID_SDO_ANSWER + node->id, .size = SDO_SIZE};
    if (co_sdo_intercept(node, frame, now_ns)) {
        return;
    }
    serve(node, frame, now_ns);
    if (sdo->ticket == 0) {
        co_sdo_send_answer(node, now_ns);
    }
    co_sdo_poll(node, now_ns);
}

void co_sdo_await_store(struct co_node *node)
{
    node->sdo.ticket = node->nvm->revision;
}

void co_sdo_poll(struct co_node *node, int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;
    const enum nvm_outcome outcome = nvm_outcome(node->nvm, sdo->ticket);

    if (sdo->ticket != 0 && outcome != NVM_PENDING) {
        if (outcome == NVM_LOST) {
            make_abort(node, od_abort_as_sent(node->profile->aborts, OD_ABORT_HARDWARE), now_ns);
        }
        sdo->ticket = 0;
        co_sdo_send_answer(node, now_ns);
    }
}
