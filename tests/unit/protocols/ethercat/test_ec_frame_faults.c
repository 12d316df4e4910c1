/* Faults of the cable, as a master sees them in frames, DL status and the error counters. */
#include "tests/unit/protocols/ethercat/wire.h"

#define THREE ACURO " " SENDIX " " ACURO

enum {
    INSIDE_LINE = 0x5A33,
    END_OF_LINE = 0x5613,
    LOST = -1
};

/* The working counter of a broadcast read. */
static int count_slaves(void)
{
    return ec_plain_master_datagram(&client.master, EC_BRD, 0, (uint8_t[1]){0}, 1);
}

/* The working counter of a logical read of all inputs. */
static int cycle(void)
{
    uint8_t image[3 * EC_MASTER_SLOT] = {0};

    return ec_plain_master_datagram(&client.master, EC_LRD, 0, image, sizeof image);
}

static int give_all_the_address(uint8_t address)
{
    return ec_plain_master_datagram(&client.master, EC_BWR, ec_physical(0, 0x0010), &address, 1);
}

TEST(the_slave_before_a_pulled_cable_closes_the_loop)
{
    start_in(THREE, EC_OP);
    FAULT(1, "kind: link-down, for: 200 ms");
    pass_time(200 * NS_PER_MS - 1);
    assert_int_equal(cycle(), 1);
    assert_int_equal(get(0, 0x0110, 2), END_OF_LINE);
    pass_time(1);
    assert_int_equal(cycle(), 3);
    assert_int_equal(get(0, 0x0110, 2), INSIDE_LINE);
    assert_int_equal(get(0, 0x0310, 2), 0x0100);
    assert_int_equal(get(1, 0x0310, 2), 0x0001);
    assert_int_equal(get(2, 0x0310, 2), 0);
    assert_status(1, 0x08, 0);
}

TEST(nothing_comes_back_without_the_first_cable_even_after_a_power_cycle)
{
    start_in(THREE, EC_INIT);
    FAULT(0, "kind: link-down");
    assert_int_equal(count_slaves(), LOST);
    power_cycle(0);
    assert_int_equal(count_slaves(), LOST);
    rig_clear(&client.rig, 0);
    assert_int_equal(count_slaves(), 3);
}

TEST(a_ring_reaches_every_slave_wherever_the_cable_is_pulled)
{
    for (size_t cut = 0; cut < 3; cut++) {
        start_in(THREE, EC_OP);
        set_link(EC_END_OUT, true);
        FAULT(cut, "kind: link-down");
        assert_int_equal(cycle(), cut == 0 ? LOST : (int)cut);

        struct frame frame;

        frame_begin(&frame);

        const uint8_t *image = frame_add(&frame, EC_LRD, 0, ZEROS(3 * EC_MASTER_SLOT));

        assert_int_equal(frame_pass(&frame, EC_END_OUT), EC_END_OUT);
        assert_int_equal(counter_of(image), 3 - cut);
    }
}

TEST(a_flapping_link_keeps_its_rhythm_and_counts_each_loss)
{
    start_in(THREE, EC_INIT);
    pass_time(3 * NS_PER_MS);
    FAULT(2, "kind: link-flap, down: 2 ms, up: 5 ms, for: 22 ms");
    for (int ms = 0; ms < 40; ms++) {
        assert_int_equal(count_slaves(), ms < 22 && ms % 7 < 2 ? 2 : 3);
        pass_time(NS_PER_MS);
    }
    assert_int_equal(get(1, 0x0311, 1), 4);
    assert_int_equal(get(2, 0x0310, 1), 4);
}

TEST(a_count_of_nine_drops_nine_frames_in_a_row_at_any_place)
{
    for (size_t at = 0; at < 3; at++) {
        start_in(THREE, EC_OP);
        FAULT(at, "kind: drop-frames, count: 9");
        for (int i = 0; i < 12; i++) {
            assert_int_equal(cycle(), i < 9 ? LOST : 3);
        }
        assert_int_equal(get(at, 0x0300, 8) | get(at, 0x0308, 6), 0);
    }
}

