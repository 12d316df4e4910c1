/* The built-in masters against a whole bench, in virtual time. */
#include <string.h>

#include "tests/unit/support/master_rig.h"

#define ALL_FAMILIES                                                                               \
    "hengstler-ac58 kuebler-5868 baumer-eam580rs-mt,safety=validated baumer-eb360-mt"
#define ACURO "hengstler-ac58,name=e"
#define SENDIX "kuebler-5868,name=e"
#define EB360 "baumer-eb360-mt,name=e"
#define SAFE "baumer-eam580rs-mt,name=e,safety=validated"

static void start(const char *specs)
{
    start_with(specs, NULL, NULL);
}

/* Until the encoders run, and their shaft turns at 600 rpm. */
static void run_up(void)
{
    rig_ramp(&rig, 600, 200 * NS_PER_MS);
    run_for(300);
    assert_non_null(strstr(said, "ok: "));
    assert_null(strstr(said, "alarm"));
    said[0] = '\0';
}

static void assert_reading(size_t number, const char *state, uint32_t position)
{
    const struct master_reading reading =
        builtin_master_reading(&builtin, rig_device(&rig, number));

    assert_string_equal(reading.state, state);
    assert_int_equal(reading.position, position);
}

TEST(both_buses_show_the_same_shaft)
{
    start(ALL_FAMILIES);
    rig_place(&rig, 10.25);
    run_for(1000);
    assert_reading(0, "OP", 10 * 131072 + 32768);
    assert_reading(1, "OP", 10 * 8192 + 2048);
    assert_reading(2, "operational", 10 * 16384 + 4096);
    assert_reading(3, "operational", 10 * 16384 + 4096);
    assert_int_equal(builtin.axes[2].tracks[CHANNEL_SAFE].value, 10 * 16384 + 4096);
    /* 25 ms apart, after the boot and the start-up's SDOs */
    assert_in_range(builtin_master_reading(&builtin, rig_device(&rig, 2)).srdo_pairs, 31, 34);
    assert_string_equal(said, "ok: hengstler-ac58: running\nok: kuebler-5868: running\n"
                              "ok: baumer-eb360-mt: running\nok: baumer-eam580rs-mt: running\n");
}

TEST(builtin_master_bring_encoders_back_after_a_power_cycle)
{
    start("hengstler-ac58,count=2 baumer-eb360-mt");
    run_for(1000);
    rig_power(&rig, 1, false);
    rig_power(&rig, 2, false);
    rig_place(&rig, 2);
    run_for(1000);
    assert_reading(0, "OP", 2 * 131072);
    assert_reading(1, "absent", 0);
    rig_power(&rig, 1, true);
    rig_power(&rig, 2, true);
    run_for(1000);
    assert_reading(1, "OP", 2 * 131072);
    assert_reading(2, "operational", 2 * 16384);
}

TEST(a_chain_that_needs_several_frames_reaches_op)
{
    start("hengstler-ac58,count=24 kuebler-5868,count=24");
    rig_place(&rig, 1);
    run_for(60);
    for (size_t i = 0; i < 48; i++) {
        assert_reading(i, "OP", i < 24 ? 131072 : 8192);
    }
}

struct test_case {
    const char *spec, *fault;
    const char *first_line; /* how it starts; "" if there must be none */
    const char *key, *value;
};

