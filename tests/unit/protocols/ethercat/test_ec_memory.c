/* FMMUs, SyncManagers and the watchdog. */
#include "tests/unit/protocols/ethercat/wire.h"

enum {
    RAM = 0x2000,
    READ = 1,
    WRITE = 2
};

TEST(logical_commands_count_once_per_direction)
{
    start_in(ACURO, EC_INIT);
    set(0, RAM, 0x44332211, 4);
    set_fmmu(0, 0, (struct mapping){0x10001, 1, 0, 7, RAM, 0, READ});
    set_fmmu(0, 1, (struct mapping){0x10002, 1, 0, 7, RAM + 3, 0, READ});
    assert_int_equal(ask(EC_LRD, 0x10000, BYTES(1, 2, 3, 4)).value, 0x04441101);
    assert_int_equal(ask(EC_LRD, 0x10000, ZEROS(4)).counter, 1);
    assert_int_equal(ask(EC_LWR, 0x10000, ZEROS(4)).counter, 0);
    assert_int_equal(ask(EC_LRW, 0x10000, ZEROS(4)).counter, 1);

    set_fmmu(0, 2, (struct mapping){0x10001, 1, 0, 7, RAM + 1, 0, WRITE});
    assert_int_equal(ask(EC_LWR, 0x10000, ZEROS(4)).counter, 1);
    assert_int_equal(ask(EC_LRW, 0x10000, BYTES(1, 2, 3, 4)).counter, 3);
    assert_int_equal(get(0, RAM, 4), 0x44330211); /* as it arrived, not as it left */
    set(0, 0x060C, 0, 1);
    set(0, 0x061C, 0, 1);
    assert_int_equal(ask(EC_LRW, 0x10000, ZEROS(4)).counter, 2);
}

TEST(a_datagram_may_cover_part_of_a_mapping)
{
    start_in(ACURO, EC_INIT);
    set(0, RAM, 0x44332211, 4);
    set_fmmu(0, 0, (struct mapping){0xFFFFFFF8, 4, 0, 7, RAM, 0, READ});
    assert_int_equal(ask(EC_LRD, 0xFFFFFFF6, ZEROS(2)).counter, 0);
    assert_int_equal(ask(EC_LRD, 0xFFFFFFF6, ZEROS(3)).value, 0x110000);
    assert_int_equal(ask(EC_LRD, 0xFFFFFFFB, ZEROS(3)).value, 0x44);
    assert_int_equal(ask(EC_LRD, 0xFFFFFFFC, ZEROS(3)).counter, 0);
}

TEST(only_the_mapped_bits_move)
{
    start_in(ACURO, EC_INIT);
    for (unsigned logical = 0; logical < 8; logical++) {
        for (unsigned physical = 0; physical < 8; physical++) {
            for (unsigned bits = 1; bits <= 17; bits++) {
                const uint32_t mask = (1U << bits) - 1;
                const uint32_t memory = 0x96C3A5;
                const uint32_t frame = 0x5B1E72;
                const unsigned last = logical + bits - 1;

                set(0, RAM, memory, 3);
                set_fmmu(0, 0,
                         (struct mapping){100, (uint16_t)(last / 8 + 1), (uint8_t)logical, last % 8,
                                          RAM, (uint8_t)physical, READ | WRITE});
                assert_int_equal(ask_number(EC_LRW, 100, frame, 3).value,
                                 (frame & ~(mask << logical)) | (memory >> physical & mask)
                                                                    << logical);
                assert_int_equal(get(0, RAM, 3), (memory & ~(mask << physical)) |
                                                     (frame >> logical & mask) << physical);
            }
        }
    }
}

TEST(fmmus_reach_registers)
{
    start_in(ACURO, EC_INIT);
    set_fmmu(0, 0, (struct mapping){0, 1, 4, 7, 0x0130, 0, READ});
    set_fmmu(0, 1, (struct mapping){1, 2, 0, 7, 0x0010, 0, WRITE});
    assert_int_equal(ask(EC_LRW, 0, BYTES(0xEE, 0x34, 0x12)).value, 0x12341E);
    assert_int_equal(get(0, 0x0010, 2), 0x1234);
}

TEST(an_enabled_sync_manager_is_locked)
{
    start_in(ACURO, EC_INIT);
    set_sm(0, 2, RAM, 4, 0x24);
    set(0, 0x0810, 0xFF01FF0000082100, 8);
    assert_bytes(peek(0x0810, 8).data, BYTES(0x00, 0x20, 4, 0, 0x24, 0x30, 1, 0));
    set_sm(0, 2, 0x2100, 8, 0x24);
    assert_int_equal(get(0, 0x0810, 4), 0x00082100);
}

