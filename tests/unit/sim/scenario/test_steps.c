/* Waits, expectations, triggers, repeats and the timing of faults, against a master played by hand.
 */
#include <string.h>

#include "sim/scenario/run/outcome_json.h"
#include "sim/util/text/json_text.h"
#include "tests/unit/support/scenario_rig.h"

#define ACURO "devices: {a: {model: hengstler-ac58, sensor: ideal}}\n"
#define TWO_ACUROS "devices: {a: {model: hengstler-ac58}, b: {model: hengstler-ac58}}\n"
#define EB360 "devices: {a: {model: baumer-eb360-mt, sensor: ideal, node: 5}}\n"

/* The bench does not advance, as in a batch of frames; and the time may lie in its past. */
static void serve_datagram(double seconds, enum ec_command command, uint32_t address, uint16_t data)
{
    uint8_t frame[EC_MIN_FRAME] = {0};
    uint8_t *datagram = put_le(frame + EC_ETHERNET_HEADER, 0x1000 | (EC_DATAGRAM_OVERHEAD + 2), 2);

    ec_frame_put_ethernet_header(frame);
    datagram[0] = (uint8_t)command;
    put_le(put_le(datagram + EC_DATAGRAM_ADP, address, 4), 2, 2);
    put_le(datagram + EC_DATAGRAM_HEADER, data, 2);
    ethercat_line_take_frame(&scene.bench->cable, EC_END_IN, frame, sizeof frame, at(seconds));
}

static void send_datagram(double seconds, enum ec_command command, uint32_t address, uint16_t data)
{
    scene_run_until(seconds);
    serve_datagram(seconds, command, address, data);
    bench_advance(scene.bench, scene.now_ns);
}

static void send_can(double seconds, uint32_t id, uint8_t size, uint64_t data)
{
    struct co_frame frame = {.id = id, .size = size};

    scene_run_until(seconds);
    put_le(frame.data, data, size);
    co_bus_receive(&scene.bench->can, &frame, scene.now_ns);
    bench_advance(scene.bench, scene.now_ns);
}

static void start_node(double seconds)
{
    send_can(seconds, 0, 2, 0x0501);
}

static void read_object(double seconds, unsigned index, unsigned subindex)
{
    send_can(seconds, 0x605, 8, 0x40 | index << 8 | subindex << 24);
}

static void expect_end(bool passed, double seconds)
{
    scene_run_until(seconds + 1);
    assert_int_equal(scene_finished_ns, at(seconds));
    assert_int_equal(scene_outcomes[scene_outcome_count - 1].passed, passed);
}

static void expect_text(size_t outcome, const char *key, const char *text)
{
    json_t *object = outcome_json(&scene_outcomes[outcome], "");

    assert_string_equal(json_text_at(object, key), text);
    json_decref(object);
}

static void expect_reaction(size_t outcome, double seconds, const char *after)
{
    json_t *object = outcome_json(&scene_outcomes[outcome], "");

    assert_non_null(json_object_get(object, "reaction_s"));
    assert_near(json_number_at(object, "reaction_s"), seconds, 1e-9);
    json_decref(object);
    expect_text(outcome, "reaction_after", after);
}

static size_t count_events(enum event_kind kind)
{
    return scene.bench->origins[1].counts[kind];
}

TEST(within_holds_up_to_its_last_nanosecond)
{
    scene_start(EB360 "steps: [expect: {state: operational, within: 3 s}]");
    start_node(3 - 1e-9);
    expect_end(true, 3 - 1e-9);

    scene_start(EB360 "steps: [expect: {state: op, within: 3 s}, sleep: 1 h]");
    start_node(3 + 1e-9);
    expect_end(false, 3);
    expect_text(0, "expected", "each device is in state operational, within 3 s");
    expect_text(0, "happened", "a was in state pre-operational");
}

TEST(never_and_for_fail_at_the_instant_and_pass_at_the_end)
{
    scene_start(EB360 "steps: [expect: {request: reset, never: 4 s}]");
    start_node(2);
    expect_end(true, 4);

    scene_start(EB360 "steps: [expect: {request: reset, never: 4 s}]");
    send_can(2.5, 0, 2, 0x0081);
    expect_end(false, 2.5);
    expect_text(0, "happened", "it happened after 2.5 s");

    scene_start(EB360 "steps: [wait: {state: op}, expect: {state: op, for: 1 s}]");
    start_node(2);
    expect_end(true, 3);

    scene_start(EB360 "steps: [wait: {state: op}, expect: {state: op, for: 1 s}]");
    start_node(2);
    send_can(2.25, 0, 2, 0x0502);
    expect_end(false, 2.25);
}

