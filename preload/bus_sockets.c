#include "preload/bus_sockets.h"

#include <linux/if_packet.h>
#include <net/if_arp.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "preload/interfaces.h"
#include "preload/scheduler.h"
#include "preload/tcp_ports.h"

enum {
    TYPE_FLAGS = SOCK_NONBLOCK | SOCK_CLOEXEC
};

struct bus_socket *bus_socket_with_inode(ino_t inode)
{
    for (size_t i = 0; i < shared->socket_count; i++) {
        if (shared->sockets[i].inode == inode) {
            return &shared->sockets[i];
        }
    }
    return NULL;
}

struct bus_socket *bus_socket_of(int fd)
{
    struct stat file;

    return fstat(fd, &file) == 0 && S_ISSOCK(file.st_mode) ? bus_socket_with_inode(file.st_ino)
                                                           : NULL;
}

static struct bus_socket *add_entry(void)
{
    struct bus_socket *unused = bus_socket_with_inode(0);

    if (!unused && shared->socket_count == MAX_BUS_SOCKETS) {
        refuse("opens more than 64 packet sockets and CAN sockets");
    }
    return unused ? unused : &shared->sockets[shared->socket_count++];
}

static int open_stand_in(enum interface_kind kind, int type, int protocol)
{
    const int fd = (int)KERNEL(SYS_socket, AF_UNIX, SOCK_SEQPACKET | (type & TYPE_FLAGS), 0);
    struct stat file;

    if (fd < 0) {
        return -1;
    }
    if (KERNEL(SYS_connect, fd, &shared->address, shared->address_size) != 0 ||
        fstat(fd, &file) != 0) {
        refuse("opens a socket in a network namespace of its own");
    }
    /* A CAN socket begins with one filter that passes everything. */
    *add_entry() = (struct bus_socket){
        .inode = file.st_ino,
        .kind = kind,
        .receives = kind == INTERFACE_ETHERNET,
        .protocol = (uint16_t)protocol,
        .lacks_header = kind == INTERFACE_ETHERNET && (type & ~TYPE_FLAGS) == SOCK_DGRAM,
        .is_broadcast_manager = kind == INTERFACE_CAN && protocol == CAN_BCM,
        .loops_back = true,
        .filter_count = 1};
    yield_to_encsim();
    return fd;
}

WRAP(int, socket, (int family, int type, int protocol), (family, type, protocol))
{
    const int plain_type = type & ~TYPE_FLAGS;

    if (family == AF_PACKET && (plain_type == SOCK_RAW || plain_type == SOCK_DGRAM)) {
        return open_stand_in(INTERFACE_ETHERNET, type, protocol);
    }
    if (family == AF_CAN && ((plain_type == SOCK_RAW && protocol == CAN_RAW) ||
                             (plain_type == SOCK_DGRAM && protocol == CAN_BCM))) {
        return open_stand_in(INTERFACE_CAN, type, protocol);
    }
    if (family == AF_CAN) {
        refuse("opens a CAN socket other than CAN_RAW and CAN_BCM");
    }
    if (family == AF_PACKET || family == AF_XDP) {
        refuse("opens an AF_XDP or SOCK_PACKET socket");
    }
    return REAL(socket)(family, type, protocol);
}

/* Both kinds of address have the index at the same place. Index 0 stands for all interfaces. */
int bus_socket_bind(struct bus_socket *bus, const struct sockaddr *address, socklen_t size)
{
    const struct sockaddr_ll *link = (const struct sockaddr_ll *)address;

    if (size < offsetof(struct sockaddr_ll, sll_hatype) ||
        link->sll_family != (bus->kind == INTERFACE_CAN ? AF_CAN : AF_PACKET)) {
        return fail_with(EINVAL);
    }
    if (link->sll_ifindex != 0 && interface_with_index(link->sll_ifindex) != bus->kind) {
        return fail_with(ENODEV);
    }
    if (bus->kind == INTERFACE_ETHERNET && link->sll_protocol != 0) {
        bus->protocol = link->sll_protocol;
    }
    bus->is_bound = link->sll_ifindex != 0;
    bus->receives = !bus->is_broadcast_manager;
    return 0;
}

static int copy_out(void *to, socklen_t *room, const void *from, size_t size)
{
    memcpy(to, from, min_size(*room, size));
    *room = (socklen_t)min_size(*room, size);
    return 0;
}

WRAP(int, getsockname, (int fd, struct sockaddr *address, socklen_t *size), (fd, address, size))
{
    const struct bus_socket *bus = bus_socket_of(fd);

    if (!bus) {
        return private_port_name(SYS_getsockname, fd, address, size);
    }

    const int index = bus->is_bound ? interface_index(bus->kind) : 0;
    const struct sockaddr_can can = {.can_family = AF_CAN, .can_ifindex = index};
    struct sockaddr_ll link = {AF_PACKET, bus->protocol, index, ARPHRD_ETHER, 0, ETH_ALEN, {0}};

    memcpy(link.sll_addr, master_address, ETH_ALEN);
    return bus->kind == INTERFACE_CAN ? copy_out(address, size, &can, sizeof can)
                                      : copy_out(address, size, &link, sizeof link);
}

static bool is_own_level(const struct bus_socket *bus, int level)
{
    return level == (bus->kind == INTERFACE_CAN ? SOL_CAN_RAW : SOL_PACKET);
}

