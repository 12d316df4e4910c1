/* EtherCAT over a UDP socket: each datagram holds what follows the EtherType of a frame. */
#include <errno.h>

#include "sim/ports/ports.h"
#include "sim/ports/timestamps.h"

struct udp_port {
    struct plugin plugin;
    ev_io watcher;
    uint32_t counted_drops; /* the service thread's */

    /* Of the latest datagram. */
    struct sockaddr_storage sender;
    socklen_t sender_size;
    size_t size;
    int64_t arrival_ns;
    bool awaits_answer; /* a later send is a deliberate delay */
};

/* The answer to a short datagram is sent without the Ethernet padding. */
static void send_frame(void *context, enum ec_end end, const uint8_t *frame, size_t size)
{
    struct udp_port *port = context;
    const size_t own_size =
        EC_FRAME_HEADER + (get_le16(frame + EC_ETHERNET_HEADER) & EC_LENGTH_MASK);

    size -= EC_ETHERNET_HEADER;
    if (size == EC_MIN_FRAME - EC_ETHERNET_HEADER) {
        size = min_size(size, own_size > port->size ? own_size : port->size);
    }
    if (end == EC_END_IN && sendto(port->watcher.fd, frame + EC_ETHERNET_HEADER, size, 0,
                                   (const struct sockaddr *)&port->sender, port->sender_size) < 0) {
        port_note_failed_send(port->plugin.engine, BUS_ETHERCAT, errno);
    }
    if (port->awaits_answer) {
        port->awaits_answer = false;
        lateness_note(port->plugin.engine, LATE_ETHERCAT, port->arrival_ns);
    }
}

static void take_frame(struct plugin *plugin)
{
    struct udp_port *port = (struct udp_port *)plugin;
    uint8_t frame[EC_MAX_FRAME + 1];
    struct message_info info = {.sender = &port->sender, .sender_size = sizeof port->sender};
    const ssize_t received = receive_stamped(port->watcher.fd, frame + EC_ETHERNET_HEADER,
                                             sizeof frame - EC_ETHERNET_HEADER, &info);

    if (received < 0) {
        return;
    }
    port->sender_size = info.sender_size;
    port->arrival_ns = lateness_arrival_ns(plugin->engine, info.stamp_ns);
    port->awaits_answer = true;
    port->size = (size_t)received;
    ec_frame_put_ethernet_header(frame);
    ethercat_line_take_frame(&plugin->engine->bench->cable, EC_END_IN, frame,
                             EC_ETHERNET_HEADER + port->size, port->arrival_ns);
    port->awaits_answer = false;
}

static void service_poll(struct plugin *plugin)
{
    struct udp_port *port = (struct udp_port *)plugin;

    receive_count_drops(plugin->engine, BUS_ETHERCAT, port->watcher.fd, &port->counted_drops);
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    take_frame(watcher->data);
}

static void close_port(struct plugin *plugin)
{
    port_close_watcher(plugin->engine, &((struct udp_port *)plugin)->watcher);
}

bool port_open_udp(struct engine *engine, const char *address, struct problem *problem)
{
    static const struct plugin hooks = {
        .bus_poll = take_frame, .service_poll = service_poll, .close = close_port};
    struct udp_port *port = engine_add_plugin(engine, sizeof *port, &hooks, problem);

    if (!port || !port_watch(&port->plugin, &port->watcher, port_bind(address, SOCK_DGRAM, problem),
                             on_readable)) {
        return false;
    }
    receive_ask_for_stamps(port->watcher.fd);
    if (engine->realtime) {
        ev_io_stop(engine->bus_loop, &port->watcher);
    }
    engine->bench->cable.port = (struct ethercat_line_port){send_frame, port};
    engine->bench->chain.end_link[EC_END_IN] = true;
    engine->bench->chain.upstream.is_external = true;
    return true;
}
