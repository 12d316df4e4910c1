/* Applies the SDO faults to CoE. Requests start after the CoE header. */
#pragma once

#include "protocols/ethercat/mailbox.h"
#include "protocols/od/sdo_faults.h"

/* For a request that begins a transfer. */
struct sdo_interception ec_coe_fault_intercept(const struct ec_context *context, uint32_t address,
                                               const struct ec_request *request);

/* Whether the upload must be segmented so that a toggle fault can act. */
bool ec_coe_fault_wants_segments(const struct ec_context *context, uint32_t address);

/* Alters or delays the server's answer, if there is one. */
void ec_coe_fault_alter_answer(struct ec_mailbox *mailbox, uint32_t address,
                               const struct ec_request *request);
