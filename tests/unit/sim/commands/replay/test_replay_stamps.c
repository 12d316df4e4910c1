/* Captures as a probe or a host with a coarse clock makes them. The shaft turns at 1200 rpm. */
#include <math.h>

#include "protocols/base/crc.h"
#include "tests/unit/sim/commands/replay/replay_rig.h"

#define SENDIX "kuebler-5868"
#define SAFE "baumer-eam580rs-mt,safety=validated"
#define WINDOWS_STEP_NS 15625000
#define RPM 1200

enum probe_kind {
    NO_PROBE,
    ESL_BEHIND,
    ESL_IN_FRONT,
    ESL_ON_ANSWERS, /* the master's own card records its requests */
    NETANALYZER,
    NETANALYZER_TRANSPARENT,
    MPACKET
};

static struct {
    enum probe_kind probe;
    int64_t step_ns; /* of the host's clock */
    bool damages;    /* a damaged copy follows each answer */
    bool has_second_place;
} tap;

struct trace_summary {
    size_t rows;
    double time_s, turns; /* from the first row to the last */
};

static void record_coarsely(const uint8_t *bytes, size_t size, int64_t now_ns)
{
    record(bytes, size, now_ns / tap.step_ns * tap.step_ns);
}

static uint8_t *put_esl(uint8_t *at, unsigned port, bool is_damaged, int64_t now_ns)
{
    at = put_le(mempcpy(at, "\x01\x01\x05\x10\0", 6), 0x80 >> port | is_damaged << 12, 2);
    return put_le(at, 800000000 * NS_PER_S + now_ns, 8);
}

static void record_at_port(const struct observed_frame *frame, unsigned port, bool is_damaged)
{
    uint8_t packet[EC_MAX_FRAME + 32];
    uint8_t *at = packet;

    if (tap.probe == NETANALYZER || tap.probe == NETANALYZER_TRANSPARENT) {
        at = put_le(at, 1 << 10 | port << 14 | is_damaged << 2, 4);
    }
    if (tap.probe == NETANALYZER_TRANSPARENT || tap.probe == MPACKET) {
        at = put_le(at, 0xD555555555555555, 8);
    }
    if (tap.probe == ESL_IN_FRONT) {
        at = put_esl(at, port, is_damaged, frame->time_ns);
    }
    memcpy(at, frame->bytes, frame->size);
    at[EC_ETHERNET_HEADER + 2 + EC_DATAGRAM_HEADER] ^= is_damaged ? 0x55 : 0;
    at += frame->size;
    if (tap.probe == ESL_BEHIND || (tap.probe == ESL_ON_ANSWERS && !frame->incoming)) {
        at = put_esl(at, port, is_damaged, frame->time_ns);
    }
    if (tap.probe >= NETANALYZER) {
        at = put_le(at, crc32_ieee(0, frame->bytes, frame->size), 4);
    }
    record_coarsely(packet, (size_t)(at - packet), frame->time_ns);
}

static void see_ethercat(__attribute__((unused)) void *owner, const struct observed_frame *frame)
{
    record_at_port(frame, !frame->incoming, false);
    if (tap.damages && !frame->incoming) {
        record_at_port(frame, 1, true);
    }
    if (tap.has_second_place) {
        record_at_port(frame, 2 + !frame->incoming, false);
    }
}

static void see_can(__attribute__((unused)) void *owner, const struct co_frame *frame,
                    __attribute__((unused)) bool incoming, int64_t now_ns)
{
    uint8_t bytes[PCAP_CAN_FRAME];

    pcap_pack_can(frame, bytes);
    record_coarsely(bytes, sizeof bytes, now_ns);
}

static struct trace_summary read_trace(void)
{
    struct trace_summary summary = {0};
    FILE *file = fopen(lab.trace, "r");
    double first_turns = 0;
    char line[80];

