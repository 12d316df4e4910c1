/* SyncManagers: they control areas of the ESC's RAM in mailbox mode or three-buffer mode. */
#pragma once

#include "protocols/ethercat/esc/esc.h"

struct esc_sm_setup {
    unsigned start, length;
    uint8_t control;
    bool enabled; /* by the master */
    bool has_one_buffer;
};

static inline uint8_t *esc_sm_registers(struct esc *esc, unsigned number)
{
    return esc->memory + EC_REG_SM + (size_t)number * EC_SM_SIZE;
}

struct esc_sm_setup esc_sm_setup(struct esc *esc, unsigned number);

/* The size of the RAM that a SyncManager occupies. */
static inline unsigned esc_sm_span(const struct esc_sm_setup *setup)
{
    return setup->length * (setup->control & EC_SM_IS_MAILBOX || setup->has_one_buffer ? 1U : 3U);
}

static inline bool esc_sm_lies_in_ram(const struct esc *esc, const struct esc_sm_setup *setup)
{
    return setup->start >= esc->variant.ram_start &&
           setup->start + esc_sm_span(setup) <= esc->variant.ram_end;
}

/* The SyncManager that owns `address`, or EC_MAX_SMS. Lowers *end to the end of that area. */
unsigned esc_sm_find_owner(struct esc *esc, unsigned address, size_t *end);

/* The master's side. esc_sm_access_ram reads if `into` is given, and skips the registers. */
bool esc_sm_write_setup(struct esc *esc, const struct esc_access *access);
bool esc_sm_access_ram(struct esc *esc, const struct esc_access *access, uint8_t *into);

/* Fast path for the cyclic read of exactly the inputs. For any other read it does nothing and
 * returns false. */
bool esc_sm_read_inputs(struct esc *esc, const struct esc_access *access, uint8_t *into);

/* The firmware's side. A deactivated SyncManager is empty and refuses every access. */
void esc_sm_deactivate(struct esc *esc, unsigned number, bool off);
bool esc_sm_is_full(struct esc *esc, unsigned number);

/* Writes a whole buffer, padded with zeros. In mailbox mode it replaces an unread message. */
void esc_sm_publish(struct esc *esc, unsigned number, const uint8_t *data, size_t size);

/* Empties a full mailbox, or takes the latest buffer. The contents are valid until the master's
 * next write. Returns NULL if the SyncManager is not in use. */
const uint8_t *esc_sm_take(struct esc *esc, unsigned number);
