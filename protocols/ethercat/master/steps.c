/* The steps that take a slave to OP, and the checks that repeat there. Each is one datagram. */
#include "protocols/ethercat/master/steps.h"

#include <string.h>

#define RESTART_WAIT_NS (100 * NS_PER_MS) /* time to read pending emergencies */
#define CHECK_PERIOD_NS (10 * NS_PER_MS)
#define ABSENT_AFTER_NS (2 * NS_PER_S)

enum {
    SII_IDENTITY_WORD = 8,
    AL_STATUS_SIZE = EC_REG_AL_CODE + 2 - EC_REG_AL_STATUS,
    COUNTERS_SIZE = EC_REG_LOST_LINKS + 2 - EC_REG_INVALID_FRAMES,
    CHECK_STEPS = 3 /* the last ones, which repeat */
};

struct step {
    enum ec_command command;
    unsigned address;
    size_t size;
    unsigned value; /* what a write without `fill` sends */
    void (*fill)(const struct ec_step_context *context, uint8_t *data);
    enum ec_step_result (*take)(const struct ec_step_context *context, const uint8_t *data);
    unsigned needs, unless; /* the features that the slave must have, and must not have */
};

static void fill_reset(const struct ec_step_context *context, uint8_t *data)
{
    context->slave->mail.phase = EC_PHASE_CLOSED;
    context->slave->clock_is_set = false;
    /* Without firmware, the acknowledge bit would read back as an error. */
    *data = context->slave->features & EC_HAS_FIRMWARE ? EC_INIT | EC_STATE_ERROR : EC_INIT;
}

static void fill_address(const struct ec_step_context *context, uint8_t *data)
{
    put_le(data, EC_MASTER_FIRST_STATION + context->slave->position, 2);
}

static enum ec_step_result note_request(const struct ec_step_context *context, const uint8_t *data)
{
    context->slave->wanted = *data & EC_STATE_MASK;
    context->slave->wanted_ns = context->now_ns;
    return EC_STEP_DONE;
}

static enum ec_step_result await_state(const struct ec_step_context *context, const uint8_t *data)
{
    struct ec_master_slave *slave = context->slave;

    slave->status = *data;
    if (*data == slave->wanted) {
        slave->exchanging = *data >= EC_SAFEOP;
        slave->station->running = *data == EC_OP;
        return EC_STEP_DONE;
    }
    /* On the way down to INIT, an old error may show for a while. */
    if (slave->station->running || (*data & EC_STATE_ERROR && slave->wanted != EC_INIT)) {
        return ec_step_fail(context, DIAGNOSTIC_AL_STATUS, *data,
                            get_le16(data + AL_STATUS_SIZE - 2));
    }
    if (context->now_ns - slave->wanted_ns > context->master->program->state_timeout_ns) {
        return ec_step_fail(context, DIAGNOSTIC_STATE_TIMEOUT, slave->wanted, 0);
    }
    return EC_STEP_AGAIN;
}

static enum ec_step_result check_sii(const struct ec_step_context *context, const uint8_t *data)
{
    const unsigned status = get_le16(data);
    const uint32_t vendor_id = get_le32(data + EC_REG_SII_DATA - EC_REG_SII_CONTROL);
    const uint32_t product_code = get_le32(data + EC_REG_SII_DATA - EC_REG_SII_CONTROL + 4);
    const struct ec_master_slave *slave = context->slave;
    const struct master_program *program = context->master->program;

    if (status & EC_SII_BUSY && context->now_ns - slave->wanted_ns <= program->state_timeout_ns) {
        return EC_STEP_AGAIN;
    }
    if (program->unsupervised) {
        return EC_STEP_DONE;
    }
    if (status & (EC_SII_BUSY | EC_SII_CHECKSUM_ERROR | EC_SII_NOT_LOADED | EC_SII_COMMAND_ERROR)) {
        return ec_step_fail(context, DIAGNOSTIC_SII, status, 0);
    }
    return vendor_id == slave->vendor_id && product_code == slave->product_code
               ? EC_STEP_DONE
               : ec_step_fail(context, DIAGNOSTIC_IDENTITY, vendor_id, product_code);
}

