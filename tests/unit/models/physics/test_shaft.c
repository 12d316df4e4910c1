/* The shaft against closed forms. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/scenario_rig.h"

#define RPM (2 * M_PI / 60) /* in rad/s */

static const struct shaft *shaft(void)
{
    return &scene.bench->shafts[0].shaft;
}

TEST(the_angle_is_exact_to_one_step_after_2_to_the_30_turns)
{
    /* 6000 rpm is a turn in 10 ms, so the time that is left over gives the fraction. */
    const int64_t turns = INT64_C(1) << 30;
    const int64_t time_ns = turns * 10 * NS_PER_MS + 1234567;

    scene_start("shafts: {shaft: {start: 0.25 rev, speed: 6000 rpm}}");
    assert_int_equal(angle_to_steps(shaft_angle(shaft(), time_ns), 24),
                     (turns << 24) + (1 << 22) + (INT64_C(1234567) << 24) / (10 * NS_PER_MS));
    scene_start("shafts: {shaft: {speed: -999.999 rpm}}");
    assert_true(shaft_angle(shaft(), 60000 * NS_PER_S * 1074) == -999999 * 1074 * ANGLE_TURN);
}

TEST(a_ramp_covers_half_of_a_t_squared_and_keeps_its_speed)
{
    scene_start("steps: [move: {speed: 600 rpm, over: 2 s}, sleep: 3 s, move: {speed: -60 rpm}]");
    assert_near(turns_at(1), 2.5, 1e-9);
    assert_near(rpm_at(1), 300, 1e-6);
    assert_near(turns_at(3), 20, 1e-9);
    assert_near(turns_at(5), 18, 1e-9);
    assert_near(turns_at(1), 2.5, 1e-9); /* the past stays as it was */
}

TEST(setting_the_position_leaves_the_motion_alone)
{
    scene_start("steps: [move: {speed: 600 rpm, over: 2 s}, sleep: 1 s, set: {position: 90 deg}]");
    assert_near(turns_at(1), 0.25, 0);
    assert_near(turns_at(2), 7.75, 1e-9);
}

/* Checks the limits by differences, and returns when the shaft has come to rest. */
static double watch_move(double speed, double acceleration, double jerk)
{
    const double h = 1e-3;
    double end_s = 0;

    for (int i = 0; i < 4000; i++) {
        const double v[] = {rpm_at(i * h) / 60, rpm_at((i + 1) * h) / 60, rpm_at((i + 2) * h) / 60};

        assert_true(fabs(v[0]) <= speed * 1.000001);
        assert_true(fabs(v[1] - v[0]) / h <= acceleration * 1.000001);
        assert_true(fabs(v[2] - 2 * v[1] + v[0]) / h / h <= jerk * 1.000001);
        assert_near((turns_at((i + 2) * h) - turns_at(i * h)) / 2 / h, v[1], jerk * h * h);
        end_s = v[0] != 0 ? (i + 1) * h : end_s;
    }
    return end_s;
}

#define LIMITS "speed: 600 rpm, acceleration: 50 rev/s2, jerk: 1000 rev/s3"

TEST(a_jerk_limited_move_takes_the_shortest_time_within_its_limits)
{
    scene_start("steps: [move: {to: 20 rev, " LIMITS "}]");
    assert_near(watch_move(10, 50, 1000), 20.0 / 10 + 10.0 / 50 + 50.0 / 1000, 1.1e-3);
    assert_true(shaft_angle(shaft(), at(4)) == 20 * ANGLE_TURN);

    /* The top speed v is not reached: d = v (v / a + a / j), here with v = 5. */
    scene_start("steps: [move: {by: -0.75 rev, " LIMITS "}]");
    assert_near(watch_move(5, 50, 1000), 2 * (5.0 / 50 + 50.0 / 1000), 1.1e-3);

    /* Nor is the acceleration: d = j t^3 / 32. */
    scene_start("steps: [move: {by: 0.03125 rev, " LIMITS "}]");
    assert_near(watch_move(10, 50, 1000), 0.1, 1.1e-3);
}

TEST(a_move_that_starts_at_speed_brakes_first)
{
    scene_start("shafts: {shaft: {speed: 600 rpm}}\nsteps: [move: {to: -1 rev, " LIMITS "}]");
    assert_near(turns_at(0.25), 10 * 0.25 / 2, 1e-9);
    assert_true(watch_move(10, 50, 1000) < 1);
    assert_near(turns_at(4), -1, 0);
}

