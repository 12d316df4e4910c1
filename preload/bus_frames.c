#include "preload/bus_frames.h"

#include <linux/if_packet.h>
#include <linux/net_tstamp.h>
#include <linux/sockios.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>

#include "preload/clocks.h"
#include "preload/interfaces.h"
#include "preload/vectors.h"

enum {
    PROTOCOL_AT = 2 * ETH_ALEN
};

static size_t hidden_size(const struct bus_socket *bus)
{
    return bus->lacks_header ? ETH_HLEN : 0;
}

/* Both kinds of address have the index at the same place. */
static int check_send(const struct bus_socket *bus, const struct sockaddr_ll *to, size_t size)
{
    if (to ? interface_with_index(to->sll_ifindex) != bus->kind : !bus->is_bound) {
        return ENXIO;
    }
    if (bus->kind == INTERFACE_CAN) {
        return size != CAN_MTU ? EINVAL : shared->can_queue_is_full ? ENOBUFS : 0;
    }
    if (size < ETH_HLEN || (bus->lacks_header && !to)) {
        return EINVAL;
    }
    return size > ETH_FRAME_LEN ? EMSGSIZE : 0;
}

static struct sent_frame *queue_frame(const struct bus_socket *bus, size_t size)
{
    struct shared_thread *encsim = &shared->threads[ENCSIM_THREAD];

    while (shared->frame_count == MAX_SENT_FRAMES) {
        wait_until_end(&(struct wait){.deadline_ns = shared->frames[shared->first_frame].due_ns});
    }

    struct sent_frame *frame =
        &shared->frames[(shared->first_frame + shared->frame_count++) % MAX_SENT_FRAMES];

    frame->due_ns = shared->now_ns + FRAME_LATENCY_NS;
    frame->kind = bus->kind;
    frame->socket = (size_t)(bus - shared->sockets);
    frame->size = size;
    encsim->wake_ns = min_i64(encsim->wake_ns, frame->due_ns);
    return frame;
}

void bus_frame_queue_can(const struct bus_socket *bus, const struct can_frame *frame)
{
    if (!shared->can_queue_is_full && shared->frame_count < MAX_SENT_FRAMES) {
        memcpy(queue_frame(bus, sizeof *frame)->bytes, frame, sizeof *frame);
    }
}

ssize_t bus_frame_send(const struct bus_socket *bus, const struct msghdr *message)
{
    const struct sockaddr_ll *to = message->msg_namelen > 0 ? message->msg_name : NULL;
    const size_t size = vector_size(message->msg_iov, message->msg_iovlen);

    charge_call();

    const int error = check_send(bus, to, hidden_size(bus) + size);

    if (error != 0) {
        return fail_with(error);
    }

    struct sent_frame *frame = queue_frame(bus, hidden_size(bus) + size);

    if (bus->lacks_header && to) {
        memcpy(frame->bytes, to->sll_addr, ETH_ALEN);
        memcpy(frame->bytes + ETH_ALEN, master_address, ETH_ALEN);
        memcpy(frame->bytes + PROTOCOL_AT, &to->sll_protocol, sizeof to->sll_protocol);
    }
    vector_gather(message->msg_iov, message->msg_iovlen, frame->bytes + hidden_size(bus));
    return (ssize_t)size;
}

static unsigned char packet_type(const uint8_t *frame, enum frame_origin origin)
{
    if (origin != FROM_BUS) {
        return PACKET_OUTGOING;
    }
    if (frame[0] & 1) {
        return memcmp(frame, "\xFF\xFF\xFF\xFF\xFF\xFF", ETH_ALEN) == 0 ? PACKET_BROADCAST
                                                                        : PACKET_MULTICAST;
    }
    return memcmp(frame, master_address, ETH_ALEN) == 0 ? PACKET_HOST : PACKET_OTHERHOST;
}

static void put_sender(struct msghdr *message, const struct bus_socket *bus, const uint8_t *frame,
                       enum frame_origin origin)
{
    const int index = interface_index(bus->kind);
    const struct sockaddr_can can = {.can_family = AF_CAN, .can_ifindex = index};
    struct sockaddr_ll link = {AF_PACKET, 0,  index, ARPHRD_ETHER, packet_type(frame, origin),
                               ETH_ALEN,  {0}};
    const bool is_can = bus->kind == INTERFACE_CAN;
    const socklen_t size = is_can ? sizeof can : sizeof link;

    memcpy(link.sll_addr, frame + ETH_ALEN, ETH_ALEN);
    memcpy(&link.sll_protocol, frame + PROTOCOL_AT, sizeof link.sll_protocol);
    memcpy(message->msg_name, is_can ? (const void *)&can : &link,
           min_size(size, message->msg_namelen));
    message->msg_namelen = size;
}

