/* A model with a fault or with other factory values stands in for a real encoder that differs. */
#include "protocols/base/random.h"
#include "tests/unit/sim/commands/replay/replay_rig.h"
#include "tests/unit/support/ec_client.h"

#define ACURO "hengstler-ac58"
#define SENDIX "kuebler-5868"
#define BOTH ACURO " " SENDIX

static enum shape {
    PLAIN,
    RETURNED_ONLY,
    REQUESTS_ONLY,
    ONE_SOURCE, /* a master whose address has the bit that slaves set */
    TWICE,
    VLAN,
    COOKED,
    COOKED_V2,
    SCRAMBLED,
    SHAPE_COUNT
} shape;

static struct ec_client client;
static ec_exchange *client_exchange;

static void tap(const uint8_t *bytes, size_t size, bool incoming, int64_t now_ns)
{
    static const struct {
        size_t size;
        uint8_t bytes[20];
    } headers[SHAPE_COUNT] = {[VLAN] = {18, {[12] = 0x81, 0, 0, 7, 0x88, 0xA4}},
                              [COOKED] = {16, {[3] = 1, 0, 6, [14] = 0x88, 0xA4}},
                              [COOKED_V2] = {20, {0x88, 0xA4, [9] = 1, 0, 6}}};
    static uint64_t draws;
    const size_t header = headers[shape].size ? headers[shape].size : EC_ETHERNET_HEADER;
    uint8_t frame[EC_MAX_FRAME + 20];

    memcpy(frame, headers[shape].size ? headers[shape].bytes : bytes, header);
    memcpy(frame + header, bytes + EC_ETHERNET_HEADER, size - EC_ETHERNET_HEADER);
    size += header - EC_ETHERNET_HEADER;
    frame[6] |= shape == ONE_SOURCE ? 2 : 0;
    if (shape == SCRAMBLED && !incoming && random_bits(1, ++draws) % 4 == 0) {
        frame[16 + random_bits(2, draws) % min_size(size - 16, 28)] =
            (uint8_t)random_bits(3, draws);
    }
    for (int copies = shape == TWICE ? 2 : shape != (incoming ? RETURNED_ONLY : REQUESTS_ONLY);
         copies > 0; copies--) {
        record(frame, size, now_ns);
    }
}

static void see(__attribute__((unused)) void *owner, const struct observed_frame *frame)
{
    tap(frame->bytes, frame->size, frame->incoming, frame->time_ns);
}

static void start_master(const char *specs, enum shape chosen, bool uses_dc)
{
    struct master_settings setup = master_settings_default();

    setup.uses_dc = uses_dc;
    shape = chosen;
    lab.observer = (struct observer){.ethercat = see};
    start_recording(specs,
                    shape == COOKED      ? DLT_LINUX_SLL
                    : shape == COOKED_V2 ? DLT_LINUX_SLL2
                                         : DLT_EN10MB,
                    &setup);
    rig_ramp(&lab.rig, 600, 0);
}

static bool exchange_and_tap(void *context, uint8_t *frame, size_t size)
{
    tap(frame, size, true, client.rig.now_ns);

    const bool answered = client_exchange(context, frame, size);

    tap(frame, size, false, client.rig.now_ns);
    return answered;
}

static void start_client(const char *specs, enum ec_state state)
{
    shape = PLAIN;
    client_stop(&client);
    client_start(&client, specs);
    client_exchange = client.master.exchange;
    client.master.exchange = exchange_and_tap;
    pcap_writer_open(&lab.writer, lab.capture, DLT_EN10MB);
    client_reach(&client, 0, state);
}

static void read_object(unsigned index, unsigned subindex)
{
    uint8_t data[256];

    client_upload(&client, 0, index, subindex, data, &(size_t){sizeof data});
}

static void cycle(size_t count)
{
    uint8_t inputs[EC_MASTER_SLOT];

    for (size_t i = 0; i < count; i++) {
        rig_wait(&client.rig, NS_PER_MS);
        client_inputs(&client, 0, inputs, sizeof inputs);
    }
}

