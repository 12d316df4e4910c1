#include "models/cia406/profile.h"

#include "models/faults/causes.h"
#include "models/generic/description.h"
#include "protocols/od/store.h"

enum {
    USUAL_ST_BITS = 13,
    USUAL_MT_BITS = 12,
    POSITION_BITS = 32,
    SINGLETURN_TYPE = 1, /* the high word of 1000h */
    DEFAULT_INTEGRATION_MS = 10,
    LONGEST_INTEGRATION_MS = 4000
};

/* The bits of 6503h, and those of 6505h. */
enum {
    POSITION_ERROR = 0x0001,
    COMMISSIONING_ERROR = 0x0002,
    ALL_ALARMS = 0x0003
};
enum {
    FREQUENCY_EXCEEDED = 0x0001,
    LIGHT_RESERVE_REACHED = 0x0002,
    WATCHDOG_RESET = 0x0004,
    OPERATING_TIME_EXCEEDED = 0x0008,
    ALL_WARNINGS = 0x000F
};

enum {
    OPERATING,
    UNITS_PER_TURN,
    TOTAL_RANGE,
    PRESET,
    POSITION,
    WIDE_POSITION,
    WIDE_PRESET,
    RAW_POSITION,
    SPEED,
    SPEED_INTEGRATION,
    SPEED_MULTIPLIER,
    SPEED_DIVIDER,
    OPERATING_STATUS,
    RESOLUTION,
    TURNS,
    ALARMS,
    SUPPORTED_ALARMS,
    WARNINGS,
    SUPPORTED_WARNINGS,
    OPERATING_TIME,
    OFFSET
};

#define MEASURED(index, subindex, name, type)                                                      \
    OD_ROW(index, subindex, name, type, OD_RO, .flags = OD_MAPPABLE)
#define CONSTANT(index, name, type) OD_ROW(index, 0, name, type, OD_RO, .flags = OD_SETTABLE)
#define ONLY_FROM_FILE(index, subindex, type)                                                      \
    OD_ROW(index, subindex, "", type, OD_HIDDEN, .flags = OD_SETTABLE)

static const struct od_row rows[] = {
    [OPERATING] =
        OD_ROW(0x6000, 0, "Operating parameters", OD_U16, OD_RW, .initial = PROFILE_SCALING),
    [UNITS_PER_TURN] = OD_ROW(0x6001, 0, "Measuring units per revolution", OD_U32, OD_RW),
    [TOTAL_RANGE] = OD_ROW(0x6002, 0, "Total measuring range", OD_U32, OD_RW),
    [PRESET] = OD_ROW(0x6003, 0, "Preset value", OD_U32, OD_RW),
    [POSITION] = MEASURED(0x6004, 0, "Position value", OD_U32),
    [WIDE_POSITION] = ONLY_FROM_FILE(0x6008, 0, OD_U64),
    [WIDE_PRESET] = ONLY_FROM_FILE(0x6009, 0, OD_U64),
    [RAW_POSITION] = ONLY_FROM_FILE(0x600C, 0, OD_U32),
    [SPEED] = MEASURED(0x6030, 1, "Speed value", OD_I16),
    [SPEED_INTEGRATION] = ONLY_FROM_FILE(0x6031, 2, OD_U16),
    [SPEED_MULTIPLIER] = ONLY_FROM_FILE(0x6031, 3, OD_U16),
    [SPEED_DIVIDER] = ONLY_FROM_FILE(0x6031, 4, OD_U16),
    [OPERATING_STATUS] = MEASURED(0x6500, 0, "Operating status", OD_U16),
    [RESOLUTION] = CONSTANT(0x6501, "Singleturn resolution", OD_U32),
    [TURNS] = CONSTANT(0x6502, "Number of distinguishable revolutions", OD_U16),
    [ALARMS] = MEASURED(0x6503, 0, "Alarms", OD_U16),
    [SUPPORTED_ALARMS] = CONSTANT(0x6504, "Supported alarms", OD_U16),
    [WARNINGS] = MEASURED(0x6505, 0, "Warnings", OD_U16),
    [SUPPORTED_WARNINGS] = CONSTANT(0x6506, "Supported warnings", OD_U16),
    [OPERATING_TIME] = MEASURED(0x6508, 0, "Operating time", OD_U32),
    [OFFSET] = OD_ROW(0x6509, 0, "Offset value", OD_I32, OD_RO),
};

/* The default of that object, or else what the start-up list writes to it, or 0. */
static uint64_t file_value(const struct slave_description *description, size_t number)
{
    for (size_t i = 0; i < description->object_count; i++) {
        const struct described_object *object = &description->objects[i];

        if (object->index == rows[number].index && object->subindex == 0 && object->initial) {
            return get_le(object->initial, min_size(object->initial_size, 4));
        }
    }
    for (size_t i = 0; i < description->download_count; i++) {
        const struct described_download *download = &description->downloads[i];

        if (download->index == rows[number].index && download->size > 0) {
            return get_le(download->data, min_size(download->size, 4));
        }
    }
    return 0;
}

