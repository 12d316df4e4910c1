#include "sim/commands/doctor/checks.h"

enum {
    ETHERCAT_MBIT = 100,
    FACTORY_BITRATE = 250000, /* of all CANopen models */
    RESTART_MS = 100
};

/* Returns whether there is more to check. */
static bool check_type(struct doctor_report *report, const struct interface_info *interface,
                       unsigned type, const char *kind)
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

static void check_link(struct doctor_report *report, const struct interface_info *nic,
                       const char *word)
{
    if (!nic->link.up) {
        doctor_fail(report, "%s is down", nic->name);
        doctor_fix(report, "sudo ip link set dev %s up", word);
    } else if (!nic->link.carrier) {
        doctor_warn(report, "%s has no link; connect the master and switch it on", nic->name);
        doctor_fix(report, "sudo ethtool -s %s autoneg on  # if that does not bring it", word);
    } else if (nic->half_duplex || (nic->speed_mbit > 0 && nic->speed_mbit < ETHERCAT_MBIT)) {
        doctor_fail(report,
                    "%s runs at %u Mbit/s, %s duplex; EtherCAT needs 100 Mbit/s, full duplex",
                    nic->name, nic->speed_mbit, nic->half_duplex ? "half" : "full");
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

/* A driver refuses the settings that it does not know, so only the wrong ones are named. */
static void check_coalescing(struct doctor_report *report, const struct interface_info *nic,
                             const char *word)
{
    const struct ethtool_coalesce *now = &nic->coalescing;
    char settings[128];

    snprintf(settings, sizeof settings, "%s%s%s",
             now->use_adaptive_rx_coalesce ? " adaptive-rx off" : "",
             now->rx_coalesce_usecs > 0 ? " rx-usecs 0" : "",
             now->rx_max_coalesced_frames > 1 ? " rx-frames 1" : "");
    if (!nic->has_coalescing) {
        doctor_ok(report, "%s has no interrupt coalescing to set", nic->name);
    } else if (!*settings) {
        doctor_ok(report, "%s interrupts for each frame", nic->name);
    } else {
        doctor_warn(report,
                    "%s coalesces interrupts, which holds frames back where encsim cannot see it",
                    nic->name);
        doctor_fix(report, "sudo ethtool -C %s%s", word, settings);
    }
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
    } else {
        doctor_ok(report, "%s has no IP address", nic->name);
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
        check_coalescing(report, nic, word.text);
        check_other_uses(report, nic, word.text);
    }
}

static bool is_standard(uint32_t bitrate)
{
    unsigned code = 0;

    while (co_standard_bitrate(code) != 0 && co_standard_bitrate(code) != bitrate) {
        code++;
    }
    return co_standard_bitrate(code) != 0;
}

static void add_adapter_fix(struct doctor_report *report, const char *word, const char *setting,
                            unsigned value)
{
    doctor_fix(report, "sudo ip link set dev %s down && sudo ip link set dev %s up type can %s %u",
               word, word, setting, value);
}

static void check_bitrate(struct doctor_report *report, const struct interface_info *can,
                          const char *word)
{
    const unsigned bitrate = can->link.bitrate;

    if (bitrate == FACTORY_BITRATE) {
        doctor_ok(report, "%s runs at %u kbit/s, as a new encoder does", can->name, bitrate / 1000);
        return;
    }
    if (bitrate == 0) {
        doctor_fail(report, "%s has no bit rate", can->name);
    } else if (is_standard(bitrate)) {
        doctor_warn(
            report,
            "%s runs at %u kbit/s, and a new encoder at %u; give each device bitrate=%uk, or:",
            can->name, bitrate / 1000, FACTORY_BITRATE / 1000, bitrate / 1000);
    } else {
        doctor_fail(report, "%s runs at %u bit/s, which no encoder can", can->name, bitrate);
    }
    add_adapter_fix(report, word, "bitrate", FACTORY_BITRATE);
}

static void check_health(struct doctor_report *report, const struct interface_info *can,
                         const char *word)
{
    if (can->link.error_state == CAN_ERROR_ACTIVE) {
        doctor_ok(report, "%s is up", can->name);
    } else {
        doctor_report_add(
            report, can->link.error_state == CAN_BUS_OFF ? GRADE_FAILURE : GRADE_WARNING,
            "%s %s; check the wiring, both terminators and the master's bit rate", can->name,
            can->link.error_state == CAN_BUS_OFF ? "is bus-off" : "has counted many errors");
        add_adapter_fix(report, word, "restart-ms", RESTART_MS);
    }
}

void check_can(struct doctor_report *report, const struct interface_info *can)
{
    const struct shell_word word = shell_word(can->name);

    if (!check_type(report, can, LINK_TYPE_CAN, "a CAN interface")) {
        return;
    }
    if (can->link.has_bit_timing) {
        check_bitrate(report, can, word.text);
    } else {
        doctor_ok(report, "%s has no bit rate to set; --can-bitrate gives it one", can->name);
    }
    if (can->link.up) {
        check_health(report, can, word.text);
    } else if (!can->link.has_bit_timing || can->link.bitrate != 0) {
        doctor_fail(report, "%s is down", can->name);
        doctor_fix(report, "sudo ip link set dev %s up", word.text);
    }
}
