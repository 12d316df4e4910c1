#include "protocols/ethercat/esc/preview.h"

#include "protocols/ethercat/esc/sync_manager.h"

/* The SyncManager whose buffer begins at *address, if it is buffered and has that direction; else
 * EC_MAX_SMS. Moves *address to the end of the buffer. */
static unsigned pass_buffer(struct esc *esc, unsigned *address, bool master_writes)
{
    size_t end = esc->variant.ram_end;
    const unsigned number = esc_sm_find_owner(esc, *address, &end);

    if (number == EC_MAX_SMS) {
        return number;
    }

    const struct esc_sm_setup setup = esc_sm_setup(esc, number);
    const bool fits = setup.start == *address && setup.start + setup.length <= end &&
                      esc_sm_lies_in_ram(esc, &setup) && !(setup.control & EC_SM_IS_MAILBOX) &&
                      master_writes == (bool)(setup.control & EC_SM_MASTER_WRITES);

    *address += setup.length;
    return fits ? number : EC_MAX_SMS;
}

static struct esc_preview preview_of_status(struct esc *esc, unsigned address, unsigned end)
{
    for (unsigned number = 0; number < esc->variant.sm_count; number++) {
        const uint8_t *sm = esc_sm_registers(esc, number);

        if (sm + EC_SM_STATUS == esc->memory + address && end == address + 1 &&
            sm[EC_SM_CONTROL] & EC_SM_IS_MAILBOX) {
            return (struct esc_preview){.sm = sm, .bytes = sm + EC_SM_STATUS};
        }
    }
    return (struct esc_preview){0};
}

static struct esc_preview preview_of_buffer(struct esc *esc, unsigned address, unsigned end,
                                            bool writes)
{
    const unsigned number = pass_buffer(esc, &address, writes);
    bool is_known = number < EC_MAX_SMS;

    /* One FMMU often serves a terminal's adjacent outputs. The first decides that it succeeds. */
    while (is_known && address < end) {
        is_known = writes && pass_buffer(esc, &address, writes) < EC_MAX_SMS;
    }
    if (!is_known) {
        return (struct esc_preview){0};
    }

    const struct esc_sm_setup setup = esc_sm_setup(esc, number);

    return (struct esc_preview){.sm = esc_sm_registers(esc, number),
                                .bytes = esc->ram + setup.start,
                                .stride = setup.has_one_buffer ? 0 : (uint16_t)setup.length};
}

struct esc_preview esc_preview_of(struct esc *esc, const struct esc_fmmu *fmmu)
{
    const unsigned address = fmmu->physical_bit / 8;
    const unsigned end = (unsigned)(fmmu->physical_bit + fmmu->end_bit - fmmu->first_bit + 7) / 8;
    struct esc_preview preview = {0};

    if (address >= esc->variant.ram_start && fmmu->reads != fmmu->writes) {
        preview = preview_of_buffer(esc, address, end, fmmu->writes);
    } else if (address < esc->variant.ram_start && !fmmu->writes) {
        preview = preview_of_status(esc, address, end);
    }
    preview.first_bit = fmmu->physical_bit % 8;
    return preview;
}
