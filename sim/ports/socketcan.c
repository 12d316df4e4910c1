/* CANopen on a SocketCAN interface. */
#include <errno.h>
#include <linux/can.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <stdio.h>

#include "sim/ports/netlink.h"
#include "sim/ports/ports.h"
#include "sim/ports/timestamps.h"
#include "sim/util/log.h"

#define RESTART_PAUSE_NS (500 * NS_PER_MS)
#define STUCK_AFTER_NS NS_PER_S

/* A transmit queue that stays full for longer is blocked. On a wire, frames wait for their turn. */
#define BLOCKED_ADAPTER_NS (100 * NS_PER_MS)
#define BLOCKED_VIRTUAL_NS (10 * NS_PER_MS)

enum {
    NO_UPDATE = -1,
    FRAMES_AT_ONCE = 32
};

struct socketcan_port {
    struct plugin plugin;
    char name[32];
    ev_io watcher;
    uint32_t kernel_drops, known_bitrate; /* the bus thread's */
    int64_t blocked_after_ns;

    /* Between the threads. The bus thread sends nothing while it waits for a new rate. */
    atomic_int new_error_state, bus_error_state;
    atomic_uint new_bitrate, wanted_bitrate;
    _Atomic int64_t refused_since_ns; /* TIME_NEVER if the kernel took the last frame */

    struct link link; /* the service thread's */
    uint32_t counted_drops;
    int64_t agreed_ns, restart_ns, polled_ns;
    bool restart_refused, stuck;
};

static struct co_bus *bus_of(const struct socketcan_port *port)
{
    return &port->plugin.engine->bench->can;
}

static bool send_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    struct socketcan_port *port = context;
    struct can_frame raw = {.can_id = frame->id, .len = frame->size};

    if (bus_of(port)->bitrate != port->known_bitrate) {
        return false;
    }
    memcpy(raw.data, frame->data, frame->size);

    const int error = port_send(port->watcher.fd, &raw, sizeof raw);

    if (error == ENOBUFS || error == EAGAIN) {
        port->refused_since_ns = min_i64(port->refused_since_ns, now_ns);
        /* Without a master to acknowledge, the queue is full too, but the adapter is passive. */
        if (now_ns - port->refused_since_ns > port->blocked_after_ns &&
            bus_of(port)->error_state == CAN_ERROR_ACTIVE) {
            port_note_failed_send(port->plugin.engine, BUS_CANOPEN, error);
        }
        return false;
    }
    port->refused_since_ns = TIME_NEVER;
    if (error != 0) { /* the interface is down or gone */
        bus_of(port)->dropped++;
        port_note_failed_send(port->plugin.engine, BUS_CANOPEN, error);
    }
    return true;
}

static void note_trouble(const struct socketcan_port *port, enum trouble_kind kind, int64_t now_ns)
{
    trouble_note(&port->plugin.engine->troubles, BUS_CANOPEN, kind, trouble_at(now_ns, 1, 0));
}

static void take_error_frame(struct socketcan_port *port, const struct can_frame *raw,
                             int64_t now_ns)
{
    struct co_bus *bus = bus_of(port);
    const unsigned status = raw->can_id & CAN_ERR_CRTL ? raw->data[1] : 0;

    if (status & (CAN_ERR_CRTL_RX_OVERFLOW | CAN_ERR_CRTL_TX_OVERFLOW)) {
        note_trouble(port, TROUBLE_OVERRUN, now_ns);
        co_bus_report_overrun(bus, now_ns);
    }
    if (raw->can_id & CAN_ERR_BUSOFF) {
        note_trouble(port, TROUBLE_BUS_OFF, now_ns);
        co_bus_set_error_state(bus, CAN_BUS_OFF, now_ns);
    } else if (status & (CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE)) {
        co_bus_set_error_state(bus, CAN_ERROR_PASSIVE, now_ns);
    } else if (status & (CAN_ERR_CRTL_RX_WARNING | CAN_ERR_CRTL_TX_WARNING)) {
        co_bus_set_error_state(bus, CAN_ERROR_WARNING, now_ns);
    } else if (status & CAN_ERR_CRTL_ACTIVE || raw->can_id & CAN_ERR_RESTARTED) {
        co_bus_set_error_state(bus, CAN_ERROR_ACTIVE, now_ns);
    }
}

