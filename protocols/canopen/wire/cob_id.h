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

/* A stored COB-ID changes with the node-ID only if it was the default for the old node-ID. */
static inline uint32_t co_cob_id_adapt(uint32_t stored, uint32_t old_default, uint32_t new_default)
{
    return (stored & CO_MAX_ID) == old_default ? (stored & ~(uint32_t)CO_MAX_ID) | new_default
                                               : stored;
}
