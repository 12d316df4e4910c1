#include "protocols/ethercat/chain/chain.h"

#include <string.h>

#include "protocols/ethercat/esc/datagram.h"
#include "protocols/ethercat/esc/distributed_clock.h"

/* With port 0 closed, a frame could circulate for ever. Sets the circulating bit, and returns
 * false if it was already set. */
static bool mark_circulating(struct ec_frame *frame)
{
    for (size_t i = 0; i < frame->count; i++) {
        uint8_t *length = frame->datagrams[i] + EC_DATAGRAM_LENGTH;

        if (get_le16(length) & EC_CIRCULATING) {
            return false;
        }
        put_le(length, get_le16(length) | EC_CIRCULATING, 2);
    }
    return true;
}

/* Returns false if the ESC destroys the frame. */
static bool process_frame(struct ec_slave *slave, struct ec_transit *transit)
{
    struct ec_frame *frame = &transit->frame;
    struct esc *esc = &slave->esc;

    ec_slave_advance(slave, transit->time_ns);
    slave->last_visit_ns = max_i64(slave->last_visit_ns, transit->time_ns);

    const bool destroys_foreign = esc_destroys_foreign(esc);

    if (frame->kind != EC_FRAME_DATAGRAMS) {
        if (frame->kind != EC_FRAME_FOREIGN) {
            esc_count_error(esc, EC_REG_PROCESSING_ERRORS);
        }
        return frame->kind != EC_FRAME_FOREIGN || !destroys_foreign;
    }
    if (!esc->open[EC_PORT_IN] && !mark_circulating(frame)) {
        return false;
    }
    ec_frame_mark_processed(frame, destroys_foreign);
    for (size_t i = 0; i < frame->count; i++) {
        esc_process_datagram(esc, frame->datagrams[i],
                             ec_transit_time_of(transit, frame->datagrams[i]));
    }
    return true;
}

/* The first port that sees a damaged frame counts an RX error, later ones a forwarded error. */
static void count_damage(struct esc *esc, enum ec_port port, struct ec_transit *transit)
{
    if (transit->error_counted) {
        esc_count_error(esc, EC_REG_FORWARDED_ERRORS + port);
    } else if (transit->frame.kind == EC_FRAME_INVALID) {
        esc_count_error(esc, EC_REG_INVALID_FRAMES + 2U * port);
        if (transit->bad_symbol) {
            esc_count_error(esc, EC_REG_RX_ERRORS + 2U * port);
        }
    }
    transit->error_counted = true;
}

/* Returns the port through which the frame leaves, or EC_PORT_COUNT if it does not. */
static enum ec_port pass_slave(struct ec_slave *slave, enum ec_port entry,
                               struct ec_transit *transit)
{
    struct esc *esc = &slave->esc;

    if (!slave->powered || !esc->open[entry] || !esc->link[entry]) {
        return EC_PORT_COUNT;
    }
    if (transit->frame.kind >= EC_FRAME_MALFORMED) {
        count_damage(esc, entry, transit);
    }
    if (entry != EC_PORT_IN) {
        const enum ec_port exit = esc_next_port(esc, entry);

        if (esc->awaiting_ports) {
            esc_dc_latch_return(esc, entry, transit->time_ns);
        }
        if (esc->open[exit]) {
            return exit;
        }
    }
    return process_frame(slave, transit) ? esc_next_port(esc, EC_PORT_IN) : EC_PORT_COUNT;
}

static enum ec_end pass_port_to_port(struct ec_chain *chain, enum ec_end from,
                                     struct ec_transit *transit)
{
    struct ec_slave *slave = from == EC_END_IN ? chain->slaves[0] : chain->out.slave;
    enum ec_port entry = from == EC_END_IN ? EC_PORT_IN : chain->out.port;