static void take_frame(struct socketcan_port *port, const struct can_frame *raw, int64_t now_ns)
{
    struct co_frame frame = {.id = raw->can_id & CAN_EFF_MASK,
                             .extended = raw->can_id & CAN_EFF_FLAG,
                             .remote = raw->can_id & CAN_RTR_FLAG,
                             .size = raw->len};

    if (raw->can_id & CAN_ERR_FLAG) {
        take_error_frame(port, raw, now_ns);
    } else {
        memcpy(frame.data, raw->data, min_size(raw->len, CO_MAX_DATA));
        co_bus_receive(bus_of(port), &frame, now_ns);
    }
}

static bool receive(struct socketcan_port *port)
{
    struct engine *engine = port->plugin.engine;
    uint32_t drops = port->kernel_drops;
    struct message_info info = {.control_level = SOL_SOCKET,
                                .control_type = SO_RXQ_OVFL,
                                .control_data = &drops,
                                .control_size = sizeof drops};
    struct can_frame raw;

    if (receive_stamped(port->watcher.fd, &raw, sizeof raw, &info) != sizeof raw) {
        return false;
    }

    const int64_t arrival_ns = lateness_arrival_ns(engine, info.stamp_ns);
    const int64_t now_ns = max_i64(arrival_ns, bus_of(port)->now_ns); /* which never goes back */

    if (drops != port->kernel_drops) {
        bus_of(port)->dropped += drops - port->kernel_drops;
        port->kernel_drops = drops;
        co_bus_report_overrun(bus_of(port), now_ns);
    }
    take_frame(port, &raw, now_ns);
    lateness_note(engine, LATE_CAN, arrival_ns);
    return true;
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    for (int i = 0; i < FRAMES_AT_ONCE && receive(watcher->data); i++) {
    }
}

static int64_t apply_updates(struct plugin *plugin, int64_t now_ns)
{
    struct socketcan_port *port = (struct socketcan_port *)plugin;
    const int error_state = atomic_exchange(&port->new_error_state, NO_UPDATE);
    const uint32_t bitrate = atomic_exchange(&port->new_bitrate, 0);

    if (error_state == CAN_BUS_OFF) {
        note_trouble(port, TROUBLE_BUS_OFF, now_ns);
    }
    if (error_state != NO_UPDATE) {
        co_bus_set_error_state(bus_of(port), (enum can_error_state)error_state, now_ns);
    }
    if (bitrate != 0) {
        port->known_bitrate = bitrate;
        bus_of(port)->bitrate = bitrate;
        co_bus_poll(bus_of(port), now_ns);
    }
    return TIME_NEVER;
}

static void publish_state(struct plugin *plugin)
{
    struct socketcan_port *port = (struct socketcan_port *)plugin;
    const uint32_t wanted = bus_of(port)->bitrate;

    atomic_store(&port->bus_error_state, (int)bus_of(port)->error_state);
    if (wanted != port->known_bitrate && atomic_exchange(&port->wanted_bitrate, wanted) != wanted) {
        engine_wake_service(plugin->engine);
    }
}

/* When an interface is deleted, its sockets lose their binding and their filter. The next one of
 * that name may even have the same index. */
static bool keep_bound(struct socketcan_port *port)
{
    const struct can_filter everything = {0};
    struct sockaddr_can address = {0};
    socklen_t size = sizeof address;

    if (getsockname(port->watcher.fd, (struct sockaddr *)&address, &size) == 0 &&
        address.can_ifindex == (int)port->link.index) {
        return true;
    }
    address = (struct sockaddr_can){.can_family = AF_CAN, .can_ifindex = (int)port->link.index};
    setsockopt(port->watcher.fd, SOL_CAN_RAW, CAN_RAW_FILTER, &everything, sizeof everything);
    return bind(port->watcher.fd, (const struct sockaddr *)&address, sizeof address) == 0;
}

