#include "protocols/ethercat/chain/routed_pass.h"

#include <string.h>

#include "protocols/ethercat/esc/datagram.h"
#include "protocols/ethercat/esc/distributed_clock.h"

static void note_visit(struct ec_routed_pass *pass, struct ec_route *route, size_t number)
{
    struct ec_stop *stop = &route->stops[number];
    struct esc *esc = &stop->slave->esc;

    stop->is_visited = true;
    stop->due_ns = INT64_MIN;
    route->times.quiet_until_ns = INT64_MIN;
    stop->events = esc_masked_events(esc);
    pass->visited = ec_span_with(pass->visited, number);
    pass->awaits_return |= esc->awaiting_ports != 0;
    if (esc->changes) {
        ec_route_take_changes(route, esc);
    }
}

/* Each slave that a datagram passes raises its position address. */
static void put_position(uint8_t *datagram, size_t adp)
{
    const enum ec_addressing addressing = ec_commands[datagram[0]].addressing;

    if (addressing == EC_BY_POSITION || addressing == EC_TO_ALL) {
        put_le(datagram + EC_DATAGRAM_ADP, adp, 2);
    }
}

static void process(struct ec_routed_pass *pass, struct ec_route *route, uint8_t *datagram,
                    struct ec_span span, int64_t entry_ns)
{
    put_position(datagram, get_le16(datagram + EC_DATAGRAM_ADP) + span.first);
    for (size_t i = span.first; i < span.end; i++) {
        const struct ec_stop *stop = &route->stops[i];

        if (route->count >= EC_PREFETCH_FROM && i + EC_PREFETCH_AHEAD < route->count &&
            !stop[EC_PREFETCH_AHEAD].is_visited) {
            ec_slave_prefetch_controller(stop[EC_PREFETCH_AHEAD].slave);
        }
        esc_process_datagram(&stop->slave->esc, datagram, entry_ns + stop->delay_ns);
        note_visit(pass, route, i);
    }
}

static void process_deferred(struct ec_routed_pass *pass, struct ec_route *route)
{
    for (size_t i = 0; i < pass->deferred_count; i++) {
        const struct ec_deferred *deferred = &pass->deferred[i];

        process(pass, route, deferred->datagram, deferred->span, deferred->entry_ns);
    }
    pass->deferred_count = pass->deferred_size = 0;
    pass->answers.has_time_to_set = false;
}

static bool answer_and_defer(struct ec_routed_pass *pass, struct ec_route *route, uint8_t *datagram,
                             int64_t entry_ns)
{
    const size_t size = EC_DATAGRAM_OVERHEAD + ec_datagram_length(datagram);
    struct ec_deferred *deferred = &pass->deferred[pass->deferred_count];

    deferred->datagram = memcpy(pass->deferred_bytes + pass->deferred_size, datagram, size);
    deferred->entry_ns = entry_ns;

    const bool was_prepared = pass->entry_ns < route->times.quiet_until_ns &&
                              ec_prepared_apply(&pass->prepared, datagram, &deferred->span);

    if (!was_prepared &&
        !ec_answer_early(&pass->answers, route, datagram, entry_ns, &deferred->span)) {
        memcpy(datagram, deferred->datagram, size);
        return false;
    }
    pass->deferred_count++;
    pass->deferred_size += size;
    return true;
}

static unsigned events_of(const struct ec_route *route, struct ec_span span)
{
    unsigned events = 0;

    for (size_t i = span.first; i < span.end; i++) {
        events |= route->stops[i].events;
    }
    return events;
}

/* Takes the masked events of all slaves, and returns them as they are after the datagram. */
static unsigned pass_datagram(struct ec_routed_pass *pass, struct ec_route *route,
                              uint8_t *datagram, unsigned events, int64_t entry_ns)
{
    const struct ec_span all = {0, route->count};
    const size_t adp = get_le16(datagram + EC_DATAGRAM_ADP);

    put_le(datagram + EC_DATAGRAM_IRQ, get_le16(datagram + EC_DATAGRAM_IRQ) | events, 2);

    /* A deferred access could acknowledge any other event, and so change the next datagram. */
    if (events & ~(unsigned)EC_EVENT_DL_STATUS ||
        !answer_and_defer(pass, route, datagram, entry_ns)) {
        const struct ec_span span = ec_commands[datagram[0]].action & EC_OTHERS_WRITE
                                        ? all
                                        : ec_route_addressed(route, datagram);

        process_deferred(pass, route);
        process(pass, route, datagram, span, entry_ns);
        events = events_of(route, events ? all : span);
    }
    put_position(datagram, adp + route->count);
    return events;
}