TEST(a_state_that_lasts_no_time_is_seen)
{
    scene_start(EB360 "steps: [expect: {state: stopped, never: 4 s}]");
    scene_run_until(2);
    co_bus_receive(&scene.bench->can, &(struct co_frame){.size = 2, .data = {2, 5}}, at(2));
    co_bus_receive(&scene.bench->can, &(struct co_frame){.size = 2, .data = {1, 5}}, at(2));
    expect_end(false, 2);
}

TEST(without_a_device_all_must_be_in_the_state_or_none)
{
    static const char steps[] = "devices: {a: {model: baumer-eb360-mt, node: 5, count: 2}}\n"
                                "steps: [expect: {state: op, %s: 5 s}]";

    scene_start(steps, "within");
    start_node(2);
    send_can(3, 0, 2, 0x0601);
    expect_end(true, 3);

    scene_start(steps, "never");
    start_node(2);
    expect_end(false, 2);
}

TEST(an_expectation_looks_back_to_the_latest_action_and_a_wait_does_not)
{
    static const char steps[] = EB360 "steps: [sleep: 2 s, fault: {kind: battery-low}, sleep: 1 s,"
                                      "        %s: {read: 6505h, within: 1 s}]";

    scene_start(steps, "expect");
    read_object(2.25, 0x6505, 0);
    read_object(2.5, 0x6505, 0);
    expect_end(true, 3);
    expect_reaction(0, 0.25, "battery-low began");

    scene_start(steps, "wait");
    read_object(2.25, 0x6505, 0);
    expect_end(false, 4);

    scene_start(steps, "expect");
    read_object(1.9, 0x6505, 0);
    read_object(2.5, 0x6503, 0);
    expect_end(false, 4);
}

TEST(a_recovery_counts_from_the_end_of_its_fault)
{
    scene_start(EB360 "steps: [sleep: 2 s, fault: {kind: silence, for: 1 s}, sleep: 1 s,"
                      "        expect: {state: op, within: 1 s}]");
    start_node(3.125);
    expect_end(true, 3.125);
    expect_reaction(0, 0.125, "silence ended");
}

TEST(a_write_is_told_by_its_object_and_value)
{
    static const char steps[] = EB360 "steps: [wait: {write: %s, value: %d, within: 3 s}]";
    const uint64_t heartbeat_100 = 0x640010172B;

    scene_start(steps, "1017h", 100);
    send_can(2, 0x605, 8, heartbeat_100);
    expect_end(true, 2);

    scene_start(steps, "1017h", 101);
    send_can(2, 0x605, 8, heartbeat_100);
    expect_end(false, 3);

    scene_start(steps, "'1017h:01'", 100);
    send_can(2, 0x605, 8, heartbeat_100);
    expect_end(false, 3);
}

TEST(a_can_frame_is_told_by_its_bytes_and_must_be_the_masters)
{
    static const char steps[] = EB360 "steps: [wait: {can: %s, within: 3 s}]";

    scene_start(steps, "0x201, data: '?? 80', mask: '00 80'");
    send_can(1, 0x201, 2, 0x7F11);
    send_can(1.5, 0x201, 1, 0x80);
    send_can(1.75, 0x202, 2, 0x8011);
    send_can(2, 0x201, 3, 0x01FF22);
    expect_end(true, 2);

    scene_start(steps, "0x705"); /* the node's own boot-up */
    expect_end(false, 3);
}

TEST(a_register_is_told_by_the_slave_that_the_datagram_addresses)
{
    scene_start(TWO_ACUROS "steps: [wait: {device: b, read-register: 0x135}]");
    send_datagram(1, EC_APRD, 0x01340000, 0);
    send_datagram(2, EC_APWR, 0x0010FFFF, 0x1002);
    send_datagram(3, EC_FPRD, 0x01301002, 0);
    send_datagram(4, EC_FPWR, 0x01341002, 0);
    send_datagram(5, EC_FPRD, 0x01341002, 0);
    expect_end(true, 5);
}

