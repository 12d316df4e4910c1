#include "protocols/ethercat/esc/watchdog.h"

#include <string.h>

enum {
    DEFAULT_DIVIDER = 2498,
    DEFAULT_TICKS = 1000,
    BASE_TICK_NS = 40
};

static void check_expiry(struct esc *esc, int64_t now_ns)
{
    if (now_ns >= esc->watchdog_expiry_ns) {
        esc->watchdog_expiry_ns = TIME_NEVER;
        esc->memory[EC_REG_WATCHDOG_STATUS] = 0;
        esc_count_error(esc, EC_REG_WATCHDOG_COUNT);
    }
}

void esc_watchdog_reset(struct esc *esc)
{
    put_le(esc->memory + EC_REG_WATCHDOG_DIVIDER, DEFAULT_DIVIDER, 2);
    put_le(esc->memory + EC_REG_WATCHDOG_PDI_TIME, DEFAULT_TICKS, 2);
    put_le(esc->memory + EC_REG_WATCHDOG_TIME, DEFAULT_TICKS, 2);
    esc->memory[EC_REG_WATCHDOG_STATUS] = 1;
    esc->watchdog_expiry_ns = TIME_NEVER;
}

void esc_watchdog_trigger(struct esc *esc, int64_t now_ns)
{
    const int64_t ticks = get_le16(esc->memory + EC_REG_WATCHDOG_TIME);
    const int64_t divider = get_le16(esc->memory + EC_REG_WATCHDOG_DIVIDER);

    check_expiry(esc, now_ns);
    esc->memory[EC_REG_WATCHDOG_STATUS] = 1;
    esc->watchdog_expiry_ns = ticks ? now_ns + ticks * (divider + 2) * BASE_TICK_NS : TIME_NEVER;
}

bool esc_watchdog_has_expired(struct esc *esc, int64_t now_ns)
{
    check_expiry(esc, now_ns);
    return esc->memory[EC_REG_WATCHDOG_STATUS] == 0;
}

bool esc_watchdog_write_time(struct esc *esc, const struct esc_access *access)
{
    memcpy(esc->memory + access->address, access->data, access->size);
    if (get_le16(esc->memory + EC_REG_WATCHDOG_TIME) == 0) {
        esc_watchdog_trigger(esc, access->now_ns);
    }
    return true;
}

bool esc_watchdog_clear_counters(struct esc *esc, const struct esc_access *access)
{
    check_expiry(esc, access->now_ns);
    put_le(esc->memory + EC_REG_WATCHDOG_COUNT, 0, 2);
    return true;
}

void esc_watchdog_before_read(struct esc *esc, const struct esc_access *access)
{
    check_expiry(esc, access->now_ns);
}
