/* CANopen on a SocketCAN interface. */
#include <errno.h>
#include <linux/can/netlink.h>
#include <poll.h>
#include <stdio.h>

#include "sim/ports/can_drivers.h"
#include "sim/ports/can_socket.h"
#include "sim/ports/can_transmitter.h"
#include "sim/ports/ports.h"
#include "sim/ports/timestamps.h"
#include "sim/util/log.h"

#define RESTART_PAUSE_NS (500 * NS_PER_MS)
#define STUCK_AFTER_NS NS_PER_S

enum {
    FRAMES_AT_ONCE = 32
};

/* What the service thread has to tell the bus thread. */
enum link_news {
    NEWS_REPORT = 1,
    NEWS_DOWN = 2,
    NEWS_UP = 4,
    NEWS_FLUSHED = 8,
    NEWS_NOT_FLUSHED = 16
};

struct socketcan_port {
    struct plugin plugin;
    char name[32];
    ev_io watcher;

    struct can_transmitter transmitter; /* the bus thread's */
    uint32_t kernel_drops, known_bitrate;
    bool awaits_flush;

    /* Between the threads. The bus thread sends nothing while it waits for a new rate. */
    atomic_uint news;
    _Atomic struct can_error_report report;
    atomic_bool driver_echoes, flush_is_wanted;
    atomic_uint new_bitrate, wanted_bitrate;
    _Atomic int64_t waiting_since_ns;

    struct link link; /* the service thread's */
    uint32_t counted_drops;
    int64_t restart_ns, polled_ns;
    bool restart_refused, stuck;
};

static struct co_bus *bus_of(const struct socketcan_port *port)
{
    return &port->plugin.engine->bench->can;
}

static int write_frame(void *context, const struct co_frame *frame)
{
    const struct socketcan_port *port = context;

    return bus_of(port)->bitrate == port->known_bitrate ? can_socket_send(port->watcher.fd, frame)
                                                        : EBUSY;
}

static bool has_queued_output(void *context)
{
    return can_socket_has_queued_output(((const struct socketcan_port *)context)->watcher.fd);
}

static bool has_input(void *context)
{
    const struct socketcan_port *port = context;

    return poll(&(struct pollfd){port->watcher.fd, POLLIN, 0}, 1, 0) > 0;
}

static int64_t read_clock(void *context)
{
    return engine_now(((const struct socketcan_port *)context)->plugin.engine);
}

