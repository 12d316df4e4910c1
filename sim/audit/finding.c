#include "sim/audit/finding.h"

#include <inttypes.h>
#include <stdio.h>

#include "protocols/canopen/node/node.h"
#include "protocols/ethercat/slave/state_machine.h"

#define NS_PER_DAY (24 * NS_PER_HOUR)

/* In an action, %o is the next object, and %r a request for it. The next value is %d in decimal, %x
 * in hex, %b as a byte, %t as a time, and %s as a state. %m tells what is wrong with a SyncManager,
 * from the next four values. */
static const struct {
    const char *id, *action, *consequence;
} texts[FINDING_KIND_COUNT] = {
    [FINDING_PRESET_BEFORE_SCALING] = {"preset-before-scaling",
                                       "wrote the preset %d before new scaling was in force",
                                       "The offset belongs to the old scaling, so the position is "
                                       "not the preset. Scale first, then preset."},
    [FINDING_PRESET_WITHOUT_EFFECT] = {"preset-without-effect",
                                       "wrote the preset %d with a scaling that is not all powers "
                                       "of two",
                                       "The encoder takes the value, but the preset does not work. "
                                       "Scale by powers of two, or use the residual value."},
    [FINDING_PRESET_OUT_OF_RANGE] = {"preset-out-of-range",
                                     "wrote the preset %d, but the measuring range is %d",
                                     "The encoder takes the value, and its position can be wrong."},
    [FINDING_RANGE_LEAPS] = {"range-leaps",
                             "set a measuring range of %d, which does not divide the %d units "
                             "that the sensor spans",
                             "The position jumps each time the sensor passes its physical zero."},
    [FINDING_GEAR_OUT_OF_RANGE] = {"gear-out-of-range",
                                   "set a gear of %d:%d with a measuring range of %d",
                                   "That asks for more units a turn than the sensor has, so the "
                                   "gear is not valid."},
    [FINDING_RESTART_NEEDED] = {"restart-needed",
                                "changed %o, and ran the encoder without restarting it",
                                "The old setting holds until the new one is stored and the encoder "
                                "restarts."},
    [FINDING_SPEED_SATURATES] = {"speed-saturates",
                                 "used the speed %o with a scaling that ends at %d rpm, while the "
                                 "shaft turned at %d rpm",
                                 "The speed stays at its limit. Raise the divider."},
    [FINDING_WRITE_IN_WRONG_STATE] =
        {"write-in-wrong-state", "wrote %o in the state %s",
         "The encoder keeps the old value. It aborts the write with 08000022h, "
         "or as a stopped node does not answer."},
    [FINDING_REFUSED_WRITE_IGNORED] = {"refused-write-ignored",
                                       "carried on after its write to %o was aborted with %x",
                                       "The encoder works without that setting."},
    [FINDING_STORED_TOO_OFTEN] = {"stored-too-often", "stored parameters through %o %d times in %t",
                                  "Each store wears the non-volatile memory. Store once."},
    [FINDING_STATE_REFUSED] = {"state-refused",
                               "asked for %s in %s, and was refused with the AL status code %x%m",
                               "The encoder shows an error until the master acknowledges it. The "
                               "step is not allowed, or what was set up for it does not fit."},
    [FINDING_CYCLE_TOO_SHORT] = {"cycle-too-short", "ran a cycle of %t, but the minimum is %t",
                                 "The inputs are not ready for each cycle, so some repeat."},
    [FINDING_CYCLE_TOO_LONG] = {"cycle-too-long",
                                "ran a cycle of %t, but the speed calculation allows only %t",
                                "The speed is invalid."},
    [FINDING_SYNC0_START_PASSED] = {"sync0-start-passed",
                                    "gave SYNC0 a start time that had passed on the %d-bit clock",
                                    "The inputs stand still until the clock wraps around: for "
                                    "up to 4.3 s with 32 bits, and forever with 64."},
    [FINDING_NO_DRIFT_COMPENSATION] = {"no-drift-compensation",
                                       "used SYNC0, but did not distribute the system time",
                                       "The encoder's clock drifts from the master's and the other "
                                       "slaves', so sometimes a position is read twice or not "
                                       "at all. Send an ARMW or FRMW on 0910h each cycle."},
    [FINDING_EMERGENCY_UNREAD] = {"emergency-unread", "left the emergency %x unread in the mailbox",
                                  "The application does not learn of it, later emergencies queue "
                                  "up, and the next SDO finds it in place of its answer."},
    [FINDING_ADDRESS_NOT_STORED] = {"address-not-stored", "changed %o to %d, and did not store it",
                                    "After a restart the encoder has its old node-ID or bit rate."},
    [FINDING_LSS_IN_WRONG_STATE] = {"lss-in-wrong-state", "sent the LSS command %b in the state %s",
                                    "The encoder does not answer. Send NMT stop first."},
    [FINDING_GUARDING_WITH_HEARTBEAT] = {"guarding-with-heartbeat",
                                         "guarded the node while its heartbeat was set to %t",
                                         "The heartbeat has precedence: guarding gets no answer, "
                                         "and the encoder does not watch the master."},
    [FINDING_COB_ID_COLLISION] = {"cob-id-collision",
                                  "left the COB-ID %x, which comes from %o, to two senders",
                                  "A consumer takes one sender's data for the other's, and frames "
                                  "that start together destroy each other."},
    [FINDING_SAFETY_WORD_MISPLACED] = {"safety-word-misplaced", "mapped the safety word to bit %d",
                                       "The word is only valid in bits 48 to 63 of a PDO."},
    [FINDING_WRONG_SIGNATURE] = {"wrong-signature",
                                 "gave %o the signature %x, but %x fits the parameters",
                                 "The configuration does not become valid, so no SRDO is sent. "
                                 "'encsim signature' computes them."},
    [FINDING_START_NOT_VALIDATED] = {"start-not-validated", "started the node while %o was not A5h",
                                     "No SRDO is sent. Write the parameters, then the signatures, "
                                     "then A5h to 13FEh and 61FEh."},
    [FINDING_BUS_LOAD] = {"bus-load",
                          "filled %d % of the bus with process data, beside SRDOs with a "
                          "validation time of %t",
                          "Little room is left for urgent frames and for repeats. A pair that "
                          "comes late, or too far apart, sends its consumer to the safe state."},
    [FINDING_SII_READ_WHILE_BUSY] =
        {"sii-read-while-busy",
         "read the SII word %x while the SII was busy, and did not read it again",
         "The data register still held the previous data. Poll 0502h until bit 15 is clear, then "
         "read 0508h."},
    [FINDING_STATE_NOT_AWAITED] = {"state-not-awaited",
                                   "asked for %s before the encoder had reached %s",
                                   "The encoder is still in its old state, and can refuse the "
                                   "step. Poll AL status until it shows the requested state."},
    [FINDING_SDO_NOT_AWAITED] =
        {"sdo-not-awaited",
         "wrote %o before the previous SDO was answered, and did not repeat the write",
         "The write is lost, and the encoder works without that setting. Wait for each SDO "
         "response."},
    [FINDING_REQUEST_DURING_BOOT] =
        {"request-during-boot", "sent %r while the encoder was booting, and did not repeat it",
         "The request is lost. On CANopen, wait for the boot-up message. On EtherCAT, repeat a "
         "write to AL control until its working counter is 1."},
    [FINDING_RESET_DURING_STORE] = {"reset-during-store",
                                    "asked for a reset or for INIT %t before a store was done",
                                    "The encoder finishes the store first, so it reacts late. Wait "
                                    "for the response to the store."},
    [FINDING_POWER_CUT_DURING_STORE] =
        {"power-cut-during-store", "began a store, and the power was cut %t before it was done",
         "The stored parameters are lost, and the encoder starts with its factory values. Keep the "
         "power on until the store is answered."},
    [FINDING_SYNC0_START_FAR_AHEAD] =
        {"sync0-start-far-ahead", "gave SYNC0 a start time that lies %t ahead",
         "The inputs stand still until then. Compute the start time from the system time in 0910h, "
         "which counts from the year 2000, not from 1970."},
    [FINDING_SYNC0_AFTER_SAFEOP] = {"sync0-after-safeop",
                                    "started SYNC0 only after the step to SAFEOP",
                                    "A device may choose its synchronization in that step, and "
                                    "then ignores SYNC0. Start SYNC0 in PREOP."},
    [FINDING_SYNC0_OUT_OF_PHASE] =
        {"sync0-out-of-phase",
         "aligned SYNC0 to a 32-bit system time, so that it lies %t from that of slave %d, in a "
         "cycle of %t",
         "The two positions are latched at different times, because 2^32 ns is no whole number of "
         "cycles. Compute one 64-bit start time for all slaves."},
    [FINDING_CLOCK_NOT_SET] =
        {"clock-not-set", "ran the encoder on SYNC0 while its clock was %t off the reference clock",
         "Drift compensation removes only about 1 ms a second, so SYNC0 and the time stamps are "
         "wrong for a long time. Write the offset (0920h) again after each restart of the "
         "encoder."},
    [FINDING_WRONG_FRAME_LENGTH] =
        {"wrong-frame-length",
         "sent a frame of length %d with the COB-ID %x, where the encoder expects %d",
         "The encoder ignores the frame. NMT commands have 2 bytes, SYNC has no counter, and SDO "
         "and LSS requests have 8 bytes."},
};