/* msg_controllen counts what is used of `room`. */
static void put_control(struct msghdr *message, size_t room, int type, const void *data,
                        size_t size)
{
    if (message->msg_controllen + CMSG_LEN(size) > room) {
        message->msg_flags |= MSG_CTRUNC;
        return;
    }

    char *place = (char *)message->msg_control + message->msg_controllen;
    const struct cmsghdr header = {
        .cmsg_len = CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = type};

    memcpy(place, &header, sizeof header);
    memcpy(place + CMSG_LEN(0), data, size);
    message->msg_controllen = min_size(message->msg_controllen + CMSG_SPACE(size), room);
}

static void put_controls(struct msghdr *message, const struct bus_socket *bus, uint32_t drops)
{
    const size_t room = message->msg_control ? message->msg_controllen : 0;
    const struct timeval coarse = timeval_of(bus->latest_stamp_ns);
    const struct timespec stamps[3] = {timespec_of(bus->latest_stamp_ns)};

    message->msg_controllen = 0;
    if (bus->stamp_option == SO_TIMESTAMP) {
        put_control(message, room, SO_TIMESTAMP, &coarse, sizeof coarse);
    } else if (bus->stamp_option == SO_TIMESTAMPNS) {
        put_control(message, room, SO_TIMESTAMPNS, stamps, sizeof *stamps);
    }
    if (bus->stamping_flags & SOF_TIMESTAMPING_SOFTWARE) {
        put_control(message, room, SO_TIMESTAMPING, stamps, sizeof stamps);
    }
    if (bus->reports_drops && drops > 0) {
        put_control(message, room, SO_RXQ_OVFL, &drops, sizeof drops);
    }
}

ssize_t bus_frame_receive(int fd, struct bus_socket *bus, struct msghdr *message, int flags)
{
    static const int can_flags[] = {
        [FROM_OTHER_SOCKET] = MSG_DONTROUTE, [FROM_SAME_SOCKET] = MSG_DONTROUTE | MSG_CONFIRM};
    struct frame_trailer trailer;
    uint8_t frame[ETH_FRAME_LEN + ETH_FCS_LEN + sizeof trailer];
    const ssize_t received = flags & MSG_ERRQUEUE ? fail_with(EAGAIN)
                                                  : KERNEL(SYS_recvfrom, fd, frame, sizeof frame,
                                                           (flags & MSG_PEEK) | MSG_DONTWAIT, NULL);

    if (received < (ssize_t)(ETH_HLEN + sizeof trailer)) {
        return received < 0 ? -1 : fail_with(ENETDOWN);
    }

    const size_t size = (size_t)received - sizeof trailer - hidden_size(bus);
    const size_t taken =
        vector_fill(message->msg_iov, message->msg_iovlen, frame + hidden_size(bus), size);

    memcpy(&trailer, frame + received - sizeof trailer, sizeof trailer);
    bus->latest_stamp_ns = clock_origin_ns(CLOCK_REALTIME) + trailer.time_ns;
    message->msg_flags = (taken < size ? MSG_TRUNC : 0) |
                         (bus->kind == INTERFACE_CAN ? can_flags[trailer.origin] : 0);
    if (message->msg_name) {
        put_sender(message, bus, frame, trailer.origin);
    }
    put_controls(message, bus, trailer.drops);
    return (ssize_t)(flags & MSG_TRUNC ? size : taken);
}

bool bus_frame_ioctl(int fd, const struct bus_socket *bus, unsigned long request, void *argument,
                     int *error)
{
    if (request == FIONREAD) { /* the size of the next frame */
        const long size =
            KERNEL(SYS_recvfrom, fd, NULL, 0, MSG_PEEK | MSG_TRUNC | MSG_DONTWAIT, NULL);

        *(int *)argument =
            (int)max_i64(size - (long)(sizeof(struct frame_trailer) + hidden_size(bus)), 0);
        *error = bus->kind == INTERFACE_CAN ? ENOTTY : 0;
    } else if (request == SIOCGSTAMP) {
        *(struct timeval *)argument = timeval_of(bus->latest_stamp_ns);
        *error = bus->latest_stamp_ns == 0 ? ENOENT : 0;
    } else if (request == SIOCGSTAMPNS) {
        *(struct timespec *)argument = timespec_of(bus->latest_stamp_ns);
        *error = bus->latest_stamp_ns == 0 ? ENOENT : 0;
    } else {
        return false;
    }
    return true;
}
