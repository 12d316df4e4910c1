/* The objects of chapter 6.1. */
#include <stdio.h>

#include "models/device/rows.h"
#include "models/hengstler_ac58/acuro.h"
#include "protocols/od/store.h"

/* Long enough for the master to fetch the answer. */
#define REBOOT_DELAY_NS (100 * NS_PER_MS)

static enum od_abort store_written(void *owner, const struct od_write *write)
{
    const struct device *device = owner;

    /* The flash is written only if a parameter differs from the stored one. */
    if (write->value == OD_SIGNATURE_SAVE && od_is_saved(&device->od, &device->nvm)) {
        return OD_OK;
    }
    return ethercat_store_written(owner, write);
}

static enum od_abort restore_written(void *owner, const struct od_write *write)
{
    struct acuro *acuro = owner;

    if (write->value != OD_SIGNATURE_LOAD) {
        return OD_ABORT_CANNOT_STORE;
    }
    acuro->skip_stored = true;
    acuro->base.slave.restart_ns =
        write->now_ns + acuro->base.slave.context.response_ns[RESPONSE_SDO] + REBOOT_DELAY_NS;
    return OD_OK;
}

static enum od_abort speed_factor_written(void *owner, const struct od_write *write)
{
    struct acuro *acuro = owner;

    if (write->value == 0) {
        od_set(&acuro->base.device.od, write->row, write->previous);
    }
    acuro->base.slave.inputs.min_cycle_ns = acuro_min_cycle_ns(acuro);
    return OD_OK;
}