    assert_non_null(fgets(line, sizeof line, file));
    while (fgets(line, sizeof line, file)) {
        char *comma = NULL;
        const double time_s = strtod(line, &comma);

        assert_true(summary.rows == 0 || time_s > summary.time_s);
        first_turns = summary.rows++ == 0 ? strtod(comma + 1, NULL) : first_turns;
        summary.time_s = time_s;
        summary.turns = strtod(comma + 1, NULL) - first_turns;
    }
    fclose(file);
    return summary;
}

static void record_run(const char *spec, int link_type, int64_t ms)
{
    const struct master_settings setup = master_settings_default();

    lab.observer = (struct observer){.ethercat = see_ethercat, .can = see_can};
    lab.order.trace = lab.trace;
    start_recording(spec, link_type, &setup);
    rig_ramp(&lab.rig, RPM, 0);
    run_ms(ms);
}

static struct trace_summary trace_of_run(const char *spec, int link_type, int64_t ms)
{
    record_run(spec, link_type, ms);
    assert_agrees(spec);
    return read_trace();
}

static struct trace_summary exact_trace(const char *spec, int link_type, int64_t ms)
{
    memset(&tap, 0, sizeof tap);
    tap.step_ns = 1;

    const struct trace_summary exact = trace_of_run(spec, link_type, ms);

    assert_in_range(exact.rows, 50, SIZE_MAX);
    assert_in_range(llround(60 * exact.turns / exact.time_s), RPM - RPM / 50, RPM + RPM / 50);
    return exact;
}

static void assert_same_motion(struct trace_summary trace, struct trace_summary exact,
                               int64_t tolerance_ns)
{
    assert_int_equal(trace.rows, exact.rows);
    assert_true(fabs(trace.turns - exact.turns) < 1e-6);
    assert_in_range(llround(fabs(trace.time_s - exact.time_s) * NS_PER_S), 0, tolerance_ns);
}

TEST(a_probe_s_stamps_replace_the_host_s)
{
    const struct trace_summary exact = exact_trace(SENDIX, DLT_EN10MB, 150);

    tap.step_ns = NS_PER_S;
    tap.damages = true;
    for (tap.probe = ESL_BEHIND; tap.probe <= ESL_ON_ANSWERS; tap.probe++) {
        assert_same_motion(trace_of_run(SENDIX, DLT_EN10MB, 150), exact,
                           tap.probe == ESL_ON_ANSWERS ? NS_PER_MS : 0);
    }
}

TEST(a_probe_s_header_is_taken_off_and_its_damaged_frames_are_left_out)
{
    static const int link_types[] = {
        [NETANALYZER] = DLT_NETANALYZER, DLT_NETANALYZER_TRANSPARENT, DLT_ETHERNET_MPACKET};
    const struct trace_summary exact = exact_trace(SENDIX, DLT_EN10MB, 150);

    tap.damages = true;
    for (tap.probe = NETANALYZER; tap.probe <= MPACKET; tap.probe++) {
        assert_same_motion(trace_of_run(SENDIX, link_types[tap.probe], 150), exact, 0);
    }
}

TEST(a_probe_at_two_places_needs_a_choice)
{
    const struct trace_summary exact = exact_trace(SENDIX, DLT_EN10MB, 150);

    tap.probe = ESL_BEHIND;
    tap.has_second_place = true;
    record_run(SENDIX, DLT_EN10MB, 150);
    assert_refuses(SENDIX, "frame 3 is from a third port of the probe");
    lab.order.interface = "2,3";
    assert_agrees(SENDIX);
    assert_same_motion(read_trace(), exact, 0);
    lab.order.interface = "eth0";
    assert_refuses(SENDIX, "it picks the ports of a probe");
}

TEST(coarse_stamps_lose_no_position_and_cause_no_difference)
{
    static const int64_t steps_ns[] = {4 * NS_PER_MS, WINDOWS_STEP_NS, 125 * NS_PER_MS, NS_PER_S};

    for (int on_can = 0; on_can < 2; on_can++) {
        const char *spec = on_can ? SAFE : SENDIX;
        const int link_type = on_can ? DLT_CAN_SOCKETCAN : DLT_EN10MB;
        const int64_t ms = on_can ? 4000 : 1200;
        const struct trace_summary exact = exact_trace(spec, link_type, ms);

        for (size_t i = 0; i < COUNT_OF(steps_ns); i++) {
            tap.step_ns = steps_ns[i];
            assert_same_motion(trace_of_run(spec, link_type, ms), exact, tap.step_ns);
        }
    }
}

