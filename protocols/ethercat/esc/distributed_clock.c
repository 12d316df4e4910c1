#include "protocols/ethercat/esc/distributed_clock.h"

#include <math.h>
#include <string.h>

/* A start time further ahead than this (146 years) is treated as past. */
#define FAR_FUTURE_NS (INT64_C(1) << 62)

static uint64_t in_width(const struct esc *esc, uint64_t time)
{
    return esc->has_64_bit_clock ? time : (uint32_t)time;
}

static int64_t signed_in_width(const struct esc *esc, uint64_t difference)
{
    return esc->has_64_bit_clock ? (int64_t)difference : (int32_t)(uint32_t)difference;
}

static uint64_t offset_of(const struct esc *esc)
{
    const uint8_t *offset = esc->memory + EC_REG_TIME_OFFSET;

    return get_le32(offset) | (uint64_t)get_le32(offset + 4) << 32;
}

uint64_t esc_dc_system_time(const struct esc *esc, int64_t local_ns)
{
    return in_width(esc, (uint64_t)local_ns + offset_of(esc));
}

/* This ESC's estimate of the system time at which the frame passed the reference clock. */
static uint64_t time_at_reference(const struct esc *esc, int64_t now_ns)
{
    return esc_dc_system_time(esc, ec_clock_local(&esc->clock, now_ns)) -
           get_le32(esc->memory + EC_REG_TIME_DELAY);
}

static uint8_t *receive_time(struct esc *esc, enum ec_port port)
{
    return esc->memory + EC_REG_RECEIVE_TIME + 4 * (size_t)port;
}

void esc_dc_reset(struct esc *esc, int64_t now_ns)
{
    ec_clock_start(&esc->clock, now_ns);
    esc->sync0.running = false;
    esc->awaiting_ports = 0;
    for (enum ec_port port = EC_PORT_OUT; port < EC_PORT_COUNT; port++) {
        put_le(receive_time(esc, port), esc->variant.idle_receive_time, 4);
    }
    put_le(esc->memory + EC_REG_SPEED_START, 0x1000, 2);
    put_le(esc->memory + EC_REG_FILTER_DEPTHS, 0x0C04, 2);
}

bool esc_dc_latch_receive_time(struct esc *esc, const struct esc_access *access)
{
    if (access->address == EC_REG_RECEIVE_TIME) {
        const uint64_t local_ns = (uint64_t)ec_clock_local(&esc->clock, access->now_ns);

        put_le(receive_time(esc, EC_PORT_IN), local_ns, 4);
        put_le(esc->memory + EC_REG_LOCAL_RECEIVE_TIME, local_ns, 8);
        esc->awaiting_ports = 0;
        for (enum ec_port port = EC_PORT_OUT; port < EC_PORT_COUNT; port++) {
            esc->awaiting_ports |= (uint8_t)(esc->open[port] << port);
        }
    }
    return true;
}

void esc_dc_latch_return(struct esc *esc, enum ec_port port, int64_t now_ns)
{
    if (esc->awaiting_ports >> port & 1) {
        put_le(receive_time(esc, port), (uint64_t)ec_clock_local(&esc->clock, now_ns), 4);
        esc->awaiting_ports &= (uint8_t) ~(1U << port);
    }
}

void esc_dc_sample_time(struct esc *esc, const struct esc_access *access)
{
    put_le(esc->memory + EC_REG_SYSTEM_TIME, time_at_reference(esc, access->now_ns), 8);
}

/* The register holds a magnitude, and a sign bit that is set when the local clock is behind. */
static void show_difference(struct esc *esc, int64_t ahead_ns)
{
    const uint32_t shown = get_le32(esc->memory + EC_REG_TIME_DIFFERENCE);
    const int64_t before_ns = shown >> 31 ? -(int64_t)(shown & INT32_MAX) : shown;
    const int64_t weight = INT64_C(1) << (esc->memory[EC_REG_FILTER_DEPTHS] & 0x0F);
    const int64_t mean_ns = (before_ns * (weight - 1) + ahead_ns) / weight;
    const uint64_t magnitude = (uint64_t)min_i64(mean_ns < 0 ? -mean_ns : mean_ns, INT32_MAX);

    put_le(esc->memory + EC_REG_TIME_DIFFERENCE, magnitude | (mean_ns < 0 ? 1U << 31 : 0), 4);
    put_le(esc->memory + EC_REG_SPEED_DIFFERENCE, (uint64_t)llround(esc->clock.trim * 1e6), 2);
}

