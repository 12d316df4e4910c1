/* Each mistake of an EtherCAT master, beside the nearest thing that is none. */
#include <pcap/pcap.h>

#include "tests/unit/sim/audit/findings.h"
#include "tests/unit/support/encoder.h"

#define ACURO "hengstler-ac58"
#define SENDIX "kuebler-5868"
#define MS NS_PER_MS
#define US NS_PER_US

static void begin_in_init(const char *specs)
{
    client_stop(&client);
    client_start(&client, specs);
    audit_rig(&client.rig);
}

static void begin(const char *specs)
{
    begin_in_init(specs);
    reach(EC_PREOP);
}

static int finish(void **state)
{
    end_audit();
    return stop(state);
}

static void run(void)
{
    reach(EC_OP);
    cycles(30, 10 * MS);
}

static void scale(uint32_t units, uint32_t range)
{
    put(0x6001, 0, units);
    put(0x6002, 0, range);
    put(0x6000, 0, 0x0004);
}

static void send_speed(void)
{
    put(0x1C13, 0, 0);
    put(0x1C13, 1, 0x1A02);
    put(0x1C13, 0, 1);
}

TEST(a_preset_before_the_scaling_has_seen_op)
{
    begin(ACURO);
    scale(4096, 1 << 24);
    put(0x6003, 0, 1000);
    run();
    assert_int_equal(get(0x6003, 0), 0xFFFFFFFF);
    assert_only("preset-before-scaling", "wrote the preset 1000 before new scaling was in force");
    assert_string_equal(finding_chapter(audit_finding(audit, 0)), "6.2.4");
    assert_count(0, 1);

    begin(SENDIX);
    put(0x6003, 0, 1000);
    put(0x6000, 0, 0x0005);
    run();
    assert_found("preset-before-scaling");
}

TEST(a_preset_after_the_scaling_is_right)
{
    begin(ACURO);
    scale(4096, 1 << 24);
    put(0x6003, 0, 0xFFFFFFFF);
    run();
    reach(EC_PREOP);
    put(0x6003, 0, (1 << 24) - 1);
    run();
    assert_clean();

    begin(SENDIX);
    scale(4096, 1 << 24);
    put(0x6003, 0, 1000);
    put(0x6001, 0, 4096);
    run();
    assert_clean();
}

TEST(a_preset_needs_powers_of_two_or_the_residual_value)
{
    begin(ACURO);
    scale(3600, 3600 * 4096);
    run();
    put(0x6003, 0, 5);
    assert_found("preset-without-effect");

    begin(ACURO ",6000=0x1004,6001=3600,6002=100000");
    run();
    put(0x6003, 0, 5);
    assert_clean();
}

TEST(a_preset_must_lie_within_the_range)
{
    begin(ACURO);
    put(0x6003, 0, (1 << 29) - 1);
    assert_clean();
    put(0x6003, 0, 1 << 29);
    assert_only("preset-out-of-range",
                "wrote the preset 536870912, but the measuring range is 536870912");
}

TEST(a_range_that_leaps_at_the_physical_zero)
{
    begin(SENDIX); /* the values of its chapter 13 */
    scale(12000, 106800);
    run();
    assert_only("range-leaps", "set a measuring range of 106800, which does not divide the "
                               "49152000 units that the sensor spans");

    begin(ACURO);
    scale(3600, 3 * 3600);
    run();
    assert_found("range-leaps");
}

TEST(a_range_is_judged_once_the_master_has_finished)
{
    begin(SENDIX);
    run();
    put(0x6001, 0, 3600);
    cycles(50, 10 * MS);
    put(0x6002, 0, 8 * 3600);
    cycles(200, 10 * MS);
    assert_clean();
    put(0x6002, 0, 7 * 3600);
    cycles(101, 10 * MS);
    assert_found("range-leaps");
}

TEST(the_residual_value_needs_a_restart)
{
    begin(ACURO);
    scale(3600, 100000);
    put(0x6000, 0, 0x1004);
    run();
    assert_only("restart-needed", "changed 6000h:00, and ran the encoder without restarting it");

    begin(ACURO);
    scale(3600, 100000);
    put(0x6000, 0, 0x1004);
    put(0x1010, 1, SAVE);
    power_cycle();
    run();
    assert_clean();
}

/* 32765 steps a second are 14.999 rpm. */
TEST(a_speed_that_saturates)
{
    begin(ACURO);
    send_speed();
    rig_ramp(&client.rig, -14.9, 0);
    run();
    rig_place(&client.rig, 100);
    cycles(30, 10 * MS);
    assert_clean();
    rig_ramp(&client.rig, 16, 0);
    assert_int_equal(get_le16(cycles(100, 10 * MS).bytes + 4), 0x7FFE);
    assert_only("speed-saturates", "used the speed 2002h:06 with a scaling that ends at 15 rpm, "
                                   "while the shaft turned at 16 rpm");
    assert_count(0, 1);
}

