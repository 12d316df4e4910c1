/* What an access through an FMMU will return, known without making the access. */
#pragma once

#include "protocols/ethercat/esc/esc.h"

/* Holds until the controller reports ESC_CHANGED_MAPPING. */
struct esc_preview {
    const uint8_t *sm;    /* the registers of the SyncManager; NULL if there is no preview */
    const uint8_t *bytes; /* of its first buffer, or its status register */
    uint16_t stride;      /* from one buffer to the next */
    uint8_t first_bit;
};

/* There is a preview for a read of buffered inputs or of a mailbox's status, and for a write of
 * buffered outputs. None of these changes the result of another. */
struct esc_preview esc_preview_of(struct esc *esc, const struct esc_fmmu *fmmu);

/* Whether an access to all bits of the FMMU is certain to succeed now. */
static inline bool esc_preview_applies(const struct esc_preview *preview)
{
    return preview->sm && !(preview->sm[EC_SM_PDI] & EC_SM_DEACTIVATED);
}

/* What a read gets, from `first_bit` on. Before the first inputs, that is the first buffer. */
static inline const uint8_t *esc_preview_bytes(const struct esc_preview *preview)
{
    static const uint8_t buffer_to_read[] = {0, 1, 2, 0};

    return preview->bytes +
           (size_t)preview->stride *
               buffer_to_read[(preview->sm[EC_SM_STATUS] & EC_SM_LAST_BUFFER) >> 4];
}
