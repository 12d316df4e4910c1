#include "preload/interfaces.h"

#include <ifaddrs.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <stdlib.h>
#include <string.h>

#include <linux/ethtool.h>
#include <linux/sockios.h>

#include "preload/scheduler.h"

const uint8_t master_address[ETH_ALEN] = {0x02, 0, 0, 0, 0, 0x01};

enum interface_kind interface_with_index(int index)
{
    enum interface_kind kind = 0;

    while (kind < INTERFACE_KINDS &&
           (!*shared->interfaces[kind] || index != interface_index(kind))) {
        kind++;
    }
    return kind;
}

enum interface_kind interface_with_name(const char *name)
{
    enum interface_kind kind = 0;

    while (kind < INTERFACE_KINDS &&
           (!*name || strncmp(name, shared->interfaces[kind], INTERFACE_NAME_SIZE) != 0)) {
        kind++;
    }
    return kind;
}

unsigned interface_flags(enum interface_kind kind)
{
    return IFF_UP | IFF_RUNNING |
           (kind == INTERFACE_CAN ? IFF_NOARP : IFF_BROADCAST | IFF_MULTICAST);
}

unsigned short interface_hardware_type(enum interface_kind kind)
{
    return kind == INTERFACE_CAN ? ARPHRD_CAN : ARPHRD_ETHER;
}

int interface_mtu(enum interface_kind kind)
{
    return kind == INTERFACE_CAN ? CAN_MTU : ETH_DATA_LEN;
}

static int answer_ethtool(struct ethtool_value *command)
{
    if (command->cmd != ETHTOOL_GLINK) {
        return EOPNOTSUPP;
    }
    command->data = true;
    return 0;
}

static int answer(enum interface_kind kind, unsigned long request, struct ifreq *interface)
{
    switch (request) {
    case SIOCGIFNAME:
        memcpy(interface->ifr_name, shared->interfaces[kind], IFNAMSIZ);
        return 0;
    case SIOCGIFINDEX:
        interface->ifr_ifindex = interface_index(kind);
        return 0;
    case SIOCGIFFLAGS:
        interface->ifr_flags = (short)interface_flags(kind);
        return 0;
    case SIOCGIFHWADDR:
        interface->ifr_hwaddr = (struct sockaddr){.sa_family = interface_hardware_type(kind)};
        memcpy(interface->ifr_hwaddr.sa_data, master_address, kind == INTERFACE_CAN ? 0 : ETH_ALEN);
        return 0;
    case SIOCGIFMTU:
        interface->ifr_mtu = interface_mtu(kind);
        return 0;
    case SIOCGIFTXQLEN:
        interface->ifr_qlen = MAX_SENT_FRAMES;
        return 0;
    case SIOCSIFFLAGS:
    case SIOCSIFMTU:
    case SIOCSIFTXQLEN:
        return 0;
    case SIOCETHTOOL:
        return answer_ethtool((struct ethtool_value *)interface->ifr_data);
    case SIOCGIFADDR:
        return EADDRNOTAVAIL;
    default:
        return EOPNOTSUPP;
    }
}

static bool names_interface(unsigned long request)
{
    return (request >= SIOCGIFFLAGS && request <= SIOCETHTOOL) || request == SIOCGIFNAME ||
           request == SIOCSHWTSTAMP || request == SIOCGHWTSTAMP;
}

bool interface_ioctl(unsigned long request, void *argument, bool is_stand_in, int *error)
{
    struct ifreq *interface = argument;

    if (!names_interface(request) || !interface) {
        return false;
    }

    const enum interface_kind kind = request == SIOCGIFNAME
                                         ? interface_with_index(interface->ifr_ifindex)
                                         : interface_with_name(interface->ifr_name);

    *error = kind < INTERFACE_KINDS ? answer(kind, request, interface) : ENODEV;
    return kind < INTERFACE_KINDS || is_stand_in;
}

WRAP(unsigned, if_nametoindex, (const char *name), (name))
{
    const enum interface_kind kind = interface_with_name(name);

    return kind < INTERFACE_KINDS ? (unsigned)interface_index(kind) : REAL(if_nametoindex)(name);
}

WRAP(char *, if_indextoname, (unsigned index, char *name), (index, name))
{
    const enum interface_kind kind = interface_with_index((int)index);

    return kind < INTERFACE_KINDS ? memcpy(name, shared->interfaces[kind], IFNAMSIZ)
                                  : REAL(if_indextoname)(index, name);
}

/* The lists leave out the host's interfaces, as the namespace of --veth does. libc frees them. */
WRAP(struct if_nameindex *, if_nameindex, (void), ())
{
    struct if_nameindex *list = calloc(INTERFACE_KINDS + 2, sizeof *list);
    size_t count = 0;

    if (list) {
        list[count++] = (struct if_nameindex){1, strdup("lo")};
    }
    for (enum interface_kind kind = 0; list && kind < INTERFACE_KINDS; kind++) {
        if (*shared->interfaces[kind]) {
            list[count++] = (struct if_nameindex){(unsigned)interface_index(kind),
                                                  strdup(shared->interfaces[kind])};
        }
    }
    return list;
}

WRAP(int, getifaddrs, (struct ifaddrs * *list), (list))
{
    struct {
        struct ifaddrs entry;
        struct sockaddr_ll address;
    } *item = calloc(INTERFACE_KINDS + 1, sizeof *item);

    if (!item) {
        return -1;
    }
    item->entry =
        (struct ifaddrs){.ifa_name = "lo", .ifa_flags = IFF_UP | IFF_RUNNING | IFF_LOOPBACK};
    *list = &item->entry;
    list = &item++->entry.ifa_next;
    for (enum interface_kind kind = 0; kind < INTERFACE_KINDS; kind++) {
        if (*shared->interfaces[kind]) {
            item->address = (struct sockaddr_ll){.sll_family = AF_PACKET,
                                                 .sll_ifindex = interface_index(kind),
                                                 .sll_hatype = ARPHRD_ETHER,
                                                 .sll_halen = ETH_ALEN};
            memcpy(item->address.sll_addr, master_address, ETH_ALEN);
            item->entry.ifa_name = shared->interfaces[kind];
            item->entry.ifa_flags = interface_flags(kind);
            item->entry.ifa_addr = kind == INTERFACE_CAN ? NULL : (struct sockaddr *)&item->address;
            *list = &item->entry;
            list = &item++->entry.ifa_next;
        }
    }
    return 0;
}