TEST(the_start_ups_of_other_masters_agree)
{
    static const char *const files[] = {
        TEST_DATA "/captures/soem-sm.pcap", TEST_DATA "/captures/soem-dc.pcap",
        TEST_DATA "/captures/kickcat-sm.pcap", TEST_DATA "/captures/igh-dc.pcap"};

    for (size_t i = 0; i < COUNT_OF(files); i++) {
        assert_int_equal(replay_file(files[i], BOTH), EXIT_DONE);
        assert_reports("SDO transfers");
        assert_reports("sets of process data");
        assert_int_equal(replay_file(files[i], SENDIX), EXIT_DONE);
        assert_reports("kuebler-5868 is slave 2.");
        assert_int_equal(replay_file(files[i], ACURO ",product-code=1234h " SENDIX),
                         EXIT_EXPECTATION);
        assert_reports(
            "Product code (SII word 000Ah)\n  recorded  00000547h\n  model     00001234h");
    }
}

TEST(every_shape_of_capture_agrees_and_shows_a_planted_difference)
{
    for (enum shape chosen = PLAIN; chosen < SCRAMBLED; chosen++) {
        start_master(BOTH, chosen, false);
        run_ms(60);
        rig_fault(&lab.rig, 1, "kind: fall-out-of-op");
        run_ms(20);
        if (chosen == REQUESTS_ONLY) {
            assert_refuses(BOTH, "no slave has answered");
            continue;
        }
        assert_differs(BOTH, "kuebler-5868: AL status (register 0130h)");
        assert_reports("\n  model     OP\n");
        assert_null(strstr(lab.report, "did not come back"));
        assert_agrees(ACURO);
    }
}

TEST(a_slave_whose_clock_has_run_for_long_agrees_in_dc_mode)
{
    lab.from_ns = 3 * NS_PER_S;
    start_client(ACURO, EC_INIT);
    rig_wait(&client.rig, 3 * NS_PER_S);
    client_reach(&client, 0, EC_PREOP);
    client_start_sync0(&client, 0, NS_PER_MS, 10 * NS_PER_MS);
    client_reach(&client, 0, EC_OP);
    cycle(30);
    rig_wait(&client.rig, 300 * NS_PER_MS); /* SYNC0 goes on without frames */
    assert_true(client_emergency(&client, 0, &(struct client_emergency){0}));
    assert_int_equal(client_sdo_get(&client, 0, 0x6505, 0), 0x4000);
    assert_no_verdict(ACURO);
}

TEST(objects_are_named_grouped_and_counted)
{
    start_client(ACURO ",serial=77,1008h=ACURO-AC58,2120h:03=70", EC_PREOP);
    rig_place(&client.rig, 12.5);
    for (size_t i = 0; i < 3; i++) {
        read_object(0x2120, 3);
        read_object(0x6004, 0);
        read_object(0x1018, 4);
    }
    read_object(0x1008, 0);
    assert_differs(ACURO, "Temperature: Temperature upper limit (2120h:03)\n  recorded  46h\n"
                          "  model     55h\n  in frame ");
    assert_reports("; 3 times up to frame ");
    assert_reports("(1008h:00)\n  recorded  \"ACURO-AC58\" (10 bytes)\n  model     \"ACURO\" (5");
    assert_reports("10 SDO transfers");
    assert_reports(" 3 measured values");
    assert_agrees(ACURO ",1008h=ACURO-AC58,2120h:03=70");
}

TEST(every_object_agrees_whatever_the_unit_and_its_surroundings)
{
    static const char *const models[] = {ACURO, SENDIX};

    for (size_t i = 0; i < COUNT_OF(models); i++) {
        char spec[64];

        snprintf(spec, sizeof spec, "%s,serial=4711,alias=9", models[i]);
        start_client(spec, EC_OP);
        rig_ramp(&client.rig, 300, 0);
        rig_set_temperature(&client.rig, 0, 50);
        cycle(150);

        const struct od *od = &rig_device(&client.rig, 0)->od;

        for (const struct od_row *row = od->rows; row < od->rows + od->count; row++) {
            read_object(row->index, row->subindex);
        }
        assert_agrees(models[i]);
    }
}

