/* How the slaves of a chain are connected, and which links are up. */
#include "protocols/ethercat/chain/chain.h"

/* Goes on to the next port that a frame meets after the last slave has processed it. Returns false
 * at the end. All of these ports are free. */
static bool next_free_port(struct ec_neighbour *at)
{
    while (at->slave) {
        at->port = ec_port_after(at->port);
        if (at->port == EC_PORT_IN) {
            *at = at->slave->neighbours[EC_PORT_IN];
        } else if (esc_port_physics(&at->slave->esc, at->port) != EC_PHYSICS_NONE) {
            return true;
        }
    }
    return false;
}

static struct ec_neighbour last_slave(const struct ec_chain *chain)
{
    return (struct ec_neighbour){.slave = chain->count ? chain->slaves[chain->count - 1] : NULL};
}

/* EC_PHYSICS_NONE stands for any. Without such a port, `slave` is NULL. */
static struct ec_neighbour first_free_port(const struct ec_chain *chain, enum ec_physics physics)
{
    struct ec_neighbour at = last_slave(chain);

    while (next_free_port(&at)) {
        if (physics == EC_PHYSICS_NONE || esc_port_physics(&at.slave->esc, at.port) == physics) {
            break;
        }
    }
    return at;
}

static const char *find_given_port(const struct ec_chain *chain, size_t parent, enum ec_port port,
                                   struct ec_neighbour *at)
{
    if (parent > chain->count) {
        return "the slave that it is connected to does not come before it";
    }

    const struct ec_slave *wanted = chain->slaves[parent - 1];

    if (port == EC_PORT_IN || port >= EC_PORT_COUNT ||
        esc_port_physics(&wanted->esc, port) == EC_PHYSICS_NONE) {
        return "the slave that it is connected to has no such port";
    }
    if (wanted->neighbours[port].slave) {
        return "another slave is connected to the same port";
    }
    for (*at = last_slave(chain); next_free_port(at);) {
        if (at->slave == wanted && at->port == port) {
            return NULL;
        }
    }
    return "a frame passes its port before it reaches the preceding slave";
}

const char *ec_chain_append(struct ec_chain *chain, struct ec_slave *slave, size_t parent,
                            enum ec_port port)
{
    struct ec_neighbour at = first_free_port(chain, esc_port_physics(&slave->esc, EC_PORT_IN));
    const char *error = parent > 0 ? find_given_port(chain, parent, port, &at) : NULL;

    at = at.slave ? at : first_free_port(chain, EC_PHYSICS_NONE);
    if (error || (!at.slave && chain->count > 0)) {
        return error ? error : "the slaves before it have no free port";
    }

    const bool on_ebus = at.slave && esc_port_physics(&at.slave->esc, at.port) == EC_PHYSICS_EBUS;
    const int64_t delay_ns = (on_ebus ? EC_EBUS_FORWARDING_NS : EC_FORWARDING_NS) + slave->cable_ns;

    slave->neighbours[EC_PORT_IN] = (struct ec_neighbour){at.slave, at.port, .delay_ns = delay_ns};
    for (enum ec_port other = EC_PORT_OUT; other < EC_PORT_COUNT; other++) {
        slave->neighbours[other] = (struct ec_neighbour){.delay_ns = EC_FORWARDING_NS};
    }
    if (at.slave) {
        at.slave->neighbours[at.port] =
            (struct ec_neighbour){slave, EC_PORT_IN, .delay_ns = delay_ns};
    }
    slave->place = chain->count++;
    chain->slaves[slave->place] = slave;
    chain->out = first_free_port(chain, EC_PHYSICS_ETHERNET);
    return NULL;
}

/* A link fault belongs to the slave whose port 0 is at that cable. */
static bool has_link_fault(const struct ec_slave *slave)
{
    return slave->faults[EC_FAULT_LINK_DOWN] || slave->faults[EC_FAULT_LINK_FLAP];
}

bool ec_chain_end_is_cut(const struct ec_chain *chain, enum ec_end end)
{
    const struct ec_slave *slave = end == EC_END_IN ? chain->slaves[0] : chain->out.slave;

    return !slave || !slave->powered || (end == EC_END_IN && has_link_fault(slave));
}

static bool has_link(const struct ec_chain *chain, const struct ec_slave *slave, enum ec_port port)
{
    const struct ec_slave *neighbour = slave->neighbours[port].slave;
    const struct ec_slave *child = port == EC_PORT_IN ? slave : neighbour;

    if (!child) {
        return slave == chain->out.slave && port == chain->out.port && chain->end_link[EC_END_OUT];
    }
    return (neighbour ? neighbour->powered : chain->end_link[EC_END_IN]) && !has_link_fault(child);
}

void ec_chain_update_links(struct ec_chain *chain)
{
    for (size_t i = 0; i < chain->count; i++) {
        struct ec_slave *slave = chain->slaves[i];

        for (enum ec_port port = EC_PORT_IN; port < EC_PORT_COUNT; port++) {
            if (esc_port_physics(&slave->esc, port) != EC_PHYSICS_NONE) {
                esc_set_link(&slave->esc, port, has_link(chain, slave, port));
            }
        }
    }
    chain->route.is_current = false;
    chain->deadline_ns = 0;
}
