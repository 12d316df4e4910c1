/* Faults of the mechanics, the sensor and its surroundings. Each edits the device's defects. */
#include <math.h>

#include "models/faults/causes.h"
#include "models/faults/effects.h"

/* The tags of the kinds. */
enum {
    SLIP,
    BREAK,
    FREEZE,
    JUMP,
    DRIFT,
    REVERSE,
    STUCK_BIT,
    FLIPPED_BIT,
    TURN_COUNT,
    NOISE,
    WEAK_FIELD,
    DIRT,
    BATTERY_LOW,
    BATTERY_EMPTY,
    HEAT,
    SUPPLY_DIP
};

static double amount(const struct fault *fault)
{
    return fault ? fault->values[SENSOR_KEY_AMOUNT] : 0;
}

static void set_coupling_fault(const struct fault_kind *kind, struct device *device,
                               struct fault *fault, int64_t now_ns)
{
    struct coupling_slip slip = coupling_slip_at(&device->encoder->coupling, now_ns);

    if (kind->tag == BREAK) {
        slip.broken = fault != NULL;
    } else {
        slip.slip_ppm = llround(1e6 * amount(fault));
    }
    defects_change(&device->encoder->defects, now_ns)->slip = slip;
}

static void hold_reading(struct encoder *encoder, enum freeze_reason reason, bool holds,
                         int64_t now_ns)
{
    struct misreading *misreading = &defects_change(&encoder->defects, now_ns)->misreading;

    misreading->held = misread_angle(misreading, encoder_measured_angle(encoder, now_ns), now_ns);
    misreading->holds = with_bits(misreading->holds, reason, holds);
}

static uint64_t bit_mask(const struct device *device, const struct fault *fault)
{
    return fault ? UINT64_C(1) << sensor_fault_bit(&device->config, fault) : 0;
}

/* The defects that the firmware does not detect. */
static void set_misreading(const struct fault_kind *kind, struct device *device,
                           struct fault *fault, int64_t now_ns)
{
    struct defects *defects = defects_change(&device->encoder->defects, now_ns);
    struct misreading *misreading = &defects->misreading;

    switch (kind->tag) {
    case FREEZE:
        hold_reading(device->encoder, HOLD_FROZEN, fault != NULL, now_ns);
        break;
    case JUMP:
        misreading->jump = angle_from_turns(amount(fault));
        break;
    case DRIFT:
        misreading->drift_urpm = llround(amount(fault) * MICRO_RPM);
        misreading->drift_since_ns = now_ns;
        break;
    case REVERSE:
        misreading->reversed = fault != NULL;
        misreading->pivot = encoder_measured_angle(device->encoder, now_ns);
        break;
    case STUCK_BIT:
        misreading->stuck_low = bit_mask(device, fault);
        misreading->stuck_high =
            fault && fault_number(fault, SENSOR_KEY_LEVEL) ? misreading->stuck_low : 0;
        break;
    case FLIPPED_BIT:
        misreading->flipped_bits = bit_mask(device, fault);
        break;
    case TURN_COUNT:
        misreading->wrong_turns = (int64_t)amount(fault);
        break;
    default:
        defects->noise = amount(fault);
    }
}

/* The defects that the firmware monitors. */
static void set_defect(const struct fault_kind *kind, struct device *device, struct fault *fault,
                       int64_t now_ns)
{
    encoder_count_turns(device->encoder, device->powered, now_ns);
    device_check_soon(device, now_ns);

    struct defects *defects = defects_change(&device->encoder->defects, now_ns);

    switch (kind->tag) {
    case WEAK_FIELD:
        defects->field_loss = amount(fault);
        break;
    case DIRT:
        defects->dirt = amount(fault);
        break;
    case BATTERY_LOW:
        defects->battery_low = fault != NULL;
        break;
    case BATTERY_EMPTY:
        defects->battery_empty = fault != NULL;
        break;
    case HEAT:
        defects->heated = fault != NULL;
        defects->temperature_c = amount(fault);
        break;
    default:
        defects->supply_dips = fault != NULL;
        defects->supply_v = amount(fault);
    }
}

static const char *refuse_part_turns(const struct device_config *config, const double *values)
{
    (void)config;
    return values[SENSOR_KEY_AMOUNT] == round(values[SENSOR_KEY_AMOUNT])
               ? NULL
               : "give whole turns, or use position-jump";
}

static const char *refuse_missing_bit(const struct device_config *config, const double *values)
{
    return values[SENSOR_KEY_BIT] >= (double)(config->st_bits + config->mt_bits)
               ? "this sensor's count has no such bit"
               : NULL;
}

/* An optical encoder's whole position comes over the link; a magnetic one's angle does not. */
static void cut_link(const struct fault_kind *kind, struct device *device, struct fault *fault,
                     int64_t now_ns)
{
    if (is_optical(&device->config)) {
        hold_reading(device->encoder, HOLD_NO_LINK, fault != NULL, now_ns);
    }
    force_cause(kind, device, fault, now_ns);
}

#define BIT_KEY                                                                                    \
    [SENSOR_KEY_BIT] =                                                                             \
        NUMBER_KEY("bit", KEY_OPTIONAL, 0, 59,                                                     \
                   "of the sensor's count, before scaling; by default the bit for half a turn")

