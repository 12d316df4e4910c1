/* What the doctor finds out about the host, by reading only. */
#pragma once

#include <limits.h>
#include <linux/ethtool.h>
#include <sched.h>

#include "sim/ports/netlink.h"

/* What 250 encoders need at the most. */
#define NEEDED_LOCKED_MB 48

struct host_info {
    char program[PATH_MAX];
    bool may_open_nic, may_set_up_can, may_raise_priority, may_lock_memory;
    cpu_set_t allowed, isolated;
    int bus_core;      /* the one that --realtime would take, or -1 */
    char governor[32]; /* of that core; empty if the kernel does not scale its clock */
};

struct interface_info {
    const char *name;
    bool exists;
    struct link link;

    /* Of a NIC, as far as its driver tells. */
    unsigned speed_mbit; /* 0: unknown */
    bool half_duplex, saves_energy, has_coalescing;
    struct ethtool_coalesce coalescing;
    char address[64]; /* the first of its IP addresses, or empty */
};

void host_info_read(struct host_info *host);

/* Reads what it needs of the cores from a folder like /sys/devices/system/cpu. */
void host_info_read_cores(struct host_info *host, const char *folder);

void interface_info_read(struct interface_info *interface, const char *name);
