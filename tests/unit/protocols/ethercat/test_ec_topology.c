/* Ports, loops and the ring. The DL status words are those of real slaves. */
#include "tests/unit/protocols/ethercat/wire.h"

enum {
    INSIDE_LINE = 0x5A33,
    END_OF_LINE = 0x5613,
    CIRCULATED = 0x4000
};

static void start_three(void)
{
    start_in(ACURO " " SENDIX " " ACURO, EC_INIT);
}

/* Returns the length word of a BRD as it comes out. */
static unsigned assert_route(enum ec_end from, enum ec_end to, unsigned slaves)
{
    struct frame frame;

    frame_begin(&frame);

    const uint8_t *data = frame_add(&frame, EC_BRD, 0, ZEROS(1));

    assert_int_equal(frame_pass(&frame, from), to);
    assert_int_equal(counter_of(data), slaves);
    return get_le16(data - 4);
}

TEST(dl_status_shows_the_line)
{
    start_three();
    assert_int_equal(get(0, 0x0110, 2), INSIDE_LINE);
    assert_int_equal(get(1, 0x0110, 2), INSIDE_LINE);
    assert_int_equal(get(2, 0x0110, 2), END_OF_LINE);
}

TEST(the_loop_closes_in_front_of_a_dead_slave)
{
    start_three();
    rig_power(&client.rig, 1, false);
    assert_route(EC_END_IN, EC_END_IN, 1);
    assert_int_equal(get(0, 0x0110, 2), END_OF_LINE);
    rig_power(&client.rig, 1, true);
    assert_route(EC_END_IN, EC_END_IN, 3);
    assert_int_equal(get(0, 0x0310, 2), 0x0100);
    assert_int_equal(get(1, 0x0310, 2), 0);
    assert_int_equal(get(2, 0x0310, 2), 0x0001);
    set(0, 0x0310, 7, 1);
    assert_int_equal(get(0, 0x0310, 2), 0);

    rig_power(&client.rig, 0, false);
    assert_route(EC_END_IN, EC_END_NOWHERE, 0);
}

TEST(a_link_change_shows_in_the_irq_field_until_dl_status_is_read)
{
    start_three();
    ask(EC_BRD, ec_physical(0, 0x0110), ZEROS(2));
    rig_power(&client.rig, 2, false);
    assert_int_equal(ask(EC_NOP, 0, ZEROS(1)).irq, 0);
    ask(EC_BWR, ec_physical(0, 0x0200), BYTES(4, 0));
    assert_int_equal(ask(EC_NOP, 0, ZEROS(1)).irq, 4);
    get(0, 0x0110, 2);
    assert_int_equal(ask(EC_NOP, 0, ZEROS(1)).irq, 4);
    get(1, 0x0110, 2);
    assert_int_equal(ask(EC_NOP, 0, ZEROS(1)).irq, 0);
}

TEST(a_port_closes_once_the_frame_that_asked_for_it_is_back)
{
    start_three();
    assert_int_equal(ask(EC_BWR, ec_physical(0, 0x0101), BYTES(0xFC)).counter, 3);
    assert_route(EC_END_IN, EC_END_IN, 1);
    assert_int_equal(get(0, 0x0110, 2), INSIDE_LINE | 0x0400);
    set(0, 0x0101, 0xF0, 1);
    assert_route(EC_END_IN, EC_END_IN, 2);
}

TEST(an_auto_close_port_stays_closed_until_it_is_written_again)
{
    start_three();
    set(0, 0x0101, 0xF4, 1);
    assert_route(EC_END_IN, EC_END_IN, 3);
    power_cycle(1);
    assert_route(EC_END_IN, EC_END_IN, 1);
    set(0, 0x0101, 0xF4, 1);
    assert_route(EC_END_IN, EC_END_IN, 3);
}

TEST(a_port_forced_open_without_a_link_loses_frames)
{
    start_three();
    set(2, 0x0101, 0x08, 1);
    assert_route(EC_END_IN, EC_END_NOWHERE, 3);
}

TEST(closing_every_port_does_not_lock_the_master_out)
{
    start_three();
    set(0, 0x0101, 0xFF, 1);
    assert_route(EC_END_IN, EC_END_IN, 1);
}

TEST(frames_are_processed_towards_out_and_only_forwarded_back)
{
    start_three();
    set_link(EC_END_OUT, true);
    assert_int_equal(assert_route(EC_END_IN, EC_END_OUT, 3), 1);
    assert_int_equal(assert_route(EC_END_OUT, EC_END_IN, 0), 1);
    set_link(EC_END_OUT, false);
    assert_route(EC_END_IN, EC_END_IN, 3);
    assert_int_equal(get(2, 0x0310, 2), 0x0100);
}

TEST(each_half_of_a_broken_ring_answers_its_own_end)
{
    start_three();
    set_link(EC_END_OUT, true);
    rig_power(&client.rig, 1, false);
    assert_int_equal(assert_route(EC_END_IN, EC_END_IN, 1), 1);
    assert_int_equal(assert_route(EC_END_OUT, EC_END_OUT, 1), 1 | CIRCULATED);
    rig_power(&client.rig, 1, true);
    set_link(EC_END_IN, false);
    assert_int_equal(assert_route(EC_END_OUT, EC_END_OUT, 3), 1 | CIRCULATED);
}

TEST(a_circulating_frame_dies_on_its_second_round)
{
    struct frame frame;

    start_three();
    set_link(EC_END_OUT, true);
    set_link(EC_END_IN, false);
    frame_begin(&frame);
    frame_add(&frame, EC_BRD, 0, ZEROS(1));
    assert_int_equal(frame_pass(&frame, EC_END_OUT), EC_END_OUT);
    assert_int_equal(frame_pass(&frame, EC_END_OUT), EC_END_NOWHERE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(dl_status_shows_the_line),
        CASE(the_loop_closes_in_front_of_a_dead_slave),
        CASE(a_link_change_shows_in_the_irq_field_until_dl_status_is_read),
        CASE(a_port_closes_once_the_frame_that_asked_for_it_is_back),
        CASE(an_auto_close_port_stays_closed_until_it_is_written_again),
        CASE(a_port_forced_open_without_a_link_loses_frames),
        CASE(closing_every_port_does_not_lock_the_master_out),
        CASE(frames_are_processed_towards_out_and_only_forwarded_back),
        CASE(each_half_of_a_broken_ring_answers_its_own_end),
        CASE(a_circulating_frame_dies_on_its_second_round),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
