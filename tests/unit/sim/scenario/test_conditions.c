/* Levels, and the conditions about a master's setup, against a master played by hand. */
#include <string.h>

#include "sim/scenario/run/outcome_json.h"
#include "sim/util/text/json_text.h"
#include "tests/unit/support/ec_client.h"
#include "tests/unit/support/scenario_rig.h"

#define ACURO "devices: {a: {model: hengstler-ac58, sensor: ideal}}\n"
#define EB360 "devices: {a: {model: baumer-eb360-mt, sensor: ideal, node: 5}}\n"
#define RESTART "sleep: 2 s, power: {state: off}, power: {state: on}, sleep: 2 s"

static bool exchange(__attribute__((unused)) void *context, uint8_t *frame, size_t size)
{
    ethercat_line_take_frame(&scene.bench->cable, EC_END_IN, frame, size, scene.now_ns);
    bench_advance(scene.bench, scene.now_ns);
    return true;
}

static struct ec_plain_master_slave slave;
static struct ec_plain_master master = {.exchange = exchange, .slaves = &slave, .count = 1};

static void cycle(double from_s, double to_s, double period_s)
{
    for (int64_t time_ns = at(from_s); time_ns <= at(to_s); time_ns += at(period_s)) {
        scene_run_until(ns_to_s(time_ns));
        ec_plain_master_cycle(&master);
    }
}

static void start_slave(double seconds)
{
    scene_run_until(seconds);
    slave = (struct ec_plain_master_slave){0};
    assert_true(ec_plain_master_configure(&master, 0));
}

static void write_outputs(double seconds, uint8_t value)
{
    scene_run_until(seconds);
    ec_plain_master_datagram(&master, EC_LWR, 0x9000, &value, 1);
}

static void send_can(double seconds, uint32_t id, uint8_t size, uint64_t data)
{
    struct co_frame frame = {.id = id, .size = size};

    put_le(frame.data, data, size);
    scene_run_until(seconds);
    co_bus_receive(&scene.bench->can, &frame, scene.now_ns);
    bench_advance(scene.bench, scene.now_ns);
}

static void write_object(double seconds, unsigned index, unsigned subindex, unsigned size,
                         uint64_t value)
{
    send_can(seconds, 0x605, 8,
             (0x23 | (4 - size) << 2) | index << 8 | subindex << 24 | value << 32);
}

static void start_node(double seconds)
{
    send_can(seconds, 0, 2, 0x0501);
}

/* `happened` is part of the failure's text, or NULL for a pass. */
static void assert_ends(double seconds, const char *happened)
{
    scene_run_until(10);

    json_t *outcome = outcome_json(&scene_outcomes[scene_outcome_count - 1], "");
    const char *text = json_string_value(json_object_get(outcome, "happened"));

    if (happened ? !text || !strstr(text, happened) : text != NULL) {
        fail_msg("%s", text ? text : "it passed");
    }
    json_decref(outcome);
    assert_near(ns_to_s(scene_finished_ns), seconds, 0.002);
}

TEST(cycling_ends_after_ten_of_the_masters_own_cycles_and_100_ms)
{
    static const double periods_s[] = {0.002, 0.15};

    for (size_t i = 0; i < COUNT_OF(periods_s); i++) {
        scene_start(ACURO "steps: [wait: {cycling: true}, expect: {cycling: true, for: 8 s}]");
        start_slave(0.3);
        cycle(0.3, 1.8, periods_s[i]);
        assert_ends(1.8 + 10 * periods_s[i] + 0.1, "did not read a cyclically");
    }
}

TEST(frames_that_miss_the_device_are_no_cycle)
{
    scene_start(ACURO "steps: [expect: {cycling: true, within: 1 s}]");
    for (int i = 1; i < 100; i++) {
        scene_run_until(i * 0.01);
        ec_plain_master_datagram(&master, EC_LRD, 0, (uint8_t[4]){0}, 4);
    }
    assert_ends(1, "never read the process data of a");

    scene_start(ACURO "steps: [sleep: 1 s, fault: {kind: link-down}, wait: {cycling: false}]");
    start_slave(0.3);
    cycle(0.305, 2, 0.01);
    assert_ends(0.995 + 0.2, NULL);
}

TEST(reads_from_before_the_step_do_not_show_that_the_master_still_runs)
{
    scene_start(ACURO "steps: [sleep: 1001 ms, expect: {cycling: true, within: 1 s}]");
    start_slave(0.3);
    cycle(0.3, 1, 0.01);
    assert_ends(2.001, "did not read");
}