static int64_t bits_for(uint64_t count)
{
    return count <= 1 ? 0 : 64 - __builtin_clzll(count - 1);
}

static int64_t st_bits_of(const struct slave_description *description)
{
    const uint64_t resolution = file_value(description, RESOLUTION);

    return resolution > 1
               ? bits_for(resolution)
               : max_i64(bits_for(file_value(description, UNITS_PER_TURN)), USUAL_ST_BITS);
}

static int64_t mt_bits_of(const struct slave_description *description)
{
    const uint64_t units = file_value(description, UNITS_PER_TURN);

    if (file_value(description, TURNS) != 0) {
        return bits_for(file_value(description, TURNS));
    }
    if (description->device_type >> 16 == SINGLETURN_TYPE) {
        return 0;
    }
    return max_i64(units ? bits_for(file_value(description, TOTAL_RANGE) / units) : 0,
                   USUAL_MT_BITS);
}

void cia406_choose_resolution(struct device_config *config)
{
    if (config->st_bits == CIA406_BITS_BY_FILE) {
        config->st_bits = st_bits_of(config->description);
    }
    if (config->mt_bits == CIA406_BITS_BY_FILE) {
        config->mt_bits = min_i64(mt_bits_of(config->description), POSITION_BITS - config->st_bits);
    }
}

static uint64_t full_range(const struct cia406 *encoder)
{
    return encoder->steps_per_turn * encoder->turns;
}

/* The file's number, unless the sensor has other bits. */
static uint64_t count_with_bits(const struct od_row *row, int64_t bits)
{
    const uint64_t given = (uint32_t)row->initial;

    return given != 0 && bits_for(given) == bits ? given : UINT64_C(1) << bits;
}

static void default_to(const struct cia406 *encoder, size_t number, uint64_t value, uint64_t most)
{
    struct od_row *row = profile_row(&encoder->objects, number);

    if (row->initial == 0 || (uint32_t)row->initial > most) {
        row->initial = (uint32_t)value;
    }
}

static void set_resolution(struct cia406 *encoder)
{
    const struct device_config *config = &encoder->objects.device->config;
    struct od_row *resolution = profile_row(&encoder->objects, RESOLUTION);
    struct od_row *turns = profile_row(&encoder->objects, TURNS);
    const int64_t most_turns = turns->field_size > 2 ? UINT32_MAX : UINT16_MAX;

    encoder->steps_per_turn = count_with_bits(resolution, config->st_bits);
    encoder->turns = UINT64_C(1) << config->mt_bits;
    resolution->initial = (int64_t)encoder->steps_per_turn;
    turns->initial = min_i64((int64_t)encoder->turns, most_turns);
    default_to(encoder, UNITS_PER_TURN, encoder->steps_per_turn, encoder->steps_per_turn);
    default_to(encoder, TOTAL_RANGE,
               (uint64_t)encoder->objects.rows[UNITS_PER_TURN]->initial * encoder->turns,
               full_range(encoder));
}

void cia406_build(struct cia406 *encoder)
{
    struct profile_objects *objects = &encoder->objects;
    struct od *od = &objects->device->od;

    profile_objects_add(objects, rows, COUNT_OF(rows));
    if (!od_find(od, rows[POSITION].index, 0)) {
        od_fail(od, rows[POSITION].index, 0, "the file lacks the position value of an encoder");
    }
    if (od->error) {
        return;
    }
    set_resolution(encoder);
    default_to(encoder, SUPPORTED_ALARMS, ALL_ALARMS, UINT16_MAX);
    default_to(encoder, SUPPORTED_WARNINGS, ALL_WARNINGS, UINT16_MAX);
    for (size_t i = 0; i < od->count_with_hidden; i++) {
        struct od_row *row = &od->rows[i];
        const bool is_parameter = row->flags & OD_SETTABLE && od_is_writable(row);

        if ((row->index >= 0x2000 && is_parameter) || row == objects->rows[OFFSET]) {
            row->flags |= OD_STORED | OD_STORED_IF_CHANGED;
        }
    }
    profile_row(objects, OFFSET)->initial = 0;
    profile_row(objects, POSITION)->flags |= OD_MAPPABLE; /* some files forget it */
}

static uint32_t get_u32(const struct cia406 *encoder, size_t number)
{
    return (uint32_t)profile_get(&encoder->objects, number);
}

static struct scaling unscaled(const struct cia406 *encoder)
{
    const struct device_config *config = &encoder->objects.device->config;

    return (struct scaling){.physical_range = (uint64_t)physical_steps(config),
                            .multiplier = encoder->steps_per_turn,
                            .divider = UINT64_C(1) << config->st_bits,
                            .range = full_range(encoder)};
}

struct position_rule cia406_position_rule(const struct cia406 *encoder)
{
    struct scaling scaling = unscaled(encoder);

    scaling.reversed = get_u32(encoder, OPERATING) & PROFILE_REVERSED;
    if (get_u32(encoder, OPERATING) & PROFILE_SCALING && get_u32(encoder, UNITS_PER_TURN) != 0) {
        const uint64_t range = range_of(get_u32(encoder, TOTAL_RANGE));

        scaling.multiplier = get_u32(encoder, UNITS_PER_TURN);
        scaling.range = scaling.multiplier * encoder->turns;
        scaling.range = range < scaling.range ? range : scaling.range;
    }
    return (struct position_rule){.scaling = scaling, .offset = (int32_t)get_u32(encoder, OFFSET)};
}