TEST(an_oscillation_is_a_sine_around_where_it_starts)
{
    scene_start("shafts: {shaft: {start: 3 rev}}\n"
                "steps: [oscillate: {amplitude: 90 deg, frequency: 5 Hz}]");
    assert_near(turns_at(0.05), 3.25, 1e-12);
    assert_near(turns_at(1000.15), 2.75, 1e-9);
    assert_near(rpm_at(1000.2), 60 * 0.25 * 2 * M_PI * 5, 1e-6);
}

TEST(it_coasts_down_in_the_time_of_the_closed_form)
{
    const double inertia = 0.01;
    const double viscous = 0.002;
    const double coulomb = 0.1;
    const double speed = 1500 * RPM;
    const double stop_s = inertia / viscous * log(1 + viscous * speed / coulomb);

    scene_start("shafts: {shaft: {speed: 1500 rpm, inertia: 0.01 kg m2, coulomb-friction: 0.1 Nm,"
                " viscous-friction: 0.002 Nm s/rad}}\nsteps: [drive: {torque: 0 Nm}]");
    assert_near(rpm_at(2) * RPM,
                (speed + coulomb / viscous) * exp(-2 * viscous / inertia) - coulomb / viscous,
                1e-7);
    assert_true(rpm_at(stop_s - 1e-3) > 0);
    assert_near(rpm_at(stop_s + 1e-3), 0, 0);
    assert_near(turns_at(stop_s + 1) * 2 * M_PI, (inertia * speed - coulomb * stop_s) / viscous,
                1e-6);
}

TEST(it_sticks_until_the_torque_passes_the_stiction)
{
    scene_start("shafts: {shaft: {inertia: 0.1 kg m2, coulomb-friction: 1 Nm, stiction: 2 Nm}}\n"
                "steps: [drive: {torque: 1.99 Nm}, sleep: 1 s, drive: {torque: 2.01 Nm}, "
                "sleep: 1 s, drive: {torque: 1.5 Nm}]");
    assert_near(turns_at(1), 0, 0);
    assert_near(rpm_at(2) * RPM, 1.01 / 0.1, 1e-9);
    assert_near(rpm_at(3) * RPM, (1.01 + 0.5) / 0.1, 1e-9);
}

TEST(a_drive_holds_its_speed_until_the_load_stalls_it)
{
    scene_start(
        "shafts: {shaft: {inertia: 0.01 kg m2, max-torque: 1 Nm, coulomb-friction: 0.2 Nm}}\n"
        "steps: [drive: {speed: 100 rad/s}, sleep: 2 s, set: {load: 1.1 Nm}, sleep: 5 s, "
        "set: {load: 1.5 Nm}]");
    assert_near(rpm_at(0.5) * RPM, 0.8 / 0.01 * 0.5, 1e-6);
    assert_near(rpm_at(2) * RPM, 100, 1e-6);
    assert_near(rpm_at(4) * RPM, 100 - 2 * 0.3 / 0.01, 1e-6);
    assert_near(rpm_at(7), 0, 0);
    assert_near(rpm_at(8) * RPM, -0.3 / 0.01, 1e-6); /* the load pulls it back */
}

TEST(a_drive_reaches_a_position_as_a_critically_damped_loop)
{
    scene_start("shafts: {shaft: {response: 100 ms, coulomb-friction: 0.1 Nm, load: 2 Nm}}\n"
                "steps: [drive: {position: 2 rev}]");
    assert_near(turns_at(0.2), 2 * (1 - 3 * exp(-2)), 5e-3);
    assert_near(turns_at(5), 2, 1e-5);
}

