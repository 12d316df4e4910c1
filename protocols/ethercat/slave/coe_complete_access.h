/* Complete access: all sub-indexes of an object in one transfer.
 *
 * Sub-index 0 takes two bytes, and the entries follow packed. Entries of fewer than 8 bits share
 * bytes; all others start at a byte. `first` is the first sub-index, 0 or 1. */
#pragma once

#include "protocols/ethercat/slave/mailbox.h"
#include "protocols/od/dictionary.h"

#define EC_SDO_BUFFER 2048

/* `data` holds EC_SDO_BUFFER bytes. */
enum od_abort ec_complete_read(const struct od *od, const struct od_row *head, unsigned first,
                               uint8_t *data, size_t *size);

/* Skips read-only entries. After an abort, the object keeps its old values. */
enum od_abort ec_complete_write(const struct od *od, const struct od_row *head, unsigned first,
                                enum od_state state, const struct ec_request *request);

/* Stores the whole entries that the data holds, from `first` on, without checks or hooks. */
void ec_complete_store(const struct od *od, const struct od_row *first, const uint8_t *data,
                       size_t size);
