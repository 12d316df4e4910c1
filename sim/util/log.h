/* The log on standard error. Not for the bus thread, which reports events instead. */
#pragma once

#include "protocols/base/event.h"
#include "sim/util/text/phrase.h"

PRINTF_LIKE(1) void log_note(const char *format, ...);
void log_event(const struct event *event);
void log_event_text(int64_t time_ns, const char *source, const char *text);

/* The event in words, without its time and source. */
struct phrase event_describe(const struct event *event);