TEST(a_speed_that_is_not_sent_or_fits_is_no_matter)
{
    begin(ACURO);
    rig_ramp(&client.rig, 3000, 0);
    run();
    assert_clean();

    begin(SENDIX);
    put(0x6000, 0, 0x2004);
    rig_ramp(&client.rig, 3000, 0);
    run();
    assert_clean();
    reach(EC_PREOP);
    put(0x1A00, 0, 0);
    put(0x1A00, 2, 0x60300110);
    put(0x1A00, 0, 2);
    run();
    assert_found("speed-saturates");
}

TEST(a_write_in_the_wrong_state)
{
    begin(ACURO);
    put(0x6001, 0, 4096);
    run();
    assert_clean();
    for (int i = 0; i < 3; i++) {
        assert_int_equal(try_put(0x6001, 0, 8192), 0x08000022);
    }
    cycles(200, 10 * MS);
    assert_only("write-in-wrong-state", "wrote 6001h:00 in the state OP");
    assert_count(0, 3);
    assert_int_equal(audit_finding(audit, 0)->time_ns, 300 * MS);

    size_t events = 0;

    for (size_t i = 0; i < client.rig.event_count; i++) {
        events += client.rig.events[i].kind == EVENT_FINDING;
    }
    assert_int_equal(events, 1);
    assert_string_equal(rig_event(&client.rig, EVENT_FINDING)->name, "write-in-wrong-state");
    assert_int_equal(rig_event(&client.rig, EVENT_FINDING)->time_ns, 300 * MS);
}

TEST(carrying_on_after_a_refused_write)
{
    begin(SENDIX);
    assert_int_equal(try_put(0x6001, 0, 65537), 0x06090031);
    pass(5 * NS_PER_S);
    assert_clean();
    reach(EC_SAFEOP);
    assert_only("refused-write-ignored",
                "carried on after its write to 6001h:00 was aborted with 06090031h");
}

TEST(a_refusal_that_is_mended_or_harmless)
{
    begin(ACURO);
    assert_int_not_equal(try_put(0x2002, 1, 101), 0);
    put(0x2002, 1, 50);
    assert_int_not_equal(try_put(0x1A00, 0, 0), 0); /* the PDO is fixed, and stays as it is */
    assert_int_not_equal(try_put(0x1A00, 1, 0x60040020), 0);
    assert_int_not_equal(try_put(0x1A00, 0, 1), 0);
    run();
    assert_int_not_equal(try_put(0x2002, 1, 101), 0);
    reach(EC_INIT);
    run();
    cycles(200, 10 * MS);
    assert_clean();
}

TEST(findings_beyond_the_room_are_counted)
{
    begin(SENDIX);
    for (unsigned i = 0; i < 1000; i++) {
        assert_int_not_equal(client_sdo_set(&client, 0, 0x3000 + i, 0, 1, 1), 0);
        reach(EC_SAFEOP);
        reach(EC_PREOP);
    }

    uint64_t total = 0;
    size_t count = 0;

    for (; audit_finding(audit, count); count++) {
        total += audit_finding(audit, count)->count;
    }
    assert_int_equal(count, 1 + 256);
    assert_int_equal(total, 1000);
    assert_int_equal(client_request(&client, 0, EC_OP).code, 0x0011);
    assert_int_equal(audit_finding(audit, count)->details.kind, FINDING_STATE_REFUSED);
}

static void store_every(int64_t period_ns, int times)
{
    for (int i = 0; i < times; i++) {
        pass(period_ns);
        put(0x1010, 1, SAVE);
    }
}

TEST(storing_again_and_again)
{
    begin(SENDIX);
    store_every(NS_PER_S, 4);
    assert_clean();
    store_every(NS_PER_S, 2);
    assert_only("stored-too-often", "stored parameters through 1010h:01 5 times in 4 s");
    assert_count(0, 2);

    begin(SENDIX);
    store_every(151 * NS_PER_S, 6);
    assert_clean();
}

TEST(a_refused_state)
{
    begin(SENDIX);
    client_size_inputs(&client, 0, 9);
    client_request(&client, 0, EC_SAFEOP);
    assert_only("state-refused", "asked for SAFEOP in PREOP, and was refused with the AL status "
                                 "code 001Eh, because SM3 has 9 bytes where the encoder needs 11");
}

TEST(a_state_refused_for_the_encoders_own_reasons)
{
    begin(ACURO);
    force(CAUSE_SENSOR_ERROR);
    assert_int_equal(client_try(&client, 0, EC_SAFEOP).code, 0x8105);
    force(0);
    switch_off();
    rig_power(&client.rig, 0, true);
    assert_int_equal(client_request(&client, 0, EC_OP).code, 0x0011);
    assert_clean();
}

