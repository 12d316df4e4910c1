/* Faults of a CANopen node's cable, its controller and its cyclic frames. */
#include "models/faults/canopen.h"
#include "models/faults/effects.h"

void canopen_fill_slot(const struct fault_kind *kind, struct device *device, struct fault *fault,
                       int64_t now_ns)
{
    (void)now_ns;
    device->node->faults[kind->tag] = fault;
}

static void add_duplicate_node(const struct fault_kind *kind, struct device *device,
                               struct fault *fault, int64_t now_ns)
{
    struct co_node *node = device->node;
    const struct co_frame boot_up = co_boot_up_message(node);

    canopen_fill_slot(kind, device, fault, now_ns);
    if (node->state != CO_UNPOWERED && node->state != CO_BOOTING) {
        co_duplicate_send(&node->context, &boot_up);
    }
}

static const char *lacks_pdo(const struct device_config *config, const double *values)
{
    return has_safety(config) && values[0] > 2 ? "it has only two TPDOs" : NULL;
}

#define PDO_KEY NUMBER_KEY("pdo", KEY_OPTIONAL, 1, CO_MAX_TPDOS, "only the TPDO of this number")

const struct fault_kind canopen_bus_faults[] = {
    {"link-down", STAGE_CAN, FAULT_CONTINUOUS,
     "The drop cable is pulled. The node can neither send nor receive, and goes error passive "
     "because no frame is acknowledged.",
     CANOPEN_SLOT(CO_FAULT_LINK_DOWN)},
    {"drop-frames", STAGE_CAN, FAULT_PER_EVENT, "Frames that the node sends are lost.", "frames",
     .keys = {NUMBER_KEY("id", KEY_OPTIONAL, 0, CO_MAX_ID, "only frames of this identifier")},
     CANOPEN_SLOT(CO_FAULT_DROP_FRAMES)},
    {"silence", STAGE_CAN, FAULT_CONTINUOUS,
     "The node sends nothing. It still receives and executes commands, and detects no error.",
     .effect = &when_node_sends, CANOPEN_SLOT(CO_FAULT_SILENCE)},
    {"lost-heartbeat", STAGE_CAN, FAULT_PER_EVENT,
     "Heartbeats, or answers to node guarding, are left out. All other frames are sent.",
     "heartbeats", CANOPEN_SLOT(CO_FAULT_LOST_HEARTBEAT)},
    {"lost-emergency", STAGE_CAN, FAULT_PER_EVENT, "EMCYs are left out. All other frames are sent.",
     "emergencies", CANOPEN_SLOT(CO_FAULT_LOST_EMERGENCY)},
    {"wrong-guarding-toggle", STAGE_CAN, FAULT_PER_EVENT,
     "An answer to node guarding repeats the toggle bit of the one before.", "answers",
     CANOPEN_SLOT(CO_FAULT_GUARDING_TOGGLE)},
    {"drop-pdos", STAGE_CAN, FAULT_PER_EVENT, "TPDOs are left out. All other frames are sent.",
     "PDOs", .keys = {PDO_KEY}, .refusal = lacks_pdo, CANOPEN_SLOT(CO_FAULT_DROP_PDOS)},
    {"short-pdos", STAGE_CAN, FAULT_PER_EVENT, "TPDOs are shorter than their mapping.", "PDOs",
     .keys = {PDO_KEY, NUMBER_KEY("bytes", "1", 1, CO_MAX_DATA, "how many are missing at the end")},
     .refusal = lacks_pdo, CANOPEN_SLOT(CO_FAULT_SHORT_PDOS)},
    {"late-pdos", STAGE_CAN, FAULT_PER_EVENT, "TPDOs are sampled on time, but sent late.", "PDOs",
     .keys = {PDO_KEY, TIME_KEY("by", "50 ms", "how late they are")}, .refusal = lacks_pdo,
     CANOPEN_SLOT(CO_FAULT_LATE_PDOS)},
    {"duplicate-node", STAGE_CAN, FAULT_CONTINUOUS,
     "A second encoder with this node-ID boots, and then answers and sends as well. Its position "
     "is 0.",
     .apply = add_duplicate_node, .tag = CO_FAULT_DUPLICATE_NODE},
    {"babbling", STAGE_CAN, FAULT_PER_EVENT,
     "The node floods the bus with frames of eight bytes 55h, which block frames with higher "
     "identifiers.",
     "frames",
     .keys = {NUMBER_KEY("id", "0x010", 0, CO_MAX_ID, "the identifier of the frames"),
              RANGE_KEY("load", KEY_RATIO, "100 %", 0.001, 1, "their share of the bus's time"),
              TIME_KEY("period", KEY_OPTIONAL, "from one frame to the next, in place of the load")},
     CANOPEN_SLOT(CO_FAULT_BABBLING)},
    {"bus-warning", STAGE_CAN, FAULT_CONTINUOUS,
     "The node's error counters are at the warning limit. The EB360 signals that.",
     CANOPEN_SLOT(CO_FAULT_BUS_WARNING)},
    {"error-passive", STAGE_CAN, FAULT_CONTINUOUS,
     "The node's controller is error passive. It signals that, and continues to work.",
     CANOPEN_SLOT(CO_FAULT_ERROR_PASSIVE)},
    {"bus-off", STAGE_CAN, FAULT_CONTINUOUS,
     "The node's controller is bus-off, so it neither sends nor receives. At the end it recovers "
     "as its model does.",
     CANOPEN_SLOT(CO_FAULT_BUS_OFF)},
    {0},
};
