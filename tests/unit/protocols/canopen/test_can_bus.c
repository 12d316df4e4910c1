/* The CAN bus in virtual time: the wire, the queues, and what an adapter reports. */
#include "protocols/base/random.h"
#include "sim/ports/can_text.h"
#include "tests/unit/support/rig.h"

#define BIT_NS INT64_C(4000) /* at 250 kbit/s */
#define READ_TYPE "t60184000100000000000"
#define START_ALL "t00020100"

enum wire {
    REAL,
    PACED
};

static struct rig rig;
static struct co_bus *bus;

static struct {
    bool refuses;
    size_t count;
    struct co_frame frames[8192];
    int64_t times_ns[8192];
} port;

static bool take(void *context, const struct co_frame *frame, int64_t now_ns)
{
    (void)context;
    if (!port.refuses) {
        assert_true(port.count < COUNT_OF(port.frames));
        port.frames[port.count] = *frame;
        port.times_ns[port.count++] = now_ns;
    }
    return !port.refuses;
}

static void power_up(const char *specs, enum wire wire)
{
    rig_init(&rig, specs);
    port.refuses = false;
    port.count = 0;
    bus = &rig.bench->can;
    bus->port = (struct co_port){take, NULL};
    bus->paced = wire == PACED;
    bench_start(rig.bench);
    rig_wait(&rig, NS_PER_S);
}

/* The same, and forgets the boot-up messages. */
static void start(const char *specs, enum wire wire)
{
    power_up(specs, wire);
    port.count = 0;
}

static int stop(__attribute__((unused)) void **state)
{
    rig_release(&rig);
    return 0;
}

static struct co_frame frame_of(const char *line)
{
    struct co_frame frame;

    assert_true(slcan_parse(line, &frame));
    return frame;
}

static void put(const char *line)
{
    const struct co_frame frame = frame_of(line);

    co_bus_receive(bus, &frame, rig.now_ns);
}

static void say(const char *line)
{
    put(line);
    rig_wait(&rig, 10 * NS_PER_MS);
}

/* All that the port has taken since the last call, as slcan lines with a space after each. */
static const char *heard(void)
{
    static char text[1024];
    size_t length = 0;

    for (size_t i = 0; i < port.count && length + CAN_TEXT_SIZE < sizeof text; i++) {
        length += slcan_format(&port.frames[i], text + length);
        text[length++] = ' ';
    }
    text[length] = '\0';
    port.count = 0;
    return text;
}

static size_t count_of(uint32_t id)
{
    size_t count = 0;

    for (size_t i = 0; i < port.count; i++) {
        count += port.frames[i].id == id;
    }
    return count;
}

static const char *after_health(enum can_error_state error_state)
{
    co_bus_set_error_state(bus, error_state, rig.now_ns);
    rig_wait(&rig, 10 * NS_PER_MS);
    return heard();
}

static unsigned bits_of(const char *line)
{
    const struct co_frame frame = frame_of(line);

    return co_frame_bits(&frame);
}

TEST(frames_have_the_lengths_that_can_utils_computes)
{
    assert_int_equal(bits_of("t0800"), 51);
    assert_int_equal(bits_of("t701100"), 59);
    assert_int_equal(bits_of("t181400000000"), 86);
    assert_int_equal(bits_of("t1024FFFFFFFF"), 87);
    assert_int_equal(bits_of(READ_TYPE), 124);
}

/* ISO 11898-1, a bit at a time. */
struct transmitter {
    unsigned crc, count, level, run;
};

static void transmit(struct transmitter *wire, uint32_t field, unsigned bits)
{
    while (bits-- > 0) {
        const unsigned bit = field >> bits & 1;

        wire->crc = (wire->crc << 1 & 0x7FFF) ^ (bit != wire->crc >> 14 ? 0x4599 : 0);
        wire->run = bit == wire->level ? wire->run + 1 : 1;
        wire->level = bit;
        wire->count++;
        if (wire->run == 5) {
            *wire = (struct transmitter){wire->crc, wire->count + 1, !bit, 1};
        }
    }
}