TEST(a_cycle_below_the_minimum)
{
    begin(SENDIX);
    reach(EC_OP);
    cycles(4000, 125 * US);
    assert_clean();
    cycles(6000, 100 * US);
    assert_only("cycle-too-short", "ran a cycle of 100 us, but the minimum is 125 us");
    assert_count(0, 1);

    begin(ACURO);
    reach_op_on_sync0(62500);
    cycles(1700, 62500);
    assert_clean();
    reach(EC_PREOP);
    scale(4096, 1 << 24);
    reach_op_on_sync0(62500);
    cycles(1700, 62500);
    assert_only("cycle-too-short", "ran a cycle of 62.5 us, but the minimum is 66.6 us");
}

TEST(bursts_after_a_late_host_are_no_short_cycle)
{
    begin(SENDIX);
    reach(EC_OP);
    for (int i = 0; i < 12; i++) {
        pass(46 * MS);
        cycles(400, 10 * US);
    }
    audit_note_stall(audit, client.rig.now_ns);
    cycles(5000, 100 * US);
    cycles(1000, 125 * US);
    assert_clean();
}

TEST(a_cycle_too_long_for_the_speed)
{
    begin(ACURO);
    send_speed();
    put(0x2002, 1, 20);
    reach(EC_OP);
    cycles(100, 10 * MS);
    assert_clean();
    assert_int_equal(get_le16(cycles(100, 11 * MS).bytes + 4), 0x7FFF);
    assert_only("cycle-too-long",
                "ran a cycle of 11 ms, but the speed calculation allows only 10 ms");

    begin(ACURO ",mt-bits=0");
    send_speed();
    reach_op_on_sync0(2 * MS);
    cycles(100, 2 * MS);
    assert_only("cycle-too-long",
                "ran a cycle of 2 ms, but the speed calculation allows only 1 ms");
}

TEST(a_long_cycle_without_the_speed_and_pauses_are_fine)
{
    begin(ACURO ",mt-bits=0");
    run();
    cycles(100, 10 * MS);
    reach(EC_PREOP);
    send_speed();
    reach(EC_OP);
    for (int i = 0; i < 20; i++) {
        cycles(1, 30 * MS);
        cycles(41, MS);
    }
    pass(5 * NS_PER_S);
    assert_clean();
}

static void start_sync0_in(const char *spec, int64_t delay_ns)
{
    begin(spec);
    pass(NS_PER_S);
    client_start_sync0(&client, 0, 10 * MS, delay_ns);
    run();
}

TEST(sync0_with_a_start_time_in_the_past)
{
    start_sync0_in(ACURO, -MS);
    assert_only("sync0-start-passed",
                "gave SYNC0 a start time that had passed on the 32-bit clock");
    start_sync0_in(SENDIX, -MS);
    assert_found("sync0-start-passed");
}

TEST(sync0_with_a_start_time_ahead_or_missed_by_the_host)
{
    start_sync0_in(ACURO, 2 * NS_PER_S);
    assert_clean();
    start_sync0_in(SENDIX, 10 * NS_PER_S);
    assert_clean();

    begin(SENDIX);
    pass(NS_PER_S);
    audit_note_stall(audit, client.rig.now_ns);
    client_start_sync0(&client, 0, 10 * MS, -MS);
    pass(5 * NS_PER_S);
    assert_clean();
}

/* A command for 0910h of the first slave goes with each cycle. */
static void run_two_on_sync0(enum ec_command command)
{
    begin(ACURO " " SENDIX);
    for (size_t at = 0; at < 2; at++) {
        client_reach(&client, at, EC_PREOP);
        client_start_sync0(&client, at, 10 * MS, MS);
        client_reach(&client, at, EC_OP);
    }
    for (int i = 0; i < 150; i++) {
        uint8_t data[2 * EC_MASTER_SLOT] = {0};

        pass(10 * MS);
        ec_plain_master_datagram(&client.master, command, ec_physical(0, 0x0910), data, 4);
        assert_int_equal(client_inputs(&client, 0, data, sizeof data), 2);
    }
}

TEST(sync0_without_drift_compensation)
{
    run_two_on_sync0(EC_NOP);
    assert_found("no-drift-compensation no-drift-compensation");
    run_two_on_sync0(EC_APRD);
    assert_found("no-drift-compensation");
    assert_int_equal(audit_finding(audit, 0)->device->number, 1);
}

TEST(sync0_with_drift_compensation_or_without_a_master)
{
    run_two_on_sync0(EC_ARMW);
    pass(5 * NS_PER_S);
    assert_clean();
}

TEST(an_emergency_left_in_the_mailbox)
{
    begin(ACURO);
    run();
    force(CAUSE_SENSOR_WARNING);
    cycles(90, 10 * MS);
    assert_clean();
    cycles(30, 10 * MS);
    assert_only("emergency-unread", "left the emergency 1000h unread in the mailbox");
}

