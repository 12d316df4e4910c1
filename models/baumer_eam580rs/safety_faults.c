/* Faults of CANopen Safety, each of which a safety PLC must detect. */
#include "models/baumer_eam580rs/eam580rs.h"
#include "models/faults/canopen.h"

static void offset_safe_position(const struct fault_kind *kind, struct device *device,
                                 struct fault *fault, int64_t now_ns)
{
    (void)kind, (void)now_ns;
    ((struct eam580rs *)device)->safe_error = fault ? angle_from_turns(fault->values[0]) : 0;
}

static void invalidate(const struct fault_kind *kind, struct device *device, struct fault *fault,
                       int64_t now_ns)
{
    canopen_fill_slot(kind, device, fault, now_ns);
    if (fault) {
        co_safety_check_configuration(&device->node->safety, now_ns);
        co_safety_stop(&device->node->safety);
    }
}

#define SRDO_KEY NUMBER_KEY("srdo", KEY_OPTIONAL, 1, CO_MAX_SRDOS, "only the SRDO of this number")

const struct fault_kind eam_safety_faults[] = {
    {"srdo-mismatch", STAGE_SAFETY, FAULT_PER_EVENT,
     "One bit of the inverted frame is not inverted.", "pairs",
     .keys = {SRDO_KEY, NUMBER_KEY("bit", "0", 0, 31, "which; it wraps at the frame's length")},
     CANOPEN_SLOT(CO_FAULT_SRDO_MISMATCH)},
    {"srdo-missing", STAGE_SAFETY, FAULT_PER_EVENT, "The inverted frame is left out.", "pairs",
     .keys = {SRDO_KEY}, CANOPEN_SLOT(CO_FAULT_SRDO_MISSING)},
    {"srdo-late", STAGE_SAFETY, FAULT_PER_EVENT,
     "The inverted frame comes late. The validation time (SRVT) allows 20 ms.", "pairs",
     .keys = {SRDO_KEY, TIME_KEY("by", "22 ms", "the pause after the plain frame")},
     CANOPEN_SLOT(CO_FAULT_SRDO_LATE)},
    {"srdo-out-of-order", STAGE_SAFETY, FAULT_PER_EVENT,
     "The inverted frame comes before the plain one.", "pairs", .keys = {SRDO_KEY},
     CANOPEN_SLOT(CO_FAULT_SRDO_ORDER)},
    {"srdo-overrun", STAGE_SAFETY, FAULT_PER_EVENT,
     "A valid pair comes later than the refresh time allows.", "pairs",
     .keys = {SRDO_KEY, TIME_KEY("by", "50 ms", "what is added to the refresh time")},
     CANOPEN_SLOT(CO_FAULT_SRDO_OVERRUN)},
    {"srdo-stale", STAGE_SAFETY, FAULT_PER_EVENT,
     "A pair is valid and on time, but repeats the data of the one before.", "pairs",
     .keys = {SRDO_KEY}, CANOPEN_SLOT(CO_FAULT_SRDO_STALE)},
    {"safe-position-apart", STAGE_SAFETY, FAULT_CONTINUOUS,
     "The safe position is wrong, while the plain position is correct.",
     .keys = {RANGE_KEY("by", KEY_ANGLE, "10 deg", -MAX_FAULT_TURNS, MAX_FAULT_TURNS,
                        "the angle that is added to the safe position")},
     .apply = offset_safe_position},
    {"invalid-configuration", STAGE_SAFETY, FAULT_CONTINUOUS,
     "13FEh falls to 0 and the SRDOs stop. After the fault, a master must validate again or reset "
     "the node.",
     .apply = invalidate, .tag = CO_FAULT_INVALID_CONFIGURATION},
    {0},
};
