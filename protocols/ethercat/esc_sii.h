/* The controller's interface to its EEPROM (the SII), registers 0500h to 050Fh. */
#pragma once

#include "protocols/ethercat/esc.h"

/* Power-on: loads the configuration area, the alias included. */
void esc_sii_reset(struct esc *esc);

bool esc_sii_write(struct esc *esc, const struct esc_access *access);

/* Swaps the EEPROM for an erased one, or back. The encoder's own keeps its contents meanwhile. */
void esc_sii_use_blank(struct esc *esc, bool blank);

/* Ends the busy state of a write once the non-volatile memory has settled. */
void esc_sii_poll(struct esc *esc);
