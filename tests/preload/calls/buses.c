/* The stand-in sockets, as packet(7) and the kernel's text on SocketCAN describe the real ones. The
 * bench has one EtherCAT encoder on master0, and CANopen node 1 on can0. */
#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <linux/can.h>
#include <linux/can/raw.h>
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>

#include "tests/preload/calls/cases.h"

enum {
    COUNTER_AT = 27
};

/* A broadcast read of one byte. */
static const uint8_t request[60] = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 4, 0, 0, 0, 0, 1,
                                    0x88, 0xA4, 13,   0x10, 7,    0,    0, 0, 0, 0, 1};

/* An SDO upload of node 1's device type. */
static const struct can_frame upload = {.can_id = 0x601, .len = 8, .data = {0x40, 0x00, 0x10}};

static struct sockaddr_ll cable(int protocol)
{
    return (struct sockaddr_ll){AF_PACKET, htons(protocol), (int)if_nametoindex("master0"),
                                .sll_halen = ETH_ALEN};
}

static int packet_socket(int type, int protocol)
{
    const struct sockaddr_ll address = cable(protocol);
    const int fd = socket(AF_PACKET, type, 0);

    CHECK(bind(fd, (const struct sockaddr *)&address, sizeof address) == 0);
    return fd;
}

static int can_socket(const struct can_filter *filters, size_t count)
{
    const struct sockaddr_can address = {AF_CAN, (int)if_nametoindex("can0")};
    const int fd = socket(AF_CAN, SOCK_RAW, CAN_RAW);

    CHECK(!filters ||
          setsockopt(fd, SOL_CAN_RAW, CAN_RAW_FILTER, filters, count * sizeof *filters) == 0);
    CHECK(bind(fd, (const struct sockaddr *)&address, sizeof address) == 0);
    return fd;
}

static int frames_waiting(int fd)
{
    int count = 0;

    while (recv(fd, NULL, 0, MSG_DONTWAIT | MSG_TRUNC) > 0) {
        count++;
    }
    return count;
}

static void interfaces_are_listed(void)
{
    struct if_nameindex *names = if_nameindex();
    struct ifaddrs *list = NULL;
    struct ifreq interface = {.ifr_name = "can0"};
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    char name[IF_NAMESIZE];

    CHECK(strcmp(names[1].if_name, "master0") == 0 && !names[3].if_name);
    CHECK(if_nametoindex("can0") == names[2].if_index && if_nametoindex("can1") == 0);
    CHECK(strcmp(if_indextoname(names[2].if_index, name), "can0") == 0);
    CHECK(ioctl(fd, SIOCGIFINDEX, &interface) == 0);
    CHECK(interface.ifr_ifindex == (int)names[2].if_index);
    CHECK(ioctl(fd, SIOCGIFFLAGS, &interface) == 0 && interface.ifr_flags & IFF_RUNNING);
    CHECK(ioctl(fd, SIOCGIFMTU, &interface) == 0 && interface.ifr_mtu == CAN_MTU);
    CHECK(ioctl(fd, SIOCGIFHWADDR, &interface) == 0);
    CHECK(interface.ifr_hwaddr.sa_family == ARPHRD_CAN);
    FAILS(ioctl(socket(AF_PACKET, SOCK_RAW, 0), SIOCGIFINDEX, &(struct ifreq){.ifr_name = "lo"}),
          ENODEV);
    CHECK(getifaddrs(&list) == 0 && list->ifa_next->ifa_addr->sa_family == AF_PACKET);
    CHECK(strcmp(list->ifa_next->ifa_next->ifa_name, "can0") == 0);
    freeifaddrs(list);
    if_freenameindex(names);
}

static void each_packet_socket_gets_its_frames(void)
{
    struct sock_filter reject = BPF_STMT(BPF_RET | BPF_K, 0);
    const int fd = dup(packet_socket(SOCK_RAW, ETH_P_ETHERCAT));
    const int monitor = packet_socket(SOCK_RAW, ETH_P_ALL);
    const int filtered = packet_socket(SOCK_RAW, ETH_P_ALL);
    const int other = packet_socket(SOCK_RAW, ETH_P_IP);
    struct sockaddr_ll from = {0};
    socklen_t size = sizeof from;
    uint8_t answer[2000];
    int waiting = 0;

    setsockopt(filtered, SOL_SOCKET, SO_ATTACH_FILTER, &(struct sock_fprog){1, &reject},
               sizeof(struct sock_fprog));
    CHECK(write(fd, request, sizeof request) == sizeof request);
    CHECK(poll(&(struct pollfd){fd, POLLIN, 0}, 1, STEP_MS) == 1);
    CHECK(ioctl(fd, FIONREAD, &waiting) == 0 && waiting == sizeof request);
    CHECK(recv(fd, answer, 4, MSG_PEEK) == 4);
    CHECK(read(fd, answer, sizeof answer) == sizeof request && answer[COUNTER_AT] == 1);
    CHECK(recvfrom(monitor, answer, sizeof answer, 0, (struct sockaddr *)&from, &size) > 0);
    CHECK(from.sll_pkttype == PACKET_OUTGOING && from.sll_protocol == htons(ETH_P_ETHERCAT));
    CHECK(frames_waiting(monitor) == 1 && frames_waiting(fd) == 0);
    CHECK(frames_waiting(other) == 0 && frames_waiting(filtered) == 0);
    FAILS(send(fd, answer, ETH_FRAME_LEN + 1, 0), EMSGSIZE);
    FAILS(send(fd, answer, ETH_HLEN - 1, 0), EINVAL);
    FAILS(send(socket(AF_PACKET, SOCK_RAW, 0), request, sizeof request, 0), ENXIO);
    for (int i = 0; i < 100; i++) { /* more than the library queues, and than it has sockets */
        CHECK(send(fd, request, sizeof request, 0) > 0 && close(packet_socket(SOCK_RAW, 0)) == 0);
    }
    for (int i = 0; i < 100; i++) {
        CHECK(send(fd, request, sizeof request, 0) > 0);
    }
    sleep_steps(1);
    CHECK(frames_waiting(fd) == 200);
}

