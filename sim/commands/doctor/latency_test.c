#include "sim/commands/doctor/latency_test.h"

#include "sim/builtin_master/builtin_master.h"
#include "sim/plan/device_keys.h"

/* Long enough for a thread to fall asleep in, and short enough for many samples. */
#define TEST_CYCLE_NS (250 * NS_PER_US)

static bool run_engine(struct latency_test *test, struct engine *engine, int64_t duration_ns,
                       struct problem *problem)
{
    struct builtin_master builtin;
    bool done = (builtin_master_attach(&builtin, engine->bench, TEST_CYCLE_NS) ||
                 fail_bench(problem, "out of memory")) &&
                engine_start(engine, duration_ns, problem);

    if (done) {
        engine_serve(engine);
        test->usual_ns = histogram_quantile_ns(lateness_histogram(engine, LATE_TIMER), 0.999);
        test->worst_ns = lateness_worst(engine).late_ns;
        done = (!engine->interrupted || fail_bench(problem, "the measurement was interrupted")) &&
               (!engine->overloaded ||
                fail_bench(problem, "this host is too slow to run one encoder in real time"));
        engine->failure.status = EXIT_DONE;
    }
    builtin_master_detach(&builtin);
    return done;
}

bool latency_test_run(struct latency_test *test, enum engine_mode mode, int64_t duration_ns,
                      struct problem *problem)
{
    struct plan plan = {0};
    struct engine *engine = NULL;
    bool done = false;

    if (plan_add_spec(&plan, "hengstler-ac58", NULL, 0, problem) && plan_complete(&plan, problem)) {
        engine = engine_create(&plan, mode, problem);
    }
    if (engine) {
        engine->quiet = true;
        done = run_engine(test, engine, duration_ns, problem);
        engine_destroy(engine);
    }
    plan_free(&plan);
    return done;
}

int64_t latency_test_shortest_cycle_ns(int64_t late_ns)
{
    int64_t cycle_ns = SHORTEST_CYCLE_NS;

    while (cycle_ns / 2 < late_ns) {
        cycle_ns *= 2;
    }
    return cycle_ns;
}

void latency_test_print(FILE *out, const char *mode, const struct latency_test *test)
{
    fprintf(out, "%s --realtime, the shortest cycle that this host can hold is %s:\n", mode,
            doctor_time(latency_test_shortest_cycle_ns(test->usual_ns)).text);
    fprintf(out,
            "  999 cycles in 1000 were served within %s. The worst took %s, so to miss none, "
            "use %s.\n",
            doctor_time(test->usual_ns).text, doctor_time(test->worst_ns).text,
            doctor_time(latency_test_shortest_cycle_ns(test->worst_ns)).text);
}
