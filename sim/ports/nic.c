/* EtherCAT on one or two network interfaces. */
#include <libmnl/libmnl.h>
#include <stdio.h>

#include "sim/ports/nic_driver.h"
#include "sim/ports/nic_link.h"
#include "sim/ports/ports.h"
#include "sim/util/log.h"

/* Polling the links is a third of an idle bench's cost, so it slows down without frames. */
#define IDLE_AFTER_NS NS_PER_S
#define IDLE_POLL_NS (5 * ENGINE_SERVICE_POLL_NS)

enum {
    FRAMES_AT_ONCE = 16
};

struct nic_port;

struct nic {
    struct nic_port *port;
    struct nic_link link;
    struct packet_socket *socket;
    ev_io watcher;

    /* An interface that was unplugged comes back as a new one. The service thread opens it, and
     * closes the old socket once the bus thread has released it. */
    _Atomic(struct packet_socket *) replacement, retired;
    const struct packet_socket *newest_socket; /* the service thread's */
};

struct nic_port {
    struct plugin plugin;
    size_t count;
    struct nic nics[2];         /* by enum ec_end */
    struct nic_keeper *keeper;  /* it owns the sockets; NULL with --link-loss silent */
    struct mnl_socket *netlink; /* or NULL */
    atomic_bool has_traffic;    /* a frame, since the service thread last asked */
    atomic_bool has_slaves_ahead;
    int64_t traffic_ns, polled_ns; /* the service thread's */
    int64_t arrival_ns;            /* of the current frame; a later send is a deliberate delay */
};

static void set_link(struct nic *nic, bool up)
{
    struct ec_chain *chain = &nic->port->plugin.engine->bench->chain;

    up = up && !nic_link_is_withheld(&nic->link);
    if (chain->end_link[nic->link.end] != up) {
        chain->end_link[nic->link.end] = up;
        ec_chain_update_links(chain);
    }
}

/* With carrier too, for the frames that come before the interface is down. The line then drops
 * the frame, but counts it and shows it to the observers. */
static void reflect(const struct nic *nic, struct packet *packet, int64_t arrival_ns)
{
    struct engine *engine = nic->port->plugin.engine;
    const bool has_left = nic_reflect(nic->socket, packet);
    struct ec_frame parsed;

    ethercat_line_take_frame(&engine->bench->cable, nic->link.end, packet->bytes, packet->size,
                             arrival_ns);
    if (has_left) {
        lateness_note(engine, LATE_ETHERCAT, arrival_ns);
        ec_frame_parse(&parsed, packet->bytes, packet->size);
        bench_notify_frame(engine->bench,
                           &(struct observed_frame){arrival_ns, nic->link.end, false, packet->bytes,
                                                    packet->size, &parsed});
    }
}

/* A frame has its receive time, so that our lateness does not affect a position. */
static void take_frame(struct nic *nic, struct packet *packet)
{
    struct nic_port *port = nic->port;
    struct bench *bench = port->plugin.engine->bench;
    const enum ec_end end = nic->link.end;

    atomic_store_explicit(&port->has_traffic, true, memory_order_relaxed);
    if (!bench->chain.end_link[end] && !nic_link_is_withheld(&nic->link)) {
        atomic_store(&nic->link.is_up, true); /* a frame proves the link before the next poll */
        set_link(nic, true);
    }
    port->arrival_ns = lateness_arrival_ns(port->plugin.engine, packet->stamp_ns);
    if (port->keeper && (ec_chain_end_is_cut(&bench->chain, end) || !bench->chain.end_link[end])) {
        reflect(nic, packet, port->arrival_ns);
    } else {
        ethercat_line_take_frame(&bench->cable, end, packet->bytes, packet->size, port->arrival_ns);
    }
    port->arrival_ns = TIME_NEVER;
}

static void send_through(const struct nic *nic, const uint8_t *frame, size_t size)
{
    const bool was_down = atomic_load(&nic->link.is_down_on_purpose);
    const int error = port_send(nic->socket->fd, frame, size);

    if (error != 0 && !was_down && !atomic_load(&nic->link.is_down_on_purpose)) {
        port_note_failed_send(nic->port->plugin.engine, BUS_ETHERCAT, error);
    }
}

