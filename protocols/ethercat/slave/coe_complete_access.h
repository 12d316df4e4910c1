/* Complete access: all sub-indexes of an object in one transfer.
 *
 * Sub-index 0 takes two bytes, and the entries follow packed. A BOOL takes a whole byte, which is
 * correct while no dictionary has two in a row. `first` is the first sub-index, 0 or 1. */
#pragma once

#include "protocols/ethercat/slave/mailbox.h"
#include "protocols/od/dictionary.h"

#define EC_SDO_BUFFER 512

/* `data` holds EC_SDO_BUFFER bytes. */
enum od_abort ec_complete_read(const struct od *od, const struct od_row *head, unsigned first,
                               uint8_t *data, size_t *size);

/* Skips read-only entries. After an abort, the object keeps its old values. */
enum od_abort ec_complete_write(const struct od *od, const struct od_row *head, unsigned first,
                                enum od_state state, const struct ec_request *request);
