#include "tests/unit/support/random_events.h"

#include <math.h>

#include "sim/scenario/parse/fault_read.h"

#define LONGEST_FAULT_NS NS_PER_S

static const struct od_row *any_row(const struct device *device, struct dice *dice)
{
    return &device->od.rows[dice_below(dice, device->od.count)];
}

static double within_limits(const struct fault_key *key, struct dice *dice)
{
    const double near_zero = (dice_below(dice, 2) ? key->max : key->min) * dice_share(dice);
    const double values[] = {key->min, key->max, near_zero, near_zero / 65536};
    const double value = fmin(fmax(DICE_PICK(dice, values), key->min), key->max);

    return key->type == KEY_TIME || key->type == KEY_NUMBER ? round(value) : value;
}

static double key_value(const struct device *device, const struct fault_key *key, struct dice *dice)
{
    struct problem problem;
    double default_text = NAN;
    size_t choices = 1;

    if (key->default_text && dice_below(dice, 2) == 0) {
        return *key->default_text &&
                       fault_key_parse(key, key->default_text, &default_text, &problem)
                   ? default_text
                   : NAN;
    }
    if (key->type == KEY_OBJECT) {
        const struct od_row *row = any_row(device, dice);

        return OD_ADDRESS(row->index, row->subindex);
    }
    while (key->type == KEY_CHOICE && key->choices[choices]) {
        choices++;
    }
    return key->type == KEY_CHOICE ? dice_below(dice, choices) : within_limits(key, dice);
}

static void schedule(struct fault_request *order, struct dice *dice)
{
    const unsigned given = dice_below(dice, 256);
    const enum fault_mode mode = order->kind->mode;
    const bool timed = given & 1 && mode != FAULT_ONE_SHOT;

    order->for_ns = timed ? 1 + dice_time(dice, LONGEST_FAULT_NS) : TIME_NEVER;
    order->after_ns = given & 2 ? dice_time(dice, LONGEST_FAULT_NS) : 0;
    order->probability = given & 4 ? 0.5 : 1;
    if (given >= 0xC0 && (timed || mode != FAULT_CONTINUOUS)) {
        order->every_ns =
            (timed ? order->for_ns : 0) + NS_PER_MS + dice_time(dice, LONGEST_FAULT_NS);
    }
    order->count = given & 8 && (order->every_ns > 0 || mode == FAULT_PER_EVENT)
                       ? 1 + dice_below(dice, 8)
                       : FAULT_ENDLESS;
}

static void schedule_fault(struct bench *bench, const struct device *device, struct dice *dice,
                           int64_t now_ns)
{
    size_t count = 1;

    while (fault_kind_of(&device->config, count)) {
        count++;
    }

    const struct fault_kind *kind = fault_kind_of(&device->config, dice_below(dice, count));
    struct fault_request order = {.kind = kind, .device = device->number};

    schedule(&order, dice);
    for (size_t i = 0; i < fault_key_count(kind); i++) {
        order.values[i] = key_value(device, &kind->keys[i], dice);
    }
    if (!kind->refusal || !kind->refusal(&device->config, order.values)) {
        injector_schedule(&bench->injector, &order, now_ns);
    }
}

static void change_surroundings(struct device *device, struct dice *dice, int64_t now_ns)
{
    static const struct {
        enum parameter which;
        double min, max;
    } ranges[] = {
        {PARAMETER_TEMPERATURE, -60, 150}, {PARAMETER_SUPPLY, 0, 40}, {PARAMETER_BATTERY, 0, 4}};
    const size_t pick = dice_below(dice, device->config.model->sensor == SENSOR_MAGNETIC ? 3 : 2);
    const double span = ranges[pick].max - ranges[pick].min;
    struct parameters changes = {0};

    parameter_give(&changes, ranges[pick].which,
                   ranges[pick].max - span * dice_below(dice, 256) / 255);
    device_change(device, now_ns, &changes,
                  ranges[pick].which == PARAMETER_BATTERY ? 0 : dice_time(dice, NS_PER_S));
}

static void set_object(struct device *device, struct dice *dice, int64_t now_ns)
{
    const struct od_row *row = any_row(device, dice);

    device_write_object(device, OD_ADDRESS(row->index, row->subindex), dice_below(dice, 256),
                        now_ns);
}

