/* A plant on a bench, with models that are closed forms. */
#include <math.h>

#include "tests/unit/support/scenario_rig.h"

#define PERIOD_S 1e-3
#define COUNTS 1000

static struct plant plant;

/* Its output is `shape` of the time, or else its input. */
static struct {
    double (*shape)(double time_s);
    bool is_late;
    size_t requested, taken;
    double outputs[2048];
} model;

static bool request(__attribute__((unused)) void *context, const double *inputs)
{
    model.requested++;
    model.outputs[model.requested] =
        model.shape ? model.shape((double)model.requested * PERIOD_S) : inputs[0];
    return true;
}

static bool take(__attribute__((unused)) void *context, double *output)
{
    assert_true(model.taken <= model.requested);
    *output = model.outputs[model.taken];
    model.taken += !model.is_late;
    return !model.is_late;
}

static void start(double (*shape)(double time_s), const struct follow_setup *set_point)
{
    scene_start("version: 1\nshafts: {shaft: {inertia: 2 kg m2, response: 100 ms}}\n"
                "devices: {a: {model: hengstler-ac58, stiffness: 100 Nm/rad}}\n");
    assert_true(bench_integrate_all(scene.bench));
    memset(&model, 0, sizeof model);
    model.shape = shape;
    plant = (struct plant){{request, take}, PERIOD_S, 2 * NS_PER_MS, .output_unit = 1};
    if (set_point) {
        plant.input_count = 1;
        plant.inputs[0].set_point = *set_point;
    } else {
        plant.lead_ns = 20 * NS_PER_MS;
    }
    plant_prepare(&plant);
    plant_start(&plant, scene.bench, 0, 0);
    bench_note_change(scene.bench, 0);
}

static void send_byte(uint8_t value)
{
    bench_offer_set_point(scene.bench, &(struct set_point_message){SET_POINT_CAN, 0x201, &value, 1},
                          scene.now_ns);
}

static double parabola(double time_s)
{
    return 50 * time_s * time_s;
}

static double until_a_stop(double time_s)
{
    return 10 * fmax(fmin(time_s, 0.05) - 0.02, 0);
}

TEST(a_sudden_start_and_stop_cause_no_overshoot)
{
    start(until_a_stop, NULL);
    for (int us = 0; us < 60000; us += 50) {
        const bool is_in_the_jerk = us > 20000 && us < 20250; /* the grid smooths it */

        assert_near(turns_at(us * 1e-6), until_a_stop(us * 1e-6), is_in_the_jerk ? 4e-4 : 1e-9);
    }
    assert_int_equal(plant.report.worst_lag_ns, 0);
}

TEST(the_shaft_keeps_its_speed_while_the_model_is_late)
{
    start(parabola, NULL);
    assert_near(turns_at(0.1), 0.5, 1e-9);
    model.is_late = true;
    assert_near(turns_at(0.11), 0.5 + 10 * 0.01, 1e-9);
    model.is_late = false;
    assert_near(turns_at(0.111), parabola(0.111), 1e-9);
    assert_int_equal(plant.report.worst_lag_ns, 10 * NS_PER_MS);
    assert_near(plant.deviation.worst, parabola(0.01), 1e-9);
    assert_true(plant_has_deviated(&plant, at(0.11), at(1)));
    assert_false(plant_has_deviated(&plant, at(0.111), at(1)));
    assert_false(plant_has_deviated(&plant, 0, at(0.099)));
}

TEST(a_look_beyond_the_lead_gets_the_models_own_motion)
{
    start(parabola, NULL);
    assert_near(angle_to_turns(shaft_angle(&scene.bench->shafts[0].shaft, at(0.1))), 0.5, 1e-9);
}

TEST(a_lag_at_a_constant_speed_turns_out_harmless)
{
    start(until_a_stop, NULL);
    scene_run_until(0.03);
    model.is_late = true;
    scene_run_until(0.04);
    assert_true(plant_has_deviated(&plant, 0, at(1)));
    model.is_late = false;
    scene_run_until(0.06);
    assert_false(plant_has_deviated(&plant, 0, at(1)));
}

TEST(a_set_point_acts_after_the_lead_and_ends_at_its_timeout)
{
    start(NULL, &(struct follow_setup){DEMAND_TORQUE, SET_POINT_CAN, 0x201, 0, 1, CODING_SIGNED,
                                       .scale = 0.5, .timeout_ns = 20 * NS_PER_MS});
    scene_run_until(0.0105);
    send_byte(0xFE);
    assert_near(turns_at(0.013), 0, 0); /* it is sampled at 11 ms */
    assert_near(turns_at(0.014), -1, 0);
    assert_near(turns_at(0.033), -1, 0);
    assert_near(turns_at(0.034), 0, 0);
    assert_int_equal(rig_event(&scene, EVENT_SET_POINT)->time_ns, at(0.0305));
    assert_int_equal(plant.report.worst_lag_ns, 0);
}

