/* Temperature, supply, battery and age, and the diagnoses that physical causes raise. */
#include <math.h>

#include "tests/unit/support/scenario_rig.h"

#define EB360 "devices: {a: {model: baumer-eb360-mt, sensor: ideal}}\n"

static uint32_t last_emergency(void)
{
    const struct event *event = rig_event(&scene, EVENT_EMERGENCY);

    return event ? event->subject : UINT32_MAX;
}

TEST(the_temperature_follows_a_ramp_with_its_lag_and_a_step_at_once)
{
    scene_start(EB360 "steps: [set: {device: a, thermal-lag: 10 s}, "
                      "set: {device: a, temperature: 65 C, over: 20 s}, sleep: 40 s, "
                      "set: {device: a, temperature: -5 C}]");
    scene_run_until(41);

    const struct device *device = rig_device(&scene, 0);

    assert_near(sensor_temperature_c(&device->encoder->sensor, at(10)),
                25 + 2 * (10 - 10 * (1 - exp(-1))), 1e-9);
    assert_near(sensor_temperature_c(&device->encoder->sensor, at(30)),
                65 - 20 * (1 - exp(-2)) * exp(-1), 1e-9);
    assert_near(sensor_temperature_c(&device->encoder->sensor, at(40)), -5, 0);
}

TEST(a_sagging_supply_warns_then_browns_out_and_comes_back_a_volt_higher)
{
    scene_start("devices: {a: {model: baumer-eam580rs-mt}}\n"
                "steps: [set: {device: a, supply: 0 V, over: 24 s}, sleep: 24 s, "
                "set: {device: a, supply: 24 V, over: 24 s}]");
    scene_run_until(15.9);
    assert_int_equal(scene_object(0, 0x1001, 0), 0x05);
    assert_int_equal(scene_object(0, 0x2A20, 1), 8100);
    scene_run_until(30);
    assert_false(rig_device(&scene, 0)->powered);
    assert_in_range(rig_event(&scene, EVENT_POWER)->time_ns, at(16), at(16) + 2);
    scene_run_until(40);
    assert_in_range(rig_event(&scene, EVENT_POWER)->time_ns, at(33), at(33) + 2);
    assert_int_equal(scene_object(0, 0x2A01, 0), 2);
}

static int64_t position_after_turning_without_power(const char *model, const char *battery)
{
    scene_start("shafts: {shaft: {start: 5.5 rev}}\ndevices: {a: {model: %s, sensor: ideal%s}}\n"
                "steps: [sleep: 1 s, power: {device: a, state: off}, move: {speed: 60 rpm}, "
                "sleep: 2.75 s, move: {speed: 0 rpm}, power: {device: a, state: on}]",
                model, battery);
    scene_run_until(5);
    return scene_object(0, 0x6004, 0);
}

TEST(turns_without_power_are_counted_unless_the_battery_is_empty)
{
    assert_int_equal(position_after_turning_without_power("kuebler-5868", ""), 8.25 * 8192);
    assert_int_equal(position_after_turning_without_power("baumer-eb360-mt", ""), 8.25 * 16384);
    assert_int_equal(position_after_turning_without_power("baumer-eb360-mt", ", battery: 2.8 V"),
                     8.25 * 16384);
    assert_int_equal(position_after_turning_without_power("baumer-eam580rs-mt", ", battery: 0 V"),
                     5.25 * 16384);
    assert_int_equal(position_after_turning_without_power("baumer-eb360-mt", ", battery: 2 V"),
                     5.25 * 16384);
    assert_int_equal(scene_object(0, 0x6503, 0), 0x8001); /* chapter 9.4 */
}

TEST(a_battery_that_runs_out_loses_only_the_turns_after_that)
{
    scene_start(EB360 "steps: [power: {device: a, state: off}, move: {speed: 60 rpm}, sleep: 3 s, "
                      "set: {device: a, battery: 0 V}, sleep: 4.5 s, move: {speed: 0 rpm}, "
                      "power: {device: a, state: on}]");
    scene_run_until(8);
    assert_int_equal(scene_object(0, 0x6004, 0), 3.5 * 16384);
}

/* The codes and bits are those of the manuals: EB360 9.4, ACURO 10.1, Sendix 16 and 18,
 * EAM580RS 5.3. Each cause is tried just short of its threshold, then just past it. */