static void send_frame(void *context, enum ec_end end, const uint8_t *frame, size_t size)
{
    struct nic_port *port = context;

    if (end < port->count) {
        send_through(&port->nics[end], frame, size);
    }
    if (port->arrival_ns != TIME_NEVER) {
        lateness_note(port->plugin.engine, LATE_ETHERCAT, port->arrival_ns);
        port->arrival_ns = TIME_NEVER;
    }
}

/* Returns how many there were. */
static int take_frames(struct nic *nic)
{
    struct packet packet;
    int count = 0;

    for (; count < FRAMES_AT_ONCE && packet_socket_take(nic->socket, &packet); count++) {
        take_frame(nic, &packet);
    }
    return count;
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct nic *nic = watcher->data;

    (void)loop, (void)events;
    if (take_frames(nic) == 0) {
        packet_socket_clear_error(nic->socket);
    }
}

static void bus_poll(struct plugin *plugin)
{
    struct nic_port *port = (struct nic_port *)plugin;

    for (size_t i = 0; i < port->count; i++) {
        take_frames(&port->nics[i]);
    }
}

static void use_socket(struct nic *nic, struct packet_socket *socket)
{
    const struct engine *engine = nic->port->plugin.engine;

    ev_io_stop(engine->bus_loop, &nic->watcher);
    nic->socket = socket;
    ev_io_init(&nic->watcher, on_readable, socket->fd, EV_READ);
    nic->watcher.data = nic;
    if (!engine->realtime) {
        ev_io_start(engine->bus_loop, &nic->watcher);
    }
}

static int64_t work(struct plugin *plugin, int64_t now_ns)
{
    struct nic_port *port = (struct nic_port *)plugin;

    (void)now_ns;
    for (size_t i = 0; i < port->count; i++) {
        struct nic *nic = &port->nics[i];
        struct packet_socket *old = nic->socket;

        if (atomic_load(&nic->replacement)) {
            use_socket(nic, atomic_load(&nic->replacement));
            atomic_store(&nic->retired, old);
            atomic_store(&nic->replacement, NULL);
        }
        set_link(nic, atomic_load(&nic->link.is_up));
    }
    return TIME_NEVER;
}

static void publish_state(struct plugin *plugin)
{
    struct nic_port *port = (struct nic_port *)plugin;
    const struct ec_chain *chain = &plugin->engine->bench->chain;

    atomic_store_explicit(&port->has_slaves_ahead, chain->upstream.has_slaves,
                          memory_order_relaxed);
    for (size_t i = 0; port->keeper && i < port->count; i++) {
        nic_link_note_cut(&port->nics[i].link, ec_chain_end_is_cut(chain, (enum ec_end)i));
    }
}

static void poll_nic(struct nic *nic, int64_t now_ns)
{
    struct engine *engine = nic->port->plugin.engine;
    const bool is_replacing = atomic_load(&nic->replacement) != NULL;
    struct problem ignored;

    lateness_count_dropped(engine, BUS_ETHERCAT, packet_socket_take_drops(nic->newest_socket));
    packet_socket_close(atomic_exchange(&nic->retired, NULL));

    const unsigned index = nic_link_poll(&nic->link, nic->port->netlink, now_ns);

    if (index != 0 && index != nic->newest_socket->index && !is_replacing) {
        struct packet_socket *socket = packet_socket_open(nic->link.name, index, &ignored);

        nic->newest_socket = socket ? socket : nic->newest_socket;
        atomic_store(&nic->replacement, socket);
        engine_wake_bus(engine);
    }
}

/* A test run has a port for each scenario, and one warning is enough. */
static void warn_of_slaves_ahead(const struct nic_port *port)
{
    static bool has_warned;

    if (!has_warned && !port->keeper && atomic_load(&port->has_slaves_ahead)) {
        has_warned = true;
        log_note(
            "warning: %s: there are slaves ahead of encsim, and they lose all frames while its "
            "first slave has no link or power; add --link-loss carrier, or --link-loss reflect",
            port->nics[EC_END_IN].link.name);
    }
}

