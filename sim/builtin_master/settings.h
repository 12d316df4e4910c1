/* The user's settings for the built-in masters, as in a PLC project. */
#pragma once

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

/* The last two are there to show that a scenario can fail. */
enum master_fault_handling {
    FAULTS_HANDLE,
    FAULTS_IGNORE,   /* starts the encoders once, then checks and restarts nothing */
    FAULTS_OVERREACT /* has short timeouts, and treats warnings and wraps as failures */
};

struct master_settings {
    int64_t cycle_ns;
    bool uses_dc;       /* else the encoders latch at each read */
    bool guards;        /* node guarding in place of heartbeats */
    bool scales;        /* the start-up list has scaling and a preset */
    bool copies_inputs; /* the Nth input bit of the line goes to its Nth output bit */
    int64_t trip_after; /* missing inputs in a row */
    double tolerance_rev, acceleration_rev_per_s2; /* of a plausible position */
    double drive_rpm;                              /* with 0, drives stay disabled */
    enum master_fault_handling fault_handling;
};

struct master_settings master_settings_default(void);

/* A failure names the key, or the nearest one. */
bool master_settings_set(struct master_settings *settings, const char *key, const char *value,
                         struct problem *problem);
