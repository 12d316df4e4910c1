/* What faults do to the SDO server. A request and an answer start after the CoE header. */
#pragma once

#include "protocols/ethercat/mailbox.h"
#include "protocols/od/sdo_faults.h"

/* For a request that begins a transfer. */
struct sdo_interception ec_coe_fault_intercept(const struct ec_context *context, uint32_t address,
                                               const struct ec_request *request);

/* Whether the upload in hand has to go in segments, because a fault waits for one. */
bool ec_coe_fault_wants_segments(const struct ec_context *context, uint32_t address);

/* Alters or holds back the answer that the server has made, if there is one. */
void ec_coe_fault_alter_answer(struct ec_mailbox *mailbox, uint32_t address,
                               const struct ec_request *request);
