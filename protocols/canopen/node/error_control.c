#include "protocols/canopen/node/error_control.h"

#include "protocols/canopen/node/controller.h"

static int64_t deadline_after(int64_t now_ns, int64_t ms)
{
    return ms > 0 ? now_ns + ms * NS_PER_MS : TIME_NEVER;
}

/* Clearing an error does not change the NMT state. */
static void clear_life_guard_error(struct co_error_control *control, int64_t now_ns)
{
    co_emcy_update(control->emcy, CO_ERROR_LIFE_GUARD,
                   &control->context->profile->communication_errors[CO_ERROR_LIFE_GUARD], false,
                   now_ns);
}

/* New guarding parameters apply from the next request. */
static enum od_abort guarding_written(void *owner, const struct od_write *write)
{
    struct co_error_control *control = owner;

    control->life_ns = TIME_NEVER;
    clear_life_guard_error(control, write->now_ns);
    return OD_OK;
}

static enum od_abort heartbeat_written(void *owner, const struct od_write *write)
{
    struct co_error_control *control = owner;

    control->heartbeat_ns = deadline_after(write->now_ns, write->value);
    return write->value > 0 ? guarding_written(owner, write) : OD_OK;
}

void co_error_control_add_rows(struct co_error_control *control)
{
#define AT(member) OD_FIELD(struct co_error_control, member), .flags = OD_STORED
    static const struct od_row rows[] = {
        OD_ROW(0x100C, 0, "Guard time", OD_U16, OD_RW, AT(access_control_ms),
               .written = guarding_written),
        OD_ROW(0x100D, 0, "Life time factor", OD_U8, OD_RW, AT(life_factor),
               .written = guarding_written),
        OD_ROW(0x1017, 0, "Producer heartbeat time", OD_U16, OD_RW, AT(heartbeat_ms),
               .written = heartbeat_written),
    };
#undef AT

    od_add(control->context->od, rows, COUNT_OF(rows), control, 0);
}

void co_error_control_start(struct co_error_control *control, int64_t now_ns)
{
    control->heartbeat_ns = deadline_after(now_ns, control->heartbeat_ms);
}

void co_error_control_stop(struct co_error_control *control)
{
    control->toggle = false;
    control->heartbeat_ns = TIME_NEVER;
    control->life_ns = TIME_NEVER;
}

static void send_state(struct co_error_control *control, bool toggle, int64_t now_ns)
{
    const struct co_frame frame = {
        .id = CO_ID_HEARTBEAT + *control->context->id,
        .size = 1,
        .data = {(uint8_t)(*control->context->state | (unsigned)toggle << 7)}};

    co_controller_send(control->context, &frame, now_ns);
    co_duplicate_send(control->context, &frame);
}

void co_error_control_guard(struct co_error_control *control, int64_t now_ns)
{
    if (control->heartbeat_ms != 0) {
        return;
    }
    if (!fault_try_hit(control->context->faults[CO_FAULT_LOST_HEARTBEAT], now_ns)) {
        control->toggle ^=
            fault_try_hit(control->context->faults[CO_FAULT_GUARDING_TOGGLE], now_ns);
        send_state(control, control->toggle, now_ns);
        control->toggle = !control->toggle;
    }
    control->life_ns =
        deadline_after(now_ns, (int64_t)control->access_control_ms * control->life_factor);
    clear_life_guard_error(control, now_ns);
}

void co_error_control_advance(struct co_error_control *control, int64_t now_ns)
{
    if (now_ns >= control->heartbeat_ns) {
        control->heartbeat_ns = deadline_after(control->heartbeat_ns, control->heartbeat_ms);
        if (!co_tx_holds(control->context->tx, CO_ID_HEARTBEAT + *control->context->id) &&
            !fault_try_hit(control->context->faults[CO_FAULT_LOST_HEARTBEAT], now_ns)) {
            send_state(control, false, now_ns);
        }
    }
}