TEST(a_position_wraps_and_outlasts_its_timeout)
{
    start(NULL, &(struct follow_setup){DEMAND_POSITION, SET_POINT_CAN, 0x201, 0, 1, CODING_UNSIGNED,
                                       .scale = 1.0 / 256, .timeout_ns = NS_PER_MS});
    send_byte(192);
    send_byte(32);
    assert_near(turns_at(0.05), 1.125, 0);
}

static double sample(enum drive_signal signal, const struct motor *motor, double before)
{
    struct plant_input input = {.signal = signal, .unit = 1, .value = before};

    plant_input_sample_drive(&input, motor,
                             &(struct plant_loop){&scene.bench->shafts[0].shaft, PERIOD_S, 0.003},
                             scene.now_ns);
    return input.value;
}

/* At 100 ms the model is at 0.5 rev and 10 rev/s. */
TEST(a_drive_gives_its_demand_and_leaves_the_shaft_to_the_plant)
{
    static struct motor motor;

    start(parabola, NULL);
    motor_init(&motor, &scene.bench->shafts[0].shaft, COUNTS);
    scene_run_until(0.1);
    assert_near(sample(SIGNAL_ENABLED, &motor, 1), 0, 0);
    assert_near(sample(SIGNAL_TORQUE, &motor, 1), 0, 0);

    motor_follow_torque(&motor, -3, scene.now_ns);
    assert_near(sample(SIGNAL_TORQUE, &motor, 0), -3, 0);
    assert_near(sample(SIGNAL_POSITION, &motor, 7), 7, 0);

    motor_follow_speed(&motor, 11 * COUNTS, scene.now_ns);
    assert_near(sample(SIGNAL_SPEED, &motor, 0), 11, 0);
    assert_near(sample(SIGNAL_POSITION, &motor, 7), 7.011, 1e-12);
    assert_near(sample(SIGNAL_TORQUE, &motor, 0), 2 * RADIANS_PER_TURN / 0.1, 1e-6);

    motor_follow_position(&motor, 700, NS_PER_MS, scene.now_ns);
    assert_near(sample(SIGNAL_POSITION, &motor, 0), 0.7, 1e-12);
    assert_near(sample(SIGNAL_SPEED, &motor, 0), 0.2 / (2 * 0.1), 1e-9);

    assert_near(ns_to_s(motor_stop(&motor, 50 * COUNTS, scene.now_ns)), 0.3, 1e-6);
    assert_near(turns_at(0.2), 2, 1e-9);
    assert_near(sample(SIGNAL_SPEED, &motor, 0), 5, 1e-6);
    scene_run_until(1.29);
    assert_near(sample(SIGNAL_ENABLED, &motor, 0), 1, 0);
    scene_run_until(1.31);
    assert_near(sample(SIGNAL_ENABLED, &motor, 1), 0, 0);
}

TEST(a_drive_without_the_shaft_gives_its_actual_values)
{
    static struct motor motor;

    start(parabola, NULL);
    motor_init(&motor, NULL, COUNTS);
    motor_follow_speed(&motor, 4 * COUNTS, 0);
    scene_run_until(0.25);
    assert_near(sample(SIGNAL_SPEED, &motor, 0), 4, 1e-9);
    assert_near(sample(SIGNAL_POSITION, &motor, 0), 1, 1e-9);
    assert_near(sample(SIGNAL_ENABLED, &motor, 0), 1, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sudden_start_and_stop_cause_no_overshoot),
        cmocka_unit_test(the_shaft_keeps_its_speed_while_the_model_is_late),
        cmocka_unit_test(a_look_beyond_the_lead_gets_the_models_own_motion),
        cmocka_unit_test(a_lag_at_a_constant_speed_turns_out_harmless),
        cmocka_unit_test(a_set_point_acts_after_the_lead_and_ends_at_its_timeout),
        cmocka_unit_test(a_position_wraps_and_outlasts_its_timeout),
        cmocka_unit_test(a_drive_gives_its_demand_and_leaves_the_shaft_to_the_plant),
        cmocka_unit_test(a_drive_without_the_shaft_gives_its_actual_values),
    };

    return cmocka_run_group_tests(tests, NULL, scene_teardown);
}
