/* EtherCAT on one or two network interfaces. */
#include <errno.h>
#include <libmnl/libmnl.h>
#include <stdio.h>

#include "sim/ports/netlink.h"
#include "sim/ports/packet_socket.h"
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
    enum ec_end end;
    char name[32];
    struct packet_socket *socket;
    ev_io watcher;
    atomic_bool link;

    /* An interface that was unplugged comes back as a new one. The service thread opens it, and
     * closes the old socket once the bus thread has released it. */
    unsigned index;
    _Atomic(struct packet_socket *) replacement, retired;
    bool logged_link;
    bool needs_carrier; /* OUT may have nothing behind it */
    uint32_t carrier_losses;
    const struct packet_socket *newest_socket; /* the service thread's */
};

struct nic_port {
    struct plugin plugin;
    size_t count;
    struct nic nics[2];            /* by enum ec_end */
    struct mnl_socket *netlink;    /* or NULL */
    atomic_bool has_traffic;       /* a frame, since the service thread last asked */
    int64_t traffic_ns, polled_ns; /* the service thread's */
    int64_t arrival_ns;            /* of the current frame; a later send is a deliberate delay */
};

static void set_link(struct nic *nic, bool up)
{
    struct ec_chain *chain = &nic->port->plugin.engine->bench->chain;

    if (chain->end_link[nic->end] != up) {
        chain->end_link[nic->end] = up;
        ec_chain_update_links(chain);
    }
}

/* A frame has the kernel's receive time, so that our lateness does not affect a position. */
static void take_frame(struct nic *nic, struct packet *packet)
{
    struct nic_port *port = nic->port;
    struct ec_chain *chain = &port->plugin.engine->bench->chain;

    atomic_store_explicit(&port->has_traffic, true, memory_order_relaxed);
    if (!chain->end_link[nic->end]) { /* a frame proves the link before the next poll */
        atomic_store(&nic->link, true);
        set_link(nic, true);
    }
    port->arrival_ns = lateness_arrival_ns(port->plugin.engine, packet->stamp_ns);
    ethercat_line_take_frame(&port->plugin.engine->bench->cable, nic->end, packet->bytes,
                             packet->size, port->arrival_ns);
    port->arrival_ns = TIME_NEVER;
}

static void send_frame(void *context, enum ec_end end, const uint8_t *frame, size_t size)
{
    struct nic_port *port = context;
    const int error = end < port->count ? port_send(port->nics[end].socket->fd, frame, size) : 0;

    if (error != 0) {
        port_note_failed_send(port->plugin.engine, BUS_ETHERCAT, error);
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
        set_link(nic, atomic_load(&nic->link));
    }
    return TIME_NEVER;
}

static bool check_interface(const struct nic_port *port, const char *name, struct link *link,
                            struct problem *problem)
{
    const int error = link_query_through(port->netlink, name, link);

    if (error != 0) {
        return error == ENODEV
                   ? fail_bench(problem, "there is no interface '%s'; 'ip link' lists them", name)
                   : fail_bench(problem, "cannot look up '%s': %s", name, strerror(error));
    }
    if (link->type != LINK_TYPE_ETHERNET) {
        return fail_bench(problem, "'%s' is not Ethernet; use a NIC, a veth pair or udp:ADDR:PORT",
                          name);
    }
    return link->up || fail_bench(problem, "'%s' is down; run 'ip link set %s up'", name, name);
}

/* The kernel's count shows a loss that began and ended between two polls. */
static void note_carrier(struct nic *nic, bool up, uint32_t losses, int64_t now_ns)
{
    struct nic_port *port = nic->port;
    struct trouble_log *log = &port->plugin.engine->troubles;
    const enum trouble_kind kind = nic->end == EC_END_IN ? TROUBLE_CARRIER : TROUBLE_CARRIER_BEHIND;

    if (nic->needs_carrier && (!up || losses != nic->carrier_losses)) {
        trouble_note(log, BUS_ETHERCAT, kind, trouble_since_poll(port->polled_ns, now_ns, !up));
    } else {
        trouble_end(log, BUS_ETHERCAT, kind);
    }
    nic->needs_carrier |= up;
    nic->carrier_losses = losses;
}

