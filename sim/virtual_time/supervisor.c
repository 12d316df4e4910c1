#include "sim/virtual_time/supervisor.h"

#include <errno.h>
#include <linux/futex.h>
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "preload/shared/turns.h"
#include "sim/virtual_time/call_filter.h"
#include "sim/virtual_time/errors.h"
#include "sim/virtual_time/process_info.h"

void wake_futex(atomic_uint *futex)
{
    syscall(SYS_futex, futex, FUTEX_WAKE, 1, NULL, NULL, 0);
}

static void *wait_for_events(void *argument)
{
    struct supervisor *supervisor = argument;
    atomic_uint *futex = &supervisor->state->threads[ENCSIM_THREAD].futex;

    for (;;) {
        struct epoll_event event = {0};
        const int count = epoll_wait(supervisor->epoll, &event, 1, WATCHDOG_TICK_MS);

        if (count == 1 && event.data.fd == supervisor->stop) {
            return NULL;
        }
        atomic_store(count == 0 ? &supervisor->has_tick : &supervisor->has_event, true);
        atomic_fetch_add(futex, 1);
        wake_futex(futex);
    }
}

static void watch(const struct supervisor *supervisor, int fd)
{
    struct epoll_event event = {.events = EPOLLIN | EPOLLET, .data.fd = fd};

    epoll_ctl(supervisor->epoll, EPOLL_CTL_ADD, fd, &event);
}

bool supervisor_open(struct supervisor *supervisor, struct shared_state *state,
                     struct problem *problem)
{
    sigset_t all;
    sigset_t earlier;

    supervisor->state = state;
    orphans_adopt(&supervisor->earlier_children);
    supervisor->epoll = epoll_create1(EPOLL_CLOEXEC);
    supervisor->stop = eventfd(0, EFD_CLOEXEC);
    if (supervisor->epoll < 0 || supervisor->stop < 0) {
        return fail_bench(problem, "cannot watch the master: %s", strerror(errno));
    }
    watch(supervisor, supervisor->stop);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &earlier);

    const int error = pthread_create(&supervisor->thread, NULL, wait_for_events, supervisor);

    pthread_sigmask(SIG_SETMASK, &earlier, NULL);
    supervisor->thread_runs = error == 0;
    return error == 0 || fail_bench(problem, "cannot watch the master: %s", strerror(error));
}

void supervisor_signal_all(const struct supervisor *supervisor, int signal)
{
    for (size_t i = 0; i < supervisor->process_count; i++) {
        syscall(SYS_pidfd_send_signal, supervisor->processes[i].pidfd, signal, NULL, 0);
    }
}

void supervisor_close(struct supervisor *supervisor)
{
    if (!supervisor->state) {
        return;
    }
    supervisor_signal_all(supervisor, SIGKILL);
    if (supervisor->thread_runs) {
        eventfd_write(supervisor->stop, 1);
        pthread_join(supervisor->thread, NULL);
    }
    for (size_t i = 0; i < supervisor->process_count; i++) {
        close(supervisor->processes[i].pidfd);
    }
    for (size_t i = 0; i < supervisor->started_count; i++) {
        close(supervisor->started[i].listener);
    }
    close(supervisor->epoll);
    close(supervisor->stop);
}

struct supervised_process *supervisor_process(struct supervisor *supervisor, pid_t pid)
{
    for (size_t i = 0; i < supervisor->process_count; i++) {
        if (supervisor->processes[i].pid == pid) {
            return &supervisor->processes[i];
        }
    }
    return NULL;
}

static void add_process(struct supervisor *supervisor, pid_t pid)
{
    if (supervisor->process_count == MAX_PROCESSES) {
        error_of_master(supervisor, "has more than 128 processes");
        return;
    }

    const int pidfd = (int)syscall(SYS_pidfd_open, pid, 0);

    if (pidfd < 0 && errno != ESRCH) {
        error_of_master(supervisor, phrase_of("cannot be watched (%s)", strerror(errno)).text);
    }
    supervisor->processes[supervisor->process_count++] = (struct supervised_process){pid, pidfd};
    watch(supervisor, pidfd);
}

static void add_new_processes(struct supervisor *supervisor)
{
    EACH_MASTER_THREAD (thread, supervisor->state) {
        if (thread->pid != 0 && thread->tid == 0 && !supervisor_process(supervisor, thread->pid)) {
            add_process(supervisor, thread->pid);
        }
    }
}

