/* The outputs: from their SyncManagers into the dictionary, and back to 0 when they are lost. */
#pragma once

#include "protocols/ethercat/slave/context.h"

/* Empties the SyncManagers in the set `sms`. Their data reaches the objects only if `applies`. */
void ec_outputs_take(const struct ec_context *context, unsigned sms, bool applies, int64_t now_ns);

/* Sets the objects of those SyncManagers to 0. */
void ec_outputs_clear(const struct ec_context *context, unsigned sms);

/* The set of output SyncManagers that the master has not enabled. */
unsigned ec_outputs_disabled(const struct ec_context *context);

/* Starts the watchdog unless it runs, so that it also expires if no outputs ever arrive. */
void ec_outputs_start_watchdog(const struct ec_context *context, int64_t now_ns);
