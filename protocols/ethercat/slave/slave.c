#include "protocols/ethercat/slave/slave.h"

#include "protocols/base/prefetch.h"
#include "protocols/ethercat/esc/memory_access.h"
#include "protocols/ethercat/esc/sii_interface.h"
#include "protocols/ethercat/esc/sync_manager.h"
#include "protocols/ethercat/esc/watchdog.h"
#include "protocols/ethercat/slave/outputs.h"
#include "protocols/ethercat/slave/sii_image.h"
#include "protocols/ethercat/slave/state_machine.h"

enum {
    AL_CONTROL_BITS = 0x3F
};

/* Without firmware, only the SyncManagers decide. */
static bool applies_outputs(const struct ec_slave *slave)
{
    return slave->state == EC_OP || slave->layout.lacks_firmware;
}

/* With an error the outputs stop, or else the inputs, so that the working counter shows it. */
static void activate_sms(struct ec_slave *slave)
{
    const struct ec_layout *layout = &slave->layout;
    const struct ec_assignment *assignment = &slave->assignment;
    const bool runs = slave->state == EC_SAFEOP || slave->state == EC_OP || layout->lacks_firmware;
    const bool has_active_outputs = runs && !slave->error;

    slave->has_active_inputs =
        slave->powered && runs && (!slave->error || assignment->outputs != 0);
    slave->cycle_events =
        ESC_PDI_SM0 * (assignment->inputs ? assignment->inputs : assignment->outputs);
    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        const enum ec_sm_role role = layout->sms[number].role;

        if (role == EC_ROLE_INPUTS) {
            esc_sm_deactivate(&slave->esc, number, !slave->has_active_inputs);
        } else if (role == EC_ROLE_OUTPUTS) {
            esc_sm_deactivate(&slave->esc, number, !has_active_outputs && layout->is_from_file);
        } else if (role != EC_ROLE_UNUSED) {
            esc_sm_deactivate(&slave->esc, number, slave->state == EC_INIT);
        }
    }
    if (slave->state == EC_INIT) {
        ec_services_reset(&slave->services);
    }
}

static void drop_outputs(struct ec_slave *slave)
{
    ec_outputs_clear(&slave->context, slave->assignment.outputs);
    slave->watchdog_ns = TIME_NEVER;
}

/* A slave without firmware exchanges data through whichever SyncManagers are enabled. */
static void follow_sm_setup(struct ec_slave *slave, int64_t now_ns)
{
    if (applies_outputs(slave)) {
        ec_outputs_clear(&slave->context, ec_outputs_disabled(&slave->context));
    }
    if (slave->layout.lacks_firmware) {
        ec_process_data_prepare(&slave->inputs);
        activate_sms(slave);
    }
    if (slave->layout.is_from_file) {
        ec_slave_note_new_input(slave, now_ns);
    }
}

static void enter_state(struct ec_slave *slave, enum ec_state state, uint16_t code, int64_t now_ns)
{
    const bool was_running = slave->has_active_inputs;
    const bool had_outputs = applies_outputs(slave) && !slave->error;
    const bool changed = state != slave->state;

    if (changed || code != EC_AL_OK) {
        event_report(&slave->context.events, now_ns, EVENT_AL_STATE, state, code);
    }
    slave->state = state;
    slave->error = code != EC_AL_OK;
    slave->error_is_local = false;
    esc_set_al_status(&slave->esc, state | (slave->error ? EC_STATE_ERROR : 0), code);
    activate_sms(slave);

    const bool has_outputs = applies_outputs(slave) && !slave->error;

    if (had_outputs && !has_outputs) {
        drop_outputs(slave);
    } else if (!had_outputs && has_outputs && slave->assignment.outputs) {
        ec_outputs_start_watchdog(&slave->context, now_ns);
        slave->watchdog_ns = slave->esc.watchdog_expiry_ns;
    }
    if (changed && slave->context.application->entered) {
        slave->context.application->entered(slave->context.owner, state, now_ns);
    }
    if (!was_running && slave->has_active_inputs) {
        ec_process_data_start(&slave->inputs, now_ns);
    }
}