/* Each control step calls service_poll too, and a netlink query is slow. */
static bool is_time_to_poll(const struct nic_port *port, int64_t now_ns)
{
    bool is_active = now_ns - port->traffic_ns < IDLE_AFTER_NS;

    for (size_t i = 0; i < port->count; i++) {
        if (nic_link_has_work(&port->nics[i].link)) {
            return true;
        }
        is_active |= atomic_load(&port->nics[i].link.is_down_on_purpose);
    }
    return atomic_load(&port->plugin.engine->stopping) ||
           now_ns >= port->polled_ns + (is_active ? ENGINE_SERVICE_POLL_NS : IDLE_POLL_NS) -
                         ENGINE_SERVICE_POLL_NS / 4;
}

static void service_poll(struct plugin *plugin)
{
    struct nic_port *port = (struct nic_port *)plugin;
    const int64_t now_ns = engine_now(plugin->engine);

    if (atomic_exchange_explicit(&port->has_traffic, false, memory_order_relaxed)) {
        port->traffic_ns = now_ns;
    }
    warn_of_slaves_ahead(port);
    if (is_time_to_poll(port, now_ns)) {
        for (size_t i = 0; i < port->count; i++) {
            poll_nic(&port->nics[i], now_ns);
        }
        port->polled_ns = now_ns;
    }
}

static void before_bus(struct plugin *plugin)
{
    const struct nic_port *port = (struct nic_port *)plugin;

    if (port->keeper) {
        nic_keeper_lend(port->keeper);
    }
}

static void after_bus(struct plugin *plugin)
{
    struct nic_port *port = (struct nic_port *)plugin;

    if (port->keeper) {
        service_poll(plugin); /* while the links are as the bench has left them */
        for (size_t i = 0; i < port->count; i++) {
            port->keeper->sockets[i] = port->nics[i].socket;
        }
        nic_keeper_take_back(port->keeper);
    }
}

static void close_port(struct plugin *plugin)
{
    struct nic_port *port = (struct nic_port *)plugin;

    for (size_t i = 0; i < port->count; i++) {
        struct nic *nic = &port->nics[i];

        ev_io_stop(plugin->engine->bus_loop, &nic->watcher);
        packet_socket_close(port->keeper ? NULL : nic->socket);
        packet_socket_close(atomic_load(&nic->replacement));
        packet_socket_close(atomic_load(&nic->retired));
    }
    if (port->netlink) {
        mnl_socket_close(port->netlink);
    }
}

static bool add_nic(struct nic_port *port, const char *name, struct problem *problem)
{
    const struct nic_keeper *keeper = port->keeper;
    const enum ec_end end = (enum ec_end)port->count;
    struct nic *nic = &port->nics[end];
    struct link state;

    if (!nic_look_up(port->netlink, name, &state, problem)) {
        return false;
    }

    struct packet_socket *socket =
        keeper ? keeper->sockets[end] : packet_socket_open(name, state.index, problem);

    if (!socket) {
        return false;
    }
    port->count++;
    nic->port = port;
    nic->newest_socket = socket;
    nic->link.engine = port->plugin.engine;
    nic->link.end = end;
    nic->link.guard = keeper ? keeper->guard : NULL;
    snprintf(nic->link.name, sizeof nic->link.name, "%s", name);
    nic_link_begin(&nic->link, &state);
    port->plugin.engine->bench->chain.end_link[end] = state.carrier;
    use_socket(nic, socket);
    return true;
}

bool port_open_nic(struct engine *engine, const struct nic_names *names, struct nic_keeper *keeper,
                   struct problem *problem)
{
    static const struct plugin hooks = {.before_bus = before_bus,
                                        .bus_poll = bus_poll,
                                        .work = work,
                                        .flush = publish_state,
                                        .service_poll = service_poll,
                                        .after_bus = after_bus,
                                        .close = close_port};
    struct nic_port *port = engine_add_plugin(engine, sizeof *port, &hooks, problem);
    bool done = true;

    if (!port) {
        return false;
    }
    port->keeper = keeper;
    port->netlink = link_open_socket();
    port->arrival_ns = TIME_NEVER;
    engine->resources.has_real_bus = true;
    engine->bench->chain.upstream.is_external = true;
    engine->bench->cable.port = (struct ethercat_line_port){send_frame, port};
    if (keeper) {
        nic_keeper_connect(keeper);
    }
    for (size_t i = 0; i < names->count && done; i++) {
        done = add_nic(port, names->list[i], problem);
    }
    return done;
}
