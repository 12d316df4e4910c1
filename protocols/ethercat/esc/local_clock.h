/* The local clock of an ESC: a crystal with a rate error, and the time control loop.
 * It is computed from the simulation time, so it needs no ticks. */
#pragma once

#include "protocols/base/basics.h"

struct ec_clock {
    double crystal_error; /* 20e-6 runs 20 ppm fast */
    double detuning;      /* added to crystal_error by a fault */
    int64_t power_on_ns;
    int64_t base_ns; /* the time to which the values below refer */
    double gained_ns;
    double trim;
    double to_slew_ns;
    bool compared; /* base_ns is the time of a comparison */
};

void ec_clock_start(struct ec_clock *clock, int64_t now_ns);

/* Nanoseconds since power-on, by this clock. */
int64_t ec_clock_local(const struct ec_clock *clock, int64_t now_ns);

/* The simulation time near near_ns at which the clock shows local_ns. */
int64_t ec_clock_when(const struct ec_clock *clock, int64_t local_ns, int64_t near_ns);

/* Quicker: a time until which the clock shows less than local_ns. It is the closer, the nearer
 * near_ns is. */
int64_t ec_clock_not_before(const struct ec_clock *clock, int64_t local_ns, int64_t near_ns);

/* Takes a measured lead over the reference clock. Corrects it by the rate, never by a step. */
void ec_clock_compare(struct ec_clock *clock, int64_t ahead_ns, int64_t now_ns);

/* For faults: set an extra rate error, or step the counter. */
void ec_clock_detune(struct ec_clock *clock, double detuning, int64_t now_ns);
void ec_clock_step(struct ec_clock *clock, int64_t by_ns);

/* Resets the time control loop. */
void ec_clock_reset_loop(struct ec_clock *clock, int64_t now_ns);