static const struct test_case trials[] = {
    {ACURO, "drop-frames, count: 9", ""},
    {ACURO, "drop-frames, count: 10", "alarm: e: frames lost in a row: 10\n"},
    {ACURO, "drop-frames, count: 9, direction: return", ""},
    {ACURO, "drop-frames, count: 3", "alarm: e: frames lost in a row: 3\n", "trip-after", "3"},
    {SENDIX, "drop-frames, count: 9", "", "sync", "dc"},
    {ACURO, "delay-frames, by: 900 us, for: 50 ms", ""},
    {ACURO, "delay-frames, by: 1100 us, for: 50 ms", "alarm: e: frames lost"},
    {ACURO, "repeat-frames, by: 1500 us, for: 50 ms", ""},
    {ACURO, "damaged-frames, count: 2", "warning: e: its link counters have risen to "},
    {SENDIX, "wrong-working-counter, count: 9", ""},
    {SENDIX, "wrong-working-counter, count: 10", "alarm: e: working counter 0, not 1\n"},
    {ACURO, "wrong-working-counter, count: 10, by: 1", "alarm: e: working counter 2, not 1\n"},
    {ACURO, "clock-drift, by: 100 ppm, for: 200 ms", "", "sync", "dc"},
    {ACURO, "clock-step, by: 200 us", "alarm: e: its clock is off by ", "sync", "dc"},
    {SENDIX, "lost-sync0, for: 50 ms", "alarm: e: the position froze", "sync", "dc"},
    {SENDIX, "lost-sync0, for: 50 ms", ""},
    {ACURO, "position-jump, by: 90 deg", "alarm: e: the position jumped by 90 deg\n"},
    {ACURO, "position-jump, by: 1 deg", ""},
    {EB360, "position-freeze, for: 50 ms", "alarm: e: the position froze"},
    {SENDIX, "supply-dip, for: 50 ms", "alarm: e: frames lost"},
    {EB360, "supply-dip, for: 20 ms", "alarm: e: the PDO is overdue\nalarm: e: has restarted"},
    {EB360, "battery-low, for: 200 ms", "warning: e: emergency FF00h, register 00h\n"},
    {EB360, "lost-heartbeat, count: 1", ""},
    {EB360, "lost-heartbeat, count: 2", "alarm: e: no sign of life\n"},
    {EB360, "lost-heartbeat, count: 1", "", "watch", "guarding"},
    {EB360, "wrong-guarding-toggle, count: 1", "alarm: e: the guarding", "watch", "guarding"},
    {EB360, "drop-pdos, count: 9", ""},
    {EB360, "drop-pdos, count: 10", "alarm: e: the PDO is overdue\n"},
    {EB360, "short-pdos, count: 1", "alarm: e: the PDO has 3 bytes, not 4\n"},
    {EB360, "fall-out-of-op", "alarm: e: is pre-operational\n"},
    {SAFE, "srdo-mismatch, count: 1, bit: 31", "alarm: e: SRDO1: the inverted frame does not fit"},
    {SAFE, "srdo-out-of-order, count: 1", "alarm: e: SRDO1: frames out of order\n"},
    {SAFE, "srdo-late, count: 1, by: 19 ms", ""},
    {SAFE, "srdo-late, count: 1, by: 21 ms", "alarm: e: SRDO1: no inverted frame within"},
    {SAFE, "srdo-overrun, count: 1, by: 11 ms", "alarm: e: SRDO1: no pair within"},
    {SAFE, "srdo-stale, count: 2", "alarm: e: the position froze"},
    {SENDIX, "dirt, for: 200 ms", "alarm: e: emergency 1000h, register 01h\n"},
};

TEST(each_fault_gets_its_line_and_the_master_recovers)
{
    for (const struct test_case *test = trials; test < trials + COUNT_OF(trials); test++) {
        const bool is_alarm = test->first_line[0] == 'a';

        start_with(test->spec, test->key, test->value);
        run_up();
        rig_fault(&rig, 0, "kind: %s", test->fault);
        run_for(is_alarm ? 1500 : 400);

        const char *last = "ok: e: running\n";

        if (strncmp(said, test->first_line, *test->first_line ? strlen(test->first_line) : 1) !=
                0 ||
            (is_alarm && strcmp(said + strlen(said) - strlen(last), last) != 0)) {
            fail_msg("%s, %s: the master said:\n%s", test->spec, test->fault, said);
        }
        stop(NULL);
    }
}

TEST(encoders_on_one_shaft_are_compared_across_the_buses)
{
    start("kuebler-5858,name=left " EB360);
    run_up();
    rig_fault(&rig, 0, "kind: coupling-slip, by: 2 %%");
    run_for(100); /* 7 degrees, which a PDO's delay on the bus could explain */
    assert_string_equal(said, "");
    run_for(400);
    assert_non_null(strstr(said, " deg apart from left\n"));
}

TEST(a_safe_position_that_creeps_from_the_plain_one_is_noticed)
{
    start(SAFE);
    run_up();
    for (int degrees = 5; degrees <= 60; degrees += 5) {
        rig_fault(&rig, 0, "kind: safe-position-apart, by: %d deg", degrees);
        run_for(50);
    }
    assert_null(strstr(said, "jumped"));
    assert_non_null(strstr(said, " deg apart from its safe position\n"));
}

TEST(two_nodes_with_one_id_are_told_by_their_heartbeats)
{
    start(EB360);
    rig_fault(&rig, 0, "kind: duplicate-node");
    run_for(1000);
    assert_non_null(strstr(said, "alarm: e: a second node has its node-ID\n"));
}

