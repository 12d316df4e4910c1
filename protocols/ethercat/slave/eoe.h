/* Ethernet over EtherCAT, as far as a start-up needs it: settings are confirmed, frames dropped. */
#pragma once

#include "protocols/ethercat/slave/mailbox.h"

enum ec_mailbox_error ec_eoe_serve(struct ec_mailbox *mailbox, const struct ec_request *request);
