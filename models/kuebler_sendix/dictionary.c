/* The objects of chapters 13, 14 and 16. */
#include <string.h>

#include "models/device/rows.h"
#include "models/kuebler_sendix/sendix.h"
#include "protocols/od/store.h"

enum {
    RESTORE_STORED = 1,
    RESTORE_FACTORY = 2,
    MAX_PDO_SIZE = 32
};

static enum od_abort restore_written(void *owner, const struct od_write *write)
{
    struct device *device = owner;

    if (write->value != OD_SIGNATURE_LOAD) {
        return OD_ABORT_CANNOT_STORE;
    }
    if (write->row->subindex == RESTORE_FACTORY) {
        od_erase_stored(&device->od, &device->nvm, OD_GROUP_ALL);
        /* The mapping is never stored, but chapter 14 counts it among the values on delivery. */
        for (unsigned subindex = 0; subindex <= PDO_MAX_ENTRIES; subindex++) {
            od_reset_row(&device->od, od_find(&device->od, 0x1A00, subindex));
        }
    }
    od_load_group(&device->od, &device->nvm, OD_GROUP_ALL);
    return OD_OK;
}

static enum od_abort fingerprint_written(void *owner, const struct od_write *write)
{
    struct device *device = owner;

    return od_save_row(&device->od, &device->nvm, write->row);
}

static enum od_abort operating_written(void *owner, const struct od_write *write)
{
    enum {
        COMMISSIONING_DIAGNOSTIC = 0x0002
    };

    (void)owner;
    return write->value & ~(PROFILE_REVERSED | COMMISSIONING_DIAGNOSTIC | PROFILE_SCALING |
                            SENDIX_UNITS_PER_SECOND)
               ? OD_ABORT_VALUE
               : OD_OK;
}

#define ROW_OWNER struct sendix
#define PHYSICAL_RANGE (1 << 28)
#define AREA_LIMIT(index, n, name, member, value)                                                  \
    OD_ROW(index, n, name " " #n, OD_U32, OD_RW, STORED(member), .initial = (value),               \
           .max = PHYSICAL_RANGE)

