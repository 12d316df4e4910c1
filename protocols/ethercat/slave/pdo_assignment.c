#include "protocols/ethercat/slave/pdo_assignment.h"

#include <string.h>

#include "protocols/od/pdo_map.h"

/* Goes through the entries of all PDOs of one SyncManager. */
struct entry_cursor {
    const struct od *od;
    unsigned assignment;
    unsigned place, pdo, subindex; /* of the latest entry */
    uint32_t entry;
};

static unsigned count_of(const struct od *od, unsigned index)
{
    return (uint8_t)od_number(od, index, 0);
}

static bool next_entry(struct entry_cursor *at)
{
    while (at->place == 0 || at->subindex >= count_of(at->od, at->pdo)) {
        if (at->place >= count_of(at->od, at->assignment)) {
            return false;
        }
        at->pdo = (uint16_t)od_number(at->od, at->assignment, ++at->place);
        at->subindex = 0;
    }
    at->entry = (uint32_t)od_number(at->od, at->pdo, ++at->subindex);
    return true;
}

size_t ec_assigned_size(const struct od *od, unsigned sm)
{
    size_t bits = 0;

    for (struct entry_cursor at = {.od = od, .assignment = EC_PDO_ASSIGNMENT + sm};
         next_entry(&at);) {
        bits += at.entry & 0xFF;
    }
    return (bits + 7) / 8;
}

unsigned ec_sm_default_length(const struct ec_layout *layout, const struct od *od, unsigned number)
{
    const struct ec_sm_layout *sm = &layout->sms[number];

    return sm->length == 0 && ec_sm_has_process_data(sm) ? (unsigned)ec_assigned_size(od, number)
                                                         : sm->length;
}

void ec_assignment_clear(struct ec_assignment *assignment)
{
    *assignment =
        (struct ec_assignment){.fields = assignment->fields, .capacity = assignment->capacity};
}

static bool can_hold(const struct od_row *row, unsigned bits)
{
    return bits <= (od_is_number(row) ? 64 : 8U * row->field_size);
}

/* `used` counts the fields that are taken. */
static bool resolve_sm(struct ec_assignment *assignment, unsigned number, const struct od *od,
                       size_t *used)
{
    struct ec_sm_data *sm = &assignment->sms[number];
    size_t first_bit = 0;
    size_t plain_bits = 0;

    sm->fields = assignment->fields + *used;
    for (struct entry_cursor at = {.od = od, .assignment = EC_PDO_ASSIGNMENT + number};
         next_entry(&at);) {
        const struct od_row *row = pdo_entry_row(od, at.entry);
        const uint8_t bits = at.entry & 0xFF;

        if (first_bit + bits > 8 * (size_t)EC_MAX_PROCESS_DATA) {
            return false;
        }
        if (bits > 0 && !ec_entry_is_padding(at.entry)) {
            row = row ? od_resolve_link(od, row) : NULL;
            if (!row || !can_hold(row, bits) || *used == assignment->capacity) {
                return false;
            }
            assignment->fields[(*used)++] = (struct ec_field){
                row, bits <= 8U * row->field_size ? od_field(row) : NULL, (uint16_t)first_bit, bits,
                od_is_number(row) && (first_bit | bits) % 8 == 0};
            plain_bits += sm->fields[sm->count++].is_whole_bytes ? bits : 0;
        }
        first_bit += bits;
    }
    sm->is_plain = plain_bits == first_bit;
    sm->size = (uint16_t)((first_bit + 7) / 8);
    return true;
}

uint16_t ec_assignment_resolve(struct ec_assignment *assignment, const struct ec_layout *layout,
                               const struct od *od)
{
    size_t used = 0;

    ec_assignment_clear(assignment);
    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        const struct ec_sm_layout *sm = &layout->sms[number];
        const bool is_output = sm->role == EC_ROLE_OUTPUTS;

        if (!ec_sm_has_process_data(sm)) {
            continue;
        }
        if (!resolve_sm(assignment, number, od, &used)) {
            ec_assignment_clear(assignment);
            return is_output ? EC_AL_OUTPUT_MAPPING : EC_AL_INPUT_MAPPING;
        }
        if (assignment->sms[number].size > 0 || sm->length > 0) {
            *(is_output ? &assignment->outputs : &assignment->inputs) |= 1U << number;
        }
    }
    return EC_AL_OK;
}

__attribute__((noinline)) static void pack_bits(const struct ec_sm_data *sm, const struct od *od,
                                                uint8_t *data)
{
    memset(data, 0, sm->size);
    for (const struct ec_field *field = sm->fields; field < sm->fields + sm->count; field++) {
        uint8_t value[OD_MAX_VALUE_SIZE] = {0};

        od_get_bytes(od, field->row, value);
        if ((field->first_bit | field->bits) % 8 == 0) {
            memcpy(data + field->first_bit / 8, value, field->bits / 8);
        } else {
            copy_bits(data, field->first_bit, value, 0, field->bits);
        }
    }
}

void ec_sm_pack(const struct ec_sm_data *sm, const struct od *od, uint8_t *data)
{
    if (!sm->is_plain) {
        pack_bits(sm, od, data);
        return;
    }
    /* The next field overwrites the bytes that this one does not need. */
    for (const struct ec_field *field = sm->fields; field < sm->fields + sm->count; field++) {
        const uint64_t value =
            field->bytes ? get_le(field->bytes, field->bits / 8) : (uint64_t)od_get(od, field->row);

        memcpy(data + field->first_bit / 8, &value, sizeof value);
    }
}

void ec_sm_unpack(const struct ec_sm_data *sm, const struct od *od, const uint8_t *data)
{
    for (const struct ec_field *field = sm->fields; field < sm->fields + sm->count; field++) {
        uint8_t value[OD_MAX_VALUE_SIZE] = {0};

        if (data && field->is_whole_bytes) {
            memcpy(value, data + field->first_bit / 8, field->bits / 8);
        } else if (data) {
            copy_bits(value, 0, data, field->first_bit, field->bits);
        }
        od_set_bytes(od, field->row, value);
    }
}

const struct ec_field *ec_sm_find_field(const struct ec_sm_data *sm, uint32_t address)
{
    for (size_t i = 0; i < sm->count; i++) {
        if (OD_ADDRESS(sm->fields[i].row->index, sm->fields[i].row->subindex) == address) {
            return &sm->fields[i];
        }
    }
    return NULL;
}
