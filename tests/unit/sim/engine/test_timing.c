/* The histogram, and what an engine in real time measures and claims. A test may hold the engine
 * up, and then asks for at least that lateness; none asks for speed. */
#include <unistd.h>

#include "sim/engine/engine.h"
#include "sim/plan/device_keys.h"
#include "sim/util/cores.h"
#include "tests/unit/support/rig.h"

static void quantiles_are_at_most_a_32nd_too_high(void **state)
{
    static const int64_t steps_ns[] = {1, 7, NS_PER_US, 3 * NS_PER_MS, NS_PER_S};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(steps_ns); i++) {
        struct histogram histogram = {0};

        for (int64_t n = 1000; n > 0; n--) {
            histogram_add(&histogram, n * steps_ns[i], n);
        }
        assert_int_equal(histogram_count(&histogram), 1000);
        for (int64_t n = 125; n < 1000; n += 125) {
            const int64_t exact_ns = n * steps_ns[i];

            assert_in_range(histogram_quantile_ns(&histogram, (double)n / 1000), exact_ns,
                            exact_ns + exact_ns / 32);
        }
        assert_int_equal(histogram_quantile_ns(&histogram, 1), 1000 * steps_ns[i]);
        assert_int_equal(histogram.worst_at_ns, 1000);
    }
}

static void durations_beyond_either_end_are_counted(void **state)
{
    struct histogram histogram = {0};

    (void)state;
    assert_int_equal(histogram_quantile_ns(&histogram, 0.5), 0);
    histogram_add(&histogram, -5, 1);
    histogram_add(&histogram, INT64_MAX, 2);
    assert_int_equal(histogram_count(&histogram), 2);
    assert_int_equal(histogram_quantile_ns(&histogram, 0.5), 0);
    assert_int_equal(histogram_quantile_ns(&histogram, 0.51), INT64_MAX);
}

#define HOLD_UP_AT_NS (5 * NS_PER_MS)
#define HOLD_UP_NS (40 * NS_PER_MS)
#define RUN_NS (20 * NS_PER_MS)

/* A timer for each millisecond. One of them keeps the bus thread. */
struct trouble {
    struct plan plan;
    struct engine *engine;
    struct bench_timer timer;
    cpu_set_t bus_cores;
    atomic_bool may_hog;
    int last_policy;
};

static int64_t tick(void *owner, int64_t now_ns)
{
    struct trouble *trouble = owner;

    if (now_ns == HOLD_UP_AT_NS) {
        trouble->bus_cores = cores_allowed();
        usleep(HOLD_UP_NS / NS_PER_US);
    }
    return now_ns + NS_PER_MS;
}

static void start_trouble(struct trouble *trouble, enum engine_mode mode,
                          int64_t (*fire)(void *owner, int64_t now_ns), int64_t duration_ns)
{
    struct problem problem;

    *trouble = (struct trouble){.timer = {NS_PER_MS, fire, trouble}};
    assert_true(plan_add_spec(&trouble->plan, "hengstler-ac58", NULL, 0, &problem));
    assert_true(plan_complete(&trouble->plan, &problem));
    trouble->engine = engine_create(&trouble->plan, mode, &problem);
    assert_non_null(trouble->engine);
    trouble->engine->quiet = true;
    bench_add_timer(trouble->engine->bench, &trouble->timer);
    assert_true(engine_start(trouble->engine, duration_ns, &problem));
}

static void make_trouble(struct trouble *trouble, enum engine_mode mode)
{
    start_trouble(trouble, mode, tick, RUN_NS);
    engine_serve(trouble->engine);
}

static void end_trouble(struct trouble *trouble)
{
    assert_int_equal(engine_destroy(trouble->engine), 0);
    plan_free(&trouble->plan);
}

static void each_timer_behind_a_hold_up_counts_as_late(void **state)
{
    (void)state;
    for (enum engine_mode mode = ENGINE_SLEEPING; mode <= ENGINE_POLLING; mode++) {
        struct trouble trouble;
        json_t *status = json_object();
        json_int_t count = 0;
        double median_us = 0;

        make_trouble(&trouble, mode);
        assert_true(lateness_worst(trouble.engine).late_ns >= HOLD_UP_NS);
        engine_describe(trouble.engine, status);
        assert_int_equal(json_unpack(status, "{s{s{sI sf}}}", "timing", "timer", "count", &count,
                                     "median_us", &median_us),
                         0);
        /* Those of 5 to 20 ms all came after 45 ms. */
        assert_true(count >= RUN_NS / NS_PER_MS);
        assert_true(median_us >= 25000);
        json_decref(status);
        end_trouble(&trouble);
    }
}

static void nothing_is_late_in_virtual_time(void **state)
{
    struct trouble trouble;
    json_t *status = json_object();

    (void)state;
    make_trouble(&trouble, ENGINE_VIRTUAL);
    assert_int_equal(lateness_worst(trouble.engine).late_ns, 0);
    engine_describe(trouble.engine, status);
    assert_null(json_object_get(status, "timing"));
    json_decref(status);
    end_trouble(&trouble);
}

/* A child inherits what the service thread has. */
static void the_bus_core_and_priority_are_never_the_service_threads(void **state)
{
    const cpu_set_t before = cores_allowed();
    const int policy_before = sched_getscheduler(0);
    struct trouble trouble;
    cpu_set_t shared;

    (void)state;
    if (CPU_COUNT(&before) < 2) {
        skip();
    }
    make_trouble(&trouble, ENGINE_POLLING);

    const cpu_set_t during = cores_allowed();

    CPU_AND(&shared, &during, &trouble.bus_cores);
    assert_int_equal(CPU_COUNT(&trouble.bus_cores), 1);
    assert_int_equal(CPU_COUNT(&shared), 0);
    end_trouble(&trouble);

    const cpu_set_t after = cores_allowed();

    assert_true(CPU_EQUAL(&before, &after));
    make_trouble(&trouble, ENGINE_SLEEPING);
    assert_int_equal(sched_getscheduler(0), policy_before);
    end_trouble(&trouble);
}

static int64_t hog(void *owner, int64_t now_ns)
{
    struct trouble *trouble = owner;

    while (!trouble->may_hog) {
        usleep(100);
    }
    while (sched_getscheduler(0) == SCHED_FIFO &&
           engine_now(trouble->engine) < now_ns + 20 * NS_PER_S) {
    }
    trouble->last_policy = sched_getscheduler(0);
    engine_stop(trouble->engine);
    return TIME_NEVER;
}

/* Without the privilege it has none to lose. */
static void a_bus_thread_that_never_sleeps_loses_its_real_time_priority(void **state)
{
    struct trouble trouble;

    (void)state;
    start_trouble(&trouble, ENGINE_SLEEPING, hog, TIME_NEVER);
    trouble.may_hog = true;
    engine_serve(trouble.engine);
    assert_int_equal(trouble.last_policy, SCHED_OTHER);
    end_trouble(&trouble);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_are_at_most_a_32nd_too_high),
        cmocka_unit_test(durations_beyond_either_end_are_counted),
        cmocka_unit_test(each_timer_behind_a_hold_up_counts_as_late),
        cmocka_unit_test(nothing_is_late_in_virtual_time),
        cmocka_unit_test(the_bus_core_and_priority_are_never_the_service_threads),
        cmocka_unit_test(a_bus_thread_that_never_sleeps_loses_its_real_time_priority),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