static const struct od_row rows[] = {
    OD_ROW(0x1000, 0, "Device type", OD_U32, OD_RO, .flags = OD_ASSUMED),
    OD_ROW(0x1001, 0, "Error register", OD_U8, OD_RO, MAPPED(diagnosis.error_register)),
    OD_ROW(0x1008, 0, "Device name", OD_TEXT, OD_RO, .flags = OD_ASSUMED),
    OD_ROW(0x1009, 0, "Hardware version", OD_TEXT, OD_RO, .text = "1.0", .flags = OD_ASSUMED),
    OD_ROW(0x100A, 0, "Software version", OD_TEXT, OD_RO, .text = "1.2", .flags = OD_ASSUMED),
    OD_HEAD(0x1010, "Store parameters", OD_ARRAY, 1),
    OD_ROW(0x1010, 1, "Store all parameters", OD_U32, OD_RW, .initial = 1,
           .written = ethercat_store_written),
    OD_HEAD(0x1011, "Restore parameters", OD_ARRAY, 2),
    OD_ROW(0x1011, RESTORE_STORED, "Stored parameters", OD_U32, OD_RW, .initial = 1,
           .written = restore_written),
    OD_ROW(0x1011, RESTORE_FACTORY, "Factory defaults", OD_U32, OD_RW, .initial = 1,
           .written = restore_written),
    OD_HEAD(0x1029, "Error behaviour", OD_ARRAY, 2),
    OD_ROW(0x1029, 1, "Communication error", OD_U8, OD_RW, STORED(diagnosis.behaviour[0]),
           .max = 2),
    OD_ROW(0x1029, 2, "Device error", OD_U8, OD_RW, STORED(diagnosis.behaviour[1]), .initial = 1,
           .max = 2),
    OD_ROW(0x1100, 0, "EtherCAT address", OD_U16, OD_RO, AT(station_address)),
    OD_HEAD(0x1C00, "Sync manager types", OD_ARRAY, 3),
    OD_ROW(0x1C00, 1, "SM0", OD_U8, OD_RO, .initial = 1),
    OD_ROW(0x1C00, 2, "SM1", OD_U8, OD_RO, .initial = 2),
    OD_ROW(0x1C00, 3, "SM2", OD_U8, OD_RO, .initial = 3, .flags = OD_ASSUMED),
    OD_HEAD(0x1C33, "SM3 parameters", OD_RECORD, 3),
    OD_ROW(0x1C33, 3, "Shift time", OD_U32, OD_RO, .flags = OD_ASSUMED),

    OD_ROW(0x2103, 0, "Firmware flash version", OD_U16, OD_RO, .initial = 0x969B),
    OD_ROW(0x2110, 0, "Sensor configuration data", OD_OCTETS, OD_RO, AT(sensor_data)),
    OD_ROW(0x2120, 0, "Sensor temperature", OD_U8, OD_RO, MAPPED(diagnosis.temperature)),
    OD_ROW(0x2121, 0, "Temperature lower limit", OD_U8, OD_RW, STORED(diagnosis.min_temperature),
           .initial = 0x20, .min = 0x20, .max = 0xAC),
    OD_ROW(0x2122, 0, "Temperature upper limit", OD_U8, OD_RW, STORED(diagnosis.max_temperature),
           .initial = 0xA2, .min = 0x20, .max = 0xAC),
    OD_HEAD(0x2130, "Speed adjustments", OD_RECORD, 3),
    OD_ROW(0x2130, 1, "Position correction", OD_U16, OD_RW, STORED(position_correction)),
    OD_ROW(0x2130, 2, "Speed correction", OD_U16, OD_RW, STORED(speed_correction)),
    OD_ROW(0x2130, 3, "Number in history table", OD_U16, OD_RW, STORED(history_length), .max = 32),
    OD_ROW(0x2140, 0, "Electronic fingerprint", OD_OCTETS, OD_RW, STORED(fingerprint),
           .written = fingerprint_written),

    OD_ROW(0x6000, 0, "Operating parameters", OD_U16, OD_RW, STORED(operating),
           .initial = PROFILE_SCALING, .written = operating_written),
    OD_ROW(0x6001, 0, "Measuring units per revolution", OD_U32, OD_RW, STORED(units_per_turn),
           .initial = 8192, .min = 1, .max = 65536),
    OD_ROW(0x6002, 0, "Total measuring range", OD_U32, OD_RW, STORED(total_range),
           .initial = 1 << 25, .min = 1, .max = PHYSICAL_RANGE),
    OD_ROW(0x6003, 0, "Preset value", OD_U32, OD_RW, STORED(preset), .max = PHYSICAL_RANGE,
           .written = sendix_preset_written),
    OD_ROW(0x6004, 0, "Position value", OD_U32, OD_RO, MAPPED(position)),
    OD_HEAD(0x6030, "Speed", OD_ARRAY, 1),
    OD_ROW(0x6030, 1, "Speed value", OD_I32, OD_RO, MAPPED(speed)),
    OD_HEAD(0x6040, "Acceleration", OD_ARRAY, 1),
    OD_ROW(0x6040, 1, "Acceleration value", OD_I16, OD_RO, MAPPED(acceleration)),
    OD_ROW(0x6400, 0, "Working area state", OD_U8, OD_RO, MAPPED(area_state)),
    OD_HEAD(0x6401, "Working area low limit", OD_ARRAY, 2),
    AREA_LIMIT(0x6401, 1, "Low limit", low_limits[0], 0),
    AREA_LIMIT(0x6401, 2, "Low limit", low_limits[1], 0),
    OD_HEAD(0x6402, "Working area high limit", OD_ARRAY, 2),
    AREA_LIMIT(0x6402, 1, "High limit", high_limits[0], 65535),
    AREA_LIMIT(0x6402, 2, "High limit", high_limits[1], 65535),
    OD_ROW(0x6500, 0, "Operating status", OD_U16, OD_RO, .link = OD_ADDRESS(0x6000, 0)),
    OD_ROW(0x6501, 0, "Singleturn resolution", OD_U16, OD_RO, .initial = 0xFFFF),
    OD_ROW(0x6502, 0, "Number of revolutions", OD_U16, OD_RO, .initial = 4096),
    OD_ROW(0x6503, 0, "Alarms", OD_U16, OD_RO, AT(diagnosis.alarms)),
    OD_ROW(0x6504, 0, "Supported alarms", OD_U16, OD_RO, .initial = 0x8001),
    OD_ROW(0x6505, 0, "Warnings", OD_U16, OD_RO, AT(diagnosis.warnings)),
    OD_ROW(0x6506, 0, "Supported warnings", OD_U16, OD_RO, .initial = 0x8005),
    OD_ROW(0x6507, 0, "Profile and software version", OD_U32, OD_RO, .initial = 0x01020301),
    OD_ROW(0x6508, 0, "Operating time", OD_U32, OD_RO, AT(diagnosis.operating_time)),
    OD_ROW(0x6509, 0, "Offset value", OD_I32, OD_RO, STORED(offset)),
    OD_HEAD(0x650A, "Module identification", OD_ARRAY, 2),
    OD_ROW(0x650A, 1, "Manufacturer offset value", OD_I32, OD_RO, .flags = OD_ASSUMED),
    OD_ROW(0x650A, 2, "Manufacturer minimum position", OD_I32, OD_RO, .flags = OD_ASSUMED),
    OD_ROW(0x650B, 0, "Serial number", OD_U32, OD_RW, AT(serial), .flags = OD_STORED | OD_ASSUMED),
    OD_HEAD(0x8000, "Enum configuration", OD_RECORD, 1),
    OD_ROW(0x8000, 1, "Configuration 1", OD_U32, OD_RO, .flags = OD_ASSUMED),
    OD_HEAD(0xA000, "Enum state", OD_RECORD, 2),
    OD_ROW(0xA000, 1, "State 1", OD_U32, OD_RO, .flags = OD_ASSUMED),
    OD_ROW(0xA000, 2, "State 2", OD_U32, OD_RO, .flags = OD_ASSUMED),
};

