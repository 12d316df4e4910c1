#include "protocols/ethercat/slave/process_data.h"

#include "protocols/ethercat/esc/distributed_clock.h"
#include "protocols/ethercat/esc/sync_manager.h"

static enum od_abort assigned_pdo_written(void *owner, const struct od_write *write)
{
    const struct ec_process_data *inputs = owner;

    if (inputs->assigned_count != 0) {
        return OD_ABORT_COUNT_NOT_ZERO;
    }
    return write->value >> 8 == 0x1A && od_find(inputs->context->od, (unsigned)write->value, 0)
               ? OD_OK
               : OD_ABORT_VALUE;
}

static enum od_abort accept_only_zero(void *owner, const struct od_write *write)
{
    (void)owner;
    return write->value == 0 ? OD_OK : OD_ABORT_VALUE;
}

static enum od_abort sync_type_written(void *owner, const struct od_write *write)
{
    ((struct ec_process_data *)owner)->dc_selected = write->value == EC_SYNC_TYPE_DC;
    return OD_OK;
}

void ec_add_empty_pdo_assignment(struct od *od, unsigned sm)
{
    static const char *const names[] = {"SM0 PDO assignment", "SM1 PDO assignment",
                                        "SM2 PDO assignment"};
    const struct od_row row = OD_ROW(0x1C10, 0, names[sm], OD_U8, sm < 2 ? OD_RW : OD_RW_PREOP,
                                     .shape = OD_ARRAY, .written = accept_only_zero);

    od_add(od, &row, 1, od, sm);
}

void ec_process_data_add_rows(struct ec_process_data *inputs)
{
#define AT(member) OD_FIELD(struct ec_process_data, member)
    static const struct od_row rows[] = {
        OD_ROW(0x1C13, 0, "SM3 PDO assignment", OD_U8, OD_RW_PREOP, AT(assigned_count),
               .shape = OD_ARRAY, .initial = 1, .max = 1),
        OD_ROW(0x1C13, 1, "Assigned TxPDO", OD_U16, OD_RW_PREOP, AT(assigned_pdo),
               .initial = 0x1A00, .written = assigned_pdo_written),
        OD_ROW(0x1C33, 1, "Synchronization type", OD_U16, OD_RW_PREOP, AT(sync_type),
               .initial = EC_SYNC_TYPE_SM, .min = EC_SYNC_TYPE_SM, .max = EC_SYNC_TYPE_DC,
               .written = sync_type_written),
        OD_ROW(0x1C33, 2, "Cycle time", OD_U32, OD_RO, AT(cycle_ns)),
    };
#undef AT

    od_add(inputs->context->od, rows, COUNT_OF(rows), inputs, 0);
    ec_add_empty_pdo_assignment(inputs->context->od, EC_SM_OUTPUTS);
}

void ec_process_data_reset(struct ec_process_data *inputs)
{
    *inputs =
        (struct ec_process_data){.context = inputs->context, .min_cycle_ns = inputs->min_cycle_ns};
}

uint16_t ec_process_data_prepare(struct ec_process_data *inputs)
{
    const struct ec_context *context = inputs->context;
    const struct esc_sync0 *sync0 = &context->esc->sync0;
    /* A project may run the clock's cyclic unit for something other than SYNC0. */
    const bool dc_wanted =
        context->layout->is_from_file
            ? sync0->running
            : inputs->dc_selected || context->esc->memory[EC_REG_SYNC_ACTIVATE] & EC_SYNC_RUN;
    const uint16_t code = ec_assignment_resolve(context->assignment, context->layout, context->od);

    inputs->had_sync0 = sync0->running;
    if (code != EC_AL_OK) {
        return code;
    }
    return dc_wanted && (!sync0->running || sync0->period_ns == 0) ? EC_AL_DC_SETUP : EC_AL_OK;
}

__attribute__((always_inline)) static inline void publish_sms(const struct ec_context *context,
                                                              unsigned sms)
{
    uint8_t data[EC_MAX_PROCESS_DATA + sizeof(int64_t)];

    for (; sms != 0; sms &= sms - 1) {
        const unsigned number = (unsigned)__builtin_ctz(sms);
        const struct ec_sm_data *sm = &context->assignment->sms[number];

        ec_sm_pack(sm, context->od, data);
        esc_sm_publish(context->esc, number, data, sm->size);
    }
}

