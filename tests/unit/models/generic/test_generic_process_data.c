/* Inputs, outputs, their watchdog and the states of generic slaves. */
#include "tests/unit/models/generic/line.h"

static void map_bits(size_t at, unsigned number, uint32_t logical, unsigned first, unsigned last,
                     unsigned physical)
{
    uint8_t fmmu[16] = {[4] = 1, [6] = first, last, physical & 0xFF, physical >> 8, 0, 1, 1};

    put_le(fmmu, logical, 4);
    assert_int_equal(client_write(&client, at, 0x0600 + 16 * number, fmmu, sizeof fmmu), 1);
}

static int send_outputs(uint16_t value)
{
    uint8_t data[13] = {value & 0xFF, value >> 8};

    return exchange(EC_LRW, 0, data, sizeof data);
}

TEST(inputs_and_outputs_share_the_bytes_of_an_lrw)
{
    uint8_t data[13] = {0x34, 0x12, 0x00, 0x00, 0xC0, 0x3F}; /* the REAL is 1.5 */

    start_one(sample_box(), EC_OP);
    set_object(0, 0x6000, 1, 1);
    set_object(0, 0x6000, 2, 2);
    set_object(0, 0x6010, 1, -2);
    set_object(0, 0x6010, 2, (int64_t)0x8877665544332211);
    assert_int_equal(exchange(EC_LRW, 0, data, sizeof data), 3);
    assert_memory_equal(data, "\x05\xFE\xFF\xFF\xFF\x11\x22\x33\x44\x55\x66\x77\x88", 13);
    assert_int_equal(object(0, 0x7000, 1), 0x1234);
    assert_int_equal(object(0, 0x7010, 1), 0x3FC00000);
    assert_int_equal(exchange(EC_LRD, 0, data, sizeof data), 1);
    assert_int_equal(exchange(EC_LWR, 0, data, sizeof data), 1);
}

TEST(outputs_count_in_safeop_but_act_only_in_op)
{
    start_one(sample_box(), EC_SAFEOP);
    assert_int_equal(send_outputs(7), 3);
    assert_int_equal(object(0, 0x7000, 1), 0);
    sample_reach(&client, 0, EC_OP);
    send_outputs(7);
    assert_int_equal(object(0, 0x7000, 1), 7);
    client_request(&client, 0, EC_SAFEOP);
    assert_int_equal(object(0, 0x7000, 1), 0);
    client_request(&client, 0, EC_PREOP);
    assert_int_equal(send_outputs(7), 0);
}

TEST(the_watchdog_drops_the_outputs_after_100_ms)
{
    start_one(sample_box(), EC_OP);
    rig_wait(&client.rig, 60 * NS_PER_MS);
    send_outputs(7);
    rig_wait(&client.rig, 99 * NS_PER_MS);
    assert_int_equal(object(0, 0x7000, 1), 7);
    rig_wait(&client.rig, 2 * NS_PER_MS);
    assert_int_equal(object(0, 0x7000, 1), 0);
    assert_status(0, 0x14, 0x001B);
    assert_int_equal(client_get(&client, 0, 0x0440, 4), 1 << 16);
    assert_int_equal(send_outputs(7), 1);

    client_request(&client, 0, 0x14);
    client_request(&client, 0, EC_OP);
    assert_int_equal(send_outputs(8), 3);
    assert_int_equal(object(0, 0x7000, 1), 8);
}

TEST(the_watchdog_expires_if_no_outputs_come_unless_it_is_off)
{
    start_one(sample_box(), EC_OP);
    rig_wait(&client.rig, 101 * NS_PER_MS);
    assert_status(0, 0x14, 0x001B);
    client_request(&client, 0, 0x18);
    client_set(&client, 0, 0x0420, 0, 2);
    rig_wait(&client.rig, NS_PER_S);
    assert_status(0, EC_OP, 0);
}

TEST(without_firmware_al_status_is_a_copy_of_al_control)
{
    start_one(sample_coupler(), EC_INIT);
    assert_int_equal(client_get(&client, 0, 0x0141, 1) & 1, 1);
    for (const uint8_t *control = (uint8_t[]){0x12, 0x01, 0x08, 0x05, 0x11, 0}; *control;
         control++) {
        client_request(&client, 0, *control);
        assert_status(0, *control, 0);
    }
}

TEST(faults_of_states_work_without_firmware)
{
    start_one(sample_outputs(), EC_OP);
    send_outputs(1);
    rig_fault(&client.rig, 0, "kind: fall-out-of-op");
    assert_status(0, 0x14, 0x001A);
    assert_int_equal(object(0, 0x7000, 1), 0);
    rig_fault(&client.rig, 0, "kind: refuse-state, count: 1");
    assert_int_equal(client_request(&client, 0, EC_OP).state, 0x14);
    assert_int_equal(client_request(&client, 0, EC_OP).state, EC_OP);
    assert_int_equal(send_outputs(1), 2);
}

TEST(a_slave_has_only_the_faults_of_its_parts)
{
    static const char *const names[] = {"link-down", "refuse-state", "sdo-abort",
                                        "emergency", "clock-step",   "corrupt-store"};
    unsigned found[2] = {0};

    add(sample_inputs());
    add(sample_box());
    sample_start(&client);
    for (size_t at = 0; at < 2; at++) {
        const struct fault_kind *kind = NULL;

        for (size_t i = 0; (kind = fault_kind_of(&rig_device(&client.rig, at)->config, i)); i++) {
            for (size_t j = 0; j < COUNT_OF(names); j++) {
                found[at] |= (strcmp(kind->name, names[j]) == 0) << j;
            }
        }
    }
    assert_int_equal(found[0], 0x03);
    assert_int_equal(found[1], 0x1F);
}

