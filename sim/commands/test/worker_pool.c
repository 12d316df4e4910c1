#include "sim/commands/test/worker_pool.h"

#include <sys/wait.h>

#include "sim/commands/test/stop_signals.h"

void worker_pool_init(struct worker_pool *pool, const struct options *options,
                      const struct test_environment *environment)
{
    *pool = (struct worker_pool){.options = *options, .environment = environment};
}

static struct worker *worker_at(struct worker_pool *pool, size_t index)
{
    return &pool->workers[index % COUNT_OF(pool->workers)];
}

static void stop_workers(struct worker_pool *pool)
{
    for (size_t i = pool->taken; i < pool->started; i++) {
        if (worker_at(pool, i)->pid != 0) {
            kill(worker_at(pool, i)->pid, SIGTERM);
            kill(worker_at(pool, i)->pid, SIGCONT);
        }
    }
}

/* The master of a worker that has died is now a child of this process, like the other workers. */
static void end_orphans(struct worker_pool *pool)
{
    struct orphans orphans = pool->environment->orphans;

    for (size_t i = pool->taken; i < pool->started; i++) {
        if (worker_at(pool, i)->pid != 0 && !orphans_spare(&orphans, worker_at(pool, i)->pid)) {
            return;
        }
    }
    orphans_end(&orphans);
}

static void reap_workers(struct worker_pool *pool)
{
    for (size_t i = pool->taken; i < pool->started; i++) {
        if (worker_reap(worker_at(pool, i)) && worker_at(pool, i)->wait_status != 0) {
            end_orphans(pool);
        }
    }
}

static void start_workers(struct worker_pool *pool)
{
    const size_t end = min_size(pool->series->count, pool->taken + COUNT_OF(pool->workers));
    int64_t running = 0;

    for (size_t i = pool->taken; i < pool->started; i++) {
        running += worker_at(pool, i)->pid != 0;
    }
    for (; running < pool->options.jobs && pool->started < end; running++, pool->started++) {
        worker_start(worker_at(pool, pool->started), &pool->options, pool->series, pool->started);
    }
}

/* Until a worker ends or a signal comes. They are blocked first, so that none is missed. */
static void wait_for_change(struct worker_pool *pool)
{
    sigset_t signals = stop_signals_set();
    sigset_t before;
    siginfo_t ended = {0};

    sigaddset(&signals, SIGCHLD);
    sigprocmask(SIG_BLOCK, &signals, &before);
    for (size_t i = pool->taken; i < pool->started && ended.si_pid == 0; i++) {
        if (worker_at(pool, i)->pid != 0) {
            waitid(P_PID, (id_t)worker_at(pool, i)->pid, &ended, WEXITED | WNOHANG | WNOWAIT);
        }
    }
    if (ended.si_pid == 0 && pool->forwarded_signals == stop_signals_count()) {
        const int number = sigwaitinfo(&signals, NULL);

        if (number > 0 && number != SIGCHLD) {
            stop_signals_note();
        }
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
}

static void serve_workers(struct worker_pool *pool, bool may_start)
{
    reap_workers(pool);
    if (pool->forwarded_signals != stop_signals_count()) {
        pool->forwarded_signals = stop_signals_count();
        stop_workers(pool);
    }
    if (may_start && pool->forwarded_signals == 0) {
        start_workers(pool);
    }
}

static struct worker *await_oldest(struct worker_pool *pool, bool may_start)
{
    struct worker *oldest = worker_at(pool, pool->taken);

    for (serve_workers(pool, may_start); oldest->pid != 0; serve_workers(pool, may_start)) {
        wait_for_change(pool);
    }
    return oldest;
}

bool worker_pool_take(struct worker_pool *pool, const struct series *series, size_t index,
                      struct test_case *test)
{
    if (pool->taken == pool->started) {
        pool->series = series;
        pool->taken = pool->started = index;
        stop_signals_catch();
        signal(SIGCHLD, SIG_DFL); /* or an inherited SIG_IGN would leave nothing to wait for */
        signal(SIGPIPE, SIG_IGN); /* as an engine does: the reports outlive a closed pipe */
    }

    struct worker *worker = await_oldest(pool, true);

    if (pool->taken == pool->started) {
        return false;
    }
    worker_collect(worker, test);
    worker_release(worker);
    pool->taken++;
    return true;
}

void worker_pool_cancel(struct worker_pool *pool)
{
    stop_workers(pool);
    for (; pool->taken < pool->started; pool->taken++) {
        worker_release(await_oldest(pool, false));
        pool->series->discard(pool->series->owner, pool->taken);
    }
}
