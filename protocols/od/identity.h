/* The identity object (CiA 301, 1018h). */
#pragma once

#include "protocols/od/dictionary.h"

enum identity_part {
    IDENTITY_VENDOR = 1,
    IDENTITY_PRODUCT,
    IDENTITY_REVISION,
    IDENTITY_SERIAL
};

/* In the low 16 bits of the device type (1000h). */
#define ENCODER_PROFILE_NUMBER 406

struct identity {
    uint32_t vendor_id, product_code, revision, serial;
};

void identity_add_rows(struct od *od, const struct identity *identity);
struct identity identity_of(const struct od *od);
void identity_replace(struct od *od, const struct identity *identity);

static inline uint32_t identity_get(const struct od *od, enum identity_part part)
{
    return (uint32_t)od_number(od, 0x1018, part);
}