static void act_on_control(struct ec_slave *slave, int64_t now_ns)
{
    const unsigned control = slave->request.control;
    const unsigned target = control & EC_STATE_MASK;
    const bool copies = slave->layout.lacks_firmware;

    slave->request.acted_ns = now_ns;
    /* Except for INIT, a request must acknowledge a pending error. */
    if (!slave->error || control & EC_STATE_ERROR || target == EC_INIT || copies) {
        const struct ec_transition next =
            ec_state_on_control(&slave->context, &slave->inputs, target, now_ns);

        enter_state(slave, next.state, next.code, now_ns);
        if (copies && next.code == EC_AL_OK) {
            esc_set_al_status(&slave->esc, control & AL_CONTROL_BITS, EC_AL_OK);
        }
    }
}

static void check_watchdog(struct ec_slave *slave, int64_t now_ns)
{
    if (!esc_watchdog_has_expired(&slave->esc, now_ns)) {
        slave->watchdog_ns = slave->esc.watchdog_expiry_ns;
        return;
    }
    drop_outputs(slave);
    if (!slave->layout.lacks_firmware) {
        ec_slave_local_error(slave, EC_SAFEOP, EC_AL_SM_WATCHDOG, now_ns);
    }
}

static void advance_request(struct ec_slave *slave, int64_t now_ns)
{
    if (ec_state_request_advance(&slave->request, now_ns)) {
        act_on_control(slave, now_ns);
    }
}

void ec_slave_local_error(struct ec_slave *slave, enum ec_state state, uint16_t code,
                          int64_t now_ns)
{
    enter_state(slave, ec_state_is_level_or_down(slave->state, state) ? state : slave->state, code,
                now_ns);
    slave->error_is_local = true;
    ec_slave_note_change(slave);
}

void ec_slave_emergency(struct ec_slave *slave, uint16_t code, uint8_t error_register,
                        const uint8_t vendor_data[5], int64_t now_ns)
{
    ec_mailbox_queue_emergency(&slave->mailbox, code, error_register, vendor_data, now_ns);
    ec_slave_note_change(slave);
    ec_services_serve(&slave->services, now_ns);
}

void ec_slave_note_new_input(struct ec_slave *slave, int64_t now_ns)
{
    if (slave->has_active_inputs) {
        ec_process_data_latch_if_free(&slave->inputs, max_i64(now_ns, ec_slave_now_ns(slave)));
        ec_slave_note_change(slave);
    }
}

void ec_slave_follow_sync0(struct ec_slave *slave, int64_t now_ns)
{
    if (slave->has_active_inputs && ec_process_data_follow_sync0(&slave->inputs, now_ns)) {
        const struct fault *fault = slave->faults[EC_FAULT_LOST_SYNC0];

        if (slave->state == EC_OP && fault_has_key(fault, EC_KEY_SYNC_CODE)) {
            ec_slave_local_error(slave, EC_SAFEOP, (uint16_t)fault_number(fault, EC_KEY_SYNC_CODE),
                                 now_ns);
        }
    }
}

static void supervise(struct ec_slave *slave, int64_t now_ns)
{
    ec_slave_follow_sync0(slave, now_ns);
    if (slave->has_active_inputs && !slave->error &&
        ec_process_data_sync0_is_overdue(&slave->inputs, now_ns)) {
        ec_slave_local_error(slave, EC_SAFEOP, EC_AL_NO_SYNC, now_ns);
    }
    slave->context.application->supervise(slave->context.owner, now_ns);
}

