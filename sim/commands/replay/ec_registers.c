/* The controller's registers by name, and which of them can be compared. */
#include <string.h>

#include "sim/commands/replay/ec_compared_device.h"

/* A smaller difference can be jitter of the capture's time stamps. */
#define CLOCKS_APART_NS NS_PER_MS

enum {
    FIXED = OMIT_COUNT, /* always compared */
    SETTING,            /* compared once the master has written it */
    COMPARED_ELSEWHERE  /* compared with the AL state or the SII */
};

static const struct named_register {
    uint16_t address, size;
    const char *name;
    unsigned policy; /* or an enum not_compared */
} registers[] = {
#define FMMU(n)                                                                                    \
    {                                                                                              \
        EC_REG_FMMU + (n)*EC_FMMU_SIZE, 13, "FMMU" #n, SETTING                                     \
    }
#define SM(n)                                                                                      \
    {EC_REG_SM + (n)*EC_SM_SIZE, 5, "SM" #n " setup", SETTING},                                    \
        {EC_REG_SM + (n)*EC_SM_SIZE + EC_SM_STATUS, 1, "SM" #n " status", OMIT_TIMING},            \
        {EC_REG_SM + (n)*EC_SM_SIZE + EC_SM_ACTIVATE, 1, "SM" #n " activation", SETTING},          \
    {                                                                                              \
        EC_REG_SM + (n)*EC_SM_SIZE + EC_SM_PDI, 1, "SM" #n " PDI control", OMIT_TIMING             \
    }
    {EC_REG_TYPE, 1, "Controller type", FIXED},
    {EC_REG_TYPE + 1, 3, "Controller revision and build", FIXED},
    {EC_REG_TYPE + 4, 1, "Number of FMMUs", FIXED},
    {EC_REG_TYPE + 5, 1, "Number of SyncManagers", FIXED},
    {EC_REG_TYPE + 6, 1, "RAM size", FIXED},
    {EC_REG_TYPE + 7, 1, "Port descriptor", FIXED},
    {EC_REG_FEATURES, 2, "Controller features", FIXED},
    {EC_REG_STATION, 2, "Station address", SETTING},
    {EC_REG_ALIAS, 2, "Station alias", OMIT_UNIT},
    {EC_REG_DL_CONTROL, 4, "DL control", SETTING},
    {EC_REG_RW_OFFSET, 2, "Read/write offset", SETTING},
    {EC_REG_DL_STATUS, 2, "DL status", OMIT_CABLE},
    {EC_REG_AL_CONTROL, 2, "AL control", SETTING},
    {EC_REG_AL_STATUS, 2, "AL status", COMPARED_ELSEWHERE},
    {EC_REG_AL_CODE, 2, "AL status code", COMPARED_ELSEWHERE},
    {EC_REG_PDI_CONTROL, 2, "PDI control", FIXED},
    {EC_REG_PDI_CONFIG, 4, "PDI configuration", FIXED},
    {EC_REG_EVENT_MASK, 2, "Event mask", SETTING},
    {EC_REG_EVENTS, 2, "Event request", OMIT_TIMING},
    {EC_REG_INVALID_FRAMES, 20, "Error counters", OMIT_CABLE},
    {EC_REG_WATCHDOG_DIVIDER, 2, "Watchdog divider", SETTING},
    {EC_REG_WATCHDOG_PDI_TIME, 2, "PDI watchdog time", SETTING},
    {EC_REG_WATCHDOG_TIME, 2, "Process data watchdog time", SETTING},
    {EC_REG_WATCHDOG_STATUS, 4, "Watchdog status and counters", OMIT_TIMING},
    {EC_REG_SII_OWNER, 16, "SII interface", COMPARED_ELSEWHERE},
    FMMU(0),
    FMMU(1),
    FMMU(2),
    SM(0),
    SM(1),
    SM(2),
    SM(3),
    {EC_REG_RECEIVE_TIME, 16, "Receive times", OMIT_CLOCKS},
    {EC_REG_SYSTEM_TIME, 8, "System time", OMIT_CLOCKS},
    {EC_REG_LOCAL_RECEIVE_TIME, 8, "Local receive time", OMIT_CLOCKS},
    {EC_REG_TIME_OFFSET, 12, "System time offset and delay", OMIT_CLOCKS},
    {EC_REG_TIME_DIFFERENCE, 4, "System time difference", OMIT_CLOCKS},
    {EC_REG_SPEED_START, 2, "Speed counter start", SETTING},
    {EC_REG_SPEED_DIFFERENCE, 2, "Speed counter difference", OMIT_CLOCKS},
    {EC_REG_FILTER_DEPTHS, 2, "Filter depths", SETTING},
    {EC_REG_SYNC_UNIT, 1, "Cyclic unit control", SETTING},
    {EC_REG_SYNC_ACTIVATE, 1, "SYNC activation", SETTING},
    {EC_REG_SYNC_PULSE_LENGTH, 2, "SYNC pulse length", FIXED},
    {EC_REG_SYNC_START, 8, "SYNC0 start time", OMIT_CLOCKS},
    {EC_REG_SYNC0_CYCLE, 8, "SYNC cycle times", SETTING},
    {EC_REG_LATCH_CONTROL, 2, "Latch control", SETTING},
    {EC_REG_LATCH_STATUS, 2, "Latch status", OMIT_TIMING},
};

struct phrase ec_register_name(unsigned address)
{
    for (size_t i = 0; i < COUNT_OF(registers); i++) {
        if (address - registers[i].address < registers[i].size) {
            return phrase_of("%s (register %04Xh)", registers[i].name, address);
        }
    }
    return phrase_of("%s %04Xh", address < EC_RAM_START ? "register" : "memory", address);
}

/* The master computes the offset for the recorded slave's clock, so add the skew for the model. */
static void apply_skew(struct ec_compared_device *ec)
{
    ec_compared_write(ec, EC_REG_TIME_OFFSET, get_le(ec->time_offset, 8) + ec->clock_skew_ns, 8);
}

void ec_registers_note_write(struct ec_compared_device *ec, const struct ec_datagram *datagram)
{
    unsigned first = 0;
    size_t size = ec_overlap(datagram, 0, EC_RAM_START, &first);

    if (size > 0) {
        memset(ec->written + first, true, size);
    }
    size = ec_overlap(datagram, EC_REG_TIME_OFFSET, sizeof ec->time_offset, &first);
    if (size > 0 && datagram->sent) {
        memcpy(ec->time_offset + (first - EC_REG_TIME_OFFSET),
               datagram->sent + (first - datagram->address), size);
        apply_skew(ec);
    }
}

/* How far the recorded clock is ahead of the model's; 0 if the datagram does not say. */
static int64_t lead_at(const struct ec_compared_device *ec, const struct ec_datagram *datagram,
                       unsigned address)
{
    const size_t size =
        ec->slave->esc.has_64_bit_clock && ec_bytes_at(datagram, address, 8) ? 8 : 4;
    const uint8_t *recorded = ec_bytes_at(datagram, address, size);
    const uint64_t lead_ns =
        recorded ? get_le(recorded, size) - get_le(ec->answer + (recorded - datagram->data), size)
                 : 0;

    return size == 8 ? (int64_t)lead_ns : (int32_t)(uint32_t)lead_ns;
}

/* SYNC0 starts at a system time, so the model's system time must follow the recorded one. */
static void follow_clock(struct ec_compared_device *ec, const struct ec_datagram *datagram)
{
    const int64_t lead_ns = lead_at(ec, datagram, EC_REG_SYSTEM_TIME);

    if (lead_ns > CLOCKS_APART_NS || lead_ns < -CLOCKS_APART_NS) {
        ec->clock_skew_ns += (uint64_t)lead_ns;
        apply_skew(ec);
    } else if (ec_bytes_at(datagram, EC_REG_LOCAL_RECEIVE_TIME, 4) &&
               !ec->slave->esc.sync0.running) {
        ec->clock_skew_ns = (uint64_t)lead_at(ec, datagram, EC_REG_LOCAL_RECEIVE_TIME);
        apply_skew(ec);
    }
}

static void compare_register(struct ec_compared_device *ec, const struct ec_datagram *datagram,
                             const struct named_register *named, unsigned first, size_t size)
{
    const uint8_t *recorded = datagram->data + (first - datagram->address);
    const uint8_t *modelled = ec->answer + (first - datagram->address);

    if (named->policy < OMIT_COUNT) {
        note_omission(ec->dut, named->policy);
    } else if (named->policy == SETTING && memchr(ec->written + first, false, size)) {
        note_omission(ec->dut, OMIT_EARLIER);
    } else if (named->policy != COMPARED_ELSEWHERE) {
        ec->dut->compared[COMPARED_REGISTERS]++;
        if (memcmp(recorded, modelled, size) != 0) {
            note_difference(ec->dut, ec_register_name(first), phrase_of_number(recorded, size),
                            phrase_of_number(modelled, size));
        }
    }
}

void ec_registers_compare(struct ec_compared_device *ec, const struct ec_datagram *datagram)
{
    const uint8_t *alias = ec_bytes_at(datagram, EC_REG_ALIAS, 2);
    const uint8_t *mailbox = ec_bytes_at(datagram, EC_REG_SM + EC_SM_SIZE + EC_SM_STATUS, 1);
    bool is_named = false;

    for (const struct named_register *named = registers; named < registers + COUNT_OF(registers);
         named++) {
        unsigned first = 0;
        const size_t size = ec_overlap(datagram, named->address, named->size, &first);

        if (size > 0) {
            compare_register(ec, datagram, named, first, size);
            is_named = true;
        }
    }
    ec->dut->differences->omitted[OMIT_UNKNOWN_MEMORY] += !is_named;
    if (alias) {
        memcpy(ec->slave->esc.memory + EC_REG_ALIAS, alias, 2);
    }
    if (mailbox && !(*mailbox & EC_SM_FULL)) {
        ec->mailbox.empty_ns = replay_now(ec->dut);
    }
    follow_clock(ec, datagram);
    ec_compared_state_check(ec, ec_bytes_at(datagram, EC_REG_AL_STATUS, 1),
                            ec_bytes_at(datagram, EC_REG_AL_CODE, 2));
}
