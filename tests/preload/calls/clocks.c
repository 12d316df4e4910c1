/* Clocks, sleeps, random bytes and priorities. */
#include <dlfcn.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timeb.h>
#include <sys/times.h>
#include <threads.h>

#include "tests/preload/calls/cases.h"

#define FIRST_OF_2025_S 1735689600

static bool is_now(int64_t seconds)
{
    return llabs(seconds - now_ns(CLOCK_REALTIME) / NS_PER_S) <= 1;
}

static void all_wall_clocks_agree(void)
{
    struct timeval coarse;
    struct timespec fine;
    struct timeb old;

    CHECK(gettimeofday(&coarse, NULL) == 0 && is_now(coarse.tv_sec));
    CHECK(timespec_get(&fine, TIME_UTC) == TIME_UTC && is_now(fine.tv_sec));
    CHECK(ftime(&old) == 0 && is_now(old.time));
    CHECK(is_now(time(NULL)));
    CHECK(syscall(SYS_clock_gettime, CLOCK_REALTIME, &fine) == 0 && is_now(fine.tv_sec));
    CHECK(syscall(SYS_gettimeofday, &coarse, NULL) == 0 && is_now(coarse.tv_sec));
    FAILS(clock_gettime(99, &fine), EINVAL);
}

static void loops_on_a_clock_end(void)
{
    const clock_t first_tick = times(NULL);
    const clock_t first_cpu = clock();

    CHECK(llabs(now_ns(CLOCK_REALTIME) / NS_PER_S - FIRST_OF_2025_S) < 100);
    while (clock() < first_cpu + CLOCKS_PER_SEC * STEP_MS / 1000) {
    }
    TOOK(1);
    CHECK(labs(times(NULL) - first_tick - sysconf(_SC_CLK_TCK) * STEP_MS / 1000) <= 1);
}

static void sleeps_last_their_time(void)
{
    CHECK(nanosleep(&STEP, NULL) == 0 && usleep(STEP_MS * 1000) == 0);
    CHECK(thrd_sleep(&STEP, NULL) == 0 && sleep(1) == 0);
    TOOK(13);
    CHECK(clock_nanosleep(CLOCK_MONOTONIC, 0, &STEP, NULL) == 0);
    CHECK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, after_step(CLOCK_MONOTONIC), NULL) == 0);
    CHECK(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, after_step(CLOCK_REALTIME), NULL) == 0);
    CHECK(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &STEP, NULL) == 0);
    TOOK(3);
    FAILS(nanosleep(&(struct timespec){0, NS_PER_S}, NULL), EINVAL);
}

static void a_handler_ends_a_sleep(void)
{
    struct timespec left;

    catch_signal(SIGUSR1, SA_RESTART);
    later(send_signal);
    FAILS(nanosleep(&(struct timespec){INT64_MAX / 2, 0}, NULL), EINTR);
    later(send_signal);
    FAILS(nanosleep(&(struct timespec){5, 0}, &left), EINTR);
    TOOK(2);
    CHECK(left.tv_sec == 4 && left.tv_nsec > NS_PER_S - 2 * STEP_NS && signals_caught == 2);
}

static _Atomic int flag;

static void raise_flag(void)
{
    flag++;
}

static void loops_that_yield_let_others_run(void)
{
    later(raise_flag);
    while (flag == 0) {
        sched_yield();
    }
    later(raise_flag);
    while (flag == 1) {
        thrd_yield();
    }
    TOOK(2);
}

/* The test that starts this program compares the lines of two runs. */
static void random_bytes_follow_from_the_seed(void)
{
    uint32_t words[8] = {0};
    const int device = open("/dev/urandom", O_RDONLY);

    CHECK(getrandom(&words[0], 4, 0) == 4 && getentropy(&words[1], 4) == 0);
    CHECK(syscall(SYS_getrandom, &words[2], 4, 0) == 4 && read(device, &words[3], 4) == 4);
    arc4random_buf(&words[4], 4);
    words[5] = arc4random();
    words[6] = arc4random_uniform(1000000);
    CHECK(words[6] < 1000000);
    for (size_t i = 0; i < 7; i++) {
        CHECK(words[i] != words[i + 1]);
        printf("random %zu: %u\n", i, words[i]);
    }
}

static void functions_by_name_have_the_same_clock(void)
{
    void *libc = dlopen("libc.so.6", RTLD_NOW);
    time_t (*const time_by_name)(time_t *) = dlsym(libc, "time");

    CHECK(is_now(time_by_name(NULL)) && dlsym(libc, "puts") == (void *)puts);
    CHECK(dlopen("libtest-plugin.so", RTLD_NOW) != NULL);
}

static void *check_policy(void *unused)
{
    CHECK(sched_getscheduler(0) == SCHED_OTHER);
    return unused;
}

static void real_time_settings_succeed_and_do_nothing(void)
{
    const struct sched_param priority = {50};
    int (*const set_attributes)(pid_t, void *, unsigned) = dlsym(RTLD_DEFAULT, "sched_setattr");
    pthread_attr_t attributes;
    pthread_t thread;
    cpu_set_t cores;

    CHECK(sched_setscheduler(0, SCHED_FIFO, &priority) == 0);
    CHECK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority) == 0);
    pthread_attr_init(&attributes);
    pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
    pthread_attr_setschedparam(&attributes, &priority);
    CHECK(pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED) == 0);
    CHECK(pthread_create(&thread, &attributes, check_policy, NULL) == 0);
    pthread_join(thread, NULL);
    CHECK(sched_setparam(0, &priority) == 0 && pthread_setschedprio(pthread_self(), 50) == 0);
    CHECK(setpriority(-1, 0, -20) == 0 && nice(-20) == 0);
    CHECK(syscall(SYS_sched_setattr, 0, (uint32_t[12]){48, SCHED_FIFO}, 0) == 0);
    CHECK(set_attributes(0, (uint32_t[12]){48, SCHED_FIFO}, 0) == 0);
    CHECK(mlockall(-1) == 0 && mlock(&cores, SIZE_MAX / 2) == 0);
    CPU_ZERO(&cores); /* which the kernel refuses */
    CHECK(sched_setaffinity(0, sizeof cores, &cores) == 0);
    CHECK(pthread_setaffinity_np(pthread_self(), sizeof cores, &cores) == 0);
    CHECK(sched_getaffinity(0, sizeof cores, &cores) == 0);
    CHECK(CPU_COUNT(&cores) == sysconf(_SC_NPROCESSORS_ONLN));
}

const struct call_case clock_cases[] = {
    {"clock_gettime gettimeofday timespec_get ftime time", all_wall_clocks_agree},
    {"dlopen", functions_by_name_have_the_same_clock},
    {"clock times", loops_on_a_clock_end, true},
    {"nanosleep usleep sleep thrd_sleep clock_nanosleep", sleeps_last_their_time},
    {"nanosleep kill", a_handler_ends_a_sleep},
    {"sched_yield thrd_yield", loops_that_yield_let_others_run},
    {"getrandom getentropy arc4random arc4random_buf arc4random_uniform",
     random_bytes_follow_from_the_seed},
    {"sched_setscheduler pthread_setschedparam pthread_attr_setinheritsched mlockall "
     "mlock sched_setparam pthread_setschedprio setpriority nice sched_setattr sched_setaffinity "
     "pthread_setaffinity_np sched_getaffinity",
     real_time_settings_succeed_and_do_nothing, true},
    {0}};
