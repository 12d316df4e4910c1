/* File access over EtherCAT (FoE). The slave accepts writes and refuses reads. */
#pragma once

#include "protocols/ethercat/slave/mailbox.h"

struct ec_foe {
    const struct ec_context *context;
    struct ec_mailbox *mailbox;
    bool open;
    uint32_t last_packet;
};

enum ec_mailbox_error ec_foe_serve(struct ec_foe *foe, const struct ec_request *request);

/* Ends the transfer, and replaces the answer with an error. */
void ec_foe_fail(struct ec_foe *foe, enum ec_foe_error error);