const char *finding_id(size_t number)
{
    return number < FINDING_KIND_COUNT ? texts[number].id : NULL;
}

struct phrase finding_name_object(uint32_t address)
{
    return phrase_of(address < OBJECT(0x1000) ? "%04Xh" : "%04Xh:%02X", address >> 8,
                     address & 0xFF);
}

/* The only request without an object that a finding names is NMT start. */
static struct phrase name_request(uint32_t address)
{
    return address ? phrase_of("a write to %s", finding_name_object(address).text)
                   : phrase_of("NMT start");
}

static struct phrase format_value(const struct device *device, char style, int64_t value)
{
    switch (style) {
    case 'x':
        return phrase_of("%0*" PRIX64 "h", value > UINT16_MAX ? 8 : 4, (uint64_t)value);
    case 'b':
        return phrase_of("%02Xh", (uint8_t)value);
    case 't':
        return value >= 2 * NS_PER_DAY ? phrase_of("%" PRId64 " days", value / NS_PER_DAY)
                                       : format_time(value);
    case 's':
        return phrase_of("%s", (device->slave ? ec_state_name : co_state_name)((unsigned)value));
    default:
        return phrase_of("%" PRId64, value);
    }
}

/* The values are the number, enum ec_sm_error, the length, and the expected length. */
static struct phrase format_sm_error(const int64_t *values)
{
    static const char *const errors[] = {[EC_SM_OUTSIDE_RAM] = "lies outside the RAM",
                                         [EC_SM_OVERLAPS] = "overlaps another SyncManager",
                                         [EC_SM_WRONG_SETTINGS] =
                                             "is disabled, or has the wrong mode or direction"};

