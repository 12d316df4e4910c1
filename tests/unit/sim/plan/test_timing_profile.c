/* The profiles of response times, and the built-in masters under them. */
#include "sim/plan/device_keys.h"
#include "tests/unit/sim/audit/findings.h"
#include "tests/unit/support/master_rig.h"

static struct device_config config_of(const char *spec, enum timing_profile of_bench, uint64_t seed)
{
    struct plan plan = {.seed = seed, .timing = of_bench};
    struct problem problem;

    assert_true(plan_add_spec(&plan, spec, NULL, 0, &problem) && plan_complete(&plan, &problem));

    const struct device_config config = plan.devices[0].config;

    plan_free(&plan);
    return config;
}

static int finish(__attribute__((unused)) void **state)
{
    end_audit();
    return 0;
}

TEST(each_time_varies_with_the_seed_by_up_to_a_quarter)
{
    static const int64_t nominal_us[][RESPONSE_TIME_COUNT] = {
        [TIMING_TYPICAL] = {700, 3500, 5000, 1000, 50000, 200000},
        [TIMING_SLOW] = {2000, 10000, 20000, 40000, 300000, 2000000}};

    for (enum timing_profile profile = TIMING_NOT_GIVEN; profile <= TIMING_SLOW; profile++) {
        for (size_t i = 0; i < RESPONSE_TIME_COUNT; i++) {
            const int64_t nominal_ns = nominal_us[profile][i] * NS_PER_US;
            int64_t least_ns = TIME_NEVER;
            int64_t most_ns = 0;

            for (uint64_t seed = 0; seed < 100; seed++) {
                const int64_t time_ns = config_of("kuebler-5868", profile, seed).response_ns[i];

                least_ns = min_i64(least_ns, time_ns);
                most_ns = max_i64(most_ns, time_ns);
            }
            assert_in_range(least_ns, nominal_ns * 75 / 100, nominal_ns * 80 / 100);
            assert_in_range(most_ns, nominal_ns * 120 / 100, nominal_ns * 125 / 100);
        }
    }
}

TEST(a_key_is_exact_and_the_device_overrides_the_bench)
{
    const struct device_config config =
        config_of("baumer-eb360-mt,sdo-time=7ms,timing=typical", TIMING_SLOW, 1);

    assert_int_equal(config.response_ns[RESPONSE_SDO], 7 * NS_PER_MS);
    assert_in_range(config.response_ns[RESPONSE_STORE], 37 * NS_PER_MS, 63 * NS_PER_MS);
    assert_int_equal(config.response_ns[RESPONSE_BOOT], 170 * NS_PER_MS); /* EB360 5.1.1 */
    assert_int_equal(
        config_of("hengstler-ac58,boot-time=0s", TIMING_SLOW, 1).response_ns[RESPONSE_BOOT], 0);
}

static void assert_all_run(void)
{
    for (size_t i = 0; i < rig.bench->device_count; i++) {
        assert_true(station_is_ready(&builtin.axes[i].station));
    }
    assert_clean();
}

TEST(the_built_in_masters_wait)
{
    static const char *const benches[] = {
        "hengstler-ac58,timing=typical baumer-eam580rs-mt,safety=validated,timing=typical",
        "kuebler-5868,timing=slow,boot-time=2500ms baumer-eb360-mt,timing=slow"};

    for (size_t i = 0; i < COUNT_OF(benches); i++) {
        start_with(benches[i], "start-up-list", "scaling");
        audit_rig(&rig);
        run_for(4500);
        assert_all_run();
        assert_null(strstr(said, "alarm"));
        rig_power(&rig, 0, false);
        run_for(100);
        rig_power(&rig, 0, true);
        run_for(4500);
        assert_all_run();
        stop(NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(each_time_varies_with_the_seed_by_up_to_a_quarter, finish),
        cmocka_unit_test_teardown(a_key_is_exact_and_the_device_overrides_the_bench, finish),
        cmocka_unit_test_teardown(the_built_in_masters_wait, finish),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
