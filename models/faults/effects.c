#include "models/faults/effects.h"

#include <string.h>

#include "protocols/canopen/node/node.h"
#include "protocols/canopen/wire/lss_command.h"
#include "protocols/ethercat/esc/sii_interface.h"
#include "protocols/ethercat/slave/slave.h"

/* One read of the SII returns four words, so a read from word 5 on includes the identity. */
enum {
    FIRST_IDENTITY_READ = 5,
    LAST_IDENTITY_READ = 15
};

static bool has_power(const struct fault_sample *sample)
{
    return sample->device->powered;
}

static bool is_switched_on(const struct fault_sample *sample)
{
    return sample->device->switched_on;
}

static angle shaft_angle_of(const struct device *device, int64_t now_ns)
{
    return coupling_input_angle(&device->encoder->coupling, now_ns);
}

static angle rotor_angle_of(const struct device *device, int64_t now_ns)
{
    return coupling_angle(&device->encoder->coupling, now_ns);
}

/* The offset of a coupling stays, so the device needs no power. */
static bool shaft_has_moved(const struct fault_sample *sample)
{
    return shaft_angle_of(sample->device, sample->now_ns) != sample->baseline;
}

static angle rotor_travel(const struct fault_sample *sample)
{
    const angle travel = rotor_angle_of(sample->device, sample->now_ns) - sample->baseline;

    return travel < 0 ? -travel : travel;
}

static bool rotor_has_moved(const struct fault_sample *sample)
{
    return has_power(sample) && rotor_travel(sample) != 0;
}

static bool battery_is_used(const struct fault_sample *sample)
{
    return has_power(sample) || rotor_travel(sample) != 0;
}

/* The travel covers the changes of the bit that lie between two samples. */
static bool bit_differs(const struct fault_sample *sample)
{
    const struct device *device = sample->device;
    const unsigned bits = (unsigned)device->config.st_bits;
    const int64_t bit = sensor_fault_bit(&device->config, sample->fault);
    const angle sensed =
        misread_angle(&defects_at(&device->encoder->defects, sample->now_ns)->misreading,
                      encoder_measured_angle(device->encoder, sample->now_ns), sample->now_ns);
    const int64_t level = (int64_t)((uint64_t)angle_to_steps(sensed, bits) >> bit & 1);

    return has_power(sample) && (level != fault_number(sample->fault, SENSOR_KEY_LEVEL) ||
                                 rotor_travel(sample) >= (ANGLE_TURN >> bits) << bit);
}

static uint32_t sii_address_of(const struct device *device)
{
    return get_le32(device->slave->esc.memory + EC_REG_SII_ADDRESS);
}

/* The address and the data of the latest read, as one number. */
static angle latest_sii_read(const struct device *device, int64_t now_ns)
{
    (void)now_ns;
    return device->slave ? sii_address_of(device) * ANGLE_TURN +
                               get_le(device->slave->esc.memory + EC_REG_SII_DATA, 8)
                         : 0;
}

static bool sii_was_read(const struct fault_sample *sample)
{
    return latest_sii_read(sample->device, sample->now_ns) != sample->baseline;
}

static bool sii_is_used(const struct fault_sample *sample)
{
    const struct ec_slave *slave = sample->device->slave;

    return slave && has_power(sample) && (sii_was_read(sample) || !esc_sii_is_loaded(&slave->esc));
}

static bool asks_for_lss_address(const struct co_frame *frame)
{
    return frame && frame->id == CO_ID_LSS_REQUEST && frame->size > 0 &&
           frame->data[0] >= LSS_SELECT_VENDOR && frame->data[0] <= LSS_INQUIRE_SERIAL &&
           frame->data[0] != LSS_IDENTIFY_UNCONFIGURED;
}

static bool identity_is_read(const struct fault_sample *sample)
{
    const struct device *device = sample->device;
    const struct event *event = sample->event;

    if (event && event->kind == EVENT_OBJECT_READ && event->subject >> 8 == 0x1018) {
        return true;
    }
    if (device->node) {
        return has_power(sample) && asks_for_lss_address(sample->can);
    }
    return device->slave && sii_was_read(sample) && sii_address_of(device) >= FIRST_IDENTITY_READ &&
           sii_address_of(device) <= LAST_IDENTITY_READ;
}

static bool is_booting(const struct fault_sample *sample)
{
    const struct device *device = sample->device;

    return has_power(sample) && (device->slave ? device->slave->request.booting
                                               : device->node->boot_up_ns <= sample->now_ns);
}

static bool is_in_op(const struct fault_sample *sample)
{
    const struct device *device = sample->device;

    return device->slave ? device->slave->state == EC_OP : device->node->state == CO_OPERATIONAL;
}

static bool safeop_is_used(const struct fault_sample *sample)
{
    const struct event *event = sample->event;

    return sample->device->slave->state >= EC_SAFEOP ||
           (event && event->kind == EVENT_AL_REQUEST &&
            (event->subject & EC_STATE_MASK) == EC_SAFEOP);
}

static bool maps_time_stamp(const struct ec_sm_data *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) {
        if (strcmp(inputs->fields[i].row->name, "System time") == 0) {
            return true;
        }
    }
    return false;
}

/* The register of the system time is 0 until the master has read it. */
static bool clock_is_used(const struct fault_sample *sample)
{
    const struct ec_slave *slave = sample->device->slave;
    const struct esc *esc = &slave->esc;

    return has_power(sample) && (esc->sync0.running || esc->clock.compared ||
                                 maps_time_stamp(&slave->assignment.sms[EC_SM_INPUTS]) ||
                                 get_le(esc->memory + EC_REG_SYSTEM_TIME, 8) != 0);
}

static const struct fault_effect when_powered = {NULL, has_power, "the device had no power"};

const struct fault_effect when_switched_on = {NULL, is_switched_on, "the device was switched off"};
const struct fault_effect when_shaft_moves = {shaft_angle_of, shaft_has_moved,
                                              "the shaft did not move"};
const struct fault_effect when_rotor_moves = {rotor_angle_of, rotor_has_moved,
                                              "the encoder did not turn"};
const struct fault_effect when_bit_differs = {rotor_angle_of, bit_differs,
                                              "the bit had that value anyway"};
const struct fault_effect when_battery_is_used = {rotor_angle_of, battery_is_used,
                                                  "the encoder did not turn"};
const struct fault_effect when_identity_is_read = {latest_sii_read, identity_is_read,
                                                   "the master did not read the identity"};
const struct fault_effect when_sii_is_read = {latest_sii_read, sii_is_used, "the SII was not read"};
const struct fault_effect when_booting = {NULL, is_booting, "the device did not boot"};
const struct fault_effect when_in_op = {NULL, is_in_op, "the device was not in OP"};
const struct fault_effect when_safeop_is_used = {NULL, safeop_is_used,
                                                 "the master did not request SAFEOP"};
const struct fault_effect when_clock_is_used = {NULL, clock_is_used,
                                                "the master did not use the distributed clock"};
const struct fault_effect when_node_sends = {NULL, NULL, "the node had nothing to send"};

const struct fault_effect *fault_effect_of(const struct fault_kind *kind)
{
    return kind->effect ? kind->effect : &when_powered;
}

bool fault_needs_time(const struct fault_kind *kind)
{
    return kind->stage == STAGE_SENSOR && kind->effect != &when_switched_on;
}
