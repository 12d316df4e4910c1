/* Decides when the firmware acts on AL control: after the boot and the time of a transition, to
 * which faults add. The functions that return true ask the caller to act on `control` now. */
#pragma once

#include "protocols/ethercat/slave/context.h"

struct ec_state_request {
    const struct ec_context *context;
    bool booting;     /* the ESC answers, but the firmware does not read AL control yet */
    unsigned control; /* the value of AL control to act on */
    int64_t due_ns;   /* the end of a transition or the boot, or TIME_NEVER */
    int64_t acted_ns; /* when the firmware last acted on a request */
    bool is_slowed;   /* by a fault or a store */
};

/* Call when the power goes on or off. */
void ec_state_request_reset(struct ec_state_request *request, const struct ec_context *context,
                            bool powered, int64_t now_ns);

/* Call when the master has written AL control. */
bool ec_state_request_take(struct ec_state_request *request, int64_t now_ns);

/* Ends a pending transition to a lower state now, unless a fault or a store delays it. */
bool ec_state_request_finish_step_down(struct ec_state_request *request);

/* Call at due_ns, and after a change of faults. */
bool ec_state_request_advance(struct ec_state_request *request, int64_t now_ns);
