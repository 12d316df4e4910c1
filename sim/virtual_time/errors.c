#include "sim/virtual_time/errors.h"

#include "preload/shared/turns.h"
#include "sim/virtual_time/process_info.h"

void error_of_master(struct supervisor *supervisor, const char *what)
{
    if (!*supervisor->error) {
        snprintf(supervisor->error, sizeof supervisor->error,
                 "virtual time cannot judge the master, as it %.300s; " USE_REAL_TIME, what);
    }
}

static const struct shared_thread *thread_with_turn(const struct supervisor *supervisor)
{
    return &supervisor->state->threads[atomic_load(&supervisor->state->turn)];
}

/* Returns false if neither the program's file nor a lack of the library is the cause. */
static bool blame_program(struct supervisor *supervisor, pid_t pid, bool lacks_library)
{
    const char *obstacle = process_obstacle(pid);
    char what[300];

    if (!obstacle && !lacks_library) {
        return false;
    }
    snprintf(what, sizeof what, "runs '%s', which %s", process_status_of(pid).name,
             obstacle ? obstacle
                      : "has left virtual time: the preloaded library is not in it (causes are a "
                        "cleared LD_PRELOAD or " SHARED_STATE_VARIABLE
                        ", static linking, and file capabilities)");
    error_of_master(supervisor, what);
    return true;
}

void error_of_call(struct supervisor *supervisor, const struct caught_call *call)
{
    const pid_t pid = process_of_thread(call->tid);
    bool has_library = false;

    EACH_MASTER_THREAD (thread, supervisor->state) {
        has_library |= thread->pid == pid;
    }
    EACH_MASTER_THREAD (thread, supervisor->state) {
        has_library &= thread->pid != pid || !thread->lacks_library;
    }
    if (!blame_program(supervisor, call->tid, !has_library)) {
        error_of_master(supervisor,
                        phrase_of("makes the system call %s past the preloaded library, in '%s'",
                                  call->name, process_status_of(call->tid).name)
                            .text);
    }
}

void error_of_spin(struct supervisor *supervisor, int64_t cpu_ns)
{
    const struct shared_thread *thread = thread_with_turn(supervisor);

    if (!blame_program(supervisor, thread->pid, thread->lacks_library)) {
        error_of_master(supervisor,
                        phrase_of("spins: a thread of '%s' has used %d s of CPU time without a "
                                  "wait or a look at the clock",
                                  process_status_of(thread->pid).name, (int)(cpu_ns / NS_PER_S))
                            .text);
    }
}

void error_of_block(struct supervisor *supervisor)
{
    const struct shared_thread *thread = thread_with_turn(supervisor);
    const struct process_status status = process_status_of(thread->pid);
    const long number = process_system_call(thread->tid);
    const char *call = system_call_name(number);

    if (status.state == 'T' || status.state == 't') {
        error_of_master(
            supervisor,
            phrase_of("is stopped by a signal or a debugger, in '%s'", status.name).text);
    } else if (!blame_program(supervisor, thread->pid, thread->lacks_library)) {
        error_of_master(
            supervisor,
            phrase_of("blocks in the system call %s past the preloaded library, in '%s'",
                      call ? call : phrase_of("number %ld", number).text, status.name)
                .text);
    }
}

/* One that goes on in real time might make its first call only after the verdict. */
static bool has_left_orphan(struct supervisor *supervisor)
{
    pid_t orphans[COUNT_OF(supervisor->earlier_children.spared)];
    const size_t count = orphans_list(&supervisor->earlier_children, orphans, COUNT_OF(orphans));

    for (size_t i = 0; i < count; i++) {
        if (!supervisor_process(supervisor, orphans[i]) && !process_is_encsim(orphans[i]) &&
            process_status_of(orphans[i]).state != 'Z') {
            return true;
        }
    }
    return false;
}

void error_if_end_matters(struct supervisor *supervisor, pid_t pid)
{
    if (pid == supervisor->started[0].child->pid || process_status_of(pid).wait_status != 0 ||
        has_left_orphan(supervisor)) {
        blame_program(supervisor, pid, true);
    }
}
