#include "sim/commands/replay/objects.h"

#include <string.h>

#include "sim/commands/replay/motion_trace.h"

#define COMPARE OMIT_COUNT

/* The families keep these at different indexes, so they are known by name. */
static const struct {
    const char *name;
    enum not_compared reason;
} named[] = {
    {"Serial number", OMIT_UNIT},
    {"Production date", OMIT_UNIT},
    {"Manufacturing date", OMIT_UNIT},
    {"Order number", OMIT_UNIT},
    {"Article number", OMIT_UNIT},
    {"Manufacturer offset", OMIT_UNIT},
    {"Manufacturer offset value", OMIT_UNIT},
    {"Safety word", OMIT_MEASURED},
    {"BiSS global error counter", OMIT_MEASURED},
    {"SM3 missed counter", OMIT_MEASURED},
};

/* Values that a device derives from its state alone. Its other live values are measured. */
static bool is_diagnosis_or_setup(const struct od_row *row)
{
    static const uint16_t indexes[] = {0x1001, 0x1003, 0x1100, 0x2117, 0x6502, 0x6503, 0x6505};

    for (size_t i = 0; i < COUNT_OF(indexes); i++) {
        if (row->index == indexes[i]) {
            return true;
        }
    }
    return row->index == 0x1C33 && (row->subindex == 5 || row->subindex == 6);
}

static enum not_compared reason_to_omit(const struct od_row *holder)
{
    if (od_is_live(holder)) {
        return is_diagnosis_or_setup(holder) ? COMPARE : OMIT_MEASURED;
    }
    for (size_t i = 0; i < COUNT_OF(named); i++) {
        if (strcmp(holder->name, named[i].name) == 0) {
            return named[i].reason;
        }
    }
    return COMPARE;
}

struct phrase object_name(const struct od *od, unsigned index, unsigned subindex)
{
    const struct od_row *head = od_find(od, index, 0);
    const struct od_row *row = subindex > 0 ? od_find(od, index, subindex) : NULL;

    return phrase_of("%s%s%s (%04Xh:%02X)", head ? head->name : "object", row ? ": " : "",
                     row ? row->name : "", index, subindex);
}

struct phrase object_value_phrase(const struct od_row *row, struct value value)
{
    if (row && row->type == OD_TEXT) {
        return phrase_of_text(value.bytes, value.size);
    }
    return row && row->type == OD_OCTETS ? phrase_of_bytes(value.bytes, value.size)
                                         : phrase_of_number(value.bytes, value.size);
}

/* A mapping is read entry by entry, in an order in which it could not be written. */
static bool set_mapping(const struct od *od, const struct od_row *row, struct value value)
{
    const int64_t number = (int64_t)get_le(value.bytes, value.size);
    int64_t min = 0;
    int64_t max = 0;

    od_limits(row, &min, &max);
    if (number < min || number > max) {
        return false;
    }
    od_set(od, row, number);
    return true;
}

/* Takes over a parameter that a master may have set before the capture, if the model accepts it. */
static bool adopt(struct compared_device *dut, const struct od_row *holder, struct value recorded)
{
    const struct od *od = &dut->device->od;

    if (!dut->mid_run || dut->written[holder - od->rows] || !od_is_writable(holder) ||
        holder->field_size == 0 || recorded.size != od_size(od, holder)) {
        return false;
    }
    if (holder->index >= 0x1A00 && holder->index <= 0x1C13) {
        return set_mapping(od, holder, recorded);
    }
    return od_write(od, holder, OD_PREOP, recorded.bytes, recorded.size, replay_now(dut)) == OD_OK;
}

/* What it shows that the recorded value of the object is the model's. */
static enum identification identification_by(const struct compared_device *dut,
                                             const struct od_row *holder, struct value value)
{
    const uint32_t address = OD_ADDRESS(holder->index, holder->subindex);
    const bool is_factory_value =
        !od_is_writable(holder) || (!dut->mid_run && !dut->written[holder - dut->device->od.rows]);

    if (address == OD_ADDRESS(0x1018, 2) || holder->index == 0x1008) {
        return IDENTIFIED_PRODUCT;
    }
    if (address == OD_ADDRESS(0x1018, 1) || holder->index == 0x1000) {
        return IDENTIFIED_KIND;
    }
    /* Below 2000h, most defaults are the standard's. Counts and flags are too often 0 or 1. */
    return holder->index >= 0x2000 && holder->shape == OD_VAR && is_factory_value &&
                   !od_is_live(holder) && get_le(value.bytes, min_size(value.size, 8)) > 1
               ? IDENTIFIED_KIND
               : IDENTIFIED_NOT;
}

void object_compare(struct compared_device *dut, const struct od_row *row, struct value recorded,
                    const uint8_t *modelled, const char *suffix)
{
    const struct od *od = &dut->device->od;
    const struct od_row *holder = od_resolve_link(od, row);
    const enum not_compared reason = reason_to_omit(holder);

    if (dut->motion && holder->index == 0x6004 && recorded.size == sizeof(uint32_t)) {
        motion_take(dut->motion, MOTION_PLAIN, get_le32(recorded.bytes), replay_now(dut));
    }
    if (reason != COMPARE) {
        note_omission(dut, reason);
    } else if (memcmp(recorded.bytes, modelled, recorded.size) == 0) {
        note_identification(dut, identification_by(dut, holder, recorded));
    } else if (adopt(dut, holder, recorded)) {
        note_omission(dut, OMIT_EARLIER);
    } else {
        note_difference(
            dut, phrase_of("%s%s", object_name(od, row->index, row->subindex).text, suffix),
            object_value_phrase(row, recorded),
            phrase_of("%s%s",
                      object_value_phrase(row, (struct value){modelled, recorded.size}).text,
                      holder->flags & OD_ASSUMED ? ", which is assumed" : ""));
    }
}

bool object_has_own_length(const struct od *od, const struct od_row *row)
{
    return row->type == OD_TEXT && reason_to_omit(od_resolve_link(od, row)) != COMPARE;
}

void object_note_write(struct compared_device *dut, unsigned index, unsigned subindex,
                       bool complete)
{
    const struct od *od = &dut->device->od;
    const struct od_row *row = od_find(od, index, complete ? 0 : subindex);

    for (size_t i = 0; row && i < (complete ? od_object_rows(od, row) : 1); i++) {
        dut->written[od_resolve_link(od, row + i) - od->rows] = true;
    }
    motion_expect_jump(dut->motion, index, replay_now(dut));
}

void objects_compare_pdo(struct compared_device *dut, const struct pdo_layout *layout,
                         const uint8_t *recorded, const uint8_t *modelled)
{
    bool any = dut->device->node; /* on CAN, the frame's length has been compared */
    size_t at = 0;

    for (size_t i = 0; i < layout->count; at += layout->fields[i++].size) {
        object_compare(dut, layout->fields[i].row,
                       (struct value){recorded + at, layout->fields[i].size}, modelled + at,
                       " in the process data");
        any |= reason_to_omit(od_resolve_link(&dut->device->od, layout->fields[i].row)) == COMPARE;
    }
    dut->compared[COMPARED_PROCESS_DATA] += any;
}
