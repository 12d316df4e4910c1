/* Frames, commands and working counters. */
#include "tests/unit/protocols/ethercat/wire.h"

enum {
    RAM = 0x2000
};

/* Stations 1001h to 1003h, which hold 01h, 02h and 04h in their RAM. */
static void start_three(void)
{
    start_in(ACURO " " SENDIX " " ACURO ",alias=77", EC_INIT);
    for (size_t at = 0; at < 3; at++) {
        set(at, 0x0010, 0x1001 + at, 2);
        set(at, RAM, 1U << at, 1);
    }
}

TEST(each_physical_command_addresses_moves_and_counts_as_specified)
{
    /* Each datagram brings 80h. */
    static const struct {
        unsigned command, adp;
        unsigned adp_after, data_after, counter;
        uint8_t ram_after[3];
    } cases[] = {
        {0, 0, 0, 0x80, 0, {1, 2, 4}},              /* NOP */
        {1, 0xFFFF, 2, 0x02, 1, {1, 2, 4}},         /* APRD */
        {2, 0xFFFF, 2, 0x80, 1, {1, 0x80, 4}},      /* APWR */
        {3, 0xFFFF, 2, 0x02, 3, {1, 0x80, 4}},      /* APRW */
        {1, 0xFFFD, 0, 0x80, 0, {1, 2, 4}},         /* behind the last slave */
        {4, 0x1003, 0x1003, 0x04, 1, {1, 2, 4}},    /* FPRD */
        {5, 0x1003, 0x1003, 0x80, 1, {1, 2, 0x80}}, /* FPWR */
        {6, 0x1003, 0x1003, 0x04, 3, {1, 2, 0x80}}, /* FPRW */
        {5, 0x1004, 0x1004, 0x80, 0, {1, 2, 4}},    /* no such station */
        {7, 0, 3, 0x87, 3, {1, 2, 4}},              /* BRD */
        {8, 5, 8, 0x80, 3, {0x80, 0x80, 0x80}},     /* BWR */
        {9, 0, 3, 0x87, 9, {0x80, 0x81, 0x83}},     /* BRW */
        {13, 0xFFFF, 2, 0x02, 3, {0x80, 2, 2}},     /* ARMW */
        {14, 0x1001, 0x1001, 0x01, 3, {1, 1, 1}},   /* FRMW */
        {15, 0, 0, 0x80, 0, {1, 2, 4}},             /* reserved */
        {255, 0x1001, 0x1001, 0x80, 0, {1, 2, 4}},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start_three();

        const struct reply reply =
            ask(cases[i].command, ec_physical(cases[i].adp, RAM), BYTES(0x80));

        assert_int_equal(reply.adp, cases[i].adp_after);
        assert_int_equal(reply.value, cases[i].data_after);
        assert_int_equal(reply.counter, cases[i].counter);
        for (size_t at = 0; at < 3; at++) {
            assert_int_equal(get(at, RAM, 1), cases[i].ram_after[at]);
        }
    }
}

TEST(the_alias_answers_only_once_it_is_enabled)
{
    start_three();
    assert_int_equal(ask(EC_FPRD, ec_physical(77, RAM), ZEROS(1)).counter, 0);
    set(2, 0x0103, 1, 1);
    assert_int_equal(ask(EC_FPRD, ec_physical(77, RAM), ZEROS(1)).value, 4);
    assert_int_equal(ask(EC_FPRD, ec_physical(0x1003, RAM), ZEROS(1)).value, 4);
}

TEST(one_accessible_byte_earns_the_count)
{
    start_in(ACURO, EC_INIT);
    assert_int_equal(peek(0x0F00, 4).counter, 0);
    assert_int_equal(peek(0x0630, 16).counter, 0); /* a fourth FMMU */
    assert_int_equal(peek(0x0620, 32).counter, 1);
    assert_int_equal(peek(0x2FFF, 4).counter, 1); /* 8 KiB of RAM */
    assert_int_equal(peek(0x3000, 4).counter, 0);
    assert_int_equal(peek(0xFFFF, 4).counter, 0);
    assert_int_equal(peek(0x09AE, 1).counter, 1); /* KickCAT reads the latch status */

    /* Bytes in a gap keep what the frame brought. */
    assert_bytes(ask(EC_APRD, ec_physical(0, 0x0130), BYTES(9, 9, 9, 9, 9, 9)).data,
                 BYTES(1, 0, 9, 9, 0, 0));
}