TEST(emergencies_that_are_fetched_in_time)
{
    begin(ACURO);
    run();
    for (int i = 0; i < 4; i++) {
        force(i % 2 ? 0 : CAUSE_SENSOR_WARNING);
        cycles(80, 10 * MS);
        assert_true(client_emergency(&client, 0, &(struct client_emergency){0}));
    }
    assert_clean();
}

TEST(a_fault_excuses_the_master_until_two_seconds_after_it)
{
    begin(SENDIX " " ACURO);
    rig_fault(&client.rig, 0, "kind: sdo-abort, object: 6001h, count: 1");
    assert_int_not_equal(client_sdo_set(&client, 0, 0x6001, 0, 4096, 4), 0);
    pass(3 * NS_PER_S);
    run();
    rig_fault(&client.rig, 1, "kind: link-down, for: 1 s");
    pass(2999 * MS);
    client_request(&client, 0, 0x07);
    assert_clean();
    pass(MS);
    client_request(&client, 0, 0x17);
    assert_found("state-refused");
}

TEST(an_idle_bench_is_not_looked_at)
{
    begin_in_init(ACURO);

    const struct bench_timer *timer = client.rig.bench->timers;

    pass(NS_PER_S);
    assert_int_equal(timer->due_ns, TIME_NEVER);
    run();
    assert_int_equal(timer->due_ns, 1400 * MS);
    reach(EC_INIT);
    pass(100 * MS);
    assert_int_equal(timer->due_ns, TIME_NEVER);
}

/* Each request is followed by its answer. */
static void play_requests(pcap_t *capture)
{
    struct pcap_pkthdr *header = NULL;
    const uint8_t *bytes = NULL;
    uint8_t frame[EC_MAX_FRAME];

    for (size_t number = 0; pcap_next_ex(capture, &header, &bytes) == 1; number++) {
        if (number % 2 == 0) {
            pass(header->ts.tv_sec * NS_PER_S + header->ts.tv_usec - client.rig.now_ns);
            memcpy(frame, bytes, header->caplen);
            client.master.exchange(client.master.context, frame, header->caplen);
        }
    }
}

TEST(the_recorded_start_ups_of_real_masters_are_clean)
{
    static const char *const paths[] = {
        TEST_DATA "/captures/soem-sm.pcap", TEST_DATA "/captures/soem-dc.pcap",
        TEST_DATA "/captures/kickcat-sm.pcap", TEST_DATA "/captures/igh-dc.pcap"};
    char error[PCAP_ERRBUF_SIZE];

    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        pcap_t *capture =
            pcap_open_offline_with_tstamp_precision(paths[i], PCAP_TSTAMP_PRECISION_NANO, error);

        assert_non_null(capture);
        begin_in_init(ACURO " " SENDIX);
        play_requests(capture);
        pcap_close(capture);
        pass(2 * NS_PER_S);
        assert_status(EC_OP, 0);
        assert_clean();
    }
}

#define CASE(name) cmocka_unit_test_teardown(name, finish)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_preset_before_the_scaling_has_seen_op),
        CASE(a_preset_after_the_scaling_is_right),
        CASE(a_preset_needs_powers_of_two_or_the_residual_value),
        CASE(a_preset_must_lie_within_the_range),
        CASE(a_range_that_leaps_at_the_physical_zero),
        CASE(a_range_is_judged_once_the_master_has_finished),
        CASE(the_residual_value_needs_a_restart),
        CASE(a_speed_that_saturates),
        CASE(a_speed_that_is_not_sent_or_fits_is_no_matter),
        CASE(a_write_in_the_wrong_state),
        CASE(carrying_on_after_a_refused_write),
        CASE(a_refusal_that_is_mended_or_harmless),
        CASE(findings_beyond_the_room_are_counted),
        CASE(storing_again_and_again),
        CASE(a_refused_state),
        CASE(a_state_refused_for_the_encoders_own_reasons),
        CASE(a_cycle_below_the_minimum),
        CASE(bursts_after_a_late_host_are_no_short_cycle),
        CASE(a_cycle_too_long_for_the_speed),
        CASE(a_long_cycle_without_the_speed_and_pauses_are_fine),
        CASE(sync0_with_a_start_time_in_the_past),
        CASE(sync0_with_a_start_time_ahead_or_missed_by_the_host),
        CASE(sync0_without_drift_compensation),
        CASE(sync0_with_drift_compensation_or_without_a_master),
        CASE(an_emergency_left_in_the_mailbox),
        CASE(emergencies_that_are_fetched_in_time),
        CASE(a_fault_excuses_the_master_until_two_seconds_after_it),
        CASE(an_idle_bench_is_not_looked_at),
        CASE(the_recorded_start_ups_of_real_masters_are_clean),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