#define ROW_OWNER struct acuro
#define PDO_ENTRY(index, n, entry)                                                                 \
    OD_ROW(index, n, "Mapped object " #n, OD_U32, OD_RO, .initial = (entry))
#define WARNING_POSITION(n)                                                                        \
    OD_ROW(0x2000, n, "Warning position " #n, OD_U32, OD_RW_PREOP,                                 \
           STORED(warning_positions[(n)-1]), .written = acuro_warning_position_written)

static const struct od_row rows[] = {
    OD_ROW(0x1000, 0, "Device type", OD_U32, OD_RO),
    OD_ROW(0x1001, 0, "Error register", OD_U8, OD_RO, AT(diagnosis.error_register)),
    OD_ROW(0x1008, 0, "Device name", OD_TEXT, OD_RO, .text = "ACURO"),
    OD_ROW(0x1009, 0, "Hardware version", OD_TEXT, OD_RO, .text = "3"),
    OD_ROW(0x100A, 0, "Software version", OD_TEXT, OD_RO, .text = "V1.2.0.1", .flags = OD_ASSUMED),
    OD_HEAD(0x1010, "Store parameters", OD_ARRAY, 1),
    OD_ROW(0x1010, 1, "Store all parameters", OD_U32, OD_RW_PREOP_OP, .initial = 1,
           .written = store_written),
    OD_HEAD(0x1011, "Restore default parameters", OD_ARRAY, 1),
    OD_ROW(0x1011, 1, "Restore all parameters", OD_U32, OD_RW_PREOP, .initial = 1,
           .written = restore_written),

    OD_HEAD(ACURO_PDO_POSITION, "TxPDO Default", OD_RECORD, 1),
    PDO_ENTRY(ACURO_PDO_POSITION, 1, 0x60040020),
    OD_HEAD(ACURO_PDO_FLAGS, "TxPDO Type 1", OD_RECORD, 2),
    PDO_ENTRY(ACURO_PDO_FLAGS, 1, 0x60040020),
    PDO_ENTRY(ACURO_PDO_FLAGS, 2, 0x20040008),
    OD_HEAD(ACURO_PDO_SPEED, "TxPDO Type 2", OD_RECORD, 3),
    PDO_ENTRY(ACURO_PDO_SPEED, 1, 0x60040020),
    PDO_ENTRY(ACURO_PDO_SPEED, 2, 0x20020610),
    PDO_ENTRY(ACURO_PDO_SPEED, 3, 0x20030610),
    OD_HEAD(ACURO_PDO_TIME, "TxPDO Type 3", OD_RECORD, 2),
    PDO_ENTRY(ACURO_PDO_TIME, 1, 0x60040020),
    PDO_ENTRY(ACURO_PDO_TIME, 2, 0x20090020),

    OD_HEAD(0x1C00, "Sync manager types", OD_ARRAY, 4),
    OD_ROW(0x1C00, 1, "SM0", OD_U8, OD_RO, .initial = 1),
    OD_ROW(0x1C00, 2, "SM1", OD_U8, OD_RO, .initial = 2),
    OD_ROW(0x1C00, 3, "SM2", OD_U8, OD_RO, .initial = 0),
    OD_ROW(0x1C00, 4, "SM3", OD_U8, OD_RO, .initial = 4),
    OD_HEAD(0x1C33, "SM3 synchronization", OD_RECORD, 32),
    OD_ROW(0x1C33, 4, "Synchronization types supported", OD_U16, OD_RO, .initial = 6),
    OD_ROW(0x1C33, 5, "Minimum cycle time", OD_U32, OD_RO, AT(min_cycle_ns)),
    OD_ROW(0x1C33, 6, "Calc and copy time", OD_U32, OD_RO, AT(calc_and_copy_ns)),
    OD_ROW(0x1C33, 12, "Cycle time too small", OD_U16, OD_RO,
           AT(base.slave.inputs.too_short_count)),
    OD_ROW(0x1C33, 32, "Sync error", OD_BOOL, OD_RO, AT(base.slave.inputs.sync_error)),

    OD_HEAD(0x2000, "Warning positions", OD_RECORD, 4),
    WARNING_POSITION(1),
    WARNING_POSITION(2),
    WARNING_POSITION(3),
    WARNING_POSITION(4),
    OD_ROW(0x2001, 0, "Configured offset value", OD_I32, OD_RW_PREOP, STORED(configured_offset)),
    OD_HEAD(0x2002, "Speed", OD_RECORD, 6),
    OD_ROW(0x2002, 1, "Integration time", OD_U16, OD_RW, STORED(speed.integration_ms),
           .initial = 100, .max = 100),
    OD_ROW(0x2002, 2, "Multiplier value", OD_U16, OD_RW, STORED(speed.multiplier), .initial = 1,
           .written = speed_factor_written),
    OD_ROW(0x2002, 3, "Divider value", OD_U16, OD_RW, STORED(speed.divider), .initial = 1,
           .written = speed_factor_written),
    OD_ROW(0x2002, 4, "Speed lower limit", OD_U16, OD_RW, STORED(speed.lower_limit), .max = 16383),
    OD_ROW(0x2002, 5, "Speed upper limit", OD_U16, OD_RW, STORED(speed.upper_limit), .max = 16383),
    OD_ROW(0x2002, 6, "Actual speed", OD_I16, OD_RO, MAPPED(speed.value)),
    OD_HEAD(0x2003, "Acceleration", OD_RECORD, 6),
    OD_ROW(0x2003, 1, "Integration time", OD_U16, OD_RO, .flags = OD_ASSUMED),
    OD_ROW(0x2003, 2, "Multiplier value", OD_U16, OD_RW, AT(reserved_multiplier), .initial = 1,
           .flags = OD_STORED | OD_ASSUMED),
    OD_ROW(0x2003, 3, "Divider value", OD_U16, OD_RW, AT(reserved_divider), .initial = 1,
           .flags = OD_STORED | OD_ASSUMED),
    OD_ROW(0x2003, 6, "Actual acceleration", OD_I16, OD_RO, .flags = OD_MAPPABLE | OD_ASSUMED),
    OD_ROW(0x2004, 0, "Warning position flags", OD_U8, OD_RO, MAPPED(warning_flags)),
    OD_ROW(0x2006, 0, "Encoder protocol", OD_U8, OD_RO, .initial = 1, .flags = OD_ASSUMED),
    OD_ROW(0x2009, 0, "System time", OD_U32, OD_RO, MAPPED(latch_time)),
    OD_HEAD(0x2120, "Temperature", OD_RECORD, 4),
    OD_ROW(0x2120, 1, "Unused", OD_I8, OD_RO),
    OD_ROW(0x2120, 2, "Temperature lower limit", OD_I8, OD_RW_PREOP,
           STORED(diagnosis.min_temperature), .initial = -40),
    OD_ROW(0x2120, 3, "Temperature upper limit", OD_I8, OD_RW_PREOP,
           STORED(diagnosis.max_temperature), .initial = 85),
    OD_ROW(0x2120, 4, "Actual temperature", OD_I8, OD_RO, AT(diagnosis.temperature)),
    OD_ROW(0x2121, 0, "Production date", OD_U16, OD_RO, .initial = 0x0516, .flags = OD_ASSUMED),
    OD_ROW(0x2122, 0, "Order number", OD_TEXT, OD_RO, .text = "1547298"),

    OD_HEAD(0x4400, "Debug counters", OD_RECORD, 2),
    OD_ROW(0x4400, 1, "BiSS global error counter", OD_U32, OD_RW, AT(diagnosis.link_errors),
           .written = acuro_counter_written),
    OD_ROW(0x4400, 2, "SM3 missed counter", OD_U32, OD_RW, AT(diagnosis.missed_cycles),
           .written = acuro_counter_written),
    OD_HEAD(0x4401, "BiSS master error counters", OD_RECORD, 21),
    OD_ROW(0x4401, 1, "Counter 1", OD_U32, OD_RO, .link = OD_ADDRESS(0x4400, 1)),
    OD_ROW(0x4402, 0, "Communication error threshold", OD_U8, OD_RW_PREOP,
           STORED(diagnosis.link_threshold), .initial = 1),

    OD_ROW(0x6000, 0, "Operating parameters", OD_U16, OD_RW_PREOP, STORED(written.operating),
           .written = acuro_operating_written),
    OD_ROW(0x6001, 0, "Measuring units per revolution", OD_U32, OD_RW_PREOP,
           STORED(written.units_per_turn), .min = 1, .max = UINT32_MAX,
           .written = acuro_scaling_written),
    OD_ROW(0x6002, 0, "Total measuring range", OD_U32, OD_RW_PREOP, STORED(written.total_range),
           .written = acuro_scaling_written),
    OD_ROW(0x6003, 0, "Preset value", OD_U32, OD_RW, STORED(preset), .initial = ACURO_NO_PRESET,
           .written = acuro_preset_written),
    OD_ROW(0x6003, 0xFF, "Preset kind", OD_U8, OD_HIDDEN, STORED(preset_kind)),
    OD_ROW(0x6004, 0, "Position value", OD_U32, OD_RO, MAPPED(position)),
    OD_ROW(0x6500, 0, "Operating status", OD_U16, OD_RO, .link = OD_ADDRESS(0x6000, 0)),
    OD_ROW(0x6501, 0, "Singleturn resolution", OD_U32, OD_RO),
    OD_ROW(0x6502, 0, "Distinguishable revolutions", OD_U16, OD_RO),
    OD_ROW(0x6503, 0, "Alarms", OD_U16, OD_RO, AT(diagnosis.alarms)),
    OD_ROW(0x6504, 0, "Supported alarms", OD_U16, OD_RO, .initial = 0x0001),
    OD_ROW(0x6505, 0, "Warnings", OD_U16, OD_RO, AT(diagnosis.warnings)),
    OD_ROW(0x6506, 0, "Supported warnings", OD_U16, OD_RO, .initial = 0xC00D),
    OD_ROW(0x6507, 0, "Profile and software version", OD_U32, OD_RO, .initial = 0x01020302,
           .flags = OD_ASSUMED),
    OD_ROW(0x6508, 0, "Operating time", OD_U32, OD_RO, AT(diagnosis.operating_time)),
    OD_ROW(0x6509, 0, "Offset value", OD_I32, OD_RO, STORED(offset)),
    OD_HEAD(0x650A, "Module identification", OD_ARRAY, 1),
    OD_ROW(0x650A, 1, "Manufacturer offset value", OD_I32, OD_RO),
    OD_ROW(0x650B, 0, "Serial number", OD_U32, OD_RO, .link = OD_ADDRESS(0x1018, 4)),
};

void acuro_add_rows(struct acuro *acuro)
{
    const struct device_config *config = &acuro->base.device.config;
    const int64_t physical_range = physical_steps(config);
    struct od *od = &acuro->base.device.od;

    od_add(od, rows, COUNT_OF(rows), acuro, 0);
    for (unsigned i = 0; i < COUNT_OF(acuro->counter_names); i++) {
        const struct od_row row =
            OD_ROW(0x4401, (uint8_t)(i + 2), acuro->counter_names[i], OD_U32, OD_RO);

        snprintf(acuro->counter_names[i], sizeof acuro->counter_names[i], "Counter %u", i + 2);
        od_add(od, &row, 1, acuro, 0);
    }
    error_history_add_rows(&acuro->diagnosis.history, od, 0);
    ec_add_empty_pdo_assignment(od, EC_SM_MAILBOX_OUT);
    ec_add_empty_pdo_assignment(od, EC_SM_MAILBOX_IN);

    od_edit(od, 0x1018, IDENTITY_REVISION)->flags |= OD_ASSUMED;
    od_set_default(od, 0x6001, 0, INT64_C(1) << config->st_bits);
    od_set_default(od, 0x6002, 0, (uint32_t)physical_range);
    od_set_default(od, 0x6501, 0, INT64_C(1) << config->st_bits);
    od_set_default(od, 0x6502, 0, INT64_C(1) << config->mt_bits);
    if (physical_range <= UINT32_MAX) {
        od_edit(od, 0x6002, 0)->min = 1;
        od_edit(od, 0x6002, 0)->max = physical_range;
    }
}
