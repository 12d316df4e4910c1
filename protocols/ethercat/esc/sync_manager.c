#include "protocols/ethercat/esc/sync_manager.h"

#include <string.h>

#include "protocols/ethercat/esc/watchdog.h"

enum {
    NO_BUFFER = 3
};

struct esc_sm_setup esc_sm_setup(struct esc *esc, unsigned number)
{
    const uint8_t *registers = esc_sm_registers(esc, number);

    return (struct esc_sm_setup){.start = get_le16(registers + EC_SM_START),
                                 .length = get_le16(registers + EC_SM_LENGTH),
                                 .control = registers[EC_SM_CONTROL],
                                 .enabled = registers[EC_SM_ACTIVATE] & EC_SM_ENABLE,
                                 .has_one_buffer = esc->variant.single_buffered >> number & 1};
}

static bool is_usable(struct esc *esc, unsigned number, const struct esc_sm_setup *setup)
{
    return setup->enabled && !(esc_sm_registers(esc, number)[EC_SM_PDI] & EC_SM_DEACTIVATED) &&
           esc_sm_lies_in_ram(esc, setup);
}

static void set_master_event(struct esc *esc, unsigned number, bool pending)
{
    const unsigned bit = (unsigned)__builtin_ctz(EC_EVENT_SM0) + number;
    uint8_t *events = esc->memory + EC_REG_EVENTS + bit / 8;

    pending = pending && esc_sm_registers(esc, number)[EC_SM_CONTROL] & EC_SM_MASTER_EVENT;
    *events = (uint8_t)with_bits(*events, 1U << bit % 8, pending);
}

static void clear_buffers(struct esc *esc, unsigned number)
{
    uint8_t *registers = esc_sm_registers(esc, number);

    registers[EC_SM_STATUS] = registers[EC_SM_CONTROL] & EC_SM_IS_MAILBOX ? 0 : EC_SM_LAST_BUFFER;
    esc->sms[number] = (struct esc_sm){0};
    set_master_event(esc, number, false);
}

bool esc_sm_write_setup(struct esc *esc, const struct esc_access *access)
{
    bool accepted = false;

    esc->changes |= ESC_CHANGED_MAPPING;
    for (size_t i = 0; i < access->size; i++) {
        const unsigned number = (unsigned)(access->address + i - EC_REG_SM) / EC_SM_SIZE;
        const size_t field = (access->address + i) % EC_SM_SIZE;
        uint8_t *registers = esc_sm_registers(esc, number);
        const bool was_enabled = registers[EC_SM_ACTIVATE] & EC_SM_ENABLE;

        if (field == EC_SM_ACTIVATE || (field < EC_SM_STATUS && !was_enabled)) {
            registers[field] = access->data[i];
            accepted = true;
        }
        if (field == EC_SM_ACTIVATE) {
            if (was_enabled != (bool)(registers[field] & EC_SM_ENABLE)) {
                clear_buffers(esc, number);
            }
            esc->pdi_events |= ESC_PDI_SM_SETUP;
        }
    }
    return accepted;
}

static uint8_t last_buffer(uint8_t status)
{
    return (uint8_t)((status & EC_SM_LAST_BUFFER) >> 4);
}

/* Opens the buffer for its writer or its reader, if its state allows. */
static bool open_buffer(struct esc *esc, unsigned number, bool writing)
{
    uint8_t *registers = esc_sm_registers(esc, number);
    uint8_t *status = registers + EC_SM_STATUS;
    struct esc_sm *sm = &esc->sms[number];

    if (registers[EC_SM_CONTROL] & EC_SM_IS_MAILBOX) {
        if ((bool)(*status & EC_SM_FULL) == writing) {
            return false;
        }
    } else if (writing) {
        for (sm->write_buffer = 0;
             sm->write_buffer == last_buffer(*status) || sm->write_buffer == sm->read_buffer;) {
            sm->write_buffer++;
        }
    } else if (last_buffer(*status) != NO_BUFFER) {
        sm->read_buffer = last_buffer(*status);
    }
    *status &= (uint8_t) ~(writing ? EC_SM_READ : EC_SM_WRITTEN);
    *status |= writing ? EC_SM_WRITE_OPEN : EC_SM_READ_OPEN;
    return true;
}

static void close_buffer(struct esc *esc, unsigned number, bool writing)
{
    uint8_t *registers = esc_sm_registers(esc, number);
    unsigned status = registers[EC_SM_STATUS];

    status &= ~(unsigned)(writing ? EC_SM_WRITE_OPEN : EC_SM_READ_OPEN);
    status |= writing ? EC_SM_WRITTEN : EC_SM_READ;
    if (registers[EC_SM_CONTROL] & EC_SM_IS_MAILBOX) {
        status = with_bits(status, EC_SM_FULL, writing);
    } else if (writing) {
        status = (status & ~(unsigned)EC_SM_LAST_BUFFER) | esc->sms[number].write_buffer << 4;
    }
    registers[EC_SM_STATUS] = (uint8_t)status;
}

static uint8_t *buffer_of(struct esc *esc, unsigned number, const struct esc_sm_setup *setup,
                          bool writing)
{
    const struct esc_sm *sm = &esc->sms[number];
    const size_t stride = setup->has_one_buffer ? 0 : setup->length;

    return esc->ram + setup->start + stride * (writing ? sm->write_buffer : sm->read_buffer);
}

static void transfer(uint8_t *ram, const struct esc_access *part, uint8_t *into)
{
    if (into) {
        memcpy(into, ram, part->size);
    } else {
        memcpy(ram, part->data, part->size);
    }
}

