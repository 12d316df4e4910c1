/* Physical reads and writes by the master: passes each to the unit that owns the address. */
#pragma once

#include "protocols/ethercat/esc/esc.h"

/* Power-on. Keeps the variant, has_64_bit_clock, the crystal, nvm, the SII's contents and the
 * links. */
void esc_reset(struct esc *esc, int64_t now_ns);

/* Both return whether any byte was accessible. A read does not change the other bytes of `data`. */
bool esc_read(struct esc *esc, unsigned address, uint8_t *data, size_t size, int64_t now_ns);
bool esc_write(struct esc *esc, unsigned address, const uint8_t *data, size_t size, int64_t now_ns);
