/* The mistakes that the manual warns of, or that follow from its formulas. */
#include "models/device/audit_rules.h"
#include "models/kuebler_sendix/sendix.h"

static void check_setup(const struct device *device, const struct finding_sink *sink)
{
    const struct sendix *sendix = (const struct sendix *)device;

    if (sendix->operating & PROFILE_SCALING) {
        check_range_divides(sendix->units_per_turn, UINT64_C(1) << device->config.mt_bits,
                            sendix->total_range, sink);
    }
}

/* Chapter 14 maps only the low 16 bits. */
static int64_t speed_limit(const struct ec_sm_data *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) {
        if (inputs->fields[i].row->index == 0x6030 && inputs->fields[i].bits < 32) {
            return INT16_MAX;
        }
    }
    return INT32_MAX;
}

/* In rpm, the speed always fits. */
static size_t speed_ranges(const struct device *device, struct speed_range *ranges)
{
    const struct sendix *sendix = (const struct sendix *)device;
    const int64_t units = sendix->operating & PROFILE_SCALING
                              ? sendix->units_per_turn
                              : INT64_C(1) << device->config.st_bits;
    const int64_t per_turn = (sendix->position_correction ? sendix->position_correction : units) *
                             max_i64(sendix->speed_correction, 1);

    ranges[0] = (struct speed_range){OD_ADDRESS(0x6030, 1), OD_ADDRESS(0x2130, 1), (double)per_turn,
                                     speed_limit(&device->slave->assignment.sms[EC_SM_INPUTS])};
    return sendix->operating & SENDIX_UNITS_PER_SECOND ? 1 : 0;
}

const struct audit_rules sendix_audit_rules = {
    .references =
        {
            [FINDING_PRESET_BEFORE_SCALING] = {"16", NULL},
            [FINDING_RANGE_LEAPS] = {"10", NULL},
            [FINDING_SPEED_SATURATES] = {"17", "The speed does not fit its place in the PDO. Map "
                                               "32 bits, lower the factors of 2130h, or use rpm."},
            [FINDING_WRITE_IN_WRONG_STATE] = {"15", NULL},
            [FINDING_REFUSED_WRITE_IGNORED] = {"15", NULL},
            [FINDING_STORED_TOO_OFTEN] = {"13", NULL},
            [FINDING_STATE_REFUSED] = {"18", NULL},
            [FINDING_CYCLE_TOO_SHORT] = {"11", NULL},
            [FINDING_SYNC0_START_PASSED] = {"11", NULL},
            [FINDING_NO_DRIFT_COMPENSATION] = {"11", NULL},
            [FINDING_EMERGENCY_UNREAD] = {"18", NULL},
            [FINDING_SII_READ_WHILE_BUSY] = {"3", NULL},
            [FINDING_STATE_NOT_AWAITED] = {"4", NULL},
            [FINDING_REQUEST_DURING_BOOT] = {"4", NULL},
            [FINDING_RESET_DURING_STORE] = {"13", NULL},
            [FINDING_POWER_CUT_DURING_STORE] = {"13", NULL},
            [FINDING_SYNC0_START_FAR_AHEAD] = {"11", NULL},
            [FINDING_SYNC0_AFTER_SAFEOP] = {"11", NULL},
            [FINDING_SYNC0_OUT_OF_PHASE] = {"11", NULL},
            [FINDING_CLOCK_NOT_SET] = {"11", NULL},
        },
    .check_setup = check_setup,
    .speed_ranges = speed_ranges};
