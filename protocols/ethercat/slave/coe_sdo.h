/* The CoE SDO server: expedited, normal and segmented transfers, and complete access. */
#pragma once

#include "protocols/ethercat/slave/coe_complete_access.h"

enum ec_sdo_transfer {
    EC_SDO_IDLE,
    EC_SDO_UPLOAD,
    EC_SDO_DOWNLOAD
};

struct ec_coe_sdo {
    const struct ec_context *context;
    struct ec_mailbox *mailbox;
    enum ec_sdo_transfer transfer;
    uint16_t index;
    uint8_t subindex;
    bool complete, toggle;
    size_t size, done;
    uint8_t data[EC_SDO_BUFFER];
};

/* The request starts after the CoE header. */
enum ec_mailbox_error ec_coe_sdo_serve(struct ec_coe_sdo *sdo, const struct ec_request *request);

/* Ends the current transfer, and reports the request without carrying it out. */
void ec_coe_sdo_discard(struct ec_coe_sdo *sdo, const struct ec_request *request);

/* Ends the current transfer, and replaces the answer with an abort. */
void ec_coe_sdo_abort(struct ec_coe_sdo *sdo, uint32_t code, int64_t now_ns);