TEST(a_complete_access_and_a_description_are_compared_by_their_parts)
{
    static const uint8_t whole_identity[] = {0, 0x20, 0x50, 0x18, 0x10, 0, 0, 0, 0, 0};
    static const uint8_t object_list[] = {0, 0x80, 1, 0, 0, 0, 1, 0};
    static const uint8_t entry[] = {0, 0x80, 5, 0, 0, 0, 0x01, 0x65, 0, 0};
    struct client_message answer;

    start_client(SENDIX ",serial=5,revision=9", EC_PREOP);
    client_ask(&client, 0, CLIENT_COE, whole_identity, sizeof whole_identity, &answer);
    client_ask(&client, 0, CLIENT_COE, entry, sizeof entry, &answer);
    client_ask(&client, 0, CLIENT_COE, object_list, sizeof object_list, &answer);
    assert_differs(SENDIX, "(1018h:03)\n  recorded  00000009h");
    assert_agrees(SENDIX ",revision=9");
    assert_differs(ACURO,
                   "(6501h:00), the entry's bit length\n  recorded  0010h\n  model     0020h");
    assert_reports("(2103h:00) in the object list\n  recorded  listed");
    assert_reports("(2009h:00) in the object list\n  recorded  not listed");
    assert_reports("SyncManagers, record 0: length\n  recorded  00F6h\n  model     0080h");
}

TEST(a_slow_slave_is_no_difference)
{
    start_client(ACURO, EC_PREOP);
    rig_fault(&client.rig, 0, "kind: sdo-delay, by: 900 ms");
    rig_fault(&client.rig, 0, "kind: slow-state-change, by: 900 ms");
    read_object(0x1000, 0);
    client_size_inputs(&client, 0, 4);
    assert_int_equal(client_request(&client, 0, EC_SAFEOP).state, EC_PREOP);
    for (size_t i = 0; i < 10; i++) {
        cycle(100);
        client_status(&client, 0);
    }
    assert_int_equal(client_status(&client, 0).state, EC_SAFEOP);
    assert_agrees(ACURO);
}

TEST(a_slave_that_never_obeys_or_answers_is_one)
{
    static const uint8_t request[] = {0, 0x20, 0x40, 0x00, 0x10, 0, 0, 0, 0, 0};
    struct client_message answer;

    start_client(ACURO, EC_PREOP);
    rig_fault(&client.rig, 0, "kind: sdo-no-answer");
    rig_fault(&client.rig, 0, "kind: slow-state-change, by: 100 s");
    assert_true(client_send(&client, 0, CLIENT_COE, request, sizeof request));
    client_size_inputs(&client, 0, 4);
    client_request(&client, 0, EC_SAFEOP);
    rig_wait(&client.rig, NS_PER_S);
    assert_false(client_receive(&client, 0, &answer));
    client_status(&client, 0);
    assert_differs(ACURO, "Device type (1000h:00)\n  recorded  no answer\n");
    assert_reports("\n  recorded  PREOP\n  model     SAFEOP\n");
}

TEST(aborts_and_emergencies_are_compared)
{
    struct client_emergency emergency;

    start_client(SENDIX, EC_PREOP);
    rig_fault(&client.rig, 0, "kind: sdo-abort, code: 08000020h, count: 1");
    client_sdo_set(&client, 0, 0x6001, 0, 100, 4);
    rig_fault(&client.rig, 0, "kind: emergency, code: 4321h");
    assert_true(client_emergency(&client, 0, &emergency));
    assert_differs(SENDIX,
                   "(6001h:00), written\n  recorded  abort 08000020h\n  model     accepted");
    assert_reports("emergency 4321h\n  recorded  21 43 ");
}

TEST(a_capture_from_mid_run_needs_the_address_of_the_inputs)
{
    lab.from_ns = 100 * NS_PER_MS;
    lab.order.trace = lab.trace;
    start_master(BOTH, RETURNED_ONLY, false);
    run_ms(200);
    lab.order.trace_of = SENDIX;
    assert_refuses(BOTH, "fewer than two positions of kuebler-5868");
    assert_reports("give inputs=");
    assert_no_verdict(ACURO ",inputs=0 " SENDIX ",inputs=16");
    assert_trace_turns_at(600);
    assert_refuses(SENDIX, "add slave=N");
    assert_refuses(SENDIX ",slave=3", "the capture has 2");
}

TEST(positions_alone_give_a_trace_but_no_pass)
{
    uint8_t position[4];

    lab.from_ns = NS_PER_MS;
    lab.order.trace = lab.trace;
    start_client(ACURO, EC_OP);
    rig_ramp(&client.rig, -600, 0);
    for (size_t i = 0; i < 200; i++) {
        rig_wait(&client.rig, NS_PER_MS);
        assert_int_equal(client_inputs(&client, 0, position, sizeof position), 1);
    }
    assert_refuses(ACURO, "no answer of hengstler-ac58 could be compared");
    assert_trace_turns_at(-600);
}

