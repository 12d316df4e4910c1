#include "sim/bench/set_point_follower.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* By enum demand_kind. A set-point beyond these is ignored as invalid. */
static const long double largest[] = {1e9L, SHAFT_MAX_RPM / 60.0L, 0x1p36L};

static struct drive_set_point after_timeout(const struct follow_setup *setup,
                                            const struct drive_set_point *last)
{
    if (setup->on_timeout == TIMEOUT_HOLD) {
        return *last;
    }
    return (struct drive_set_point){.kind = setup->on_timeout == TIMEOUT_STOP ? DEMAND_SPEED
                                                                              : DEMAND_TORQUE};
}

int64_t follower_start(struct set_point_follower *follower, const struct follow_setup *setup,
                       int64_t now_ns)
{
    const struct drive_set_point present = {.kind = DEMAND_SPEED,
                                            .value = shaft_speed(follower->shaft, now_ns)};
    const struct drive_set_point waiting = after_timeout(setup, &present);

    follower->kept = *setup;
    follower->setup = &follower->kept;
    follower->coming = false;
    follower->count.is_known = false;
    return shaft_drive(follower->shaft, now_ns, &waiting, &waiting, TIME_NEVER);
}

static long double read_text(const uint8_t *data, size_t size)
{
    char text[64] = "";
    char *end = NULL;

    if (size >= sizeof text) {
        return NAN;
    }
    memcpy(text, data, size);

    const long double value = strtold(text, &end);

    return end > text && end[strspn(end, " \t\r\n")] == '\0' ? value : NAN;
}

static long double read_float(uint64_t bits, size_t size)
{
    const uint32_t low = (uint32_t)bits;
    float narrow = 0;
    double wide = 0;

    memcpy(&narrow, &low, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return size == sizeof narrow ? narrow : wide;
}

static int64_t sign_extended(uint64_t bits, size_t size)
{
    const size_t spare = (64 - 8 * size) % 64;

    return (int64_t)(bits << spare) >> spare;
}

static long double read_binary(const struct follow_setup *setup, struct set_point_count *last,
                               const uint8_t *data)
{
    uint64_t bits = get_le(data, setup->size);

    if (setup->big_endian) {
        bits = __builtin_bswap64(bits) >> (64 - 8 * setup->size);
    }
    if (setup->coding == CODING_FLOAT) {
        return read_float(bits, setup->size);
    }

    int64_t count =
        setup->coding == CODING_SIGNED ? sign_extended(bits, setup->size) : (int64_t)bits;

    /* A position that overflows its type continues; it does not jump back. */
    if (setup->input == DEMAND_POSITION && last->is_known && setup->size < sizeof count) {
        count = last->value + sign_extended(bits - (uint64_t)last->value, setup->size);
    }
    *last = (struct set_point_count){true, count};
    return (long double)count;
}

long double set_point_read(const struct follow_setup *setup, struct set_point_count *count,
                           const struct set_point_message *source)
{
    const bool in_image = source->kind == SET_POINT_ETHERCAT;
    const size_t at = (uint32_t)(setup->byte + (in_image ? setup->address - source->address : 0));

    if (source->kind != setup->source || (!in_image && setup->address != source->address) ||
        at + setup->size > source->size) {
        return NAN;
    }
    return setup->scale * (setup->coding == CODING_TEXT
                               ? read_text(source->data + at, source->size - at)
                               : read_binary(setup, count, source->data + at));
}

bool follower_offer(struct set_point_follower *follower, const struct set_point_message *source,
                    int64_t now_ns)
{
    if (!follower_listens_to(follower, source->kind)) {
        return false;
    }

    const struct follow_setup *setup = follower->setup;
    const long double value = set_point_read(setup, &follower->count, source);

    if (!(fabsl(value) <= largest[setup->input])) {
        return false;
    }

    const struct drive_set_point demand = {
        .kind = setup->input, .value = (double)value, .position = (angle)(value * 0x1p64L)};
    const struct drive_set_point fallback = after_timeout(setup, &demand);

    follower_check_timeout(follower, now_ns);
    if (!follower->coming) {
        event_report(&follower->events, now_ns, EVENT_SET_POINT, true, 0);
    }
    follower->coming = true;
    shaft_drive(follower->shaft, now_ns, &demand, &fallback, now_ns + setup->timeout_ns);
    return true;
}

void follower_check_timeout(struct set_point_follower *follower, int64_t now_ns)
{
    if (follower->setup && follower->coming && now_ns >= follower->shaft->fallback_ns) {
        follower->coming = false;
        event_report(&follower->events, follower->shaft->fallback_ns, EVENT_SET_POINT, false, 0);
    }
}
