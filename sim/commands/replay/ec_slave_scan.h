/* The first pass over an EtherCAT capture: finds the slaves, and matches them to the devices. */
#pragma once

#include "sim/commands/replay/sii_reader.h"
#include "sim/plan/plan.h"

/* Where a device is in a capture. Each may be NOT_GIVEN. */
struct slave_location {
    int64_t position; /* from 0 */
    int64_t station;
    int64_t inputs; /* their logical address */
};

struct ec_slave_scan {
    size_t slave_count; /* the maximum over all frames */
    struct scanned_slave {
        struct sii_reader sii;
        uint8_t identity[8]; /* vendor and product */
        bool is_taken;
    } slaves[MAX_DEVICES];
    uint16_t place_of[1 << 16]; /* by station: the position plus one, or 0 */
    bool answers_unplaced[1 << 16];
};

void ec_slave_scan_take(struct ec_slave_scan *scan, const struct ec_returned_frames *returns);

/* Completes the locations of the EtherCAT devices. `location` has an entry for every device. */
bool ec_slave_scan_locate(struct ec_slave_scan *scan, const struct plan *plan,
                          struct slave_location *location, struct problem *problem);