bool esc_dc_compare_time(struct esc *esc, const struct esc_access *access)
{
    if (access->address == EC_REG_SYSTEM_TIME && access->size >= 4) {
        const uint32_t own = (uint32_t)time_at_reference(esc, access->now_ns);
        const int64_t ahead_ns = (int32_t)(own - get_le32(access->data));

        ec_clock_compare(&esc->clock, ahead_ns, access->now_ns);
        show_difference(esc, ahead_ns);
    }
    return true;
}

static int64_t add_saturated(int64_t local_ns, int64_t by_ns)
{
    const int64_t limit = FAR_FUTURE_NS / 2;

    return clamp_i64(local_ns + clamp_i64(by_ns, -limit, limit), -limit, FAR_FUTURE_NS);
}

bool esc_dc_write_offset(struct esc *esc, const struct esc_access *access)
{
    const uint64_t before = offset_of(esc);

    memcpy(esc->memory + access->address, access->data, access->size);
    esc->clock.compared = false;
    if (offset_of(esc) != before) {
        /* The pulses stay at the same system times. */
        esc->sync0.first_local_ns =
            add_saturated(esc->sync0.first_local_ns, signed_in_width(esc, before - offset_of(esc)));
        esc->sync0.starts++;
    }
    return true;
}

bool esc_dc_reset_loop(struct esc *esc, const struct esc_access *access)
{
    memcpy(esc->memory + access->address, access->data, access->size);
    put_le(esc->memory + EC_REG_TIME_DIFFERENCE, 0, 4);
    put_le(esc->memory + EC_REG_SPEED_DIFFERENCE, 0, 2);
    ec_clock_reset_loop(&esc->clock, access->now_ns);
    return true;
}

int64_t esc_dc_pulses_by(const struct esc *esc, int64_t now_ns)
{
    const int64_t since_ns = ec_clock_local(&esc->clock, now_ns) - esc->sync0.first_local_ns;

    if (!esc->sync0.running || since_ns < 0) {
        return 0;
    }
    return esc->sync0.period_ns ? since_ns / esc->sync0.period_ns + 1 : 1;
}

static void start_pulses(struct esc *esc, int64_t now_ns)
{
    const unsigned mode = esc->memory[EC_REG_SYNC_ACTIVATE];
    const int64_t local_ns = ec_clock_local(&esc->clock, now_ns);
    uint64_t wait_ns = in_width(esc, get_le(esc->memory + EC_REG_SYNC_START, 8) -
                                         esc_dc_system_time(esc, local_ns));

    if (mode & EC_SYNC_EXTEND_START_TIME) {
        wait_ns = (uint32_t)wait_ns;
    }
    if (mode & EC_SYNC_FIRE_IF_PAST && signed_in_width(esc, wait_ns) < 0) {
        wait_ns = 0;
    }
    esc->sync0.first_local_ns =
        wait_ns < (uint64_t)FAR_FUTURE_NS ? local_ns + (int64_t)wait_ns : FAR_FUTURE_NS;
}

bool esc_dc_write_sync(struct esc *esc, const struct esc_access *access)
{
    struct esc_sync0 *sync0 = &esc->sync0;
    uint8_t *mode = esc->memory + EC_REG_SYNC_ACTIVATE;
    const bool new_start =
        access->address >= EC_REG_SYNC_START && access->address < EC_REG_SYNC0_CYCLE;
    const bool was_running = sync0->running;

    memcpy(esc->memory + access->address, access->data, access->size);
    if (new_start && *mode & EC_SYNC_AUTO_START) {
        *mode |= EC_SYNC_RUN;
    }

    const int64_t period_ns = get_le32(esc->memory + EC_REG_SYNC0_CYCLE);
    const bool running = *mode & EC_SYNC_RUN && *mode & EC_SYNC_SYNC0;

    if (running && (!was_running || new_start)) {
        start_pulses(esc, access->now_ns);
    } else if (running && period_ns != sync0->period_ns) {
        sync0->first_local_ns = esc_dc_pulse_local(esc, esc_dc_pulses_by(esc, access->now_ns));
    } else if (running) {
        return true;
    }
    sync0->running = running;
    sync0->period_ns = period_ns;
    sync0->starts++;
    return true;
}

void esc_dc_update_next_pulse(struct esc *esc, const struct esc_access *access)
{
    const int64_t given = esc_dc_pulses_by(esc, access->now_ns);

    if (given > 0) {
        put_le(esc->memory + EC_REG_SYNC_START,
               esc_dc_system_time(esc, esc_dc_pulse_local(esc, given)), 8);
    }
}
