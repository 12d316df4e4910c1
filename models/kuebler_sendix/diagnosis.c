/* Temperature, alarms, warnings, emergencies, and the LEDs. */
#include <math.h>

#include "models/kuebler_sendix/sendix.h"
#include "protocols/ethercat/slave/state_machine.h"

#define CHECK_PERIOD_NS (60 * NS_PER_S)

enum {
    ZERO_CELSIUS = 0x40,
    TO_PREOP = 0,
    NO_CHANGE = 1
};
enum {
    EMERGENCY_TO_SAFEOP = 0xA000,
    EMERGENCY_IN_SAFEOP = 0xA001
};

enum error_kind {
    TEMPERATURE,
    POSITION,
    HARDWARE,
    OVERSPEED,
    WATCHDOG,
    AGE,
    ERROR_KINDS
};

/* The manual shows the register and the data of the temperature's emergency only. */
static const struct {
    uint16_t code;
    uint8_t error_register;
    uint8_t vendor_data[5];
    uint16_t alarms, warnings;
} signals[ERROR_KINDS] = {
    [TEMPERATURE] = {0x5000, 0x08, {0x08, 0x07}, 0, 0}, [POSITION] = {0x1000, 0x01, {0}, 0x0001, 0},
    [HARDWARE] = {0x1000, 0x01, {0}, 0x0002, 0},        [OVERSPEED] = {0x4200, 0, {0}, 0, 0x0001},
    [WATCHDOG] = {0x5200, 0, {0}, 0, 0x0004},           [AGE] = {0x5200, 0, {0}, 0, 0x0008},
};

static void update_objects(struct sendix_diagnosis *diagnosis)
{
    diagnosis->error_register = 0;
    diagnosis->alarms = 0;
    diagnosis->warnings = 0;
    for (unsigned i = 0; i < ERROR_KINDS; i++) {
        if (diagnosis->signalled >> i & 1) {
            diagnosis->error_register |= signals[i].error_register;
            diagnosis->alarms |= signals[i].alarms;
            diagnosis->warnings |= signals[i].warnings;
        }
    }
}

static void signal_error(struct sendix *sendix, enum error_kind error, bool appears, int64_t now_ns)
{
    struct sendix_diagnosis *diagnosis = &sendix->diagnosis;
    struct ec_slave *slave = &sendix->base.slave;
    const uint8_t cleared[5] = {signals[error].vendor_data[0]};
    const uint8_t behaviour = diagnosis->behaviour[1];

    if (appears == (bool)(diagnosis->signalled >> error & 1)) {
        return;
    }
    diagnosis->signalled ^= 1U << error;
    update_objects(diagnosis);
    ec_slave_emergency(slave, appears ? signals[error].code : 0, diagnosis->error_register,
                       appears ? signals[error].vendor_data : cleared, now_ns);
    if (appears && signals[error].error_register && slave->state == EC_OP &&
        behaviour != NO_CHANGE) {
        ec_slave_local_error(slave, behaviour == TO_PREOP ? EC_PREOP : EC_INIT, EC_AL_UNSPECIFIED,
                             now_ns);
    }
}

static void check_temperature(struct sendix *sendix, int64_t now_ns)
{
    struct sendix_diagnosis *diagnosis = &sendix->diagnosis;
    const int64_t celsius =
        llround(sensor_temperature_c(&sendix->base.device.encoder->sensor, now_ns));

    diagnosis->temperature = (uint8_t)clamp_i64(ZERO_CELSIUS + celsius, 0, UINT8_MAX);
    signal_error(sendix, TEMPERATURE,
                 diagnosis->temperature < diagnosis->min_temperature ||
                     diagnosis->temperature > diagnosis->max_temperature,
                 now_ns);
}

/* Sends the emergency, and returns the AL status code. */
static uint16_t refuse_as_forced(struct sendix *sendix, int64_t now_ns)
{
    const unsigned code = sendix->diagnosis.forced_sm_code;
    const bool inputs = code / 4 == EC_SM_INPUTS;
    const struct ec_sm_refusal refusal = {
        code / 4, code % 4, inputs ? sendix->base.slave.assignment.sms[EC_SM_INPUTS].size : 0};

    sendix_sm_refused(sendix, &refusal, now_ns);
    return inputs ? EC_AL_INPUTS : EC_AL_OUTPUTS;
}

uint16_t sendix_may_enter(void *owner, enum ec_state state)
{
    struct sendix *sendix = owner;

    return state == EC_SAFEOP && sendix->diagnosis.forced_sm_code != 0
               ? refuse_as_forced(sendix, ec_slave_now_ns(&sendix->base.slave))
               : EC_AL_OK;
}

