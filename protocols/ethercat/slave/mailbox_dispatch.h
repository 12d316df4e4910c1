/* Passes each mailbox request to its service, and decides when the answer may go out. */
#pragma once

#include "protocols/ethercat/slave/coe_sdo.h"
#include "protocols/ethercat/slave/coe_sdo_info.h"
#include "protocols/ethercat/slave/foe.h"

struct ec_services {
    struct ec_mailbox *mailbox;
    struct ec_coe_sdo *sdo;
    struct ec_coe_info *info;
    struct ec_foe *foe;
};

/* Drops all messages and transfers, except queued emergencies. Also call it before first use. */
void ec_services_reset(const struct ec_services *services);

/* Takes a request if there is room for its answer, and refills SM1 if it is empty. */
void ec_services_serve(const struct ec_services *services, int64_t now_ns);
