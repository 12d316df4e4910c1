/* Faults of an EtherCAT encoder's start, its state machine, its mailbox and its SDO server. */
#include "models/faults/effects.h"
#include "models/faults/ethercat.h"
#include "protocols/ethercat/slave/state_machine.h"

/* In the order of ec_fault_state. */
static const char *const states[] = {"init", "preop", "safeop", "op", "boot", NULL};
static const char *const below_op[] = {"init", "preop", "safeop", NULL};
static const char *const services[] = {[EC_SERVICE_ANY] = "any",
                                       [EC_SERVICE_SDO] = "sdo",
                                       [EC_SERVICE_SDO_INFO] = "sdo-info",
                                       [EC_SERVICE_FOE] = "foe",
                                       NULL};

static const char *refuse_init(const struct device_config *config, const double *values)
{
    (void)config;
    return ec_fault_state(values) == EC_INIT
               ? "only a step up can be refused; try slow-state-change for init"
               : NULL;
}

static void fall_out(const struct fault_kind *kind, struct device *device, struct fault *fault,
                     int64_t now_ns)
{
    (void)kind;
    ec_slave_advance(device->slave, now_ns);
    if (device->slave->state == EC_OP) {
        ec_slave_local_error(device->slave, ec_fault_state(fault->values),
                             (uint16_t)fault_number(fault, EC_KEY_CODE), now_ns);
    }
}

static void signal_error(const struct fault_kind *kind, struct device *device, struct fault *fault,
                         int64_t now_ns)
{
    const struct fault *ending = device->slave->faults[EC_FAULT_EMERGENCY];

    ethercat_fault_apply(kind, device, fault, now_ns);
    if (fault) {
        ec_slave_send_fault_emergency(device->slave, now_ns);
    } else if (device->powered && fault_number(ending, EC_KEY_ERROR_CODE) != 0) {
        ec_slave_plain_emergency(device->slave, 0, od_number(&device->od, 0x1001, 0), now_ns);
    }
}

#define STRIKES(stage_, occasion_)                                                                 \
    .stage = (stage_), .mode = FAULT_PER_EVENT, .event_name = (occasion_)

