/* What faults do to the SDO server. A request and an answer start after the CoE header. */
#pragma once

#include "protocols/ethercat/mailbox.h"
#include "protocols/od/sdo_faults.h"

/* For a request that begins a transfer. */
struct sdo_interception ec_coe_fault_intercept(struct ec_slave *slave,
                                               const struct ec_request *request);

/* Whether the upload in hand has to go in segments, because a fault waits for one. */
bool ec_coe_fault_wants_segments(const struct ec_slave *slave);

/* Alters or holds back the answer that the server has made, if there is one. */
void ec_coe_fault_spoil_answer(struct ec_slave *slave, const struct ec_request *request);