/* Two SyncManagers, from the step's on. */
static void fill_sms(const struct ec_step_context *context, uint8_t *data)
{
    for (unsigned i = context->value; i < context->value + 2; i++, data += EC_SM_SIZE) {
        const struct ec_sm_layout *sm = &context->slave->sms[i];

        put_le(put_le(data, sm->start, 2), sm->length, 2);
        data[EC_SM_CONTROL] = sm->control;
        data[EC_SM_ACTIVATE] = sm->length > 0;
    }
}

static void put_fmmu(uint8_t *fmmu, size_t logical, unsigned start, size_t length, bool writes)
{
    put_le(put_le(fmmu, logical, 4), length, 2);
    put_le(fmmu + 8, start, 2);
    fmmu[7] = 7; /* up to the last bit */
    fmmu[11] = writes ? 2 : 1;
    fmmu[12] = 1; /* on */
}

/* One for each SyncManager with process data, up to the step's number. */
static void fill_fmmus(const struct ec_step_context *context, uint8_t *data)
{
    const struct ec_master_slave *slave = context->slave;
    size_t logical[2] = {slave->logical_start, slave->logical_start};
    size_t count = 0;

    for (const struct ec_sm_layout *sm = slave->sms;
         sm < slave->sms + EC_MAX_SMS && count < context->value; sm++) {
        const bool writes = sm->role == EC_ROLE_OUTPUTS;

        if (ec_sm_has_process_data(sm) && sm->length > 0) {
            put_fmmu(data + count++ * EC_FMMU_SIZE, logical[writes], sm->start, sm->length, writes);
            logical[writes] += sm->length;
        }
    }
}

static enum ec_step_result open_mailbox(const struct ec_step_context *context, const uint8_t *data)
{
    const enum ec_step_result outcome = await_state(context, data);

    if (outcome == EC_STEP_DONE && context->slave->features & EC_HAS_COE) {
        context->slave->mail = (struct ec_master_mailbox){.phase = EC_PHASE_POLL};
        station_begin_jobs(context->slave->station, context->now_ns);
    }
    return outcome;
}

static enum ec_step_result await_jobs(const struct ec_step_context *context, const uint8_t *data)
{
    if (*data != EC_PREOP) {
        return ec_step_fail(context, DIAGNOSTIC_AL_STATUS, *data,
                            get_le16(data + AL_STATUS_SIZE - 2));
    }
    return context->slave->station->configured ? EC_STEP_DONE : EC_STEP_AGAIN;
}

static enum ec_step_result check_counters(const struct ec_step_context *context,
                                          const uint8_t *data)
{
    struct ec_master_slave *slave = context->slave;
    unsigned count = 0;

    for (size_t i = 0; i < COUNTERS_SIZE; i++) {
        count += data[i];
    }
    if (count > slave->error_count && slave->station->running) {
        station_raise(slave->station, DIAGNOSTIC_CABLE, count, 0, context->now_ns);
    }
    slave->error_count = count;
    return EC_STEP_DONE;
}

#define REQUEST(state)                                                                             \
    {                                                                                              \
        EC_FPWR, EC_REG_AL_CONTROL, 2, state, .take = note_request                                 \
    }
#define READ_STATUS(check)                                                                         \
    {                                                                                              \
        EC_FPRD, EC_REG_AL_STATUS, AL_STATUS_SIZE, .take = (check)                                 \
    }
#define WRITE_SMS(first)                                                                           \
    EC_FPWR, EC_REG_SM + (first)*EC_SM_SIZE, 2 * EC_SM_SIZE, first, .fill = fill_sms
#define WRITE_FMMUS(count) EC_FPWR, EC_REG_FMMU, (count)*EC_FMMU_SIZE, count, .fill = fill_fmmus