static void change_bitrate(struct socketcan_port *port, uint32_t wanted)
{
    const uint32_t present = port->link.bitrate;
    const int error = present && present != wanted ? link_set_can_bitrate(port->name, wanted) : 0;

    if (error != 0) {
        log_note("%s: cannot change to %u kbit/s: %s%s", port->name, wanted / 1000, strerror(error),
                 error == EPERM ? "; that needs CAP_NET_ADMIN" : "");
    }
    atomic_store(&port->new_bitrate, error ? present : wanted);
    atomic_store(&port->wanted_bitrate, 0);
    engine_wake_bus(port->plugin.engine);
}

/* An encoder's controller recovers by itself. An adapter without restart-ms needs a restart. */
static void restart_if_off(struct socketcan_port *port, int64_t now_ns)
{
    if (!port->link.has_error_state || port->link.error_state != CAN_BUS_OFF ||
        port->link.restart_ms != 0) {
        port->restart_ns = now_ns + RESTART_PAUSE_NS;
    } else if (now_ns >= port->restart_ns && !port->restart_refused) {
        port->restart_ns = now_ns + RESTART_PAUSE_NS;
        port->restart_refused = link_restart_can(port->name, &port->link) == EPERM;
        if (port->restart_refused) {
            log_note("%s: bus-off, and restarting needs CAP_NET_ADMIN; give the interface a "
                     "restart-ms",
                     port->name);
        }
    }
}

/* Error frames come first and in order. But some drivers send none on recovery, so the interface's
 * state is used once the two have differed for a while. */
static void correct_error_state(struct socketcan_port *port, const struct link *before,
                                int64_t now_ns)
{
    const struct link *link = &port->link;
    const bool came_up = link->up && (!before->up || link->index != before->index);

    if (!link->has_error_state || link->error_state != before->error_state ||
        (int)link->error_state == atomic_load(&port->bus_error_state)) {
        port->agreed_ns = now_ns;
    }
    if (came_up || now_ns - port->agreed_ns > 2 * ENGINE_SERVICE_POLL_NS) {
        atomic_store(&port->new_error_state, (int)link->error_state);
        engine_wake_bus(port->plugin.engine);
    }
}

static void log_if_stuck(struct socketcan_port *port, int64_t now_ns)
{
    const bool stuck = port->refused_since_ns < now_ns - STUCK_AFTER_NS;

    if (stuck != port->stuck) {
        log_note("%s: %s", port->name,
                 stuck ? "the transmit queue stays full; does another node acknowledge, at this "
                         "bit rate?"
                       : "the transmit queue moves again");
    }
    port->stuck = stuck;
}

static const char *link_state_name(const struct link *link)
{
    if (link->index == 0) {
        return "gone";
    }
    return link->up ? "up" : "down";
}

static void service_poll(struct plugin *plugin)
{
    struct socketcan_port *port = (struct socketcan_port *)plugin;
    const struct link before = port->link;
    const struct link *link = &port->link;
    const int64_t now_ns = engine_now(plugin->engine);

    if (link_query(port->name, &port->link) == 0) {
        keep_bound(port);
    }
    if (strcmp(link_state_name(link), link_state_name(&before)) != 0) {
        log_note("%s: the interface is %s", port->name, link_state_name(link));
    }
    if (!link->up || link->index != before.index) {
        trouble_note(&plugin->engine->troubles, BUS_CANOPEN, TROUBLE_CARRIER,
                     trouble_since_poll(port->polled_ns, now_ns, !link->up));
    } else {
        trouble_end(&plugin->engine->troubles, BUS_CANOPEN, TROUBLE_CARRIER);
    }
    port->polled_ns = now_ns;
    correct_error_state(port, &before, now_ns);
    if (link->bitrate != 0 && link->bitrate != before.bitrate) {
        log_note("%s: the bit rate is %u kbit/s", port->name, link->bitrate / 1000);
        atomic_store(&port->new_bitrate, link->bitrate);
        engine_wake_bus(plugin->engine);
    }
    if (atomic_load(&port->wanted_bitrate) != 0) {
        change_bitrate(port, atomic_load(&port->wanted_bitrate));
    }
    restart_if_off(port, now_ns);
    log_if_stuck(port, now_ns);
    receive_count_drops(plugin->engine, BUS_CANOPEN, port->watcher.fd, &port->counted_drops);
}