/* Returns false if one of them has restarted, which outdates the route. */
static bool advance_due_slaves(struct ec_routed_pass *pass, struct ec_route *route,
                               unsigned *events)
{
    const int64_t entry_ns = pass->entry_ns;
    const struct ec_stop *const end = route->stops + route->count;
    unsigned all_events = 0;

    *events = 0;
    if (entry_ns < route->times.idle_until_ns) {
        return true;
    }
    route->times.idle_until_ns = TIME_NEVER;
    for (const struct ec_stop *stop = route->stops; stop < end && route->is_current; stop++) {
        if (stop->due_ns <= entry_ns + stop->delay_ns) {
            ec_slave_advance(stop->slave, entry_ns + stop->delay_ns);
            note_visit(pass, route, (size_t)(stop - route->stops));
        }
        all_events |= stop->events;
        ec_route_limit_idle_time(route, stop);
    }
    *events = all_events;
    return route->is_current;
}

void ec_routed_pass_prepare(struct ec_routed_pass *pass, struct ec_route *route, int64_t now_ns)
{
    int64_t until_ns = TIME_NEVER;

    for (size_t i = 0; i < route->count; i++) {
        until_ns = min_i64(until_ns, ec_stop_due_at_entry_ns(&route->stops[i]));
    }
    if (until_ns > now_ns) {
        ec_prepared_make(&pass->prepared, &pass->answers, route);
        pass->quiet_events = events_of(route, (struct ec_span){0, route->count});
        route->times.quiet_until_ns = until_ns;
    }
}

bool ec_routed_pass_answer(struct ec_routed_pass *pass, struct ec_route *route,
                           struct ec_transit *transit)
{
    struct ec_frame *frame = &transit->frame;
    unsigned events = pass->quiet_events;

    pass->entry_ns = transit->time_ns;
    if (pass->entry_ns >= route->times.quiet_until_ns &&
        !advance_due_slaves(pass, route, &events)) {
        pass->awaits_return = false;
        return false;
    }
    route->times.frame_ns = max_i64(route->times.frame_ns, pass->entry_ns);
    ec_frame_mark_processed(frame, route->destroys_foreign);
    for (size_t i = 0; i < frame->count; i++) {
        events = pass_datagram(pass, route, frame->datagrams[i], events,
                               ec_transit_time_of(transit, frame->datagrams[i]));
    }
    transit->time_ns += route->duration_ns;
    return true;
}

static void latch_returns(struct ec_slave *slave, int64_t entry_ns)
{
    for (enum ec_port port = EC_PORT_OUT; port < EC_PORT_COUNT; port++) {
        if (slave->neighbours[port].return_ns > 0) {
            esc_dc_latch_return(&slave->esc, port, entry_ns + slave->neighbours[port].return_ns);
        }
    }
}

/* A frame without process data, such as a look at the states, does not replace a cyclic one. */
static void expect_again(struct ec_routed_pass *pass)
{
    const size_t count = min_size(pass->deferred_count, EC_MAX_PREPARED);
    size_t first_logical = 0;

    while (first_logical < count && !ec_is_logical(pass->deferred[first_logical].datagram)) {
        first_logical++;
    }
    if (first_logical < count) {
        pass->prepared.count = 0;
        for (size_t i = 0; i < count; i++) {
            ec_prepared_expect(&pass->prepared, pass->deferred[i].datagram);
        }
    }
}

void ec_routed_pass_finish(struct ec_routed_pass *pass, struct ec_route *route)
{
    expect_again(pass);
    process_deferred(pass, route);
    for (size_t i = pass->visited.first; pass->awaits_return && i < pass->visited.end; i++) {
        latch_returns(route->stops[i].slave, pass->entry_ns);
    }
    pass->awaits_return = false;
}
