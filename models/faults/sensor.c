/* Faults of the mechanics, the sensor and its surroundings. Each edits the device's defects. */
#include "models/faults/causes.h"
#include "models/faults/effects.h"

enum {
    SLIPS,
    BREAKS
};
enum {
    STUCK,
    FLIPPED
};

static double amount(const struct fault *fault)
{
    return fault ? fault->values[SENSOR_KEY_AMOUNT] : 0;
}

static struct misreading *change_misreading(struct device *device, int64_t now_ns)
{
    return &defects_change(&device->defects, now_ns)->misreading;
}

static void set_coupling_fault(const struct fault_kind *kind, struct device *device,
                               struct fault *fault, int64_t now_ns)
{
    struct coupling_slip slip = coupling_grip_at(&device->coupling, now_ns);

    if (kind->tag == BREAKS) {
        slip.broken = fault != NULL;
    } else {
        slip.slip_ppm = llround(1e6 * amount(fault));
    }
    defects_change(&device->defects, now_ns)->slip = slip;
}

static void hold_reading(struct device *device, enum hold reason, bool holds, int64_t now_ns)
{
    struct misreading *misreading = change_misreading(device, now_ns);

    misreading->held = misread_angle(misreading, device_measured_angle(device, now_ns), now_ns);
    misreading->holds = with_bits(misreading->holds, reason, holds);
}

static void freeze(const struct fault_kind *kind, struct device *device, struct fault *fault,
                   int64_t now_ns)
{
    (void)kind;
    hold_reading(device, HOLD_FROZEN, fault != NULL, now_ns);
}

static void jump(const struct fault_kind *kind, struct device *device, struct fault *fault,
                 int64_t now_ns)
{
    (void)kind;
    change_misreading(device, now_ns)->jump = angle_from_turns(amount(fault));
}

static void drift(const struct fault_kind *kind, struct device *device, struct fault *fault,
                  int64_t now_ns)
{
    struct misreading *misreading = change_misreading(device, now_ns);

    (void)kind;
    misreading->drift_urpm = llround(amount(fault) * MICRO_RPM);
    misreading->drift_since_ns = now_ns;
}

static void reverse(const struct fault_kind *kind, struct device *device, struct fault *fault,
                    int64_t now_ns)
{
    struct misreading *misreading = change_misreading(device, now_ns);

    (void)kind;
    misreading->reversed = fault != NULL;
    misreading->pivot = device_measured_angle(device, now_ns);
}

static void offset_turn_count(const struct fault_kind *kind, struct device *device,
                              struct fault *fault, int64_t now_ns)
{
    (void)kind;
    change_misreading(device, now_ns)->wrong_turns = (int64_t)amount(fault);
}

static const char *refuse_part_turns(const struct device_config *config, const double *values)
{
    (void)config;
    return values[SENSOR_KEY_AMOUNT] == round(values[SENSOR_KEY_AMOUNT])
               ? NULL
               : "give whole turns, or use position-jump";
}

static void set_bit_fault(const struct fault_kind *kind, struct device *device, struct fault *fault,
                          int64_t now_ns)
{
    struct misreading *misreading = change_misreading(device, now_ns);
    uint64_t mask = 0;

    if (fault) {
        mask = UINT64_C(1) << sensor_fault_bit(&device->config, fault);
    }
    if (kind->tag == FLIPPED) {
        misreading->flipped_bits = mask;
    } else {
        misreading->stuck_low = mask;
        misreading->stuck_high = fault && fault_number(fault, SENSOR_KEY_LEVEL) ? mask : 0;
    }
}

static const char *refuse_missing_bit(const struct device_config *config, const double *values)
{
    return values[SENSOR_KEY_BIT] >= (double)(config->st_bits + config->mt_bits)
               ? "this sensor's count has no such bit"
               : NULL;
}

static void add_noise(const struct fault_kind *kind, struct device *device, struct fault *fault,
                      int64_t now_ns)
{
    (void)kind;
    defects_change(&device->defects, now_ns)->noise = amount(fault);
}

/* For the defects that the firmware monitors. */
static struct defects *change_monitored_defects(struct device *device, int64_t now_ns)
{
    device_count_turns(device, now_ns);
    device_check_soon(device, now_ns);
    return defects_change(&device->defects, now_ns);
}

static void weaken_field(const struct fault_kind *kind, struct device *device, struct fault *fault,
                         int64_t now_ns)
{
    (void)kind;
    change_monitored_defects(device, now_ns)->field_loss = amount(fault);
}

static void set_dirt(const struct fault_kind *kind, struct device *device, struct fault *fault,
                     int64_t now_ns)
{
    (void)kind;
    change_monitored_defects(device, now_ns)->dirt = amount(fault);
}

static void drain_battery(const struct fault_kind *kind, struct device *device, struct fault *fault,
                          int64_t now_ns)
{
    struct defects *defects = change_monitored_defects(device, now_ns);

    *(kind->tag == CAUSE_BATTERY_LOW ? &defects->battery_low : &defects->battery_empty) =
        fault != NULL;
}

static void heat(const struct fault_kind *kind, struct device *device, struct fault *fault,
                 int64_t now_ns)
{
    struct defects *defects = change_monitored_defects(device, now_ns);

    (void)kind;
    defects->heated = fault != NULL;
    defects->temperature_c = amount(fault);
}

static void dip_supply(const struct fault_kind *kind, struct device *device, struct fault *fault,
                       int64_t now_ns)
{
    struct defects *defects = change_monitored_defects(device, now_ns);

    (void)kind;
    defects->supply_dips = fault != NULL;
    defects->supply_v = amount(fault);
}