static void configure_node(double seconds)
{
    write_object(seconds, 0x1800, 1, 4, 0xC0000185);
    write_object(seconds, 0x1A00, 0, 1, 0);
    write_object(seconds, 0x1A00, 1, 4, 0x60040020);
    write_object(seconds, 0x1A00, 0, 1, 1);
    write_object(seconds, 0x1800, 1, 4, 0x40000190);
    write_object(seconds, 0x6001, 0, 4, 1000);
}

TEST(configured_names_the_object_that_is_not_back)
{
    for (int forgets = 0; forgets < 2; forgets++) {
        scene_start(EB360 "steps: [" RESTART ", expect: {configured: true}]");
        configure_node(1);
        write_object(1, 0x1017, 0, 2, 100);
        write_object(1, 0x6003, 0, 4, 77);
        write_object(1, 0x1016, 1, 4, 5); /* which the node refuses */
        start_node(1);
        configure_node(3);
        if (!forgets) {
            write_object(3, 0x1017, 0, 2, 100);
        }
        start_node(3);
        assert_ends(4, forgets ? "1017h:00 of a was 0 (0h), but the master had set 100" : NULL);
    }
}

TEST(configured_holds_for_a_master_that_stores_or_sets_nothing)
{
    scene_start(EB360 "steps: [" RESTART ", expect: {configured: true}]");
    configure_node(1);
    write_object(1, 0x1010, 1, 4, 0x65766173);
    start_node(1.9);
    assert_ends(4, NULL);

    scene_start(EB360 "steps: [" RESTART ", expect: {configured: true}]");
    start_node(1);
    assert_ends(4, NULL);

    scene_start(EB360 "steps: [" RESTART ", expect: {configured: true}]");
    assert_ends(4, "never started a");
}

TEST(a_start_ahead_of_the_configuration_is_not_the_first_start)
{
    scene_start(EB360 "steps: [" RESTART ", expect: {configured: true}]");
    start_node(0.5);
    send_can(0.6, 0, 2, 0x0580);
    configure_node(1);
    start_node(1);
    assert_ends(4, "1800h:01");
}

static void see_event(void *setup, const struct device *device, const struct event *event)
{
    device_setup_on_event(setup, device, event);
}

TEST(configured_covers_each_entry_of_a_complete_access)
{
    static const uint8_t assign_1a01[] = {0x00, 0x20, 0x33, 0x13, 0x1C, 0x00, 1, 0, 0x01, 0x1A};
    static struct ec_client client;
    static struct device_setup setup;
    struct observer observer = {.event = see_event, .owner = &setup};
    struct client_message answer;

    client_start(&client, "hengstler-ac58");
    bench_add_observer(client.rig.bench, &observer);
    client_reach(&client, 0, EC_PREOP);
    client_ask(&client, 0, CLIENT_COE, assign_1a01, sizeof assign_1a01, &answer);
    client_reach(&client, 0, EC_OP);
    assert_null(configuration_find_change(&setup.configuration, rig_device(&client.rig, 0)));
    rig_power(&client.rig, 0, false);
    rig_power(&client.rig, 0, true);

    const struct object_value *changed =
        configuration_find_change(&setup.configuration, rig_device(&client.rig, 0));

    assert_non_null(changed);
    assert_int_equal(changed->address, OD_ADDRESS(0x1C13, 1));
    assert_int_equal(changed->value, 0x1A01);
    client_stop(&client);
}