TEST(read_and_write_are_earned_separately)
{
    start_in(ACURO, EC_INIT);
    assert_int_equal(poke(0x0130, BYTES(8, 0)), 0);
    assert_int_equal(ask(EC_APRW, ec_physical(0, 0x0130), BYTES(8, 0)).counter, 1);
    assert_status(0, EC_INIT, 0);
}

TEST(the_controller_describes_itself)
{
    start_in(ACURO " " SENDIX ",clock-bits=64", EC_INIT);
    assert_bytes(peek(0x0004, 4).data, BYTES(3, 4, 8, 0x0F));
    assert_int_equal(get(0, 0x0008, 2) & 0x060D, 0x0004); /* bit-wise FMMUs, LRW, 32-bit DC */
    assert_int_equal(get(1, 0x0008, 2) & 0x060D, 0x000C);
    assert_int_equal(get(0, 0x0141, 1) & 1, 0); /* no device emulation */
}

TEST(datagrams_of_one_frame_act_in_order_and_keep_their_index)
{
    struct frame frame;

    start_in(ACURO, EC_INIT);
    frame_begin(&frame);
    frame_add(&frame, EC_APWR, ec_physical(0, 0x0010), BYTES(0xE9, 0x03));

    uint8_t *read = frame_add(&frame, EC_FPRD, ec_physical(1001, 0x0010), ZEROS(2));

    read[2] = 5;
    frame_exchange(&frame);
    assert_bytes(read - 10, BYTES(4, 0x5A, 0xE9, 3, 0x10, 0, 2, 0, 0, 0, 0xE9, 3, 6, 0));
}

TEST(the_largest_frames_are_served)
{
    struct frame frame;
    const uint8_t *data = NULL;

    start_three();
    frame_begin(&frame);
    data = frame_add(&frame, EC_BRD, ec_physical(0, RAM), ZEROS(1486));
    assert_int_equal(frame.size, 1514);
    frame_exchange(&frame);
    assert_int_equal(counter_of(data), 3);

    frame_begin(&frame);
    while (frame.size + 13 <= 1514) {
        data = frame_add(&frame, EC_BRD, ec_physical(0, RAM), ZEROS(1));
    }
    frame_exchange(&frame);
    assert_bytes(data, BYTES(7, 3, 0));
}

TEST(a_reply_is_padded_and_its_source_marked)
{
    struct frame frame;

    start_in(ACURO, EC_INIT);
    for (int rule = 1; rule >= 0; rule--) {
        set(0, 0x0100, (uint64_t)rule, 1);
        frame_begin(&frame);
        frame_add(&frame, EC_BRD, 0, ZEROS(1));
        memset(frame.bytes + 29, 0xEE, 31);
        frame_exchange(&frame);
        assert_int_equal(frame.size, 60);
        assert_bytes(frame.bytes + 29, ZEROS(31));
        assert_bytes(frame.bytes + 5, BYTES(0xFF, rule ? 0x12 : 0x10, 0x10));
    }
}

TEST(the_forwarding_rule_decides_about_other_frames)
{
    struct frame arp;
    struct frame gateway;

    start_in(ACURO, EC_INIT);
    frame_begin_with(&arp, BYTES(0x08, 0x06));
    frame_begin(&gateway);

    const uint8_t *data = frame_add(&gateway, EC_BRD, 0, ZEROS(1));

    gateway.bytes[15] = 0x50; /* only type 1 is processed */
    assert_int_equal(frame_pass(&arp, EC_END_IN), EC_END_NOWHERE);
    assert_int_equal(frame_pass(&gateway, EC_END_IN), EC_END_NOWHERE);
    set(0, 0x0100, 0, 1);
    frame_exchange(&arp);
    frame_exchange(&gateway);
    assert_int_equal(counter_of(data), 0);
}

/* IPv4 and UDP headers, to the port 88xxh, with the checksum ABCDh. */
#define UDP(port)                                                                                  \
    0x08, 0x00, 0x45, 0, 0, 43, 0, 0, 0, 0, 64, 17, 0, 0, 192, 0, 2, 1, 192, 0, 2, 2, 0x12, 0x34,  \
        0x88, port, 0, 23, 0xAB, 0xCD
