/* The objects of chapter 12, beyond those of the protocol and of every Baumer encoder. */
#include "models/baumer_eb360/eb360.h"
#include "models/device/rows.h"

enum {
    SELF_START = 0x08,
    MAX_GEAR_VALUE = 32767,
    MAX_INTEGRATION_MS = 500
};

static enum od_abort startup_written(void *owner, const struct od_write *write)
{
    (void)owner;
    return write->value & ~SELF_START ? OD_ABORT_VALUE : OD_OK;
}

static enum od_abort injection_written(void *owner, const struct od_write *write)
{
    struct baumer *baumer = owner;
    bool known = write->value == 0;

    for (size_t i = 0; i < baumer->family->diagnosis_count; i++) {
        known |= baumer->family->diagnoses[i].injection == write->value;
    }
    if (!known) {
        return OD_ABORT_VALUE;
    }
    baumer_diagnose(baumer, write->now_ns);
    return OD_OK;
}

static enum od_abort singleturn_range_written(void *owner, const struct od_write *write)
{
    const bool geared = eb360_written_gear(owner).enabled;

    if (!geared && (uint64_t)write->value > baumer_units_per_turn(owner)) {
        return OD_ABORT_TOO_HIGH;
    }
    return baumer_refuse_one(owner, write);
}

#define ROW_OWNER struct eb360
#define CUSTOMER_DATA(n)                                                                           \
    OD_ROW(0x2300, n, "Customer data " #n, OD_U32, OD_RW, STORED(customer_data[(n)-1]))

static const struct od_row rows[] = {
    OD_ROW(0x1009, 0, "Hardware version", OD_TEXT, OD_RO, .text = "V01-00", .flags = OD_ASSUMED),
    OD_ROW(0x1F80, 0, "NMT startup", OD_U32, OD_RW, STORED(startup), .written = startup_written),

    OD_ROW(0x2110, 0, "Feature control", OD_U16, OD_RW, STORED(features), .initial = 0x68,
           .written = eb360_features_written),
    OD_ROW(0x2114, 0, "Manufacturer reserved", OD_U32, OD_RW, AT(reserved)),
    OD_ROW(0x2116, 1, "Diagnostic injection", OD_U32, OD_RW, AT(baumer.injected[0]),
           .written = injection_written),
    OD_ROW(0x2116, 2, "Position offset injection", OD_U32, OD_RW, AT(injected_offset)),
    OD_ROW(0x2117, 0, "Encoder diagnostic", OD_U16, OD_RO, MAPPED(diagnostic_bits)),
    OD_ROW(0x2118, 0, "Speed in rpm", OD_I16, OD_RO, MAPPED(rpm)),
    OD_ROW(0x2120, 0, "Time stamp", OD_U16, OD_RO, MAPPED(time_stamp)),
    OD_ROW(0x2122, 0, "Safety word", OD_U16, OD_RO, .flags = OD_MAPPABLE),
    OD_HEAD(0x2124, "Speed configuration", OD_RECORD, 3),
    OD_ROW(0x2124, 1, "Direction information", OD_U8, OD_RO, MAPPED(direction)),
    OD_ROW(0x2124, 2, "Empty dummy", OD_U8, OD_RO, .flags = OD_MAPPABLE),
    OD_ROW(0x2124, 3, "Speed options", OD_U8, OD_RW, STORED(speed_options), .max = 3),
    OD_HEAD(0x2300, "Customer EEPROM", OD_ARRAY, 4),
    CUSTOMER_DATA(1),
    CUSTOMER_DATA(2),
    CUSTOMER_DATA(3),
    CUSTOMER_DATA(4),
    OD_ROW(0x4001, 0, "Speed sampling interval", OD_U16, OD_RW, .link = OD_ADDRESS(0x6031, 2),
           .flags = OD_STORED),

    OD_ROW(0x6008, 0, "High resolution position value", OD_U64, OD_RO, MAPPED(wide_position)),
    OD_ROW(0x6009, 0, "High resolution preset value", OD_U64, OD_RW, STORED(wide_preset),
           .written = eb360_wide_preset_written),
    OD_ROW(0x6009, 0xFF, "Offset", OD_U64, OD_HIDDEN, STORED(wide_offset)),
    OD_HEAD(0x6010, "Preset values", OD_ARRAY, 1),
    OD_ROW(0x6010, 1, "Preset value channel 1", OD_U32, OD_RW, .link = OD_ADDRESS(0x6003, 0)),
    OD_HEAD(0x6020, "Position values", OD_ARRAY, 1),
    OD_ROW(0x6020, 1, "Position value channel 1", OD_U32, OD_RO, .link = OD_ADDRESS(0x6004, 0),
           .flags = OD_MAPPABLE),
    OD_ROW(0x6501, 0, "Singleturn resolution", OD_U32, OD_RO, .link = OD_ADDRESS(0x6001, 0)),
    OD_ROW(0x6502, 0, "Distinguishable revolutions", OD_U32, OD_RO, AT(distinguishable_turns)),
    OD_ROW(0x6504, 0, "Supported alarms", OD_U16, OD_RO, .initial = 0x9003),
    OD_ROW(0x6506, 0, "Supported warnings", OD_U16, OD_RO, .initial = 0xF01D),
    OD_ROW(0x6507, 0, "Profile and software version", OD_U32, OD_RO, .initial = 0x01090401,
           .flags = OD_ASSUMED),
    OD_HEAD(0x650C, "Offset values", OD_ARRAY, 1),
    OD_ROW(0x650C, 1, "Offset value channel 1", OD_I32, OD_RO, .link = OD_ADDRESS(0x6509, 0)),
};

void eb360_add_rows(struct eb360 *eb360)
{
    const struct device_config *config = &eb360->baumer.device.config;
    struct od *od = &eb360->baumer.device.od;

    od_add(od, rows, COUNT_OF(rows), eb360, 0);
    od_set_default_text(od, 0x100A, 0, "V01-09");
    od_set_default(od, 0x1801, 2, 2);
    od_set_default(od, 0x1802, 2, 2);
    od_edit(od, 0x2001, 1)->max = 2;
    od_edit(od, 0x2001, 1)->flags |= OD_DEPENDENT;
    od_edit(od, 0x2001, 1)->written = eb360_gear_mode_written;
    od_edit(od, 0x2001, 2)->max = MAX_GEAR_VALUE;
    od_edit(od, 0x2001, 3)->max = MAX_GEAR_VALUE;
    od_edit(od, 0x6001, 0)->max = 65536;
    od_edit(od, 0x6001, 0)->written = baumer_refuse_one;
    od_edit(od, 0x6002, 0)->written = config->mt_bits > 0 ? NULL : singleturn_range_written;
    od_edit(od, 0x6003, 0)->written = eb360_preset_written;
    od_edit(od, 0x6009, 0)->max = physical_steps(config) - 1;
    od_edit(od, 0x6200, 0)->flags |= OD_STORED;
    od_set_default(od, 0x6031, 2, 50);
    od_edit(od, 0x6031, 2)->max = MAX_INTEGRATION_MS;
    od_set_default(od, 0x6041, 1, BAUMER_SOURCE_RAW);
    od_set_default(od, 0x6041, 2, 200);
    od_edit(od, 0x6041, 2)->max = MAX_INTEGRATION_MS;
    od_set_default(od, 0x6041, 4, 1092);
}
