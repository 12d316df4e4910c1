#include <linux/can/netlink.h>

#include "sim/commands/doctor/checks.h"
#include "sim/ports/can_drivers.h"

enum {
    FACTORY_BITRATE = 250000, /* of all CANopen models */
    WARNING_LIMIT = 96        /* of the error counters */
};

static bool is_standard(uint32_t bitrate)
{
    unsigned code = 0;

    while (co_standard_bitrate(code) != 0 && co_standard_bitrate(code) != bitrate) {
        code++;
    }
    return co_standard_bitrate(code) != 0;
}

static void add_adapter_fix(struct doctor_report *report, const char *word, const char *settings)
{
    doctor_fix(report, "sudo ip link set dev %s down && sudo ip link set dev %s up%s%s", word, word,
               *settings ? " type can " : "", settings);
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
    add_adapter_fix(report, word, phrase_of("bitrate %d", FACTORY_BITRATE).text);
}

static void check_modes(struct doctor_report *report, const struct interface_info *can,
                        const char *word)
{
    static const struct {
        uint32_t flag;
        enum check_result grade;
        const char *name, *effect;
    } modes[] = {
        {CAN_CTRLMODE_LISTENONLY, GRADE_FAILURE, "listen-only", "neither sends nor acknowledges"},
        {CAN_CTRLMODE_LOOPBACK, GRADE_FAILURE, "loopback", "talks to itself, and not to the bus"},
        {CAN_CTRLMODE_ONE_SHOT, GRADE_WARNING, "one-shot", "drops a frame that loses arbitration"},
        {CAN_CTRLMODE_PRESUME_ACK, GRADE_WARNING, "presume-ack", "hides that nobody acknowledges"}};

    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        if (can->link.can_mode & modes[i].flag) {
            doctor_report_add(report, modes[i].grade, "%s is in %s mode, so it %s", can->name,
                              modes[i].name, modes[i].effect);
            add_adapter_fix(report, word, phrase_of("%s off", modes[i].name).text);
        }
    }
}

/* m_can and mcba_usb never report that error passive has ended, but their counters show it. */
static bool is_error_active(const struct link *link)
{
    return link->error_state == CAN_ERROR_ACTIVE ||
           (link->error_state != CAN_BUS_OFF && link->has_error_count &&
            link->error_count < WARNING_LIMIT);
}

/* A driver without a restart refuses restart-ms, and the command would leave it down. */
static void check_health(struct doctor_report *report, const struct interface_info *can,
                         const char *word)
{
    if (is_error_active(&can->link)) {
        doctor_ok(report, "%s is up", can->name);
    } else {
        doctor_report_add(
            report, can->link.error_state == CAN_BUS_OFF ? GRADE_FAILURE : GRADE_WARNING,
            "%s %s; check the wiring, both terminators and the master's bit rate", can->name,
            can->link.error_state == CAN_BUS_OFF ? "is bus-off" : "has counted many errors");
        add_adapter_fix(report, word, can_driver_can_restart(&can->link) ? "restart-ms 100" : "");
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
    check_modes(report, can, word.text);
    if (can->link.up) {
        check_health(report, can, word.text);
    } else if (!can->link.has_bit_timing || can->link.bitrate != 0) {
        doctor_fail(report, "%s is down", can->name);
        doctor_fix(report, "sudo ip link set dev %s up", word.text);
    }
}