TEST(only_frames_of_the_chosen_sort_use_up_the_count)
{
    start_in(THREE, EC_OP);
    FAULT(1, "kind: drop-frames, count: 2, only: cyclic");
    for (int i = 0; i < 3; i++) {
        assert_int_equal(count_slaves(), 3);
        assert_int_equal(cycle(), i < 2 ? LOST : 3);
    }
    FAULT(1, "kind: drop-frames, only: acyclic");
    assert_int_equal(count_slaves(), LOST);
    assert_int_equal(cycle(), 3);
}

TEST(a_dropped_write_counts_as_far_as_the_frame_got)
{
    start_in(THREE, EC_INIT);
    FAULT(1, "kind: drop-frames, count: 1");
    assert_int_equal(give_all_the_address(7), LOST);
    assert_int_equal(get(0, 0x0010, 2), 7);
    assert_int_equal(get(1, 0x0010, 2), 0);
    FAULT(1, "kind: drop-frames, count: 1, direction: return");
    assert_int_equal(give_all_the_address(9), LOST);
    assert_int_equal(get(2, 0x0010, 2), 9);
}

static void assert_errors(size_t at, const uint8_t *expected, size_t size)
{
    uint8_t counters[13];

    assert_int_equal(client_read(&client, at, 0x0300, counters, sizeof counters), 1);
    assert_memory_equal(counters, expected, size);
}

TEST(the_first_port_counts_damage_as_its_own_and_later_ones_as_forwarded)
{
    start_in(THREE, EC_INIT);
    FAULT(1, "kind: damaged-frames, count: 2");
    assert_int_equal(give_all_the_address(7), LOST);
    assert_int_equal(count_slaves(), LOST);
    assert_errors(0, BYTES(0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0));
    assert_errors(1, BYTES(2, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 2));
    assert_errors(2, BYTES(0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 2));
    assert_int_equal(get(0, 0x0010, 2), 7);
    assert_int_equal(get(1, 0x0010, 2) | get(2, 0x0010, 2), 0);
    assert_int_equal(client.rig.bench->chain.malformed, 0);
}

TEST(a_bad_symbol_on_the_way_back_shows_at_port_1_of_the_slave_before)
{
    start_in(THREE, EC_INIT);
    FAULT(2, "kind: damaged-frames, count: 1, direction: return, cause: symbol");
    assert_int_equal(give_all_the_address(7), LOST);
    assert_errors(0, BYTES(0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0));
    assert_errors(1, BYTES(0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0));
    assert_errors(2, ZEROS(13));
    assert_int_equal(get(2, 0x0010, 2), 7);
}

TEST(a_wrong_working_counter_leaves_the_data_and_other_datagrams_alone)
{
    uint8_t inputs[4];

    start_in(THREE, EC_OP);
    rig_place(&client.rig, 0.5);
    pass_time(NS_PER_MS);
    cycle();
    FAULT(2, "kind: wrong-working-counter, count: 2");
    assert_int_equal(count_slaves(), 3);
    assert_int_equal(client_inputs(&client, 0, inputs, sizeof inputs), 1);
    assert_int_equal(client_inputs(&client, 2, inputs, sizeof inputs), 0);
    assert_int_equal(get_le32(inputs), 1 << 16);
    assert_int_equal(cycle(), 2);
    assert_int_equal(cycle(), 3);
    FAULT(1, "kind: wrong-working-counter, by: 2, only: any");
    assert_int_equal(count_slaves(), 5);
    assert_int_equal(cycle(), 5);
}

/* What left the cable, and what an observer was shown of it. A frame is known by its ADO. */
static struct {
    size_t sent, shown;
    unsigned numbers[2 * MAX_HELD_FRAMES];
    int64_t shown_ns[2 * MAX_HELD_FRAMES];
} writer;

static void take_answer(void *context, enum ec_end end, const uint8_t *frame, size_t size)
{
    (void)context;
    assert_int_equal(end, EC_END_IN);
    assert_int_equal(size, 60);
    assert_int_equal(get_le16(frame + 18), 3); /* each slave has moved ADP on, once */
    writer.numbers[writer.sent++] = get_le16(frame + 20);
}