TEST(position_kept_needs_scaling_direction_and_preset)
{
    static const struct {
        unsigned operating, units, preset;
        const char *happened;
    } cases[] = {{4, 1000, 2077, NULL},
                 {4, 1000, 2079, NULL},
                 {4, 1000, 2087, "reported 2087 where it would have reported 2077"},
                 {4, 2000, 2077, "scaling"},
                 {5, 1000, 2077, "direction"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        scene_start(EB360
                    "steps: [sleep: 2 s, power: {state: off}, set: {shaft: shaft, position: 2 rev},"
                    " power: {state: on}, sleep: 2 s, expect: {position-kept: true}]");
        write_object(1, 0x6001, 0, 4, 1000);
        start_node(1);
        write_object(1.5, 0x6003, 0, 4, 77);
        write_object(3, 0x6000, 0, 2, cases[i].operating);
        write_object(3, 0x6001, 0, 4, cases[i].units);
        write_object(3, 0x6003, 0, 4, cases[i].preset);
        start_node(3);
        assert_ends(4, cases[i].happened);
    }
}

TEST(outputs_are_a_level_even_while_the_encoder_is_away)
{
    scene_start(ACURO "parameters: {alarm: {outputs: 0x9000, data: '01'}}\n"
                      "steps: [power: {state: off}, fault: {kind: link-down}, expect: {that: "
                      "$alarm, within: 2 s},"
                      " expect: {not: $alarm, within: 5 s}]");
    write_outputs(0.5, 0);
    write_outputs(1, 1);
    write_outputs(2, 1);
    write_outputs(3, 0);
    assert_ends(3, NULL);

    scene_start(ACURO "steps: [sleep: 2 s, expect: {outputs: 0x9000, data: '01', never: 1 s}]");
    write_outputs(1, 1);
    assert_ends(2, "they were 01");
}

TEST(not_waits_for_a_cyclic_frame_with_other_data)
{
    scene_start(EB360 "steps: [expect: {not: {can: 0x201, data: '01'}, within: 5 s},"
                      " expect: {not: {can: 0x201, data: '01'}, for: 2 s}]");
    send_can(1, 0x201, 1, 1);
    send_can(1.5, 0x202, 1, 0);
    send_can(2, 0x201, 1, 0);
    send_can(3, 0x201, 1, 1);
    assert_int_equal(scene_outcomes[0].time_ns, at(2));
    assert_ends(3, "its data was 01");

    scene_start(EB360 "steps: [expect: {not: {can: 0x201, data: '01'}, within: 1 s}]");
    assert_ends(1, "no frame with that identifier");
    scene_start(EB360 "steps: [expect: {can: 0x201, data: '01', for: 1 s}]");
    assert_ends(1, "no frame with that identifier");
    scene_start(EB360 "steps: [wait: {not: {can: 0x201, data: '01', cyclic: false}}]");
    assert_ends(0, NULL);
}

TEST(never_and_wait_see_what_the_action_before_them_caused)
{
#define FAULT EB360 "steps: [sleep: 1 s, fault: {kind: life-guard-error}, "
    scene_start(FAULT "expect: {emergency: any, never: 2 s}]");
    assert_ends(1, "it happened");
    scene_start(FAULT "move: {speed: 1 rpm}, wait: {emergency: 8130h, within: 1 s}]");
    assert_ends(1, NULL);
    scene_start(FAULT "wait: {emergency: any}, expect: {emergency: any, never: 2 s}]");
    assert_ends(3, NULL);
    scene_start(FAULT "sleep: 1 ms, expect: {emergency: any, never: 2 s}]");
    assert_ends(3.001, NULL);

    scene_start(
        ACURO "steps: [sleep: 1 s, fault: {kind: watchdog-reset}, wait: {state: op, within: 1 s}]");
    start_slave(0.3);
    cycle(0.3, 0.9, 0.01);
    assert_int_equal(slave.status, EC_OP);
    assert_ends(2, "a was in state init");
}

TEST(values_are_compared_at_the_width_of_the_object)
{
    scene_start(EB360 "steps: [expect: {write: 1017h, value: -156, within: 5 s}]");
    write_object(1, 0x1017, 0, 2, 100);
    write_object(2, 0x1017, 0, 2, 0xFF64);
    assert_ends(2, NULL);

    scene_start(
        ACURO "steps: [expect: {object: '2120h:02', equals: 0xD8}, expect: {object: '2120h:02', "
              "equals: -40},"
              " expect: {object: 6003h, equals: -1}, expect: {object: '2120h:02', equals: 0x1D8}]");
    assert_ends(0, "it was -40");
    assert_int_equal(scene_outcome_count, 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cycling_ends_after_ten_of_the_masters_own_cycles_and_100_ms),
        cmocka_unit_test(frames_that_miss_the_device_are_no_cycle),
        cmocka_unit_test(reads_from_before_the_step_do_not_show_that_the_master_still_runs),
        cmocka_unit_test(configured_names_the_object_that_is_not_back),
        cmocka_unit_test(configured_holds_for_a_master_that_stores_or_sets_nothing),
        cmocka_unit_test(a_start_ahead_of_the_configuration_is_not_the_first_start),
        cmocka_unit_test(configured_covers_each_entry_of_a_complete_access),
        cmocka_unit_test(position_kept_needs_scaling_direction_and_preset),
        cmocka_unit_test(outputs_are_a_level_even_while_the_encoder_is_away),
        cmocka_unit_test(not_waits_for_a_cyclic_frame_with_other_data),
        cmocka_unit_test(never_and_wait_see_what_the_action_before_them_caused),
        cmocka_unit_test(values_are_compared_at_the_width_of_the_object),
    };

    return cmocka_run_group_tests(tests, NULL, scene_teardown);
}
