#include <string.h>

#include "sim/commands/doctor/checks.h"
#include "sim/util/cores.h"

/* Returns whether it is missing. */
static bool lacks(struct doctor_report *report, bool has, enum check_result grade,
                  const char *action, const char *capability)
{
    if (has) {
        doctor_ok(report, "encsim may %s", action);
    } else {
        doctor_report_add(report, grade, "encsim may not %s; that needs %s", action, capability);
    }
    return !has;
}

void check_privileges(struct doctor_report *report, const struct host_info *host,
                      const struct interface_info *nic, const struct interface_info *can)
{
    const bool has_adapter = can && can->link.has_error_state;
    bool missing = false;

    if (nic || !can) {
        missing |= lacks(report, host->may_open_nic, nic ? GRADE_FAILURE : GRADE_WARNING,
                         "open a NIC", "CAP_NET_RAW");
    }
    if (nic) {
        missing |= lacks(report, host->may_set_up_links, GRADE_WARNING,
                         "take a NIC down for --link-loss carrier", "CAP_NET_ADMIN");
    }
    if (has_adapter) {
        missing |= lacks(report, host->may_set_up_links, GRADE_WARNING,
                         "restart a CAN adapter or change its bit rate", "CAP_NET_ADMIN");
    }
    missing |= lacks(report, host->may_raise_priority, GRADE_WARNING,
                     "raise its bus thread's priority", "CAP_SYS_NICE");
    missing |= lacks(report, host->may_lock_memory, GRADE_WARNING,
                     "lock the memory of a large bench", "CAP_IPC_LOCK");

    /* setcap replaces the whole set, so it names what is there already too. */
    if (missing) {
        doctor_fix(report, "sudo setcap cap_net_raw,%scap_sys_nice,cap_ipc_lock+ep %s",
                   nic || has_adapter || host->may_set_up_links ? "cap_net_admin," : "",
                   shell_word(host->program).text);
    }
}

static void check_governor(struct doctor_report *report, const struct host_info *host)
{
    const int core = host->bus_core >= 0 ? host->bus_core : cores_highest(&host->allowed);

    if (!*host->governor) {
        doctor_ok(report, "core %d has no governor: this kernel does not scale its clock", core);
    } else if (strcmp(host->governor, "performance") == 0) {
        doctor_ok(report, "core %d has the governor 'performance'", core);
    } else {
        doctor_warn(report, "core %d has the governor '%s', which slows it down", core,
                    host->governor);
        doctor_fix(report,
                   "echo performance | sudo tee " CORES_FOLDER "/cpu*/cpufreq/scaling_governor");
    }
}

static void check_isolation(struct doctor_report *report, const struct host_info *host)
{
    const int core = host->bus_core;
    const int isolated = cores_highest(&host->isolated);
    const int lowest = cores_lowest(&host->allowed);

    if (core >= 0 && CPU_ISSET(core, &host->isolated)) {
        doctor_ok(report, "core %d, which --realtime takes, is isolated", core);
    } else if (isolated >= 0) {
        doctor_warn(report,
                    "core %d is isolated, but --realtime takes it only if given it and one more",
                    isolated);
        doctor_fix(report, "taskset -c %d,%d %s doctor  # and so for run and test",
                   lowest == isolated ? isolated == 0 : lowest, isolated,
                   shell_word(host->program).text);
    } else if (core >= 0) {
        doctor_warn(report,
                    "core %d, which --realtime takes, is not isolated, so other programs share it",
                    core);
        doctor_fix(report,
                   "echo 'GRUB_CMDLINE_LINUX=\"$GRUB_CMDLINE_LINUX isolcpus=%d nohz_full=%d\"' | "
                   "sudo tee /etc/default/grub.d/encsim.cfg && sudo update-grub  # then reboot",
                   core, core);
    } else {
        doctor_warn(report, "encsim may use only core %d, and --realtime needs two", lowest);
        doctor_fix(report, "taskset -c %d,%d %s doctor  # if the machine has two", lowest == 0,
                   lowest, shell_word(host->program).text);
    }
}

void check_cores(struct doctor_report *report, const struct host_info *host)
{
    check_governor(report, host);
    check_isolation(report, host);
}
