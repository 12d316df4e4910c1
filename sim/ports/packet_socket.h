/* Every Ethernet frame that arrives at one interface. Nothing waits.
 *
 * The kernel puts the frames into a ring that we share, so polling needs no system call. Without a
 * ring, they are read from the socket. */
#pragma once

#include "protocols/base/stamp_filter.h"
#include "sim/engine/engine.h"

enum {
    PACKET_ROOM = 1600 /* a longer frame is cut, and still too long for Ethernet */
};

struct packet_socket {
    int fd;
    unsigned index; /* of the interface */
    uint8_t *ring;  /* or NULL */
    size_t next_slot;
    uint32_t *slot_status;         /* of the latest frame, until the kernel has that slot again */
    struct stamp_filter nic_clock; /* relates the NIC's own stamps to the host's time */
};

struct packet {
    int64_t stamp_ns; /* when the NIC or else the kernel got it, by the wall clock */
    size_t size;
    uint8_t bytes[PACKET_ROOM];
};

/* Service thread. NULL on failure. */
struct packet_socket *packet_socket_open(const char *name, unsigned index, struct problem *problem);
void packet_socket_close(struct packet_socket *socket); /* takes NULL */

/* Service thread: how many frames the kernel has dropped since the last call. */
uint32_t packet_socket_take_drops(const struct packet_socket *socket);

/* False if there is no frame. It comes as it was on the wire, with its VLAN tag. */
bool packet_socket_take(struct packet_socket *socket, struct packet *packet);

/* An interface that goes down leaves an error, which keeps the socket readable until this. */
void packet_socket_clear_error(const struct packet_socket *socket);