static void take_error_frame(struct socketcan_port *port, const struct can_frame *raw,
                             int64_t now_ns)
{
    enum can_error_state state = CAN_ERROR_ACTIVE;

    if (can_error_frame_has_overrun(raw)) {
        trouble_note(&port->plugin.engine->troubles, BUS_CANOPEN, TROUBLE_OVERRUN,
                     trouble_at(now_ns, 1, 0));
        co_bus_report_overrun(bus_of(port), now_ns);
    }
    if (can_error_frame_has_state(raw, &state)) {
        can_transmitter_take_error_state(&port->transmitter, state, can_error_frame_count(raw),
                                         now_ns);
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

    const struct co_frame frame = can_socket_decode(&raw);
    const int64_t arrival_ns = lateness_arrival_ns(engine, info.stamp_ns);
    const int64_t now_ns = max_i64(arrival_ns, bus_of(port)->now_ns); /* which never goes back */

    if (drops != port->kernel_drops) {
        bus_of(port)->dropped += drops - port->kernel_drops;
        port->kernel_drops = drops;
        co_bus_report_overrun(bus_of(port), now_ns);
    }
    if (raw.can_id & CAN_ERR_FLAG) {
        take_error_frame(port, &raw, now_ns);
    } else if (!(info.flags & MSG_CONFIRM)) {
        can_transmitter_take_frame(&port->transmitter, &frame, info.flags & MSG_DONTROUTE, now_ns);
        lateness_note(engine, LATE_CAN, arrival_ns);
    } else if (port->transmitter.driver_echoes) {
        can_transmitter_take_echo(&port->transmitter, &frame, now_ns);
    }
    return true;
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    for (int i = 0; i < FRAMES_AT_ONCE && receive(watcher->data); i++) {
    }
}

static int64_t apply_news(struct plugin *plugin, int64_t now_ns)
{
    struct socketcan_port *port = (struct socketcan_port *)plugin;
    struct can_transmitter *transmitter = &port->transmitter;
    const uint32_t bitrate = atomic_exchange(&port->new_bitrate, 0);
    const unsigned news = atomic_exchange(&port->news, 0);

    if (news & NEWS_DOWN) {
        can_transmitter_note_down(transmitter, now_ns);
    }
    if (news & NEWS_UP) {
        transmitter->driver_echoes = atomic_load(&port->driver_echoes);
        can_transmitter_note_up(transmitter, now_ns);
    }
    if (news & (NEWS_FLUSHED | NEWS_NOT_FLUSHED)) {
        can_transmitter_end_flush(transmitter, news & NEWS_FLUSHED, now_ns);
        port->awaits_flush = false;
    }
    if (news & NEWS_REPORT) {
        can_transmitter_take_report(transmitter, atomic_load(&port->report), now_ns);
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
    const struct can_transmitter *transmitter = &port->transmitter;
    const uint32_t wanted = bus_of(port)->bitrate;

    atomic_store(&port->waiting_since_ns, transmitter->count == 0 && transmitter->given_up > 0
                                              ? TIME_NEVER
                                              : transmitter->waiting_since_ns);
    if (transmitter->wants_flush && !port->awaits_flush) {
        port->awaits_flush = true;
        atomic_store(&port->flush_is_wanted, true);
        engine_wake_service(plugin->engine);
    }
    if (wanted != port->known_bitrate && atomic_exchange(&port->wanted_bitrate, wanted) != wanted) {
        engine_wake_service(plugin->engine);
    }
}

static void tell_bus(struct socketcan_port *port, unsigned news)
{
    atomic_fetch_or(&port->news, news);
    engine_wake_bus(port->plugin.engine);
}

static void publish_report(struct socketcan_port *port)
{
    const struct link *link = &port->link;

    atomic_store(&port->report,
                 ((struct can_error_report){link->has_error_state, link->has_error_count,
                                            (uint8_t)link->error_state,
                                            (uint8_t)min_i64(link->error_count, UINT8_MAX)}));
    atomic_fetch_or(&port->news, NEWS_REPORT); /* the bus thread wakes as often as this one */
}

static bool flush(const struct socketcan_port *port)
{
    const int error = link_reset(port->name);

    if (error == 0) {
        log_note("%s: taken down and up, to discard frames that nobody has acknowledged",
                 port->name);
    } else {
        log_note("%s: cannot discard frames that nobody has acknowledged, so they may arrive "
                 "later: %s%s",
                 port->name, strerror(error), error == EPERM ? "; that needs CAP_NET_ADMIN" : "");
    }
    return error == 0;
}

static void change_bitrate(struct socketcan_port *port, uint32_t wanted)
{
    const uint32_t present = port->link.bitrate;
    const bool differs = present && present != wanted;
    const int error = differs ? link_set_can_bitrate(port->name, wanted) : 0;

    if (differs && error == 0) {
        tell_bus(port, NEWS_DOWN | NEWS_UP);
    }
    if (error != 0) {
        log_note("%s: cannot change to %u kbit/s: %s%s", port->name, wanted / 1000, strerror(error),
                 error == EPERM ? "; that needs CAP_NET_ADMIN" : "");
    }
    atomic_store(&port->new_bitrate, error ? present : wanted);
    atomic_store(&port->wanted_bitrate, 0);
    engine_wake_bus(port->plugin.engine);
}

/* An encoder's controller recovers by itself. An adapter does so only with a restart-ms, and only
 * if its driver can restart. */
static void restart_if_off(struct socketcan_port *port, int64_t now_ns)
{
    const struct link *link = &port->link;
    const bool can_restart = can_driver_can_restart(link);
    const int64_t pause_ns = RESTART_PAUSE_NS + link->restart_ms * NS_PER_MS;

    if (!link->has_error_state || link->error_state != CAN_BUS_OFF ||
        (can_restart && link->restart_ms != 0)) {
        port->restart_ns = now_ns + pause_ns;
    } else if (now_ns >= port->restart_ns && !port->restart_refused) {
        port->restart_ns = now_ns + pause_ns;
        port->restart_refused = link_restart_can(port->name, link) == EPERM;
        if (port->restart_refused) {
            log_note("%s: bus-off, and restarting needs CAP_NET_ADMIN; %s", port->name,
                     can_restart ? "give the interface a restart-ms"
                                 : "take the interface down and up");
        }
    }
}

static const char *link_state_name(const struct link *link)
{
    if (link->index == 0) {
        return "gone";
    }
    return link->up ? "up" : "down";
}

static void watch_link(struct socketcan_port *port, const struct link *before, int64_t now_ns)
{
    struct trouble_log *troubles = &port->plugin.engine->troubles;
    const struct link *link = &port->link;
    const bool is_new = link->index != before->index;

    if (strcmp(link_state_name(link), link_state_name(before)) != 0) {
        log_note("%s: the interface is %s", port->name, link_state_name(link));
    }
    if (!link->up || is_new) {
        trouble_note(troubles, BUS_CANOPEN, TROUBLE_CARRIER,
                     trouble_since_poll(port->polled_ns, now_ns, !link->up));
    } else {
        trouble_end(troubles, BUS_CANOPEN, TROUBLE_CARRIER);
    }
    port->polled_ns = now_ns;
    if (before->up && (!link->up || is_new)) {
        tell_bus(port, NEWS_DOWN);
    }
    if (link->up && (!before->up || is_new)) {
        atomic_store(&port->driver_echoes, can_driver_confirms_frames(link));
        can_socket_ask_for_echoes(port->watcher.fd, can_driver_confirms_frames(link));
        tell_bus(port, NEWS_UP);
    }
}

static void log_if_stuck(struct socketcan_port *port, int64_t now_ns)
{
    const bool stuck = atomic_load(&port->waiting_since_ns) < now_ns - STUCK_AFTER_NS;

    if (stuck != port->stuck) {
        log_note("%s: %s", port->name,
                 stuck ? "the transmit queue stays full; does another node acknowledge, at this "
                         "bit rate? A master on the same adapter cannot"
                       : "the transmit queue moves again");
    }
    port->stuck = stuck;
}

static void service_poll(struct plugin *plugin)
{
    struct socketcan_port *port = (struct socketcan_port *)plugin;
    const struct link before = port->link;
    const struct link *link = &port->link;
    const int64_t now_ns = engine_now(plugin->engine);

    if (link_query(port->name, &port->link) == 0) {
        can_socket_keep_bound(port->watcher.fd, link->index);
    }
    watch_link(port, &before, now_ns);
    publish_report(port);
    if (link->bitrate != 0 && link->bitrate != before.bitrate) {
        log_note("%s: the bit rate is %u kbit/s", port->name, link->bitrate / 1000);
        atomic_store(&port->new_bitrate, link->bitrate);
        engine_wake_bus(plugin->engine);
    }
    if (atomic_load(&port->wanted_bitrate) != 0) {
        change_bitrate(port, atomic_load(&port->wanted_bitrate));
    }
    if (atomic_exchange(&port->flush_is_wanted, false)) {
        tell_bus(port, flush(port) ? NEWS_FLUSHED : NEWS_NOT_FLUSHED);
    }
    restart_if_off(port, now_ns);
    log_if_stuck(port, now_ns);
    receive_count_drops(plugin->engine, BUS_CANOPEN, port->watcher.fd, &port->counted_drops);
}

/* The bench has stopped, so the echoes are only counted. */
static bool has_unsent_frames(const struct socketcan_port *port)
{
    const struct can_transmitter *transmitter = &port->transmitter;
    const bool awaits_echoes = can_transmitter_awaits_echoes(transmitter);
    const int fd = port->watcher.fd;
    size_t unsent = transmitter->count + (awaits_echoes && transmitter->given_up > 0);

    while (unsent > 0) {
        struct message_info info = {0};
        struct can_frame raw;

        if (!awaits_echoes && !can_socket_has_queued_output(fd)) {
            unsent = 0;
        } else if (receive_stamped(fd, &raw, sizeof raw, &info) > 0) {
            unsent -= awaits_echoes && info.flags & MSG_CONFIRM;
        } else if (engine_now(port->plugin.engine) >= can_transmitter_overdue_ns(transmitter)) {
            return true;
        } else {
            poll(&(struct pollfd){fd, POLLIN, 0}, 1, 1);
        }
    }
    return false;
}

static void close_port(struct plugin *plugin)
{
    struct socketcan_port *port = (struct socketcan_port *)plugin;

    if (port->transmitter.may_flush && has_unsent_frames(port) &&
        link_query(port->name, &port->link) == 0 && port->link.up) {
        flush(port);
    }
    port_close_watcher(plugin->engine, &port->watcher);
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
    if (link->can_mode & CAN_CTRLMODE_LISTENONLY) {
        return fail_bench(problem,
                          "'%s' only listens; take it down, and run 'ip link set %s up type can "
                          "listen-only off'",
                          name, name);
    }
    snprintf(port->name, sizeof port->name, "%s", name);
    return can_socket_keep_bound(port->watcher.fd, link->index) ||
           fail_bench(problem, "cannot open '%s': %s", name, strerror(errno));
}

bool port_open_socketcan(struct engine *engine, const char *name, struct problem *problem)
{
    static const struct plugin hooks = {.work = apply_news,
                                        .flush = publish_state,
                                        .service_poll = service_poll,
                                        .close = close_port};
    struct socketcan_port *port = engine_add_plugin(engine, sizeof *port, &hooks, problem);
    struct co_bus *bus = &engine->bench->can;

    if (!port ||
        !port_watch(&port->plugin, &port->watcher, can_socket_open(problem), on_readable) ||
        !attach(port, name, problem)) {
        return false;
    }
    if (port->link.bitrate != 0 && bus->bitrate != 0 && bus->bitrate != port->link.bitrate) {
        return fail_bench(problem, "it runs at %u kbit/s, not at the --can-bitrate; change one",
                          port->link.bitrate / 1000);
    }
    bus->bitrate = port->link.bitrate ? port->link.bitrate : bus->bitrate;
    engine->resources.has_real_bus = true;
    port->known_bitrate = bus->bitrate;
    port->waiting_since_ns = TIME_NEVER;
    port->transmitter = (struct can_transmitter){
        .socket = {write_frame, has_queued_output, has_input, read_clock, port},
        .troubles = &engine->troubles,
        .is_virtual = port->link.is_virtual_can,
        .driver_echoes = can_driver_confirms_frames(&port->link),
        .may_flush = true};
    can_transmitter_attach(&port->transmitter, engine->bench);
    can_socket_ask_for_echoes(port->watcher.fd, port->transmitter.driver_echoes);
    publish_report(port);
    return true;
}
