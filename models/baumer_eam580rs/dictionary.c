/* The objects of the annex, beyond those of the protocol and of every Baumer encoder. */
#include "models/baumer_eam580rs/eam580rs.h"
#include "models/device/rows.h"

void eam_apply_injection(struct eam580rs *eam)
{
    eam->baumer.injected[0] = eam->inject_warning ? EAM_INJECTED_WARNING : 0;
    eam->baumer.injected[1] = eam->inject_alarm ? EAM_INJECTED_ALARM : 0;
}

static enum od_abort injection_written(void *owner, const struct od_write *write)
{
    eam_apply_injection(owner);
    baumer_diagnose(owner, write->now_ns);
    return OD_OK;
}

#define ROW_OWNER struct eam580rs
#define SAFE(member) OD_RW_PREOP, AT(member), .flags = OD_STORED
#define SRDO_BYTE(index, n, plain)                                                                 \
    OD_ROW(index, 2 * (n)-1, "Byte " #n, OD_U32, OD_RO, .initial = (plain) << 16 | (n) << 8 | 8),  \
        OD_ROW(index, 2 * (n), "Byte " #n " inverted", OD_U32, OD_RO,                              \
               .initial = ((plain) + 1) << 16 | (n) << 8 | 8)
#define SAFE_BYTE(index, n, kind, type, inverted_type)                                             \
    OD_ROW(index, n, "Byte " #n, type, OD_RO, AT(safe[kind].plain[(n)-1])),                        \
        OD_ROW((index) + 1, n, "Byte " #n, inverted_type, OD_RO, AT(safe[kind].inverted[(n)-1]))
#define SAFE_SEQUENCE(index, kind)                                                                 \
    OD_ROW(index, 1, "Code sequence", OD_U16, SAFE(safe[kind].code_sequence), .max = 1,            \
           .written = eam_safe_parameter_written)
#define SAFE_RATE_START(index, kind)                                                               \
    SAFE_SEQUENCE(index, kind),                                                                    \
        OD_ROW(index, 2, "Preset", OD_U32, SAFE(safe[kind].preset),                                \
               .written = eam_safe_parameter_written),                                             \
        BAUMER_RATE_ROWS(struct eam580rs, safe[kind].speed, index, 4, "Speed", OD_RW_PREOP,        \
                         eam_safe_parameter_written)
#define SIGNATURE(index, subindex, name, kind)                                                     \
    OD_ROW(index, subindex, name, OD_U16, SAFE(safe[kind].signature),                              \
           .written = eam_safe_parameter_written)

static const struct od_row rows[] = {
    OD_HEAD(0x1381, "SRDO1 mapping", OD_RECORD, 8),
    SRDO_BYTE(0x1381, 1, 0x6120),
    SRDO_BYTE(0x1381, 2, 0x6120),
    SRDO_BYTE(0x1381, 3, 0x6120),
    SRDO_BYTE(0x1381, 4, 0x6120),
    OD_HEAD(0x1382, "SRDO2 mapping", OD_RECORD, 4),
    SRDO_BYTE(0x1382, 1, 0x6124),
    SRDO_BYTE(0x1382, 2, 0x6124),
    OD_HEAD(0x1383, "SRDO3 mapping", OD_RECORD, 4),
    SRDO_BYTE(0x1383, 1, 0x3000),
    SRDO_BYTE(0x1383, 2, 0x3000),

    OD_ROW(0x2116, 1, "Warning", OD_U32, OD_RW, AT(inject_warning), .max = 1,
           .written = injection_written),
    OD_ROW(0x2116, 2, "Alarm", OD_U32, OD_RW, AT(inject_alarm), .max = 1,
           .written = injection_written),
    OD_HEAD(0x2A00, "Operation time", OD_ARRAY, 2),
    OD_ROW(0x2A00, 1, "Current", OD_U32, OD_RO, MAPPED(seconds_since_boot)),
    OD_ROW(0x2A00, 2, "Total", OD_U32, OD_RO, MAPPED(total_seconds)),
    OD_ROW(0x2A01, 0, "Operation cycle counter", OD_U32, OD_RO, MAPPED(power_cycles)),
    OD_HEAD(0x2A20, "External supply voltage", OD_ARRAY, 3),
    OD_ROW(0x2A20, 1, "Current", OD_I32, OD_RO, MAPPED(supply_mv.current)),
    OD_ROW(0x2A20, 2, "Min", OD_I32, OD_RO, MAPPED(supply_mv.min)),
    OD_ROW(0x2A20, 3, "Max", OD_I32, OD_RO, MAPPED(supply_mv.max)),
    OD_HEAD(0x2A40, "Temperature", OD_ARRAY, 3),
    OD_ROW(0x2A40, 1, "Current", OD_I8, OD_RO, MAPPED(temperature_c.current)),
    OD_ROW(0x2A40, 2, "Min", OD_I8, OD_RO, MAPPED(temperature_c.min)),
    OD_ROW(0x2A40, 3, "Max", OD_I8, OD_RO, MAPPED(temperature_c.max)),
    OD_HEAD(0x2A80, "Battery voltage", OD_ARRAY, 1),
    OD_ROW(0x2A80, 1, "Current", OD_I16, OD_RO, MAPPED(battery_mv)),
    OD_HEAD(0x2A81, "CW and CCW information", OD_ARRAY, 2),
    OD_ROW(0x2A81, 1, "CW counter", OD_U32, OD_RO, MAPPED(turns_cw)),
    OD_ROW(0x2A81, 2, "CCW counter", OD_U32, OD_RO, MAPPED(turns_ccw)),

    OD_HEAD(0x3000, "Safety acceleration value", OD_ARRAY, 2),
    OD_HEAD(0x3001, "Safety acceleration inverted value", OD_ARRAY, 2),
    SAFE_BYTE(0x3000, 1, EAM_ACCELERATION, OD_I8, OD_I8),
    SAFE_BYTE(0x3000, 2, EAM_ACCELERATION, OD_I8, OD_I8),
    OD_HEAD(0x3100, "Safety acceleration parameters", OD_RECORD, 11),
    SAFE_RATE_START(0x3100, EAM_ACCELERATION),
    BAUMER_RATE_ROWS(struct eam580rs, safe[EAM_ACCELERATION].acceleration, 0x3100, 8,
                     "Acceleration", OD_RW_PREOP, eam_safe_parameter_written),
    SIGNATURE(0x31FF, 0, "Safety acceleration signature", EAM_ACCELERATION),

    OD_HEAD(0x6100, "Safety position parameters", OD_RECORD, 2),
    SAFE_SEQUENCE(0x6100, EAM_POSITION),
    OD_ROW(0x6100, 2, "Preset", OD_U32, SAFE(safe[EAM_POSITION].preset),
           .written = eam_safe_preset_written),
    OD_ROW(0x6100, 0xFF, "Offset", OD_I32, OD_HIDDEN, AT(safe_offset), .flags = OD_STORED),
    OD_HEAD(0x6101, "Safety speed parameters", OD_RECORD, 7),
    SAFE_RATE_START(0x6101, EAM_SPEED),
    OD_HEAD(0x6120, "Safety position value", OD_ARRAY, 4),
    OD_HEAD(0x6121, "Safety inverted position value", OD_ARRAY, 4),
    SAFE_BYTE(0x6120, 1, EAM_POSITION, OD_U8, OD_U8),
    SAFE_BYTE(0x6120, 2, EAM_POSITION, OD_U8, OD_U8),
    SAFE_BYTE(0x6120, 3, EAM_POSITION, OD_U8, OD_U8),
    SAFE_BYTE(0x6120, 4, EAM_POSITION, OD_U8, OD_U8),
    OD_HEAD(0x6124, "Safety speed value", OD_ARRAY, 2),
    OD_HEAD(0x6125, "Safety speed inverted value", OD_ARRAY, 2),
    SAFE_BYTE(0x6124, 1, EAM_SPEED, OD_I8, OD_U8),
    SAFE_BYTE(0x6124, 2, EAM_SPEED, OD_I8, OD_U8),
    OD_ROW(0x61FE, 0, "Safety application configuration valid", OD_U8, SAFE(application_valid),
           .written = eam_application_valid_written),
    OD_HEAD(0x61FF, "Safety application signature", OD_ARRAY, 2),
    SIGNATURE(0x61FF, 1, "Safety position signature", EAM_POSITION),
    SIGNATURE(0x61FF, 2, "Safety speed signature", EAM_SPEED),

    OD_ROW(0x6501, 0, "Singleturn resolution", OD_U32, OD_RO, .initial = 1 << 24),
    OD_ROW(0x6502, 0, "Distinguishable revolutions", OD_U32, OD_RO, .initial = 1 << 30),
    OD_ROW(0x6504, 0, "Supported alarms", OD_U16, OD_RO, .initial = 0xF003),
    OD_ROW(0x6506, 0, "Supported warnings", OD_U16, OD_RO, .initial = 0x7014),
    OD_ROW(0x6507, 0, "Profile and software version", OD_U32, OD_RO, .initial = 0x01000401),
};

void eam_add_rows(struct eam580rs *eam)
{
    struct od *od = &eam->baumer.device.od;

    od_add(od, rows, COUNT_OF(rows), eam, 0);
    od_edit(od, 0x1018, IDENTITY_REVISION)->flags |= OD_ASSUMED;
    od_set_default(od, 0x1801, 2, 1);
    od_set_default(od, 0x1801, 5, 100);
    for (unsigned subindex = 1; subindex <= 3; subindex++) {
        od_edit(od, 0x2001, subindex)->written = eam_gear_written;
    }
    od_edit(od, 0x2100, 0)->flags |= OD_LSS_GROUP;
    od_edit(od, 0x2101, 0)->flags |= OD_LSS_GROUP;
    od_edit(od, 0x6001, 0)->min = 1;
    od_edit(od, 0x6001, 0)->max = 1 << 24;
    od_edit(od, 0x6002, 0)->written = baumer_refuse_one;
    od_edit(od, 0x600C, 0)->flags |= OD_MAPPABLE;
    if (eam->baumer.device.config.mt_bits == 0) {
        od_set_default(od, 0x6502, 0, 1);
        od_edit(od, 0x6502, 0)->flags |= OD_ASSUMED;
    }
}
