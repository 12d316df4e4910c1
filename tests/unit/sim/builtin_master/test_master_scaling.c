/* The built-in master with `start-up-list: scaling`, in virtual time. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "tests/unit/support/master_rig.h"

enum {
    UNITS = 8192,
    OFFSET = 1000
};

static const struct {
    const char *spec;
    int64_t units, turns;
} encoders[] = {{"hengstler-ac58", UNITS, 4096},
                {"hengstler-ac58,st-bits=12", 4096, 4096},
                {"hengstler-ac58,mt-bits=0", UNITS, 1},
                {"kuebler-5868", UNITS, 4096},
                {"kuebler-5858", UNITS, 1},
                {"baumer-eb360-mt", UNITS, 4096},
                {"baumer-eb360-st", UNITS, 1},
                {"baumer-eam580rs-mt,safety=validated", UNITS, 4096},
                {"baumer-eam580rs-st,safety=validated", UNITS, 1}};

static int64_t object(unsigned index)
{
    return od_number(&rig_device(&rig, 0)->od, index, 0);
}

static void power_off_for(int64_t duration_ms, size_t number)
{
    rig_power(&rig, number, false);
    run_for(duration_ms);
    rig_power(&rig, number, true);
}

static void assert_scaled(size_t i, double turns)
{
    const int64_t range = encoders[i].units * encoders[i].turns;
    const int64_t position = (llround(turns * (double)encoders[i].units) + OFFSET) % range;

    assert_int_equal(object(0x6001), encoders[i].units);
    assert_int_equal(object(0x6002), range);
    assert_int_equal(object(0x6004), position);
    assert_int_equal(builtin_master_reading(&builtin, rig_device(&rig, 0)).position, position);
}

TEST(the_machines_zero_is_back_after_the_shaft_moved_without_power)
{
    for (size_t i = 0; i < COUNT_OF(encoders); i++) {
        start_with(encoders[i].spec, "start-up-list", "scaling");
        rig_place(&rig, 10.25);
        run_for(600);
        assert_scaled(i, 10.25);
        assert_null(strstr(said, "alarm"));
        rig_power(&rig, 0, false);
        rig_place(&rig, 12.9375);
        power_off_for(300, 0);
        run_for(600);
        assert_scaled(i, 12.9375);
        stop(NULL);
    }
}

TEST(a_preset_on_a_turning_shaft_is_right_to_a_degree)
{
    for (size_t i = 0; i < COUNT_OF(encoders); i++) {
        const int64_t range = encoders[i].units * encoders[i].turns;

        start_with(encoders[i].spec, "start-up-list", "scaling");
        rig_ramp(&rig, -600, 0);
        run_for(600);
        assert_in_range((object(0x6509) + range) % range, OFFSET - encoders[i].units / 360,
                        OFFSET + encoders[i].units / 360);
        assert_null(strstr(said, "alarm"));
        stop(NULL);
    }
}

TEST(encoders_still_agree_after_each_restarts_while_the_shaft_speeds_up)
{
    start_with("hengstler-ac58,sensor=real kuebler-5858,6000h=5 baumer-eb360-mt,sensor=real "
               "baumer-eam580rs-mt,safety=validated,6000h=5",
               "start-up-list", "scaling");
    run_for(600);
    for (size_t i = 0; i < 4; i++) {
        char last[NAME_SIZE + 16];

        rig_ramp(&rig, i % 2 ? 1200 : -1200, 1500 * NS_PER_MS);
        power_off_for(200, i);
        run_for(1300);
        snprintf(last, sizeof last, "ok: %s: running\n", builtin.axes[i].name);
        assert_string_equal(said + strlen(said) - strlen(last), last);
    }
    assert_null(strstr(said, "the position"));
    assert_null(strstr(said, "apart"));
    rig_fault(&rig, 1, "kind: coupling-slip, by: 2 %%");
    run_for(100);
    assert_non_null(strstr(said, " deg apart from hengstler-ac58\n"));
}

TEST(a_jump_is_measured_in_the_new_scaling)
{
    for (size_t i = 0; i < COUNT_OF(encoders); i++) {
        start_with(encoders[i].spec, "start-up-list", "scaling");
        run_for(600);
        rig_fault(&rig, 0, "kind: position-jump, by: 90 deg");
        run_for(50);
        assert_non_null(strstr(said, ": the position jumped by 90 deg\n"));
        stop(NULL);
    }
}

TEST(an_encoder_that_refuses_a_part_of_the_list_is_not_used_until_it_takes_it)
{
    static const char *const specs[] = {"hengstler-ac58,name=e", "baumer-eb360-mt,name=e"};
    static const unsigned indexes[] = {0x6000, 0x6001, 0x6002, 0x6003, 0x6509};

    for (size_t i = 0; i < COUNT_OF(specs) * COUNT_OF(indexes); i++) {
        const unsigned index = indexes[i / COUNT_OF(specs)];
        char refusal[32];

        start_with(specs[i % COUNT_OF(specs)], "start-up-list", "scaling");
        rig_fault(&rig, 0, "kind: sdo-abort, object: %Xh", index);
        run_for(700);
        snprintf(refusal, sizeof refusal, "h for %Xh:00\n", index);
        assert_non_null(strstr(said, refusal));
        assert_null(strstr(said, "ok: "));
        assert_false(builtin_master_reading(&builtin, rig_device(&rig, 0)).has_position);
        rig_clear(&rig, 0);
        run_for(1200);
        assert_non_null(strstr(said, "ok: e: running\n"));
        assert_int_equal(object(0x6004), OFFSET);
        stop(NULL);
    }
}

TEST(a_write_that_fails_once_after_a_restart_is_repeated)
{
    static const char *const faults[] = {"sdo-abort, object: 6001h", "sdo-no-answer, object: 6001h",
                                         "sdo-abort, object: 6003h",
                                         "sdo-no-answer, object: 6003h"};

    for (size_t i = 0; i < COUNT_OF(encoders); i++) {
        start_with(encoders[i].spec, "start-up-list", "scaling");
        rig_place(&rig, 10.25);
        run_for(600);
        for (size_t k = 0; k < COUNT_OF(faults); k++) {
            rig_fault(&rig, 0, "kind: %s, count: 1", faults[k]);
            power_off_for(50, 0);
            run_for(1000);
            assert_scaled(i, 10.25);
        }
        stop(NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_machines_zero_is_back_after_the_shaft_moved_without_power),
        cmocka_unit_test(a_preset_on_a_turning_shaft_is_right_to_a_degree),
        cmocka_unit_test_teardown(
            encoders_still_agree_after_each_restarts_while_the_shaft_speeds_up, stop),
        cmocka_unit_test(a_jump_is_measured_in_the_new_scaling),
        cmocka_unit_test(an_encoder_that_refuses_a_part_of_the_list_is_not_used_until_it_takes_it),
        cmocka_unit_test(a_write_that_fails_once_after_a_restart_is_repeated),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