void sendix_supervise(void *owner, int64_t now_ns)
{
    struct sendix *sendix = owner;
    struct sendix_diagnosis *diagnosis = &sendix->diagnosis;
    struct device *device = &sendix->base.device;
    struct ec_slave *slave = &sendix->base.slave;
    const uint32_t operating_time = device_tenth_hours(device, now_ns);
    const unsigned causes = device_causes(device, now_ns);

    diagnosis->causes = causes;
    if (operating_time != diagnosis->operating_time) {
        diagnosis->operating_time = operating_time;
        device_store_operating_time(device, now_ns);
    }
    if (now_ns >= diagnosis->check_due_ns) {
        diagnosis->check_due_ns += CHECK_PERIOD_NS;
        check_temperature(sendix, now_ns);
    }
    signal_error(sendix, POSITION, causes & CAUSE_SENSOR_ERROR, now_ns);
    signal_error(sendix, HARDWARE,
                 causes & (CAUSE_SENSOR_WARNING | CAUSE_SENSOR_LINK | CAUSE_STORE_CORRUPT), now_ns);
    signal_error(sendix, OVERSPEED, causes & CAUSE_OVERSPEED, now_ns);
    signal_error(sendix, WATCHDOG, causes & CAUSE_WATCHDOG_RESET, now_ns);
    signal_error(sendix, AGE, operating_time > OPERATING_TIME_LIMIT, now_ns);
    if (diagnosis->forced_sm_code != 0 && slave->state >= EC_SAFEOP) {
        ec_slave_local_error(slave, EC_PREOP, refuse_as_forced(sendix, now_ns), now_ns);
    }
}

void sendix_diagnosis_boot(struct sendix *sendix, int64_t now_ns)
{
    struct sendix_diagnosis *diagnosis = &sendix->diagnosis;

    diagnosis->signalled = 0;
    diagnosis->check_due_ns = now_ns;
    diagnosis->failed_at_boot =
        device_causes(&sendix->base.device, now_ns) & (CAUSE_SENSOR_LINK | CAUSE_STORE_CORRUPT);
    update_objects(diagnosis);
    sendix_supervise(sendix, now_ns);
}

void sendix_sm_refused(void *owner, const struct ec_sm_refusal *refusal, int64_t now_ns)
{
    struct ec_slave *slave = &((struct sendix *)owner)->base.slave;
    const uint8_t state_number = slave->state == EC_PREOP ? 2 : slave->state == EC_SAFEOP ? 3 : 4;
    uint8_t data[5] = {(uint8_t)(4 * refusal->number + refusal->fault)};

    if (refusal->fault == EC_SM_WRONG_LENGTH) {
        put_le(put_le(data + 1, refusal->expected_length, 2), refusal->expected_length, 2);
    }
    ec_slave_emergency(slave, slave->state == EC_PREOP ? EMERGENCY_TO_SAFEOP : EMERGENCY_IN_SAFEOP,
                       state_number, data, now_ns);
}

/* Chapter 19 names four errors in operation, but not their rates. The most serious one shows. */
static enum led_pattern error_led(const struct sendix *sendix)
{
    const struct sendix_diagnosis *diagnosis = &sendix->diagnosis;
    const bool *link = sendix->base.slave.esc.link;

    if (diagnosis->failed_at_boot) {
        return LED_FAST_BLINKING;
    }
    if (!link[EC_PORT_IN] && !link[EC_PORT_OUT]) {
        return LED_BLINKING;
    }
    if (diagnosis->causes & CAUSE_SENSOR_ERROR) {
        return LED_BLINKING_500_MS; /* single bit function error */
    }
    if (diagnosis->causes & (CAUSE_SENSOR_LINK | CAUSE_STORE_CORRUPT)) {
        return LED_BLINKING_750_MS; /* sensor monitoring */
    }
    if (diagnosis->causes & CAUSE_SENSOR_WARNING) {
        return LED_BLINKING_1500_MS; /* LED current monitoring */
    }
    return diagnosis->signalled >> TEMPERATURE & 1 ? LED_BLINKING_2000_MS : LED_OFF;
}

size_t sendix_leds(const struct device *device, int64_t now_ns, struct led *leds)
{
    const struct ec_slave *slave = device->slave;
    const enum led_pattern error = error_led((const struct sendix *)device);

    leds[0] = (struct led){"RUN", "green", ethercat_run_led(slave)};
    leds[1] = (struct led){"Error", "red", device->powered ? error : LED_OFF};
    leds[2] = (struct led){"Link A", "yellow", ethercat_link_led(slave, EC_PORT_IN, now_ns)};
    leds[3] = (struct led){"Link B", "yellow", ethercat_link_led(slave, EC_PORT_OUT, now_ns)};
    return 4;
}