    if (values[0] == NO_SYNC_MANAGER) {
        return (struct phrase){""};
    }
    return values[1] == EC_SM_WRONG_LENGTH
               ? phrase_of(", because SM%d has %d bytes where the encoder needs %d", (int)values[0],
                           (int)values[2], (int)values[3])
               : phrase_of(", because SM%d %s", (int)values[0], errors[values[1]]);
}

void finding_describe_action(const struct finding *finding, char *text, size_t size)
{
    const uint32_t *object = finding->details.objects;
    const int64_t *value = finding->details.values;
    size_t length = 0;

    for (const char *at = texts[finding->details.kind].action; *at && length < size; at++) {
        const int style = at[0] == '%' && at[1] != ' ' ? *++at : 0;
        const struct phrase piece = style == 0     ? phrase_of("%c", *at)
                                    : style == 'o' ? finding_name_object(*object++)
                                    : style == 'r' ? name_request(*object++)
                                    : style == 'm' ? format_sm_error(value)
                                                   : format_value(finding->device, *at, *value++);

        length += (size_t)snprintf(text + length, size - length, "%s", piece.text);
    }
}

static const struct manual_reference *reference_for(const struct finding *finding)
{
    return &audit_rules_of(finding->device)->references[finding->details.kind];
}

static bool is_about_mailbox_size(const struct finding_details *details)
{
    const int64_t sm = details->values[REFUSED_SM];

    return details->kind == FINDING_STATE_REFUSED &&
           (sm == EC_SM_MAILBOX_OUT || sm == EC_SM_MAILBOX_IN) &&
           details->values[REFUSED_SM + 1] == EC_SM_WRONG_LENGTH &&
           details->values[REFUSED_SM + 2] > 0;
}

const char *finding_consequence(const struct finding *finding)
{
    const char *specific = reference_for(finding)->consequence;

    if (is_about_mailbox_size(&finding->details)) {
        return "The encoder stays in INIT. If the project was made from the vendor's ESI file, add "
               "esi=FILE to the device, which then takes that file's mailbox sizes.";
    }
    return specific ? specific : texts[finding->details.kind].consequence;
}

const char *finding_chapter(const struct finding *finding)
{
    return reference_for(finding)->chapter;
}