int64_t cia406_speed(const struct cia406 *encoder)
{
    const size_t spare = 64 - 8 * clamp_i64(encoder->objects.rows[SPEED]->field_size, 1, 8);

    return (int64_t)((uint64_t)profile_get(&encoder->objects, SPEED) << spare) >> spare;
}

static int64_t measure_speed(const struct cia406 *encoder, const struct scaling *scaling,
                             int64_t steps, int64_t time_ns)
{
    const int64_t given_ms = min_i64(get_u32(encoder, SPEED_INTEGRATION), LONGEST_INTEGRATION_MS);
    const int64_t window_ns = (given_ms ? given_ms : DEFAULT_INTEGRATION_MS) * NS_PER_MS;
    const int64_t before = encoder_steps(encoder->objects.device->encoder, time_ns - window_ns);

    return rate_per_second(scaling_travel(scaling, steps) - scaling_travel(scaling, before),
                           window_ns, get_u32(encoder, SPEED_MULTIPLIER),
                           get_u32(encoder, SPEED_DIVIDER));
}

void cia406_sample(struct cia406 *encoder, int64_t time_ns)
{
    const struct profile_objects *objects = &encoder->objects;
    const struct position_rule rule = cia406_position_rule(encoder);
    const struct scaling raw = unscaled(encoder);
    const int64_t steps = encoder_steps(objects->device->encoder, time_ns);
    const uint32_t position = position_by_rule(&rule, steps);

    profile_set(objects, POSITION, position);
    profile_set(objects, WIDE_POSITION, position);
    profile_set(objects, RAW_POSITION, (int64_t)scaling_position(&raw, steps, 0));
    profile_set_saturated(objects, SPEED, measure_speed(encoder, &rule.scaling, steps, time_ns));
    profile_set(objects, OPERATING_STATUS, get_u32(encoder, OPERATING));
    profile_set(objects, OPERATING_TIME, device_tenth_hours(objects->device, time_ns));
}

bool cia406_diagnose(struct cia406 *encoder, int64_t now_ns)
{
    struct device *device = encoder->objects.device;
    const unsigned causes = device_causes(device, now_ns);
    const bool is_worn = device_tenth_hours(device, now_ns) > OPERATING_TIME_LIMIT;

    encoder->alarms = (causes & (CAUSE_SENSOR_ERROR | CAUSE_SENSOR_LINK) ? POSITION_ERROR : 0) |
                      (causes & CAUSE_STORE_CORRUPT ? COMMISSIONING_ERROR : 0);
    profile_set(&encoder->objects, ALARMS, encoder->alarms);
    profile_set(&encoder->objects, WARNINGS,
                (causes & CAUSE_OVERSPEED ? FREQUENCY_EXCEEDED : 0) |
                    (causes & CAUSE_SENSOR_WARNING ? LIGHT_RESERVE_REACHED : 0) |
                    (causes & CAUSE_WATCHDOG_RESET ? WATCHDOG_RESET : 0) |
                    (is_worn ? OPERATING_TIME_EXCEEDED : 0));
    return encoder->alarms != 0;
}

static enum od_abort take_preset(const struct cia406 *encoder, const struct od_write *write)
{
    struct device *device = encoder->objects.device;
    const struct scaling scaling = cia406_position_rule(encoder).scaling;
    const uint64_t preset =
        write->row->field_size > 4 ? (uint64_t)write->value : (uint32_t)write->value;

    if (preset >= scaling.range) {
        return OD_ABORT_TOO_HIGH;
    }
    profile_set(
        &encoder->objects, OFFSET,
        scaling_offset_for(&scaling, encoder_steps(device->encoder, write->now_ns), preset));
    return od_save_row(&device->od, &device->nvm, encoder->objects.rows[OFFSET]);
}

static enum od_abort check_range(uint64_t value, uint64_t most)
{
    return value == 0 ? OD_ABORT_TOO_LOW : value > most ? OD_ABORT_TOO_HIGH : OD_OK;
}

enum od_abort cia406_written(struct cia406 *encoder, const struct od_write *write)
{
    const struct od_row *const *own = encoder->objects.rows;
    const uint32_t value = (uint32_t)write->value;

    if (write->row == own[UNITS_PER_TURN]) {
        return check_range(value, encoder->steps_per_turn);
    }
    if (write->row == own[TOTAL_RANGE]) {
        return check_range(full_range(encoder) == range_of(0) ? range_of(value) : value,
                           full_range(encoder));
    }
    return write->row == own[PRESET] || write->row == own[WIDE_PRESET] ? take_preset(encoder, write)
                                                                       : OD_OK;
}

const struct fault_kind cia406_faults[] = {
    CAUSE_FAULT("position-error", CAUSE_SENSOR_ERROR,
                "The sensor reports an error: alarm bit 0, emergency 1000h."),
    {0},
};
