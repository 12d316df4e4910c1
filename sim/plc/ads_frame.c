#include "sim/plc/ads_frame.h"

#include <stdio.h>
#include <string.h>

#define ROUTE_MAGIC 0x71146603U
#define ROUTE_RESPONSE 0x80000000U

enum {
    TCP_HEADER_SIZE = 6,
    FLAG_RESPONSE = 1,
    FLAG_ADS_COMMAND = 4,

    ROUTE_HEADER_SIZE = 24,
    SERVICE_ADD_ROUTE = 6,
    TAG_RESULT = 1,
    TAG_PASSWORD = 2,
    TAG_ADDRESS = 5,
    TAG_NET_ID = 7,
    TAG_ROUTE_NAME = 12,
    TAG_USER = 13
};

static uint8_t *put_address(uint8_t *at, const struct ams_address *address)
{
    return put_le(mempcpy(at, address->net_id.bytes, NET_ID_SIZE), address->port, 2);
}

static uint8_t *put_request(uint8_t *at, const struct ads_request *request)
{
    if (request->command == ADS_READ_STATE) {
        return at;
    }
    at = put_le(put_le(at, request->group, 4), request->offset, 4);
    if (request->command != ADS_WRITE) {
        at = put_le(at, request->read_size, 4);
    }
    if (request->command != ADS_READ) {
        at = mempcpy(put_le(at, request->size, 4), request->data, request->size);
    }
    return at;
}

size_t ads_frame_write(uint8_t *frame, const struct ams_address *target,
                       const struct ams_address *source, uint32_t invoke_id,
                       const struct ads_request *request)
{
    const size_t size = (size_t)(put_request(frame + ADS_HEADER_SIZE, request) - frame);
    uint8_t *at = put_le(put_le(frame, 0, 2), size - TCP_HEADER_SIZE, 4);

    at = put_address(put_address(at, target), source);
    at = put_le(put_le(at, request->command, 2), FLAG_ADS_COMMAND, 2);
    put_le(put_le(put_le(at, size - ADS_HEADER_SIZE, 4), 0, 4), invoke_id, 4);
    return size;
}

enum ads_frame_result ads_frame_read(const uint8_t *bytes, size_t size, struct ads_frame *frame)
{
    if (size < TCP_HEADER_SIZE) {
        return ADS_FRAME_PARTIAL;
    }

    const size_t frame_size = (size_t)get_le32(bytes + 2) + TCP_HEADER_SIZE;

    if (get_le16(bytes) != 0 || frame_size < ADS_HEADER_SIZE ||
        frame_size > ADS_HEADER_SIZE + ADS_MAX_DATA) {
        return ADS_FRAME_INVALID;
    }
    if (size < frame_size) {
        return ADS_FRAME_PARTIAL;
    }
    *frame = (struct ads_frame){.frame_size = frame_size,
                                .command = get_le16(bytes + 22),
                                .is_response = get_le16(bytes + 24) & FLAG_RESPONSE,
                                .size = get_le32(bytes + 26),
                                .router_error = get_le32(bytes + 30),
                                .invoke_id = get_le32(bytes + 34),
                                .data = bytes + ADS_HEADER_SIZE};
    return frame->size == frame_size - ADS_HEADER_SIZE ? ADS_FRAME_COMPLETE : ADS_FRAME_INVALID;
}

bool ads_response_read(const struct ads_frame *frame, const struct ads_request *request,
                       struct ads_response *response)
{
    *response = (struct ads_response){.error = frame->router_error};
    if (response->error != 0) {
        return true;
    }
    if (frame->command != request->command || frame->size < 4) {
        return false;
    }
    response->error = get_le32(frame->data);
    if (response->error != 0 || request->command == ADS_WRITE) {
        return true;
    }
    if (frame->size < 8) {
        return false;
    }
    if (request->command == ADS_READ_STATE) {
        *response = (struct ads_response){.data = frame->data + 4, .size = 4};
        return true;
    }
    *response = (struct ads_response){.data = frame->data + 8, .size = get_le32(frame->data + 4)};
    return response->size <= frame->size - 8 && response->size <= request->read_size;
}

