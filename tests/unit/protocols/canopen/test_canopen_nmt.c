/* NMT, heartbeat and guarding (CiA 301), and frames that make no sense. */
#include "tests/unit/support/co_client.h"

static void assert_boots_after(int64_t duration_ns)
{
    rig_wait(&co.rig, duration_ns - 1);
    co_send(0x601, "40 00 10 00 00 00 00 00");
    assert_int_equal(co.count, 0);
    rig_wait(&co.rig, 1);
    assert_frame(0x701, "00");
    assert_int_equal(co_state(), 0x7F);
}

TEST(eb360_ch_5_1_a_reset_takes_170_ms_and_that_of_the_communication_5_ms)
{
    co_switch_on(EB360);
    assert_boots_after(170 * NS_PER_MS);
    co_send(0, "81 01");
    assert_boots_after(170 * NS_PER_MS);
    co_send(0, "82 00");
    assert_boots_after(5 * NS_PER_MS);
}

TEST(device_keys_set_the_boot_and_reset_times)
{
    co_switch_on(EAM ",boot-time=900ms,reset-time=800ms");
    assert_boots_after(900 * NS_PER_MS);
    co_send(0, "82 01");
    assert_boots_after(800 * NS_PER_MS);
}

TEST(eam580rs_ch_5_1_5_every_state_is_reached_from_every_other)
{
    static const uint8_t commands[] = {NMT_START, NMT_STOP, NMT_PREOPERATIONAL};
    static const uint8_t states[] = {0x05, 0x04, 0x7F};

    co_start(EAM);
    for (size_t from = 0; from < 3; from++) {
        for (size_t to = 0; to < 3; to++) {
            co_nmt(commands[from]);
            co_nmt(commands[to]);
            assert_int_equal(co_state(), states[to]);
        }
        for (unsigned reset = NMT_RESET_NODE; reset <= NMT_RESET_COMMUNICATION; reset++) {
            co_nmt(commands[from]);
            co_reset((uint8_t)reset);
            assert_int_equal(co_state(), 0x7F);
        }
    }
}

TEST(a_command_reaches_its_node_or_all_and_malformed_ones_reach_none)
{
    co_start(EAM " " EB360);
    co_send(0, "01");
    co_send(0, "01 02 00");
    co_send(0, "03 02");
    co_send(0, "01 01");
    co_send_frame(&(struct co_frame){.extended = true, .size = 2, .data = {1, 2}});
    co.node = 2;
    assert_int_equal(co_state(), 0x7F);
    co.node = 1;
    assert_int_equal(co_state(), 0x05);
    co_send(0, "02 00");
    assert_int_equal(co_state(), 0x04);
    co.node = 2;
    assert_int_equal(co_state(), 0x04);
}

TEST(eam580rs_ch_5_1_5_a_stopped_node_sends_no_sdo_pdo_srdo_or_emcy)
{
    co_start(EAM ",safety=validated");
    co_nmt(NMT_START);
    co_nmt(NMT_STOP);
    co_forget();
    co_send(0x601, "40 00 10 00 00 00 00 00");
    co_send(0x080, "");
    rig_set_supply(&co.rig, 0, 9);
    co_wait_ms(1000);
    assert_int_equal(co.count, 0);
    co_nmt(NMT_PREOPERATIONAL);
    assert_object(0x1003, 0, 1);
}

TEST(eam580rs_ch_5_1_6_the_heartbeat_tells_the_state_each_period)
{
    co_start(EAM);
    co_write(0x1017, 0, 50);
    co_wait_ms(49);
    assert_no_frame(0x701);
    co_wait_ms(1);
    assert_frame(0x701, "7F");
    co_nmt(NMT_START);
    co_wait_ms(50);
    assert_frame(0x701, "05");
    co_nmt(NMT_STOP);
    co_wait_ms(50);
    assert_frame(0x701, "04");
    co_nmt(NMT_PREOPERATIONAL);
    co_write(0x1017, 0, 0);
    co_wait_ms(1000);
    assert_no_frame(0x701);
}

TEST(eb360_ch_10_2_a_stored_heartbeat_of_1_ms_runs_from_the_boot_up)
{
    co_start(EB360);
    co_write(0x1017, 0, 1);
    co_save_and_reset();
    assert_int_equal(co_take_all(0x701), 1000 - 170);
}

TEST(guarding_toggles_across_states_and_starts_again_at_a_boot)
{
    co_start(EAM);
    co_send_remote(0x701);
    assert_frame(0x701, "7F");
    co_nmt(NMT_STOP);
    co_send_frame(&(struct co_frame){.id = 0x701, .remote = true, .size = 1});
    assert_frame(0x701, "84");
    co_send_remote(0x701);
    assert_frame(0x701, "04");
    co_reset(NMT_RESET_COMMUNICATION);
    co_send_remote(0x701);
    assert_frame(0x701, "7F");
}

TEST(eam580rs_ch_5_1_7_life_guarding_runs_from_the_latest_request)
{
    co_start(EAM ",100Ch=100,100Dh=3,1029h:01=0");
    co_nmt(NMT_START);
    co_wait_ms(1000);
    assert_int_equal(co_state(), 0x05);
    co_wait_ms(299);
    assert_int_equal(co_state(), 0x05);
    co_wait_ms(299);
    assert_no_frame(0x81);
    co_wait_ms(1);
    assert_frame(0x81, "30 81 11 00 00 00 00 00");
    co_wait_ms(1000);
    assert_no_frame(0x81);
    assert_int_equal(co_state(), 0x7F);
    assert_frame(0x81, "00 00 00 00 00 00 00 00");
}