TEST(a_request_counts_although_it_is_refused)
{
    scene_start(ACURO "steps: [wait: {request: safe-op}, expect: {state: init, error: true},"
                      "        wait: {request: acknowledge}]");
    send_datagram(1, EC_APWR, 0x01200000, 0x0004);
    send_datagram(2, EC_APWR, 0x01200000, 0x0011);
    expect_end(true, 2);
    assert_int_equal(scene_outcome_count, 3);
}

TEST(outputs_are_found_by_their_logical_address)
{
    scene_start(ACURO "steps: [expect: {outputs: 0x101, data: '01', within: 5 s}]");
    send_datagram(1, EC_LRW, 0x100, 0x0001);
    send_datagram(2, EC_LRD, 0x100, 0x0100);
    send_datagram(3, EC_LWR, 0x100, 0x0100);
    expect_end(true, 3);

    scene_start(ACURO "steps: [expect: {outputs: 0x101, data: '00', for: 1 s}]");
    expect_end(false, 1);
    expect_text(0, "happened", "the master never wrote those bytes after 1 s");
}

TEST(outputs_count_from_when_they_changed_after_the_action)
{
    static const char steps[] = ACURO "steps: [sleep: 1 s, fault: {kind: dirt}, sleep: 1 s,"
                                      "        expect: {outputs: 0x100, data: '%s', within: 1 s}]";

    scene_start(steps, "01");
    send_datagram(0.5, EC_LWR, 0x100, 0);
    send_datagram(1.25, EC_LWR, 0x100, 1);
    send_datagram(1.5, EC_LWR, 0x100, 0);
    expect_end(true, 2);
    expect_reaction(0, 0.25, "dirt began");

    scene_start(steps, "00"); /* which it wrote only until it noticed the fault */
    send_datagram(0.5, EC_LWR, 0x100, 0);
    send_datagram(1.125, EC_LWR, 0x100, 0);
    send_datagram(1.25, EC_LWR, 0x100, 1);
    expect_end(false, 3);
}

TEST(a_step_sees_the_frames_that_came_in_one_batch_with_that_of_the_step_before)
{
    static const char steps[] = ACURO "steps: [wait: {request: preop}, %s: 1 s}]";
    static const struct {
        const char *second;
        bool passes;
    } cases[] = {{"wait: {request: init, within", true},
                 {"expect: {request: init, never", false},
                 {"wait: {request: preop, within", false},
                 {"expect: {request: preop, never", true}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        scene_start(steps, cases[i].second);
        send_datagram(0.5, EC_APWR, 0x01200000, 0x0011);
        scene_run_until(1);
        serve_datagram(1, EC_APWR, 0x01200000, 0x0002);
        serve_datagram(1.00001, EC_APWR, 0x01200000, 0x0011);
        scene_run_until(3);
        assert_int_equal(scene_outcome_count, 2);
        assert_int_equal(scene_outcomes[1].passed, cases[i].passes);
    }
}

static int64_t host_ns;

static int64_t tell_host_time(__attribute__((unused)) const void *context)
{
    return host_ns;
}

/* As after a stall: the timers run first, and then come the frames that have waited. */
static void stall_until(double seconds)
{
    host_ns = at(seconds);
    scene_executor->watcher.host.now_ns = tell_host_time;
    scene_run_until(seconds);
    bench_poll(scene.bench, scene.now_ns);
}

TEST(a_late_host_judges_a_frame_by_its_arrival)
{
    static const struct {
        const char *step;
        double arrival_s;
        bool passes;
    } cases[] = {{"request: preop, within", 0.99, true},
                 {"request: preop, within", 1.01, false},
                 {"request: preop, never", 0.99, false},
                 {"request: preop, never", 1.01, true},
                 {"state: init, error: true, within", 0.99, true},
                 {"state: init, error: true, within", 1.01, false}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        scene_start(ACURO "steps: [expect: {%s: 1 s}]", cases[i].step);
        stall_until(1.05);
        serve_datagram(cases[i].arrival_s, EC_APWR, 0x01200000, 0x0002);
        scene_run_until(2);
        assert_int_equal(scene_outcome_count, 1);
        assert_int_equal(scene_outcomes[0].passed, cases[i].passes);
    }
}