static const struct step steps[] = {
    {EC_APWR, EC_REG_AL_CONTROL, 2, .fill = fill_reset, .take = note_request},
    {EC_APWR, EC_REG_STATION, 2, .fill = fill_address},
    {EC_FPWR, EC_REG_SII_CONTROL, 6, .value = EC_SII_READ | SII_IDENTITY_WORD << 16},
    {EC_FPRD, EC_REG_SII_CONTROL, EC_REG_SII_DATA + 8 - EC_REG_SII_CONTROL, .take = check_sii},
    READ_STATUS(await_state),
    {EC_FPWR, EC_REG_INVALID_FRAMES, COUNTERS_SIZE, .take = check_counters},
    {EC_FPWR, EC_REG_SM, 4 * EC_SM_SIZE, .value = 0},
    {EC_FPWR, EC_REG_SM + 4 * EC_SM_SIZE, 4 * EC_SM_SIZE, .needs = EC_HAS_EIGHT_CHANNELS},
    {EC_FPWR, EC_REG_SYNC_ACTIVATE, 1, .needs = EC_HAS_CLOCK},
    {EC_FPWR, EC_REG_RECEIVE_TIME, 4, .take = ec_dc_note_latch, .needs = EC_HAS_RECEIVE_TIMES},
    {EC_FPRD, EC_REG_RECEIVE_TIME, 32, .take = ec_dc_take_receive_times,
     .needs = EC_HAS_RECEIVE_TIMES},
    {EC_FPWR, EC_REG_TIME_OFFSET, 12, .fill = ec_dc_fill_offset, .needs = EC_HAS_CLOCK},
    {EC_FPWR, EC_REG_SPEED_START, 2, 0x1000, .take = ec_dc_note_set, .needs = EC_HAS_CLOCK},
    {WRITE_SMS(0), .needs = EC_HAS_MAILBOX},
    REQUEST(EC_PREOP),
    READ_STATUS(open_mailbox),
    {EC_FPRD, EC_REG_AL_STATUS, AL_STATUS_SIZE, .take = await_jobs, .needs = EC_HAS_COE},
    {WRITE_SMS(0), .unless = EC_HAS_MAILBOX},
    {WRITE_SMS(2)},
    {WRITE_SMS(4), .needs = EC_HAS_EIGHT_CHANNELS},
    {WRITE_SMS(6), .needs = EC_HAS_EIGHT_CHANNELS},
    {WRITE_FMMUS(1), .unless = EC_HAS_EIGHT_CHANNELS},
    {WRITE_FMMUS(EC_MAX_FMMUS), .needs = EC_HAS_EIGHT_CHANNELS},
    {EC_FPWR, EC_REG_SYNC0_CYCLE, 4, .fill = ec_dc_fill_cycle, .needs = EC_HAS_SYNC0},
    {EC_FPWR, EC_REG_SYNC_START, 8, .fill = ec_dc_fill_start, .needs = EC_HAS_SYNC0},
    {EC_FPWR, EC_REG_SYNC_ACTIVATE, 1, EC_SYNC_RUN | EC_SYNC_SYNC0, .take = ec_dc_await_start,
     .needs = EC_HAS_SYNC0},
    REQUEST(EC_SAFEOP),
    READ_STATUS(await_state),
    REQUEST(EC_OP),
    READ_STATUS(await_state),
    {EC_FPRD, EC_REG_INVALID_FRAMES, COUNTERS_SIZE, .take = check_counters},
    {EC_FPRD, EC_REG_TIME_DIFFERENCE, 4, .take = ec_dc_check_difference, .needs = EC_HAS_CLOCK},
};

enum {
    FIRST_CHECK = COUNT_OF(steps) - CHECK_STEPS
};

void ec_step_restart(struct ec_master *master, struct ec_master_slave *slave, int64_t now_ns)
{
    slave->step_due_ns = master->program->unsupervised ? TIME_NEVER : now_ns + RESTART_WAIT_NS;
    slave->step = 0;
    slave->pending[EC_ROLE_STEP].open = false;
    slave->status = slave->unanswered > 0 ? 0 : slave->status;
    slave->unanswered = 0;
    slave->missed = 0;
    slave->exchanging = false;
    memset(slave->inputs, 0, slave->input_size);
    slave->station->running = false;
    slave->station->failed = false;
    slave->station->awaits_response = false;
    slave->station->job_due_ns = TIME_NEVER;
}