TEST(the_heartbeat_turns_guarding_off)
{
    co_start(EAM ",100Ch=10,100Dh=3");
    assert_int_equal(co_state(), 0x7F);
    co_write(0x1017, 0, 500);
    co_send_remote(0x701);
    co_wait_ms(499);
    assert_int_equal(co.count, 0);
}

TEST(a_bus_holds_127_nodes)
{
    co_start(EAM ",count=64 " EB360 ",count=63");
    co_send(0, "01 00");
    for (unsigned node = 1; node <= 127; node++) {
        assert_frame(0x180 + node, "00 00 00 00");
    }
}

static uint32_t next_random(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*seed >> 32);
}

/* Pure noise would hardly ever get past the first check, so most frames are nearly right. */
static struct co_frame random_frame(uint64_t *seed)
{
    static const uint8_t sdo[] = {0x40, 0x22, 0x22, 0x22, 0x22, 0x21, 0x60, 0x70, 0x00, 0x1D, 0x80};
    static const uint8_t lss[] = {0x04, 0x04, 0x11, 0x13, 0x15, 0x17, 0x40, 0x46, 0x4C, 0x51, 0x5E};
    static const uint8_t nmt[] = {1, 1, 1, 1, 2, 0x80, 0x80, 0x80, 0x80, 0x82};
    const uint32_t values[] = {
        0, 1, 2, 0xA5, SAVE, UINT32_MAX, next_random(seed) >> 24, next_random(seed)};
    const struct device *device = rig_device(&co.rig, next_random(seed) % 4);
    const struct od_row *row = &device->od.rows[next_random(seed) % device->od.count];
    const uint32_t kind = next_random(seed) % 32;
    const uint32_t pick = next_random(seed);
    const uint32_t value = values[next_random(seed) % COUNT_OF(values)];
    struct co_frame frame = {.id = pick % 0x800, .size = (uint8_t)(next_random(seed) % 9)};

    put_le(put_le(frame.data, next_random(seed), 4), value, 4);
    if (kind < 24) {
        frame.id = 0x600U + device->node->id;
        frame.size = kind == 0 ? frame.size : 8;
        frame.data[0] = kind == 1 ? frame.data[0] : sdo[pick % COUNT_OF(sdo)];
        put_le(put_le(frame.data + 1, row->index, 2), row->subindex, 1);
    } else if (kind < 26) {
        frame = (struct co_frame){.id = 0x7E5, .size = 8, .data = {lss[pick % COUNT_OF(lss)]}};
        put_le(frame.data + 1, value & 0xFFFF00FF, 4);
    } else if (kind == 26) {
        frame = (struct co_frame){.size = 2, .data = {nmt[pick % COUNT_OF(nmt)]}};
    } else if (kind == 27) {
        frame = (struct co_frame){.id = 0x80};
    } else {
        frame.remote = kind % 2;
    }
    return frame;
}

TEST(random_frames_leave_every_node_able_to_answer)
{
    uint64_t seed = 1;

    co_start(EAM ",safety=validated " EAM_ST " " EB360 " " EB360_ST);
    rig_ramp(&co.rig, -5000, 20 * NS_PER_S);
    for (int i = 0; i < 100000; i++) {
        const struct co_frame frame = random_frame(&seed);

        co_send_frame(&frame);
        rig_wait(&co.rig, next_random(&seed) % NS_PER_MS);
        co_forget();
    }
    /* Node-IDs may be anything by now, so each is asked alone, by LSS. */
    for (size_t i = 0; i < 4; i++) {
        rig_power(&co.rig, i, false);
    }
    for (size_t i = 0; i < 4; i++) {
        rig_power(&co.rig, i, true);
        co_wait_ms(170);
        co_send(0, "02 00");
        co_send(0x7E5, "04 01 00 00 00 00 00 00");
        co_send(0x7E5, "5A 00 00 00 00 00 00 00");
        assert_frame(0x7E4, "5A 5F 00 00 00 00 00 00");
        rig_power(&co.rig, i, false);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(eb360_ch_5_1_a_reset_takes_170_ms_and_that_of_the_communication_5_ms),
        CO_TEST(device_keys_set_the_boot_and_reset_times),
        CO_TEST(eam580rs_ch_5_1_5_every_state_is_reached_from_every_other),
        CO_TEST(a_command_reaches_its_node_or_all_and_malformed_ones_reach_none),
        CO_TEST(eam580rs_ch_5_1_5_a_stopped_node_sends_no_sdo_pdo_srdo_or_emcy),
        CO_TEST(eam580rs_ch_5_1_6_the_heartbeat_tells_the_state_each_period),
        CO_TEST(eb360_ch_10_2_a_stored_heartbeat_of_1_ms_runs_from_the_boot_up),
        CO_TEST(guarding_toggles_across_states_and_starts_again_at_a_boot),
        CO_TEST(eam580rs_ch_5_1_7_life_guarding_runs_from_the_latest_request),
        CO_TEST(the_heartbeat_turns_guarding_off),
        CO_TEST(a_bus_holds_127_nodes),
        CO_TEST(random_frames_leave_every_node_able_to_answer),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
