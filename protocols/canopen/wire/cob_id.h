/* COB-ID objects (CiA 301): an identifier and its flags. */
#pragma once

#include "protocols/canopen/wire/frame.h"
#include "protocols/od/dictionary.h"

#define CO_COB_INVALID 0x80000000U
#define CO_COB_NO_RTR 0x40000000U

static inline bool co_id_is_restricted(uint32_t id)
{
    return id <= 0x07F || (id >= 0x101 && id <= 0x180) || (id >= 0x581 && id <= 0x5FF) ||
           (id >= 0x601 && id <= 0x67F) || (id >= 0x6E0 && id <= 0x6FF) || id >= 0x701;
}

/* For a PDO or the EMCY: 11 bits, and not restricted. It may change while it is in use. */
static inline enum od_abort co_cob_id_check(const struct od_write *write)
{
    const uint32_t value = (uint32_t)write->value;

    if (value & ~(CO_COB_INVALID | CO_COB_NO_RTR | CO_MAX_ID)) {
        return OD_ABORT_VALUE;
    }
    return !(value & CO_COB_INVALID) && co_id_is_restricted(value & CO_MAX_ID) ? OD_ABORT_VALUE
                                                                               : OD_OK;
}

static inline bool co_cob_id_changes(const struct od_write *write)
{
    return (write->value ^ write->previous) & CO_MAX_ID;
}

static inline uint32_t co_cob_id_replace(uint32_t cob_id, uint32_t id)
{
    return (cob_id & ~(uint32_t)CO_MAX_ID) | (id & CO_MAX_ID);
}

/* A COB-ID follows the node-ID until the user has set it. From then on it is fixed, even if it
 * equals the default of a later node-ID. */
static inline void co_cob_id_adapt(uint32_t *cob_id, bool *fixed, uint32_t old_default,
                                   uint32_t new_default)
{
    *fixed |= (*cob_id & CO_MAX_ID) != old_default;
    *cob_id = *fixed ? *cob_id : co_cob_id_replace(*cob_id, new_default);
}

/* Stores that flag with its object. */
#define CO_COB_ID_FIXED_ROW(index, subindex, owner_type, member)                                   \
    OD_ROW(index, subindex, "COB-ID is fixed", OD_BOOL, OD_HIDDEN, OD_FIELD(owner_type, member),   \
           .flags = OD_STORED)
