/* The emergencies of table 13 and the status codes of table 14 that no common fault raises. */
#include "models/faults/causes.h"
#include "models/hengstler_ac58/acuro.h"

static void report_register(const struct fault_kind *kind, struct device *device,
                            struct fault *fault, int64_t now_ns)
{
    struct acuro *acuro = (struct acuro *)device;

    acuro->sensor_registers[kind->tag == CAUSE_SENSOR_WARNING] =
        fault ? (uint8_t)fault_number(fault, 0) : 0;
    force_cause(kind, device, fault, now_ns);
}

#define SENSOR_REPORT(name_, cause, summary_)                                                      \
    {                                                                                              \
        .name = (name_), .stage = STAGE_FIRMWARE, .summary = (summary_),                           \
        .keys = {NUMBER_KEY("register", "0x01", 1, UINT8_MAX,                                      \
                            "the sensor's error register, the emergency's second data byte")},     \
        .apply = report_register, .tag = (cause)                                                   \
    }

const struct fault_kind acuro_faults[] = {
    SENSOR_REPORT("position-error", CAUSE_SENSOR_ERROR,
                  "The sensor reports an error: alarm bit 0, emergency 1000h, status code 8105h."),
    SENSOR_REPORT("sensor-warning", CAUSE_SENSOR_WARNING,
                  "The sensor reports a warning: emergency 1000h, and no bit."),
    CAUSE_FAULT("missed-cycles", CAUSE_MISSED_CYCLES,
                "The encoder claims that 50 cycles went unread: emergency 8100h, warning bit 14."),
    CAUSE_FAULT("wrong-hardware", CAUSE_WRONG_HARDWARE,
                "The firmware does not fit the bus hood: status code 8100h."),
    CAUSE_FAULT("corrupt-residual-value", CAUSE_TURN_MEMORY_CORRUPT,
                "The memory of the residual value is unreadable: status code 8102h.",
                .applies_to = is_multiturn),
    CAUSE_FAULT("residual-value-overrun", CAUSE_TURN_MEMORY_OVERRUN,
                "Storing the residual value cannot keep up: status code 8103h.",
                .applies_to = is_multiturn),
    {0},
};
