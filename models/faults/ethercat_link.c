/* Faults of the cable into an EtherCAT encoder, and of its slave controller. */
#include "models/faults/effects.h"
#include "models/faults/ethercat.h"
#include "protocols/ethercat/esc/sii_interface.h"

enum {
    FLAP_DOWN,
    FLAP_UP
};

#define LONGEST_CLOCK_STEP_NS (10.0 * NS_PER_S)
#define LONGEST_HOLD_NS (60.0 * NS_PER_S)

static const char *const traffic[] = {[EC_TRAFFIC_ANY] = "any",
                                      [EC_TRAFFIC_CYCLIC] = "cyclic",
                                      [EC_TRAFFIC_ACYCLIC] = "acyclic",
                                      NULL};
static const char *const directions[] = {[EC_FORWARD] = "forward", [EC_RETURN] = "return", NULL};
static const char *const damages[] = {
    [EC_BAD_CHECKSUM] = "checksum", [EC_BAD_SYMBOL] = "symbol", NULL};

#define ONLY_KEY                                                                                   \
    [EC_KEY_ONLY] =                                                                                \
        CHOICE_KEY("only", "any", traffic, "which frames; a cyclic one has a logical datagram")
#define DIRECTION_KEY                                                                              \
    [EC_KEY_DIRECTION] = CHOICE_KEY(                                                               \
        "direction", "forward", directions,                                                        \
        "on the way to the encoder, or back once the whole line has acted on the frame")

void ethercat_fault_apply(const struct fault_kind *kind, struct device *device, struct fault *fault,
                          int64_t now_ns)
{
    ec_slave_set_fault(device->slave, kind->tag, fault, now_ns);
}

static int64_t flap(const struct fault_kind *kind, struct device *device, struct fault *fault,
                    int64_t now_ns)
{
    const int64_t down_ns = fault_number(fault, FLAP_DOWN);
    const int64_t period_ns = down_ns + fault_number(fault, FLAP_UP);
    const int64_t phase_ns = (now_ns - fault->since_ns) % period_ns;
    const bool down = phase_ns < down_ns;

    ethercat_fault_apply(kind, device, down ? fault : NULL, now_ns);
    return now_ns - phase_ns + (down ? down_ns : period_ns);
}

static const char *refuse_no_change(const struct device_config *config, const double *values)
{
    (void)config;
    return values[EC_KEY_BY] == 0 ? "'by' is 0, so the counter would be right" : NULL;
}

static void detune_clock(const struct fault_kind *kind, struct device *device, struct fault *fault,
                         int64_t now_ns)
{
    (void)kind;
    ec_slave_advance(device->slave, now_ns);
    ec_clock_detune(&device->slave->esc.clock, fault ? fault->values[0] : 0, now_ns);
}

static void step_clock(const struct fault_kind *kind, struct device *device, struct fault *fault,
                       int64_t now_ns)
{
    (void)kind;
    ec_slave_step_clock(device->slave, fault_number(fault, 0), now_ns);
}

static void blank_sii(const struct fault_kind *kind, struct device *device, struct fault *fault,
                      int64_t now_ns)
{
    (void)kind, (void)now_ns;
    esc_sii_use_blank(&device->slave->esc, fault != NULL);
}

