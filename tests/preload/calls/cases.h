/* A master that tests each wrapped call. The expected results are those of the manual pages. With
 * --real, the same cases run against the kernel, except those for the stand-in sockets. */
#pragma once

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "protocols/base/basics.h"

/* Each wait of a case lasts a whole number of steps. */
#define STEP_MS 100
#define STEP_NS (STEP_MS * NS_PER_MS)
#define STEP ((struct timespec){0, STEP_NS})

struct call_case {
    const char *calls; /* the wrapped calls that it tests, between blanks */
    void (*run)(void);
    bool needs_virtual_time;
};

/* Each ends with an empty row. */
extern const struct call_case clock_cases[], descriptor_cases[], lock_cases[], thread_cases[],
    process_cases[], timer_cases[], bus_cases[];

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define FAILS(call, error) CHECK((call) == -1 && errno == (error))

/* That many steps have passed since the last use, or since the case began. */
#define TOOK(steps) CHECK(took(steps))

void check(bool holds, const char *text, const char *file, int line);
bool took(int steps);

int64_t now_ns(clockid_t clock);

/* One step from now. It is valid until the thread's next call. */
const struct timespec *after_step(clockid_t clock);

void sleep_steps(int steps);

/* Runs it in a new thread that has all signals blocked, one step from now. */
pthread_t later(void (*action)(void));

/* Runs `take` in a new thread before it returns, and `release` there two steps later. */
void hold_for_two_steps(void (*take)(void), void (*release)(void));

/* Installs a handler that counts in `signals_caught`. */
void catch_signal(int number, int flags);
extern volatile sig_atomic_t signals_caught;

/* Sends SIGUSR1 to the process. */
void send_signal(void);