#define VLAN 0x81, 0x00, 0xA0, 0x07

static void assert_served_behind(const uint8_t *headers, size_t size, size_t checksum_size)
{
    struct frame frame;

    frame_begin_with(&frame, headers, size);

    const uint8_t *data = frame_add(&frame, EC_BRD, ec_physical(0, RAM), ZEROS(1));

    frame_exchange(&frame);
    assert_bytes(data, BYTES(7, 3, 0));
    assert_memory_equal(frame.bytes + 12, headers, size - checksum_size);
    assert_int_equal(get_le(frame.bytes + 12 + size - checksum_size, checksum_size), 0);
}

TEST(vlan_and_udp_headers_come_back_but_for_the_checksum)
{
    struct frame frame;

    start_three();
    assert_served_behind(BYTES(VLAN, 0x88, 0xA4), 0);
    assert_served_behind(BYTES(UDP(0xA4)), 2);
    assert_served_behind(BYTES(VLAN, UDP(0xA4)), 2);
    frame_begin_with(&frame, BYTES(UDP(0xA5)));
    frame_add(&frame, EC_BRD, 0, ZEROS(1));
    assert_int_equal(frame_pass(&frame, EC_END_IN), EC_END_NOWHERE);
}

TEST(a_frame_cut_anywhere_is_counted_and_writes_nothing)
{
    struct frame whole;

    start_three();
    frame_begin(&whole);
    frame_add(&whole, EC_BWR, ec_physical(0, RAM), BYTES(0x55));
    frame_add(&whole, EC_BRD, 0, ZEROS(4));
    for (size_t size = 14; size < whole.size; size++) {
        struct frame cut = whole;

        cut.size = size;
        assert_int_equal(frame_pass(&cut, EC_END_IN), EC_END_NOWHERE);
        assert_int_equal(client.rig.bench->chain.malformed, size - 13);
        assert_int_equal(get(0, 0x030C, 1), size - 13);
    }
    assert_int_equal(get(0, RAM, 1), 1);
}

static void send_damaged(size_t size)
{
    struct frame frame;

    frame_begin(&frame);
    frame_add(&frame, EC_BRD, 0, ZEROS(1));
    frame.size = size;
    assert_int_equal(frame_pass(&frame, EC_END_IN), EC_END_NOWHERE);
}

TEST(the_first_port_owns_an_error_and_later_ones_see_it_forwarded)
{
    start_three();
    send_damaged(13);
    send_damaged(1519);
    assert_int_equal(get(0, 0x0300, 4), 2);
    assert_int_equal(get(0, 0x0308, 2), 0x0200); /* on the way back */
    assert_int_equal(get(1, 0x0300, 4), 0);
    assert_int_equal(get(1, 0x0308, 2), 0x0202);
    assert_int_equal(get(2, 0x0308, 2), 0x0002);
}

TEST(error_counters_stop_at_255_and_any_write_clears_them)
{
    start_three();
    for (int i = 0; i < 300; i++) {
        send_damaged(13);
    }
    assert_bytes(peek(0x0300, 13).data, BYTES(255, 0, 0, 0, 0, 0, 0, 0, 0, 255, 0, 0, 255));
    set(0, 0x0305, 0x33, 1);
    assert_bytes(peek(0x0300, 13).data, BYTES(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 255));
    set(0, 0x030C, 0x33, 1);
    assert_int_equal(get(0, 0x030C, 1), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(each_physical_command_addresses_moves_and_counts_as_specified),
        CASE(the_alias_answers_only_once_it_is_enabled),
        CASE(one_accessible_byte_earns_the_count),
        CASE(read_and_write_are_earned_separately),
        CASE(the_controller_describes_itself),
        CASE(datagrams_of_one_frame_act_in_order_and_keep_their_index),
        CASE(the_largest_frames_are_served),
        CASE(a_reply_is_padded_and_its_source_marked),
        CASE(the_forwarding_rule_decides_about_other_frames),
        CASE(vlan_and_udp_headers_come_back_but_for_the_checksum),
        CASE(a_frame_cut_anywhere_is_counted_and_writes_nothing),
        CASE(the_first_port_owns_an_error_and_later_ones_see_it_forwarded),
        CASE(error_counters_stop_at_255_and_any_write_clears_them),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
