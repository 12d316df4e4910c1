/* Runs each case in a process of its own, and prints "ok" or "FAILED" with its calls. */
#include <semaphore.h>
#include <stdio.h>
#include <sys/wait.h>

#include "tests/preload/calls/cases.h"

volatile sig_atomic_t signals_caught;

static int64_t mark_ns;
static int64_t tolerance_ns = 10 * NS_PER_MS;

void check(bool holds, const char *text, const char *file, int line)
{
    if (!holds) {
        printf("%s:%d: %s (errno %d)\n", file, line, text, errno);
        _exit(1);
    }
}

int64_t now_ns(clockid_t clock)
{
    struct timespec time;

    CHECK(clock_gettime(clock, &time) == 0);
    return time.tv_sec * NS_PER_S + time.tv_nsec;
}

bool took(int steps)
{
    const int64_t began_ns = mark_ns;

    mark_ns = now_ns(CLOCK_MONOTONIC);
    if (llabs(mark_ns - began_ns - steps * STEP_NS) > tolerance_ns) {
        printf("it took %.6f s\n", ns_to_s(mark_ns - began_ns));
        return false;
    }
    return true;
}

const struct timespec *after_step(clockid_t clock)
{
    static _Thread_local struct timespec time;
    const int64_t time_ns = now_ns(clock) + STEP_NS;

    time = (struct timespec){time_ns / NS_PER_S, time_ns % NS_PER_S};
    return &time;
}

void sleep_steps(int steps)
{
    CHECK(usleep(steps * STEP_MS * 1000) == 0);
}

struct actions {
    void (*first)(void), (*second)(void);
    sem_t first_is_done;
};

static void *run_actions(void *argument)
{
    struct actions *actions = argument;

    if (actions->first) {
        actions->first();
        sem_post(&actions->first_is_done);
    }
    sleep_steps(actions->first ? 2 : 1);
    actions->second();
    free(actions);
    return NULL;
}

static pthread_t start_actions(void (*first)(void), void (*second)(void))
{
    struct actions *actions = malloc(sizeof *actions);
    sigset_t all;
    sigset_t earlier;
    pthread_t thread;

    *actions = (struct actions){first, second};
    sem_init(&actions->first_is_done, 0, 0);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &earlier);
    CHECK(pthread_create(&thread, NULL, run_actions, actions) == 0);
    pthread_sigmask(SIG_SETMASK, &earlier, NULL);
    if (first) {
        sem_wait(&actions->first_is_done);
    }
    return thread;
}

pthread_t later(void (*action)(void))
{
    return start_actions(NULL, action);
}

void hold_for_two_steps(void (*take)(void), void (*release)(void))
{
    start_actions(take, release);
}

static void count_signal(int number)
{
    (void)number;
    signals_caught++;
}

void catch_signal(int number, int flags)
{
    sigaction(number, &(struct sigaction){.sa_handler = count_signal, .sa_flags = flags}, NULL);
}

void send_signal(void)
{
    kill(getpid(), SIGUSR1);
}

static bool passes(const struct call_case *row)
{
    const pid_t pid = fork();
    int status = 1;

    if (pid == 0) {
        mark_ns = now_ns(CLOCK_MONOTONIC);
        row->run();
        _exit(0);
    }
    waitpid(pid, &status, 0);
    printf("%s %s\n", status == 0 ? "ok" : "FAILED", row->calls);
    return status == 0;
}

int main(int count, char **words)
{
    static const struct call_case *const tables[] = {clock_cases,  descriptor_cases, lock_cases,
                                                     thread_cases, process_cases,    timer_cases,
                                                     bus_cases};
    const bool is_real = count > 1 && strcmp(words[1], "--real") == 0;
    bool all_pass = true;

    setvbuf(stdout, NULL, _IOLBF, 0);
    tolerance_ns = is_real ? STEP_NS / 2 : tolerance_ns;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const struct call_case *row = tables[i]; row->run; row++) {
            all_pass &= (is_real && row->needs_virtual_time) || passes(row);
        }
    }
    return !all_pass;
}