static void poll_link(struct nic *nic, int64_t now_ns)
{
    const bool is_replacing = atomic_load(&nic->replacement) != NULL;
    struct problem ignored;
    struct link link;
    const bool usable = check_interface(nic->port, nic->name, &link, &ignored);

    packet_socket_close(atomic_exchange(&nic->retired, NULL));
    if (usable && link.index != nic->index && !is_replacing) {
        struct packet_socket *socket = packet_socket_open(nic->name, link.index, &ignored);

        nic->index = socket ? link.index : nic->index;
        nic->newest_socket = socket ? socket : nic->newest_socket;
        atomic_store(&nic->replacement, socket);
        engine_wake_bus(nic->port->plugin.engine);
    }

    const bool up = usable && link.carrier;

    note_carrier(nic, up, link.carrier_losses, now_ns);
    if (atomic_exchange(&nic->link, up) != up) {
        engine_wake_bus(nic->port->plugin.engine);
    }
    if (nic->logged_link != up) {
        log_note("%s: the link is %s", nic->name, up ? "up" : "down");
        nic->logged_link = up;
    }
}

static void service_poll(struct plugin *plugin)
{
    struct nic_port *port = (struct nic_port *)plugin;
    const int64_t now_ns = engine_now(plugin->engine);

    if (atomic_exchange_explicit(&port->has_traffic, false, memory_order_relaxed)) {
        port->traffic_ns = now_ns;
    }

    /* Each control step calls this too, and a netlink query is slow. */
    const int64_t period_ns =
        now_ns - port->traffic_ns < IDLE_AFTER_NS ? ENGINE_SERVICE_POLL_NS : IDLE_POLL_NS;

    if (now_ns < port->polled_ns + period_ns - ENGINE_SERVICE_POLL_NS / 4 &&
        !atomic_load(&plugin->engine->stopping)) {
        return;
    }
    for (size_t i = 0; i < port->count; i++) {
        lateness_count_dropped(plugin->engine, BUS_ETHERCAT,
                               packet_socket_take_drops(port->nics[i].newest_socket));
        poll_link(&port->nics[i], now_ns);
    }
    port->polled_ns = now_ns;
}

static void close_port(struct plugin *plugin)
{
    struct nic_port *port = (struct nic_port *)plugin;

    for (size_t i = 0; i < port->count; i++) {
        struct nic *nic = &port->nics[i];

        ev_io_stop(plugin->engine->bus_loop, &nic->watcher);
        packet_socket_close(nic->socket);
        packet_socket_close(atomic_load(&nic->replacement));
        packet_socket_close(atomic_load(&nic->retired));
    }
    if (port->netlink) {
        mnl_socket_close(port->netlink);
    }
}

static bool add_nic(struct nic_port *port, const char *name, struct problem *problem)
{
    struct nic *nic = &port->nics[port->count];
    struct link link;
    struct packet_socket *socket = check_interface(port, name, &link, problem)
                                       ? packet_socket_open(name, link.index, problem)
                                       : NULL;

    if (!socket) {
        return false;
    }
    port->arrival_ns = TIME_NEVER;
    nic->port = port;
    nic->newest_socket = socket;
    nic->end = (enum ec_end)port->count++;
    nic->index = link.index;
    nic->logged_link = true;
    nic->needs_carrier = nic->end == EC_END_IN || link.carrier;
    nic->carrier_losses = link.carrier_losses;
    snprintf(nic->name, sizeof nic->name, "%s", name);
    atomic_store(&nic->link, link.carrier);
    port->plugin.engine->bench->chain.end_link[nic->end] = link.carrier;
    use_socket(nic, socket);
    return true;
}

bool port_open_nic(struct engine *engine, const char *in, const char *out, struct problem *problem)
{
    static const struct plugin hooks = {
        .bus_poll = bus_poll, .work = work, .service_poll = service_poll, .close = close_port};
    struct nic_port *port = engine_add_plugin(engine, sizeof *port, &hooks, problem);

    if (!port) {
        return false;
    }
    port->netlink = link_open_socket();
    engine->resources.has_real_bus = true;
    engine->bench->chain.upstream.is_external = true;
    engine->bench->cable.port = (struct ethercat_line_port){send_frame, port};
    return add_nic(port, in, problem) && (!out || add_nic(port, out, problem));
}