static unsigned transmitted_bits(const struct co_frame *frame)
{
    struct transmitter wire = {0};

    transmit(&wire, 0, 1);
    if (frame->extended) {
        transmit(&wire, frame->id >> 18, 11);
        transmit(&wire, 3, 2); /* SRR and IDE */
    }
    transmit(&wire, frame->id, frame->extended ? 18 : 11);
    transmit(&wire, frame->remote, 1);
    transmit(&wire, frame->size, 6);
    for (size_t i = 0; i < frame->size && !frame->remote; i++) {
        transmit(&wire, frame->data[i], 8);
    }
    transmit(&wire, wire.crc, 15);
    return wire.count + 13;
}

TEST(every_length_is_that_of_a_transmitter_that_counts_its_bits)
{
    for (uint64_t i = 0; i < 20000; i++) {
        const uint64_t sparse = random_bits(1, i) & random_bits(2, i) & random_bits(3, i);
        const uint64_t kinds[] = {random_bits(1, i), sparse, ~sparse,
                                  UINT64_C(0x0F0F0F0F0F0F0F0F) << i % 4, 0};
        const uint64_t bits = kinds[i % COUNT_OF(kinds)];
        struct co_frame frame = {.extended = i & 4, .remote = i & 8, .size = (uint8_t)(i % 9)};

        frame.id = (uint32_t)(bits >> 32) & (frame.extended ? CO_MAX_EXTENDED_ID : CO_MAX_ID);
        put_le(frame.data, bits, CO_MAX_DATA);
        assert_int_equal(co_frame_bits(&frame), transmitted_bits(&frame));
    }
}

TEST(data_beats_remote_and_a_base_identifier_beats_its_extensions)
{
    static const char *const winners_first[] = {"T0003FFFF0", "t0010",      "r0010", "T000400000",
                                                "R000400000", "T000400010", "t0020", "t7FF0"};

    for (size_t i = 1; i < COUNT_OF(winners_first); i++) {
        const struct co_frame winner = frame_of(winners_first[i - 1]);
        const struct co_frame loser = frame_of(winners_first[i]);

        assert_true(co_frame_arbitration_field(&winner) < co_frame_arbitration_field(&loser));
    }
}

TEST(a_frame_arrives_when_its_last_bit_has)
{
    power_up("baumer-eam580rs-mt", PACED);
    assert_int_equal(port.times_ns[0], 170 * NS_PER_MS + 59 * BIT_NS);
    assert_string_equal(heard(), "t701100 ");

    say("t60182F00180201000000"); /* TPDO1 at each SYNC, TPDO2 at every 240th */
    say("t60182F011802F0000000");
    say(START_ALL);
    port.count = 0;
    put("t0800");
    rig_wait(&rig, (51 + 86) * BIT_NS - 1);
    assert_string_equal(heard(), "");
    rig_wait(&rig, 1);
    assert_string_equal(heard(), "t181400000000 ");
}

TEST(on_a_real_wire_the_answer_goes_to_the_port_at_once)
{
    start("baumer-eb360-mt", REAL);
    put(READ_TYPE);
    assert_string_equal(heard(), "t58184300100096010200 ");
}

TEST(the_lowest_identifier_wins_whoever_sends_it)
{
    start("baumer-eb360-mt,node=9 baumer-eb360-mt,node=3,name=b", PACED);
    bus->relay = bus->port;
    put(START_ALL);
    put("t1850");
    say("t0010"); /* the outside has one queue, so this one waits its turn */
    assert_string_equal(heard(), START_ALL " t183400000000 t1850 t0010 t189400000000 ");
}

