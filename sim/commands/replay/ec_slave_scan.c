#include "sim/commands/replay/ec_slave_scan.h"

#include <string.h>

enum {
    SII_VENDOR_AT = 0x10,
    LISTED_SLAVES = 12
};

static void take_datagram(struct ec_slave_scan *scan, const struct ec_datagram *datagram)
{
    const bool by_station = datagram->addressing == EC_BY_STATION;
    const size_t position = by_station ? scan->place_of[datagram->target] - 1U : datagram->target;
    const uint8_t *station = ec_bytes_at(datagram, EC_REG_STATION, 2);

    if (position >= MAX_DEVICES) {
        scan->answers_unplaced[datagram->target] |= by_station;
        return;
    }
    if (station) {
        scan->place_of[get_le16(station)] = (uint16_t)(position + 1);
    }

    struct scanned_slave *slave = &scan->slaves[position];
    const struct sii_piece piece = sii_reader_take(&slave->sii, datagram);

    for (size_t i = 0; i < piece.size; i++) {
        if (piece.offset + i - SII_VENDOR_AT < sizeof slave->identity) {
            slave->identity[piece.offset + i - SII_VENDOR_AT] = piece.bytes[i];
        }
    }
}

void ec_slave_scan_take(struct ec_slave_scan *scan, const struct ec_returned_frames *returns)
{
    if (returns->slave_count > scan->slave_count) {
        scan->slave_count = returns->slave_count;
    }
    for (size_t i = 0; i < returns->count; i++) {
        const struct ec_datagram *datagram = &returns->datagrams[i];

        if (datagram->counter > 0 && !datagram->others_write &&
            (datagram->addressing == EC_BY_POSITION || datagram->addressing == EC_BY_STATION)) {
            take_datagram(scan, datagram);
        } else if (datagram->addressing == EC_TO_ALL && !datagram->reads) {
            for (size_t slave = 0; slave < scan->slave_count; slave++) {
                sii_reader_take(&scan->slaves[slave].sii, datagram);
            }
        }
    }
}

/* Without a captured start-up, assume that station addresses increase along the cable. */
static void place_stations(struct ec_slave_scan *scan, size_t device_count)
{
    size_t count = 0;

    for (size_t station = 0; station < COUNT_OF(scan->place_of); station++) {
        count += scan->answers_unplaced[station];
    }
    if (scan->slave_count == 0 && count >= device_count && count <= MAX_DEVICES) {
        scan->slave_count = count;
    } else if (scan->slave_count == 0 && count == 0 && device_count == 1) {
        scan->slave_count = 1;
    }
    for (size_t station = 0, place = 1;
         count == scan->slave_count && station < COUNT_OF(scan->place_of); station++) {
        if (scan->answers_unplaced[station]) {
            scan->place_of[station] =
                scan->place_of[station] ? scan->place_of[station] : (uint16_t)place;
            place++;
        }
    }
}

static bool fail_to_find(const struct ec_slave_scan *scan, const struct device_config *config,
                         struct problem *problem)
{
    char list[LISTED_SLAVES * 48] = "";

    if (scan->slave_count == 0) {
        return fail_usage(problem,
                          "the capture lacks the master's start-up, which shows where %s is; add "
                          "station=ADDRESS or inputs=ADDRESS to its --device",
                          config->name);
    }
    for (size_t i = 0, listed = 0; i < scan->slave_count && listed < LISTED_SLAVES; i++) {
        const uint8_t *identity = scan->slaves[i].identity;

        if (get_le(identity, sizeof scan->slaves[i].identity) != 0) {
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s slave %zu is %Xh:%Xh",
                     listed++ == 0 ? ";" : ",", i + 1, get_le32(identity), get_le32(identity + 4));
        }
    }
    return fail_usage(problem,
                      "cannot tell which of the capture's %zu slaves is %s (vendor and product "
                      "%Xh:%Xh)%s; add slave=N or station=ADDRESS to its --device",
                      scan->slave_count, config->name, config->identity.vendor_id,
                      config->identity.product_code, list);
}

static bool is_candidate(const struct scanned_slave *slave, const struct device_config *config,
                         bool all_modelled)
{
    return !slave->is_taken &&
           (all_modelled || (get_le32(slave->identity) == config->identity.vendor_id &&
                             get_le32(slave->identity + 4) == config->identity.product_code));
}

static bool claim_given_position(struct ec_slave_scan *scan, const struct device_config *config,
                                 struct slave_location *location, struct problem *problem)
{
    if (location->position == NOT_GIVEN && location->station != NOT_GIVEN &&
        scan->place_of[location->station] != 0) {
        location->position = scan->place_of[location->station] - 1;
    }
    if (location->position == NOT_GIVEN) {
        return true;
    }
    if (scan->slave_count > 0 && (size_t)location->position >= scan->slave_count) {
        return fail_usage(problem, "%s cannot be slave %ld: the capture has %zu", config->name,
                          location->position + 1, scan->slave_count);
    }
    if (scan->slaves[location->position].is_taken) {
        return fail_usage(problem, "%s cannot be slave %ld: another device is", config->name,
                          location->position + 1);
    }
    scan->slaves[location->position].is_taken = true;
    return true;
}

static bool find_position(struct ec_slave_scan *scan, const struct device_config *config,
                          bool all_modelled, struct slave_location *location,
                          struct problem *problem)
{
    const bool has_address = location->station != NOT_GIVEN || location->inputs != NOT_GIVEN;

    for (size_t i = 0; i < scan->slave_count && location->position == NOT_GIVEN; i++) {
        if (is_candidate(&scan->slaves[i], config, all_modelled)) {
            scan->slaves[i].is_taken = true;
            location->position = (int64_t)i;
        }
    }
    if (location->position == NOT_GIVEN) {
        return has_address || fail_to_find(scan, config, problem);
    }
    for (size_t station = 0; station < COUNT_OF(scan->place_of); station++) {
        if (location->station == NOT_GIVEN && scan->answers_unplaced[station] &&
            scan->place_of[station] == location->position + 1) {
            location->station = (int64_t)station;
        }
    }
    return true;
}

bool ec_slave_scan_locate(struct ec_slave_scan *scan, const struct plan *plan,
                          struct slave_location *location, struct problem *problem)
{
    const size_t count = plan_count_on(plan, BUS_ETHERCAT);
    bool done = true;

    place_stations(scan, count);
    if (scan->slave_count > 0 && scan->slave_count < count) {
        return fail_usage(problem, "there are %zu EtherCAT devices, but the capture has only %zu",
                          count, scan->slave_count);
    }
    for (size_t i = 0; i < plan->device_count && done; i++) {
        done = claim_given_position(scan, &plan->devices[i].config, &location[i], problem);
    }
    for (size_t i = 0; i < plan->device_count && done; i++) {
        const struct device_config *config = &plan->devices[i].config;

        done = config->model->bus != BUS_ETHERCAT ||
               find_position(scan, config, count == scan->slave_count, &location[i], problem);
    }
    return done;
}
