#include "protocols/ethercat/slave/state_machine.h"

#include "protocols/ethercat/esc/sync_manager.h"

static bool has_process_data(enum ec_state state)
{
    return state == EC_SAFEOP || state == EC_OP;
}

static bool overlaps_lower(struct esc *esc, unsigned number, const struct esc_sm_setup *setup)
{
    for (unsigned i = 0; i < number; i++) {
        const struct esc_sm_setup other = esc_sm_setup(esc, i);

        if (other.enabled && other.length > 0 && setup->start < other.start + esc_sm_span(&other) &&
            other.start < setup->start + esc_sm_span(setup)) {
            return true;
        }
    }
    return false;
}

static bool has_mode_of(const struct ec_layout *layout, const struct ec_sm_layout *expected,
                        const struct esc_sm_setup *setup)
{
    static const uint8_t modes[] = {[EC_ROLE_MAILBOX_OUT] = EC_SM_IS_MAILBOX | EC_SM_MASTER_WRITES,
                                    [EC_ROLE_MAILBOX_IN] = EC_SM_IS_MAILBOX,
                                    [EC_ROLE_OUTPUTS] = EC_SM_MASTER_WRITES,
                                    [EC_ROLE_INPUTS] = 0};
    const unsigned mode = layout->is_from_file ? expected->control : modes[expected->role];

    return ((setup->control ^ mode) & EC_SM_MODE_AND_DIRECTION) == 0;
}

/* Accepts any address and interrupt bits, because a vendor's ESI file may differ from ours. What a
 * file places in the registers is mapped without a SyncManager. */
static bool sm_is_valid(const struct ec_context *context, unsigned number,
                        const struct ec_sm_layout *expected, struct ec_sm_refusal *refusal)
{
    const struct esc_sm_setup setup = esc_sm_setup(context->esc, number);
    const bool is_as_in_file = context->layout->is_from_file && setup.start == expected->start;

    *refusal = (struct ec_sm_refusal){.number = number, .expected_length = expected->length};
    if ((expected->length == 0 && (!setup.enabled || setup.length == 0)) ||
        (expected->op_only && !setup.enabled) ||
        (context->layout->is_from_file && expected->start < context->esc->variant.ram_start &&
         expected->start > 0)) {
        return true;
    }
    if (setup.length != expected->length) {
        refusal->fault = EC_SM_WRONG_LENGTH;
    } else if (!setup.enabled || !has_mode_of(context->layout, expected, &setup)) {
        refusal->fault = EC_SM_WRONG_SETTINGS;
    } else if (!esc_sm_lies_in_ram(context->esc, &setup)) {
        refusal->fault = EC_SM_OUTSIDE_RAM;
    } else if (!is_as_in_file && overlaps_lower(context->esc, number, &setup)) {
        refusal->fault = EC_SM_OVERLAPS;
    } else {
        return true;
    }
    return false;
}

static bool mailboxes_are_valid(const struct ec_context *context, bool in_boot,
                                struct ec_sm_refusal *refusal)
{
    const struct ec_layout *layout = context->layout;
    bool valid = true;

    for (unsigned number = EC_SM_MAILBOX_OUT;
         number <= EC_SM_MAILBOX_IN && valid && ec_layout_has_mailbox(layout); number++) {
        const unsigned length = esc_sm_setup(context->esc, number).length;
        struct ec_sm_layout expected = layout->sms[number];

        expected.start = ec_layout_mailbox(layout, number, in_boot)->start;
        expected.length = ec_layout_mailbox(layout, number, in_boot)->length;
        if (length >= EC_SHORTEST_MAILBOX && length >= layout->min_mailbox &&
            length <= layout->max_mailbox) {
            expected.length = (uint16_t)length;
        }
        valid = sm_is_valid(context, number, &expected, refusal);
    }
    return valid;
}

static bool process_data_sms_are_valid(const struct ec_context *context, bool enters_op,
                                       struct ec_sm_refusal *refusal)
{
    bool valid = true;

    for (unsigned number = 0; number < EC_MAX_SMS && valid; number++) {
        struct ec_sm_layout expected = context->layout->sms[number];
        const uint16_t size = context->assignment->sms[number].size;

        /* The configured length holds only for the PDOs that it was configured for. */
        if (expected.length == 0 || size != context->default_pdo_sizes[number]) {
            expected.length = size;
        }
        expected.op_only &= !enters_op;
        valid =
            !ec_sm_has_process_data(&expected) || sm_is_valid(context, number, &expected, refusal);
    }
    return valid;
}

bool ec_state_find_wrong_sm(const struct ec_process_data *inputs, unsigned code,
                            struct ec_sm_refusal *refusal)
{
    const struct ec_context *context = inputs->context;

