/* Logs that are written out here follow CiA 301 and the EB360's manual. */
#include "protocols/base/random.h"
#include "tests/unit/sim/commands/replay/replay_rig.h"
#include "tests/unit/support/co_client.h"

#define SAFE EAM ",safety=validated"
#define BOTH EB360 " " SAFE

#define BOOT_UP "(1.0) can0 701#00\n"
#define READ_TYPE "(1.1) can0 601#4000100000000000\n"
#define MULTITURN "(1.2) can0 581#4300100096010200\n"

static bool scrambles;

static void see(__attribute__((unused)) void *owner, const struct co_frame *frame,
                __attribute__((unused)) bool incoming, int64_t now_ns)
{
    static uint64_t draws;
    uint8_t bytes[PCAP_CAN_FRAME];

    pcap_pack_can(frame, bytes);
    if (scrambles && random_bits(1, ++draws) % 2 == 0) {
        bytes[2 + random_bits(2, draws) % 14] ^= (uint8_t)(1U << random_bits(3, draws) % 8);
    }
    record(bytes, sizeof bytes, now_ns);
}

static void start_master(const char *specs, bool guards)
{
    struct master_settings setup = master_settings_default();

    setup.guards = guards;
    lab.observer = (struct observer){.can = see};
    start_recording(specs, DLT_CAN_SOCKETCAN, &setup);
    rig_ramp(&lab.rig, 120, 0);
}

static void start_client(const char *specs)
{
    co_switch_on(specs);
    lab.observer = (struct observer){.can = see};
    bench_add_observer(co.rig.bench, &lab.observer);
    pcap_writer_open(&lab.writer, lab.capture, DLT_CAN_SOCKETCAN);
    co_wait_ms(1000);
}

TEST(every_format_of_candump_gives_the_same_difference)
{
    static const char *const logs[] = {
        READ_TYPE "(1.2) can0 581#4300100096010100\n",
        "(1.1) can0 601#4000100000000000 T\r\n(1.2) can0 581#43.00.10.00.96.01.01.00 R",
        "\xEF\xBB\xBF(1,1) can0 601#40001000\r(1,2) can0 581#4300100096010100_F\r",
        "  can0  601   [8]  40 00 10 00 00 00 00 00\n  can0  581   [8]  43 00 10 00 96 01 01 00\n",
        " (2024-02-29 23:59:59.9)  can0  TX - -  601   [4]  40 00 10 00   '@...'\n"
        " (2024-03-01 00:00:00.0)  can0  RX - -  581   [8]  43 00 10 00 96 01 01 00   'C.......'\n",
        " (000.000000)  \x1B[1m\x1B[31mcan0\x1B[0m  601   {4}  40 00 10 00\n"
        " (000.100000)  can0  581   {F}  43 00 10 00 96 01 01 00 // a remark\n^C\n",
    };

    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        write_log(logs[i]);
        assert_differs(EB360,
                       "Device type (1000h:00)\n  recorded  00010196h\n  model     00020196h\n"
                       "  in line 2");
        assert_reports(i == 3 ? "line 2\n" : "line 2 at 0.100000 s\n");
        assert_agrees(EB360_ST);
    }
}

TEST(what_is_not_the_node_s_is_passed_over)
{
    write_log("$ candump -L can0\n# a comment\n\n" BOOT_UP READ_TYPE "(1.1) can0 00000581#00\n"
              "(1.1) can0 581##1112233445566778899AABBCC\n(1.1) can0 20000004#0004000000000000\n"
              "\tcontroller-problem{rx-error-warning}\n(1.1) can0 705#R1\n(1.1) can0 705#05\n"
              "(1.1)  can0  581  [12]  00 00 00 00 00 00 00 00 00 00 00 00\n"
              "(1.1)  can0  705  [1]  remote request\n" MULTITURN);
    assert_agrees(EB360);
    assert_reports("CANopen node-IDs: 1, 5\n");
    assert_reports(" 4 frames that belong to no device here\n");
    assert_reports(" 3 frames and lines of other kinds");
}

TEST(a_log_of_two_buses_needs_a_choice)
{
    write_log(READ_TYPE "(1.15) can1 581#4300100092010200\n" MULTITURN);
    assert_refuses(EB360, ":2: the log holds both can0 and can1; choose one with --interface");
    lab.order.interface = "can0";
    assert_agrees(EB360);
    lab.order.interface = "can2";
    assert_refuses(EB360, "holds no frame of can2");
}

