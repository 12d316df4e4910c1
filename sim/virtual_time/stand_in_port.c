#include "sim/virtual_time/stand_in_port.h"

#include <arpa/inet.h>
#include <errno.h>
#include <sys/un.h>
#include <unistd.h>

#include "preload/shared/turns.h"
#include "sim/ports/ports.h"

enum {
    NO_SOCKET = MAX_BUS_SOCKETS,
    PROTOCOL_AT = 2 * ETH_ALEN
};

struct connection {
    ev_io watcher;
    int buffer_size; /* as last set */
};

struct stand_in_port {
    struct plugin plugin;
    struct shared_state *state;
    ev_io listener;
    struct connection connections[MAX_BUS_SOCKETS]; /* as the shared state's sockets */
};

/* The kernel drops a frame for a full socket, as it does on a real interface. */
static void deliver(struct stand_in_port *port, size_t number, const void *frame, size_t size,
                    size_t sender)
{
    struct bus_socket *socket = &port->state->sockets[number];
    struct connection *connection = &port->connections[number];
    struct frame_trailer trailer = {port->state->now_ns, socket->drops,
                                    sender == NO_SOCKET ? FROM_BUS
                                    : sender == number  ? FROM_SAME_SOCKET
                                                        : FROM_OTHER_SOCKET};
    struct iovec parts[] = {{(void *)frame, size}, {&trailer, sizeof trailer}};

    if (connection->buffer_size != socket->buffer_size) { /* a Unix socket uses the sender's */
        connection->buffer_size = socket->buffer_size;
        setsockopt(connection->watcher.fd, SOL_SOCKET, SO_SNDBUF, &connection->buffer_size,
                   sizeof connection->buffer_size);
    }
    if (sendmsg(connection->watcher.fd, &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2},
                MSG_NOSIGNAL) < 0) {
        socket->drops++;
    }
    turns_note_input(port->state);
}

static bool receives_on(const struct bus_socket *socket, enum interface_kind kind)
{
    return socket->inode != 0 && socket->is_accepted && socket->receives && socket->kind == kind;
}

/* Only a socket for all protocols sees what other sockets send. */
static void deliver_ethernet(struct stand_in_port *port, const uint8_t *frame, size_t size,
                             size_t sender)
{
    for (size_t i = 0; i < port->state->socket_count; i++) {
        const struct bus_socket *socket = &port->state->sockets[i];
        const bool takes_all = socket->protocol == htons(ETH_P_ALL);

        if (receives_on(socket, INTERFACE_ETHERNET) &&
            (sender == NO_SOCKET ? takes_all || memcmp(frame + PROTOCOL_AT, &socket->protocol,
                                                       sizeof socket->protocol) == 0
                                 : takes_all && i != sender && !socket->ignores_outgoing)) {
            deliver(port, i, frame, size, sender);
        }
    }
}

static void send_ethernet(void *context, enum ec_end end, const uint8_t *frame, size_t size)
{
    if (end == EC_END_IN) {
        deliver_ethernet(context, frame, size, NO_SOCKET);
    }
}

/* A filter for error frames passes no others. Only one with that flag has more than 11 bits. */
static bool filter_passes(const struct can_filter *filter, canid_t id)
{
    const bool is_standard = filter->can_mask & CAN_EFF_FLAG && !(filter->can_id & CAN_EFF_FLAG);
    const canid_t mask = filter->can_mask & (CAN_EFF_FLAG | CAN_RTR_FLAG |
                                             (is_standard ? CAN_SFF_MASK : CAN_EFF_MASK));

    return !(filter->can_mask & CAN_ERR_FLAG) &&
           ((id & mask) == (filter->can_id & mask)) != !!(filter->can_id & CAN_INV_FILTER);
}

static bool filters_pass(const struct bus_socket *socket, canid_t id)
{
    size_t passing = 0;

    for (size_t i = 0; i < min_size(socket->filter_count, MAX_CAN_FILTERS); i++) {
        passing += filter_passes(&socket->filters[i], id);
    }
    return passing > 0 && (!socket->joins_filters || passing == socket->filter_count);
}

/* Also for a frame of the master, once it has crossed the wire. */
static bool send_can(void *context, const struct co_frame *frame, int64_t now_ns)
{
    struct stand_in_port *port = context;
    const struct bus_socket *sockets = port->state->sockets;
    const size_t sender = frame->client > 0 ? frame->client - 1U : NO_SOCKET;
    struct can_frame raw = {.can_id = frame->id | (frame->extended ? CAN_EFF_FLAG : 0) |
                                      (frame->remote ? CAN_RTR_FLAG : 0),
                            .len = frame->size};

    (void)now_ns;
    memcpy(raw.data, frame->data, frame->size);
    for (size_t i = 0; i < port->state->socket_count; i++) {
        if (receives_on(&sockets[i], INTERFACE_CAN) && filters_pass(&sockets[i], raw.can_id) &&
            (sender == NO_SOCKET ||
             (sockets[sender].loops_back && (i != sender || sockets[i].receives_own)))) {
            deliver(port, i, &raw, sizeof raw, sender);
        }
    }
    return true;
}

static void take_can_frame(struct co_bus *bus, const struct sent_frame *sent, int64_t now_ns)
{
    struct can_frame raw;

    memcpy(&raw, sent->bytes, sizeof raw);

    const bool is_extended = raw.can_id & CAN_EFF_FLAG;
    struct co_frame frame = {.id = raw.can_id & (is_extended ? CAN_EFF_MASK : CAN_SFF_MASK),
                             .extended = is_extended,
                             .remote = raw.can_id & CAN_RTR_FLAG,
                             .size = raw.len,
                             .client = (uint8_t)(sent->socket % MAX_BUS_SOCKETS + 1)};

    memcpy(frame.data, raw.data, sizeof frame.data);
    co_bus_receive(bus, &frame, now_ns);
}

