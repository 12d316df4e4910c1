/* The frames of ADS over TCP, and of its route service over UDP. No I/O; any bytes may come in. */
#pragma once

#include "sim/plc/url.h"

#define ADS_HEADER_SIZE 38
#define ADS_MAX_DATA 70000 /* a sum read of PLC_MAX_VARIABLES of the longest strings */
#define ADS_ROUTE_FRAME_SIZE 1024
#define NET_ID_TEXT_SIZE 24

enum ads_command {
    ADS_READ = 2,
    ADS_WRITE = 3,
    ADS_READ_STATE = 4,
    ADS_READ_WRITE = 9
};

enum ads_group {
    ADS_HANDLE_BY_NAME = 0xF003,
    ADS_VALUE_BY_HANDLE = 0xF005,
    ADS_RELEASE_HANDLE = 0xF006,
    ADS_SYMBOL_VERSION = 0xF008,
    ADS_SYMBOL_BY_NAME = 0xF009,
    ADS_SUM_READ = 0xF080
};

enum ads_error {
    ADS_NO_PORT = 6,
    ADS_NO_MACHINE = 7,
    ADS_NOT_SUPPORTED = 0x701,
    ADS_WRONG_GROUP = 0x702,
    ADS_NO_SYMBOL = 0x710,
    ADS_SYMBOLS_CHANGED = 0x711,
    ADS_SYMBOL_INACTIVE = 0x722
};

struct ams_address {
    struct net_id net_id;
    uint16_t port;
};

struct ads_request {
    enum ads_command command;
    uint32_t group, offset;
    size_t read_size;
    const void *data;
    size_t size;
};

struct ads_frame {
    size_t frame_size;
    bool is_response;
    uint16_t command;
    uint32_t router_error, invoke_id;
    const uint8_t *data;
    size_t size;
};

/* After an error there is no data. */
struct ads_response {
    uint32_t error;
    const uint8_t *data;
    size_t size;
};

enum ads_frame_result {
    ADS_FRAME_COMPLETE,
    ADS_FRAME_PARTIAL,
    ADS_FRAME_INVALID
};

/* `frame` needs room for the header, 16 bytes and the data. Returns the frame's size. */
size_t ads_frame_write(uint8_t *frame, const struct ams_address *target,
                       const struct ams_address *source, uint32_t invoke_id,
                       const struct ads_request *request);

/* Reads the first frame of a stream. One that is partial fits in ADS_HEADER_SIZE + ADS_MAX_DATA. */
enum ads_frame_result ads_frame_read(const uint8_t *bytes, size_t size, struct ads_frame *frame);

/* False if the frame cannot be the response to this request. */
bool ads_response_read(const struct ads_frame *frame, const struct ads_request *request,
                       struct ads_response *response);

/* Splits the response to a sum read into `parts`, whose sizes the caller has set. */
bool ads_sum_response_read(const struct ads_response *response, struct ads_response *parts,
                           size_t count);

/* Such as "ADS error 710h (no such symbol)". */
struct ads_error_text {
    char text[80];
};
struct ads_error_text ads_error_text(uint32_t error);

struct net_id_text {
    char text[NET_ID_TEXT_SIZE];
};
struct net_id_text net_id_text(const struct net_id *net_id);

struct ads_route {
    struct net_id net_id;
    const char *address, *name, *user, *password; /* together at most 900 bytes */
};

size_t ads_route_request_write(uint8_t frame[ADS_ROUTE_FRAME_SIZE], const struct ads_route *route);

/* False if it is not the answer to such a request. */
bool ads_route_response_read(const uint8_t *bytes, size_t size, struct net_id *plc,
                             uint32_t *error);
