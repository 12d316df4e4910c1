#include "sim/ports/packet_socket.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/net_tstamp.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "sim/ports/nic_driver.h"
#include "sim/ports/timestamps.h"
#include "sim/util/log.h"

enum {
    SLOT_SIZE = 2048,
    SLOT_COUNT = 512,
    RING_BLOCK = 65536, /* a whole number of pages, on every architecture */
    RING_SIZE = SLOT_SIZE * SLOT_COUNT,
    TAG_AT = 2 * ETH_ALEN,
    TAG_SIZE = 4
};

static bool set_option(int fd, int option, int value)
{
    return setsockopt(fd, SOL_PACKET, option, &value, sizeof value) == 0;
}

/* Version 3 of the ring would hold frames back until a block is full. */
static uint8_t *map_ring(int fd)
{
    const struct tpacket_req request = {RING_BLOCK, RING_SIZE / RING_BLOCK, SLOT_SIZE, SLOT_COUNT};

    if (!set_option(fd, PACKET_VERSION, TPACKET_V2) ||
        setsockopt(fd, SOL_PACKET, PACKET_RX_RING, &request, sizeof request) != 0) {
        return NULL;
    }

    void *ring = mmap(NULL, RING_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

    if (ring == MAP_FAILED) {
        setsockopt(fd, SOL_PACKET, PACKET_RX_RING, &(struct tpacket_req){0}, sizeof request);
        return NULL;
    }
    return ring;
}

static bool attach(struct packet_socket *socket, const char *name, unsigned index)
{
    const struct packet_mreq promiscuous = {.mr_ifindex = (int)index, .mr_type = PACKET_MR_PROMISC};
    const struct sockaddr_ll address = {
        .sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL), .sll_ifindex = (int)index};
    const int fd = socket->fd;

    socket->ring = map_ring(fd);
    if (!socket->ring) {
        log_note(
            "warning: %s: the kernel grants no packet ring (%s), so frames take a little longer",
            name, strerror(errno));
        set_option(fd, PACKET_AUXDATA, 1);
        receive_ask_for_stamps(fd);
    } else if (nic_enable_stamps(name)) {
        set_option(fd, PACKET_TIMESTAMP, SOF_TIMESTAMPING_RAW_HARDWARE);
    }
    set_option(fd, PACKET_IGNORE_OUTGOING, 1); /* since Linux 4.20; without it, we skip them */
    return setsockopt(fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &promiscuous, sizeof promiscuous) ==
               0 &&
           bind(fd, (const struct sockaddr *)&address, sizeof address) == 0;
}

struct packet_socket *packet_socket_open(const char *name, unsigned index, struct problem *problem)
{
    struct packet_socket *opened = calloc(1, sizeof *opened);

    if (!opened) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    opened->index = index;
    opened->fd = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (opened->fd >= 0 && attach(opened, name, index)) {
        return opened;
    }
    if (errno == EPERM || errno == EACCES) {
        fail_bench(problem, "opening a NIC needs CAP_NET_RAW; use sudo, or run 'sudo setcap "
                            "cap_net_raw+ep' on this program");
    } else {
        fail_bench(problem, "cannot open '%s': %s", name, strerror(errno));
    }
    packet_socket_close(opened);
    return NULL;
}

void packet_socket_close(struct packet_socket *socket)
{
    if (socket && socket->ring) {
        munmap(socket->ring, RING_SIZE);
    }
    if (socket && socket->fd >= 0) {
        close(socket->fd);
    }
    free(socket);
}

uint32_t packet_socket_take_drops(const struct packet_socket *socket)
{
    struct tpacket_stats statistics = {0};
    socklen_t size = sizeof statistics;

    getsockopt(socket->fd, SOL_PACKET, PACKET_STATISTICS, &statistics, &size);
    return statistics.tp_drops;
}

