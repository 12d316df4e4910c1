/* The master's steps that set a slave's clock, start its SYNC0, and check it. */
#include "protocols/ethercat/master/steps.h"

#define CLOCK_WINDOW_NS (10 * NS_PER_US)
#define LONGEST_LOOP_NS (10 * NS_PER_MS)
#define SYNC_LEAD_CYCLES 20

enum ec_step_result ec_dc_note_latch(const struct ec_step_context *context, const uint8_t *data)
{
    (void)data;
    context->slave->latched_ns = context->master->cycle_start_ns;
    return EC_STEP_DONE;
}

enum ec_step_result ec_dc_take_receive_times(const struct ec_step_context *context,
                                             const uint8_t *data)
{
    struct ec_master_slave *slave = context->slave;
    const uint32_t loop_ns = get_le32(data + 4) - get_le32(data);

    /* The last slave's second port latches nothing. */
    slave->loop_ns = get_le32(data + 4) != 0 && loop_ns < LONGEST_LOOP_NS ? loop_ns : 0;
    slave->offset_ns = slave->latched_ns -
                       (int64_t)get_le(data + EC_REG_LOCAL_RECEIVE_TIME - EC_REG_RECEIVE_TIME, 8);
    return EC_STEP_DONE;
}

void ec_dc_fill_offset(const struct ec_step_context *context, uint8_t *data)
{
    const int64_t delay_ns =
        max_i64(context->master->members->loop_ns - context->slave->loop_ns, 0) / 2;

    put_le(put_le(data, (uint64_t)(context->slave->offset_ns + delay_ns), 8), (uint64_t)delay_ns,
           4);
}

enum ec_step_result ec_dc_note_set(const struct ec_step_context *context, const uint8_t *data)
{
    (void)data;
    context->slave->clock_is_set = true;
    return EC_STEP_DONE;
}

void ec_dc_fill_cycle(const struct ec_step_context *context, uint8_t *data)
{
    put_le(data, (uint64_t)context->master->program->cycle_ns, 4);
}

/* Further ahead than the lost frames that the next step could wait for. */
void ec_dc_fill_start(const struct ec_step_context *context, uint8_t *data)
{
    const struct master_program *program = context->master->program;

    context->slave->sync_start_ns = context->now_ns + ec_master_sync_shift_ns(context->master) +
                                    (SYNC_LEAD_CYCLES + program->trip_after) * program->cycle_ns;
    put_le(data, (uint64_t)context->slave->sync_start_ns, 8);
}

enum ec_step_result ec_dc_await_start(const struct ec_step_context *context, const uint8_t *data)
{
    (void)data;
    context->slave->step_due_ns = context->slave->sync_start_ns;
    return EC_STEP_DONE;
}

enum ec_step_result ec_dc_check_difference(const struct ec_step_context *context,
                                           const uint8_t *data)
{
    const uint32_t difference_ns = get_le32(data) & INT32_MAX;

    return difference_ns > CLOCK_WINDOW_NS
               ? ec_step_fail(context, DIAGNOSTIC_CLOCK, difference_ns, 0)
               : EC_STEP_DONE;
}
