/* What encsim asks of a NIC and its driver. All of this can block. */
#pragma once

#include "sim/ports/netlink.h"
#include "sim/util/problem.h"

/* Fails unless the interface is Ethernet and up. `netlink` may be NULL. */
bool nic_look_up(struct mnl_socket *netlink, const char *name, struct link *link,
                 struct problem *problem);

/* An ioctl whose argument is behind ifr_data, such as SIOCETHTOOL. Returns whether it succeeded. */
bool nic_request(const char *name, unsigned long request, void *data);

enum nic_stamps {
    NIC_STAMPS_NONE, /* it cannot stamp every frame that it receives */
    NIC_STAMPS_OFF,
    NIC_STAMPS_ON
};

enum nic_stamps nic_query_stamps(const char *name);

/* Returns whether they are on. Switching them on needs CAP_NET_ADMIN. They stay on, because other
 * programs may share them. */
bool nic_enable_stamps(const char *name);