const struct fault_kind ethercat_stack_faults[] = {
    {.name = "emergency",
     .needs = PART_COE,
     .stage = STAGE_FIRMWARE,
     .summary = "Any emergency, and one with the code 0000h when the fault ends.",
     .keys = {[EC_KEY_ERROR_CODE] = EMERGENCY_CODE_KEY,
              [EC_KEY_ERROR_REGISTER] = EMERGENCY_REGISTER_KEY},
     .applies_to = is_on_ethercat,
     .apply = signal_error,
     .tag = EC_FAULT_EMERGENCY},
    {.name = "slow-boot",
     STRIKES(STAGE_FIRMWARE, "boots"),
     .summary = "After power-on or a reset the slave controller answers at once, but the encoder "
                "stays in INIT for a while.",
     .keys = {[EC_KEY_BOOT_TIME] = SLOW_BOOT_KEY},
     SLAVE_FAULT(EC_FAULT_SLOW_BOOT)},
    {.name = "no-boot",
     .stage = STAGE_FIRMWARE,
     .summary = "After power-on or a reset the slave controller answers, but the encoder stays in "
                "INIT until the fault ends.",
     .effect = &when_booting,
     SLAVE_FAULT(EC_FAULT_NO_BOOT)},
    {.name = "refuse-state",
     STRIKES(STAGE_FIRMWARE, "requests"),
     .summary = "The encoder refuses the step up to a state, with the error bit and a code.",
     .keys = {[EC_KEY_STATE] = CHOICE_KEY("state", "op", states, "the state that it refuses"),
              [EC_KEY_CODE] = NUMBER_KEY("code", "0x0001", 1, UINT16_MAX, "the AL status code")},
     .refusal = refuse_init,
     SLAVE_FAULT(EC_FAULT_REFUSE_STATE)},
    {.name = "slow-state-change",
     STRIKES(STAGE_FIRMWARE, "requests"),
     .summary = "AL status follows a request for another state late.",
     .keys = {[EC_KEY_STATE] =
                  CHOICE_KEY("state", KEY_OPTIONAL, states, "only changes to this state"),
              [EC_KEY_BY] = SLOW_STATE_CHANGE_KEY},
     SLAVE_FAULT(EC_FAULT_SLOW_STATE)},
    {.name = "fall-out-of-op",
     .stage = STAGE_FIRMWARE,
     .mode = FAULT_ONE_SHOT,
     .summary = "The encoder leaves OP by itself, with the error bit and any AL status code.",
     .keys = {[EC_KEY_STATE] =
                  CHOICE_KEY("state", "safeop", below_op, "the state that it falls to"),
              [EC_KEY_CODE] = NUMBER_KEY("code", "0x001A", 0, UINT16_MAX,
                                         "the AL status code; with 0 there is no error bit")},
     .applies_to = is_on_ethercat,
     .effect = &when_in_op,
     .apply = fall_out},

    {.name = "sdo-abort",
     STRIKES(STAGE_SDO, "transfers"),
     .summary = "An SDO request is aborted, and not carried out.",
     .keys = {SDO_ABORT_KEYS},
     .refusal = refuse_value_of_read,
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_ABORT)},
    {.name = "sdo-delay",
     STRIKES(STAGE_SDO, "answers"),
     .summary = "An SDO request is carried out at once but answered late; the next one waits in "
                "the mailbox meanwhile.",
     .keys = {SDO_DELAY_KEYS},
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_DELAY)},
    {.name = "sdo-no-answer",
     STRIKES(STAGE_SDO, "transfers"),
     .summary = "An SDO request is neither carried out nor answered.",
     .keys = {SDO_KEYS},
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_NO_ANSWER)},
    {.name = "sdo-wrong-toggle",
     STRIKES(STAGE_SDO, "segments"),
     .summary = "An answer to a segment has the wrong toggle bit. Reads of any size go in "
                "segments meanwhile.",
     .keys = {SDO_KEYS},
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_TOGGLE)},
    {.name = "sdo-wrong-index",
     STRIKES(STAGE_SDO, "answers"),
     .summary = "An SDO answer names the index after the one that was asked for.",
     .keys = {SDO_KEYS},
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_INDEX)},
    {.name = "sdo-no-size",
     STRIKES(STAGE_SDO, "reads"),
     .summary = "The answer to a read does not give its size.",
     .keys = {SDO_READ_KEYS},
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_NO_SIZE)},
    {.name = "sdo-four-bytes",
     STRIKES(STAGE_SDO, "short reads"),
     .summary = "The answer to a read of 1 to 3 bytes claims to hold 4.",
     .keys = {SDO_FOUR_BYTES_KEYS},
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_FOUR_BYTES)},
    {.name = "sdo-emergency",
     STRIKES(STAGE_SDO, "transfers"),
     .summary = "An SDO request is not carried out, and an emergency comes in place of the answer.",
     .keys = {SDO_EMERGENCY_KEYS},
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_EMERGENCY)},
    {.name = "mailbox-lost-read",
     .needs = PART_MAILBOX,
     STRIKES(STAGE_SDO, "reads"),
     .summary = "The frame that empties the mailbox is lost, so only a repeat request gets the "
                "message.",
     SLAVE_FAULT(EC_FAULT_LOST_READ)},
    {.name = "mailbox-error",
     .needs = PART_MAILBOX,
     STRIKES(STAGE_SDO, "requests"),
     .summary = "A mailbox request is not carried out, and gets a mailbox error as its answer.",
     .keys = {[EC_KEY_ONLY] = KEY("only", KEY_CHOICE, "any", .choices = services,
                                  .meaning = "which requests", .not_random = true),
              [EC_KEY_CODE] = NUMBER_KEY(
                  "code", "4", 1, 8, "the error code; 4 is an unsupported service, 7 no memory")},
     SLAVE_FAULT(EC_FAULT_MAILBOX_ERROR)},
    {0},
};
