#include "sim/ports/can_error_tracker.h"

static unsigned fewest_errors(enum can_error_state state)
{
    if (state == CAN_ERROR_ACTIVE) {
        return 0;
    }
    return state == CAN_ERROR_WARNING ? CAN_WARNING_ERRORS : CAN_PASSIVE_ERRORS;
}

enum can_error_state can_errors_state(const struct can_error_tracker *tracker)
{
    enum can_error_state state = tracker->reported;

    while (state != CAN_BUS_OFF && tracker->errors < fewest_errors(state)) {
        state--;
    }
    return state;
}

void can_errors_note_success(struct can_error_tracker *tracker)
{
    tracker->errors -= tracker->errors > 0;
}

void can_errors_note_failure(struct can_error_tracker *tracker)
{
    const unsigned errors =
        tracker->polled.has_count ? tracker->polled.count : fewest_errors(tracker->reported);

    tracker->errors = (unsigned)max_i64(tracker->errors, errors);
}

void can_errors_take_state(struct can_error_tracker *tracker, enum can_error_state state,
                           unsigned count)
{
    tracker->errors = (unsigned)(state < tracker->reported
                                     ? min_i64(tracker->errors, fewest_errors(state + 1) - 1)
                                     : max_i64(tracker->errors, fewest_errors(state)));
    tracker->reported = state;
    /* A receive counter of seven bits stops one short of error passive. */
    if (count > 0 && count != CAN_PASSIVE_ERRORS - 1) {
        tracker->errors = count;
    }
}

/* Only a change counts, as some drivers give a counter that is old or always 0. */
static void take_count(struct can_error_tracker *tracker, unsigned before, unsigned count)
{
    if (count > before || (count < before && count < tracker->errors)) {
        tracker->errors = count;
    }
}

void can_errors_take_report(struct can_error_tracker *tracker, struct can_error_report report,
                            int64_t now_ns)
{
    const struct can_error_report before = tracker->has_polled ? tracker->polled : report;

    if (!tracker->has_polled && report.has_state) {
        tracker->reported = report.state;
    }
    if (!report.has_state || report.state != before.state || report.state == tracker->reported) {
        tracker->agreed_ns = now_ns;
    } else if (now_ns - tracker->agreed_ns > CAN_ERRORS_SETTLE_NS) {
        can_errors_take_state(tracker, report.state, 0);
        tracker->errors = report.has_count ? report.count : tracker->errors;
    }
    if (report.has_count && before.has_count) {
        take_count(tracker, before.count, report.count);
    }
    tracker->has_polled = true;
    tracker->polled = report;
}