TEST(a_stall_of_the_host_is_no_gap_of_the_master)
{
    scene_start(ACURO "steps: [expect: {gap: 15 ms, never: 0.1 s}]");
    for (int i = 0; i < 15; i++) {
        if (i == 6) {
            stall_until(0.14);
        }
        send_datagram(0.01 * i, EC_LRD, 0x100, 0);
    }
    expect_end(true, 0.141);
}

TEST(a_frame_that_came_before_the_fault_is_no_reaction_to_it)
{
    scene_start(ACURO "steps: [sleep: 1 s, fault: {kind: dirt},"
                      "        expect: {read-register: 0x130, within: 1 s}]");
    scene_run_until(1.05);
    serve_datagram(0.99, EC_APRD, 0x01300000, 0);
    expect_end(false, 2);
}

TEST(the_step_after_a_frame_that_had_to_wait_does_not_act_in_the_past)
{
    scene_start(ACURO "steps: [wait: {request: any}, move: {speed: 600 rpm}]");
    scene_run_until(1.05);
    serve_datagram(1, EC_APWR, 0x01200000, 0x0001);
    assert_near(turns_at(1.15), 1, 1e-9);
}

static void run_cycles(double from_s, int count, double cycle_s)
{
    for (int i = 0; i < count; i++) {
        send_datagram(from_s + i * cycle_s, EC_LRD, 0x100, 0);
        send_datagram(from_s + i * cycle_s, EC_LRD, 0x700, 0);
    }
}

TEST(the_cycle_is_measured_once_for_an_image_of_two_frames)
{
    scene_start(ACURO "steps: [sleep: 0.1 s, expect: {cycle: 2.1 ms, tolerance: 5 %%}]");
    run_cycles(0, 50, 0.002);
    expect_end(true, 0.1);

    scene_start(ACURO "steps: [sleep: 0.1 s, expect: {cycle: 2.2 ms, tolerance: 5 %%}]");
    run_cycles(0, 50, 0.002);
    expect_end(false, 0.1);
    expect_text(0, "happened", "the cycle was 2 ms");
}

TEST(a_gap_is_a_pause_longer_than_its_time)
{
    scene_start(ACURO "steps: [expect: {gap: 5 ms, never: 0.1 s}]");
    run_cycles(0, 21, 0.005);
    expect_end(true, 0.1);

    scene_start(ACURO "steps: [expect: {gap: 5 ms, never: 0.1 s}]");
    run_cycles(0, 5, 0.005);
    run_cycles(0.026, 1, 0);
    expect_end(false, 0.026);

    scene_start(ACURO "steps: [expect: {gap: 5 ms, never: 0.1 s}]");
    expect_end(false, 0.1);
}

TEST(a_position_is_met_at_its_very_instant)
{
    scene_start(ACURO "steps: [move: {speed: -90 rpm}, wait: {position: -1 rev}]");
    scene_run_until(1);
    assert_int_equal(scene_finished_ns, 666666667); /* 2/3 s, rounded up */
}

TEST(an_object_is_compared_as_the_master_would_read_it)
{
    scene_start(EB360 "steps: [move: {speed: 60 rpm}, wait: {object: 6004h, above: 32767}]");
    scene_run_until(3);
    assert_near((double)scene_finished_ns / NS_PER_S, 2, 0.0011); /* 16384 steps a turn */
}

TEST(a_trigger_starts_its_fault_once_and_a_clear_takes_it_back)
{
    static const char steps[] =
        EB360 "steps: [fault: {kind: silence, when: {read: 1018h}, after: 0.25 s, for: 0.5 s},"
              "        sleep: 1 s, %s, wait: {ended: silence}]";

    scene_start(steps, "sleep: 0 s");
    read_object(2, 0x1000, 0);
    read_object(3, 0x1018, 2);
    expect_end(true, 3.75);
    assert_int_equal(rig_event(&scene, EVENT_FAULT_BEGINS)->time_ns, at(3.25));
    read_object(5, 0x1018, 2);
    scene_run_until(6);
    assert_int_equal(count_events(EVENT_FAULT_BEGINS), 1);

    scene_start(steps, "clear: {}");
    read_object(3, 0x1018, 2);
    scene_run_until(4);
    assert_int_equal(scene_finished_ns, at(1));
    assert_int_equal(count_events(EVENT_FAULT_BEGINS), 0);
}

