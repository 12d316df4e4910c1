#include "protocols/ethercat/slave/state_request.h"

#include "protocols/ethercat/slave/state_machine.h"

void ec_state_request_reset(struct ec_state_request *request, const struct ec_context *context,
                            bool powered, int64_t now_ns)
{
    struct fault *slow = context->faults[EC_FAULT_SLOW_BOOT];
    const bool is_slow = powered && fault_try_hit(slow, now_ns);
    const int64_t boot_ns = (powered ? context->response_ns[RESPONSE_BOOT] : 0) +
                            (is_slow ? fault_number(slow, EC_KEY_BOOT_TIME) : 0);
    const bool takes_time = is_slow || boot_ns > 0;

    *request = (struct ec_state_request){.context = context,
                                         .booting = takes_time || context->faults[EC_FAULT_NO_BOOT],
                                         .due_ns = takes_time ? now_ns + boot_ns : TIME_NEVER,
                                         .acted_ns = TIME_NEVER};
}

static bool read_control(struct ec_state_request *request, int64_t now_ns)
{
    struct fault *slow = request->context->faults[EC_FAULT_SLOW_STATE];
    const unsigned control = request->context->esc->memory[EC_REG_AL_CONTROL];
    const unsigned target = control & EC_STATE_MASK;

    request->context->esc->al_control_unread = false;

    /* A master that repeats the request in each cycle must not restart the delay. */
    if (request->due_ns != TIME_NEVER && target == (request->control & EC_STATE_MASK)) {
        request->control |= control;
        return false;
    }

    const struct ec_context *context = request->context;
    const bool changes = target != *context->state;
    const bool is_slow = changes && ec_fault_try_hit_state(slow, target, now_ns);
    const int64_t start_ns = max_i64(now_ns, context->esc->nvm->busy_until_ns);
    const int64_t due_ns = start_ns + context->response_ns[RESPONSE_STATE_CHANGE] +
                           (is_slow ? fault_number(slow, EC_KEY_BY) : 0);
    const bool waits = is_slow || (changes && due_ns > now_ns);

    request->control = control;
    request->is_slowed = is_slow || start_ns > now_ns;
    request->due_ns = waits ? due_ns : TIME_NEVER;
    return !waits;
}

bool ec_state_request_finish_step_down(struct ec_state_request *request)
{
    if (request->booting || request->due_ns == TIME_NEVER || request->is_slowed ||
        !ec_state_is_level_or_down(*request->context->state, request->control & EC_STATE_MASK)) {
        return false;
    }
    request->due_ns = TIME_NEVER;
    return true;
}

bool ec_state_request_take(struct ec_state_request *request, int64_t now_ns)
{
    event_report(&request->context->events, now_ns, EVENT_AL_REQUEST,
                 request->context->esc->al_control_written, 0);
    request->context->esc->al_control_unread = true;
    return !request->booting && read_control(request, now_ns);
}

bool ec_state_request_advance(struct ec_state_request *request, int64_t now_ns)
{
    if (request->due_ns <= now_ns) {
        request->due_ns = TIME_NEVER;
        if (!request->booting) {
            return true;
        }
    }
    if (request->booting && request->due_ns == TIME_NEVER &&
        !request->context->faults[EC_FAULT_NO_BOOT]) {
        request->booting = false;
        return request->context->esc->al_control_unread && read_control(request, now_ns);
    }
    return false;
}