/* The kernel removes the VLAN tag from a frame, and reports it separately. */
static void restore_tag(struct packet *packet, uint32_t status, uint16_t protocol, uint16_t control)
{
    const uint16_t tag[] = {htons(status & TP_STATUS_VLAN_TPID_VALID ? protocol : ETH_P_8021Q),
                            htons(control)};

    if (status & TP_STATUS_VLAN_VALID && packet->size >= TAG_AT) {
        packet->size = min_size(packet->size + TAG_SIZE, PACKET_ROOM);
        memmove(packet->bytes + TAG_AT + TAG_SIZE, packet->bytes + TAG_AT,
                packet->size - TAG_AT - TAG_SIZE);
        memcpy(packet->bytes + TAG_AT, tag, TAG_SIZE);
    }
}

/* The NIC's clock has its own zero and rate. The frames that we fetch soonest show both. */
static int64_t from_nic_time(struct packet_socket *socket, int64_t nic_ns)
{
    const int64_t wall_ns = clock_ns(CLOCK_REALTIME);

    return wall_ns - stamp_filter_lateness_ns(&socket->nic_clock, clock_ns(CLOCK_MONOTONIC),
                                              (uint32_t)nic_ns);
}

/* The write waits for the core that has filled the slot, so it comes after the answer. */
static void return_slot(struct packet_socket *socket)
{
    if (socket->slot_status) {
        __atomic_store_n(socket->slot_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
        socket->slot_status = NULL;
    }
}

static bool take_from_ring(struct packet_socket *socket, struct packet *packet)
{
    return_slot(socket);

    uint8_t *slot = socket->ring + socket->next_slot * SLOT_SIZE;
    struct tpacket2_hdr *header = (void *)slot;
    const struct sockaddr_ll *source = (void *)(slot + TPACKET_ALIGN(sizeof *header));
    const uint32_t status = __atomic_load_n(&header->tp_status, __ATOMIC_ACQUIRE);

    if (!(status & TP_STATUS_USER)) {
        return false;
    }

    const bool incoming = source->sll_pkttype != PACKET_OUTGOING;
    const int64_t stamp_ns = header->tp_sec * NS_PER_S + header->tp_nsec;

    packet->stamp_ns =
        status & TP_STATUS_TS_RAW_HARDWARE ? from_nic_time(socket, stamp_ns) : stamp_ns;
    packet->size = min_size(header->tp_snaplen, PACKET_ROOM);
    memcpy(packet->bytes, slot + header->tp_mac, packet->size);
    restore_tag(packet, status, header->tp_vlan_tpid, header->tp_vlan_tci);
    socket->slot_status = &header->tp_status;
    socket->next_slot = (socket->next_slot + 1) % SLOT_COUNT;
    return incoming;
}

static bool take_from_queue(const struct packet_socket *socket, struct packet *packet)
{
    struct sockaddr_ll source = {0};
    struct tpacket_auxdata auxdata = {0};
    struct message_info info = {.sender = &source,
                                .sender_size = sizeof source,
                                .control_level = SOL_PACKET,
                                .control_type = PACKET_AUXDATA,
                                .control_data = &auxdata,
                                .control_size = sizeof auxdata};
    const ssize_t size = receive_stamped(socket->fd, packet->bytes, PACKET_ROOM, &info);

    if (size < 0) {
        return false;
    }
    packet->stamp_ns = info.stamp_ns;
    packet->size = (size_t)size;
    restore_tag(packet, auxdata.tp_status, auxdata.tp_vlan_tpid, auxdata.tp_vlan_tci);
    return source.sll_pkttype != PACKET_OUTGOING;
}

bool packet_socket_take(struct packet_socket *socket, struct packet *packet)
{
    return socket->ring ? take_from_ring(socket, packet) : take_from_queue(socket, packet);
}

void packet_socket_clear_error(const struct packet_socket *socket)
{
    int error = 0;
    socklen_t size = sizeof error;

    getsockopt(socket->fd, SOL_SOCKET, SO_ERROR, &error, &size);
}
