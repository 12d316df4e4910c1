/* The mistakes that the manual warns of. */
#include "models/baumer_eam580rs/eam580rs.h"

static size_t speed_ranges(const struct device *device, struct speed_range *ranges)
{
    const struct eam580rs *eam = (const struct eam580rs *)device;

    ranges[0] = baumer_speed_range(&eam->baumer);
    ranges[1] = (struct speed_range){
        OD_ADDRESS(0x6124, 1), OD_ADDRESS(0x6101, 7),
        baumer_rate_per_turn(&eam->baumer, &eam->safe[EAM_SPEED].speed, BAUMER_DEFAULT_UNITS),
        INT16_MAX};
    return 2;
}

const struct audit_rules eam_audit_rules = {
    .references =
        {
            [FINDING_PRESET_BEFORE_SCALING] = {"6.12", NULL},
            [FINDING_RANGE_LEAPS] = {"6.11", NULL},
            [FINDING_GEAR_OUT_OF_RANGE] = {"6.6", NULL},
            [FINDING_SPEED_SATURATES] = {"6.2", NULL},
            [FINDING_WRITE_IN_WRONG_STATE] = {"5.1.5", NULL},
            [FINDING_REFUSED_WRITE_IGNORED] = {"5.1.3", NULL},
            [FINDING_STORED_TOO_OFTEN] = {"5.1.3.1", "Each store wears the EEPROM, and a power cut "
                                                     "just after one brings the factory settings "
                                                     "back. Store once."},
            [FINDING_ADDRESS_NOT_STORED] = {"5.1.9, 5.1.10", NULL},
            [FINDING_GUARDING_WITH_HEARTBEAT] = {"5.1.7", NULL},
            [FINDING_COB_ID_COLLISION] = {"5.1.11", NULL},
            [FINDING_WRONG_SIGNATURE] = {"5.2.2.2", NULL},
            [FINDING_START_NOT_VALIDATED] = {"5.2.2.3, 5.2.2.8", NULL},
            [FINDING_BUS_LOAD] = {"5.2.1", NULL},
            [FINDING_SDO_NOT_AWAITED] = {"5.1.3", NULL},
            [FINDING_REQUEST_DURING_BOOT] = {"5.1.5", NULL},
            [FINDING_RESET_DURING_STORE] = {"5.1.3.1", NULL},
            [FINDING_POWER_CUT_DURING_STORE] = {"5.1.3.1", NULL},
            [FINDING_WRONG_FRAME_LENGTH] = {"5.1.5", NULL},
        },
    .node_object = OBJECT(0x2101),
    .bitrate_object = OBJECT(0x2100),
    .check_setup = baumer_check_setup,
    .speed_ranges = speed_ranges};