TEST(an_overloaded_bus_starves_the_highest_identifiers)
{
    /* Four-byte frames take 316 to 380 us, so a millisecond holds about three. */
    start("baumer-eb360-mt,count=6,1800h:5=1", PACED);
    rig_ramp(&rig, 600, 0);
    put(START_ALL);
    rig_wait(&rig, NS_PER_S);
    assert_in_range(port.count, 1000000 / 380, 1000000 / 316);
    assert_in_range(count_of(0x181), 999, 1000);
    assert_in_range(count_of(0x182), 999, 1000);
    assert_in_range(count_of(0x183), 600, 1000);
    assert_int_equal(count_of(0x185) + count_of(0x186), 0);
    assert_in_range(bus->nodes[5]->tx.dropped, 998, 1000);

    /* NMT still gets through, and the starved node has kept only its newest position. */
    port.count = 0;
    put("t00020200");
    rig_wait(&rig, 10 * NS_PER_MS);
    assert_int_equal(count_of(0x186), 1);
    assert_in_range(get_le32(port.frames[port.count - 1].data), 163840 - 164, 163840 + 164);
}

TEST(an_overloaded_bus_never_pairs_halves_of_two_srdos)
{
    uint32_t plain[0x80] = {0};
    size_t pairs = 0;

    start("baumer-eam580rs-mt,count=3,safety=validated,1301h:2=1", PACED);
    rig_ramp(&rig, 600, 0);
    put(START_ALL);
    rig_wait(&rig, NS_PER_S);
    for (const struct co_frame *frame = port.frames; frame < port.frames + port.count; frame++) {
        if (frame->id < 0x180 && frame->id % 2 == 1) {
            plain[frame->id - 0x100] = get_le32(frame->data);
        } else if (frame->id < 0x180) {
            assert_int_equal(get_le32(frame->data), ~plain[frame->id - 0x101]);
            pairs++;
        }
    }
    assert_in_range(pairs, 1000000 / 380 / 2 - 5, 1000000 / 316 / 2);
}

static void check_a_full_bus(enum wire wire)
{
    power_up("baumer-eb360-mt,count=127,1800h:5=0", wire);
    assert_int_equal(port.count, 127);
    for (size_t i = 0; i < 127; i++) {
        assert_int_equal(port.frames[i].id, 0x701 + i);
    }

    /* TPDO2 and TPDO3 come at every second SYNC. The master sends the first, node 1 the second. */
    say(START_ALL);
    say("t0800");
    co_tx_push(&bus->nodes[0]->tx, &(struct co_frame){.id = CO_ID_SYNC});
    co_bus_poll(bus, rig.now_ns);
    rig_wait(&rig, NS_PER_S);
    assert_int_equal(count_of(0x281), 0); /* it does not hear itself */
    for (uint32_t node = 2; node <= 127; node++) {
        assert_int_equal(count_of(0x280 + node), 1);
        assert_int_equal(count_of(0x380 + node), 1);
    }
}

TEST(all_127_nodes_boot_in_order_and_hear_each_other)
{
    check_a_full_bus(PACED);
}

TEST(all_127_nodes_hear_each_other_on_a_real_wire_too)
{
    check_a_full_bus(REAL);
}

TEST(equal_answers_of_several_nodes_are_one_frame)
{
    start("baumer-eam580rs-mt,count=5", PACED);
    say("t7E585100000000800000");
    assert_string_equal(heard(), "t7E484F00000000000000 ");
}

TEST(a_full_queue_drops_the_newest_frames)
{
    start("baumer-eb360-mt", REAL);
    port.refuses = true;
    for (size_t i = 0; i < CO_QUEUE_DEPTH + 3; i++) {
        put(READ_TYPE);
    }
    put("r7011");
    port.refuses = false;
    rig_wait(&rig, 10 * NS_PER_MS);
    assert_int_equal(port.count, CO_QUEUE_DEPTH);
    assert_int_equal(count_of(0x581), CO_QUEUE_DEPTH);
    assert_int_equal(bus->nodes[0]->tx.dropped, 4);
}

TEST(a_refused_frame_is_offered_again_and_old_positions_make_way)
{
    start("baumer-eb360-mt,1800h:5=10", REAL);
    port.refuses = true;
    put(START_ALL);
    put(READ_TYPE);
    rig_wait(&rig, 45 * NS_PER_MS);
    rig_place(&rig, 0.25);
    rig_wait(&rig, 10 * NS_PER_MS);
    port.refuses = false;
    rig_wait(&rig, CO_RETRY_NS);
    assert_string_equal(heard(), "t181400100000 t58184300100096010200 ");
    assert_int_equal(bus->nodes[0]->tx.dropped, 5);
}