static void close_port(struct plugin *plugin)
{
    port_close_watcher(plugin->engine, &((struct socketcan_port *)plugin)->watcher);
}

static int open_socket(struct problem *problem)
{
    const can_err_mask_t errors = CAN_ERR_CRTL | CAN_ERR_BUSOFF | CAN_ERR_RESTARTED;
    const int fd = socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);

    if (fd >= 0) {
        setsockopt(fd, SOL_CAN_RAW, CAN_RAW_ERR_FILTER, &errors, sizeof errors);
        setsockopt(fd, SOL_SOCKET, SO_RXQ_OVFL, &(int){1}, sizeof(int));
        receive_ask_for_stamps(fd);
    } else if (errno == EAFNOSUPPORT || errno == EPROTONOSUPPORT) {
        fail_bench(problem, "this kernel has no CAN; run 'modprobe can_raw', or use --can "
                            "slcan:PATH or --can socketcand:ADDR:PORT, which need none");
    } else {
        fail_bench(problem, "cannot open a CAN socket: %s", strerror(errno));
    }
    return fd;
}

static bool attach(struct socketcan_port *port, const char *name, struct problem *problem)
{
    const struct link *link = &port->link;

    if (link_query(name, &port->link) != 0) {
        return fail_bench(problem, "there is no interface '%s'; 'ip link' lists them", name);
    }
    if (link->type != LINK_TYPE_CAN) {
        return fail_bench(problem, "'%s' is not a CAN interface; 'ip link' lists them", name);
    }
    if (!link->up) {
        return fail_bench(problem,
                          "'%s' is down; run 'ip link set %s up', for an adapter with 'type can "
                          "bitrate 250000' after it",
                          name, name);
    }
    snprintf(port->name, sizeof port->name, "%s", name);
    return keep_bound(port) || fail_bench(problem, "cannot open '%s': %s", name, strerror(errno));
}

bool port_open_socketcan(struct engine *engine, const char *name, struct problem *problem)
{
    static const struct plugin hooks = {.work = apply_updates,
                                        .flush = publish_state,
                                        .service_poll = service_poll,
                                        .close = close_port};
    struct socketcan_port *port = engine_add_plugin(engine, sizeof *port, &hooks, problem);
    struct co_bus *bus = &engine->bench->can;

    if (!port || !port_watch(&port->plugin, &port->watcher, open_socket(problem), on_readable) ||
        !attach(port, name, problem)) {
        return false;
    }
    if (port->link.bitrate != 0 && bus->bitrate != 0 && bus->bitrate != port->link.bitrate) {
        return fail_bench(problem, "it runs at %u kbit/s, not at the --can-bitrate; change one",
                          port->link.bitrate / 1000);
    }
    bus->bitrate = port->link.bitrate ? port->link.bitrate : bus->bitrate;
    bus->port = (struct co_port){send_frame, port};
    engine->resources.has_real_bus = true;
    port->known_bitrate = bus->bitrate;
    port->blocked_after_ns = port->link.has_bit_timing ? BLOCKED_ADAPTER_NS : BLOCKED_VIRTUAL_NS;
    port->refused_since_ns = TIME_NEVER;
    atomic_store(&port->new_error_state, (int)port->link.error_state);
    return true;
}