static void add_pdo(struct sendix *sendix, struct od *od)
{
    static const struct pdo_map_shape shape = {0, PDO_MAX_ENTRIES, OD_RW_PREOP, OD_RECORD, 0};
    static const uint32_t chapter_6[] = {0x60040020, 0x60300120, 0x64000008, 0x21200008,
                                         0x10010108};

    sendix->map.max_size = MAX_PDO_SIZE;
    sendix->map.lenient = true;
    pdo_map_add(&sendix->map, od, &shape);
    od_set_default(od, 0x1A00, 0, COUNT_OF(chapter_6));
    for (unsigned i = 0; i < COUNT_OF(chapter_6); i++) {
        od_set_default(od, 0x1A00, i + 1, chapter_6[i]);
    }
}

void sendix_add_rows(struct sendix *sendix)
{
    static const uint8_t sensor_data[] = {0x29, 0xC0, 0x39, 0xDB, 0x65, 0x22, 0x65, 0xA2, 0x20};
    const struct sendix_variant *variant = sendix->base.device.config.model->variant;
    struct od *od = &sendix->base.device.od;

    od_add(od, rows, COUNT_OF(rows), sendix, 0);
    add_pdo(sendix, od);
    memcpy(sendix->sensor_data, sensor_data, sizeof sensor_data);
    od_set_default(od, 0x1000, 0, variant->multiturn ? 0x00020196 : 0x00010196);
    od_set_default_text(od, 0x1008, 0, variant->device_name);
    od_edit(od, 0x1018, IDENTITY_REVISION)->flags |= OD_ASSUMED;
    if (variant->product_code != 0x5868B111) {
        od_edit(od, 0x1018, IDENTITY_PRODUCT)->flags |= OD_ASSUMED;
    }
    if (!variant->multiturn) {
        od_set_default(od, 0x6002, 0, 8192);
        od_set_default(od, 0x6502, 0, 1);
        od_edit(od, 0x6002, 0)->max = 65536;
        od_edit(od, 0x6002, 0)->flags |= OD_ASSUMED;
    }
}
