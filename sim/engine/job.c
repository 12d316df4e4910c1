#include "sim/engine/job.h"

#include "sim/engine/engine.h"

/* Longer than a polling bus thread needs to find and run a job. */
#define SPIN_NS (60 * NS_PER_US)

void jobs_init(struct jobs *jobs)
{
    jobs->to_bus = RING_OVER(jobs->to_bus_slots);
    jobs->to_service = RING_OVER(jobs->to_service_slots);
}

/* Waking a sleeping thread would cost the bus thread a system call, while a frame waits. */
static void spin_for_result(struct jobs *jobs)
{
    const int64_t end_ns = clock_ns(CLOCK_MONOTONIC) + SPIN_NS;

    while (ring_room(&jobs->to_service) == MAX_JOBS && clock_ns(CLOCK_MONOTONIC) < end_ns) {
    }
}

bool job_submit(struct engine *engine, struct job *job)
{
    if (engine->jobs.open == MAX_JOBS) {
        return false;
    }
    engine->jobs.open++;
    ring_push(&engine->jobs.to_bus, &job);
    engine_wake_bus(engine);
    if (engine->resources.has_core) {
        spin_for_result(&engine->jobs);
    }
    return true;
}

void job_complete(struct engine *engine, struct job *job)
{
    ring_push(&engine->jobs.to_service, &job);
    engine_wake_service(engine);
}

bool jobs_run_next(struct engine *engine, int64_t now_ns)
{
    struct job *job = NULL;

    if (!ring_pop(&engine->jobs.to_bus, &job)) {
        return false;
    }
    bench_advance(engine->bench, now_ns);
    if (job->run(job, now_ns)) {
        job_complete(engine, job);
    }
    return true;
}

void jobs_finish(struct engine *engine)
{
    struct job *job = NULL;

    while (ring_pop(&engine->jobs.to_service, &job)) {
        engine->jobs.open--;
        job->finish(job);
    }
}
