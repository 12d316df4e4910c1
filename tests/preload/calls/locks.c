/* Each lock is held for two steps: a try fails, a timed wait ends after one, and a plain one
 * succeeds after the other. */
#include <fcntl.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/sem.h>
#include <sys/wait.h>
#include <threads.h>

#include "tests/preload/calls/cases.h"

static pthread_mutex_t mutex;

static void lock_mutex(void)
{
    CHECK(pthread_mutex_lock(&mutex) == 0);
}

static void unlock_mutex(void)
{
    CHECK(pthread_mutex_unlock(&mutex) == 0);
}

/* As SOEM's, it inherits priorities. */
static void mutexes(void)
{
    pthread_mutexattr_t attributes;

    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ERRORCHECK);
    pthread_mutex_init(&mutex, &attributes);
    for (int i = 0; i < 2; i++) {
        hold_for_two_steps(lock_mutex, unlock_mutex);
        CHECK(pthread_mutex_trylock(&mutex) == EBUSY);
        CHECK((i ? pthread_mutex_timedlock(&mutex, after_step(CLOCK_REALTIME))
                 : pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, after_step(CLOCK_MONOTONIC))) ==
              ETIMEDOUT);
        TOOK(1);
        lock_mutex();
        TOOK(1);
        CHECK(pthread_mutex_lock(&mutex) == EDEADLK);
        unlock_mutex();
    }
}

static void relock_for_ever(void)
{
    for (;;) {
        unlock_mutex();
        lock_mutex();
        sleep_steps(1);
    }
}

static void a_waiter_is_not_starved(void)
{
    hold_for_two_steps(lock_mutex, relock_for_ever);
    lock_mutex();
    TOOK(2);
}

static mtx_t c11_mutex;

static void lock_c11(void)
{
    CHECK(mtx_lock(&c11_mutex) == thrd_success);
}

static void unlock_c11(void)
{
    CHECK(mtx_unlock(&c11_mutex) == thrd_success);
}

static void c11_mutexes(void)
{
    mtx_init(&c11_mutex, mtx_timed);
    hold_for_two_steps(lock_c11, unlock_c11);
    CHECK(mtx_trylock(&c11_mutex) == thrd_busy);
    CHECK(mtx_timedlock(&c11_mutex, after_step(CLOCK_REALTIME)) == thrd_timedout);
    lock_c11();
    TOOK(2);
}

static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;

static void lock_for_writing(void)
{
    CHECK(pthread_rwlock_wrlock(&rwlock) == 0);
}

static void lock_for_reading(void)
{
    CHECK(pthread_rwlock_rdlock(&rwlock) == 0);
}

static void unlock_rwlock(void)
{
    CHECK(pthread_rwlock_unlock(&rwlock) == 0);
}

static void readers_and_writers(void)
{
    for (clockid_t clock = CLOCK_REALTIME; clock <= CLOCK_MONOTONIC; clock++) {
        hold_for_two_steps(lock_for_writing, unlock_rwlock);
        CHECK(pthread_rwlock_tryrdlock(&rwlock) == EBUSY);
        CHECK((clock == CLOCK_REALTIME
                   ? pthread_rwlock_timedrdlock(&rwlock, after_step(clock))
                   : pthread_rwlock_clockrdlock(&rwlock, clock, after_step(clock))) == ETIMEDOUT);
        lock_for_reading();
        hold_for_two_steps(lock_for_reading, unlock_rwlock);
        TOOK(2);
        unlock_rwlock();
        CHECK(pthread_rwlock_trywrlock(&rwlock) == EBUSY);
        CHECK((clock == CLOCK_REALTIME
                   ? pthread_rwlock_timedwrlock(&rwlock, after_step(clock))
                   : pthread_rwlock_clockwrlock(&rwlock, clock, after_step(clock))) == ETIMEDOUT);
        lock_for_writing();
        TOOK(2);
        CHECK(pthread_rwlock_rdlock(&rwlock) == EDEADLK);
        unlock_rwlock();
    }
}

static pthread_spinlock_t spinlock;

static void take_spinlock_and_stream(void)
{
    CHECK(pthread_spin_lock(&spinlock) == 0);
    flockfile(stderr);
}