static angle sample_a_rough_ride(int64_t every_ns)
{
    angle sum = 0;

    scene_write("t.csv", "t [s],speed [rpm]\n0,0\n0.1,900\n0.2,-30\n");
    scene_start("shafts: {shaft: {viscous-friction: 0.01 Nm s/rad}}\n"
                "devices: {a: {model: baumer-eb360-mt, stiffness: 2 Nm/rad, backlash: 1 deg}}\n"
                "steps: [drive: {torque: 0.3 Nm}, sleep: 100.1 ms, move: {speed: 5 rpm}, "
                "sleep: 33.33 ms, play: {file: t.csv}, sleep: 77.7 ms, set: {position: 4 rev}, "
                "sleep: 50 ms, drive: {position: 1 rev}]");
    while (scene.now_ns < at(0.5)) {
        rig_wait(&scene, every_ns);

        const angle now = sensor_angle(&rig_device(&scene, 0)->encoder->sensor, scene.now_ns);

        sum += scene.now_ns % at(0.01) == 0 && every_ns < at(0.5) ? now : 0;
    }
    for (int i = 1; i <= 50 && every_ns == at(0.5); i++) {
        sum += sensor_angle(&rig_device(&scene, 0)->encoder->sensor, i * at(0.01));
    }
    return sum;
}

TEST(the_position_is_the_same_whenever_and_however_often_it_is_sampled)
{
    const angle in_hindsight = sample_a_rough_ride(at(0.5));

    assert_true(in_hindsight > ANGLE_TURN);
    assert_true(sample_a_rough_ride(10 * NS_PER_US) == in_hindsight);
    assert_true(sample_a_rough_ride(10 * NS_PER_MS) == in_hindsight);
}

TEST(encoders_share_a_shaft_or_have_their_own)
{
    scene_start("shafts: {axis: {speed: 60 rpm}, shaft: {start: 5 rev}}\n"
                "devices:\n"
                "  a: {model: hengstler-ac58, sensor: ideal, shaft: axis}\n"
                "  b: {model: baumer-eb360-mt, sensor: ideal, shaft: axis, gear: 3/2}\n"
                "  c: {model: kuebler-5868, sensor: ideal, gear: -1}\n");
    scene_run_until(2);
    assert_int_equal(scene_object(0, 0x6004, 0), 2 << 17);
    assert_int_equal(scene_object(1, 0x6004, 0), 3 << 14);
    assert_int_equal(scene_object(2, 0x6004, 0), (4096 - 5) << 13);
}

TEST(a_trace_of_positions_passes_through_its_rows_without_overshoot)
{
    scene_write("t.csv", "Run 7\n\ntime [ms];angle [deg]\n1000;360\n1100;360\n1200;720,0\n\n"
                         "1300;720\n1500;0\n");
    scene_start("steps: [sleep: 1 s, play: {file: t.csv}]");
    assert_near(turns_at(0.9), 0, 0);
    assert_near(turns_at(1.05), 1, 1e-12);
    assert_near(turns_at(1.125), 1 + 3 * 0.25 * 0.25 - 2 * 0.25 * 0.25 * 0.25, 1e-9);
    assert_near(turns_at(1.25), 2, 1e-12);
    assert_near(turns_at(1.5), 0, 1e-12);
    assert_near(turns_at(3), 0, 1e-12);
}

TEST(a_trace_of_speeds_is_integrated_and_keeps_its_last_speed)
{
    scene_write("t.csv", "time_s,true_rev,true_rpm\n0,9,0\n1,9,600\n2,9,300\n");
    scene_start("shafts: {shaft: {start: 1 rev}}\nsteps: [play: {file: t.csv, column: true_rpm}]");
    assert_near(turns_at(0.5), 1 + 1.25, 1e-9);
    assert_near(turns_at(2), 1 + 5 + 7.5, 1e-9);
    assert_near(turns_at(4), 1 + 5 + 7.5 + 10, 1e-9);
}

TEST(a_looped_trace_goes_on_from_where_its_lap_ends)
{
    /* 50 000 rows pass, more than are ever held at once. */
    scene_write("t.csv", "t/ms\tx/rev\n0\t0\n1\t0.01\n2\t0.04\n3\t0.03\n4\t0.05\n");
    scene_start("steps: [play: {file: t.csv, loop: true}]");
    assert_near(turns_at(50.002), 12500 * 0.05 + 0.04, 1e-9);
}

TEST(a_move_without_a_jerk_limit_brakes_as_it_started_however_long_it_is)
{
    /* 10 s to reach 1 rev/s, 9990 s at that speed, and 10 s to stop. */
    scene_start("steps: [move: {by: 10000 rev, speed: 60 rpm, acceleration: 0.1 rev/s2}]");
    assert_near(turns_at(5), 0.1 * 5 * 5 / 2, 1e-9);
    assert_near(turns_at(10005), 10000 - 0.1 * 5 * 5 / 2, 1e-9);
    assert_near(rpm_at(10005), 30, 1e-6);
}