    if (code == EC_AL_MAILBOX || code == EC_AL_BOOT_MAILBOX) {
        return !mailboxes_are_valid(context, code == EC_AL_BOOT_MAILBOX, refusal);
    }
    return (code == EC_AL_OUTPUTS || code == EC_AL_INPUTS) &&
           !process_data_sms_are_valid(context, *context->state == EC_SAFEOP, refusal);
}

static uint16_t check_mailboxes(const struct ec_context *context, enum ec_state state)
{
    if (state == EC_INIT ||
        mailboxes_are_valid(context, state == EC_BOOT, &(struct ec_sm_refusal){0})) {
        return EC_AL_OK;
    }
    return state == EC_BOOT ? EC_AL_BOOT_MAILBOX : EC_AL_MAILBOX;
}

static uint16_t check_process_data_sms(const struct ec_context *context, bool enters_op,
                                       int64_t now_ns)
{
    struct ec_sm_refusal refusal;

    if (process_data_sms_are_valid(context, enters_op, &refusal)) {
        return EC_AL_OK;
    }
    if (context->application->sm_refused) {
        context->application->sm_refused(context->owner, &refusal, now_ns);
    }
    return context->layout->sms[refusal.number].role == EC_ROLE_OUTPUTS ? EC_AL_OUTPUTS
                                                                        : EC_AL_INPUTS;
}

static uint16_t check_step_up(const struct ec_context *context, struct ec_process_data *inputs,
                              enum ec_state target, int64_t now_ns)
{
    struct fault *refusal = context->faults[EC_FAULT_REFUSE_STATE];
    uint16_t code = EC_AL_OK;

    if (ec_fault_try_hit_state(refusal, target, now_ns)) {
        return (uint16_t)fault_number(refusal, EC_KEY_CODE);
    }
    if (context->layout->lacks_firmware) {
        return check_mailboxes(context, target);
    }
    if (target == EC_BOOT && !context->application->files) {
        return EC_AL_NO_BOOT;
    }
    if (target == EC_BOOT || target == EC_PREOP) {
        code = check_mailboxes(context, target);
    }
    if (target == EC_SAFEOP) {
        code = ec_process_data_prepare(inputs);
    }
    if (code == EC_AL_OK && has_process_data(target)) {
        code = check_process_data_sms(context, target == EC_OP, now_ns);
    }
    if (code == EC_AL_OK && context->application->may_enter) {
        code = context->application->may_enter(context->owner, target);
    }
    return code;
}

static bool is_step_up(enum ec_state from, unsigned to)
{
    return (from == EC_INIT && (to == EC_PREOP || to == EC_BOOT)) ||
           (from == EC_PREOP && to == EC_SAFEOP) || (from == EC_SAFEOP && to == EC_OP);
}

bool ec_state_is_level_or_down(enum ec_state from, unsigned to)
{
    return to == from || to == EC_INIT || (to < from && to != EC_BOOT && from != EC_BOOT);
}

struct ec_transition ec_state_on_control(const struct ec_context *context,
                                         struct ec_process_data *inputs, unsigned target,
                                         int64_t now_ns)
{
    const enum ec_state state = *context->state;
    const enum ec_state fallback = state == EC_OP ? EC_SAFEOP : state;
    const bool takes_any_step = context->layout->lacks_firmware;

    if (target != EC_OP && (target < EC_INIT || target > EC_SAFEOP)) {
        return (struct ec_transition){fallback, takes_any_step ? EC_AL_OK : EC_AL_UNKNOWN_STATE};
    }
    if (ec_state_is_level_or_down(state, target)) {
        return (struct ec_transition){target, EC_AL_OK};
    }
    if (!is_step_up(state, target) && !takes_any_step) {
        return (struct ec_transition){fallback, EC_AL_INVALID_CHANGE};
    }

    const uint16_t code = check_step_up(context, inputs, target, now_ns);

    return (struct ec_transition){code == EC_AL_OK ? target : *context->state, code};
}

struct ec_transition ec_state_check_setup(const struct ec_context *context, int64_t now_ns)
{
    const enum ec_state state = *context->state;
    const uint16_t code = check_mailboxes(context, state);

    if (code != EC_AL_OK) {
        return (struct ec_transition){EC_INIT, code};
    }
    return (struct ec_transition){EC_PREOP,
                                  has_process_data(state) && !context->layout->lacks_firmware
                                      ? check_process_data_sms(context, false, now_ns)
                                      : EC_AL_OK};
}

const char *ec_state_name(unsigned state)
{
    static const char *const names[EC_STATE_MASK + 1] = {[EC_INIT] = "INIT",
                                                         [EC_PREOP] = "PREOP",
                                                         [EC_BOOT] = "BOOT",
                                                         [EC_SAFEOP] = "SAFEOP",
                                                         [EC_OP] = "OP"};
    const char *name = names[state & EC_STATE_MASK];

    return name ? name : "absent";
}