/* An optical encoder's whole position comes over the link; a magnetic one's angle does not. */
static void cut_link(const struct fault_kind *kind, struct device *device, struct fault *fault,
                     int64_t now_ns)
{
    if (is_optical(&device->config)) {
        hold_reading(device, HOLD_NO_LINK, fault != NULL, now_ns);
    }
    force_cause(kind, device, fault, now_ns);
}

#define BIT_KEY                                                                                    \
    [SENSOR_KEY_BIT] =                                                                             \
        NUMBER_KEY("bit", KEY_OPTIONAL, 0, 59,                                                     \
                   "of the sensor's count, before scaling; by default the bit for half a turn")

const struct fault_kind sensor_faults[] = {
    {.name = "coupling-slip",
     .summary = "The encoder misses a part of the shaft's motion. The offset stays afterwards.",
     .keys = {[SENSOR_KEY_AMOUNT] =
                  RANGE_KEY("by", KEY_RATIO, "10 %", 0, 1, "the part that is lost")},
     .effect = &when_shaft_moves,
     .apply = set_coupling_fault,
     .tag = SLIPS},
    {.name = "coupling-break",
     .summary =
         "The encoder comes off the shaft and coasts to a stop. The offset stays afterwards.",
     .effect = &when_shaft_moves,
     .apply = set_coupling_fault,
     .tag = BREAKS},
    {.name = "position-freeze",
     .summary = "The sensor repeats its last reading, and the encoder reports no error.",
     .effect = &when_rotor_moves,
     .apply = freeze},
    {.name = "position-jump",
     .summary = "An angle is added to the reading, and the encoder reports no error.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY("by", KEY_ANGLE, "90 deg", -MAX_FAULT_TURNS,
                                              MAX_FAULT_TURNS, "what is added")},
     .apply = jump},
    {.name = "position-drift",
     .summary = "The reading drifts away from the shaft's angle. It is correct again afterwards.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY("by", KEY_SPEED, "1 rpm", -SHAFT_MAX_RPM,
                                              SHAFT_MAX_RPM, "how fast it drifts")},
     .apply = drift},
    {.name = "reversed-direction",
     .summary = "The sensor counts in the wrong direction from its present position. It is correct "
                "again afterwards.",
     .effect = &when_rotor_moves,
     .apply = reverse},
    {.name = "stuck-bit",
     .summary = "One bit of the sensor's count keeps a value.",
     .keys = {BIT_KEY, [SENSOR_KEY_LEVEL] = NUMBER_KEY("at", "1", 0, 1, "the value that it keeps")},
     .refusal = refuse_missing_bit,
     .effect = &when_bit_differs,
     .apply = set_bit_fault,
     .tag = STUCK},
    {.name = "flipped-bit",
     .summary = "One bit of the sensor's count is inverted.",
     .keys = {BIT_KEY},
     .refusal = refuse_missing_bit,
     .apply = set_bit_fault,
     .tag = FLIPPED},
    {.name = "wrong-turn-count",
     .summary = "The turn count is wrong, while the angle within the turn is correct.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY("by", KEY_ANGLE, "1 rev", -MAX_FAULT_TURNS,
                                              MAX_FAULT_TURNS, "whole turns to add")},
     .applies_to = is_multiturn,
     .refusal = refuse_part_turns,
     .apply = offset_turn_count},
    {.name = "noise-burst",
     .summary = "Gaussian noise is added to the sensor's angle.",
     .keys = {[SENSOR_KEY_AMOUNT] =
                  RANGE_KEY("by", KEY_ANGLE, "1 deg", 0, 1, "its standard deviation")},
     .apply = add_noise},
    {.name = "weak-field",
     .summary = "The magnet's field weakens, so the sensor's errors grow and it reports that.",
     .keys =
         {[SENSOR_KEY_AMOUNT] = RANGE_KEY(
              "by", KEY_RATIO, "80 %", 0, 1,
              "the part that is lost; over 70 % is reported, over 90 % disturbs the turn counter")},
     .applies_to = is_magnetic,
     .apply = weaken_field},
    {.name = "dirt",
     .summary = "Dirt dims the disc, so the sensor's errors grow and it reports that.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY(
                  "by", KEY_RATIO, "60 %", 0, 1,
                  "the light that is lost; over 50 % warns, over 75 % is a position error")},
     .applies_to = is_optical,
     .apply = set_dirt},
    {.name = "battery-low",
     .summary = "The turn counter's battery is low enough for the warning, but still works.",
     .applies_to = is_magnetic_multiturn,
     .apply = drain_battery,
     .tag = CAUSE_BATTERY_LOW},
    {.name = "battery-empty",
     .summary =
         "The battery is empty: turns made without power are lost, and a start raises an alarm.",
     .applies_to = is_magnetic_multiturn,
     .effect = &when_battery_is_used,
     .apply = drain_battery,
     .tag = CAUSE_BATTERY_EMPTY},
    {.name = "heat",
     .summary = "The inside of the encoder is at a temperature beyond its limits.",
     .keys = {[SENSOR_KEY_AMOUNT] = RANGE_KEY("to", KEY_TEMPERATURE, "110 C", -273, 300,
                                              "the temperature; it may also be too low")},
     .apply = heat},
    {.name = "supply-dip",
     .summary = "The supply voltage drops. Below its brown-out voltage the encoder is off, and "
                "then boots.",
     .keys = {[SENSOR_KEY_AMOUNT] =
                  RANGE_KEY("to", KEY_VOLTAGE, "5 V", 0, 100,
                            "the remaining voltage; brown-out is at 8 V by default")},
     .effect = &when_switched_on,
     .apply = dip_supply},
    {.name = "sensor-link",
     .summary = "The firmware loses the internal link to its sensor, and reports that.",
     .apply = cut_link,
     .tag = CAUSE_SENSOR_LINK},
    {0},
};
