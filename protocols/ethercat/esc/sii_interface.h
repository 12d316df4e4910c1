/* The controller's interface to its EEPROM (the SII), registers 0500h to 050Fh. */
#pragma once

#include "protocols/ethercat/esc/esc.h"

/* Power-on: loads the configuration area, the alias included. */
void esc_sii_reset(struct esc *esc);

bool esc_sii_write(struct esc *esc, const struct esc_access *access);
void esc_sii_before_read(struct esc *esc, const struct esc_access *access);

/* Switches to an erased EEPROM, or back. The original keeps its contents. */
void esc_sii_use_blank(struct esc *esc, bool blank);
