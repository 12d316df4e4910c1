/* Faults of a CANopen node's start, its NMT state machine and its SDO server. */
#include "models/faults/canopen.h"
#include "models/faults/effects.h"

/* The short names let one step fit an EtherCAT encoder too. */
static const char *const state_names[] = {"operational", "op",      "pre-operational",
                                          "preop",       "stopped", NULL};
static const enum co_state states[] = {CO_OPERATIONAL, CO_OPERATIONAL, CO_PREOPERATIONAL,
                                       CO_PREOPERATIONAL, CO_STOPPED};

enum {
    BELOW_OPERATIONAL = 2
};

/* The node expects the state itself in the first key, not the number of a choice. */
static void fill_slot_with_state(const struct fault_kind *kind, struct device *device,
                                 struct fault *fault, int64_t now_ns)
{
    if (fault && fault_has_key(fault, 0)) {
        fault->values[0] = states[fault_number(fault, 0)];
    }
    canopen_fill_slot(kind, device, fault, now_ns);
}

static void fall_out(const struct fault_kind *kind, struct device *device, struct fault *fault,
                     int64_t now_ns)
{
    (void)kind;
    if (fault && device->node->state == CO_OPERATIONAL) {
        co_node_enter(device->node, states[BELOW_OPERATIONAL + fault_number(fault, 0)], now_ns);
    }
}

/* The code 0000h means "no error", so it is sent once and not kept as an error. */
static void raise_emergency(const struct fault_kind *kind, struct device *device,
                            struct fault *fault, int64_t now_ns)
{
    if (!fault || fault_number(fault, 0) != 0) {
        canopen_fill_slot(kind, device, fault, now_ns);
    } else if (device->powered) {
        co_emcy_transmit(&device->node->emcy, 0, (uint8_t)fault_number(fault, 1), now_ns);
    }
}

const struct fault_kind canopen_stack_faults[] = {
    {"emergency", STAGE_FIRMWARE, FAULT_CONTINUOUS,
     "Any error: an EMCY, entries in 1001h and 1003h, and the reaction that 1029h sets.",
     .keys = {EMERGENCY_CODE_KEY, EMERGENCY_REGISTER_KEY}, .apply = raise_emergency,
     .tag = CO_FAULT_EMERGENCY},
    {"slow-boot", STAGE_FIRMWARE, FAULT_PER_EVENT,
     "After power-on or an NMT reset, the boot-up message comes late.", "boots",
     .keys = {SLOW_BOOT_KEY}, CANOPEN_SLOT(CO_FAULT_SLOW_BOOT)},
    {"no-boot", STAGE_FIRMWARE, FAULT_CONTINUOUS,
     "After power-on or an NMT reset, the firmware hangs until the fault ends.",
     .effect = &when_booting, CANOPEN_SLOT(CO_FAULT_NO_BOOT)},
    {"missing-boot-up", STAGE_FIRMWARE, FAULT_PER_EVENT,
     "After power-on or an NMT reset, the node starts, but its boot-up message is lost.", "boots",
     CANOPEN_SLOT(CO_FAULT_MISSING_BOOT_UP)},
    {"refuse-state", STAGE_FIRMWARE, FAULT_PER_EVENT,
     "The node ignores NMT commands to enter a state.", "commands",
     .keys = {CHOICE_KEY("state", "operational", state_names, "the state it refuses")},
     .apply = fill_slot_with_state, .tag = CO_FAULT_REFUSE_STATE},
    {"slow-state-change", STAGE_FIRMWARE, FAULT_PER_EVENT,
     "The node carries out NMT commands to enter a state late.", "commands",
     .keys = {CHOICE_KEY("state", KEY_OPTIONAL, state_names, "only changes to this state"),
              SLOW_STATE_CHANGE_KEY},
     .apply = fill_slot_with_state, .tag = CO_FAULT_SLOW_STATE},
    {"fall-out-of-op", STAGE_FIRMWARE, FAULT_ONE_SHOT,
     "The node leaves operational by itself, without an emergency.",
     .keys = {CHOICE_KEY("state", "pre-operational", state_names + BELOW_OPERATIONAL,
                         "the state that it falls to")},
     .effect = &when_in_op, .apply = fall_out},

    {"sdo-abort", STAGE_SDO, FAULT_PER_EVENT, "An SDO request is aborted, and not carried out.",
     "transfers", .keys = {SDO_ABORT_KEYS}, .refusal = refuse_value_of_read,
     CANOPEN_SLOT(CO_FAULT_SDO + SDO_FAULT_ABORT)},
    {"sdo-delay", STAGE_SDO, FAULT_PER_EVENT,
     "An SDO request is carried out at once, but answered late, even after the client gave up.",
     "answers", .keys = {SDO_DELAY_KEYS}, CANOPEN_SLOT(CO_FAULT_SDO + SDO_FAULT_DELAY)},
    {"sdo-no-answer", STAGE_SDO, FAULT_PER_EVENT,
     "An SDO request is neither carried out nor answered.", "transfers", .keys = {SDO_KEYS},
     CANOPEN_SLOT(CO_FAULT_SDO + SDO_FAULT_NO_ANSWER)},
    {"sdo-wrong-toggle", STAGE_SDO, FAULT_PER_EVENT,
     "In a segmented transfer, such as that of 1008h, an answer has the wrong toggle bit.",
     "segments", .keys = {SDO_KEYS}, CANOPEN_SLOT(CO_FAULT_SDO + SDO_FAULT_TOGGLE)},
    {"sdo-wrong-index", STAGE_SDO, FAULT_PER_EVENT,
     "An SDO answer names the index after the one that was asked for.", "answers",
     .keys = {SDO_KEYS}, CANOPEN_SLOT(CO_FAULT_SDO + SDO_FAULT_INDEX)},
    {"sdo-no-size", STAGE_SDO, FAULT_PER_EVENT,
     "The answer to a read does not give its size, which CiA 301 allows.", "reads",
     .keys = {SDO_READ_KEYS}, CANOPEN_SLOT(CO_FAULT_SDO + SDO_FAULT_NO_SIZE)},
    {"sdo-four-bytes", STAGE_SDO, FAULT_PER_EVENT,
     "The answer to a read of 1 to 3 bytes claims to hold 4.", "short reads",
     .keys = {SDO_FOUR_BYTES_KEYS}, CANOPEN_SLOT(CO_FAULT_SDO + SDO_FAULT_FOUR_BYTES)},
    {"sdo-emergency", STAGE_SDO, FAULT_PER_EVENT,
     "An SDO request is not carried out, and an EMCY comes in place of the answer.", "transfers",
     .keys = {SDO_EMERGENCY_KEYS}, CANOPEN_SLOT(CO_FAULT_SDO + SDO_FAULT_EMERGENCY)},
    {0},
};