TEST(an_error_that_ends_behind_a_standing_warning_is_seen_to_end)
{
    start(EB360);
    run_up();
    rig_fault(&rig, 0, "kind: bus-warning, for: 1 ms");
    rig_fault(&rig, 0, "kind: weak-field, for: 1 ms");
    run_for(2000);
    assert_non_null(strstr(said, "alarm: e: "));
    assert_non_null(strstr(strstr(said, "alarm: e: "), "ok: e: running\n"));
}

/* With the sensors' real errors, both ways over the end of each range. */
TEST(sound_encoders_on_a_lively_shaft_raise_nothing)
{
    static const char *const setups[][2] = {
        {"sync", "dc"}, {"watch", "guarding"}, {"cycle", "10 ms"}, {"cycle", "250 us"}};

    for (size_t i = 0; i < COUNT_OF(setups); i++) {
        start_with("hengstler-ac58,sensor=real,clock-drift=20ppm kuebler-5858,sensor=real "
                   "baumer-eam580rs-st,sensor=real,safety=validated,1302h:01=1 "
                   "baumer-eb360-mt,sensor=real,6000h=5",
                   setups[i][0], setups[i][1]);
        rig_place(&rig, -2);
        run_for(600);
        rig_ramp(&rig, 1500, 300 * NS_PER_MS);
        run_for(300);
        rig_ramp(&rig, -3000, 900 * NS_PER_MS);
        run_for(900);
        if (strstr(said, "alarm") || strstr(said, "warning")) {
            fail_msg("with %s %s the master said:\n%s", setups[i][0], setups[i][1], said);
        }
        assert_true(builtin_master_reading(&builtin, rig_device(&rig, 0)).has_position);
        stop(NULL);
    }
}

TEST(a_wrong_encoder_is_refused_until_it_is_the_right_one)
{
    static const char *const specs[] = {ACURO, EB360};

    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        start(specs[i]);
        rig_fault(&rig, 0, "kind: wrong-identity");
        run_for(1000);
        assert_non_null(strstr(said, "alarm: e: "));
        assert_null(strstr(said, "ok: "));
        rig_clear(&rig, 0);
        run_for(1200);
        assert_non_null(strstr(said, "ok: e: running\n"));
        stop(NULL);
    }
}

TEST(a_master_that_ignores_faults_reports_only_the_start)
{
    start_with(EB360, "faults", "ignore");
    rig_fault(&rig, 0, "kind: weak-field, for: 800 ms");
    run_for(700);
    assert_string_equal(said, "ok: e: running\n");
    rig_fault(&rig, 0, "kind: drop-pdos, count: 20");
    run_for(1500);
    assert_string_equal(said, "ok: e: running\n");
}

TEST(a_wrong_setup_is_refused_with_its_cause)
{
    static const char *const cases[][3] = {
        {"cylce", "1 ms", "did you mean 'cycle'?"},
        {"cycle", "11 ms", "cycle: '11 ms' is not from 125 us to 10 ms"},
        {"sync", "free", "'free' is none of sm, dc"},
        {"tolerance", "0 deg", "'0 deg' is not above 0"}};
    struct master_settings setup = master_settings_default();
    struct problem problem;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(master_settings_set(&setup, cases[i][0], cases[i][1], &problem));
        assert_non_null(strstr(problem.text, cases[i][2]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(both_buses_show_the_same_shaft, stop),
        cmocka_unit_test_teardown(builtin_master_bring_encoders_back_after_a_power_cycle, stop),
        cmocka_unit_test_teardown(a_chain_that_needs_several_frames_reaches_op, stop),
        cmocka_unit_test(each_fault_gets_its_line_and_the_master_recovers),
        cmocka_unit_test_teardown(encoders_on_one_shaft_are_compared_across_the_buses, stop),
        cmocka_unit_test_teardown(a_safe_position_that_creeps_from_the_plain_one_is_noticed, stop),
        cmocka_unit_test_teardown(two_nodes_with_one_id_are_told_by_their_heartbeats, stop),
        cmocka_unit_test_teardown(an_error_that_ends_behind_a_standing_warning_is_seen_to_end,
                                  stop),
        cmocka_unit_test(sound_encoders_on_a_lively_shaft_raise_nothing),
        cmocka_unit_test(a_wrong_encoder_is_refused_until_it_is_the_right_one),
        cmocka_unit_test_teardown(a_master_that_ignores_faults_reports_only_the_start, stop),
        cmocka_unit_test(a_wrong_setup_is_refused_with_its_cause),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
