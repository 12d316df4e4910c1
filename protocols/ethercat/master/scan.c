/* Finds each slave's position on the wire, by comparing the open ports with the project's tree. */
#include "protocols/ethercat/master/master.h"

enum {
    FIRST_LOOP_BIT = 8 /* of DL status; each port has two bits */
};

static bool is_connected(const struct ec_master_slave *slave)
{
    return !slave->parent ||
           (slave->parent->links != 0 &&
            !(slave->parent->links >> (FIRST_LOOP_BIT + 2 * slave->parent_port) & 1));
}

void ec_master_scan(struct ec_master *master, int64_t now_ns)
{
    struct ec_master_slave *const members = master->members;
    bool is_needed = false;
    size_t found = 0;

    for (size_t i = 0; i < master->count; i++) {
        is_needed |= ec_step_needs_position(&members[i], now_ns);
    }
    for (size_t i = 0; i < master->count; i++) {
        if (is_needed) {
            ec_master_add_datagram(master, &members[i], &members[i].pending[EC_ROLE_SCAN], EC_APRD,
                                   ec_physical(-i, EC_REG_DL_STATUS), 2);
        } else {
            members[i].scanned_links = 0;
        }
    }
    if (is_needed) {
        ec_master_flush(master); /* a prompt answer then serves the steps of this cycle */
    }
    for (size_t i = 0; i < master->count; i++) {
        members[i].links = is_connected(&members[i]) ? members[found].scanned_links : 0;
        members[i].missing_before = i - found;
        found += members[i].links != 0;
    }
}
