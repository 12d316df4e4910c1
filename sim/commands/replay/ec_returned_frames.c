#include "sim/commands/replay/ec_returned_frames.h"

#include <string.h>

#include "sim/plan/plan.h"

/* A copy of a request that comes later than this is a retry by the master. */
#define DUPLICATE_WITHIN_NS (200 * NS_PER_US)

static uint16_t adp_of(const uint8_t *datagram)
{
    return get_le16(datagram + EC_DATAGRAM_ADP);
}

/* Whether each slave increments the datagram's address. */
static bool counts_slaves(const uint8_t *datagram)
{
    const enum ec_addressing addressing = ec_commands[datagram[0]].addressing;

    return addressing == EC_BY_POSITION || addressing == EC_TO_ALL;
}

static const uint8_t *same_place_in_request(const struct ec_request_copy *request,
                                            const struct recorded_frame *frame,
                                            const uint8_t *datagram)
{
    return request->bytes + (datagram - frame->ethernet);
}

static bool answers_request(const struct ec_request_copy *request,
                            const struct recorded_frame *frame, const struct ec_frame *parsed)
{
    const uint8_t *end = ec_working_counter(parsed->datagrams[parsed->count - 1]) + 2;
    bool same = request->waits && request->size >= (size_t)(end - frame->ethernet);

    for (size_t i = 0; i < parsed->count && same; i++) {
        const uint8_t *returned = parsed->datagrams[i];
        const uint8_t *sent = same_place_in_request(request, frame, returned);

        same = returned[0] == sent[0] &&
               (counts_slaves(returned) || adp_of(returned) == adp_of(sent)) &&
               get_le16(returned + EC_DATAGRAM_ADO) == get_le16(sent + EC_DATAGRAM_ADO) &&
               ec_datagram_length(returned) == ec_datagram_length(sent);
    }
    return same;
}

static bool was_counted(const struct ec_frame *parsed)
{
    for (size_t i = 0; i < parsed->count; i++) {
        if (get_le16(ec_working_counter(parsed->datagrams[i])) != 0) {
            return true;
        }
    }
    return false;
}

static bool has_source(const struct ec_frame *parsed, const uint8_t *source)
{
    return memcmp(parsed->source_mac, source, 6) == 0;
}

static bool capture_has_requests(const struct ec_returned_frames *returns)
{
    return returns->answered == 0 || 2 * returns->paired > returns->answered;
}

/* Tells a returned frame with all working counters 0 from a request. */
static bool has_returned(const struct ec_returned_frames *returns,
                         const struct ec_request_copy *request, const struct recorded_frame *frame,
                         const struct ec_frame *parsed)
{
    const uint8_t *first = parsed->datagrams[0];

    if (!capture_has_requests(returns)) {
        return has_source(parsed, returns->answer_source);
    }
    if (!request) {
        return false;
    }
    if (counts_slaves(first)) {
        return adp_of(first) != adp_of(same_place_in_request(request, frame, first));
    }
    return returns->keeps_source ||
           !has_source(parsed, same_place_in_request(request, frame, parsed->source_mac));
}

static void copy_frame(struct ec_request_copy *copy, const struct recorded_frame *frame,
                       int64_t time_ns)
{
    copy->waits = true;
    copy->time_ns = time_ns;
    copy->size = frame->size;
    memcpy(copy->bytes, frame->ethernet, frame->size);
}

static bool is_copy_of(const struct ec_request_copy *copy, const struct recorded_frame *frame)
{
    return copy->size == frame->size && memcmp(copy->bytes, frame->ethernet, frame->size) == 0;
}

/* A broadcast is sent with the address 0, as is a datagram for the first slave. */
static void count_slaves(struct ec_returned_frames *returns, uint8_t *returned, const uint8_t *sent)
{
    const uint16_t passed = (uint16_t)(adp_of(returned) - (sent ? adp_of(sent) : 0));
    const bool is_exact = sent || ec_commands[returned[0]].addressing == EC_TO_ALL;
    const bool shows_more =
        get_le16(ec_working_counter(returned)) > 0 && passed > returns->slave_count;

    if ((is_exact || shows_more) && passed > 0 && passed <= MAX_DEVICES) {
        returns->slave_count = passed;
    }
}