const struct fault_kind sensor_faults[] = {
    {"coupling-slip", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The encoder misses a part of the shaft's motion. The offset stays afterwards.",
     .keys = {[SENSOR_KEY_AMOUNT] =
                  RANGE_KEY("by", KEY_RATIO, "10 %", 0, 1, "the part that is lost")},
     .effect = &when_shaft_moves, .apply = set_coupling_fault, .tag = SLIP},
    {"coupling-break", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The encoder comes off the shaft and coasts to a stop. The offset stays afterwards.",
     .effect = &when_shaft_moves, .apply = set_coupling_fault, .tag = BREAK},
    {"position-freeze", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The sensor repeats its last reading, and the encoder reports no error.",
     .effect = &when_rotor_moves, .apply = set_misreading, .tag = FREEZE},
    {"position-jump", STAGE_SENSOR, FAULT_CONTINUOUS,
     "An angle is added to the reading, and the encoder reports no error.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY("by", KEY_ANGLE, "90 deg", -MAX_FAULT_TURNS,
                                              MAX_FAULT_TURNS, "what is added")},
     .apply = set_misreading, .tag = JUMP},
    {"position-drift", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The reading drifts away from the shaft's angle. It is correct again afterwards.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY("by", KEY_SPEED, "1 rpm", -SHAFT_MAX_RPM,
                                              SHAFT_MAX_RPM, "how fast it drifts")},
     .apply = set_misreading, .tag = DRIFT},
    {"reversed-direction", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The sensor counts in the wrong direction from its present position. It is correct "
     "again afterwards.",
     .effect = &when_rotor_moves, .apply = set_misreading, .tag = REVERSE},
    {"stuck-bit", STAGE_SENSOR, FAULT_CONTINUOUS, "One bit of the sensor's count keeps a value.",
     .keys = {BIT_KEY, [SENSOR_KEY_LEVEL] = NUMBER_KEY("at", "1", 0, 1, "the value that it keeps")},
     .refusal = refuse_missing_bit, .effect = &when_bit_differs, .apply = set_misreading,
     .tag = STUCK_BIT},
    {"flipped-bit", STAGE_SENSOR, FAULT_CONTINUOUS, "One bit of the sensor's count is inverted.",
     .keys = {BIT_KEY}, .refusal = refuse_missing_bit, .apply = set_misreading, .tag = FLIPPED_BIT},
    {"wrong-turn-count", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The turn count is wrong, while the angle within the turn is correct.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY("by", KEY_ANGLE, "1 rev", -MAX_FAULT_TURNS,
                                              MAX_FAULT_TURNS, "whole turns to add")},
     .applies_to = is_multiturn, .refusal = refuse_part_turns, .apply = set_misreading,
     .tag = TURN_COUNT},
    {"noise-burst", STAGE_SENSOR, FAULT_CONTINUOUS,
     "Gaussian noise is added to the sensor's angle.",
     .keys = {[SENSOR_KEY_AMOUNT] =
                  RANGE_KEY("by", KEY_ANGLE, "1 deg", 0, 1, "its standard deviation")},
     .apply = set_misreading, .tag = NOISE},
    {"weak-field", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The magnet's field weakens, so the sensor's errors grow and it reports that.",
     .keys =
         {[SENSOR_KEY_AMOUNT] = RANGE_KEY(
              "by", KEY_RATIO, "80 %", 0,
              1,
              "the part that is lost; over 70 % is reported, over 90 % disturbs the turn counter")},
     .applies_to = is_magnetic, .apply = set_defect, .tag = WEAK_FIELD},
    {"dirt", STAGE_SENSOR, FAULT_CONTINUOUS,
     "Dirt dims the disc, so the sensor's errors grow and it reports that.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY(
                  "by", KEY_RATIO, "60 %", 0,
                  1, "the light that is lost; over 50 % warns, over 75 % is a position error")},
     .applies_to = is_optical, .apply = set_defect, .tag = DIRT},
    {"battery-low", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The turn counter's battery is low enough for the warning, but still works.",
     .applies_to = is_magnetic_multiturn, .apply = set_defect, .tag = BATTERY_LOW},
    {"battery-empty", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The battery is empty: turns made without power are lost, and a start raises an alarm.",
     .applies_to = is_magnetic_multiturn, .effect = &when_battery_is_used, .apply = set_defect,
     .tag = BATTERY_EMPTY},
    {"heat", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The inside of the encoder is at a temperature beyond its limits.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY("to", KEY_TEMPERATURE, "110 C", -273, 300,
                                              "the temperature; it may also be too low")},
     .apply = set_defect, .tag = HEAT},
    {"supply-dip", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The supply voltage drops. Below its brown-out voltage the encoder is off, and "
     "then boots.",
     .keys = {[SENSOR_KEY_AMOUNT] =
                  RANGE_KEY("to", KEY_VOLTAGE, "5 V", 0, 100,
                            "the remaining voltage; brown-out is at 8 V by default")},
     .effect = &when_switched_on, .apply = set_defect, .tag = SUPPLY_DIP},
    {"sensor-link", STAGE_SENSOR, FAULT_CONTINUOUS,
     "The firmware loses the internal link to its sensor, and reports that.", .apply = cut_link,
     .tag = CAUSE_SENSOR_LINK},
    {0},
};