static void release_spinlock_then_stream(void)
{
    CHECK(pthread_spin_unlock(&spinlock) == 0);
    sleep_steps(1);
    funlockfile(stderr);
}

static void spinlocks_and_streams(void)
{
    pthread_spin_init(&spinlock, PTHREAD_PROCESS_PRIVATE);
    hold_for_two_steps(take_spinlock_and_stream, release_spinlock_then_stream);
    CHECK(pthread_spin_trylock(&spinlock) == EBUSY);
    take_spinlock_and_stream();
    TOOK(3);
}

static void semaphores_between_processes(void)
{
    sem_t *semaphore =
        mmap(NULL, sizeof *semaphore, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    sem_init(semaphore, true, 0);
    if (fork() == 0) {
        sleep_steps(3);
        CHECK(sem_post(semaphore) == 0);
        sleep_steps(1);
        _exit(0);
    }
    FAILS(sem_trywait(semaphore), EAGAIN);
    FAILS(sem_timedwait(semaphore, after_step(CLOCK_REALTIME)), ETIMEDOUT);
    FAILS(sem_clockwait(semaphore, CLOCK_MONOTONIC, after_step(CLOCK_MONOTONIC)), ETIMEDOUT);
    TOOK(2);
    CHECK(sem_wait(semaphore) == 0);
    TOOK(1);
}

static void locks_of_the_kernel(void)
{
    const int set = semget(IPC_PRIVATE, 1, 0600);
    const int fd = memfd_create("locked", 0);
    struct sembuf take = {0, -1, 0};
    struct flock byte = {.l_type = F_WRLCK, .l_len = 1};
    char path[32];

    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    CHECK(lockf(fd, F_LOCK, 4) == 0 && flock(fd, LOCK_EX) == 0);
    if (fork() != 0) {
        int status = 1;

        for (byte.l_type = F_UNLCK; byte.l_start < 4; byte.l_start++) {
            sleep_steps(1);
            CHECK(fcntl(fd, F_SETLK, &byte) == 0);
        }
        sleep_steps(1);
        flock(fd, LOCK_UN);
        sleep_steps(2);
        semop(set, &(struct sembuf){0, 1, 0}, 1);
        wait(&status);
        CHECK(semctl(set, 0, IPC_RMID) == 0 && status == 0);
        return;
    }
    CHECK(fcntl(fd, F_SETLKW, &byte) == 0 && took(1));
    byte.l_start = 1;
    CHECK(fcntl64(fd, F_SETLKW, &byte) == 0 && took(1));
    CHECK(lockf(fd, F_LOCK, 3) == 0 && took(1));
    CHECK(lockf64(fd, F_LOCK, 4) == 0 && took(1));
    FAILS(flock(open(path, O_RDONLY), LOCK_EX | LOCK_NB), EAGAIN);
    CHECK(flock(open(path, O_RDONLY), LOCK_EX) == 0 && took(1));
    FAILS(semtimedop(set, &take, 1, &STEP), EAGAIN);
    CHECK(semop(set, &take, 1) == 0 && took(2));
}

const struct call_case lock_cases[] = {
    {"pthread_mutex_lock pthread_mutex_trylock pthread_mutex_timedlock pthread_mutex_clocklock",
     mutexes},
    {"pthread_mutex_unlock", a_waiter_is_not_starved, true},
    {"mtx_lock mtx_trylock mtx_timedlock mtx_unlock", c11_mutexes},
    {"pthread_rwlock_rdlock pthread_rwlock_tryrdlock pthread_rwlock_timedrdlock "
     "pthread_rwlock_clockrdlock pthread_rwlock_wrlock pthread_rwlock_trywrlock "
     "pthread_rwlock_timedwrlock pthread_rwlock_clockwrlock pthread_rwlock_unlock",
     readers_and_writers},
    {"pthread_spin_lock pthread_spin_trylock pthread_spin_unlock flockfile", spinlocks_and_streams},
    {"sem_wait sem_trywait sem_timedwait sem_clockwait sem_post", semaphores_between_processes},
    {"fcntl fcntl64 lockf lockf64 flock semop semtimedop", locks_of_the_kernel},
    {0}};
