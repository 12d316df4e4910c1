/* Threads, and the ways in which they wait for each other. */
#include <linux/futex.h>
#include <sys/syscall.h>
#include <threads.h>

#include "tests/preload/calls/cases.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static _Atomic int count;

static void do_nothing(void)
{
}

static void sleep_one_step(void)
{
    sleep_steps(1);
}

static void sleep_in_destructor(void *value)
{
    (void)value;
    sleep_steps(1);
}

static void end_slowly(void)
{
    pthread_key_t key;

    pthread_key_create(&key, sleep_in_destructor);
    pthread_setspecific(key, &count);
    sleep_steps(1);
    pthread_exit(&count);
}

static void joins_wait_for_the_destructors(void)
{
    const pthread_t thread = later(end_slowly);
    void *result = NULL;

    CHECK(pthread_tryjoin_np(thread, NULL) == EBUSY);
    CHECK(pthread_timedjoin_np(thread, NULL, after_step(CLOCK_REALTIME)) == ETIMEDOUT);
    CHECK(pthread_clockjoin_np(thread, NULL, CLOCK_MONOTONIC, after_step(CLOCK_MONOTONIC)) ==
          ETIMEDOUT);
    CHECK(pthread_join(thread, &result) == 0 && result == &count);
    TOOK(3);
}

static void the_first_thread_may_end_first(void)
{
    later(do_nothing);
    pthread_exit(NULL);
}

static void wait_for_condition(void)
{
    pthread_mutex_lock(&mutex);
    CHECK(pthread_cond_wait(&condition, &mutex) == 0);
    count++;
    pthread_mutex_unlock(&mutex);
}

static void conditions(void)
{
    pthread_condattr_t attributes;

    for (int i = 0; i < 3; i++) {
        later(wait_for_condition);
    }
    sleep_steps(2);
    CHECK(pthread_cond_signal(&condition) == 0);
    sleep_steps(1);
    CHECK(count == 1 && pthread_cond_broadcast(&condition) == 0);
    sleep_steps(1);
    CHECK(count == 3 && took(4));
    pthread_mutex_lock(&mutex);
    CHECK(pthread_cond_timedwait(&condition, &mutex, after_step(CLOCK_REALTIME)) == ETIMEDOUT);
    CHECK(pthread_cond_clockwait(&condition, &mutex, CLOCK_MONOTONIC,
                                 after_step(CLOCK_MONOTONIC)) == ETIMEDOUT);
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&condition, &attributes);
    CHECK(pthread_cond_timedwait(&condition, &mutex, after_step(CLOCK_MONOTONIC)) == ETIMEDOUT);
    CHECK(pthread_mutex_trylock(&mutex) == EBUSY && took(3));
}

static void sleep_for_ever(void)
{
    sleep(1000);
}

static void cancellation_ends_a_wait(void)
{
    const pthread_t threads[] = {later(wait_for_condition), later(sleep_for_ever)};

    sleep_steps(2);
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        void *result = NULL;

        CHECK(pthread_cancel(threads[i]) == 0 && pthread_join(threads[i], &result) == 0);
        CHECK(result != NULL && count == 0);
    }
    CHECK(pthread_mutex_trylock(&mutex) == EBUSY && took(2));
}

static cnd_t c11_condition;

static int signal_then_broadcast(void *unused)
{
    (void)unused;
    sleep_steps(2);
    CHECK(cnd_signal(&c11_condition) == thrd_success);
    sleep_steps(1);
    CHECK(cnd_broadcast(&c11_condition) == thrd_success);
    sleep_steps(1);
    return -7;
}

static void c11_threads(void)
{
    mtx_t c11_mutex;
    thrd_t thread;
    int result = 0;

    mtx_init(&c11_mutex, mtx_plain);
    cnd_init(&c11_condition);
    mtx_lock(&c11_mutex);
    CHECK(thrd_create(&thread, signal_then_broadcast, NULL) == thrd_success);
    CHECK(cnd_timedwait(&c11_condition, &c11_mutex, after_step(CLOCK_REALTIME)) == thrd_timedout);
    for (int i = 0; i < 2; i++) {
        CHECK(cnd_wait(&c11_condition, &c11_mutex) == thrd_success);
    }
    TOOK(3);
    CHECK(thrd_join(thread, &result) == thrd_success && result == -7 && took(1));
}

static pthread_barrier_t barrier;

static void pass_barrier_twice(void)
{
    for (int i = 0; i < 2; i++) {
        count += pthread_barrier_wait(&barrier) != 0;
    }
}

static void barriers(void)
{
    CHECK(pthread_barrier_init(&barrier, NULL, 3) == 0);
    later(pass_barrier_twice);
    later(pass_barrier_twice);
    pass_barrier_twice();
    CHECK(pthread_barrier_destroy(&barrier) == 0 && took(1));
    sleep_steps(1);
    CHECK(count == 2);
}

static void run_both_once(void)
{
    static pthread_once_t posix = PTHREAD_ONCE_INIT;
    static once_flag c11 = ONCE_FLAG_INIT;

    CHECK(pthread_once(&posix, sleep_one_step) == 0);
    call_once(&c11, sleep_one_step);
}

static void a_routine_that_runs_once_may_sleep(void)
{
    const pthread_t threads[] = {later(run_both_once), later(run_both_once)};

    pthread_join(threads[0], NULL);
    pthread_join(threads[1], NULL);
    TOOK(3);
}

static void wake_futex(void)
{
    count = 1;
    CHECK(syscall(SYS_futex, &count, FUTEX_WAKE_PRIVATE, 1) == 1);
}

static void futexes(void)
{
    FAILS(syscall(SYS_futex, &count, FUTEX_WAIT_PRIVATE, 1, NULL), EAGAIN);
    FAILS(syscall(SYS_futex, &count, FUTEX_WAIT_PRIVATE, 0, &STEP), ETIMEDOUT);
    FAILS(syscall(SYS_futex, &count, FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME, 0,
                  after_step(CLOCK_REALTIME), NULL, FUTEX_BITSET_MATCH_ANY),
          ETIMEDOUT);
    later(wake_futex);
    CHECK(syscall(SYS_futex, &count, FUTEX_WAIT_PRIVATE, 0, NULL) == 0 && took(3));
}

const struct call_case thread_cases[] = {
    {"pthread_join pthread_tryjoin_np pthread_timedjoin_np pthread_clockjoin_np",
     joins_wait_for_the_destructors},
    {"pthread_create", the_first_thread_may_end_first},
    {"pthread_cond_wait pthread_cond_timedwait pthread_cond_clockwait pthread_cond_signal "
     "pthread_cond_broadcast",
     conditions},
    {"pthread_cancel", cancellation_ends_a_wait},
    {"thrd_create thrd_join cnd_wait cnd_timedwait cnd_signal cnd_broadcast", c11_threads},
    {"pthread_barrier_init pthread_barrier_wait pthread_barrier_destroy", barriers},
    {"pthread_once call_once", a_routine_that_runs_once_may_sleep},
    {"syscall", futexes},
    {0}};
