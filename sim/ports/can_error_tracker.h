/* The error state of a real adapter, as far as the evidence supports it.
 *
 * m_can and mcba_usb never report that they have left error passive, and an adapter keeps its
 * errors from before the run. So a reported warning or passive state holds only while the errors
 * that were counted during the run bear it out (ISO 11898-1). */
#pragma once

#include "protocols/canopen/node/controller.h"

/* What a query of the interface gives. */
struct can_error_report {
    bool has_state, has_count;
    uint8_t state; /* enum can_error_state */
    uint8_t count; /* the higher of the two error counters */
};

/* Zero it. */
struct can_error_tracker {
    enum can_error_state reported;
    unsigned errors;
    bool has_polled;
    struct can_error_report polled;
    int64_t agreed_ns; /* since then, the polled state has differed from `reported` */
};

enum can_error_state can_errors_state(const struct can_error_tracker *tracker);

/* An error frame has given this state, and this counter or 0. */
void can_errors_take_state(struct can_error_tracker *tracker, enum can_error_state state,
                           unsigned count);

/* Call for each query. Error frames come first and in order, so a state that differs from theirs
 * is taken only after CAN_ERRORS_SETTLE_NS. */
void can_errors_take_report(struct can_error_tracker *tracker, struct can_error_report report,
                            int64_t now_ns);
#define CAN_ERRORS_SETTLE_NS (50 * NS_PER_MS)

void can_errors_note_success(struct can_error_tracker *tracker);

/* A frame is overdue, so errors from before the run count too. */
void can_errors_note_failure(struct can_error_tracker *tracker);
