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

    slave->loop_ns = 0;
    for (enum ec_port port = EC_PORT_OUT; port < EC_PORT_COUNT; port++) {
        const uint32_t time_ns = get_le32(data + 4 * (size_t)port);
        const uint32_t return_ns = time_ns - get_le32(data);

        /* A port without a link latches nothing. */
        slave->return_ns[port] =
            slave->child_ports >> port & 1 && time_ns != 0 && return_ns < LONGEST_LOOP_NS
                ? return_ns
                : 0;
        slave->loop_ns = max_i64(slave->loop_ns, slave->return_ns[port]);
    }
    slave->offset_ns = slave->latched_ns -
                       (int64_t)get_le(data + EC_REG_LOCAL_RECEIVE_TIME - EC_REG_RECEIVE_TIME, 8);
    return EC_STEP_DONE;
}

/* When a frame leaves through that port: as it returns from the preceding branch. */
static int64_t departure_ns(const struct ec_master_slave *slave, enum ec_port port)
{
    int64_t latest_ns = 0;

    for (enum ec_port other = ec_port_after(EC_PORT_IN); other != port;
         other = ec_port_after(other)) {
        latest_ns = max_i64(latest_ns, slave->return_ns[other]);
    }
    return latest_ns;
}

/* Twice the time that a frame takes from the first slave to this one. */
static int64_t doubled_delay_ns(const struct ec_master_slave *slave)
{
    int64_t sum_ns = 0;

    for (; slave->parent; slave = slave->parent) {
        sum_ns += departure_ns(slave->parent, slave->parent_port) +
                  slave->parent->return_ns[slave->parent_port] - slave->loop_ns;
    }
    return sum_ns;
}

void ec_dc_fill_offset(const struct ec_step_context *context, uint8_t *data)
{
    const int64_t delay_ns =
        max_i64(doubled_delay_ns(context->slave) - doubled_delay_ns(context->master->reference),
                0) /
        2;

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
