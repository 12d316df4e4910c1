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

/* Accepts any address and interrupt bits, because a vendor's ESI file may differ from ours. */
static bool sm_is_valid(const struct ec_context *context, enum ec_sm_number number, unsigned length,
                        struct ec_sm_refusal *refusal)
{
    static const uint8_t modes[EC_SM_COUNT] = {EC_SM_IS_MAILBOX | EC_SM_MASTER_WRITES,
                                               EC_SM_IS_MAILBOX, EC_SM_MASTER_WRITES, 0};
    const struct esc_sm_setup setup = esc_sm_setup(context->esc, number);

    *refusal = (struct ec_sm_refusal){.number = number, .expected_length = length};
    if (length == 0 && (!setup.enabled || setup.length == 0)) {
        return true;
    }
    if (setup.length != length) {
        refusal->fault = EC_SM_WRONG_LENGTH;
    } else if (!setup.enabled || (setup.control & EC_SM_MODE_AND_DIRECTION) != modes[number]) {
        refusal->fault = EC_SM_WRONG_SETTINGS;
    } else if (setup.start < EC_RAM_START || setup.start + esc_sm_span(&setup) > EC_MEMORY_SIZE) {
        refusal->fault = EC_SM_OUTSIDE_RAM;
    } else if (overlaps_lower(context->esc, number, &setup)) {
        refusal->fault = EC_SM_OVERLAPS;
    } else {
        return true;
    }
    return false;
}

static bool mailboxes_are_valid(const struct ec_context *context, struct ec_sm_refusal *refusal)
{
    const struct ec_sm_layout *sms = context->sms;

    return sm_is_valid(context, EC_SM_MAILBOX_OUT, sms[EC_SM_MAILBOX_OUT].length, refusal) &&
           sm_is_valid(context, EC_SM_MAILBOX_IN, sms[EC_SM_MAILBOX_IN].length, refusal);
}

static bool process_data_sms_are_valid(const struct ec_process_data *inputs,
                                       struct ec_sm_refusal *refusal)
{
    return sm_is_valid(inputs->context, EC_SM_OUTPUTS, 0, refusal) &&
           sm_is_valid(inputs->context, EC_SM_INPUTS, (unsigned)inputs->layout.size, refusal);
}

bool ec_state_find_wrong_sm(const struct ec_process_data *inputs, unsigned code,
                            struct ec_sm_refusal *refusal)
{
    if (code == EC_AL_MAILBOX || code == EC_AL_BOOT_MAILBOX) {
        return !mailboxes_are_valid(inputs->context, refusal);
    }
    return (code == EC_AL_OUTPUTS || code == EC_AL_INPUTS) &&
           !process_data_sms_are_valid(inputs, refusal);
}

static uint16_t check_process_data_sms(const struct ec_context *context,
                                       const struct ec_process_data *inputs, int64_t now_ns)
{
    struct ec_sm_refusal refusal;

    if (process_data_sms_are_valid(inputs, &refusal)) {
        return EC_AL_OK;
    }
    if (context->application->sm_refused) {
        context->application->sm_refused(context->owner, &refusal, now_ns);
    }
    return refusal.number == EC_SM_OUTPUTS ? EC_AL_OUTPUTS : EC_AL_INPUTS;
}

static uint16_t check_step_up(const struct ec_context *context, struct ec_process_data *inputs,
                              enum ec_state target, int64_t now_ns)
{
    struct fault *refusal = context->faults[EC_FAULT_REFUSE_STATE];
    uint16_t code = EC_AL_OK;

    if (ec_fault_try_hit_state(refusal, target, now_ns)) {
        return (uint16_t)fault_number(refusal, EC_KEY_CODE);
    }
    if (target == EC_BOOT && !context->application->files) {
        return EC_AL_NO_BOOT;
    }
    if ((target == EC_BOOT || target == EC_PREOP) &&
        !mailboxes_are_valid(context, &(struct ec_sm_refusal){0})) {
        return target == EC_BOOT ? EC_AL_BOOT_MAILBOX : EC_AL_MAILBOX;
    }
    if (target == EC_SAFEOP) {
        code = ec_process_data_prepare(inputs);
    }
    if (code == EC_AL_OK && has_process_data(target)) {
        code = check_process_data_sms(context, inputs, now_ns);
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

    if (target != EC_OP && (target < EC_INIT || target > EC_SAFEOP)) {
        return (struct ec_transition){fallback, EC_AL_UNKNOWN_STATE};
    }
    if (ec_state_is_level_or_down(state, target)) {
        return (struct ec_transition){target, EC_AL_OK};
    }
    if (!is_step_up(state, target)) {
        return (struct ec_transition){fallback, EC_AL_INVALID_CHANGE};
    }

    const uint16_t code = check_step_up(context, inputs, target, now_ns);

    return (struct ec_transition){code == EC_AL_OK ? target : *context->state, code};
}

struct ec_transition ec_state_check_setup(const struct ec_context *context,
                                          const struct ec_process_data *inputs, int64_t now_ns)
{
    const enum ec_state state = *context->state;

    if (state != EC_INIT && !mailboxes_are_valid(context, &(struct ec_sm_refusal){0})) {
        return (struct ec_transition){EC_INIT,
                                      state == EC_BOOT ? EC_AL_BOOT_MAILBOX : EC_AL_MAILBOX};
    }
    return (struct ec_transition){EC_PREOP, has_process_data(state)
                                                ? check_process_data_sms(context, inputs, now_ns)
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