TEST(before_its_history_the_shaft_had_the_oldest_speed_known)
{
    const struct profile_limits limits = {1, 1, 1e12};

    scene_start("name: at rest");
    for (int i = 0; i < SHAFT_HISTORY; i++) {
        shaft_move(&scene.bench->shafts[0].shaft, at(1), ANGLE_TURN, false, &limits);
    }
    assert_true(shaft_angle(shaft(), 0) == 0);
    assert_near(shaft_speed(shaft(), 0), 0, 0);
}

TEST(a_trace_may_be_much_denser_than_the_grid)
{
    enum {
        ROWS = 40001
    };
    static char text[16 * ROWS] = "t [us],x [deg]\n";
    char *end = text + strlen(text);

    for (int i = 0; i < ROWS; i++) {
        end += sprintf(end, "%.1f,%.3f\n", i * 0.3, i * 0.001);
    }
    scene_write("t.csv", text);
    scene_start("steps: [play: {file: t.csv}]");
    assert_near(turns_at(0.009), 30.0 / 360, 1e-9);
    assert_near(turns_at(1), 40.0 / 360, 1e-9);
}

TEST(a_column_is_chosen_by_its_whole_name)
{
    static const struct {
        const char *name;
        double turns;
    } columns[] = {{"axis1", 4}, {"axis1 [rev]", 4}, {"axis10", 2}};

    scene_write("t.csv", "t [s],axis10 [rev],axis1 error [rev],axis1 [rev]\n0,0,0,0\n1,2,3,4\n");
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        scene_start("steps: [play: {file: t.csv, column: '%s'}]", columns[i].name);
        assert_near(turns_at(1), columns[i].turns, 1e-9);
    }
}

TEST(the_highest_gear_at_the_farthest_angles_overflows_no_count)
{
    scene_start("shafts: {shaft: {start: -68719476735.75 rev}}\n"
                "devices: {a: {model: baumer-eam580rs-mt, sensor: ideal, gear: 999001}}\n"
                "steps: [sleep: 1 s, set: {position: 68719476735.25 rev}]");
    for (int i = 0; i < 2; i++) {
        scene_run_until(0.5 + i);
        assert_int_equal(scene_object(0, 0x6004, 0) % 16384, 4096);
        assert_true(llabs(encoder_steps(rig_device(&scene, 0)->encoder, scene.now_ns)) <=
                    INT64_C(1) << 60);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_angle_is_exact_to_one_step_after_2_to_the_30_turns),
        cmocka_unit_test(a_ramp_covers_half_of_a_t_squared_and_keeps_its_speed),
        cmocka_unit_test(setting_the_position_leaves_the_motion_alone),
        cmocka_unit_test(a_jerk_limited_move_takes_the_shortest_time_within_its_limits),
        cmocka_unit_test(a_move_that_starts_at_speed_brakes_first),
        cmocka_unit_test(an_oscillation_is_a_sine_around_where_it_starts),
        cmocka_unit_test(it_coasts_down_in_the_time_of_the_closed_form),
        cmocka_unit_test(it_sticks_until_the_torque_passes_the_stiction),
        cmocka_unit_test(a_drive_holds_its_speed_until_the_load_stalls_it),
        cmocka_unit_test(a_drive_reaches_a_position_as_a_critically_damped_loop),
        cmocka_unit_test(the_position_is_the_same_whenever_and_however_often_it_is_sampled),
        cmocka_unit_test(encoders_share_a_shaft_or_have_their_own),
        cmocka_unit_test(a_trace_of_positions_passes_through_its_rows_without_overshoot),
        cmocka_unit_test(a_trace_of_speeds_is_integrated_and_keeps_its_last_speed),
        cmocka_unit_test(a_looped_trace_goes_on_from_where_its_lap_ends),
        cmocka_unit_test(a_move_without_a_jerk_limit_brakes_as_it_started_however_long_it_is),
        cmocka_unit_test(before_its_history_the_shaft_had_the_oldest_speed_known),
        cmocka_unit_test(a_trace_may_be_much_denser_than_the_grid),
        cmocka_unit_test(a_column_is_chosen_by_its_whole_name),
        cmocka_unit_test(the_highest_gear_at_the_farthest_angles_overflows_no_count),
    };

    return cmocka_run_group_tests(tests, NULL, scene_teardown);
}
