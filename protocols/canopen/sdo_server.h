/* The SDO server (CiA 301): expedited and segmented transfers. Block transfers are refused. */
#pragma once

#include "protocols/canopen/delay_line.h"
#include "protocols/od/dictionary.h"

enum {
    CO_SDO_HEADER = 4
};

enum co_sdo_transfer {
    CO_SDO_IDLE,
    CO_SDO_UPLOAD,
    CO_SDO_DOWNLOAD
};

struct co_sdo_server {
    enum co_sdo_transfer transfer;
    uint16_t index;
    uint8_t subindex;
    bool toggle;
    bool is_write; /* the latest transfer that a client began */
    bool reported; /* the write that the present request belongs to */
    size_t size, done;
    uint64_t ticket; /* `answer` waits until this store has settled; 0 if none waits */
    struct co_frame answer;
    uint8_t data[OD_MAX_VALUE_SIZE];
    struct co_delay_line late;
};

struct co_node;

void co_sdo_reset(struct co_sdo_server *sdo);
void co_sdo_receive(struct co_node *node, const struct co_frame *frame, int64_t now_ns);

bool co_sdo_begins_transfer(const struct co_frame *request);
bool co_sdo_begins_write(const struct co_frame *request);

static inline uint32_t co_sdo_address(const struct co_frame *request)
{
    return OD_ADDRESS(get_le16(request->data + 1), request->data[3]);
}

/* Reports a request that is not carried out, if it begins a transfer. */
void co_sdo_report_request(struct co_node *node, const struct co_frame *request, uint32_t result,
                           int64_t now_ns);

/* Aborts such a request with that very code. */
void co_sdo_refuse(struct co_node *node, const struct co_frame *request, uint32_t code,
                   int64_t now_ns);

/* For a write hook: holds the answer back until the memory has settled. That goes for a store that
 * changed nothing too, as it may repeat one that is still under way. */
void co_sdo_await_store(struct co_node *node);

/* Sends the answer that waited for a store, once that has settled. */
void co_sdo_poll(struct co_node *node, int64_t now_ns);