bool ec_step_needs_position(const struct ec_master_slave *slave, int64_t now_ns)
{
    return steps[slave->step].command == EC_APWR && now_ns >= slave->step_due_ns;
}

void ec_step_send(struct ec_master *master, struct ec_master_slave *slave, int64_t now_ns)
{
    if (slave->station->failed) {
        ec_step_restart(master, slave, now_ns);
    }
    if (slave->station->running && slave->missed > 0 && !master->program->unsupervised) {
        slave->step = FIRST_CHECK; /* the AL status may say why */
    } else if (now_ns < slave->step_due_ns) {
        return;
    }
    if (master->has_branches && slave->links == 0 && ec_step_needs_position(slave, now_ns)) {
        ec_step_receive(master, slave, NULL, now_ns); /* another slave may be in its position */
        return;
    }

    const struct step *step = &steps[slave->step];
    const uint32_t address =
        step->command == EC_APWR
            ? ec_physical(slave->missing_before - slave->position, step->address)
            : ec_master_slave_register(slave, step->address);
    uint8_t *data = ec_master_add_datagram(master, slave, &slave->pending[EC_ROLE_STEP],
                                           step->command, address, step->size);

    if (step->fill) {
        step->fill(&(struct ec_step_context){master, slave, step->value, now_ns}, data);
    } else {
        put_le(data, step->value, min_size(step->size, 4));
    }
}

/* While process data is exchanged, it tells whether the slave is still there. */
static void miss_step(struct ec_master *master, struct ec_master_slave *slave, int64_t now_ns)
{
    const bool has_data = slave->exchanging && ec_master_data_size(slave) > 0;

    /* Until its firmware has read the request for INIT, the ESC refuses the next request. */
    if (steps[slave->step].address == EC_REG_AL_CONTROL && steps[slave->step].value == EC_PREOP &&
        now_ns - slave->answered_ns < slave->boot_timeout_ns) {
        return;
    }
    slave->unanswered++;
    if (now_ns - slave->answered_ns > ABSENT_AFTER_NS) {
        station_raise(slave->station, DIAGNOSTIC_ABSENT, 0, 0, now_ns);
    }
    if (slave->step == 0) {
        slave->status = 0;
    } else if (slave->unanswered >= master->program->trip_after && !has_data) {
        if (slave->station->running) {
            station_raise(slave->station, DIAGNOSTIC_ABSENT, 0, 0, now_ns);
        }
        ec_step_restart(master, slave, now_ns);
    }
}

static void next_step(struct ec_master *master, struct ec_master_slave *slave, int64_t now_ns)
{
    do {
        slave->step = slave->step + 1 < COUNT_OF(steps) ? slave->step + 1 : FIRST_CHECK;
    } while (steps[slave->step].needs & ~slave->features ||
             steps[slave->step].unless & slave->features);
    if (slave->station->running) {
        slave->step_due_ns = master->program->unsupervised ? TIME_NEVER : now_ns + CHECK_PERIOD_NS;
    }
}

void ec_step_receive(struct ec_master *master, struct ec_master_slave *slave, const uint8_t *data,
                     int64_t now_ns)
{
    const struct step *step = &steps[slave->step];

    if (!data) {
        miss_step(master, slave, now_ns);
        return;
    }
    slave->unanswered = 0;
    slave->answered_ns = now_ns;

    const enum ec_step_result outcome =
        step->take ? step->take(&(struct ec_step_context){master, slave, step->value, now_ns}, data)
                   : EC_STEP_DONE;

    if (outcome == EC_STEP_DONE) {
        next_step(master, slave, now_ns);
    } else if (outcome == EC_STEP_FAILED) {
        ec_step_restart(master, slave, now_ns);
    }
}
