/* The SDO server (CiA 301): expedited and segmented transfers. Block transfers are refused. */
#pragma once

#include "protocols/canopen/node/emcy.h"
#include "protocols/canopen/wire/delay_line.h"

enum {
    CO_SDO_HEADER = 4
};

enum co_sdo_transfer {
    CO_SDO_IDLE,
    CO_SDO_UPLOAD,
    CO_SDO_DOWNLOAD
};

struct co_sdo_server {
    const struct co_context *context;
    struct co_emcy *emcy;
    int64_t response_ns;     /* from a request to its response */
    int64_t busy_until_ns;   /* a request that arrives earlier is lost */
    struct co_frame request; /* the latest that was not lost */
    bool lost_is_repeat;     /* the latest lost request was the same as `request` */
    enum co_sdo_transfer transfer;
    uint16_t index;
    uint8_t subindex;
    bool toggle;
    bool is_write; /* the latest transfer that a client began */
    bool reported; /* the write of the current request */
    size_t size, done;
    uint64_t store_revision; /* `response` waits for it, unless 0 */
    struct co_frame response;
    uint8_t data[OD_MAX_VALUE_SIZE];
    struct co_delay_line late;
};

void co_sdo_reset(struct co_sdo_server *sdo);
void co_sdo_receive(struct co_sdo_server *sdo, const struct co_frame *frame, int64_t now_ns);

/* Reports a request that is not executed, if it begins a transfer. */
void co_sdo_report_request(const struct co_sdo_server *sdo, const struct co_frame *request,
                           uint32_t result, int64_t now_ns);

/* For a write hook: delays the response until the memory is on disk. A store that changed nothing
 * waits too, because it may repeat one that is still in progress. */
void co_sdo_await_store(struct co_sdo_server *sdo);

/* Sends the responses that are due. */
void co_sdo_advance(struct co_sdo_server *sdo, int64_t now_ns);
