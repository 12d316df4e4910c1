/* The EtherCAT processing unit: addressing, commands and the working counter. */
#pragma once

#include "protocols/ethercat/esc/esc.h"

/* Edits a datagram of a validated frame in place. */
void esc_process_datagram(struct esc *esc, uint8_t *datagram, int64_t now_ns);
