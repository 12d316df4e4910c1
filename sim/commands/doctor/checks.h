/* Turns what the doctor has found into findings, and the commands that fix them. */
#pragma once

#include "sim/commands/doctor/host_info.h"
#include "sim/commands/doctor/report.h"

/* `nic` and `can` are NULL unless the user has named one. */
void check_privileges(struct doctor_report *report, const struct host_info *host,
                      const struct interface_info *nic, const struct interface_info *can);
void check_cores(struct doctor_report *report, const struct host_info *host);

/* Reports an interface that is missing or not of this LINK_TYPE, and then returns false. */
bool check_type(struct doctor_report *report, const struct interface_info *interface, unsigned type,
                const char *kind);
void check_nic(struct doctor_report *report, const struct interface_info *nic);
void check_can(struct doctor_report *report, const struct interface_info *can);
