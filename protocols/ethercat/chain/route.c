#include "protocols/ethercat/chain/route.h"

#include "protocols/ethercat/wire/frame.h"

enum {
    /* Sorting costs about as much as this many visits to all slaves. It waits for them, because a
     * master that sets slaves up would outdate the table again at once. */
    LOOKUPS_BEFORE_SORTING = 8
};

static void release_stops(struct ec_route *route)
{
    for (size_t i = 0; i < route->count; i++) {
        struct ec_slave *slave = route->stops[i].slave;

        slave->now_ns = ec_slave_now_ns(slave);
        slave->last_visit_ns = ec_slave_last_frame_ns(slave);
        slave->route = NULL;
        slave->stop = NULL;
    }
    *route = (struct ec_route){.stops = route->stops,
                               .times = {INT64_MIN, INT64_MIN, INT64_MIN, INT64_MIN},
                               .stations.ranges = route->stations.ranges,
                               .fmmus.ranges = route->fmmus.ranges};
}

/* Then no datagram can change the way of its own frame. */
static bool has_fixed_way(const struct ec_slave *slave)
{
    bool is_fixed = slave->powered && slave->frame_faults == 0 && slave->esc.link[EC_PORT_IN];

    for (enum ec_port port = EC_PORT_IN; port < EC_PORT_COUNT; port++) {
        is_fixed &= slave->esc.open[port] == slave->esc.link[port];
    }
    return is_fixed;
}

static void add_stop(struct ec_route *route, struct ec_slave *slave)
{
    slave->stop = &route->stops[route->count++];
    *slave->stop =
        (struct ec_stop){.slave = slave, .delay_ns = route->duration_ns, .due_ns = INT64_MIN};
    slave->route = &route->times;
    slave->esc.changes = 0;
    for (enum ec_port port = EC_PORT_IN; port < EC_PORT_COUNT; port++) {
        slave->neighbours[port].return_ns = 0;
    }
    route->destroys_foreign |= esc_destroys_foreign(&slave->esc);
    route->clock_count += slave->esc.variant.clock == EC_CLOCK_FULL;
}

static bool trace(struct ec_route *route, struct ec_slave *slave)
{
    for (enum ec_port port = EC_PORT_IN; slave;) {
        if (port != EC_PORT_IN) {
            slave->neighbours[port].return_ns = route->duration_ns;
        } else if (has_fixed_way(slave)) {
            add_stop(route, slave);
        } else {
            return false;
        }

        const enum ec_port exit = esc_next_port(&slave->esc, port);
        const struct ec_neighbour *next = &slave->neighbours[exit];

        route->duration_ns += next->delay_ns;
        route->returns = exit == EC_PORT_IN;
        slave = next->slave;
        port = next->port;
    }
    return true;
}

bool ec_route_trace(struct ec_route *route, struct ec_slave *first)
{
    if (!route->is_current) {
        release_stops(route);
        route->is_usable = trace(route, first);
        route->is_current = true;
    }
    return route->is_usable;
}

void ec_route_take_changes(struct ec_route *route, struct esc *esc)
{
    if (esc->changes & ESC_CHANGED_PORTS) {
        route->is_current = false;
    }
    if (esc->changes & ESC_CHANGED_STATION) {
        ec_address_table_outdate(&route->stations);
    }
    if (esc->changes & ESC_CHANGED_MAPPING) {
        ec_address_table_outdate(&route->fmmus);
    }
    esc->changes = 0;
}

void ec_route_update(struct ec_route *route, struct ec_slave *slave, int64_t now_ns)
{
    struct ec_stop *stop = slave->stop;

    route->times.quiet_until_ns = INT64_MIN;
    if (slave->esc.changes) {
        ec_route_take_changes(route, &slave->esc);
    }
    if (!stop) {
        return;
    }
    stop->due_ns = slave->esc.awaiting_ports ? INT64_MIN : ec_slave_idle_until(slave, now_ns);
    stop->deadline_ns = ec_slave_deadline(slave);
    stop->events = esc_masked_events(&slave->esc);
    ec_route_limit_idle_time(route, stop);
    stop->is_passive = slave->cycle_events == 0 && slave->has_active_inputs;
    if (stop->is_passive) {
        route->passive = ec_span_with(route->passive, (size_t)(stop - route->stops));
    }
}

static bool make_current(const struct ec_route *route, struct ec_address_table *table,
                         void (*add)(struct ec_address_table *table, struct esc *esc, size_t stop))
{
    if (!table->is_current && ++table->missed_lookups > LOOKUPS_BEFORE_SORTING) {
        table->count = 0;
        for (size_t i = 0; i < route->count; i++) {
            add(table, &route->stops[i].slave->esc, i);
        }
        ec_address_table_complete(table);
    }
    return table->is_current;
}

bool ec_route_knows_fmmus(struct ec_route *route)
{
    return make_current(route, &route->fmmus, ec_address_table_add_fmmus);
}

static struct ec_span span_of(struct ec_address_table *table, uint64_t first, uint64_t end)
{
    struct ec_span span = {0};

    for (size_t i = ec_address_table_find(table, first);
         i < table->count && table->ranges[i].first < end; i++) {
        if (table->ranges[i].end > first) {
            span = ec_span_with(span, table->ranges[i].stop);
        }
    }
    return span;
}

struct ec_span ec_route_addressed(struct ec_route *route, const uint8_t *datagram)
{
    const struct ec_span all = {0, route->count};
    const size_t adp = get_le16(datagram + EC_DATAGRAM_ADP);
    const size_t position = (uint16_t)-adp;
    const uint64_t first_bit = 8 * (uint64_t)get_le32(datagram + EC_DATAGRAM_ADP);

    switch (ec_commands[datagram[0]].addressing) {
    case EC_BY_POSITION:
        return position < route->count ? (struct ec_span){position, position + 1}
                                       : (struct ec_span){0};
    case EC_BY_STATION:
        return make_current(route, &route->stations, ec_address_table_add_stations)
                   ? span_of(&route->stations, adp, adp + 1)
                   : all;
    case EC_BY_LOGICAL_ADDRESS:
        return ec_route_knows_fmmus(route)
                   ? span_of(&route->fmmus, first_bit, first_bit + 8 * ec_datagram_length(datagram))
                   : all;
    case EC_TO_ALL:
        return all;
    default:
        return (struct ec_span){0};
    }
}