/* The firmware has no outputs, so it leaves SM2 to the controller. */
TEST(a_mailbox_fills_at_its_last_byte_and_then_refuses)
{
    start_in(ACURO, EC_INIT);
    set_sm(0, 2, RAM, 4, 0x26);
    assert_int_equal(poke(RAM + 3, BYTES(4)), 0); /* it opens at its first byte */
    assert_int_equal(poke(RAM, BYTES(1, 2, 3)), 1);
    assert_int_equal(get(0, 0x0815, 1), 0x80);
    assert_int_equal(poke(RAM + 3, BYTES(4)), 1);
    assert_int_equal(get(0, 0x0815, 1), 0x09);
    assert_int_equal(poke(RAM, BYTES(5, 6, 7, 8)), 0);
    assert_int_equal(peek(RAM, 4).counter, 0); /* the wrong direction */
    set(0, 0x0816, 0, 1);
    assert_int_equal(get(0, 0x0815, 1), 0);
    assert_int_equal(get(0, RAM, 4), 0x04030201);
}

TEST(three_buffers_take_every_write_and_guard_three_lengths)
{
    start_in(ACURO, EC_INIT);
    set_sm(0, 2, RAM, 4, 0x24);
    for (int i = 0; i < 5; i++) {
        const uint64_t buffer_before = get(0, 0x0815, 1) >> 4;

        assert_int_equal(poke(RAM, BYTES(1, 2, 3, 4)), 1);
        assert_in_range(get(0, 0x0815, 1) >> 4, 0, 2);
        assert_int_not_equal(get(0, 0x0815, 1) >> 4, buffer_before);
    }
    assert_int_equal(poke(RAM + 4, ZEROS(8)), 0);
    assert_int_equal(poke(RAM + 12, ZEROS(1)), 1);
}

TEST(inputs_read_in_two_parts_belong_together)
{
    start_in(ACURO, EC_PREOP);
    rig_place(&client.rig, 1.25);
    client_start_sync0(&client, 0, NS_PER_MS, NS_PER_MS);
    client_reach(&client, 0, EC_SAFEOP);
    assert_int_equal(ask(EC_LRD, 0, ZEROS(2)).value, 0x8000);
    for (int i = 0; i < 5; i++) {
        rig_place(&client.rig, 7);
        pass_time(NS_PER_MS);
        assert_status(0, EC_SAFEOP, 0);
    }
    assert_int_equal(ask(EC_LRD, 2, ZEROS(2)).value, 0x0002);
    assert_int_equal(read_position(0), 7 << 17);
}

static void assert_watchdog_runs_for(int64_t duration_ns)
{
    const uint64_t expiries = get(0, 0x0442, 1);

    set(0, RAM, 1, 1);
    pass_time(duration_ns - 1);
    assert_int_equal(get(0, 0x0440, 3), 1 | expiries << 16);
    pass_time(1);
    assert_int_equal(get(0, 0x0440, 3), (expiries + 1) << 16);
}

TEST(the_watchdog_expires_after_its_ticks)
{
    start_in(ACURO, EC_INIT);
    assert_int_equal(get(0, 0x0400, 2), 2498);
    assert_int_equal(get(0, 0x0420, 2), 1000);
    set_sm(0, 2, RAM, 1, 0x64);
    assert_watchdog_runs_for(100 * NS_PER_MS);
    set(0, 0x0400, 98, 2);
    set(0, 0x0420, 5, 2);
    assert_watchdog_runs_for(20 * NS_PER_US);
    set(0, 0x0443, 9, 1);
    assert_int_equal(get(0, 0x0442, 2), 0);

    set(0, 0x0420, 0, 2);
    set(0, RAM, 1, 1);
    pass_time(NS_PER_S);
    assert_int_equal(get(0, 0x0440, 3), 1);
}

TEST(the_watchdog_leaves_an_encoder_without_outputs_alone)
{
    start_in(ACURO, EC_OP);
    read_position(0);
    pass_time(10 * NS_PER_S);
    assert_int_equal(get(0, 0x0440, 3), 1);
    assert_status(0, EC_OP, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(logical_commands_count_once_per_direction),
        CASE(a_datagram_may_cover_part_of_a_mapping),
        CASE(only_the_mapped_bits_move),
        CASE(fmmus_reach_registers),
        CASE(an_enabled_sync_manager_is_locked),
        CASE(a_mailbox_fills_at_its_last_byte_and_then_refuses),
        CASE(three_buffers_take_every_write_and_guard_three_lengths),
        CASE(inputs_read_in_two_parts_belong_together),
        CASE(the_watchdog_expires_after_its_ticks),
        CASE(the_watchdog_leaves_an_encoder_without_outputs_alone),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
