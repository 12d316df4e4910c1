/* What the doctor finds out about the host, by reading only. */
#pragma once

#include <limits.h>
#include <linux/ethtool.h>
#include <sched.h>

#include "sim/ports/nic_driver.h"

/* What 250 encoders need at the most. */
#define NEEDED_LOCKED_MB 48

/* Formats for an interface's name. */
#define NCM_TIMER_PATH "/sys/class/net/%s/cdc_ncm/tx_timer_usecs"
#define IPV6_FOLDER "/proc/sys/net/ipv6/conf/%s"

/* The private flag of i40e and ice, without which an interface that is down keeps its link. */
#define LINK_DOWN_FLAG "link-down-on-close"

struct host_info {
    char program[PATH_MAX];
    bool may_open_nic, may_set_up_links, may_raise_priority, may_lock_memory;
    cpu_set_t allowed, isolated;
    int bus_core;      /* the one that --realtime would take, or -1 */
    char governor[32]; /* of that core; empty if the kernel does not scale its clock */
};

struct interface_info {
    const char *name;
    bool exists;
    struct link link;

    /* Of a NIC, as far as its driver tells. */
    char driver[32];
    unsigned speed_mbit; /* 0: unknown */
    bool half_duplex, saves_energy, has_coalescing;
    bool wakes_on_lan, keeps_link_on_close;
    struct ethtool_coalesce coalescing;
    long bundle_timer_us; /* of cdc_ncm */
    enum nic_stamps stamps;
    char address[64]; /* the first of its IP addresses, or empty */
    bool makes_ipv6_address, routes_ipv6;
};

void host_info_read(struct host_info *host);

/* Reads what it needs of the cores from a folder like /sys/devices/system/cpu. */
void host_info_read_cores(struct host_info *host, const char *folder);

void interface_info_read(struct interface_info *interface, const char *name);

/* Reads a NIC's settings from /proc and /sys below `root`, which is empty except in a test. */
void interface_info_read_files(struct interface_info *nic, const char *root);