TEST(a_bad_file_is_refused_with_its_place)
{
    static const char *const cases[][2] = {
        {"", "is empty"},
        {"time,id\n1,701\n", "neither a pcap or pcapng file nor a log of candump"},
        {"PK\x03\x04", "is compressed with zip"},
        {BOOT_UP READ_TYPE "(1.2) can0 581#43001000", ":3: the log is cut off"},
        {BOOT_UP READ_TYPE "(1.2) can0 58", ":3: the log is cut off"},
        {BOOT_UP "(1.1) can0 601#400\n" MULTITURN, ":2: '(1.1) can0 601#400' is not a frame"},
        {BOOT_UP "can0 601 [9] 00 00 00 00 00 00 00 00 00\n", ":2: "},
        {BOOT_UP "(1.1) can0 801#00\n", ":2: "},
        {BOOT_UP "(99999999999999999999.1) can0 701#05\n", ":2: "},
        {READ_TYPE "(9.0) can0 702#05\n", "no answer of baumer-eb360-mt could be compared"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_log(cases[i][0]);
        assert_refuses(EB360, cases[i][1]);
    }
    assert_refuses("hengstler-ac58", "is a capture of CAN, but no --device is for that bus");
}

TEST(a_text_is_compared_whole_and_a_block_transfer_once)
{
    write_log(
        BOOT_UP
        "(1.1) can0 601#4008100000000000\n(1.1) can0 581#4108100009000000\n"
        "(1.1) can0 601#6000000000000000\n(1.1) can0 581#00456E636F646572\n"
        "(1.1) can0 601#7000000000000000\n(1.1) can0 581#1B20580000000000\n"
        "(1.1) can0 601#A40810007F000000\n(1.1) can0 581#C608100009000000\n"
        "(1.1) can0 601#A300000000000000\n(1.1) can0 581#01456E636F646572\n"
        "(1.1) can0 581#8220580000000000\n(1.1) can0 601#A2027F0000000000\n"
        "(1.1) can0 581#D500000000000000\n(1.1) can0 601#A100000000000000\n" READ_TYPE MULTITURN);
    assert_differs(EB360, "Device name (1008h:00)\n  recorded  \"Encoder X\" (9 bytes)\n");
    assert_reports("(1008h:00), by block transfer\n  recorded  accepted\n  model     abort ");
    assert_reports(" 3 SDO transfers\n");
    assert_reports("\n2 differences.\n");
}

TEST(a_transfer_that_breaks_off_differs_if_the_model_refused_it)
{
    write_log(BOOT_UP "(1.1) can0 601#2100700140000000\n(1.1) can0 581#6000700100000000\n");
    assert_differs(EB360, "(7000h:01), written\n  recorded  accepted\n  model     abort 06020000h");
}

TEST(a_timer_from_before_the_capture_is_taken_over_as_if_written)
{
    write_log("(1.0) can0 181#00000000\n(1.1) can0 601#4000180500000000\n"
              "(1.1) can0 581#4B00180500000000\n(2.0) can0 701#05\n");
    assert_no_verdict(EB360);
    write_log(BOOT_UP "(1.1) can0 601#4000180500000000\n(1.1) can0 581#4B00180500000000\n");
    assert_differs(EB360, "(1800h:05)\n  recorded  0000h\n  model     0064h\n");
}

TEST(silence_counts_only_if_the_master_waited)
{
    write_log(BOOT_UP READ_TYPE "(1.29) can0 601#8000100000000405\n");
    assert_refuses(EB360, "could be compared");
    write_log(BOOT_UP READ_TYPE "(1.31) can0 601#8000100000000405\n");
    assert_differs(EB360, "(1000h:00)\n  recorded  no answer\n  model     00020196h\n  in line 2 ");
    write_log(BOOT_UP "(1.1) can0 000#8101\n(2.0) can0 701#7F\n");
    assert_differs(EB360, "boot-up message after a reset\n  recorded  none\n");
    write_log(BOOT_UP "(1.1) can0 000#8101\n(1.11) can0 701#7F\n(4.0) can0 701#00\n");
    assert_no_verdict(EB360);
}

TEST(the_built_in_master_s_runs_agree_from_any_start)
{
    for (int round = 0; round < 4; round++) {
        lab.from_ns = round / 2 * 1550 * NS_PER_MS;
        start_master(BOTH, round % 2);
        run_ms(3000);
        if (lab.from_ns == 0) {
            assert_agrees(BOTH);
            assert_agrees(SAFE ",node=2");
        } else {
            assert_no_verdict(BOTH);
            assert_no_verdict(SAFE ",node=2");
        }
        assert_reports("sets of process data");
    }
}

TEST(each_fault_of_a_node_is_named)
{
    static const char *const cases[][2] = {
        {"srdo-mismatch, count: 1", ": SRDO1 inverted\n"},
        {"srdo-late, by: 22 ms, count: 1", ": delay of SRDO1 inverted\n  recorded  22."},
        {"drop-pdos", ": rate of TPDO1\n"},
        {"short-pdos, bytes: 2", ": length of TPDO1\n"},
        {"wrong-guarding-toggle, count: 1", ": toggle bit of node guarding\n"},
        {"lost-heartbeat", ": rate of heartbeat or guarding answer\n"},
        {"emergency, code: 4321h", ": emergency 4321h\n  recorded  21 43 "},
        {"fall-out-of-op", ": NMT state\n  recorded  pre-operational\n  model     operational\n"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start_master(SAFE, true);
        run_ms(1000);
        rig_fault(&lab.rig, 0, "kind: %s", cases[i][0]);
        run_ms(1000);
        assert_differs(SAFE, cases[i][1]);
    }
}

TEST(every_object_agrees_whatever_the_unit_and_its_surroundings)
{
    static const char *const models[] = {EB360, EAM};

    for (size_t i = 0; i < COUNT_OF(models); i++) {
        char spec[64];

        snprintf(spec, sizeof spec, "%s,serial=47110815", models[i]);
        start_client(spec);
        rig_ramp(&co.rig, 300, 0);
        rig_set_temperature(&co.rig, 0, 50);
        co_write(0x2101, 0, 9);
        co_save_and_reset();
        co_send(0x7E5, "04 01 00 00 00 00 00 00");
        co_send(0x7E5, "5D 00 00 00 00 00 00 00");
        co_send(0x7E5, "04 00 00 00 00 00 00 00");

        const struct od *od = &rig_device(&co.rig, 0)->od;

        for (const struct od_row *row = od->rows; row < od->rows + od->count; row++) {
            co_try_read(row->index, row->subindex);
        }
        co_power_cycle();
        co_read(0x6001, 0);
        assert_agrees(models[i]);
        assert_reports(" 1 boot-ups without a reset");
    }
}

TEST(a_trace_comes_from_pdos_or_srdos)
{
    lab.order.trace = lab.trace;
    start_master(EB360 ",6001h=1000,6000h=5", false);
    run_ms(2000);
    assert_agrees(EB360 ",6001h=1000,6000h=5");
    assert_trace_turns_at(120);
    start_client(SAFE);
    rig_ramp(&co.rig, -90, 0);
    co_write(0x1800, 5, 0);
    co_nmt(NMT_START);
    co_wait_ms(500);
    assert_no_verdict(SAFE);
    assert_trace_turns_at(-90);
    lab.order.trace = lab.capture;
    assert_refuses(SAFE, "that is the capture");
}

TEST(a_leap_of_the_position_can_still_be_played)
{
    lab.order.trace = lab.trace;
    write_log("(0.000) can0 181#00000000\n(0.001) can0 181#00001900\n(0.100) can0 181#00001900\n");
    assert_no_verdict(EB360);
    assert_trace_turns_at(100 * 60 / 0.1);
}

TEST(stamps_that_count_from_the_line_before_are_added_up)
{
    lab.order.trace = lab.trace;
    write_log("(000.000000) can0 181#00000000\n(000.100002) can0 181#00400000\n"
              "(000.099998) can0 181#00800000\n(000.100001) can0 181#00C00000\n"
              "(000.099999) can0 181#00000100\n");
    assert_no_verdict(EB360);
    assert_trace_turns_at(600);
}

TEST(a_jump_of_the_clock_is_no_silence)
{
    start_master(BOTH, true);
    for (int jump = 0; jump < 3; jump++) {
        run_ms(1000);
        lab.shift_ns = jump % 2 == 0 ? 1000000000 * NS_PER_S : 0;
    }
    run_ms(1000);
    assert_agrees(BOTH);
    assert_reports(" 3 jumps of the capture's clock");
}

TEST(scrambled_frames_are_differences_and_nothing_worse)
{
    scrambles = true;
    lab.order.trace = lab.trace;
    for (int round = 0; round < 10; round++) {
        start_master(BOTH, round % 2);
        run_ms(1000);
        assert_in_range(replay_file(lab.capture, BOTH), EXIT_EXPECTATION, EXIT_USAGE);
    }
    scrambles = false;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        REPLAY_TEST(every_format_of_candump_gives_the_same_difference),
        REPLAY_TEST(what_is_not_the_node_s_is_passed_over),
        REPLAY_TEST(a_log_of_two_buses_needs_a_choice),
        REPLAY_TEST(a_bad_file_is_refused_with_its_place),
        REPLAY_TEST(a_text_is_compared_whole_and_a_block_transfer_once),
        REPLAY_TEST(a_transfer_that_breaks_off_differs_if_the_model_refused_it),
        REPLAY_TEST(a_timer_from_before_the_capture_is_taken_over_as_if_written),
        REPLAY_TEST(silence_counts_only_if_the_master_waited),
        REPLAY_TEST(the_built_in_master_s_runs_agree_from_any_start),
        REPLAY_TEST(each_fault_of_a_node_is_named),
        REPLAY_TEST(every_object_agrees_whatever_the_unit_and_its_surroundings),
        REPLAY_TEST(a_trace_comes_from_pdos_or_srdos),
        REPLAY_TEST(a_leap_of_the_position_can_still_be_played),
        REPLAY_TEST(stamps_that_count_from_the_line_before_are_added_up),
        REPLAY_TEST(a_jump_of_the_clock_is_no_silence),
        REPLAY_TEST(scrambled_frames_are_differences_and_nothing_worse),
    };

    return cmocka_run_group_tests(tests, NULL, co_stop);
}
