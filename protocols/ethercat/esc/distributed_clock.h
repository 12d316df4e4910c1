/* Distributed clocks: the registers from 0900h, and the SYNC0 pulses. */
#pragma once

#include "protocols/ethercat/esc/esc.h"

void esc_dc_reset(struct esc *esc, int64_t now_ns);

/* The master's side. */
bool esc_dc_latch_receive_time(struct esc *esc, const struct esc_access *access);
void esc_dc_sample_time(struct esc *esc, const struct esc_access *access);
bool esc_dc_compare_time(struct esc *esc, const struct esc_access *access);
bool esc_dc_write_offset(struct esc *esc, const struct esc_access *access);
bool esc_dc_reset_loop(struct esc *esc, const struct esc_access *access);
bool esc_dc_write_sync(struct esc *esc, const struct esc_access *access);
void esc_dc_update_next_pulse(struct esc *esc, const struct esc_access *access);

/* Call when a frame arrives at a port while awaiting_ports is not 0. */
void esc_dc_latch_return(struct esc *esc, enum ec_port port, int64_t now_ns);

/* The system time at a reading of the local clock, in the controller's width. */
uint64_t esc_dc_system_time(const struct esc *esc, int64_t local_ns);

/* The number of SYNC0 pulses from their start until now_ns. */
int64_t esc_dc_pulses_by(const struct esc *esc, int64_t now_ns);

/* The local time of a pulse; the first has the number 0. */
static inline int64_t esc_dc_pulse_local(const struct esc *esc, int64_t number)
{
    return esc->sync0.first_local_ns + number * esc->sync0.period_ns;
}
