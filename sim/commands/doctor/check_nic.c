#include <string.h>

#include "sim/commands/doctor/checks.h"

enum {
    ETHERCAT_MBIT = 100,
    NCM_TIMER_ROUNDS = 3 /* for which cdc_ncm holds a single frame */
};

bool check_type(struct doctor_report *report, const struct interface_info *interface, unsigned type,
                const char *kind)
{
    if (interface->exists && interface->link.type == type) {
        return true;
    }
    if (interface->exists) {
        doctor_fail(report, "%s is not %s; choose another", interface->name, kind);
    } else {
        doctor_fail(report, "there is no interface '%s'; choose another", interface->name);
    }
    doctor_fix(report, "ip -brief link");
    return false;
}

static bool has_driver(const struct interface_info *nic, const char *name_start)
{
    return strncmp(nic->driver, name_start, strlen(name_start)) == 0;
}

static void check_link(struct doctor_report *report, const struct interface_info *nic,
                       const char *word)
{
    /* USB's CDC classes have no duplex, and older kernels report that as half. */
    const bool half_duplex = nic->half_duplex && !has_driver(nic, "cdc_");

    if (!nic->link.up) {
        doctor_fail(report, "%s is down", nic->name);
        doctor_fix(report, "sudo ip link set dev %s up", word);
    } else if (!nic->link.carrier) {
        doctor_warn(report, "%s has no link; connect the master and switch it on", nic->name);
        doctor_fix(report, "sudo ethtool -s %s autoneg on  # if that does not bring it", word);
    } else if (half_duplex || (nic->speed_mbit > 0 && nic->speed_mbit < ETHERCAT_MBIT)) {
        doctor_fail(report,
                    "%s runs at %u Mbit/s, %s duplex; EtherCAT needs 100 Mbit/s, full duplex",
                    nic->name, nic->speed_mbit, half_duplex ? "half" : "full");
        doctor_fix(report, "sudo ethtool -s %s autoneg on speed 100 duplex full", word);
    } else if (nic->speed_mbit > 0) {
        doctor_ok(report, "%s has a link at %u Mbit/s", nic->name, nic->speed_mbit);
    } else {
        doctor_ok(report, "%s has a link", nic->name);
    }
    if (nic->saves_energy) {
        doctor_warn(report,
                    "%s has Energy-Efficient Ethernet on, so its link must wake up for a frame",
                    nic->name);
        doctor_fix(report, "sudo ethtool --set-eee %s eee off", word);
    }
}

static void check_link_loss(struct doctor_report *report, const struct interface_info *nic,
                            const char *word)
{
    if (nic->wakes_on_lan) {
        doctor_warn(report,
                    "%s has Wake-on-LAN on, so it may keep its link with --link-loss carrier",
                    nic->name);
        doctor_fix(report, "sudo ethtool -s %s wol d", word);
    }
    if (nic->keeps_link_on_close) {
        doctor_warn(report,
                    "%s keeps its link while it is down, so --link-loss carrier cannot work",
                    nic->name);
        doctor_fix(report, "sudo ethtool --set-priv-flags %s " LINK_DOWN_FLAG " on", word);
    }
}

/* A driver refuses the settings that it does not know, so only the wrong ones are named. */
static struct phrase settings_to_mend(const struct interface_info *nic)
{
    const struct ethtool_coalesce *now = &nic->coalescing;

    /* stmmac does not take rx-usecs 0. Instead, it stops using that timer if rx-frames is set. */
    if (has_driver(nic, "st_")) {
        return phrase_of("%s", now->rx_coalesce_usecs > 0 && now->rx_max_coalesced_frames != 1
                                   ? " rx-frames 1"
                                   : "");
    }
    return phrase_of("%s%s%s", now->use_adaptive_rx_coalesce ? " adaptive-rx off" : "",
                     now->rx_coalesce_usecs > 0 ? " rx-usecs 0" : "",
                     now->rx_max_coalesced_frames > 1 ? " rx-frames 1" : "");
}

static void check_coalescing(struct doctor_report *report, const struct interface_info *nic,
                             const char *word)
{
    const struct phrase settings = settings_to_mend(nic);

    if (!nic->has_coalescing) {
        doctor_ok(report, "%s has no interrupt coalescing to set", nic->name);
    } else if (!*settings.text) {
        doctor_ok(report, "%s interrupts for each frame", nic->name);
    } else {
        doctor_warn(report,
                    "%s coalesces interrupts, which holds frames back where encsim cannot see it",
                    nic->name);
        doctor_fix(report, "sudo ethtool -C %s%s", word, settings.text);
    }
    if (nic->bundle_timer_us > 0) {
        doctor_warn(report, "%s holds each answer for up to %s, to bundle it with others",
                    nic->name,
                    doctor_time(NCM_TIMER_ROUNDS * NS_PER_US * nic->bundle_timer_us).text);
        doctor_fix(report, "echo 0 | sudo tee " NCM_TIMER_PATH, word);
    }
}

static void check_stamps(struct doctor_report *report, const struct interface_info *nic)
{
    static const char *const texts[] = {
        [NIC_STAMPS_NONE] = "has no time stamps of its own, so encsim takes the kernel's",
        [NIC_STAMPS_OFF] = "has time stamps of its own, which encsim turns on with CAP_NET_ADMIN",
        [NIC_STAMPS_ON] = "has time stamps of its own, and they are on"};

    doctor_ok(report, "%s %s", nic->name, texts[nic->stamps]);
}

static void check_other_uses(struct doctor_report *report, const struct interface_info *nic,
                             const char *word)
{
    if (*nic->address) {
        doctor_warn(report,
                    "%s has the address %s, so this host talks on the cable; unless you are logged "
                    "in through it:",
                    nic->name, nic->address);
        doctor_fix(report, "sudo ip link set dev %s addrgenmode none; sudo ip address flush dev %s",
                   word, word);
    } else if (nic->makes_ipv6_address) {
        doctor_warn(report,
                    "%s gets an IPv6 address with its link, and then this host talks on the cable",
                    nic->name);
        doctor_fix(report, "sudo ip link set dev %s addrgenmode none", word);
    } else {
        doctor_ok(report, "%s has no IP address", nic->name);
    }
    if (nic->routes_ipv6) {
        doctor_warn(report, "%s forwards IPv6, so this host announces itself on the cable",
                    nic->name);
        doctor_fix(report, "echo 1 | sudo tee " IPV6_FOLDER "/disable_ipv6", word);
    }
    if (nic->link.has_master) {
        doctor_warn(report, "%s is part of a bridge or bond, which passes frames on", nic->name);
        doctor_fix(report, "sudo ip link set dev %s nomaster", word);
    }
}

void check_nic(struct doctor_report *report, const struct interface_info *nic)
{
    const struct shell_word word = shell_word(nic->name);

    if (check_type(report, nic, LINK_TYPE_ETHERNET, "Ethernet")) {
        check_link(report, nic, word.text);
        check_link_loss(report, nic, word.text);
        check_coalescing(report, nic, word.text);
        check_stamps(report, nic);
        check_other_uses(report, nic, word.text);
    }
}