/* The field of an option that is just a number; or NULL. */
static int *stored_option(struct bus_socket *bus, int level, int name)
{
    const struct {
        int level, name, *field;
    } options[] = {{SOL_SOCKET, SO_TIMESTAMPING, &bus->stamping_flags},
                   {SOL_SOCKET, SO_RXQ_OVFL, &bus->reports_drops},
                   {SOL_PACKET, PACKET_IGNORE_OUTGOING, &bus->ignores_outgoing},
                   {SOL_CAN_RAW, CAN_RAW_ERR_FILTER, &bus->error_mask},
                   {SOL_CAN_RAW, CAN_RAW_LOOPBACK, &bus->loops_back},
                   {SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, &bus->receives_own},
                   {SOL_CAN_RAW, CAN_RAW_FD_FRAMES, &bus->allows_fd},
                   {SOL_CAN_RAW, CAN_RAW_JOIN_FILTERS, &bus->joins_filters}};

    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (options[i].level == level && options[i].name == name &&
            (level == SOL_SOCKET || is_own_level(bus, level))) {
            return options[i].field;
        }
    }
    return NULL;
}

static int set_filters(struct bus_socket *bus, const void *filters, socklen_t size)
{
    if (size % sizeof *bus->filters != 0 || size > sizeof bus->filters) {
        return EINVAL;
    }
    if (size > 0 && !filters) {
        return EFAULT;
    }
    bus->filter_count = size / sizeof *bus->filters;
    if (size > 0) {
        memcpy(bus->filters, filters, size);
    }
    return 0;
}

/* The others only tune the path through the kernel. */
static int set_packet_option(int name)
{
    if (name == PACKET_RX_RING || name == PACKET_TX_RING || name == PACKET_VNET_HDR ||
        name == PACKET_FANOUT) {
        refuse("uses a packet socket's ring, fanout or virtio header, as libpcap does");
    }
    return 0;
}

/* Returns false if the option is left to the Unix socket. */
static bool set_socket_option(struct bus_socket *bus, int name, int number)
{
    switch (name) {
    case SO_TIMESTAMP:
    case SO_TIMESTAMPNS:
        bus->stamp_option = number ? name : 0;
        return true;
    case SO_RCVBUF:
    case SO_RCVBUFFORCE:
        bus->buffer_size = number;
        return name == SO_RCVBUFFORCE;
    case SO_SNDBUFFORCE:
    case SO_BINDTODEVICE:
    case SO_PRIORITY:
    case SO_MARK:
    case SO_BUSY_POLL:
        return true;
    default:
        return false;
    }
}

WRAP(int, setsockopt, (int fd, int level, int name, const void *value, socklen_t size),
     (fd, level, name, value, size))
{
    struct bus_socket *bus = bus_socket_of(fd);
    int *field = bus ? stored_option(bus, level, name) : NULL;
    int number = 0;

    if (bus && value && size >= sizeof number) {
        memcpy(&number, value, sizeof number);
    }
    if (field) {
        *field = size >= sizeof number ? number : *field;
        return status_of(size >= sizeof number ? 0 : EINVAL);
    }
    if (!bus || (level == SOL_SOCKET && !set_socket_option(bus, name, number))) {
        return REAL(setsockopt)(fd, level, name, value, size);
    }
    if (!is_own_level(bus, level)) {
        return status_of(level == SOL_SOCKET ? 0 : ENOPROTOOPT);
    }
    return status_of(level == SOL_PACKET      ? set_packet_option(name)
                     : name == CAN_RAW_FILTER ? set_filters(bus, value, size)
                                              : ENOPROTOOPT);
}

/* Returns false if the option is left to the Unix socket. */
static bool get_socket_option(const struct bus_socket *bus, int name, int *number)
{
    switch (name) {
    case SO_DOMAIN:
        *number = bus->kind == INTERFACE_CAN ? AF_CAN : AF_PACKET;
        return true;
    case SO_TYPE:
        *number = bus->lacks_header ? SOCK_DGRAM : SOCK_RAW;
        return true;
    case SO_PROTOCOL:
        *number = bus->kind == INTERFACE_CAN ? CAN_RAW : 0;
        return true;
    case SO_TIMESTAMP:
    case SO_TIMESTAMPNS:
        *number = bus->stamp_option == name;
        return true;
    default:
        return false;
    }
}

WRAP(int, getsockopt, (int fd, int level, int name, void *value, socklen_t *size),
     (fd, level, name, value, size))
{
    struct bus_socket *bus = bus_socket_of(fd);
    const int *field = bus ? stored_option(bus, level, name) : NULL;
    int number = 0;

    if (field || (bus && level == SOL_SOCKET && get_socket_option(bus, name, &number))) {
        return copy_out(value, size, field ? field : &number, sizeof number);
    }
    if (!bus || level == SOL_SOCKET) {
        return REAL(getsockopt)(fd, level, name, value, size);
    }
    if (bus->kind == INTERFACE_CAN && level == SOL_CAN_RAW && name == CAN_RAW_FILTER) {
        return copy_out(value, size, bus->filters, bus->filter_count * sizeof *bus->filters);
    }
    if (level == SOL_PACKET && name == PACKET_HDRLEN) { /* the first step towards a ring */
        set_packet_option(PACKET_RX_RING);
    }
    return fail_with(ENOPROTOOPT);
}
