/* Alarms, warnings, emergencies, the vendor's AL status codes, and the LEDs. */
#include <math.h>
#include <string.h>

#include "models/hengstler_ac58/acuro.h"
#include "protocols/ethercat/slave/state_machine.h"

#define TEMPERATURE_PERIOD_NS (1500 * NS_PER_MS)

enum {
    MISSED_CYCLES_FOR_EMERGENCY = 50,
    WARNING_SYNC = 0x4000,
    WARNING_TEMPERATURE = 0x8000
};

enum error_kind {
    SENSOR_ERROR,
    SENSOR_WARNING,
    LINK,
    SPEED,
    WATCHDOG,
    AGE,
    SYNC,
    ERROR_KINDS
};

/* Table 13 */
static const struct {
    uint16_t code;
    uint8_t vendor_data[5];
    uint8_t error_register;
    uint16_t alarms, warnings;
} signals[ERROR_KINDS] = {
    [SENSOR_ERROR] = {0x1000, {0xF1, 0x01}, 1, 1, 0},
    [SENSOR_WARNING] = {0x1000, {0xF2, 0x01}, 0, 0, 0},
    [LINK] = {0x1000, {0x05}, 1, 1, 0},
    [SPEED] = {0xFF00, {0x01}, 0, 0, 0x0001},
    [WATCHDOG] = {0x5000, {0x02}, 0, 0, 0x0004},
    [AGE] = {0x5000, {0x03}, 0, 0, 0x0008},
    [SYNC] = {0x8100, {0x04}, 1, 0, 0},
};

static unsigned present_errors(const struct acuro *acuro)
{
    const struct acuro_diagnosis *diagnosis = &acuro->diagnosis;
    const struct ec_slave *slave = &acuro->base.slave;
    const bool unread =
        slave->state == EC_OP && slave->inputs.missed_in_a_row >= MISSED_CYCLES_FOR_EMERGENCY;
    const bool present[ERROR_KINDS] = {
        [SENSOR_ERROR] = diagnosis->causes & CAUSE_SENSOR_ERROR,
        [SENSOR_WARNING] = diagnosis->causes & CAUSE_SENSOR_WARNING,
        [LINK] = diagnosis->link_down,
        /* Its limits are those of 2002h, so the shaft's own overspeed does not count. */
        [SPEED] = acuro->speed.out_of_limits || acuro->base.device.forced_causes & CAUSE_OVERSPEED,
        [WATCHDOG] = diagnosis->causes & CAUSE_WATCHDOG_RESET,
        [AGE] = diagnosis->operating_time > OPERATING_TIME_LIMIT,
        [SYNC] = unread || diagnosis->causes & CAUSE_MISSED_CYCLES,
    };
    unsigned mask = 0;

#pragma GCC unroll ERROR_KINDS
    for (unsigned i = 0; i < ERROR_KINDS; i++) {
        mask |= (unsigned)present[i] << i;
    }
    return mask;
}

static void update_objects(struct acuro_diagnosis *diagnosis)
{
    diagnosis->error_register = 0;
    diagnosis->alarms = 0;
    diagnosis->warnings =
        (uint16_t)((diagnosis->missed_cycles > 0 || diagnosis->sm_watchdog_expired ? WARNING_SYNC
                                                                                   : 0) |
                   (diagnosis->too_hot_or_cold ? WARNING_TEMPERATURE : 0));
    for (unsigned i = 0; i < ERROR_KINDS; i++) {
        if (diagnosis->signalled >> i & 1) {
            diagnosis->error_register |= signals[i].error_register;
            diagnosis->alarms |= signals[i].alarms;
            diagnosis->warnings |= signals[i].warnings;
        }
    }
}

static void signal_changes(struct acuro *acuro, int64_t now_ns)
{
    struct acuro_diagnosis *diagnosis = &acuro->diagnosis;
    const unsigned present = present_errors(acuro);
    /* As one mask, because gcc 12.2 at -O2 miscompiles a comparison of the two single bits. */
    const unsigned changed = present ^ diagnosis->signalled;

    for (unsigned i = 0; changed >> i != 0; i++) {
        const bool appears = present >> i & 1;
        uint8_t data[5];

        if (!(changed >> i & 1)) {
            continue;
        }
        memcpy(data, signals[i].vendor_data, sizeof data);
        /* The emergency that clears an error repeats the data of the one that raised it. */
        if (i == SENSOR_ERROR || i == SENSOR_WARNING) {
            uint8_t *registers = diagnosis->signalled_registers;

            registers[i] = appears ? acuro->sensor_registers[i] : registers[i];
            data[1] = registers[i] ? registers[i] : data[1];
        }
        diagnosis->signalled ^= 1U << i;
        update_objects(diagnosis);
        if (appears) {
            error_history_push(&diagnosis->history, signals[i].code,
                               (uint16_t)(data[0] << 8 | data[1]));
        }
        ec_slave_emergency(&acuro->base.slave, appears ? signals[i].code : 0,
                           diagnosis->error_register, data, now_ns);
    }
}

/* One frame between the bus hood and the sensor: see 4402h. */
static void count_link_frame(struct acuro_diagnosis *diagnosis)
{
    if (diagnosis->causes & CAUSE_SENSOR_LINK) {
        diagnosis->link_errors++;
        diagnosis->link_failures =
            (uint8_t)min_i64(diagnosis->link_failures + 1, diagnosis->link_threshold);
        diagnosis->link_down |= diagnosis->link_failures >= diagnosis->link_threshold;
    } else {
        diagnosis->link_failures = (uint8_t)max_i64(diagnosis->link_failures - 1, 0);
        diagnosis->link_down &= diagnosis->link_failures > 0;
    }
}

