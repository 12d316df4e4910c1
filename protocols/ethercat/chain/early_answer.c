#include "protocols/ethercat/chain/early_answer.h"

#include <string.h>

#include "protocols/ethercat/esc/memory_access.h"
#include "protocols/ethercat/wire/frame.h"

enum {
    RANGES_AHEAD = 8, /* to prefetch */
    BOTH_ACTIONS = EC_READS | EC_WRITES,
    AL_STATUS_SIZE = EC_REG_AL_CODE + 2 - EC_REG_AL_STATUS
};

static void copy_inputs(uint8_t *data, size_t data_bit, const struct ec_address_range *range)
{
    const uint8_t *bytes = esc_preview_bytes(&range->preview);
    const size_t bits = range->end - range->first;

    if ((data_bit | bits | range->preview.first_bit) % 8 != 0) {
        copy_bits(data, data_bit, bytes, range->preview.first_bit, bits);
    } else if (bits == 32) { /* a position; a constant size needs no call */
        memcpy(data + data_bit / 8, bytes, 4);
    } else {
        memcpy(data + data_bit / 8, bytes, bits / 8);
    }
}

/* A slave counts once for all its reads in a datagram, and once for its writes. `mark` is higher
 * for each datagram, and has room for the actions in its lowest bits. */
static bool is_first_access(struct ec_stop *stop, uint64_t mark, unsigned action)
{
    const uint64_t before = stop->counted > mark ? stop->counted : mark;

    stop->counted = before | action;
    return !(before & action);
}

static bool answer_logical(struct ec_route *route, uint8_t *datagram, uint64_t mark,
                           struct ec_span *span)
{
    const unsigned action = ec_commands[datagram[0]].action;
    const uint64_t first = 8 * (uint64_t)get_le32(datagram + EC_DATAGRAM_ADP);
    const uint64_t end = first + 8 * ec_datagram_length(datagram);
    const struct ec_address_range *const last = route->fmmus.ranges + route->fmmus.count;
    struct ec_stop *const stops = route->stops;
    struct ec_span reached = {0};
    size_t increment = 0;

    for (const struct ec_address_range *range =
             route->fmmus.ranges + ec_address_table_find(&route->fmmus, first);
         range < last && range->first < end; range++) {
        if (!(range->action & action) || range->end <= first) {
            continue;
        }
        if (range->first < first || range->end > end || !esc_preview_applies(&range->preview)) {
            return false;
        }
        if (is_first_access(&stops[range->stop], mark, range->action)) {
            increment += range->action == EC_READS ? 1 : ec_write_increment(action);
        }
        if (last - range > RANGES_AHEAD) {
            __builtin_prefetch(range[RANGES_AHEAD].preview.sm);
            __builtin_prefetch(range[RANGES_AHEAD].preview.bytes);
        }
        reached = ec_span_with(reached, range->stop);
        if (range->action == EC_READS) {
            copy_inputs(datagram + EC_DATAGRAM_HEADER, range->first - first, range);
        }
    }
    ec_add_to_counter(datagram, increment);
    *span = reached;
    return true;
}

static void answer_states(const struct ec_route *route, uint8_t *datagram)
{
    uint64_t merged = 0;
    uint8_t bytes[sizeof merged];

    for (size_t i = 0; i < route->count; i++) {
        uint64_t registers = 0;

        memcpy(&registers, route->stops[i].slave->esc.memory + EC_REG_AL_STATUS, sizeof registers);
        merged |= registers;
    }
    memcpy(bytes, &merged, sizeof bytes);
    for (size_t i = 0; i < ec_datagram_length(datagram); i++) {
        datagram[EC_DATAGRAM_HEADER + i] |= bytes[i];
    }
    ec_add_to_counter(datagram, route->count);
}

/* The reference clock is read, if it is among these slaves, and every other clock is written. */
static bool answer_time(struct ec_route *route, uint8_t *datagram, int64_t entry_ns)
{
    const struct ec_span readers =
        datagram[0] == EC_BWR ? (struct ec_span){0} : ec_route_addressed(route, datagram);

    if (readers.end > readers.first + 1) {
        return false;
    }

    const struct ec_stop *stop = &route->stops[readers.first];

    if (readers.end > readers.first &&
        (datagram[0] == EC_ARMW ||
         esc_has_station(&stop->slave->esc, get_le16(datagram + EC_DATAGRAM_ADP)))) {
        esc_read(&stop->slave->esc, EC_REG_SYSTEM_TIME, datagram + EC_DATAGRAM_HEADER,
                 ec_datagram_length(datagram), entry_ns + stop->delay_ns);
    }
    ec_add_to_counter(datagram, route->clock_count);
    return true;
}

static bool accesses(const uint8_t *datagram, unsigned address, size_t most_bytes)
{
    return get_le16(datagram + EC_DATAGRAM_ADO) == address && ec_datagram_length(datagram) > 0 &&
           ec_datagram_length(datagram) <= most_bytes;
}

bool ec_answer_early(struct ec_early_answers *answers, struct ec_route *route, uint8_t *datagram,
                     int64_t entry_ns, struct ec_span *span)
{
    *span = (struct ec_span){0, route->count};
    switch (datagram[0]) {
    case EC_NOP:
        span->end = 0;
        return true;
    case EC_LRD:
    case EC_LWR:
    case EC_LRW:
        return ec_route_knows_fmmus(route) &&
               answer_logical(route, datagram, ++answers->datagrams * (BOTH_ACTIONS + 1), span);
    case EC_BRD:
        if (!accesses(datagram, EC_REG_AL_STATUS, AL_STATUS_SIZE)) {
            return false;
        }
        answer_states(route, datagram);
        return true;
    case EC_BWR:
    case EC_ARMW:
    case EC_FRMW:
        if (answers->has_time_to_set || !accesses(datagram, EC_REG_SYSTEM_TIME, sizeof(uint64_t))) {
            return false;
        }
        answers->has_time_to_set = answer_time(route, datagram, entry_ns);
        return answers->has_time_to_set;
    default:
        return false;
    }
}
