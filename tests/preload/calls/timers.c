/* Timers that make a descriptor readable, send a signal or start a thread. */
#include <poll.h>
#include <semaphore.h>
#include <sys/time.h>
#include <sys/timerfd.h>

#include "tests/preload/calls/cases.h"

static const struct itimerspec each_step = {{0, STEP_NS}, {0, STEP_NS}};

static void a_timerfd_counts_its_periods(void)
{
    const int original = timerfd_create(CLOCK_REALTIME, 0);
    const int fd = dup(original);
    struct pollfd readable = {fd, POLLIN, 0};
    struct itimerspec setting;
    uint64_t count = 0;

    close(original);
    CHECK(timerfd_settime(fd, 0, &each_step, NULL) == 0);
    CHECK(read(fd, &count, sizeof count) == sizeof count && count == 1 && took(1));
    CHECK(poll(&readable, 1, -1) == 1 && took(1));
    usleep(2500 * STEP_MS);
    CHECK(read(fd, &count, sizeof count) == sizeof count && count == 3);
    CHECK(timerfd_gettime(fd, &setting) == 0 && setting.it_interval.tv_nsec == STEP_NS);
    CHECK(setting.it_value.tv_nsec > 0 && setting.it_value.tv_nsec <= STEP_NS / 2);
    CHECK(poll(&readable, 1, -1) == 1 && took(3));
    setting = (struct itimerspec){.it_value = *after_step(CLOCK_REALTIME)};
    CHECK(timerfd_settime(fd, TFD_TIMER_ABSTIME, &setting, NULL) == 0 &&
          poll(&readable, 1, 0) == 0);
    CHECK(read(fd, &count, sizeof count) == sizeof count && count == 1 && took(1));
    CHECK(poll(&readable, 1, 2 * STEP_MS) == 0);
    FAILS(read(timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK), &count, sizeof count), EAGAIN);
    for (int i = 0; i < 2000; i++) {
        CHECK(close(timerfd_create(CLOCK_MONOTONIC, 0)) == 0);
    }
}

static void alarms(void)
{
    const struct timeval step = {0, 1000L * STEP_MS};
    struct itimerval setting;

    catch_signal(SIGALRM, 0);
    CHECK(alarm(7) == 0 && alarm(1) == 7 && pause() < 0 && took(10));
    CHECK(ualarm(1000 * STEP_MS, 0) == 0 && pause() < 0 && took(1));
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){step, step}, NULL) == 0);
    while (signals_caught < 5) {
        sleep(9);
    }
    CHECK(getitimer(ITIMER_REAL, &setting) == 0 && setting.it_interval.tv_usec == step.tv_usec);
    CHECK(took(3) && setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL) == 0);
    sleep_steps(2);
}

static void post(union sigval semaphore)
{
    sem_post(semaphore.sival_ptr);
}

static void posix_timers(void)
{
    struct sigevent event = {
        .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value.sival_int = 7};
    struct itimerspec setting;
    siginfo_t info;
    sigset_t signal;
    timer_t timer;
    sem_t semaphore;

    sigemptyset(&signal);
    sigaddset(&signal, SIGRTMIN);
    sigprocmask(SIG_BLOCK, &signal, NULL);
    CHECK(timer_create(CLOCK_MONOTONIC, &event, &timer) == 0);
    CHECK(timer_settime(timer, 0, &each_step, NULL) == 0);
    CHECK(sigwaitinfo(&signal, &info) == SIGRTMIN && info.si_value.sival_int == 7 && took(1));
    usleep(3500 * STEP_MS);
    CHECK(sigwaitinfo(&signal, &info) == SIGRTMIN && timer_getoverrun(timer) == 2);
    CHECK(timer_gettime(timer, &setting) == 0 && setting.it_value.tv_nsec <= STEP_NS / 2);
    CHECK(sigwaitinfo(&signal, &info) == SIGRTMIN && took(4) && timer_delete(timer) == 0);
    FAILS(sigtimedwait(&signal, NULL, &(struct timespec){0, 2 * STEP_NS}), EAGAIN);

    sem_init(&semaphore, false, 0);
    event = (struct sigevent){.sigev_notify = SIGEV_THREAD, .sigev_value.sival_ptr = &semaphore};
    event.sigev_notify_function = post;
    CHECK(timer_create(CLOCK_REALTIME, &event, &timer) == 0);
    CHECK(timer_settime(timer, 0, &each_step, NULL) == 0);
    CHECK(sem_wait(&semaphore) == 0 && took(3));
    CHECK(sem_wait(&semaphore) == 0 && took(1));
}

const struct call_case timer_cases[] = {
    {"timerfd_create timerfd_settime timerfd_gettime", a_timerfd_counts_its_periods},
    {"alarm ualarm setitimer getitimer", alarms},
    {"timer_create timer_settime timer_gettime timer_getoverrun timer_delete", posix_timers},
    {0}};