const struct fault_kind ethercat_link_faults[] = {
    {"link-down", STAGE_ETHERCAT, FAULT_CONTINUOUS,
     "The cable into the encoder is pulled, and the slave before it closes the loop.",
     SLAVE_FAULT(EC_FAULT_LINK_DOWN)},
    {"link-flap", STAGE_ETHERCAT, FAULT_CONTINUOUS,
     "The link into the encoder goes down and comes back, again and again.",
     .keys = {[FLAP_DOWN] = RANGE_KEY("down", KEY_TIME, "100 ms", NS_PER_MS, LONGEST_FAULT_NS,
                                      "how long it is down, which comes first"),
              [FLAP_UP] = RANGE_KEY("up", KEY_TIME, "400 ms", NS_PER_MS, LONGEST_FAULT_NS,
                                    "how long it is up")},
     .tick = flap, SLAVE_FAULT(EC_FAULT_LINK_FLAP)},
    {"drop-frames", STAGE_ETHERCAT, FAULT_PER_EVENT,
     "Frames are lost in the cable into the encoder, and no error counter shows it.", "frames",
     .keys = {ONLY_KEY, DIRECTION_KEY}, SLAVE_FAULT(EC_FAULT_DROP)},
    {"delay-frames", STAGE_ETHERCAT, FAULT_PER_EVENT,
     "Frames that reach the encoder come back late, and later ones may overtake them.", "frames",
     .keys = {ONLY_KEY, [EC_KEY_BY] =
                            RANGE_KEY("by", KEY_TIME, "5 ms", 1, LONGEST_HOLD_NS, "how late")},
     SLAVE_FAULT(EC_FAULT_DELAY)},
    {"repeat-frames", STAGE_ETHERCAT, FAULT_PER_EVENT,
     "Frames that reach the encoder come back twice.", "frames",
     .keys = {ONLY_KEY, [EC_KEY_BY] = RANGE_KEY("by", KEY_TIME, "100 us", 1, LONGEST_HOLD_NS,
                                                "how much later the copy is")},
     SLAVE_FAULT(EC_FAULT_REPEAT)},
    {"damaged-frames", STAGE_ETHERCAT, FAULT_PER_EVENT,
     "Frames are damaged in the cable into the encoder. From there on each port counts "
     "an error and no slave acts on them; the master never gets them.",
     "frames",
     .keys = {ONLY_KEY, DIRECTION_KEY,
              [EC_KEY_CAUSE] = CHOICE_KEY("cause", "checksum", damages,
                                          "a bad symbol also counts as an RX error")},
     SLAVE_FAULT(EC_FAULT_DAMAGE)},
    {"wrong-working-counter", STAGE_ETHERCAT, FAULT_PER_EVENT,
     "The encoder serves datagrams, but returns a wrong working counter.", "frames",
     .keys = {[EC_KEY_ONLY] =
                  CHOICE_KEY("only", "cyclic", traffic, "which datagrams; cyclic ones are logical"),
              [EC_KEY_BY] = NUMBER_KEY("by", "-1", -1000, 1000,
                                       "what is added to the counter; the result is at least 0")},
     .refusal = refuse_no_change, SLAVE_FAULT(EC_FAULT_WORKING_COUNTER)},
    {"clock-drift", STAGE_ETHERCAT, FAULT_CONTINUOUS,
     "The distributed clock's crystal runs fast or slow.", .needs = PART_CLOCK,
     .keys = {RANGE_KEY("by", KEY_RATIO, "2000 ppm", -0.01, 0.01,
                        "how much faster; drift compensation corrects up to 1500 ppm")},
     .effect = &when_clock_is_used, .apply = detune_clock},
    {"clock-step", STAGE_ETHERCAT, FAULT_ONE_SHOT,
     "The distributed clock jumps, and SYNC0 and the time stamps with it.", .needs = PART_CLOCK,
     .keys = {RANGE_KEY("by", KEY_TIME, "10 ms", -LONGEST_CLOCK_STEP_NS, LONGEST_CLOCK_STEP_NS,
                        "how far ahead; negative is back")},
     .effect = &when_clock_is_used, .apply = step_clock},
    {"lost-sync0", STAGE_ETHERCAT, FAULT_PER_EVENT,
     "SYNC0 pulses do not reach the firmware, so in DC mode the inputs freeze while the "
     "working counter stays correct.",
     "pulses", .needs = PART_CLOCK,
     .keys = {[EC_KEY_SYNC_CODE] =
                  NUMBER_KEY("code", KEY_OPTIONAL, 1, UINT16_MAX,
                             "fall from OP to SAFEOP with this AL status code, such as 0x002C")},
     SLAVE_FAULT(EC_FAULT_LOST_SYNC0)},
    {"blank-sii", STAGE_ETHERCAT, FAULT_CONTINUOUS,
     "The SII reads FFFFh throughout. After a power cycle its checksum fails, and the "
     "encoder stays in INIT.",
     .effect = &when_sii_is_read, .apply = blank_sii},
    {0},
};
