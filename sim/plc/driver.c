#include "sim/plc/driver.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

#include "sim/engine/engine.h"

/* A reason can quote the PLC, which may send anything. */
__attribute__((format(printf, 2, 0))) static void
format_reason(char reason[PLC_REASON_SIZE], const char *format, va_list arguments)
{
    vsnprintf(reason, PLC_REASON_SIZE, format, arguments);
    for (char *at = reason; *at; at++) {
        *at = iscntrl((unsigned char)*at) ? '?' : *at;
    }
}

bool plc_session_fail(struct plc_session *session, enum plc_state failure, const char *format, ...)
{
    va_list arguments;

    session->failure = failure;
    va_start(arguments, format);
    format_reason(session->reason, format, arguments);
    va_end(arguments);
    return false;
}

void plc_result_fail(struct plc_event *result, enum plc_event_kind kind, const char *format, ...)
{
    va_list arguments;

    result->kind = kind;
    va_start(arguments, format);
    format_reason(result->reason, format, arguments);
    va_end(arguments);
}

int64_t plc_now_ns(void)
{
    return clock_ns(CLOCK_MONOTONIC);
}
