/* The SDO Information service: the object list, and descriptions of objects and entries. */
#pragma once

#include "protocols/ethercat/slave/mailbox.h"
#include "protocols/od/dictionary.h"

/* An answer's opcode is its request's plus one. */
enum {
    EC_INFO_GET_LIST = 1,
    EC_INFO_LIST,
    EC_INFO_GET_OBJECT,
    EC_INFO_OBJECT,
    EC_INFO_GET_ENTRY,
    EC_INFO_ENTRY,
    EC_INFO_ERROR,
    EC_INFO_MORE_FOLLOW = 0x80
};

enum {
    EC_LIST_COUNTS,
    EC_LIST_ALL,
    EC_LIST_RXPDO,
    EC_LIST_TXPDO,
    EC_LIST_BACKUP,
    EC_LIST_SETTINGS
};

/* The response, sent in fragments: `data`, then for an object list the indexes, which are read
 * from the dictionary for each fragment. */
struct ec_coe_info {
    const struct ec_context *context;
    struct ec_mailbox *mailbox;
    uint8_t opcode;
    unsigned list;
    size_t size, sent; /* of `data` */
    size_t remaining;  /* of the whole response */
    size_t next_row;
    uint8_t data[64 + OD_MAX_VALUE_SIZE];
};

/* The request starts after the CoE header. */
enum ec_mailbox_error ec_coe_info_serve(struct ec_coe_info *info, const struct ec_request *request);

/* Sets the next fragment as the mailbox answer, if one remains. */
void ec_coe_info_continue(struct ec_coe_info *info);
