#include "sim/commands/doctor/host_info.h"

#include <ifaddrs.h>
#include <linux/capability.h>
#include <linux/if_link.h>
#include <linux/sockios.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sim/engine/realtime.h"
#include "sim/util/cores.h"

/* Limits, namespaces and control groups all affect a privilege, so test it by using it. */
static bool may_open_nic(void)
{
    const int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

    return fd >= 0 && close(fd) == 0;
}

static void *try_priority(void *result)
{
    const struct sched_param parameters = {.sched_priority = REALTIME_FIFO_PRIORITY};

    *(bool *)result = pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters) == 0;
    return NULL;
}

static bool may_raise_priority(void)
{
    pthread_t thread;
    bool may = false;

    return pthread_create(&thread, NULL, try_priority, &may) == 0 &&
           pthread_join(thread, NULL) == 0 && may;
}

static bool may_lock_memory(void)
{
    const size_t size = (size_t)NEEDED_LOCKED_MB << 20;
    void *memory = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);

    return memory != MAP_FAILED && munmap(memory, size) == 0;
}

static bool has_capability(int capability)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {0};

    return syscall(SYS_capget, &header, sets) == 0 &&
           sets[CAP_TO_INDEX(capability)].effective & CAP_TO_MASK(capability);
}

/* `word` is empty if the file has none. */
static void read_word(const char *path, char word[32])
{
    FILE *file = fopen(path, "re");

    if (!file || fscanf(file, "%31s", word) != 1) {
        *word = '\0';
    }
    if (file) {
        fclose(file);
    }
}

void host_info_read_cores(struct host_info *host, const char *folder)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/isolated", folder);
    host->isolated = cores_read(path);
    host->bus_core = realtime_choose_core(&host->allowed, &host->isolated);
    snprintf(path, sizeof path, "%s/cpu%d/cpufreq/scaling_governor", folder,
             host->bus_core >= 0 ? host->bus_core : cores_highest(&host->allowed));
    read_word(path, host->governor);
}

void host_info_read(struct host_info *host)
{
    *host = (struct host_info){.may_open_nic = may_open_nic(),
                               .may_set_up_links = has_capability(CAP_NET_ADMIN),
                               .may_raise_priority = may_raise_priority(),
                               .may_lock_memory = may_lock_memory(),
                               .allowed = cores_allowed()};
    if (readlink("/proc/self/exe", host->program, sizeof host->program - 1) < 0) {
        snprintf(host->program, sizeof host->program, "encsim");
    }
    host_info_read_cores(host, CORES_FOLDER);
}

static bool query_driver(const char *name, void *query)
{
    return nic_request(name, SIOCETHTOOL, query);
}

/* Whether the driver has this private flag, and it is off. */
static bool is_private_flag_off(const char *name, uint32_t flag_count, const char *flag)
{
    struct ethtool_value flags = {.cmd = ETHTOOL_GPFLAGS};
    struct ethtool_gstrings *names =
        calloc(1, sizeof *names + (size_t)flag_count * ETH_GSTRING_LEN);
    bool is_off = false;

    if (!names) {
        return false;
    }
    *names = (struct ethtool_gstrings){ETHTOOL_GSTRINGS, ETH_SS_PRIV_FLAGS, flag_count};
    if (flag_count > 0 && query_driver(name, names) && query_driver(name, &flags)) {
        for (size_t i = 0; i < min_size(flag_count, CHAR_BIT * sizeof flags.data); i++) {
            is_off |=
                strncmp((char *)names->data + i * ETH_GSTRING_LEN, flag, ETH_GSTRING_LEN) == 0 &&
                !(flags.data >> i & 1);
        }
    }
    free(names);
    return is_off;
}

static void read_driver(struct interface_info *nic)
{
    struct ethtool_cmd settings = {.cmd = ETHTOOL_GSET};
    struct ethtool_eee energy = {.cmd = ETHTOOL_GEEE};
    struct ethtool_wolinfo wake = {.cmd = ETHTOOL_GWOL}; /* which needs CAP_NET_ADMIN */
    struct ethtool_drvinfo driver = {.cmd = ETHTOOL_GDRVINFO};

    if (query_driver(nic->name, &driver)) {
        snprintf(nic->driver, sizeof nic->driver, "%s", driver.driver);
    }
    if (query_driver(nic->name, &settings) &&
        ethtool_cmd_speed(&settings) != (uint32_t)SPEED_UNKNOWN) {
        nic->speed_mbit = ethtool_cmd_speed(&settings);
        nic->half_duplex = settings.duplex == DUPLEX_HALF;
    }
    nic->saves_energy = query_driver(nic->name, &energy) && energy.eee_enabled;
    nic->wakes_on_lan = query_driver(nic->name, &wake) && wake.wolopts != 0;
    nic->keeps_link_on_close = is_private_flag_off(nic->name, driver.n_priv_flags, LINK_DOWN_FLAG);
    nic->coalescing.cmd = ETHTOOL_GCOALESCE;
    nic->has_coalescing = query_driver(nic->name, &nic->coalescing);
    nic->stamps = nic_query_stamps(nic->name);
}

/* -1 if the file is missing. */
static long read_number(const char *path)
{
    char word[32];

    read_word(path, word);
    return *word ? strtol(word, NULL, 10) : -1;
}

static long read_ipv6_setting(const struct interface_info *nic, const char *root, const char *key)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s" IPV6_FOLDER "/%s", root, nic->name, key);
    return read_number(path);
}

void interface_info_read_files(struct interface_info *nic, const char *root)
{
    const bool has_ipv6 = read_ipv6_setting(nic, root, "disable_ipv6") == 0;
    char path[PATH_MAX];

    nic->makes_ipv6_address =
        has_ipv6 && read_ipv6_setting(nic, root, "addr_gen_mode") != IN6_ADDR_GEN_MODE_NONE;
    nic->routes_ipv6 = has_ipv6 && read_ipv6_setting(nic, root, "forwarding") > 0;
    snprintf(path, sizeof path, "%s" NCM_TIMER_PATH, root, nic->name);
    nic->bundle_timer_us = read_number(path);
}

/* An address can have a label, as in eth1:0. */
static bool belongs_to(const struct ifaddrs *entry, const char *name)
{
    const size_t length = strcspn(entry->ifa_name, ":");

    return entry->ifa_addr && length == strlen(name) && memcmp(entry->ifa_name, name, length) == 0;
}

static void read_address(struct interface_info *nic)
{
    struct ifaddrs *all = NULL;

    if (getifaddrs(&all) != 0) {
        return;
    }
    for (const struct ifaddrs *entry = all; entry && !*nic->address; entry = entry->ifa_next) {
        const int family = belongs_to(entry, nic->name) ? entry->ifa_addr->sa_family : AF_UNSPEC;

        if (family == AF_INET || family == AF_INET6) {
            getnameinfo(entry->ifa_addr,
                        family == AF_INET ? sizeof(struct sockaddr_in)
                                          : sizeof(struct sockaddr_in6),
                        nic->address, sizeof nic->address, NULL, 0, NI_NUMERICHOST);
        }
    }
    nic->address[strcspn(nic->address, "%")] = '\0';
    freeifaddrs(all);
}

void interface_info_read(struct interface_info *interface, const char *name)
{
    *interface = (struct interface_info){.name = name};
    interface->exists = link_query(name, &interface->link) == 0;
    if (interface->exists && interface->link.type == LINK_TYPE_ETHERNET) {
        read_driver(interface);
        read_address(interface);
        interface_info_read_files(interface, "");
    }
}