/* An access to the first byte opens a buffer. An access to the last byte closes it. */
static bool access_buffer(struct esc *esc, unsigned number, const struct esc_access *access,
                          uint8_t *into)
{
    const struct esc_sm_setup setup = esc_sm_setup(esc, number);
    const bool writing = !into;
    const unsigned offset = access->address - setup.start;
    const uint8_t status = esc_sm_registers(esc, number)[EC_SM_STATUS];
    const bool is_open = status & (writing ? EC_SM_WRITE_OPEN : EC_SM_READ_OPEN);
    struct esc_access part = *access;

    if (!is_usable(esc, number, &setup) || offset >= setup.length ||
        writing != (bool)(setup.control & EC_SM_MASTER_WRITES) ||
        !(offset == 0 ? open_buffer(esc, number, writing) : is_open)) {
        return false;
    }
    part.size = min_size(part.size, setup.length - offset);
    transfer(buffer_of(esc, number, &setup, writing) + offset, &part, into);
    set_master_event(esc, number, false);
    if (offset + part.size == setup.length) {
        close_buffer(esc, number, writing);
        esc->sms[number].completed_ns = access->now_ns;
        esc->pdi_events |= (unsigned)ESC_PDI_SM0 << number;
        if (writing && setup.control & EC_SM_WATCHDOG_TRIGGER) {
            esc_watchdog_trigger(esc, access->now_ns);
        }
    }
    return true;
}

unsigned esc_sm_find_owner(struct esc *esc, unsigned address, size_t *end)
{
    for (unsigned number = 0; number < esc->variant.sm_count; number++) {
        const struct esc_sm_setup setup = esc_sm_setup(esc, number);

        if (!setup.enabled || setup.length == 0) {
            continue;
        }
        if (address < setup.start) {
            *end = min_size(*end, setup.start);
        } else if (address < setup.start + esc_sm_span(&setup)) {
            *end = min_size(*end, setup.start + esc_sm_span(&setup));
            return number;
        }
    }
    return EC_MAX_SMS;
}

bool esc_sm_access_ram(struct esc *esc, const struct esc_access *access, uint8_t *into)
{
    const size_t end = min_size(access->address + access->size, esc->variant.ram_end);
    unsigned at = (unsigned)max_i64(access->address, esc->variant.ram_start);
    bool reached = false;

    while (at < end) {
        size_t stop = end;
        const unsigned number = esc_sm_find_owner(esc, at, &stop);
        const size_t done = at - access->address;
        const struct esc_access part = {at, stop - at, into ? NULL : access->data + done,
                                        access->now_ns};

        if (number < EC_MAX_SMS) {
            reached |= access_buffer(esc, number, &part, into ? into + done : NULL);
        } else {
            transfer(esc->ram + at, &part, into ? into + done : NULL);
            reached = true;
        }
        at = (unsigned)stop;
    }
    return reached;
}

/* Inlining lets the compiler remove the code for mailboxes, writes and partial accesses. */
__attribute__((flatten, nonnull)) bool
esc_sm_read_inputs(struct esc *esc, const struct esc_access *access, uint8_t *into)
{
    const struct esc_sm_setup inputs = esc_sm_setup(esc, EC_SM_INPUTS);

    if (access->address != inputs.start || access->size != inputs.length ||
        inputs.control & EC_SM_IS_MAILBOX) {
        return false;
    }
    for (unsigned number = 0; number < EC_SM_INPUTS; number++) {
        const struct esc_sm_setup other = esc_sm_setup(esc, number);

        if (other.enabled && other.start + esc_sm_span(&other) > inputs.start) {
            return false;
        }
    }
    return access_buffer(esc, EC_SM_INPUTS, access, into);
}

void esc_sm_deactivate(struct esc *esc, unsigned number, bool off)
{
    uint8_t *pdi = esc_sm_registers(esc, number) + EC_SM_PDI;

    *pdi = (uint8_t)with_bits(*pdi, EC_SM_DEACTIVATED, off);
    if (off) {
        clear_buffers(esc, number);
    }
}

bool esc_sm_is_full(struct esc *esc, unsigned number)
{
    return esc_sm_registers(esc, number)[EC_SM_STATUS] & EC_SM_FULL;
}

/* Flattened because it runs in each cycle. */
__attribute__((flatten)) void esc_sm_publish(struct esc *esc, unsigned number, const uint8_t *data,
                                             size_t size)
{
    const struct esc_sm_setup setup = esc_sm_setup(esc, number);

    if (!is_usable(esc, number, &setup)) {
        return;
    }
    if (setup.control & EC_SM_IS_MAILBOX) {
        clear_buffers(esc, number);
    }
    open_buffer(esc, number, true);

    uint8_t *buffer = buffer_of(esc, number, &setup, true);

    size = min_size(size, setup.length);
    memcpy(buffer, data, size);
    if (size < setup.length) {
        memset(buffer + size, 0, setup.length - size);
    }
    close_buffer(esc, number, true);
    set_master_event(esc, number, true);
}

const uint8_t *esc_sm_take(struct esc *esc, unsigned number)
{
    const struct esc_sm_setup setup = esc_sm_setup(esc, number);

    if (!is_usable(esc, number, &setup)) {
        return NULL;
    }
    open_buffer(esc, number, false);
    close_buffer(esc, number, false);
    set_master_event(esc, number, true);
    return buffer_of(esc, number, &setup, false);
}
