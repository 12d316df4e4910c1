#include "sim/scenario/condition/written_parameters.h"

#include <math.h>

#include "protocols/canopen/node/node.h"
#include "protocols/ethercat/slave/slave.h"
#include "sim/bench/device_state.h"

static const struct od_row *row_at(const struct od *od, uint32_t address)
{
    return od_find(od, address >> 8, address & 0xFF);
}

/* Commands have no field. What a manufacturer does not store is a counter or a test function. */
static bool is_parameter(const struct device *device, const struct od_row *row)
{
    /* The presets, and the safety signatures that cover a preset. */
    static const uint16_t other_objects[] = {0x6003, 0x6009, 0x6010, 0x31FF, 0x61FF};
    static const uint32_t safety_presets[] = {OD_ADDRESS(0x3100, 2), OD_ADDRESS(0x6100, 2),
                                              OD_ADDRESS(0x6101, 2)};
    bool counts =
        od_is_writable(row) && row->field_size > 0 && row->index != 0x1003 &&
        (row->flags & (OD_STORED | OD_SETTABLE) || row->index < 0x2000 || row->index >= 0x6000);

    for (size_t i = 0; device->encoder && i < COUNT_OF(other_objects); i++) {
        counts &= row->index != other_objects[i];
    }
    for (size_t i = 0; device->encoder && i < COUNT_OF(safety_presets); i++) {
        counts &= OD_ADDRESS(row->index, row->subindex) != safety_presets[i];
    }
    return counts;
}

/* The value is read back, since a device may keep something else than it was sent. */
static void note_row(struct written_parameters *configuration, const struct device *device,
                     const struct od_row *row)
{
    const struct od *od = &device->od;
    const uint32_t address = OD_ADDRESS(row->index, row->subindex);
    size_t place = 0;

    while (place < configuration->count && configuration->objects[place].address != address) {
        place++;
    }
    if (is_parameter(device, od_resolve_link(od, row)) &&
        place < COUNT_OF(configuration->objects)) {
        configuration->objects[place] = (struct object_value){address, od_get(od, row)};
        configuration->count += place == configuration->count;
    }
}

static void note_write(struct written_parameters *configuration, const struct device *device,
                       uint32_t address)
{
    const struct od *od = &device->od;
    const struct od_row *row = row_at(od, address);
    const bool complete_access = device->slave && device->slave->sdo.complete;
    const size_t count = !row ? 0 : complete_access ? od_object_rows(od, row) : 1;

    for (size_t i = 0; i < count; i++) {
        note_row(configuration, device, row + i);
    }
}

static bool is_past_end_of_list(const struct od *od, const struct od_row *row)
{
    const struct od_row *head = od_find(od, row->index, 0);

    return head && head != row && od_is_writable(head) && row->subindex > od_get(od, head);
}

/* The master's cyclic data replaces what its start-up list has written. */
static bool is_mapped_output(const struct ec_slave *slave, uint32_t address)
{
    bool found = false;

    for (unsigned number = 0; slave && number < EC_MAX_SMS; number++) {
        found |= slave->assignment.outputs >> number & 1 &&
                 ec_sm_find_field(&slave->assignment.sms[number], address);
    }
    return found;
}

/* A write that a reset has undone is not part of the start. A start before any write may be a
 * broadcast that comes ahead of the configuration, so a later start still counts. */
static void note_start(struct written_parameters *configuration, const struct device *device)
{
    const struct od *od = &device->od;
    size_t kept = 0;

    for (size_t i = 0; i < configuration->count; i++) {
        const struct object_value object = configuration->objects[i];
        const struct od_row *row = row_at(od, object.address);

        if (od_get(od, row) == object.value && !is_past_end_of_list(od, row) &&
            !is_mapped_output(device->slave, object.address)) {
            configuration->objects[kept++] = object;
        }
    }
    configuration->count = kept;
    configuration->started = true;
    configuration->complete = kept > 0;
}

const struct object_value *configuration_find_change(const struct written_parameters *configuration,
                                                     const struct device *device)
{
    for (size_t i = 0; configuration->complete && i < configuration->count; i++) {
        const struct object_value *object = &configuration->objects[i];

        if (od_get(&device->od, row_at(&device->od, object->address)) != object->value) {
            return object;
        }
    }
    return NULL;
}

static int64_t boot_ns_of(const struct device *device)
{
    return device->node ? device->node->reset_ns : device->boot_ns;
}

static void record_position(struct device_setup *setup, const struct device *device)
{
    if (!device->encoder) {
        return;
    }
    if (setup->latest.boot_ns != boot_ns_of(device)) {
        setup->before_restart = setup->latest;
    }
    setup->latest = (struct position_record){true, boot_ns_of(device), device->encoder->lost_turns,
                                             device->config.model->position_rule(device)};
}

/* A node can start by itself before the master has configured it; the master's command counts. */
static bool is_start_by_master(const struct device *device, const struct event *event)
{
    if (event->kind == EVENT_AL_STATE) {
        return state_from_al(event->subject) == STATE_OP;
    }
    return event->kind == EVENT_NMT_COMMAND && event->subject == CO_NMT_START &&
           device_state_of(device) != STATE_OFF && device_state_of(device) != STATE_BOOTING;
}

void device_setup_on_event(struct device_setup *setup, const struct device *device,
                           const struct event *event)
{
    struct written_parameters *configuration = &setup->configuration;
    const bool writes = event->kind == EVENT_OBJECT_WRITE && event->detail == OD_OK;
    const bool starts = is_start_by_master(device, event);
    const bool autostart = event->kind == EVENT_NMT_STATE && event->subject == CO_OPERATIONAL;

    if (writes && !configuration->complete) {
        note_write(configuration, device, event->subject);
    } else if (starts && !configuration->complete) {
        note_start(configuration, device);
    }
    configuration->started |= autostart;
    if (starts || (autostart && !setup->latest.exists) ||
        (writes && setup->latest.exists && setup->latest.boot_ns == boot_ns_of(device))) {
        record_position(setup, device);
    }
}

enum position_change position_compare(const struct device_setup *setup, struct device *device,
                                      angle tolerance, int64_t now_ns, int64_t *actual,
                                      int64_t *expected)
{
    const bool has_run_again =
        setup->latest.boot_ns == boot_ns_of(device) && setup->before_restart.exists;
    const struct position_record *record = has_run_again ? &setup->before_restart : &setup->latest;
    const struct scaling *before = &record->rule.scaling;
    const struct scaling present = device->config.model->position_rule(device).scaling;
    const int64_t steps_per_turn = INT64_C(1) << device->config.st_bits;
    const int64_t steps = encoder_steps(device->encoder, now_ns) +
                          (device->encoder->lost_turns - record->lost_turns) * steps_per_turn;

    *actual = device_report(device, now_ns).position;
    *expected = position_by_rule(&record->rule, steps);
    if (present.reversed != before->reversed) {
        return POSITION_DIRECTION_CHANGED;
    }
    if (present.range != before->range || (wide_int)present.multiplier * before->divider !=
                                              (wide_int)before->multiplier * present.divider) {
        return POSITION_SCALING_CHANGED;
    }

    const uint64_t ahead = floor_modulo(*actual - *expected, before->range);
    const double units_per_turn =
        (double)steps_per_turn * (double)before->multiplier / (double)before->divider;

    return (double)min_size(ahead, before->range - ahead) <=
                   ceil(angle_to_turns(tolerance) * units_per_turn)
               ? POSITION_KEPT
               : POSITION_MOVED;
}