bool ads_sum_response_read(const struct ads_response *response, struct ads_response *parts,
                           size_t count)
{
    size_t offset = 4 * count;

    for (size_t i = 0; i < count; i++) {
        if (offset + parts[i].size > response->size) {
            return false;
        }
        parts[i].error = get_le32(response->data + 4 * i);
        parts[i].data = response->data + offset;
        offset += parts[i].size;
    }
    return true;
}

struct ads_error_text ads_error_text(uint32_t error)
{
    static const struct {
        uint32_t error;
        const char *meaning;
    } known[] = {
        {ADS_NO_PORT, "no such port"},
        {ADS_NO_MACHINE, "no such machine"},
        {ADS_NOT_SUPPORTED, "service not supported"},
        {ADS_WRONG_GROUP, "wrong index group"},
        {0x703, "wrong index offset"},
        {0x704, "access refused"},
        {0x705, "wrong size"},
        {0x707, "not ready"},
        {ADS_NO_SYMBOL, "no such symbol"},
        {ADS_SYMBOLS_CHANGED, "the symbols have changed"},
        {0x712, "wrong state"},
        {ADS_SYMBOL_INACTIVE, "the symbol is not active"},
        {0x723, "access refused"},
    };
    struct ads_error_text out;

    snprintf(out.text, sizeof out.text, "ADS error %Xh", error);
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (known[i].error == error) {
            snprintf(out.text, sizeof out.text, "ADS error %Xh (%s)", error, known[i].meaning);
        }
    }
    return out;
}

struct net_id_text net_id_text(const struct net_id *net_id)
{
    const uint8_t *bytes = net_id->bytes;
    struct net_id_text out;

    snprintf(out.text, sizeof out.text, "%u.%u.%u.%u.%u.%u", bytes[0], bytes[1], bytes[2], bytes[3],
             bytes[4], bytes[5]);
    return out;
}

static uint8_t *put_tag(uint8_t *at, uint16_t tag, const void *value, size_t size)
{
    return mempcpy(put_le(put_le(at, tag, 2), size, 2), value, size);
}

static uint8_t *put_text_tag(uint8_t *at, uint16_t tag, const char *text)
{
    return put_tag(at, tag, text, strlen(text) + 1);
}

size_t ads_route_request_write(uint8_t frame[ADS_ROUTE_FRAME_SIZE], const struct ads_route *route)
{
    uint8_t *at = put_le(put_le(put_le(frame, ROUTE_MAGIC, 4), 0, 4), SERVICE_ADD_ROUTE, 4);

    at = put_address(at, &(struct ams_address){.net_id = route->net_id});
    at = put_le(at, 5, 4); /* the number of tags */
    at = put_text_tag(at, TAG_ROUTE_NAME, route->name);
    at = put_tag(at, TAG_NET_ID, route->net_id.bytes, NET_ID_SIZE);
    at = put_text_tag(at, TAG_USER, route->user);
    at = put_text_tag(at, TAG_PASSWORD, route->password);
    at = put_text_tag(at, TAG_ADDRESS, route->address);
    return (size_t)(at - frame);
}

bool ads_route_response_read(const uint8_t *bytes, size_t size, struct net_id *plc, uint32_t *error)
{
    if (size < ROUTE_HEADER_SIZE || get_le32(bytes) != ROUTE_MAGIC ||
        get_le32(bytes + 8) != (SERVICE_ADD_ROUTE | ROUTE_RESPONSE)) {
        return false;
    }
    plc->given = true;
    memcpy(plc->bytes, bytes + 12, NET_ID_SIZE);
    for (size_t at = ROUTE_HEADER_SIZE; at + 8 <= size; at += 4U + get_le16(bytes + at + 2)) {
        if (get_le16(bytes + at) == TAG_RESULT && get_le16(bytes + at + 2) == 4) {
            *error = get_le32(bytes + at + 4);
            return true;
        }
    }
    return false;
}