static void publish(struct ec_process_data *inputs, const struct ec_latch *latch)
{
    const struct ec_context *context = inputs->context;

    inputs->sync_type = ec_process_data_uses_sync0(inputs) ? EC_SYNC_TYPE_DC : EC_SYNC_TYPE_SM;
    inputs->was_read = false;
    context->application->latch(context->owner, latch);
    publish_sms(context, context->assignment->inputs);
}

/* A SyncManager in mailbox mode is empty after a read, and the next read must not fail. */
static void refill_emptied_sms(const struct ec_context *context)
{
    for (unsigned sms = context->assignment->inputs; sms != 0; sms &= sms - 1) {
        const unsigned number = (unsigned)__builtin_ctz(sms);

        if (esc_sm_registers(context->esc, number)[EC_SM_CONTROL] & EC_SM_IS_MAILBOX) {
            publish_sms(context, 1U << number);
        }
    }
}

static void latch_at(struct ec_process_data *inputs, int64_t time_ns)
{
    const struct esc *esc = inputs->context->esc;
    const struct ec_latch latch = {
        .time_ns = time_ns,
        .system_time = esc_dc_system_time(esc, ec_clock_local(&esc->clock, time_ns))};

    publish(inputs, &latch);
}

void ec_process_data_latch_if_free(struct ec_process_data *inputs, int64_t now_ns)
{
    if (!ec_process_data_uses_sync0(inputs)) {
        latch_at(inputs, now_ns);
    }
}

void ec_process_data_start(struct ec_process_data *inputs, int64_t now_ns)
{
    inputs->sync0_starts = inputs->context->esc->sync0.starts;
    inputs->pulses_seen = esc_dc_pulses_by(inputs->context->esc, now_ns);
    inputs->last_read_ns = TIME_NEVER;
    inputs->awaits_sync0_since_ns = TIME_NEVER;
    inputs->busy_until_ns = now_ns;
    inputs->missed_in_a_row = 0;
    inputs->cycle_ns =
        ec_process_data_uses_sync0(inputs) ? (uint32_t)inputs->context->esc->sync0.period_ns : 0;
    inputs->sync_error = false;
    latch_at(inputs, now_ns);
}

static void count_too_short(struct ec_process_data *inputs, int64_t cycles)
{
    inputs->too_short_count = (uint16_t)min_i64(inputs->too_short_count + cycles, UINT16_MAX);
    inputs->sync_error |= cycles > 0;
}

void ec_process_data_was_read(struct ec_process_data *inputs, bool running, int64_t read_ns)
{
    inputs->was_read = true;
    inputs->reads++;
    inputs->read_ns = read_ns;
    if (!running || ec_process_data_uses_sync0(inputs)) {
        if (running && inputs->context->layout->is_from_file) {
            refill_emptied_sms(inputs->context);
        }
        return;
    }
    if (inputs->last_read_ns != TIME_NEVER) {
        inputs->cycle_ns = (uint32_t)clamp_i64(read_ns - inputs->last_read_ns, 0, UINT32_MAX);
    }
    inputs->last_read_ns = read_ns;

    /* A local cycle takes the minimum cycle time. Allow half of that for the master's jitter. */
    if (inputs->busy_until_ns - read_ns > inputs->min_cycle_ns / 2) {
        count_too_short(inputs, 1);
        return;
    }
    inputs->busy_until_ns = max_i64(inputs->busy_until_ns, read_ns) + inputs->min_cycle_ns;
    latch_at(inputs, read_ns);
}

/* How many of the first `pulses` pulses start a local cycle that takes `stride` periods. */
static int64_t latches_in(int64_t pulses, int64_t stride)
{
    return (pulses + stride - 1) / stride;
}

