/* The memory that encsim shares with the preloaded library in each process of the master.
 *
 * One thread has the turn, and all others wait on their futex. Only that thread changes this
 * memory, so it needs no lock. */
#pragma once

#include <linux/can.h>
#include <linux/can/raw.h>
#include <linux/if_ether.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "protocols/base/basics.h"

/* Holds the identifier of the System V segment. A descriptor would not do: programs close the
 * descriptors of their children. */
#define SHARED_STATE_VARIABLE "ENCSIM_CLOCK"

/* The seccomp filter passes a system call that has this as its sixth argument. */
#define OWN_CALL_MARK 0x656E6373

/* What CLOCK_MONOTONIC shows at the bench's time 0. */
#define MONOTONIC_ORIGIN_NS (1000 * NS_PER_S)

/* From a master's send until the frame is at the devices. */
#define FRAME_LATENCY_NS (50 * NS_PER_US)

enum {
    ENCSIM_THREAD = 0,
    MAX_SHARED_THREADS = 512,
    MAX_BUS_SOCKETS = 64,
    MAX_SENT_FRAMES = 64,
    MAX_CAN_FILTERS = 512,
    MAX_OWN_ADDRESSES = 256,
    MAX_TCP_PORTS = 256,
    INTERFACE_NAME_SIZE = 16
};

struct shared_thread {
    atomic_uint futex;
    pid_t pid; /* 0: the entry is free */
    pid_t tid; /* 0 until the library runs in it */
    uintptr_t handle;
    int64_t start_ns;     /* of a spawned process, which loads the library before */
    int64_t wake_ns;      /* the earliest gets the next turn */
    uint64_t ticket;      /* among equals, the lowest */
    int64_t overshoot_ns; /* from the cause of a wake-up to the turn */
    uintptr_t object;     /* the lock or condition that it waits for, or 0 */
    bool waits_for_input; /* whatever another thread does may end its wait */
    bool is_notified;     /* through its object */
    bool may_have_signal, is_cancelled;
    bool is_reserved;   /* it gets no turn yet, as its creation is under way */
    bool lacks_library; /* it runs a new program, which has not loaded the library yet */
    bool is_own;        /* a thread of the library, not of the master */
};

enum interface_kind {
    INTERFACE_ETHERNET,
    INTERFACE_CAN,
    INTERFACE_KINDS
};

/* A packet socket or a raw CAN socket of the master. It is a Unix socket to encsim. */
struct bus_socket {
    ino_t inode; /* 0: the entry is free */
    enum interface_kind kind;
    bool is_accepted;
    bool is_bound; /* to our interface, and not to all */
    bool receives;
    int buffer_size; /* SO_RCVBUF, or 0 */
    uint32_t drops;

    /* Options that only the library reads. */
    int stamp_option, stamping_flags, reports_drops;
    int64_t latest_stamp_ns;

    /* Of a packet socket. */
    uint16_t protocol; /* in network order */
    bool lacks_header; /* SOCK_DGRAM */
    int ignores_outgoing;

    /* Of a CAN socket. */
    bool is_broadcast_manager;
    int loops_back, receives_own, joins_filters, allows_fd, error_mask;
    size_t filter_count;
    struct can_filter filters[MAX_CAN_FILTERS];
};

struct sent_frame {
    int64_t due_ns;
    enum interface_kind kind;
    size_t socket, size;
    uint8_t bytes[ETH_FRAME_LEN];
};

enum frame_origin {
    FROM_BUS,
    FROM_OTHER_SOCKET,
    FROM_SAME_SOCKET
};

/* Follows each frame that encsim sends to a socket. In front, it would upset a BPF filter. */
struct frame_trailer {
    int64_t time_ns;
    uint32_t drops;
    enum frame_origin origin;
};

/* In network byte order. */
struct tcp_port {
    uint16_t known_as, on_host;
};

struct shared_state {
    size_t size; /* of this struct: a library of another version must not use it */
    uint64_t seed;
    int64_t jitter_ns;
    char interfaces[INTERFACE_KINDS][INTERFACE_NAME_SIZE]; /* empty if there is none */
    struct sockaddr_un address;                            /* at which encsim takes new sockets */
    socklen_t address_size;

    int64_t now_ns;
    int64_t horizon_ns; /* encsim gets a turn before time passes this */
    atomic_uint turn;
    atomic_uint is_spawning;   /* a new process may not have its entry yet; a futex */
    _Atomic uint64_t calls;    /* shows the watchdog that the master makes progress */
    uint64_t tickets, randoms; /* how many were drawn */
    atomic_bool has_refusal;
    char refusal[160]; /* what the master did that virtual time cannot follow */

    uint64_t own_addresses[MAX_OWN_ADDRESSES]; /* hashes of those that the master has bound */
    size_t own_address_count;
    struct tcp_port tcp_ports[MAX_TCP_PORTS];
    size_t tcp_port_count;
    pid_t plc_relay_pid; /* can connect only to these ports; or 0 */

    size_t thread_count; /* no later entry is in use */
    struct shared_thread threads[MAX_SHARED_THREADS];

    bool can_queue_is_full;
    size_t first_frame, frame_count;
    struct sent_frame frames[MAX_SENT_FRAMES];
    size_t socket_count; /* no later entry is in use */
    struct bus_socket sockets[MAX_BUS_SOCKETS];
};

/* Ends the scenario with an error. The text continues "the master ...". */
static inline void shared_state_refuse(struct shared_state *state, const char *what)
{
    if (!atomic_load(&state->has_refusal)) {
        memcpy(state->refusal, what, strnlen(what, sizeof state->refusal - 1));
        atomic_store(&state->has_refusal, true);
    }
}