static void a_datagram_socket_has_no_header(void)
{
    const int fd = packet_socket(SOCK_DGRAM, ETH_P_ETHERCAT);
    struct sockaddr_ll address = {0};
    socklen_t size = sizeof address;
    uint8_t answer[100];

    CHECK(getsockname(fd, (struct sockaddr *)&address, &size) == 0);
    CHECK(address.sll_family == AF_PACKET && address.sll_ifindex == cable(0).sll_ifindex);
    CHECK(sendto(fd, request + ETH_HLEN, 46, 0, (struct sockaddr *)&address, size) == 46);
    CHECK(read(fd, answer, sizeof answer) == 46 && answer[COUNTER_AT - ETH_HLEN] == 1);
}

static void can_filters_choose_the_frames(void)
{
    const struct can_filter sdo[] = {{0x581, CAN_SFF_MASK}, {0x601, CAN_SFF_MASK}};
    const struct can_filter others[] = {{0x581 | CAN_INV_FILTER, CAN_SFF_MASK},
                                        {0x601 | CAN_INV_FILTER, CAN_SFF_MASK}};
    const struct can_filter extended = {0x581 | CAN_EFF_FLAG, CAN_EFF_MASK | CAN_EFF_FLAG};
    const int fds[] = {can_socket(sdo, 2),    can_socket(NULL, 0),   can_socket(sdo, 0),
                       can_socket(others, 1), can_socket(others, 2), can_socket(&extended, 1)};
    static const int expected[COUNT_OF(fds)] = {1, 2, 0, 1, 0, 0};
    int value = 1;
    socklen_t size = sizeof value;

    CHECK(setsockopt(fds[4], SOL_CAN_RAW, CAN_RAW_JOIN_FILTERS, &value, size) == 0);
    CHECK(getsockopt(fds[0], SOL_CAN_RAW, CAN_RAW_LOOPBACK, &value, &size) == 0 && value == 1);
    CHECK(getsockopt(fds[0], SOL_SOCKET, SO_DOMAIN, &value, &size) == 0 && value == AF_CAN);
    FAILS(write(fds[0], &upload, sizeof upload - 1), EINVAL);
    CHECK(write(fds[0], &upload, sizeof upload) == sizeof upload);
    sleep_steps(1);
    for (size_t i = 0; i < COUNT_OF(fds); i++) {
        CHECK(frames_waiting(fds[i]) == expected[i]);
    }
}

/* At 250 kbit/s, a frame with 8 bytes takes 111 to 135 bits. */
static void can_frames_have_stamps_and_flags(void)
{
    const int fd = can_socket(NULL, 0);
    const int yes = 1;
    struct can_frame frame;
    struct cmsghdr control[4];
    struct msghdr message = {.msg_iov = &(struct iovec){&frame, sizeof frame},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    struct timespec stamp;
    struct timeval coarse;

    setsockopt(fd, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, &yes, sizeof yes);
    setsockopt(fd, SOL_SOCKET, SO_TIMESTAMPNS, &yes, sizeof yes);

    const int64_t sent_ns = now_ns(CLOCK_REALTIME);

    write(fd, &upload, sizeof upload);
    sleep_steps(1);
    CHECK(recvmsg(fd, &message, 0) == sizeof frame && frame.can_id == upload.can_id);
    CHECK(message.msg_flags == (MSG_CONFIRM | MSG_DONTROUTE));
    CHECK(control->cmsg_type == SCM_TIMESTAMPNS && message.msg_controllen == CMSG_SPACE(16));
    memcpy(&stamp, CMSG_DATA(control), sizeof stamp);
    CHECK(stamp.tv_sec * NS_PER_S + stamp.tv_nsec - sent_ns > 111 * 4 * NS_PER_US);
    CHECK(stamp.tv_sec * NS_PER_S + stamp.tv_nsec - sent_ns < 135 * 4 * NS_PER_US + 60 * NS_PER_US);
    CHECK(ioctl(fd, SIOCGSTAMP, &coarse) == 0 && coarse.tv_usec == stamp.tv_nsec / NS_PER_US);
    CHECK(recvmsg(fd, &message, 0) == sizeof frame && message.msg_flags == 0);
    CHECK(frame.can_id == 0x581 && get_le16(frame.data + 4) == 406);
}

static void a_full_can_queue_refuses_frames(void)
{
    const int fd = can_socket(NULL, 0);
    int count = 0;

    while (write(fd, &(struct can_frame){.can_id = 0x7E0}, CAN_MTU) == CAN_MTU) {
        CHECK(count++ < 1000);
    }
    CHECK(errno == ENOBUFS);
    sleep_steps(2);
    CHECK(write(fd, &upload, sizeof upload) == sizeof upload);
}

const struct call_case bus_cases[] = {
    {"if_nameindex if_nametoindex if_indextoname getifaddrs ioctl", interfaces_are_listed, true},
    {"socket bind", each_packet_socket_gets_its_frames, true},
    {"getsockname", a_datagram_socket_has_no_header, true},
    {"setsockopt getsockopt", can_filters_choose_the_frames, true},
    {"recvmsg ioctl", can_frames_have_stamps_and_flags, true},
    {"write", a_full_can_queue_refuses_frames, true},
    {0}};