void ec_slave_finish_setup(struct ec_slave *slave)
{
    slave->context.esc = &slave->esc;
    slave->context.state = &slave->state;
    slave->context.layout = &slave->layout;
    slave->context.assignment = &slave->assignment;
    slave->context.faults = slave->faults;
    slave->esc.sii.read_ns = slave->context.response_ns[RESPONSE_SII_READ];
    slave->esc.sii.write_ns = slave->context.response_ns[RESPONSE_SII_WRITE];
    slave->mailbox.context = &slave->context;
    slave->services = (struct ec_services){&slave->mailbox, &slave->sdo, &slave->info, &slave->foe};
    od_reset(slave->context.od);
    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        slave->context.default_pdo_sizes[number] =
            (uint16_t)ec_assigned_size(slave->context.od, number);
    }
    ec_sii_build(&slave->esc, &slave->layout, slave->context.od);
    slave->watchdog_ns = TIME_NEVER;
    slave->supervision_ns = TIME_NEVER;
    slave->restart_ns = TIME_NEVER;
    ec_services_reset(&slave->services);
    ec_state_request_reset(&slave->request, &slave->context, slave->powered, 0);
}

void ec_slave_set_power(struct ec_slave *slave, bool on, int64_t now_ns)
{
    slave->powered = on;
    slave->now_ns = now_ns;
    slave->restart_ns = TIME_NEVER;
    slave->supervision_ns = on ? now_ns + EC_SUPERVISION_NS : TIME_NEVER;
    slave->last_visit_ns = INT64_MIN;
    ec_slave_note_change(slave);
    slave->route = NULL;
    slave->mailbox.emergency_count = 0;
    drop_outputs(slave);
    ec_assignment_clear(&slave->assignment);
    esc_reset(&slave->esc, now_ns);
    slave->state = EC_INIT;
    slave->error = false;
    activate_sms(slave);
    ec_process_data_reset(&slave->inputs);
    ec_state_request_reset(&slave->request, &slave->context, slave->powered, now_ns);
    if (on) {
        slave->context.application->boot(slave->context.owner, now_ns);
    }
    if (on && slave->layout.lacks_firmware) {
        follow_sm_setup(slave, now_ns);
        ec_process_data_start(&slave->inputs, now_ns);
    }
    ec_slave_send_fault_emergency(slave, now_ns);
}

void ec_slave_send_fault_emergency(struct ec_slave *slave, int64_t now_ns)
{
    const struct fault *fault = slave->faults[EC_FAULT_EMERGENCY];

    if (fault && slave->powered) {
        ec_slave_plain_emergency(slave, fault_number(fault, EC_KEY_ERROR_CODE),
                                 fault_number(fault, EC_KEY_ERROR_REGISTER), now_ns);
    }
}

void ec_slave_set_fault(struct ec_slave *slave, enum ec_fault which, struct fault *fault,
                        int64_t now_ns)
{
    _Static_assert(EC_FRAME_FAULT_COUNT <= 8 * sizeof slave->frame_faults, "a bit for each");

    ec_slave_advance(slave, now_ns);
    slave->faults[which] = fault;
    if (which < EC_FRAME_FAULT_COUNT) {
        slave->frame_faults = (uint8_t)with_bits(slave->frame_faults, 1U << which, fault != NULL);
    }
    advance_request(slave, now_ns);
}

void ec_slave_step_clock(struct ec_slave *slave, int64_t by_ns, int64_t now_ns)
{
    ec_slave_advance(slave, now_ns);
    ec_clock_step(&slave->esc.clock, by_ns);
    ec_process_data_skip_pulses(&slave->inputs, now_ns);
}

void ec_slave_advance(struct ec_slave *slave, int64_t now_ns)
{
    ec_slave_note_change(slave);
    while (ec_slave_deadline(slave) <= now_ns) {
        const int64_t due_ns = ec_slave_deadline(slave);

        if (due_ns == slave->restart_ns) {
            ec_slave_set_power(slave, true, due_ns);
            continue;
        }
        slave->now_ns = max_i64(slave->now_ns, due_ns);
        if (due_ns == slave->mailbox.held_until_ns) {
            slave->mailbox.held_until_ns = TIME_NEVER;
        } else if (due_ns == slave->watchdog_ns) {
            ec_slave_follow_sync0(slave, due_ns);
            check_watchdog(slave, due_ns);
        } else if (due_ns == slave->request.due_ns) {
            ec_slave_follow_sync0(slave, due_ns);
            advance_request(slave, due_ns);
        } else {
            slave->supervision_ns += EC_SUPERVISION_NS;
            supervise(slave, due_ns);
        }
        ec_services_serve(&slave->services, due_ns);
    }
    slave->now_ns = max_i64(slave->now_ns, now_ns);
    if (slave->esc.sync0.running) {
        ec_slave_follow_sync0(slave, now_ns);
    }
}