    /* A round trip passes each cable twice. The limit ends a frame that a port has shut in. */
    for (size_t left = 4 * chain->count; slave && left > 0; left--) {
        const bool faulty = slave->frame_faults != 0;

        if (faulty && !ec_frame_faults_on_arrival(transit, slave, entry)) {
            break;
        }

        const enum ec_port exit = pass_slave(slave, entry, transit);

        if (slave->esc.changes) {
            ec_route_take_changes(&chain->route, &slave->esc);
        }
        if (exit == EC_PORT_COUNT || !slave->esc.link[exit] ||
            (faulty && !ec_frame_faults_on_departure(transit, slave, exit))) {
            break;
        }

        const struct ec_neighbour *next = &slave->neighbours[exit];

        transit->time_ns += next->delay_ns;
        if (!next->slave) {
            return exit == EC_PORT_IN ? EC_END_IN : EC_END_OUT;
        }
        slave = next->slave;
        entry = next->port;
    }
    return EC_END_NOWHERE;
}

static enum ec_end pass_slaves(struct ec_chain *chain, enum ec_end from, struct ec_transit *transit)
{
    struct ec_route *route = &chain->route;

    if (chain->count == 0) {
        return from == EC_END_IN ? EC_END_OUT : EC_END_IN;
    }
    if (from == EC_END_IN && transit->frame.kind == EC_FRAME_DATAGRAMS &&
        ec_route_trace(route, chain->slaves[0]) &&
        ec_routed_pass_answer(&chain->routed, route, transit)) {
        return route->returns ? EC_END_IN : EC_END_OUT;
    }
    chain->has_visited_all = true;
    return pass_port_to_port(chain, from, transit);
}

enum ec_end ec_chain_pass(struct ec_chain *chain, enum ec_end from, uint8_t *bytes, size_t *size,
                          int64_t now_ns)
{
    struct ec_transit transit;

    ec_frame_parse(&transit.frame, bytes, *size);
    transit.time_ns = from == EC_END_OUT ? max_i64(now_ns, chain->left_out_ns) : now_ns;
    transit.clock_datagram = NULL;
    transit.error_counted = false;
    transit.bad_symbol = false;
    transit.discarded = transit.frame.kind >= EC_FRAME_MALFORMED;
    transit.departure = (struct ec_departure){0};
    chain->frames += transit.frame.kind != EC_FRAME_FOREIGN;
    chain->malformed += transit.discarded;
    if (chain->upstream.is_external && from == EC_END_IN) {
        ec_upstream_inspect(&chain->upstream, chain->slaves, chain->count, &transit);
    }

    const enum ec_end end = pass_slaves(chain, from, &transit);

    chain->departure = transit.departure;
    if (transit.discarded) {
        return EC_END_NOWHERE;
    }
    if (end == EC_END_OUT) {
        chain->left_out_ns = transit.time_ns;
    }
    if (*size < EC_MIN_FRAME) {
        memset(bytes + *size, 0, EC_MIN_FRAME - *size);
        *size = EC_MIN_FRAME;
    }
    return end;
}

void ec_chain_finish_pass(struct ec_chain *chain)
{
    ec_routed_pass_finish(&chain->routed, &chain->route);
}

struct ec_slave *ec_chain_next_in_frame(const struct ec_chain *chain, size_t *cursor)
{
    if (chain->has_visited_all) {
        return *cursor < chain->count ? chain->slaves[(*cursor)++] : NULL;
    }

    struct ec_span span = chain->routed.visited;

    if (chain->route.passive.end > 0) {
        span = ec_span_with(ec_span_with(span, chain->route.passive.first),
                            chain->route.passive.end - 1);
    }
    for (size_t i = *cursor > span.first ? *cursor : span.first; i < span.end; i++) {
        const struct ec_stop *stop = &chain->route.stops[i];

        if (stop->is_visited || stop->is_passive) {
            *cursor = i + 1;
            return stop->slave;
        }
    }
    return NULL;
}

static void serve_slave(struct ec_chain *chain, struct ec_slave *slave, int64_t now_ns)
{
    if (slave->esc.pdi_events) {
        ec_slave_serve(slave, now_ns);
        chain->deadline_ns = min_i64(chain->deadline_ns, ec_slave_deadline(slave));
    }
    ec_route_update(&chain->route, slave, now_ns);
}

