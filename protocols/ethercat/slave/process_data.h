/* When the inputs are latched: after the frame that read them (SM mode), or on SYNC0 (DC mode). */
#pragma once

#include "protocols/ethercat/slave/context.h"

enum ec_sync_type {
    EC_SYNC_TYPE_SM = 1,
    EC_SYNC_TYPE_DC = 2
};

struct ec_process_data {
    const struct ec_context *context;

    /* The application sets these. */
    int64_t min_cycle_ns;
    uint8_t assigned_count; /* 1C13h */
    uint16_t assigned_pdo;

    /* For the application's 1C33h. */
    uint16_t sync_type;
    uint32_t cycle_ns; /* the SYNC0 period, or the time between the last two reads */
    uint16_t too_short_count;
    bool sync_error;
    int64_t missed_in_a_row;

    bool dc_selected;              /* by a write to 1C33h:01 */
    bool had_sync0;                /* on the way to SAFEOP */
    int64_t awaits_sync0_since_ns; /* TIME_NEVER once a pulse has come */
    bool was_read;
    uint64_t reads;  /* since power-on; without inputs, the writes of the outputs */
    int64_t read_ns; /* the latest of them */
    int64_t last_read_ns, busy_until_ns;
    unsigned sync0_starts;
    int64_t pulses_seen;
};

/* For a slave with one input PDO at a time: adds 1C12h, 1C13h, and sub-indexes 1 and 2 of 1C33h. */
void ec_process_data_add_rows(struct ec_process_data *inputs);

/* Adds the PDO assignment of a SyncManager that has no PDOs. It accepts only 0. */
void ec_add_empty_pdo_assignment(struct od *od, unsigned sm);

void ec_process_data_reset(struct ec_process_data *inputs);

/* Before SAFEOP: resolves the PDOs and checks the SYNC setup. Returns an AL status code or 0. */
uint16_t ec_process_data_prepare(struct ec_process_data *inputs);

void ec_process_data_start(struct ec_process_data *inputs, int64_t now_ns);
void ec_process_data_was_read(struct ec_process_data *inputs, bool running, int64_t read_ns);

/* Latches now, unless SYNC0 decides the time. */
void ec_process_data_latch_if_free(struct ec_process_data *inputs, int64_t now_ns);

/* Latches on the SYNC0 pulses that are due. Returns whether a fault suppressed one. */
bool ec_process_data_follow_sync0(struct ec_process_data *inputs, int64_t now_ns);

/* A time before which no further pulse is due, at the present rate of the clock. */
int64_t ec_process_data_idle_until(const struct ec_process_data *inputs, int64_t now_ns);

/* Call at each supervision: whether the first pulse has not come within sync0_timeout_ns. */
bool ec_process_data_sync0_is_overdue(struct ec_process_data *inputs, int64_t now_ns);

/* Whether the inputs are latched in DC mode. */
static inline bool ec_process_data_uses_sync0(const struct ec_process_data *inputs)
{
    return inputs->context->esc->sync0.running &&
           (inputs->had_sync0 || !inputs->context->ignores_late_sync0);
}

/* Call after a clock step: skips the pulses that the step jumped over. */
void ec_process_data_skip_pulses(struct ec_process_data *inputs, int64_t now_ns);

/* The time from a SYNC0 pulse until its inputs can be read. */
static inline int64_t ec_calc_and_copy_ns(const struct ec_process_data *inputs)
{
    return inputs->min_cycle_ns / 2;
}
