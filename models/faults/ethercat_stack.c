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

const struct fault_kind ethercat_stack_faults[] = {
    {"emergency", STAGE_FIRMWARE, FAULT_CONTINUOUS,
     "Any emergency, and one with the code 0000h when the fault ends.", .needs = PART_COE,
     .keys = {[EC_KEY_ERROR_CODE] = EMERGENCY_CODE_KEY,
              [EC_KEY_ERROR_REGISTER] = EMERGENCY_REGISTER_KEY},
     .apply = signal_error, .tag = EC_FAULT_EMERGENCY},
    {"slow-boot", STAGE_FIRMWARE, FAULT_PER_EVENT,
     "After power-on or a reset the slave controller answers at once, but the encoder "
     "stays in INIT for a while.",
     "boots", .keys = {[EC_KEY_BOOT_TIME] = SLOW_BOOT_KEY}, SLAVE_FAULT(EC_FAULT_SLOW_BOOT)},
    {"no-boot", STAGE_FIRMWARE, FAULT_CONTINUOUS,
     "After power-on or a reset the slave controller answers, but the encoder stays in "
     "INIT until the fault ends.",
     .effect = &when_booting, SLAVE_FAULT(EC_FAULT_NO_BOOT)},
    {"refuse-state", STAGE_FIRMWARE, FAULT_PER_EVENT,
     "The encoder refuses the step up to a state, with the error bit and a code.", "requests",
     .keys = {[EC_KEY_STATE] = CHOICE_KEY("state", "op", states, "the state that it refuses"),
              [EC_KEY_CODE] = NUMBER_KEY("code", "0x0001", 1, UINT16_MAX, "the AL status code")},
     .refusal = refuse_init, SLAVE_FAULT(EC_FAULT_REFUSE_STATE)},
    {"slow-state-change", STAGE_FIRMWARE, FAULT_PER_EVENT,
     "AL status follows a request for another state late.", "requests",
     .keys = {[EC_KEY_STATE] =
                  CHOICE_KEY("state", KEY_OPTIONAL, states, "only changes to this state"),
              [EC_KEY_BY] = SLOW_STATE_CHANGE_KEY},
     SLAVE_FAULT(EC_FAULT_SLOW_STATE)},
    {"fall-out-of-op", STAGE_FIRMWARE, FAULT_ONE_SHOT,
     "The encoder leaves OP by itself, with the error bit and any AL status code.",
     .keys = {[EC_KEY_STATE] =
                  CHOICE_KEY("state", "safeop", below_op, "the state that it falls to"),
              [EC_KEY_CODE] = NUMBER_KEY("code", "0x001A", 0, UINT16_MAX,
                                         "the AL status code; with 0 there is no error bit")},
     .effect = &when_in_op, .apply = fall_out},

    {"sdo-abort", STAGE_SDO, FAULT_PER_EVENT, "An SDO request is aborted, and not carried out.",
     "transfers", .keys = {SDO_ABORT_KEYS}, .refusal = refuse_value_of_read,
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_ABORT)},
    {"sdo-delay", STAGE_SDO, FAULT_PER_EVENT,
     "An SDO request is carried out at once but answered late; the next one waits in "
     "the mailbox meanwhile.",
     "answers", .keys = {SDO_DELAY_KEYS}, SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_DELAY)},
    {"sdo-no-answer", STAGE_SDO, FAULT_PER_EVENT,
     "An SDO request is neither carried out nor answered.", "transfers", .keys = {SDO_KEYS},
     SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_NO_ANSWER)},
    {"sdo-wrong-toggle", STAGE_SDO, FAULT_PER_EVENT,
     "An answer to a segment has the wrong toggle bit. Reads of any size go in "
     "segments meanwhile.",
     "segments", .keys = {SDO_KEYS}, SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_TOGGLE)},
    {"sdo-wrong-index", STAGE_SDO, FAULT_PER_EVENT,
     "An SDO answer names the index after the one that was asked for.", "answers",
     .keys = {SDO_KEYS}, SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_INDEX)},
    {"sdo-no-size", STAGE_SDO, FAULT_PER_EVENT, "The answer to a read does not give its size.",
     "reads", .keys = {SDO_READ_KEYS}, SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_NO_SIZE)},
    {"sdo-four-bytes", STAGE_SDO, FAULT_PER_EVENT,
     "The answer to a read of 1 to 3 bytes claims to hold 4.", "short reads",
     .keys = {SDO_FOUR_BYTES_KEYS}, SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_FOUR_BYTES)},
    {"sdo-emergency", STAGE_SDO, FAULT_PER_EVENT,
     "An SDO request is not carried out, and an emergency comes in place of the answer.",
     "transfers", .keys = {SDO_EMERGENCY_KEYS}, SLAVE_FAULT(EC_FAULT_SDO + SDO_FAULT_EMERGENCY)},
    {"mailbox-lost-read", STAGE_SDO, FAULT_PER_EVENT,
     "The frame that empties the mailbox is lost, so only a repeat request gets the "
     "message.",
     "reads", .needs = PART_MAILBOX, SLAVE_FAULT(EC_FAULT_LOST_READ)},
    {"mailbox-error", STAGE_SDO, FAULT_PER_EVENT,
     "A mailbox request is not carried out, and gets a mailbox error as its answer.", "requests",
     .needs = PART_MAILBOX,
     .keys = {[EC_KEY_ONLY] = KEY("only", KEY_CHOICE, "any", .choices = services,
                                  .meaning = "which requests", .not_random = true),
              [EC_KEY_CODE] = NUMBER_KEY(
                  "code", "4", 1, 8, "the error code; 4 is an unsupported service, 7 no memory")},
     SLAVE_FAULT(EC_FAULT_MAILBOX_ERROR)},
    {0},
};
