/* The alarms of chapter 16 and the emergencies of chapter 18 that no common fault raises. */
#include "models/faults/causes.h"
#include "models/faults/effects.h"
#include "models/kuebler_sendix/sendix.h"

static void reject_sm(const struct fault_kind *kind, struct device *device, struct fault *fault,
                      int64_t now_ns)
{
    (void)kind;
    ((struct sendix *)device)->diagnosis.forced_sm_code =
        fault ? (uint8_t)fault_number(fault, 0) : 0;
    device_check_soon(device, now_ns);
}

const struct fault_kind sendix_faults[] = {
    CAUSE_FAULT("position-error", CAUSE_SENSOR_ERROR,
                "The sensor reports an error: alarm bit 0, emergency 1000h."),
    CAUSE_FAULT("hardware-check", CAUSE_SENSOR_WARNING,
                "The hardware check fails: alarm bit 1, emergency 1000h."),
    {"sync-manager-error", STAGE_FIRMWARE, FAULT_CONTINUOUS,
     "The encoder rejects a correct SyncManager: it falls to PREOP with emergency "
     "A001h, and refuses SAFEOP with A000h.",
     .keys = {NUMBER_KEY("code", "0x0E", 0x08, 0x0F,
                         "the diagnosis code: 08h to 0Bh for SM2, 0Ch to 0Fh for SM3")},
     .effect = &when_safeop_is_used, .apply = reject_sm},
    {0},
};