TEST(nothing_overtakes_the_boot_up_message)
{
    start("baumer-eb360-mt", REAL);
    port.refuses = true;
    say("t00028201");
    say(START_ALL);
    port.refuses = false;
    rig_wait(&rig, CO_RETRY_NS);
    assert_string_equal(heard(), "t701100 t181400000000 ");
}

TEST(frames_that_are_not_can_or_find_no_room_are_counted)
{
    start("baumer-eb360-mt", PACED);
    co_bus_receive(bus, &(struct co_frame){.id = 0x601, .size = 9}, rig.now_ns);
    co_bus_receive(bus, &(struct co_frame){.id = 0x800}, rig.now_ns);
    co_bus_receive(bus, &(struct co_frame){.id = 0x20000000, .extended = true}, rig.now_ns);
    assert_int_equal(bus->malformed, 3);
    for (size_t i = 0; i < 1 + CO_INBOX_DEPTH + 7; i++) { /* the first goes onto the wire */
        put(READ_TYPE);
    }
    rig_wait(&rig, NS_PER_S);
    assert_int_equal(count_of(0x581), 1 + CO_INBOX_DEPTH);
    assert_int_equal(bus->dropped, 7);
}

TEST(a_node_at_another_bit_rate_is_deaf_and_mute)
{
    power_up("baumer-eb360-mt baumer-eb360-mt,name=b,bitrate=500k", PACED);
    assert_int_equal(rig_event(&rig, EVENT_BITRATE_MISMATCH)->subject, 500000);
    assert_int_equal(rig_event(&rig, EVENT_BITRATE_MISMATCH)->detail, 250000);
    say(START_ALL);
    assert_string_equal(heard(), "t701100 t181400000000 ");

    bus->bitrate = 500000;
    co_bus_poll(bus, rig.now_ns);
    assert_string_equal(rig_event(&rig, EVENT_BITRATE_MATCH)->source, "b");
    say("r7011");
    say("r7021");
    assert_string_equal(heard(), "t70217F ");
}

TEST(the_bus_follows_an_lss_change_of_rate_between_the_two_silences)
{
    start("baumer-eam580rs-mt,1017h=30", PACED);
    bus->adopts_node_bitrate = true;
    say("t7E580401000000000000");
    say("t7E581300020000000000"); /* 500 kbit/s */
    put("t7E581564000000000000"); /* after 100 ms */
    rig_wait(&rig, NS_PER_MS);
    port.count = 0;
    rig_wait(&rig, 99 * NS_PER_MS);
    assert_int_equal(bus->bitrate, 250000);
    rig_wait(&rig, 100 * NS_PER_MS);
    assert_int_equal(bus->bitrate, 500000);
    assert_string_equal(heard(), "");
    rig_wait(&rig, NS_PER_MS);
    assert_string_equal(heard(), "t70117F ");
    assert_null(rig_event(&rig, EVENT_BITRATE_MISMATCH));
}

TEST(eb360_signals_warning_passive_and_overrun_as_in_chapter_9_4)
{
    start("baumer-eb360-mt", REAL);
    assert_string_equal(after_health(CAN_ERROR_WARNING), "t08180081100000000000 ");
    assert_string_equal(after_health(CAN_ERROR_PASSIVE), "t08182081100000000000 ");
    assert_string_equal(after_health(CAN_ERROR_PASSIVE), "");
    assert_string_equal(after_health(CAN_ERROR_WARNING), "");
    assert_string_equal(after_health(CAN_ERROR_ACTIVE), "t08180000000000000000 ");

    co_bus_report_overrun(bus, rig.now_ns);
    co_bus_report_overrun(bus, rig.now_ns);
    assert_string_equal(heard(), "t08181081000000000000 ");
    rig_wait(&rig, CO_SUPERVISION_NS);
    assert_string_equal(heard(), "t08180000000000000000 ");
}