TEST(a_lasting_fault_repeats_by_its_count)
{
    scene_start(ACURO "steps: [fault: {kind: link-down, for: 0.1 s, every: 1 s, count: 3},"
                      "        wait: {ended: link-down}]");
    expect_end(true, 2.1);
    assert_int_equal(count_events(EVENT_FAULT_BEGINS), 3);
    assert_int_equal(count_events(EVENT_FAULT_ENDS), 3);
}

TEST(a_probability_is_a_number_or_a_percentage)
{
    static const char steps[] =
        ACURO "steps: [fault: {kind: clock-step, every: 1 ms, probability: %s}]";

    scene_start(steps, "0.25");
    scene_run_until(4);

    const size_t count = count_events(EVENT_FAULT_BEGINS);

    assert_in_range(count, 1000 - 4 * 28, 1000 + 4 * 28); /* four deviations of the binomial */
    scene_start(steps, "25 %");
    scene_run_until(4);
    assert_int_equal(count_events(EVENT_FAULT_BEGINS), count);
}

TEST(repeats_nest_and_a_lap_takes_a_millisecond_at_the_least)
{
    scene_start(ACURO
                "steps: [repeat: {times: 3, steps: [sleep: 1 s,"
                "        repeat: {times: 2, steps: [fault: {kind: clock-step}, sleep: 0.25 s]}]}]");
    scene_run_until(5);
    assert_int_equal(scene_finished_ns, at(4.5));
    assert_int_equal(count_events(EVENT_FAULT_BEGINS), 6);

    scene_start(ACURO "steps: [repeat: {times: forever, steps: [fault: {kind: clock-step}]}]");
    scene_run_until(0.0995);
    assert_int_equal(count_events(EVENT_FAULT_BEGINS), 100);
}

TEST(a_wait_for_a_time_counts_from_the_start)
{
    scene_start(ACURO "steps: [wait: 1 s, wait: {time: 1.5 s}, wait: {time: 1 s}]");
    expect_end(true, 1.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(within_holds_up_to_its_last_nanosecond),
        cmocka_unit_test(never_and_for_fail_at_the_instant_and_pass_at_the_end),
        cmocka_unit_test(a_state_that_lasts_no_time_is_seen),
        cmocka_unit_test(without_a_device_all_must_be_in_the_state_or_none),
        cmocka_unit_test(an_expectation_looks_back_to_the_latest_action_and_a_wait_does_not),
        cmocka_unit_test(a_recovery_counts_from_the_end_of_its_fault),
        cmocka_unit_test(a_write_is_told_by_its_object_and_value),
        cmocka_unit_test(a_can_frame_is_told_by_its_bytes_and_must_be_the_masters),
        cmocka_unit_test(a_register_is_told_by_the_slave_that_the_datagram_addresses),
        cmocka_unit_test(a_request_counts_although_it_is_refused),
        cmocka_unit_test(outputs_are_found_by_their_logical_address),
        cmocka_unit_test(outputs_count_from_when_they_changed_after_the_action),
        cmocka_unit_test(
            a_step_sees_the_frames_that_came_in_one_batch_with_that_of_the_step_before),
        cmocka_unit_test(a_late_host_judges_a_frame_by_its_arrival),
        cmocka_unit_test(a_stall_of_the_host_is_no_gap_of_the_master),
        cmocka_unit_test(a_frame_that_came_before_the_fault_is_no_reaction_to_it),
        cmocka_unit_test(the_step_after_a_frame_that_had_to_wait_does_not_act_in_the_past),
        cmocka_unit_test(the_cycle_is_measured_once_for_an_image_of_two_frames),
        cmocka_unit_test(a_gap_is_a_pause_longer_than_its_time),
        cmocka_unit_test(a_position_is_met_at_its_very_instant),
        cmocka_unit_test(an_object_is_compared_as_the_master_would_read_it),
        cmocka_unit_test(a_trigger_starts_its_fault_once_and_a_clear_takes_it_back),
        cmocka_unit_test(a_lasting_fault_repeats_by_its_count),
        cmocka_unit_test(a_probability_is_a_number_or_a_percentage),
        cmocka_unit_test(repeats_nest_and_a_lap_takes_a_millisecond_at_the_least),
        cmocka_unit_test(a_wait_for_a_time_counts_from_the_start),
    };

    return cmocka_run_group_tests(tests, NULL, scene_teardown);
}