static void prefetch_for_latch(const struct ec_chain *chain, size_t number, enum prefetch_step step)
{
    if (number >= chain->routed.visited.end || !chain->route.stops[number].is_visited) {
        return;
    }

    const struct ec_slave *slave = chain->route.stops[number].slave;

    if (step == PREFETCH_OBJECT) {
        ec_slave_prefetch_firmware(slave);
    }
    if (slave->context.application->prefetch) {
        slave->context.application->prefetch(slave->context.owner, step);
    }
}

void ec_chain_serve(struct ec_chain *chain, int64_t now_ns)
{
    ec_chain_finish_pass(chain);
    for (size_t i = 0; chain->has_visited_all && i < chain->count; i++) {
        serve_slave(chain, chain->slaves[i], now_ns);
    }
    for (size_t i = chain->routed.visited.first; i < chain->routed.visited.end; i++) {
        struct ec_stop *stop = &chain->route.stops[i];

        if (chain->count >= EC_PREFETCH_FROM) {
            prefetch_for_latch(chain, i + 1, PREFETCH_ITS_PARTS);
            prefetch_for_latch(chain, i + 2, PREFETCH_OBJECT);
        }
        if (stop->is_visited && !chain->has_visited_all) {
            serve_slave(chain, stop->slave, now_ns);
        }
        stop->is_visited = false;
    }
    chain->routed.visited = (struct ec_span){0};
    chain->has_visited_all = false;
}

static void latch_early(struct ec_chain *chain, struct ec_slave *slave, int64_t now_ns)
{
    if (slave->esc.sync0.running && slave->inputs.was_read && now_ns > ec_slave_now_ns(slave)) {
        ec_slave_follow_sync0(slave, now_ns);
    }
    ec_route_update(&chain->route, slave, now_ns);
}

/* Then each slave's stop has the slave's place. */
static bool route_has_all(const struct ec_chain *chain)
{
    return chain->route.is_current && chain->route.is_usable && chain->route.count == chain->count;
}

void ec_chain_work_ahead(struct ec_chain *chain, int64_t now_ns)
{
    struct ec_route *route = &chain->route;
    const bool has_route = route_has_all(chain);

    if (chain->deadline_ns <= now_ns || (has_route && now_ns < route->times.quiet_until_ns)) {
        return;
    }
    for (size_t left = chain->count; left > 0; left--) {
        const size_t at = chain->last_latched + 1 < chain->count ? chain->last_latched + 1 : 0;

        chain->last_latched = at;
        if (!has_route || route->stops[at].due_ns <= now_ns) {
            latch_early(chain, chain->slaves[at], now_ns);
            return;
        }
    }
    if (has_route) {
        ec_routed_pass_prepare(&chain->routed, route, now_ns);
    }
}

static void advance_slave(struct ec_chain *chain, struct ec_slave *slave, int64_t now_ns)
{
    if (slave->powered) {
        ec_slave_advance(slave, now_ns);
        ec_slave_serve(slave, now_ns);
        chain->deadline_ns = min_i64(chain->deadline_ns, ec_slave_deadline(slave));
        ec_route_update(&chain->route, slave, now_ns);
    }
}

void ec_chain_poll(struct ec_chain *chain, int64_t now_ns)
{
    chain->deadline_ns = TIME_NEVER;
    for (size_t i = 0; i < chain->count; i++) {
        advance_slave(chain, chain->slaves[i], now_ns);
    }
}

void ec_chain_advance(struct ec_chain *chain, int64_t now_ns)
{
    struct ec_route *route = &chain->route;

    if (!route_has_all(chain)) {
        ec_chain_poll(chain, now_ns);
        return;
    }
    chain->deadline_ns = TIME_NEVER;
    for (const struct ec_stop *stop = route->stops; stop < route->stops + route->count; stop++) {
        if (stop->due_ns <= now_ns) {
            advance_slave(chain, stop->slave, now_ns);
        } else {
            chain->deadline_ns = min_i64(chain->deadline_ns, stop->deadline_ns);
        }
    }
    route->times.advanced_ns = max_i64(route->times.advanced_ns, now_ns);
}