TEST(eb360_restarts_after_bus_off_by_bit_3_of_2110h)
{
    start("baumer-eb360-mt baumer-eb360-mt,name=b,2110h=0x60,1029h:1=2", REAL);
    say(START_ALL);
    port.count = 0;
    assert_string_equal(after_health(CAN_BUS_OFF), "");
    assert_int_equal(rig_event(&rig, EVENT_CAN_ERROR_STATE)->subject, CAN_BUS_OFF);
    assert_string_equal(after_health(CAN_ERROR_ACTIVE), "t701100 ");
    say("r7011");
    say("r7021");
    assert_string_equal(heard(), "t70117F t702104 ");
}

TEST(a_node_in_bus_off_is_deaf_and_reports_it_afterwards)
{
    start("baumer-eam580rs-mt", REAL);
    port.refuses = true;
    say(READ_TYPE); /* the controller loses the answer */
    port.refuses = false;
    assert_string_equal(after_health(CAN_BUS_OFF), "");
    say(READ_TYPE);
    assert_int_equal(bus->dropped, 1);
    assert_string_equal(after_health(CAN_ERROR_ACTIVE),
                        "t08184081110000000000 t08180000000000000000 ");
}

TEST(a_node_without_power_reports_nothing)
{
    start("baumer-eb360-mt", REAL);
    rig_power(&rig, 0, false);
    co_bus_report_overrun(bus, rig.now_ns);
    assert_string_equal(after_health(CAN_ERROR_PASSIVE), "");
    assert_string_equal(after_health(CAN_BUS_OFF), "");
    assert_string_equal(after_health(CAN_ERROR_ACTIVE), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_have_the_lengths_that_can_utils_computes),
        cmocka_unit_test(every_length_is_that_of_a_transmitter_that_counts_its_bits),
        cmocka_unit_test(data_beats_remote_and_a_base_identifier_beats_its_extensions),
        cmocka_unit_test_teardown(a_frame_arrives_when_its_last_bit_has, stop),
        cmocka_unit_test_teardown(on_a_real_wire_the_answer_goes_to_the_port_at_once, stop),
        cmocka_unit_test_teardown(the_lowest_identifier_wins_whoever_sends_it, stop),
        cmocka_unit_test_teardown(an_overloaded_bus_starves_the_highest_identifiers, stop),
        cmocka_unit_test_teardown(an_overloaded_bus_never_pairs_halves_of_two_srdos, stop),
        cmocka_unit_test_teardown(all_127_nodes_boot_in_order_and_hear_each_other, stop),
        cmocka_unit_test_teardown(all_127_nodes_hear_each_other_on_a_real_wire_too, stop),
        cmocka_unit_test_teardown(equal_answers_of_several_nodes_are_one_frame, stop),
        cmocka_unit_test_teardown(a_full_queue_drops_the_newest_frames, stop),
        cmocka_unit_test_teardown(a_refused_frame_is_offered_again_and_old_positions_make_way,
                                  stop),
        cmocka_unit_test_teardown(nothing_overtakes_the_boot_up_message, stop),
        cmocka_unit_test_teardown(frames_that_are_not_can_or_find_no_room_are_counted, stop),
        cmocka_unit_test_teardown(a_node_at_another_bit_rate_is_deaf_and_mute, stop),
        cmocka_unit_test_teardown(the_bus_follows_an_lss_change_of_rate_between_the_two_silences,
                                  stop),
        cmocka_unit_test_teardown(eb360_signals_warning_passive_and_overrun_as_in_chapter_9_4,
                                  stop),
        cmocka_unit_test_teardown(eb360_restarts_after_bus_off_by_bit_3_of_2110h, stop),
        cmocka_unit_test_teardown(a_node_in_bus_off_is_deaf_and_reports_it_afterwards, stop),
        cmocka_unit_test_teardown(a_node_without_power_reports_nothing, stop),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