TEST(terminals_are_mapped_by_the_bit)
{
    uint8_t data = 0x81;

    start_one(sample_inputs(), EC_OP);
    map_bits(0, 0, 0x01000000, 2, 5, 0x1000);
    set_object(0, 0x6000, 1, 1);
    set_object(0, 0x6030, 1, 1);
    assert_int_equal(exchange(EC_LRW, 0x01000000, &data, 1), 1);
    assert_int_equal(data, 0xA5);
}

TEST(digital_outputs_lie_below_the_ram_and_count_once)
{
    start_one(sample_outputs(), EC_OP);
    assert_int_equal(send_outputs(0x8002), 2);
    assert_int_equal(object(0, 0x7000, 1), 0);
    assert_int_equal(object(0, 0x7010, 1), 1);
    assert_int_equal(object(0, 0x70F0, 1), 1);

    /* A project takes the SyncManagers away in SAFEOP. */
    client_set(&client, 0, 0x080E, 0, 1);
    assert_int_equal(send_outputs(0x8002), 2);
    assert_int_equal(object(0, 0x7010, 1), 1);
    assert_int_equal(object(0, 0x70F0, 1), 0);

    rig_wait(&client.rig, 101 * NS_PER_MS);
    assert_int_equal(object(0, 0x7010, 1), 0);
    assert_status(0, EC_OP, 0);
}

TEST(an_fmmu_shows_bit_0_of_the_mailbox_state)
{
    struct client_message answer;
    uint8_t state_bits = 0;

    start_one(sample_box(), EC_PREOP);
    map_bits(0, 7, 0x09000000, 3, 3, 0x080D);
    assert_true(client_send(&client, 0, CLIENT_COE, BYTES(0, 0x20, 0x40, 0, 0x10, 0, 0, 0, 0, 0)));
    assert_int_equal(exchange(EC_LRD, 0x09000000, &state_bits, 1), 1);
    assert_int_equal(state_bits, 0x08);
    assert_true(client_receive(&client, 0, &answer));
    exchange(EC_LRD, 0x09000000, &state_bits, 1);
    assert_int_equal(state_bits, 0);
}

static unsigned code_of_safeop(unsigned outputs, unsigned inputs, unsigned input_control)
{
    client_request(&client, 0, 0x12);
    sample_set_sm(&client, 0, 2, 0x1800, outputs, 0x64);
    sample_set_sm(&client, 0, 3, 0x4800, inputs, input_control);
    return client_request(&client, 0, EC_SAFEOP).code;
}

TEST(the_setup_is_compared_with_the_description)
{
    struct slave_description *box = sample_box();

    box->sms[3].length = 14;
    start_one(box, EC_PREOP);
    assert_int_equal(code_of_safeop(4, 14, 0x20), 0x001D);
    assert_int_equal(code_of_safeop(6, 13, 0x20), 0x001E);
    assert_int_equal(code_of_safeop(6, 14, 0x22), 0x001E);
    assert_int_equal(code_of_safeop(6, 14, 0x20), 0);

    /* With another assignment, the length is that of the PDOs. */
    client_request(&client, 0, EC_PREOP);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 1, 0x1A02, 2), 0x06010003);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 0, 0, 1), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 1, 0x1600, 2), 0x06090030);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 1, 0x1A02, 2), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 0, 1, 1), 0);
    assert_int_equal(code_of_safeop(6, 14, 0x20), 0x001E);
    assert_int_equal(code_of_safeop(6, 2, 0x20), 0);
}

/* An Omron G5 has the control byte 22h there. */
TEST(inputs_in_mailbox_mode_can_be_read_in_every_cycle)
{
    struct slave_description *box = sample_box();

    box->sms[3].control = 0x22;
    start_one(box, EC_OP);
    for (int i = 0; i < 6; i++) {
        if (i == 3) {
            client_start_sync0(&client, 0, NS_PER_MS, 100 * NS_PER_MS);
        }
        assert_int_equal(send_outputs(0), 3);
    }
}

TEST(with_sync0_an_input_waits_for_the_pulse)
{
    uint8_t data[13];

    start_one(sample_box(), EC_PREOP);
    client_start_sync0(&client, 0, NS_PER_MS, NS_PER_MS);
    sample_reach(&client, 0, EC_OP);
    set_object(0, 0x6000, 1, 1);
    exchange(EC_LRD, 0, data, sizeof data);
    assert_int_equal(data[0], 0);
    rig_wait(&client.rig, 1100 * NS_PER_US);
    exchange(EC_LRD, 0, data, sizeof data);
    assert_int_equal(data[0], 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        LINE_TEST(inputs_and_outputs_share_the_bytes_of_an_lrw),
        LINE_TEST(outputs_count_in_safeop_but_act_only_in_op),
        LINE_TEST(the_watchdog_drops_the_outputs_after_100_ms),
        LINE_TEST(the_watchdog_expires_if_no_outputs_come_unless_it_is_off),
        LINE_TEST(without_firmware_al_status_is_a_copy_of_al_control),
        LINE_TEST(faults_of_states_work_without_firmware),
        LINE_TEST(a_slave_has_only_the_faults_of_its_parts),
        LINE_TEST(terminals_are_mapped_by_the_bit),
        LINE_TEST(digital_outputs_lie_below_the_ram_and_count_once),
        LINE_TEST(an_fmmu_shows_bit_0_of_the_mailbox_state),
        LINE_TEST(the_setup_is_compared_with_the_description),
        LINE_TEST(inputs_in_mailbox_mode_can_be_read_in_every_cycle),
        LINE_TEST(with_sync0_an_input_waits_for_the_pulse),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
