/* The sensors' errors against closed forms. Errors are in radians. */
#include <complex.h>
#include <math.h>

#include "tests/unit/support/scenario_rig.h"

#define ARCSEC (M_PI / 180 / 3600)
#define OPTICAL "hengstler-ac58, sensor: ideal, st-bits: 20"
#define MAGNETIC "baumer-eam580rs-mt, sensor: ideal"

enum {
    SAMPLES = 1 << 14
};

/* The shaft makes one turn a second. */
static void start(const char *device)
{
    scene_start("shafts: {shaft: {speed: 60 rpm}}\ndevices: {a: {model: %s}}", device);
}

static double error_at(size_t number, int64_t time_ns)
{
    const struct device *device = rig_device(&scene, number);
    const double sensed =
        ldexp((double)encoder_steps(device->encoder, time_ns), -(int)device->config.st_bits);

    return 2 * M_PI *
           (sensed - angle_to_turns(coupling_input_angle(&device->encoder->coupling, time_ns)));
}

static double error_of(int sample)
{
    return error_at(0, sample * NS_PER_S / SAMPLES);
}

static double harmonic(int order)
{
    double complex sum = 0;

    for (int i = 0; i < SAMPLES; i++) {
        sum += error_of(i) * cexp(-2 * M_PI * I * order * i / SAMPLES);
    }
    return 2 * cabs(sum) / SAMPLES;
}

static double deviation(void)
{
    double sum = 0;
    double squares = 0;

    for (int i = 0; i < SAMPLES; i++) {
        sum += error_of(i);
        squares += error_of(i) * error_of(i);
    }
    return sqrt(squares / SAMPLES - sum * sum / SAMPLES / SAMPLES);
}

static double worst_error(size_t number)
{
    double worst = 0;

    for (int i = 0; i < 2000; i++) {
        worst = fmax(worst, fabs(error_at(number, i * NS_PER_S / 2000 + i)));
    }
    return worst;
}

TEST(an_ideal_sensor_only_cuts_the_angle_into_steps)
{
    start(MAGNETIC);
    assert_int_equal(encoder_steps(rig_device(&scene, 0)->encoder, at(0.25)), 1 << 22);
    assert_true(worst_error(0) < 2 * M_PI / (1 << 24));
    start("hengstler-ac58, sensor: ideal, st-bits: 10");
    assert_near(deviation(), 2 * M_PI / 1024 / sqrt(12), 2e-5);
}

TEST(eccentricity_gives_a_first_harmonic_of_e_over_r)
{
    start(OPTICAL ", eccentricity: 20 um, radius: 25 mm");
    assert_near(harmonic(1), 20e-6 / 25e-3, 1e-6);
    assert_near(harmonic(2), 0, 1e-6);
    start(MAGNETIC ", eccentricity: 0.1 mm");
    assert_near(harmonic(1), 0.1 / 10, 1e-6);
}

TEST(interpolation_error_repeats_with_each_line_and_grows_with_dirt)
{
    start(OPTICAL ", interpolation-error: 50 arcsec, lines: 512");
    assert_near(harmonic(512), 50 * ARCSEC, 0.5 * ARCSEC);
    start(OPTICAL ", interpolation-error: 50 arcsec, lines: 512, dirt: 50 %");
    assert_near(harmonic(512), 100 * ARCSEC, 0.5 * ARCSEC);
}

TEST(gain_mismatch_and_phase_error_give_a_second_harmonic_of_half_their_size)
{
    start(MAGNETIC ", gain-mismatch: 1 %");
    assert_near(harmonic(2), 0.01 / 2.01, 1e-6);
    assert_near(harmonic(1), 0, 1e-6);
    start(MAGNETIC ", phase-error: 0.01 rad");
    assert_near(harmonic(2), 0.01 / 2, 1e-6);
}

TEST(offsets_and_stray_fields_give_a_first_harmonic_against_the_field)
{
    start(MAGNETIC ", sine-offset: 0.3 %, cosine-offset: -0.4 %");
    assert_near(harmonic(1), 0.005, 1e-6);
    start(MAGNETIC ", stray-field: 1 mT");
    assert_near(harmonic(1), 1.0 / 50, 1e-6);
    start(MAGNETIC
          ", stray-field: 1 mT, air-gap: 4 mm"); /* twice as far from the magnet's middle */
    assert_near(harmonic(1), 8.0 / 50, 1e-6);
    start(MAGNETIC ", offset-drift: 100 ppm/K, temperature: 75 C");
    assert_near(harmonic(1), 50 * 100e-6 / (1 - 50 * 0.0012), 1e-6);
}

TEST(latency_lags_by_speed_times_delay)
{
    scene_start("shafts: {shaft: {speed: 3000 rpm}}\n"
                "devices: {a: {model: " MAGNETIC ", latency: 100 us}}");
    assert_near(error_at(0, at(1.234)), -2 * M_PI * 50 * 100e-6, 1e-6);
}