static void watch(void *owner, const struct observed_frame *frame)
{
    (void)owner;
    if (!frame->incoming) {
        writer.shown_ns[writer.shown++] = frame->time_ns;
    }
}

static void start_on_the_cable(void)
{
    static struct observer observer = {.ethercat = watch};

    start_in(THREE, EC_INIT);
    memset(&writer, 0, sizeof writer);
    client.rig.bench->cable.port = (struct ethercat_line_port){take_answer, NULL};
    bench_add_observer(client.rig.bench, &observer);
}

static void send_numbered(unsigned number)
{
    struct frame frame;

    frame_begin(&frame);
    frame_add(&frame, EC_BRD, ec_physical(0, number), ZEROS(1));
    ethercat_line_take_frame(&client.rig.bench->cable, EC_END_IN, frame.bytes, frame.size,
                             client.rig.now_ns);
}

static void assert_left(size_t place, unsigned number, int64_t time_us)
{
    assert_in_range(place, 0, writer.sent - 1);
    assert_int_equal(writer.shown, writer.sent);
    assert_int_equal(writer.numbers[place], number);
    assert_int_equal(writer.shown_ns[place], time_us * NS_PER_US);
}

TEST(each_delayed_frame_leaves_at_its_own_time)
{
    start_on_the_cable();
    FAULT(1, "kind: delay-frames, by: 5 ms, count: 1");
    FAULT(2, "kind: delay-frames, by: 2 ms, count: 3");
    for (unsigned number = 0; number < 4; number++) {
        send_numbered(number);
    }
    pass_time(2 * NS_PER_MS - 1);
    assert_int_equal(writer.sent, 1);
    pass_time(NS_PER_S);
    assert_int_equal(writer.sent, 4);
    assert_left(0, 3, 0);
    assert_left(1, 1, 2000);
    assert_left(2, 2, 2000);
    assert_left(3, 0, 7000);
}

TEST(a_repeated_frame_comes_twice_but_is_processed_once)
{
    start_on_the_cable();
    FAULT(0, "kind: repeat-frames, count: 1");
    send_numbered(1);
    send_numbered(2);
    pass_time(NS_PER_S);
    assert_int_equal(writer.sent, 3);
    assert_left(0, 1, 0);
    assert_left(1, 2, 0);
    assert_left(2, 1, 100);
}

TEST(a_full_cable_loses_and_counts_further_frames_and_then_recovers)
{
    start_on_the_cable();
    FAULT(0, "kind: delay-frames, by: 1 s");
    for (unsigned number = 0; number < MAX_HELD_FRAMES + 5; number++) {
        send_numbered(number);
    }
    pass_time(NS_PER_S);
    send_numbered(0xABCD);
    pass_time(NS_PER_S);
    assert_int_equal(client.rig.bench->cable.overflows, 5);
    assert_left(MAX_HELD_FRAMES - 1, MAX_HELD_FRAMES - 1, 1000000);
    assert_left(MAX_HELD_FRAMES, 0xABCD, 2000000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_slave_before_a_pulled_cable_closes_the_loop),
        CASE(nothing_comes_back_without_the_first_cable_even_after_a_power_cycle),
        CASE(a_ring_reaches_every_slave_wherever_the_cable_is_pulled),
        CASE(a_flapping_link_keeps_its_rhythm_and_counts_each_loss),
        CASE(a_count_of_nine_drops_nine_frames_in_a_row_at_any_place),
        CASE(only_frames_of_the_chosen_sort_use_up_the_count),
        CASE(a_dropped_write_counts_as_far_as_the_frame_got),
        CASE(the_first_port_counts_damage_as_its_own_and_later_ones_as_forwarded),
        CASE(a_bad_symbol_on_the_way_back_shows_at_port_1_of_the_slave_before),
        CASE(a_wrong_working_counter_leaves_the_data_and_other_datagrams_alone),
        CASE(each_delayed_frame_leaves_at_its_own_time),
        CASE(a_repeated_frame_comes_twice_but_is_processed_once),
        CASE(a_full_cable_loses_and_counts_further_frames_and_then_recovers),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
