/* The mistakes that the manual warns of. */
#include "models/baumer_eb360/eb360.h"
#include "protocols/canopen/wire/cob_id.h"

static bool gear_awaits_restart(const struct eb360 *eb360)
{
    const struct baumer_gear written = eb360_written_gear(eb360);
    const struct baumer_gear *active = &eb360->baumer.gear;

    return written.enabled != active->enabled ||
           (written.enabled &&
            (written.numerator != active->numerator || written.denominator != active->denominator));
}

static void check_safety_word(const struct co_tpdo *tpdo, unsigned number,
                              const struct finding_sink *sink)
{
    int64_t bit = 0;

    for (unsigned i = 0; i < tpdo->map.count && !(tpdo->cob_id & CO_COB_INVALID); i++) {
        if (tpdo->map.entries[i] >> 16 == 0x2122 && bit != 48) {
            report_finding(
                sink, (struct finding_details){FINDING_SAFETY_WORD_MISPLACED,
                                               {OD_ADDRESS(0x1A00 + number, i + 1), OBJECT(0x2122)},
                                               {bit}});
        }
        bit += tpdo->map.entries[i] & 0xFF;
    }
}

static void check_setup(const struct device *device, const struct finding_sink *sink)
{
    baumer_check_setup(device, sink);
    if (gear_awaits_restart((const struct eb360 *)device)) {
        report_finding(
            sink, (struct finding_details){FINDING_RESTART_NEEDED, {OD_ADDRESS(0x2001, 1)}, {0}});
    }
    for (unsigned i = 0; i < device->node->profile->tpdo_count; i++) {
        check_safety_word(&device->node->tpdos[i], i, sink);
    }
}

static bool has_stored(const struct device *device, uint32_t address)
{
    return ((const struct eb360 *)device)->features & EB360_SAVE_AFTER_PRESET &&
           (address == OBJECT(0x6003) || address == OBJECT(0x6009));
}

static size_t speed_ranges(const struct device *device, struct speed_range *ranges)
{
    const struct eb360 *eb360 = (const struct eb360 *)device;

    ranges[0] = baumer_speed_range(&eb360->baumer);
    ranges[0].limit = eb360->features & EB360_SHORT_SPEED ? INT16_MAX : INT32_MAX;
    return 1;
}

const struct audit_rules eb360_audit_rules = {
    .references =
        {
            [FINDING_PRESET_BEFORE_SCALING] = {"12.3", NULL},
            [FINDING_RANGE_LEAPS] = {"4.4.1", NULL},
            [FINDING_GEAR_OUT_OF_RANGE] = {"4.4.4", NULL},
            [FINDING_RESTART_NEEDED] = {"4.4.4", "The gear stays as it was until it is stored and "
                                                 "the encoder restarts."},
            [FINDING_SPEED_SATURATES] = {"4.4.2", NULL},
            [FINDING_WRITE_IN_WRONG_STATE] = {"5.1", NULL},
            [FINDING_REFUSED_WRITE_IGNORED] = {"6.1", NULL},
            [FINDING_STORED_TOO_OFTEN] = {"6.3", NULL},
            [FINDING_ADDRESS_NOT_STORED] = {"13", NULL},
            [FINDING_LSS_IN_WRONG_STATE] = {"11.1", NULL},
            [FINDING_GUARDING_WITH_HEARTBEAT] = {"10", NULL},
            [FINDING_COB_ID_COLLISION] = {"7.3", NULL},
            [FINDING_SAFETY_WORD_MISPLACED] = {"12.2", NULL},
            [FINDING_SDO_NOT_AWAITED] = {"6.1", NULL},
            [FINDING_REQUEST_DURING_BOOT] = {"5.2", NULL},
            [FINDING_RESET_DURING_STORE] = {"6.3.1", NULL},
            [FINDING_POWER_CUT_DURING_STORE] = {"6.3.3", NULL},
            [FINDING_WRONG_FRAME_LENGTH] = {"5", NULL},
        },
    .node_object = OBJECT(0x2101),
    .bitrate_object = OBJECT(0x2100),
    .check_setup = check_setup,
    .has_stored = has_stored,
    .speed_ranges = speed_ranges};
