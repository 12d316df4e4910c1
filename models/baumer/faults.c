/* The diagnoses of Baumer's manuals that no common fault raises. */
#include "models/baumer/baumer.h"
#include "models/faults/causes.h"

static void report_bus_error(const struct fault_kind *kind, struct device *device,
                             struct fault *fault, int64_t now_ns)
{
    (void)fault;
    if (device->powered) {
        co_node_set_communication_error(device->node, kind->tag, true, now_ns);
    }
}

/* Chapters 5.3.6 and 5.3.8 of the EAM580RS. */
static const char *const alarm_names[] = {"position-error-1",
                                          "commissioning",
                                          "data-integrity",
                                          "hardware",
                                          "data-acquisition",
                                          "position-error-2",
                                          NULL};
static const uint16_t alarm_bits[] = {0x0001, 0x0002, 0x1000, 0x2000, 0x4000, 0x8000};
static const char *const warning_names[] = {"watchdog", "battery",          "data-integrity",
                                            "hardware", "data-acquisition", NULL};
static const uint16_t warning_bits[] = {0x0004, 0x0010, 0x1000, 0x2000, 0x4000};

static void raise_bit(const struct fault_kind *kind, struct device *device, struct fault *fault,
                      int64_t now_ns)
{
    struct baumer *baumer = (struct baumer *)device;

    if (kind->tag == CAUSE_NAMED_ALARM) {
        baumer->named_alarm = fault ? alarm_bits[fault_number(fault, 0)] : 0;
    } else {
        baumer->named_warning = fault ? warning_bits[fault_number(fault, 0)] : 0;
    }
    device->forced_causes = with_bits(device->forced_causes, kind->tag, fault != NULL);

    /* At once, so that one bit that replaces another has its own emergency. */
    if (device->powered) {
        baumer_diagnose(baumer, now_ns);
    }
}

/* The EAM580RS's manual names bits of 6503h and 6505h, but no causes for them. */
const struct fault_kind baumer_faults[] = {
    CAUSE_FAULT("field-sequence", CAUSE_FIELD_SEQUENCE,
                "The turn counter reports a wrong sequence of the magnetic field.",
                .applies_to = is_multiturn),
    CAUSE_FAULT("turns-out-of-step", CAUSE_TURNS_OUT_OF_STEP,
                "The encoder reports that its turn counter and its angle disagree.",
                .applies_to = is_multiturn),
    {"receive-overflow", STAGE_FIRMWARE, FAULT_ONE_SHOT,
     "The node reports that its receive buffer overflowed: emergency 8110h.",
     .apply = report_bus_error, .tag = CO_ERROR_OVERRUN},
    {"life-guard-error", STAGE_FIRMWARE, FAULT_ONE_SHOT,
     "The node claims that guarding has stopped: emergency 8130h, until the next "
     "guarding request or reset.",
     .apply = report_bus_error, .tag = CO_ERROR_LIFE_GUARD},
    {"alarm", STAGE_FIRMWARE, FAULT_CONTINUOUS, "One alarm of 6503h is set, with emergency 1000h.",
     .keys = {CHOICE_KEY("which", "position-error-1", alarm_names, "the alarm")},
     .applies_to = has_safety, .apply = raise_bit, .tag = CAUSE_NAMED_ALARM},
    {"warning", STAGE_FIRMWARE, FAULT_CONTINUOUS,
     "One warning of 6505h is set, with emergency FF00h.",
     .keys = {CHOICE_KEY("which", "hardware", warning_names, "the warning")},
     .applies_to = has_safety, .apply = raise_bit, .tag = CAUSE_NAMED_WARNING},
    {0},
};