/* Table 14 */
uint16_t acuro_status_code(const struct acuro *acuro)
{
    const unsigned causes = acuro->diagnosis.causes;
    const bool present[] = {causes & CAUSE_WRONG_HARDWARE,      causes & CAUSE_STORE_CORRUPT,
                            causes & CAUSE_TURN_MEMORY_CORRUPT, causes & CAUSE_TURN_MEMORY_OVERRUN,
                            acuro->diagnosis.link_down,         causes & CAUSE_SENSOR_ERROR};

    for (size_t i = 0; i < COUNT_OF(present); i++) {
        if (present[i]) {
            return (uint16_t)(0x8100 + i);
        }
    }
    return 0;
}

void acuro_diagnosis_latch(struct acuro *acuro, const struct ec_latch *latch)
{
    struct acuro_diagnosis *diagnosis = &acuro->diagnosis;

    count_link_frame(diagnosis);
    if (latch->missed > 0) {
        diagnosis->missed_cycles =
            (uint32_t)min_i64(diagnosis->missed_cycles + latch->missed, UINT32_MAX);
        update_objects(diagnosis);
    }
    signal_changes(acuro, latch->time_ns);
}

/* Standard SSI and unidirectional BiSS, with any coding, cannot carry a temperature. */
static bool reads_temperature(const struct device *device)
{
    const int64_t protocol = od_number(&device->od, 0x2006, 0) & 0x3F;

    return protocol != 2 && protocol != 3;
}

void acuro_diagnosis_finish(struct device *device)
{
    if (!reads_temperature(device)) {
        od_set_default(&device->od, 0x6506, 0,
                       od_number(&device->od, 0x6506, 0) & ~WARNING_TEMPERATURE);
    }
}

void acuro_diagnosis_supervise(struct acuro *acuro, int64_t now_ns)
{
    struct acuro_diagnosis *diagnosis = &acuro->diagnosis;
    struct ec_slave *slave = &acuro->base.slave;
    const struct device *device = &acuro->base.device;

    diagnosis->causes = device_causes(device, now_ns);
    diagnosis->operating_time = device_tenth_hours(device, now_ns);
    if (diagnosis->causes & CAUSE_MISSED_CYCLES) {
        diagnosis->missed_cycles =
            (uint32_t)max_i64(diagnosis->missed_cycles, MISSED_CYCLES_FOR_EMERGENCY);
    }
    if (now_ns >= diagnosis->temperature_due_ns && reads_temperature(device)) {
        diagnosis->temperature_due_ns += TEMPERATURE_PERIOD_NS;
        diagnosis->temperature = (int8_t)clamp_i64(
            llround(sensor_temperature_c(&device->encoder->sensor, now_ns)), INT8_MIN, INT8_MAX);
        diagnosis->too_hot_or_cold = diagnosis->temperature < diagnosis->min_temperature ||
                                     diagnosis->temperature > diagnosis->max_temperature;
    }
    count_link_frame(diagnosis);
    update_objects(diagnosis);
    signal_changes(acuro, now_ns);
    if (slave->has_active_inputs && acuro_status_code(acuro) != 0) {
        ec_slave_local_error(slave, EC_SAFEOP, acuro_status_code(acuro), now_ns);
    }
}

void acuro_diagnosis_boot(struct acuro *acuro, int64_t now_ns)
{
    struct acuro_diagnosis *diagnosis = &acuro->diagnosis;

    *diagnosis = (struct acuro_diagnosis){.link_threshold = diagnosis->link_threshold,
                                          .min_temperature = diagnosis->min_temperature,
                                          .max_temperature = diagnosis->max_temperature,
                                          .temperature_due_ns = now_ns};
    acuro_diagnosis_supervise(acuro, now_ns);
}

enum od_abort acuro_counter_written(void *owner, const struct od_write *write)
{
    struct acuro_diagnosis *diagnosis = &((struct acuro *)owner)->diagnosis;

    if (write->value != 0) {
        return OD_ABORT_VALUE;
    }
    diagnosis->sm_watchdog_expired &= write->row->subindex != 2;
    update_objects(diagnosis);
    return OD_OK;
}

bool acuro_shows_watchdog(const struct ec_slave *slave)
{
    return slave->error && get_le16(slave->esc.memory + EC_REG_AL_CODE) == EC_AL_SM_WATCHDOG;
}

/* Table 2 */
static enum led_pattern error_led(const struct ec_slave *slave)
{
    if (!slave->error) {
        return LED_OFF;
    }
    if (acuro_shows_watchdog(slave)) {
        return LED_DOUBLE_FLASH;
    }
    return slave->error_is_local ? LED_SINGLE_FLASH : LED_BLINKING;
}

size_t acuro_leds(const struct device *device, int64_t now_ns, struct led *leds)
{
    const struct ec_slave *slave = device->slave;
    const bool sensor_failed =
        device->powered && ((const struct acuro *)device)->diagnosis.alarms != 0;
    const enum led_pattern power = sensor_failed ? LED_BLINKING : LED_ON;

    leds[0] = (struct led){"RUN", "green", ethercat_run_led(slave)};
    leds[1] = (struct led){"ERR", "red", error_led(slave)};
    leds[2] = (struct led){"L/A IN", "green", ethercat_link_led(slave, EC_PORT_IN, now_ns)};
    leds[3] = (struct led){"L/A OUT", "green", ethercat_link_led(slave, EC_PORT_OUT, now_ns)};
    leds[4] =
        (struct led){"Power", sensor_failed ? "red" : "green", device->powered ? power : LED_OFF};
    return 5;
}