void supervisor_add_child(struct supervisor *supervisor, struct child *child, int listener)
{
    struct started_child *started = supervisor->started;

    while (started < supervisor->started + supervisor->started_count && started->child != child) {
        started++;
    }
    if (started < supervisor->started + supervisor->started_count) {
        close(started->listener);
    } else {
        supervisor->started_count++;
    }
    *started = (struct started_child){child, listener, false};
    watch(supervisor, listener);
    add_process(supervisor, child->pid);
}

static bool has_ended(const struct supervised_process *process)
{
    return process->pidfd < 0 || poll(&(struct pollfd){process->pidfd, POLLIN, 0}, 1, 0) == 1;
}

/* An end counts only when the process has the turn, which gives it a place in virtual time. */
static void take_turn_from_ended(struct supervisor *supervisor)
{
    struct shared_state *state = supervisor->state;
    const unsigned turn = atomic_load(&state->turn);
    struct supervised_process *process = supervisor_process(supervisor, state->threads[turn].pid);
    siginfo_t unused;

    if (!process || !has_ended(process) || atomic_load(&state->turn) != turn) {
        return;
    }
    /* This waits for the kernel's lock under which the parent gets its SIGCHLD. */
    waitid(P_PID, (id_t)process->pid, &unused, WEXITED | WNOHANG | WNOWAIT);
    if (state->threads[turn].lacks_library) {
        error_if_end_matters(supervisor, process->pid);
    }
    turns_remove_process(state, process->pid);
    turns_note_signal(state);
    atomic_store(&state->is_spawning, false);
    atomic_store(&state->turn, ENCSIM_THREAD);
    close(process->pidfd);
    *process = supervisor->processes[--supervisor->process_count];
    supervisor->has_ended_process = true;
}

/* A sanitizer has a thread of its own that sleeps, and does nothing for the master. */
static void take_caught_calls(struct supervisor *supervisor)
{
    struct caught_call call;

    for (size_t i = 0; i < supervisor->started_count; i++) {
        while (call_filter_take(supervisor->started[i].listener, &call)) {
            if (process_has_sanitizer_at(call.tid, call.address)) {
                call_filter_let_pass(supervisor->started[i].listener, &call);
            } else {
                error_of_call(supervisor, &call);
            }
        }
    }
}

bool supervisor_has_error(struct supervisor *supervisor)
{
    if (atomic_load(&supervisor->state->has_refusal)) {
        error_of_master(supervisor, supervisor->state->refusal);
    }
    return *supervisor->error;
}

static bool master_has_turn(struct supervisor *supervisor)
{
    return atomic_load(&supervisor->state->turn) != ENCSIM_THREAD &&
           !supervisor_has_error(supervisor);
}

static bool take_flag(atomic_bool *flag)
{
    return atomic_load(flag) && atomic_exchange(flag, false);
}

/* Returns false if there was nothing to look at. */
static bool look_at_events(struct supervisor *supervisor)
{
    const bool has_tick = take_flag(&supervisor->has_tick);

    if (!take_flag(&supervisor->has_event) && !has_tick) {
        return false;
    }
    take_caught_calls(supervisor);
    if (master_has_turn(supervisor)) {
        take_turn_from_ended(supervisor);
    }
    if (has_tick && master_has_turn(supervisor)) {
        watchdog_check(supervisor);
    }
    return true;
}

void supervisor_run(struct supervisor *supervisor, struct shared_thread *thread)
{
    struct shared_state *state = supervisor->state;
    atomic_uint *futex = &state->threads[ENCSIM_THREAD].futex;

    if (thread->lacks_library) { /* it may have ended already */
        atomic_store(&supervisor->has_event, true);
    }
    supervisor->watchdog.ticks = 0;
    supervisor->watchdog.idle_ticks = 0;
    turns_give(state, thread);
    wake_futex(&thread->futex);
    for (unsigned seen = atomic_load(futex); master_has_turn(supervisor);
         seen = atomic_load(futex)) {
        if (!look_at_events(supervisor)) {
            syscall(SYS_futex, futex, FUTEX_WAIT, seen, NULL, NULL, 0);
        }
    }
    add_new_processes(supervisor);
}
