/* Watches a bench for the master's mistakes. Like the bench, it does no I/O and reads no clock.
 *
 * It receives events and CAN frames, and polls the encoders ten times a second while a master uses
 * one. It never reads an EtherCAT frame. Each new finding is also sent as EVENT_FINDING.
 */
#pragma once

#include "sim/audit/finding.h"
#include "sim/bench/bench.h"

struct audit;

/* Call before bench_start. Returns NULL when out of memory. */
struct audit *audit_create(struct bench *bench);

/* The bench must not run afterwards. */
void audit_destroy(struct audit *audit);

/* The host has stalled the bench, so the master's timing cannot be judged for a while. */
void audit_note_stall(struct audit *audit, int64_t now_ns);

/* The findings in the order in which they appeared; then NULL. Any thread may call it. */
const struct finding *audit_finding(const struct audit *audit, size_t number);
