#include "protocols/ethercat/slave/state_request.h"

void ec_state_request_reset(struct ec_state_request *request, const struct ec_context *context,
                            bool powered, int64_t now_ns)
{
    struct fault *slow = context->faults[EC_FAULT_SLOW_BOOT];
    const bool is_slow = powered && fault_try_hit(slow, now_ns);

    *request = (struct ec_state_request){
        .context = context,
        .booting = is_slow || context->faults[EC_FAULT_NO_BOOT],
        .due_ns = is_slow ? now_ns + fault_number(slow, EC_KEY_BOOT_TIME) : TIME_NEVER};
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

    const bool is_slow =
        target != *request->context->state && ec_fault_try_hit_state(slow, target, now_ns);

    request->control = control;
    request->due_ns = is_slow ? now_ns + fault_number(slow, EC_KEY_BY) : TIME_NEVER;
    return !is_slow;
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