static const struct {
    const char *model, *step, *harmless, *harmful;
    uint16_t emergency, object, bits;
} causes[] = {
    {"baumer-eb360-mt", "set: {device: a, air-gap", "2.4 mm", "2.6 mm", 0xFF06, 0x6505, 0x4000},
    {"baumer-eb360-st", "set: {device: a, stray-field", "24 mT", "26 mT", 0xFF06, 0x6505, 0x4000},
    {"baumer-eb360-mt", "set: {device: a, air-gap", "1 mm", "5 mm", 0xFF06, 0x6505, 0x5000},
    {"baumer-eb360-mt", "set: {device: a, temperature", "85 C", "86 C", 0x4200, 0x1001, 0x09},
    {"baumer-eb360-mt", "set: {device: a, temperature", "-40 C", "-41 C", 0x4200, 0x1001, 0x09},
    {"baumer-eb360-mt", "set: {device: a, battery", "3 V", "2.9 V", 0xFF00, 0x6505, 0x0010},
    {"baumer-eb360-mt", "set: {device: a, battery", "3 V", "2.4 V", 0xFF01, 0x6505, 0x2010},
    {"baumer-eb360-mt", "move: {speed", "6000 rpm", "-6001 rpm", 0xFF05, 0x6505, 0x0001},
    {"baumer-eb360-mt", "move: {speed", "6000 rpm", "15001 rpm", 0xFF07, 0x6505, 0x8001},
    {"baumer-eb360-mt, max-speed: 100 rpm", "move: {speed", "100 rpm", "101 rpm", 0xFF05, 0x6505,
     1},
    {"baumer-eam580rs-mt", "set: {device: a, battery", "3 V", "2.9 V", 0xFF00, 0x6505, 0x0010},
    {"baumer-eam580rs-mt", "set: {device: a, air-gap", "2.4 mm", "2.6 mm", 0xFF06, 0x6503, 0x4000},
    {"baumer-eam580rs-mt", "set: {device: a, supply", "10 V", "9.9 V", 0x3100, 0x1001, 0x05},
    {"kuebler-5868", "move: {speed", "12000 rpm", "12001 rpm", 0x4200, 0x6505, 0x0001},
    {"kuebler-5868", "set: {device: a, temperature", "98 C", "99 C", 0x5000, 0x1001, 0x08},
    {"kuebler-5868", "set: {device: a, dirt", "49 %", "51 %", 0x1000, 0x6503, 0x0002},
    {"kuebler-5858", "set: {device: a, dirt", "49 %", "76 %", 0x1000, 0x6503, 0x0003},
    {"kuebler-5868", "set: {device: a, age", "99999 h", "100001 h", 0x5200, 0x6505, 0x0008},
    {"hengstler-ac58", "set: {device: a, dirt", "49 %", "51 %", 0x1000, 0x6503, 0},
    {"hengstler-ac58", "set: {device: a, dirt", "49 %", "76 %", 0x1000, 0x6503, 0x0001},
    {"hengstler-ac58", "set: {device: a, temperature", "85 C", "126 C", 0x1000, 0x6505, 0x8000},
    {"hengstler-ac58", "move: {speed", "15000 rpm", "15001 rpm", 0x1000, 0x6503, 0x0001},
    {"hengstler-ac58", "set: {device: a, age", "99999 h", "100001 h", 0x5000, 0x6505, 0x0008},
    {"hengstler-ac58, led-half-life: 1000 h", "set: {device: a, age", "999 h", "2001 h", 0x1000,
     0x6503, 0x0001},
};

TEST(each_physical_cause_raises_its_diagnosis)
{
    for (size_t i = 0; i < COUNT_OF(causes); i++) {
        scene_start("devices: {a: {model: %s}}\nsteps: [%s: %s}, sleep: 61 s, %s: %s}]",
                    causes[i].model, causes[i].step, causes[i].harmless, causes[i].step,
                    causes[i].harmful);
        scene_run_until(60.9);

        const bool was_calm =
            last_emergency() == UINT32_MAX && !scene_object(0, causes[i].object, 0);

        scene_run_until(121);
        if (!was_calm || last_emergency() != causes[i].emergency ||
            scene_object(0, causes[i].object, 0) != causes[i].bits) {
            fail_msg("%s, %s: %s}: calm before %d, emergency %X, bits %lX", causes[i].model,
                     causes[i].step, causes[i].harmful, was_calm, last_emergency(),
                     scene_object(0, causes[i].object, 0));
        }
    }
}

TEST(a_new_thermal_lag_leaves_the_temperature_where_it_is)
{
    const double behind = 20 * (1 - exp(-2)) * exp(-1);

    scene_start(EB360 "steps: [set: {device: a, thermal-lag: 10 s}, "
                      "set: {device: a, temperature: 65 C, over: 20 s}, sleep: 30 s, "
                      "set: {device: a, thermal-lag: 1 s}]");
    scene_run_until(31);
    assert_near(sensor_temperature_c(&rig_device(&scene, 0)->encoder->sensor, at(30)), 65 - behind,
                1e-6);
    assert_near(sensor_temperature_c(&rig_device(&scene, 0)->encoder->sensor, at(31)),
                65 - behind / M_E, 1e-6);
}

TEST(many_changes_at_one_instant_leave_the_past_alone)
{
    scene_start(EB360);
    scene_run_until(1);
    for (int i = 0; i < 2 * ENVIRONMENT_HISTORY; i++) {
        rig_set_temperature(&scene, 0, 50 + i);
    }
    assert_near(sensor_temperature_c(&rig_device(&scene, 0)->encoder->sensor, at(0.9)), 25, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_temperature_follows_a_ramp_with_its_lag_and_a_step_at_once),
        cmocka_unit_test(a_sagging_supply_warns_then_browns_out_and_comes_back_a_volt_higher),
        cmocka_unit_test(turns_without_power_are_counted_unless_the_battery_is_empty),
        cmocka_unit_test(a_battery_that_runs_out_loses_only_the_turns_after_that),
        cmocka_unit_test(each_physical_cause_raises_its_diagnosis),
        cmocka_unit_test(a_new_thermal_lag_leaves_the_temperature_where_it_is),
        cmocka_unit_test(many_changes_at_one_instant_leave_the_past_alone),
    };

    return cmocka_run_group_tests(tests, NULL, scene_teardown);
}