static void move_shaft(struct shaft *shaft, struct dice *dice, int64_t now_ns)
{
    const unsigned how = dice_below(dice, 4);
    const double share = how & 1 ? -dice_share(dice) : dice_share(dice);

    if (how & 2) {
        shaft_place(shaft, now_ns, angle_from_turns(share * 0x1p20));
    } else {
        shaft_ramp(shaft, now_ns, llround(share * SHAFT_MAX_RPM * MICRO_RPM),
                   dice_time(dice, NS_PER_S));
    }
}

void mishap_strike(struct bench *bench, struct dice *dice, int64_t now_ns)
{
    struct device *device = bench->devices[dice_below(dice, bench->device_count)];

    switch (dice_below(dice, 10)) {
    case 0:
        move_shaft(&bench->shafts[0].shaft, dice, now_ns);
        break;
    case 1:
        (device->encoder ? change_surroundings : set_object)(device, dice, now_ns);
        break;
    case 2:
        device->switched_on = false;
        bench_note_change(bench, now_ns);
        device->switched_on = dice_below(dice, 8) != 7;
        break;
    case 3:
    case 4:
        injector_clear(&bench->injector, device, NULL, now_ns);
        device->switched_on = true;
        break;
    default:
        schedule_fault(bench, device, dice, now_ns);
    }
    bench_note_change(bench, now_ns);
    bench_advance(bench, now_ns);
}

const struct od_row *mishap_row(const struct device *device, struct dice *dice)
{
    const unsigned pick = dice_below(dice, 256);
    size_t writable[OD_MAX_ROWS];
    size_t count = 0;

    for (size_t i = 0; i < device->od.count; i++) {
        if (od_is_writable(&device->od.rows[i])) {
            writable[count++] = i;
        }
    }
    return pick < 192 && count > 0 ? &device->od.rows[writable[pick % count]]
                                   : any_row(device, dice);
}

static uint64_t mapping_entry(const struct device *device, struct dice *dice)
{
    const struct od *od = &device->od;
    size_t at = dice_below(dice, od->count);

    for (size_t tries = 0; tries < od->count && !(od->rows[at].flags & OD_MAPPABLE); tries++) {
        at = (at + 1) % od->count;
    }
    return OD_ADDRESS(od->rows[at].index, od->rows[at].subindex) << 8 |
           (uint8_t)od_bit_size(od, &od->rows[at]);
}

/* What this object takes, and no range would suggest. */
static uint64_t key_word(const struct device *device, const struct od_row *row, struct dice *dice)
{
    struct signature signatures[MAX_SIGNATURES];
    const struct model *model = device->config.model;
    const size_t count = model->signatures ? model->signatures(device, signatures) : 0;

    for (size_t i = 0; i < count; i++) {
        if (signatures[i].address == OD_ADDRESS(row->index, row->subindex)) {
            return signatures[i].value;
        }
    }
    if (row->index == 0x1010 || row->index == 0x1011) {
        return get_le32((const uint8_t *)(row->index == 0x1010 ? "save" : "load"));
    }
    if (row->index == 0x1C13) {
        return row->subindex == 0 ? 1 : 0x1A00 + dice_below(dice, 8);
    }
    return row->index >> 8 == 0x1A && row->subindex > 0 ? mapping_entry(device, dice) : 0xA5;
}

uint64_t mishap_value(const struct device *device, const struct od_row *row, struct dice *dice)
{
    const uint64_t present = od_is_number(row) ? (uint64_t)od_get(&device->od, row) : 0;
    int64_t min = 0;
    int64_t max = 0;

    if (od_is_number(row)) {
        od_limits(row, &min, &max);
    }
    switch (dice_below(dice, 10)) {
    case 0:
        return 0;
    case 1:
        return dice_below(dice, 16);
    case 2:
        return (uint64_t)min - dice_below(dice, 2);
    case 3:
        return (uint64_t)max + dice_below(dice, 2);
    case 4:
        return present ^ UINT64_C(1) << dice_below(dice, 32);
    case 5:
        return present ^ UINT64_C(1) << 31;
    case 6:
        return dice_bits(dice, 4);
    case 7:
        return (uint64_t)(dice_share(dice) * UINT16_MAX);
    default:
        return key_word(device, row, dice);
    }
}