TEST(a_parameter_from_before_the_capture_is_taken_over)
{
    lab.from_ns = NS_PER_S;
    start_client(SENDIX, EC_PREOP);
    assert_int_equal(client_sdo_set(&client, 0, 0x6001, 0, 1000, 4), 0);
    rig_wait(&client.rig, NS_PER_S);
    client_status(&client, 0);
    read_object(0x6001, 0);
    read_object(0x1000, 0);
    assert_agrees(SENDIX);
    assert_differs("kuebler-5858",
                   "(1000h:00)\n  recorded  00020196h\n  model     00010196h, which is assumed");
}

TEST(the_trace_undoes_scaling_direction_wraps_and_presets)
{
    lab.order.trace = lab.trace;
    start_client(SENDIX ",6000h=5,6001h=3600,6002h=3600", EC_OP);
    rig_ramp(&client.rig, 1200, 0);
    cycle(200);
    assert_int_equal(client_sdo_set(&client, 0, 0x6003, 0, 1500, 4), 0);
    cycle(200);
    assert_no_verdict(SENDIX ",6000h=5,6001h=3600,6002h=3600");
    assert_true(assert_trace_turns_at(1200) < 0.021);
}

TEST(a_jump_of_the_clock_costs_no_time)
{
    start_master(BOTH, PLAIN, true);
    for (int jump = 0; jump < 4; jump++) {
        run_ms(150);
        lab.shift_ns = jump % 2 == 0 ? 1000000000 * NS_PER_S : 0;
    }
    run_ms(150);
    assert_agrees(BOTH);
    assert_reports(" 4 jumps of the capture's clock");
}

TEST(a_cut_off_capture_is_compared_as_far_as_it_goes)
{
    start_master(ACURO, PLAIN, false);
    run_ms(80);
    pcap_writer_flush(&lab.writer);
    assert_int_equal(truncate(lab.capture, (off_t)lab.writer.written - 5), 0);
    assert_refuses(ACURO, " is cut off after frame ");
    assert_reports(" SDO transfers");
    assert_null(strstr(lab.report, "No difference"));
    assert_int_equal(truncate(lab.capture, 24), 0);
    assert_refuses(ACURO, "holds no frame of EtherCAT or CAN");
    assert_int_equal(truncate(lab.capture, 10), 0);
    assert_refuses(ACURO, "cut off or damaged in its header");
    pcap_writer_open(&lab.writer, lab.capture, DLT_IEEE802_11);
    assert_refuses(ACURO, "is a capture of 802.11");
}

TEST(scrambled_answers_are_differences_and_nothing_worse)
{
    for (int round = 0; round < 10; round++) {
        start_master(BOTH, SCRAMBLED, round % 2);
        run_ms(40);
        assert_in_range(replay_file(lab.capture, ACURO ",slave=1 " SENDIX ",slave=2"),
                        EXIT_EXPECTATION, EXIT_USAGE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        REPLAY_TEST(the_start_ups_of_other_masters_agree),
        REPLAY_TEST(every_shape_of_capture_agrees_and_shows_a_planted_difference),
        REPLAY_TEST(a_slave_whose_clock_has_run_for_long_agrees_in_dc_mode),
        REPLAY_TEST(objects_are_named_grouped_and_counted),
        REPLAY_TEST(every_object_agrees_whatever_the_unit_and_its_surroundings),
        REPLAY_TEST(a_complete_access_and_a_description_are_compared_by_their_parts),
        REPLAY_TEST(a_slow_slave_is_no_difference),
        REPLAY_TEST(a_slave_that_never_obeys_or_answers_is_one),
        REPLAY_TEST(aborts_and_emergencies_are_compared),
        REPLAY_TEST(a_capture_from_mid_run_needs_the_address_of_the_inputs),
        REPLAY_TEST(positions_alone_give_a_trace_but_no_pass),
        REPLAY_TEST(a_parameter_from_before_the_capture_is_taken_over),
        REPLAY_TEST(the_trace_undoes_scaling_direction_wraps_and_presets),
        REPLAY_TEST(a_jump_of_the_clock_costs_no_time),
        REPLAY_TEST(a_cut_off_capture_is_compared_as_far_as_it_goes),
        REPLAY_TEST(scrambled_answers_are_differences_and_nothing_worse),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);

    client_stop(&client);
    return failures;
}
