/* Faults of the firmware and its memory that do not depend on the bus. */
#include "models/faults/causes.h"
#include "models/faults/effects.h"
#include "protocols/canopen/node/node.h"
#include "protocols/ethercat/slave/slave.h"

/* The power fails at most this long after the store has begun. */
#define STORE_TIME_NS (5 * NS_PER_MS)

void force_cause(const struct fault_kind *kind, struct device *device, struct fault *fault,
                 int64_t now_ns)
{
    device->forced_causes = with_bits(device->forced_causes, kind->tag, fault != NULL);
    device_check_soon(device, now_ns);
}

static void reset_by_watchdog(const struct fault_kind *kind, struct device *device,
                              struct fault *fault, int64_t now_ns)
{
    (void)kind;
    (void)fault;
    if (!device->powered) {
        return;
    }
    device->watchdog_expired = true;
    if (device->slave) {
        device->slave->restart_ns = now_ns;
    } else {
        co_node_reset(device->node, CO_BOOT_NODE, now_ns);
    }
}

static void corrupt_store(const struct fault_kind *kind, struct device *device, struct fault *fault,
                          int64_t now_ns)
{
    (void)kind;
    device->nvm.hides_parameters = fault != NULL;
    device_check_soon(device, now_ns);
}

static int64_t cut_power_if_storing(const struct fault_kind *kind, struct device *device,
                                    struct fault *fault, int64_t now_ns)
{
    (void)kind;
    if (device->nvm.interrupted) {
        device->outage_ends_ns = now_ns + fault_number(fault, NVM_LOSS_OUTAGE);
    }
    return now_ns + STORE_TIME_NS;
}

static void set_store_fault(const struct fault_kind *kind, struct device *device,
                            struct fault *fault, int64_t now_ns)
{
    /* The last hit ends the fault before its next tick. */
    if (device->nvm.power_loss) {
        cut_power_if_storing(kind, device, device->nvm.power_loss, now_ns);
    }
    device->nvm.power_loss = fault;
}

static void set_identity(const struct fault_kind *kind, struct device *device, struct fault *fault,
                         int64_t now_ns)
{
    struct identity identity = device->own_identity;
    uint32_t *const parts[] = {&identity.vendor_id, &identity.product_code, &identity.revision,
                               &identity.serial};
    bool given = false;

    (void)kind;
    (void)now_ns;
    for (size_t i = 0; fault && i < COUNT_OF(parts); i++) {
        if (fault_has_key(fault, i)) {
            *parts[i] = (uint32_t)fault_number(fault, i);
            given = true;
        }
    }
    identity.product_code += fault && !given;
    identity_replace(&device->od, &identity);
    if (device->slave) {
        device->slave->esc.identity_override = fault ? &device->od : NULL;
    }
}

static const char *const remains[] = {[NVM_LEFT_CORRUPT] = "corrupt", [NVM_LEFT_OLD] = "old", NULL};

#define IDENTITY_KEY(name, meaning) NUMBER_KEY(name, KEY_OPTIONAL, 0, UINT32_MAX, meaning)

const struct fault_kind firmware_faults[] = {
    {"watchdog-reset", STAGE_FIRMWARE, FAULT_ONE_SHOT,
     "The firmware restarts, loses what was not stored, and warns until its next start.",
     .needs = PART_FIRMWARE, .apply = reset_by_watchdog},
    {"corrupt-store", STAGE_FIRMWARE, FAULT_CONTINUOUS,
     "The stored parameters are unreadable: the encoder reports that, and would start "
     "with factory values.",
     .needs = PART_STORE, .apply = corrupt_store},
    {"power-loss-during-store", STAGE_FIRMWARE, FAULT_PER_EVENT,
     "When the master stores parameters, the power fails before the answer.", "stores",
     .needs = PART_STORE,
     .keys = {[NVM_LOSS_OUTAGE] = RANGE_KEY("outage", KEY_TIME, "100 ms", NS_PER_MS,
                                            LONGEST_FAULT_NS, "how long the power is off"),
              [NVM_LOSS_RESULT] =
                  CHOICE_KEY("leaves", "corrupt", remains,
                             "a corrupt store until the next complete store, or the old values")},
     .apply = set_store_fault, .tick = cut_power_if_storing},
    {"wrong-identity", STAGE_FIRMWARE, FAULT_CONTINUOUS,
     "The encoder shows another identity; without a key, the next product code.",
     .keys = {IDENTITY_KEY("vendor-id", "in place of 1018h:01"),
              IDENTITY_KEY("product-code", "in place of 1018h:02"),
              IDENTITY_KEY("revision", "in place of 1018h:03"),
              IDENTITY_KEY("serial", "in place of 1018h:04")},
     .effect = &when_identity_is_read, .apply = set_identity},
    CAUSE_FAULT("overspeed", CAUSE_OVERSPEED,
                "The speed monitor warns, whatever the speed of the shaft.",
                .applies_to = is_encoder),
    CAUSE_FAULT("operating-time", CAUSE_OPERATING_TIME,
                "The operating time reads over 100,000 hours, and the encoder warns.",
                .applies_to = is_optical),
    {0},
};
