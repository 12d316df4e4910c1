/* The image of a slave's EEPROM (slave information interface), made from its dictionary. */
#pragma once

#include "protocols/ethercat/esc/esc.h"
#include "protocols/ethercat/wire/layout.h"
#include "protocols/od/dictionary.h"

enum {
    EC_SII_CATEGORIES = 0x40 /* in words */,
    EC_SII_STRINGS = 10,
    EC_SII_GENERAL = 30,
    EC_SII_FMMUS = 40,
    EC_SII_SYNC_MANAGERS = 41,
    EC_SII_TXPDOS = 50,
    EC_SII_DC_MODES = 60,
    EC_SII_END = 0xFFFF
};

/* The dictionary must be at its defaults. */
void ec_sii_build(uint8_t image[EC_SII_SIZE], const struct ec_layout *layout, const struct od *od);

/* The default length of a SyncManager. For the inputs it is that of the assigned PDO. */
unsigned ec_sm_default_length(const struct ec_layout *layout, const struct od *od, unsigned number);

/* Whether the master may rewrite the PDOs. */
static inline bool ec_has_pdo_config(const struct od *od)
{
    return od_is_writable(od_find(od, 0x1A00, 0));
}
