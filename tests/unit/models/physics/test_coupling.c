/* Play and spring between shaft and encoder, against closed forms. */
#include <math.h>

#include "tests/unit/support/scenario_rig.h"

#define DEVICE "devices: {a: {model: hengstler-ac58, sensor: ideal, rotor-inertia: 1e-5 kg m2, "

static const struct coupling *coupling(void)
{
    return &rig_device(&scene, 0)->encoder->coupling;
}

/* By how many radians the encoder is behind. */
static double lag_at(double seconds)
{
    scene_run_until(seconds);
    return 2 * M_PI *
           angle_to_turns(coupling_input_angle(coupling(), at(seconds)) -
                          coupling_angle(coupling(), at(seconds)));
}

TEST(a_step_in_speed_rings_at_the_couplings_frequency_and_dies_away)
{
    const double zeta = 0.02;
    const double omega = sqrt(10 / 1e-5);
    const double damped = omega * sqrt(1 - zeta * zeta);

    scene_start(DEVICE "stiffness: 10 Nm/rad, drag: 0 Nm}}\nsteps: [move: {speed: 10 rad/s}]");
    for (int i = 1; i < 1000; i++) {
        const double t = i * 1e-4;

        assert_near(lag_at(t), 10 / damped * exp(-zeta * omega * t) * sin(damped * t), 1e-4);
    }
    assert_near(lag_at(2), 0, 1e-9);
}

TEST(drag_and_acceleration_twist_the_spring)
{
    scene_start(DEVICE "stiffness: 1 Nm/rad, damping: 70 %%, drag: 2 mNm}}\n"
                       "steps: [move: {speed: 500 rad/s, over: 1 s}]");
    assert_near(lag_at(0.5), 1e-5 * 500 + 2e-3, 1e-4);
    assert_near(lag_at(2), 2e-3, 1e-4);
}

TEST(the_encoder_stands_while_the_backlash_is_taken_up)
{
    scene_start(DEVICE "backlash: 0.2 rad}}\n"
                       "steps: [move: {speed: 1 rad/s}, sleep: 1 s, move: {speed: -1 rad/s}]");
    assert_near(lag_at(0.05), 0.05, 1e-6);
    assert_near(lag_at(1), 0.1, 1e-6);
    assert_near(lag_at(1.15), -0.05, 1e-6);
    assert_near(coupling_speed(coupling(), at(1.15)), 0, 1e-6);
    assert_near(lag_at(2), -0.1, 1e-6);
}

TEST(a_slipping_coupling_loses_the_angle_that_its_torque_cannot_carry)
{
    scene_start(DEVICE "stiffness: 100 Nm/rad, drag: 0 Nm, slip-torque: 0.01 Nm}}\n"
                       "steps: [move: {speed: 100 rad/s}]");
    assert_near(lag_at(2), 1e-5 * 100 * 100 / (2 * 0.01), 1e-2);
    assert_near(lag_at(3), lag_at(2), 1e-6);
}

TEST(a_broken_coupling_lets_the_encoder_coast_to_a_stop)
{
    /* A step in speed gives the torque speed * sqrt(stiffness * inertia), here 0.01 Nm s/rad. */
    scene_start(
        "shafts: {shaft: {speed: 100 rad/s}}\n" DEVICE
        "stiffness: 10 Nm/rad, break-torque: 0.2 Nm}}\n"
        "steps: [sleep: 1 s, move: {speed: 115 rad/s}, sleep: 1 s, move: {speed: 1000 rad/s}]");
    scene_run_until(1.99);
    assert_null(rig_event(&scene, EVENT_COUPLING_BROKE));
    scene_run_until(4);
    assert_in_range(rig_event(&scene, EVENT_COUPLING_BROKE)->time_ns, at(2), at(2.003));
    assert_near(2 * M_PI * coupling_speed(coupling(), at(2.5)), 115 - 1e-3 / 1e-5 * 0.5, 1);
    assert_near(coupling_speed(coupling(), at(4)), 0, 1e-6);
}

TEST(setting_the_position_strains_no_coupling)
{
    scene_start(DEVICE "stiffness: 10 Nm/rad, break-torque: 0.2 Nm}}\n"
                       "steps: [sleep: 0.1 s, set: {position: 1000 rev}]");
    assert_near(lag_at(1), 0, 0);
    assert_int_equal(scene_object(0, 0x6004, 0), 1000 << 17);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_step_in_speed_rings_at_the_couplings_frequency_and_dies_away),
        cmocka_unit_test(drag_and_acceleration_twist_the_spring),
        cmocka_unit_test(the_encoder_stands_while_the_backlash_is_taken_up),
        cmocka_unit_test(a_slipping_coupling_loses_the_angle_that_its_torque_cannot_carry),
        cmocka_unit_test(a_broken_coupling_lets_the_encoder_coast_to_a_stop),
        cmocka_unit_test(setting_the_position_strains_no_coupling),
    };

    return cmocka_run_group_tests(tests, NULL, scene_teardown);
}
