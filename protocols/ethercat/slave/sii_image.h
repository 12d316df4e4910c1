/* The image of a slave's EEPROM (slave information interface), made from its dictionary. */
#pragma once

#include "protocols/ethercat/esc/esc.h"
#include "protocols/ethercat/slave/pdo_assignment.h"

enum {
    EC_SII_CATEGORIES = 0x40 /* in words */,
    EC_SII_STRINGS = 10,
    EC_SII_GENERAL = 30,
    EC_SII_FMMUS = 40,
    EC_SII_SYNC_MANAGERS = 41,
    EC_SII_TXPDOS = 50,
    EC_SII_RXPDOS = 51,
    EC_SII_DC_MODES = 60,
    EC_SII_END = 0xFFFF
};

/* Fills esc->factory_sii. The dictionary must be at its defaults. While the image does not fit, it
 * leaves out the PDOs that are not assigned, then the names of the entries, then all PDOs. */
void ec_sii_build(struct esc *esc, const struct ec_layout *layout, const struct od *od);

/* Whether the master may rewrite a PDO. */
bool ec_has_pdo_config(const struct od *od);
