#include "sim/ports/nic_driver.h"

#include <errno.h>
#include <linux/ethtool.h>
#include <linux/net_tstamp.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

bool nic_look_up(struct mnl_socket *netlink, const char *name, struct link *link,
                 struct problem *problem)
{
    const int error = link_query_through(netlink, name, link);

    if (error != 0) {
        return error == ENODEV
                   ? fail_bench(problem, "there is no interface '%s'; 'ip link' lists them", name)
                   : fail_bench(problem, "cannot look up '%s': %s", name, strerror(error));
    }
    if (link->type != LINK_TYPE_ETHERNET) {
        return fail_bench(problem, "'%s' is not Ethernet; use a NIC, a veth pair or udp:ADDR:PORT",
                          name);
    }
    return link->up || fail_bench(problem, "'%s' is down; run 'ip link set %s up'", name, name);
}

bool nic_request(const char *name, unsigned long request, void *data)
{
    struct ifreq argument = {.ifr_data = data};
    const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    if (fd < 0) {
        return false;
    }
    snprintf(argument.ifr_name, sizeof argument.ifr_name, "%s", name);

    const bool succeeded = ioctl(fd, request, &argument) == 0;

    close(fd);
    return succeeded;
}

static enum nic_stamps read_stamps(const char *name, struct hwtstamp_config *config)
{
    struct ethtool_ts_info abilities = {.cmd = ETHTOOL_GET_TS_INFO};

    if (!nic_request(name, SIOCETHTOOL, &abilities) ||
        !(abilities.rx_filters >> HWTSTAMP_FILTER_ALL & 1)) {
        return NIC_STAMPS_NONE;
    }
    return nic_request(name, SIOCGHWTSTAMP, config) && config->rx_filter == HWTSTAMP_FILTER_ALL
               ? NIC_STAMPS_ON
               : NIC_STAMPS_OFF;
}

enum nic_stamps nic_query_stamps(const char *name)
{
    return read_stamps(name, &(struct hwtstamp_config){0});
}

bool nic_enable_stamps(const char *name)
{
    struct hwtstamp_config config = {0};
    const enum nic_stamps stamps = read_stamps(name, &config);

    config.rx_filter = HWTSTAMP_FILTER_ALL;
    return stamps == NIC_STAMPS_ON ||
           (stamps == NIC_STAMPS_OFF && nic_request(name, SIOCSHWTSTAMP, &config));
}