/* `sent` is the same datagram in the request, or NULL. */
static struct ec_datagram decode(struct ec_returned_frames *returns, uint8_t *returned,
                                 const uint8_t *sent)
{
    const struct ec_command_info *command = &ec_commands[returned[0]];
    struct ec_datagram datagram = {.addressing = command->addressing,
                                   .reads = command->action & EC_READS,
                                   .writes = command->action & EC_WRITES,
                                   .others_write = command->action & EC_OTHERS_WRITE,
                                   .target = adp_of(returned),
                                   .address = get_le16(returned + EC_DATAGRAM_ADO),
                                   .size = ec_datagram_length(returned),
                                   .data = returned + EC_DATAGRAM_HEADER,
                                   .counter = get_le16(ec_working_counter(returned))};

    if (counts_slaves(returned)) {
        count_slaves(returns, returned, sent);
    }
    if (datagram.addressing == EC_BY_POSITION) {
        datagram.target = (uint16_t)(returns->slave_count - datagram.target);
        datagram.addressing = returns->slave_count > 0 ? EC_BY_POSITION : EC_TO_NOBODY;
    } else if (datagram.addressing == EC_BY_LOGICAL_ADDRESS) {
        datagram.target = get_le32(returned + EC_DATAGRAM_ADP);
    }
    datagram.sent = !datagram.reads ? datagram.data : sent ? sent + EC_DATAGRAM_HEADER : NULL;
    return datagram;
}

static void record_answer(struct ec_returned_frames *returns, const struct ec_request_copy *request,
                          const struct recorded_frame *frame, const struct ec_frame *parsed)
{
    returns->answered++;
    memcpy(returns->answer_source, parsed->source_mac, sizeof returns->answer_source);
    if (request) {
        returns->paired++;
        returns->keeps_source =
            has_source(parsed, same_place_in_request(request, frame, parsed->source_mac));
    }
}

bool ec_returned_frames_take(struct ec_returned_frames *returns, struct recorded_frame *frame,
                             int64_t time_ns)
{
    struct ec_frame parsed;

    ec_frame_parse(&parsed, frame->ethernet, frame->size);
    if (parsed.kind != EC_FRAME_DATAGRAMS) {
        returns->unusable++;
        return false;
    }

    struct ec_request_copy *slot = &returns->requests[parsed.datagrams[0][1]];
    const struct ec_request_copy *request = answers_request(slot, frame, &parsed) ? slot : NULL;

    /* A capture of several interfaces shows a frame on each that it crosses. */
    if (!request && capture_has_requests(returns) && was_counted(&parsed) &&
        is_copy_of(&returns->previous, frame)) {
        returns->unusable++;
        return false;
    }
    if (was_counted(&parsed)) {
        record_answer(returns, request, frame, &parsed);
    } else if (!has_returned(returns, request, frame, &parsed)) {
        returns->lost += !(slot->waits && is_copy_of(slot, frame) &&
                           time_ns - slot->time_ns < DUPLICATE_WITHIN_NS);
        copy_frame(slot, frame, time_ns);
        return false;
    } else if (!capture_has_requests(returns)) {
        copy_frame(slot, frame,
                   time_ns); /* so that a later answer can show that it was a request */
        returns->lost++;
        request = NULL;
    }
    returns->time_ns = request && request->time_ns >= returns->time_ns ? request->time_ns : time_ns;
    returns->count = parsed.count;
    for (size_t i = 0; i < parsed.count; i++) {
        const uint8_t *sent = request && capture_has_requests(returns)
                                  ? same_place_in_request(request, frame, parsed.datagrams[i])
                                  : NULL;

        returns->datagrams[i] = decode(returns, parsed.datagrams[i], sent);
    }
    returns->lost -= request != NULL;
    slot->waits &= !request;
    copy_frame(&returns->previous, frame, time_ns);
    return true;
}

void ec_returned_frames_rewind(struct ec_returned_frames *returns, size_t slave_count)
{
    for (size_t i = 0; i < COUNT_OF(returns->requests); i++) {
        returns->requests[i].waits = false;
    }
    returns->previous.size = 0;
    returns->slave_count = slave_count;
    returns->time_ns = 0;
    returns->lost = 0;
    returns->unusable = 0;
}

uint64_t ec_returned_frames_lost(const struct ec_returned_frames *returns)
{
    return capture_has_requests(returns) ? returns->lost : 0;
}
