/* The engine in virtual time: one thread plays both parts, and leaps from deadline to deadline. */
#include "sim/engine/virtual_time.h"

#include "sim/engine/bus_thread.h"

/* A look at the service loop is a system call, and only signals and the wall clock need it. */
#define TENDS_PER_LOOK 8

void virtual_time_run(struct engine *engine, void (*service_poll)(struct engine *engine))
{
    int64_t tend_ns = 0;

    for (unsigned tends = 0; !atomic_load(&engine->stopping);) {
        const int64_t now_ns = min_i64(engine->deadline_ns, tend_ns);

        bus_thread_work_until(engine, now_ns);
        if (now_ns >= engine->end_ns) {
            engine_stop(engine);
        }
        if (now_ns >= tend_ns || engine->service_is_due) {
            tend_ns = now_ns + ENGINE_SERVICE_POLL_NS;
            engine->service_is_due = false;
            service_poll(engine);
            if (tends++ % TENDS_PER_LOOK == 0) {
                ev_run(engine->service_loop, EVRUN_NOWAIT);
            }
        }
    }
}