static void latch_on_pulse(struct ec_process_data *inputs, int64_t pulse, int64_t latches,
                           int64_t now_ns)
{
    const int64_t local_ns = esc_dc_pulse_local(inputs->context->esc, pulse);
    const struct ec_latch latch = {
        .time_ns = ec_clock_when(&inputs->context->esc->clock, local_ns, now_ns),
        .system_time = esc_dc_system_time(inputs->context->esc, local_ns),
        .on_sync0 = true,
        .pulse = pulse,
        /* In SAFEOP, a master need not be cyclic yet. */
        .missed = *inputs->context->state == EC_OP ? latches - inputs->was_read : 0};

    inputs->missed_in_a_row = latch.missed + (inputs->was_read ? 0 : inputs->missed_in_a_row);
    publish(inputs, &latch);
}

/* Of `latches` pulses that end with `last`, latches on the last one that the fault does not
 * suppress. Returns whether it suppressed any. */
static bool lose_pulses(struct ec_process_data *inputs, int64_t last, int64_t latches,
                        int64_t stride, int64_t now_ns)
{
    struct fault *fault = inputs->context->faults[EC_FAULT_LOST_SYNC0];
    int64_t kept = 0;
    int64_t last_kept = 0;

    for (int64_t pulse = last - (latches - 1) * stride; pulse <= last; pulse += stride) {
        if (!fault_try_hit(fault, now_ns)) {
            kept++;
            last_kept = pulse;
        }
    }
    if (kept > 0) {
        latch_on_pulse(inputs, last_kept, kept, now_ns);
    }
    return kept < latches;
}

void ec_process_data_skip_pulses(struct ec_process_data *inputs, int64_t now_ns)
{
    inputs->pulses_seen =
        max_i64(inputs->pulses_seen, esc_dc_pulses_by(inputs->context->esc, now_ns));
}

bool ec_process_data_follow_sync0(struct ec_process_data *inputs, int64_t now_ns)
{
    const struct esc *esc = inputs->context->esc;

    if (!ec_process_data_uses_sync0(inputs) || esc->sync0.period_ns == 0) {
        return false;
    }

    const int64_t pulses = esc_dc_pulses_by(esc, now_ns - ec_calc_and_copy_ns(inputs));

    if (inputs->sync0_starts != esc->sync0.starts) {
        inputs->sync0_starts = esc->sync0.starts;
        inputs->pulses_seen = max_i64(pulses - 1, 0);
        inputs->cycle_ns = (uint32_t)esc->sync0.period_ns;
    }
    if (pulses <= inputs->pulses_seen) {
        return false;
    }

    const int64_t stride = max_i64(latches_in(inputs->min_cycle_ns, esc->sync0.period_ns), 1);
    const int64_t latches = latches_in(pulses, stride) - latches_in(inputs->pulses_seen, stride);
    const int64_t last = (pulses - 1) / stride * stride;

    count_too_short(inputs, pulses - inputs->pulses_seen - latches);
    inputs->pulses_seen = pulses;
    if (inputs->context->faults[EC_FAULT_LOST_SYNC0]) {
        return lose_pulses(inputs, last, latches, stride, now_ns);
    }
    if (latches > 0) {
        latch_on_pulse(inputs, last, latches, now_ns);
    }
    return false;
}

int64_t ec_process_data_idle_until(const struct ec_process_data *inputs, int64_t now_ns)
{
    const struct esc *esc = inputs->context->esc;

    if (!ec_process_data_uses_sync0(inputs) || esc->sync0.period_ns == 0) {
        return TIME_NEVER;
    }
    if (inputs->sync0_starts != esc->sync0.starts) {
        return INT64_MIN;
    }

    const int64_t copy_ns = ec_calc_and_copy_ns(inputs);

    return copy_ns + ec_clock_not_before(&esc->clock, esc_dc_pulse_local(esc, inputs->pulses_seen),
                                         now_ns - copy_ns);
}

bool ec_process_data_sync0_is_overdue(struct ec_process_data *inputs, int64_t now_ns)
{
    const int64_t timeout_ns = inputs->context->sync0_timeout_ns;
    const bool waits = timeout_ns > 0 && ec_process_data_uses_sync0(inputs) &&
                       esc_dc_pulses_by(inputs->context->esc, now_ns) == 0;

    inputs->awaits_sync0_since_ns =
        waits ? min_i64(inputs->awaits_sync0_since_ns, now_ns) : TIME_NEVER;
    return waits && now_ns - inputs->awaits_sync0_since_ns >= timeout_ns;
}