void ec_slave_prefetch_controller(const struct ec_slave *slave)
{
    const struct esc *esc = &slave->esc;

    __builtin_prefetch(slave);
    __builtin_prefetch(&slave->context.owner);
    prefetch_range(esc, &esc->fmmus[1]);
    __builtin_prefetch(&esc->sms[EC_SM_INPUTS]);
    __builtin_prefetch(esc->memory + EC_REG_EVENTS);
    __builtin_prefetch(esc->memory + EC_REG_EVENT_MASK);
    __builtin_prefetch(esc->memory + EC_REG_SM);
}

void ec_slave_prefetch_firmware(const struct ec_slave *slave)
{
    prefetch_range(&slave->request, &slave->context.events);
    prefetch_range(&slave->assignment, &slave->assignment.sms[EC_SM_INPUTS + 1]);
    prefetch_range(&slave->esc.sync0, &slave->esc.watchdog_expiry_ns);
    __builtin_prefetch(slave->esc.memory + EC_REG_TIME_OFFSET);
    __builtin_prefetch(&slave->mailbox.held_until_ns);
}

int64_t ec_slave_idle_until(const struct ec_slave *slave, int64_t now_ns)
{
    const bool follows_sync0 = slave->esc.sync0.running && slave->has_active_inputs;

    return min_i64(ec_slave_deadline(slave),
                   follows_sync0 ? ec_process_data_idle_until(&slave->inputs, now_ns) : TIME_NEVER);
}

void ec_slave_serve(struct ec_slave *slave, int64_t now_ns)
{
    const unsigned events = slave->esc.pdi_events;
    const unsigned cyclic = events & slave->cycle_events;
    const unsigned written = events & ESC_PDI_SM0 * slave->assignment.outputs;

    /* The mailbox is not served until a changed SyncManager setup has been checked. */
    slave->esc.pdi_events &= ESC_PDI_SM_SETUP;
    now_ns = max_i64(now_ns, ec_slave_now_ns(slave));
    if (written) {
        const bool applies = applies_outputs(slave) && !slave->error;

        ec_outputs_take(&slave->context, written / ESC_PDI_SM0, applies, now_ns);
        if (applies && applies_outputs(slave)) {
            slave->watchdog_ns = slave->esc.watchdog_expiry_ns;
        }
    }
    if (cyclic) {
        ec_process_data_was_read(&slave->inputs, slave->has_active_inputs,
                                 slave->esc.sms[__builtin_ctz(cyclic / ESC_PDI_SM0)].completed_ns);
        if (events == (cyclic | written)) {
            return;
        }
    }
    if (events & ESC_PDI_LOOP_CONTROL) {
        esc_update_ports(&slave->esc);
    }
    if (events & ESC_PDI_AL_CONTROL && esc_sii_is_loaded(&slave->esc) &&
        ec_state_request_take(&slave->request, now_ns)) {
        act_on_control(slave, now_ns);
    }
    if (events & ESC_PDI_SM_SETUP) {
        slave->esc.pdi_events = 0;
        /* A master may take the SyncManagers away right after its request for a lower state. */
        if (ec_state_request_finish_step_down(&slave->request)) {
            act_on_control(slave, now_ns);
        }

        const struct ec_transition next = ec_state_check_setup(&slave->context, now_ns);

        if (next.code != EC_AL_OK) {
            enter_state(slave, next.state, next.code, now_ns);
        }
        follow_sm_setup(slave, now_ns);
    }
    ec_services_serve(&slave->services, now_ns);
}
