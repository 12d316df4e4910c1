/* doctor --loop: the built-in master on one interface, and simulated encoders on another that the
 * user has cabled to it. */
#pragma once

#include "sim/commands/doctor/host_info.h"
#include "sim/commands/doctor/report.h"
#include "sim/engine/engine.h"

struct loop {
    struct doctor_report *report;
    const struct host_info *host;
    const struct interface_info *master, *encoders; /* of one type, and up */
    enum engine_mode mode;
    int64_t duration_ns; /* of each measurement of time; 0 for none */
};

/* Each adds its findings to the report, and returns false only if the check itself could not run.
 */
bool loop_check_ethercat(const struct loop *loop, struct problem *problem);
bool loop_check_can(const struct loop *loop, struct problem *problem);
