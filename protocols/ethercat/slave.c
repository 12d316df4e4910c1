#include "protocols/ethercat/slave.h"

#include "protocols/ethercat/esc_access.h"
#include "protocols/ethercat/esc_sii.h"
#include "protocols/ethercat/sii.h"
#include "protocols/ethercat/state_machine.h"

void ec_slave_finish_setup(struct ec_slave *slave)
{
    od_reset(slave->od);
    ec_sii_build(slave->esc.factory_sii, &slave->layout, slave->od);
    slave->supervision_ns = TIME_NEVER;
    slave->restart_ns = TIME_NEVER;
    ec_mailbox_reset(slave);
    ec_state_request_reset(slave, 0);
}

void ec_slave_set_power(struct ec_slave *slave, bool on, int64_t now_ns)
{
    slave->powered = on;
    slave->now_ns = now_ns;
    slave->restart_ns = TIME_NEVER;
    slave->supervision_ns = on ? now_ns + EC_SUPERVISION_NS : TIME_NEVER;
    slave->last_frame_ns = INT64_MIN;
    slave->mailbox.emergency_count = 0;
    esc_reset(&slave->esc, now_ns);
    ec_state_reset(slave);
    ec_state_request_reset(slave, now_ns);
    if (on) {
        slave->application->boot(slave->owner, now_ns);
    }
    ec_slave_signal_fault(slave, now_ns);
}

void ec_slave_signal_fault(struct ec_slave *slave, int64_t now_ns)
{
    const struct fault *fault = slave->faults[EC_FAULT_EMERGENCY];

    if (fault && slave->powered) {
        ec_mailbox_plain_emergency(slave, fault_number(fault, EC_KEY_ERROR_CODE),
                                   fault_number(fault, EC_KEY_ERROR_REGISTER), now_ns);
    }
}

void ec_slave_set_fault(struct ec_slave *slave, enum ec_fault which, struct fault *fault,
                        int64_t now_ns)
{
    _Static_assert(EC_FRAME_FAULT_COUNT <= 8 * sizeof slave->frame_faults, "a bit for each");

    ec_slave_catch_up(slave, now_ns);
    slave->faults[which] = fault;
    if (which < EC_FRAME_FAULT_COUNT) {
        slave->frame_faults = (uint8_t)with_bits(slave->frame_faults, 1U << which, fault != NULL);
    }
    ec_state_request_advance(slave, now_ns);
}

void ec_slave_step_clock(struct ec_slave *slave, int64_t by_ns, int64_t now_ns)
{
    ec_slave_catch_up(slave, now_ns);
    ec_clock_step(&slave->esc.clock, by_ns);
    ec_process_data_skip_pulses(slave, now_ns);
}

void ec_slave_catch_up(struct ec_slave *slave, int64_t now_ns)
{
    while (ec_slave_deadline(slave) <= now_ns) {
        const int64_t due_ns = ec_slave_deadline(slave);

        if (due_ns == slave->restart_ns) {
            ec_slave_set_power(slave, true, due_ns);
            continue;
        }
        slave->now_ns = max_i64(slave->now_ns, due_ns);
        if (due_ns == slave->mailbox.held_until_ns) {
            slave->mailbox.held_until_ns = TIME_NEVER;
        } else if (due_ns == slave->request.due_ns) {
            ec_process_data_follow_sync0(slave, due_ns);
            ec_state_request_advance(slave, due_ns);
        } else {
            slave->supervision_ns += EC_SUPERVISION_NS;
            ec_process_data_follow_sync0(slave, due_ns);
            slave->application->supervise(slave->owner, due_ns);
        }
        ec_mailbox_serve(slave, due_ns);
    }
    slave->now_ns = max_i64(slave->now_ns, now_ns);
    if (slave->esc.sync0.running) {
        ec_process_data_follow_sync0(slave, now_ns);
    }
}

void ec_slave_serve(struct ec_slave *slave, int64_t now_ns)
{
    const unsigned events = slave->esc.pdi_events;
    const unsigned inputs_read = (unsigned)ESC_PDI_SM0 << EC_SM_INPUTS;

    /* The mailbox rests until a new setup has been checked. */
    slave->esc.pdi_events &= ESC_PDI_SM_SETUP;
    now_ns = max_i64(now_ns, slave->now_ns);
    if (events & inputs_read) {
        ec_process_data_was_read(slave, slave->esc.sms[EC_SM_INPUTS].completed_ns);
    }
    if (events == inputs_read) {
        return;
    }
    if (events & ESC_PDI_LOOP_CONTROL) {
        esc_update_ports(&slave->esc);
    }
    if (events & ESC_PDI_AL_CONTROL && esc_sii_is_loaded(&slave->esc)) {
        ec_state_request_take(slave, now_ns);
    }
    if (events & ESC_PDI_SM_SETUP) {
        slave->esc.pdi_events = 0;
        ec_state_check_setup(slave, now_ns);
    }
    esc_sii_poll(&slave->esc);
    ec_mailbox_serve(slave, now_ns);
}