TEST(noise_is_normal_with_the_deviation_that_is_set)
{
    int beyond_two_deviations = 0;

    start(MAGNETIC ", noise: 100 arcsec");
    assert_near(deviation(), 100 * ARCSEC, 2 * ARCSEC);
    for (int i = 0; i < SAMPLES; i++) {
        beyond_two_deviations += fabs(error_of(i)) > 200 * ARCSEC;
    }
    assert_near((double)beyond_two_deviations / SAMPLES, 0.0455, 0.006);
    start(OPTICAL ", noise: 100 arcsec, led-half-life: 1000 h, age: 1000 h");
    assert_near(deviation(), 200 * ARCSEC, 4 * ARCSEC);
}

TEST(above_its_top_speed_a_sensor_loses_track)
{
    start(OPTICAL ", top-speed: 60.1 rpm");
    assert_true(worst_error(0) < 2 * ARCSEC);
    start(OPTICAL ", top-speed: 30 rpm");
    assert_true(deviation() > 1);
}

TEST(multiturn_wheels_miscount_only_from_half_a_turn_of_error)
{
    int wrong = 0;

    start(OPTICAL ", gear-error: 179 deg");
    for (int i = 0; i < 1600; i++) {
        assert_near(error_at(0, i * at(0.01)), 0, 1e-5);
    }
    start(OPTICAL ", gear-error: 360 deg");
    for (int i = 0; i < 1600; i++) {
        const double turns = error_at(0, i * at(0.01)) / (2 * M_PI);

        assert_near(turns, round(turns), 1e-5);
        wrong += round(turns) != 0;
    }
    assert_near(wrong / 1600.0, 2.0 / 3, 0.01); /* the share in which a sine is beyond a half */
}

TEST(default_errors_have_the_size_of_their_type_and_differ_from_unit_to_unit)
{
    scene_start("shafts: {shaft: {speed: 60 rpm}}\ndevices:\n"
                "  a: {model: hengstler-ac58, st-bits: 20, count: 20}\n"
                "  b: {model: baumer-eam580rs-mt, count: 20}\n");
    for (size_t i = 0; i < 20; i++) {
        assert_near(worst_error(i) / ARCSEC, 25, 13);
        assert_near(worst_error(20 + i) * 180 / M_PI, 0.085, 0.065);
        assert_true(i == 0 || worst_error(i) != worst_error(i - 1));
    }
}

TEST(one_seed_gives_one_sensor)
{
    start("baumer-eam580rs-mt");

    const double first = worst_error(0);

    start("baumer-eam580rs-mt");
    assert_near(worst_error(0), first, 0);
}

TEST(a_speed_lags_by_half_its_window_and_carries_the_sensors_noise)
{
    double squares = 0;

    scene_start("devices: {a: {model: baumer-eb360-mt, sensor: ideal}}\n"
                "steps: [move: {speed: 1000 rpm, over: 1 s}]");
    scene_run_until(0.5);
    assert_int_equal(scene_object(0, 0x2118, 0), 500 - 50 / 2);

    /* Two samples of 16 steps each, 50 ms apart. */
    scene_start("devices: {a: {model: baumer-eb360-mt, sensor: ideal, noise: 0.3515625 deg}}");
    for (int i = 0; i < 4000; i++) {
        scene_run_until(1 + i * 1e-3);
        squares += pow((double)scene_object(0, 0x6030, 1), 2);
    }
    assert_near(sqrt(squares / 4000), sqrt(2) * 16 / 0.05, 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_ideal_sensor_only_cuts_the_angle_into_steps),
        cmocka_unit_test(eccentricity_gives_a_first_harmonic_of_e_over_r),
        cmocka_unit_test(interpolation_error_repeats_with_each_line_and_grows_with_dirt),
        cmocka_unit_test(gain_mismatch_and_phase_error_give_a_second_harmonic_of_half_their_size),
        cmocka_unit_test(offsets_and_stray_fields_give_a_first_harmonic_against_the_field),
        cmocka_unit_test(latency_lags_by_speed_times_delay),
        cmocka_unit_test(noise_is_normal_with_the_deviation_that_is_set),
        cmocka_unit_test(above_its_top_speed_a_sensor_loses_track),
        cmocka_unit_test(multiturn_wheels_miscount_only_from_half_a_turn_of_error),
        cmocka_unit_test(default_errors_have_the_size_of_their_type_and_differ_from_unit_to_unit),
        cmocka_unit_test(one_seed_gives_one_sensor),
        cmocka_unit_test(a_speed_lags_by_half_its_window_and_carries_the_sensors_noise),
    };

    return cmocka_run_group_tests(tests, NULL, scene_teardown);
}