static void take_frame(struct stand_in_port *port, struct sent_frame *sent, int64_t now_ns)
{
    struct bench *bench = port->plugin.engine->bench;
    const size_t size = min_size(sent->size, sizeof sent->bytes);

    if (sent->kind == INTERFACE_CAN && bench->can.count > 0) {
        take_can_frame(&bench->can, sent, now_ns);
    } else if (sent->kind == INTERFACE_ETHERNET) {
        deliver_ethernet(port, sent->bytes, size, sent->socket);
    }
    if (sent->kind == INTERFACE_ETHERNET && bench->chain.count > 0) {
        ethercat_line_take_frame(&bench->cable, EC_END_IN, sent->bytes, size, now_ns);
    }
}

static int64_t take_due_frames(struct plugin *plugin, int64_t now_ns)
{
    struct stand_in_port *port = (struct stand_in_port *)plugin;
    struct shared_state *state = port->state;

    for (; state->frame_count > 0; state->frame_count--) {
        struct sent_frame *sent = &state->frames[state->first_frame % MAX_SENT_FRAMES];

        if (sent->due_ns > now_ns) {
            return sent->due_ns;
        }
        take_frame(port, sent, now_ns);
        state->first_frame = (state->first_frame + 1) % MAX_SENT_FRAMES;
    }
    return TIME_NEVER;
}

static void publish_room(struct plugin *plugin)
{
    ((struct stand_in_port *)plugin)->state->can_queue_is_full =
        plugin->engine->bench->can.inbox_count + MAX_SENT_FRAMES >= CO_INBOX_DEPTH;
}

/* The library sends through the shared memory, so this is the end of the socket, or a write that
 * has gone past the library. */
static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct stand_in_port *port = watcher->data;
    struct connection *connection = (struct connection *)watcher;
    char byte = 0;

    (void)loop, (void)events;
    if (recv(watcher->fd, &byte, 1, 0) > 0) {
        shared_state_refuse(port->state, "writes to a bus socket past the preloaded library");
    }
    port_close_watcher(port->plugin.engine, watcher);
    *connection = (struct connection){0};
    port->state->sockets[connection - port->connections].inode = 0;
}

static bool is_from_master(struct shared_state *state, int fd)
{
    struct ucred peer = {0};
    socklen_t size = sizeof peer;

    getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size);
    EACH_MASTER_THREAD (thread, state) {
        if (thread->pid == peer.pid && thread->pid != 0) {
            return true;
        }
    }
    return false;
}

/* The library gives encsim the turn after each new socket. */
static void on_connection(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct stand_in_port *port = watcher->data;
    struct bus_socket *sockets = port->state->sockets;
    const int fd = accept4(watcher->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    size_t number = 0;

    (void)events;
    while (number < MAX_BUS_SOCKETS && (!sockets[number].inode || sockets[number].is_accepted)) {
        number++;
    }
    if (fd < 0) {
        shared_state_refuse(port->state, "opens a socket for which encsim has no descriptor left");
        ev_io_stop(loop, watcher);
    } else if (number < MAX_BUS_SOCKETS && is_from_master(port->state, fd)) {
        sockets[number].is_accepted = true;
        port_watch(&port->plugin, &port->connections[number].watcher, fd, on_readable);
    } else {
        close(fd);
    }
}

static void close_port(struct plugin *plugin)
{
    struct stand_in_port *port = (struct stand_in_port *)plugin;

    for (size_t i = 0; i < MAX_BUS_SOCKETS; i++) {
        port_close_watcher(plugin->engine, &port->connections[i].watcher);
    }
    port_close_watcher(plugin->engine, &port->listener);
}

/* With an address that is only a family, the kernel chooses a free abstract name. */
static bool listen_for_sockets(struct stand_in_port *port)
{
    struct shared_state *state = port->state;
    const int fd =
        port_bind_to(&(struct sockaddr){.sa_family = AF_UNIX}, sizeof(sa_family_t), SOCK_SEQPACKET);

    state->address_size = sizeof state->address;
    return port_watch(&port->plugin, &port->listener, fd, on_connection) &&
           listen(fd, SOMAXCONN) == 0 &&
           getsockname(fd, (struct sockaddr *)&state->address, &state->address_size) == 0;
}

bool port_open_stand_in(struct engine *engine, struct shared_state *state, const char *ethernet,
                        const char *can, struct problem *problem)
{
    static const struct plugin hooks = {
        .work = take_due_frames, .flush = publish_room, .close = close_port};
    struct stand_in_port *port = engine_add_plugin(engine, sizeof *port, &hooks, problem);
    struct bench *bench = engine->bench;

    if (!port) {
        return false;
    }
    port->state = state;
    if (ethernet) {
        snprintf(state->interfaces[INTERFACE_ETHERNET], INTERFACE_NAME_SIZE, "%s", ethernet);
        bench->cable.port = (struct ethercat_line_port){send_ethernet, port};
        bench->chain.end_link[EC_END_IN] = true;
    }
    if (can) {
        snprintf(state->interfaces[INTERFACE_CAN], INTERFACE_NAME_SIZE, "%s", can);
        bench->can.port = (struct co_port){send_can, port};
        bench->can.relay = bench->can.port;
        bench->can.paced = true;
    }
    return listen_for_sockets(port) ||
           fail_bench(problem, "cannot make a socket for the master: %s", strerror(errno));
}
