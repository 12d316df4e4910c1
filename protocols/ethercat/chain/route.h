/* The way of an intact frame from the end IN, traced once for all frames. With it, a frame visits
 * only the slaves that it addresses, and those that have work due. */
#pragma once

#include "protocols/ethercat/chain/address_table.h"
#include "protocols/ethercat/slave/slave.h"

enum {
    EC_PREFETCH_FROM = 200, /* slaves; fewer stay in the cache, and it would only cost time */
    EC_PREFETCH_AHEAD = 4
};

/* Stops from `first` to before `end`. */
struct ec_span {
    size_t first, end;
};

static inline struct ec_span ec_span_with(struct ec_span span, size_t stop)
{
    return (struct ec_span){span.first < span.end ? min_size(span.first, stop) : stop,
                            stop < span.end ? span.end : stop + 1};
}

struct ec_route {
    bool is_current; /* else it must be traced again */
    bool is_usable;  /* not with a frame fault, or a port that is closed or open against its link */
    struct ec_stop *stops; /* the owner's array, in the order of the slaves */
    size_t count;
    bool returns; /* to the end IN; else the frame leaves at OUT */
    int64_t duration_ns;
    bool destroys_foreign;  /* any of the slaves */
    size_t clock_count;     /* slaves with a system time */
    struct ec_span passive; /* includes each stop with `is_passive` */
    struct ec_route_times times;
    struct ec_address_table stations, fmmus;
};

/* The earliest entry of a frame that finds the stop due. */
static inline int64_t ec_stop_due_at_entry_ns(const struct ec_stop *stop)
{
    return max_i64(stop->due_ns, 0) - stop->delay_ns;
}

/* Call after a change to the stop's `due_ns` or `events`. */
static inline void ec_route_limit_idle_time(struct ec_route *route, const struct ec_stop *stop)
{
    route->times.idle_until_ns =
        stop->events ? INT64_MIN
                     : min_i64(route->times.idle_until_ns, ec_stop_due_at_entry_ns(stop));
}

/* Traces the way from the first slave, if the route is not current. Returns whether it is usable.
 */
bool ec_route_trace(struct ec_route *route, struct ec_slave *first);

/* Call after an access to a slave: outdates what depends on its setup. */
void ec_route_take_changes(struct ec_route *route, struct esc *esc);

/* The same after work of its firmware. Also updates the slave's stop, if it has one. */
void ec_route_update(struct ec_route *route, struct ec_slave *slave, int64_t now_ns);

/* Includes all slaves that access their memory for this datagram, and perhaps others. */
struct ec_span ec_route_addressed(struct ec_route *route, const uint8_t *datagram);

/* Whether `fmmus` can be used now. */
bool ec_route_knows_fmmus(struct ec_route *route);
