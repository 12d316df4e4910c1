/* The process data watchdog. Only a write to a SyncManager with the watchdog trigger starts it, so
 * it never expires on a slave that has only inputs. The PDI watchdog never expires. */
#pragma once

#include "protocols/ethercat/esc/esc.h"

void esc_watchdog_reset(struct esc *esc);
void esc_watchdog_trigger(struct esc *esc, int64_t now_ns);
bool esc_watchdog_has_expired(struct esc *esc, int64_t now_ns);

bool esc_watchdog_write_time(struct esc *esc, const struct esc_access *access);
bool esc_watchdog_clear_counters(struct esc *esc, const struct esc_access *access);
void esc_watchdog_before_read(struct esc *esc, const struct esc_access *access);