TEST(a_preset_is_removed_from_positions_that_share_a_stamp)
{
    lab.order.trace = lab.trace;
    write_log("(0.000) can0 181#00000000\n(0.010) can0 181#00080000\n(0.010) can0 181#00100000\n"
              "(0.020) can0 181#00180000\n(0.020) can0 601#2303600000000000\n"
              "(0.020) can0 581#6003600000000000\n(0.020) can0 181#00000000\n"
              "(0.030) can0 181#00080000\n(0.030) can0 181#00100000\n");
    assert_no_verdict("baumer-eb360-mt");
    assert_same_motion(read_trace(), (struct trace_summary){7, 0.030, 0.75}, 0);
}

TEST(a_start_right_after_a_boot_up_is_no_preset)
{
    lab.order.trace = lab.trace;
    write_log(
        "(0.00) can0 701#00\n(0.00) can0 601#4004600000000000\n(0.00) can0 581#4304600000000000\n"
        "(0.00) can0 000#0101\n(0.01) can0 181#00000000\n(0.02) can0 181#00100000\n"
        "(0.03) can0 181#00200000\n(0.04) can0 181#00300000\n");
    replay_file(lab.capture, "baumer-eb360-mt");
    assert_same_motion(read_trace(), (struct trace_summary){5, 0.040, 0.75}, 0);
}

TEST(one_stamp_for_all_positions_gives_no_trace)
{
    lab.order.trace = lab.trace;
    write_log("(5) can0 181#00000000\n(5) can0 181#00080000\n");
    assert_refuses("baumer-eb360-mt", "have one time stamp");
}

/* The model's product code is 90h. */
#define REQUEST(stamp) "(" stamp ") can0 601#4018100200000000\n"
#define ANSWER(stamp) "(" stamp ") can0 581#4318100291000000\n"
#define BEAT(stamp) "(" stamp ") can0 705#7F\n"

TEST(the_reports_times_never_run_backwards)
{
    static const struct {
        const char *log, *heading, *place;
    } cases[] = {
        {BEAT("9000.0") BEAT("9002.0") BEAT("5400.0") REQUEST("5401.0") ANSWER("5401.1"),
         " in 3.101 s without the jumps of its clock;", " at 3.101000 s"},
        {BEAT("9000.0") BEAT("5400.0") BEAT("9000.0") REQUEST("9001.0") ANSWER("9001.1"),
         " in 1.100 s without the jumps of its clock;", " at 1.100000 s"},
        {REQUEST("9000.005") ANSWER("9000.000"), " in 0.000 s;", " at 0.000000 s"},
        {BEAT("9000.0") BEAT("9002.0") REQUEST("9300.0") ANSWER("9300.1"), " in 300.100 s;",
         " at 300.100000 s"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_log(cases[i].log);
        assert_differs("baumer-eb360-mt", cases[i].heading);
        assert_reports(cases[i].place);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        REPLAY_TEST(a_probe_s_stamps_replace_the_host_s),
        REPLAY_TEST(a_probe_s_header_is_taken_off_and_its_damaged_frames_are_left_out),
        REPLAY_TEST(a_probe_at_two_places_needs_a_choice),
        REPLAY_TEST(coarse_stamps_lose_no_position_and_cause_no_difference),
        REPLAY_TEST(a_preset_is_removed_from_positions_that_share_a_stamp),
        REPLAY_TEST(a_start_right_after_a_boot_up_is_no_preset),
        REPLAY_TEST(one_stamp_for_all_positions_gives_no_trace),
        REPLAY_TEST(the_reports_times_never_run_backwards),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
