/* Queries and changes network interfaces through netlink. All of this can block. */
#pragma once

#include "protocols/canopen/bus/bus.h"

/* The kernel's ARPHRD_ numbers. */
#define LINK_TYPE_ETHERNET 1
#define LINK_TYPE_CAN 280

struct link {
    unsigned index, type;
    bool up, carrier;
    uint32_t carrier_losses; /* so far; 0 before Linux 4.16 */
    bool has_master;         /* it is part of a bridge or a bond */
    bool is_virtual_can;     /* vcan or vxcan */
    bool echoes;             /* the driver, not the kernel, loops back the frames that it sends */

    /* Only a real CAN adapter has these. */
    uint32_t bitrate, restart_ms;
    uint32_t bit_timing[8]; /* the kernel's struct can_bittiming */
    uint32_t can_mode;      /* the kernel's CAN_CTRLMODE_ flags */
    char controller[17];    /* the driver's name for its bit timing limits, or empty */
    bool has_bit_timing, has_error_state, has_error_count;
    enum can_error_state error_state;
    unsigned error_count; /* the higher of the transmit and the receive counter */
};

/* For a caller that asks often, as most of a query's cost is its socket. NULL on failure; close
 * it with mnl_socket_close. */
struct mnl_socket *link_open_socket(void);

/* These return 0, or an errno value; ENODEV if there is no such interface. */
int link_query(const char *name, struct link *link);
int link_set_up(const char *name, bool up);
int link_add_veth(const char *name, const char *peer);
int link_query_through(struct mnl_socket *socket, const char *name, struct link *link);
int link_set_can_bitrate(const char *name, uint32_t bitrate);
int link_restore_can_timing(const char *name, const struct link *earlier);

/* Takes the interface down and up, which resets a controller and discards its unsent frames. */
int link_reset(const char *name);

/* Ends bus-off: with a restart request if the driver is known to have one, else by link_reset. */
int link_restart_can(const char *name, const struct link *link);
