/* Compares the values of objects, except those that must differ. */
#pragma once

#include "protocols/od/pdo_map.h"
#include "sim/commands/replay/compared_device.h"

struct value {
    const uint8_t *bytes;
    size_t size;
};

/* As in "Identity: Vendor-ID (1018h:01)". */
struct phrase object_name(const struct od *od, unsigned index, unsigned subindex);

/* `row` may be NULL. */
struct phrase object_value_phrase(const struct od_row *row, struct value value);

/* `suffix` follows the object's name in a difference. */
void object_compare(struct compared_device *dut, const struct od_row *row, struct value recorded,
                    const uint8_t *modelled, const char *suffix);

/* Whether it is a text of one unit, which may differ even in its length. */
bool object_has_own_length(const struct od *od, const struct od_row *row);

/* The master has written the object. */
void object_note_write(struct compared_device *dut, unsigned index, unsigned subindex,
                       bool complete);

/* Both have layout->size bytes. */
void objects_compare_pdo(struct compared_device *dut, const struct pdo_layout *layout,
                         const uint8_t *recorded, const uint8_t *modelled);
