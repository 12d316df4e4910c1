/* The objects that the EAM580RS and the EB360 both have. Each family adjusts and adds to them. */
#include "models/baumer/baumer.h"
#include "models/device/rows.h"

static enum od_abort operating_written(void *owner, const struct od_write *write)
{
    (void)owner;
    return write->value & ~(PROFILE_REVERSED | PROFILE_SCALING) ? OD_ABORT_VALUE : OD_OK;
}

enum od_abort baumer_refuse_one(void *owner, const struct od_write *write)
{
    (void)owner;
    return write->value == 1 ? OD_ABORT_TOO_LOW : OD_OK;
}

/* These objects and LSS set the same two values, and the later setting counts. */
static enum od_abort bitrate_written(void *owner, const struct od_write *write)
{
    struct co_node *node = &((struct baumer *)owner)->node;

    node->lss.pending_bitrate = co_standard_bitrate((unsigned)write->value);
    node->lss.bitrate_activated = false;
    return OD_OK;
}

static enum od_abort node_id_written(void *owner, const struct od_write *write)
{
    struct co_node *node = &((struct baumer *)owner)->node;

    node->lss.pending_id = (uint8_t)write->value;
    node->lss.id_configured = false;
    return OD_OK;
}

#define ROW_OWNER struct baumer

static const struct od_row rows[] = {
    OD_ROW(0x1000, 0, "Device type", OD_U32, OD_RO),
    OD_ROW(0x1008, 0, "Device name", OD_TEXT, OD_RO),
    OD_ROW(0x100A, 0, "Software version", OD_TEXT, OD_RO, .text = "V01-00", .flags = OD_ASSUMED),

    OD_HEAD(0x2001, "Electronic gear", OD_RECORD, 3),
    OD_ROW(0x2001, 1, "Mode", OD_U8, OD_RW, STORED(gear_mode), .max = 1),
    OD_ROW(0x2001, 2, "Numerator", OD_U32, OD_RW, STORED(gear_numerator), .initial = 1, .min = 1,
           .max = UINT32_MAX),
    OD_ROW(0x2001, 3, "Denominator", OD_U32, OD_RW, STORED(gear_denominator), .initial = 1,
           .min = 1, .max = UINT32_MAX),
    OD_ROW(0x2100, 0, "Baud rate", OD_U8, OD_RW, STORED(bitrate_code), .max = 8,
           .written = bitrate_written),
    OD_ROW(0x2101, 0, "Node-ID", OD_U8, OD_RW, STORED(node_id), .min = 1, .max = CO_MAX_NODE,
           .written = node_id_written),
    OD_HEAD(0x2116, "Error injection", OD_ARRAY, 2),
    OD_HEAD(0x2800, "Baumer device information", OD_RECORD, 6),
    OD_ROW(0x2800, 1, "Serial number", OD_TEXT, OD_RO, .flags = OD_ASSUMED),
    OD_ROW(0x2800, 2, "Article number", OD_U32, OD_RO, .flags = OD_ASSUMED),
    OD_ROW(0x2800, 3, "Order number", OD_U32, OD_RO),
    OD_ROW(0x2800, 4, "Product key", OD_TEXT, OD_RO, .link = OD_ADDRESS(0x1008, 0)),
    OD_ROW(0x2800, 5, "Product name", OD_TEXT, OD_RO, .flags = OD_ASSUMED),
    OD_ROW(0x2800, 6, "Manufacturing date", OD_TEXT, OD_RO, .text = "01.01.2024 12:00:00",
           .flags = OD_ASSUMED),

    OD_ROW(0x6000, 0, "Operating parameters", OD_U16, OD_RW, STORED(operating),
           .initial = PROFILE_SCALING, .written = operating_written),
    OD_ROW(0x6001, 0, "Measuring units per revolution", OD_U32, OD_RW, STORED(units_per_turn),
           .initial = BAUMER_DEFAULT_UNITS),
    OD_ROW(0x6002, 0, "Total measuring range", OD_U32, OD_RW, STORED(total_range)),
    OD_ROW(0x6003, 0, "Preset value", OD_U32, OD_RW, STORED(preset),
           .written = baumer_preset_written),
    OD_ROW(0x6004, 0, "Position value", OD_U32, OD_RO, MAPPED(position)),
    OD_ROW(0x600C, 0, "Position raw value", OD_U32, OD_RO, AT(raw_position)),
    OD_HEAD(0x6030, "Speed", OD_ARRAY, 1),
    OD_ROW(0x6030, 1, "Speed value", OD_I16, OD_RO, MAPPED(speed)),
    OD_HEAD(0x6031, "Speed parameters", OD_RECORD, 4),
    BAUMER_RATE_ROWS(struct baumer, speed_setup, 0x6031, 1, "Speed", OD_RW, NULL),
    OD_HEAD(0x6040, "Acceleration", OD_ARRAY, 1),
    OD_ROW(0x6040, 1, "Acceleration value", OD_I16, OD_RO, MAPPED(acceleration)),
    OD_HEAD(0x6041, "Acceleration parameters", OD_RECORD, 4),
    BAUMER_RATE_ROWS(struct baumer, acceleration_setup, 0x6041, 1, "Acceleration", OD_RW, NULL),
    OD_ROW(0x6200, 0, "Cyclic timer PDO1", OD_U16, OD_RW, .link = OD_ADDRESS(0x1800, 5)),
    OD_ROW(0x6500, 0, "Operating status", OD_U16, OD_RO, .link = OD_ADDRESS(0x6000, 0)),
    OD_ROW(0x6503, 0, "Alarms", OD_U16, OD_RO, MAPPED(alarms)),
    OD_ROW(0x6505, 0, "Warnings", OD_U16, OD_RO, MAPPED(warnings)),
    OD_ROW(0x6508, 0, "Operating time", OD_U32, OD_RO, AT(operating_time)),
    OD_ROW(0x6509, 0, "Offset value", OD_I32, OD_RO, STORED(offset)),
    OD_HEAD(0x650A, "Module identification", OD_ARRAY, 1),
    OD_ROW(0x650A, 1, "Manufacturer offset", OD_I32, OD_RO),
    OD_ROW(0x650B, 0, "Serial number", OD_U32, OD_RO, .link = OD_ADDRESS(0x1018, 4)),
};

void baumer_add_rows(struct baumer *baumer)
{
    const struct baumer_variant *variant = baumer->device.config.model->variant;
    struct od *od = &baumer->device.od;

    od_add(od, rows, COUNT_OF(rows), baumer, 0);
    od_set_default(od, 0x1000, 0, variant->device_type);
    od_set_default_text(od, 0x1008, 0, variant->device_name);
    od_set_default_text(od, 0x2800, 5, variant->product_name);
    od_set_default(od, 0x1800, 5, 100);
    od_set_default(od, 0x2101, 0, baumer->node.factory_id);
    for (unsigned i = 0; i < baumer->node.profile->tpdo_count; i++) {
        od_set_default(od, 0x1A00 + i, 0, 1);
        od_set_default(od, 0x1A00 + i, 1, 0x60040020);
    }
}
