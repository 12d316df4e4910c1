/* The state machine and its status codes. */
#include "protocols/ethercat/slave/state_machine.h"
#include "tests/unit/protocols/ethercat/wire.h"

enum {
    ERROR = 0x10
};

static unsigned sm_start(unsigned number)
{
    return (unsigned)get(0, 0x0800 + 8 * number, 2);
}

static void start_configured(const char *spec, enum ec_state state)
{
    start_in(spec, EC_PREOP);
    client_reach(&client, 0, state);
}

TEST(every_request_in_every_state)
{
    /* The AL status after a request for INIT, PREOP, BOOT, SAFEOP, OP, and for no state. */
    static const uint8_t outcomes[][6] = {
        [1] = {1, 2, 3, 0x11, 0x11, 0x11},    [2] = {1, 2, 0x12, 4, 0x12, 0x12},
        [3] = {1, 0x13, 3, 0x13, 0x13, 0x13}, [4] = {1, 2, 0x14, 4, 8, 0x14},
        [8] = {1, 2, 0x14, 4, 8, 0x14},
    };
    static const enum ec_state states[] = {1, 2, 3, 4, 8};

    start_in(ACURO, EC_PREOP);
    for (size_t from = 0; from < COUNT_OF(states); from++) {
        for (unsigned request = 0; request < 16; request++) {
            size_t column = 0;

            while (column < COUNT_OF(states) && states[column] != request) {
                column++;
            }

            const unsigned status = outcomes[states[from]][column];
            const unsigned code = column < COUNT_OF(states) ? 0x0011 : 0x0012;

            client_reach(&client, 0, states[from]);
            client_request(&client, 0, request);
            assert_status(0, status, status & ERROR ? code : 0);
        }
    }
}

TEST(an_error_must_be_acknowledged_except_on_the_way_to_init)
{
    start_in(ACURO, EC_PREOP);
    client_request(&client, 0, 8);
    client_request(&client, 0, 4);
    assert_status(0, 2 | ERROR, 0x0011);
    client_request(&client, 0, 4 | ERROR);
    assert_status(0, 4, 0);
    client_request(&client, 0, 8 | ERROR); /* with none pending */
    assert_status(0, 8, 0);
    client_request(&client, 0, 3);
    client_request(&client, 0, 1);
    assert_status(0, 1, 0);
}

TEST(a_second_request_is_refused_until_the_first_is_taken)
{
    struct frame frame;

    start_configured(ACURO, EC_INIT);
    frame_begin(&frame);

    const uint8_t *first = frame_add(&frame, EC_BWR, ec_physical(0, 0x0120), BYTES(2, 0));
    const uint8_t *second = frame_add(&frame, EC_BWR, ec_physical(0, 0x0120), BYTES(4, 0));

    frame_exchange(&frame);
    assert_int_equal(counter_of(first), 1);
    assert_int_equal(counter_of(second), 0);
    assert_status(0, 2, 0);
}

TEST(boot_needs_foe)
{
    start_configured(SENDIX, EC_INIT);
    client_request(&client, 0, 3);
    assert_status(0, 1 | ERROR, 0x0013);
}

TEST(a_wrong_mailbox_is_refused)
{
    static const struct {
        unsigned number, start, length, control;
    } wrong[] = {
        {0, 0x2000, 127, 0x26}, {1, 0x2100, 129, 0x22}, {0, 0x2000, 0, 0x26},
        {0, 0x2000, 128, 0x22}, {1, 0x2100, 128, 0x20}, {0, 0x0F80, 128, 0x26},
        {1, 0x2F81, 128, 0x22}, {1, 0x207F, 128, 0x22},
    };

    start_in(ACURO, EC_INIT);
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        set_sm(0, 0, 0x2000, 128, 0x26);
        set_sm(0, 1, 0x2100, 128, 0x22);
        set_sm(0, wrong[i].number, wrong[i].start, wrong[i].length, wrong[i].control);
        client_request(&client, 0, 2 | ERROR);
        assert_status(0, 1 | ERROR, 0x0016);
        client_request(&client, 0, 3 | ERROR);
        assert_status(0, 1 | ERROR, 0x0015);
    }
}

TEST(addresses_and_interrupt_bits_of_another_esi_file_are_taken)
{
    start_in(ACURO, EC_INIT);
    rig_place(&client.rig, 3);
    set_sm(0, 0, 0x1800, 128, 0x36);
    set_sm(0, 1, 0x1C00, 128, 0x32);
    set_sm(0, 2, 0x1100, 0, 0x74);
    set_sm(0, 3, 0x1000, 4, 0x30);
    client_request(&client, 0, 2);
    assert_int_equal(client_sdo_get(&client, 0, 0x1018, 2), 0x547);
    client_request(&client, 0, 4);
    assert_int_equal(get(0, 0x1000, 4), 3 << 17);
}

TEST(wrong_process_data_sync_managers_are_refused)
{
    static const struct {
        unsigned number, start, length, control, code;
    } wrong[] = {
        {2, 0x2000, 2, 0x64, 0x001D}, {3, 0x2000, 3, 0x20, 0x001E}, {3, 0x2000, 5, 0x20, 0x001E},
        {3, 0x2000, 0, 0x20, 0x001E}, {3, 0x2000, 4, 0x24, 0x001E}, {3, 0x2000, 4, 0x22, 0x001E},
        {3, 0x2FF5, 4, 0x20, 0x001E}, /* the third buffer leaves the RAM */
    };

    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        start_in(ACURO, EC_PREOP);
        set_sm(0, wrong[i].number, wrong[i].start, wrong[i].length, wrong[i].control);
        client_request(&client, 0, 4);
        assert_status(0, 2 | ERROR, wrong[i].code);
    }
}

TEST(an_unused_sm2_may_be_all_zeros)
{
    start_in(ACURO, EC_PREOP);
    set(0, 0x0810, 0, 8);
    client_request(&client, 0, 4);
    assert_status(0, 4, 0);
}

TEST(the_inputs_must_fit_the_pdo_that_is_assigned)
{
    start_in(ACURO, EC_PREOP);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 0, 0, 1), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 1, 0x1A02, 2), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 0, 1, 1), 0);
    client_request(&client, 0, 4);
    assert_status(0, 2 | ERROR, 0x001E);
    client_size_inputs(&client, 0, 8);
    client_request(&client, 0, 4 | ERROR);
    assert_status(0, 4, 0);
}

TEST(an_unusable_dc_setup_is_refused)
{
    start_in(ACURO, EC_PREOP);
    set(0, 0x0981, 3, 1); /* without a period */
    client_request(&client, 0, 4);
    assert_status(0, 2 | ERROR, 0x0030);
    set(0, 0x09A0, NS_PER_MS, 4);
    set(0, 0x0981, 1, 1); /* without SYNC0 */
    client_request(&client, 0, 4 | ERROR);
    assert_status(0, 2 | ERROR, 0x0030);
    set(0, 0x0981, 0, 1);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C33, 1, 2, 2), 0);
    client_request(&client, 0, 4 | ERROR);
    assert_status(0, 2 | ERROR, 0x0030);
    client_start_sync0(&client, 0, NS_PER_MS, NS_PER_MS);
    client_request(&client, 0, 4 | ERROR);
    assert_status(0, 4, 0);
}

TEST(disabling_a_sync_manager_ends_the_states_that_need_it)
{
    start_in(ACURO, EC_OP);
    set(0, 0x081E, 0, 1);
    assert_status(0, 2 | ERROR, 0x001E);
    set(0, 0x080E, 0, 1);
    assert_status(0, 1 | ERROR, 0x0016);
}

TEST(a_master_may_step_down_and_disable_in_one_frame)
{
    struct frame frame;

    start_in(ACURO, EC_OP);
    frame_begin(&frame);
    frame_add(&frame, EC_BWR, ec_physical(0, 0x0120), BYTES(2, 0));
    frame_add(&frame, EC_BWR, ec_physical(0, 0x081E), BYTES(0));
    frame_exchange(&frame);
    assert_status(0, 2, 0);
}

TEST(the_mailbox_is_off_in_init_and_the_inputs_below_safeop_or_with_an_error)
{
    start_configured(ACURO, EC_INIT);
    assert_int_equal(poke(sm_start(0), ZEROS(128)), 0);
    client_reach(&client, 0, EC_PREOP);
    assert_int_equal(poke(sm_start(0), ZEROS(128)), 1);
    assert_int_equal(ask(EC_LRW, 0, ZEROS(4)).counter, 0);
    client_request(&client, 0, 4);
    assert_int_equal(ask(EC_LRW, 0, ZEROS(4)).counter, 1);
    client_request(&client, 0, 8);
    assert_int_equal(ask(EC_LRW, 0, ZEROS(4)).counter, 1);
    client_request(&client, 0, 3);
    assert_int_equal(ask(EC_LRW, 0, ZEROS(4)).counter, 0);
    client_request(&client, 0, 4 | ERROR);
    assert_int_equal(ask(EC_LRW, 0, ZEROS(4)).counter, 1);
}

TEST(a_power_cycle_forgets_the_masters_setup)
{
    start_in(ACURO, EC_OP);
    power_cycle(0);
    assert_status(0, 1, 0);
    assert_int_equal(get(0, 0x0010, 2), 0);
    assert_bytes(peek(0x0600, 48).data, ZEROS(48));
    assert_int_equal(get(0, 0x0800, 5), 0);
    assert_int_equal(ask(EC_LRD, 0, ZEROS(4)).counter, 0);
}

TEST(a_mapping_of_an_absent_object_is_refused)
{
    start_in(SENDIX, EC_PREOP);

    const struct od *od = &rig_device(&client.rig, 0)->od;

    /* No SDO would get this far. */
    od_set(od, od_find(od, 0x1A00, 1), 0x5FFF0020);
    client_request(&client, 0, 4);
    assert_status(0, 2 | ERROR, 0x0024);
}

TEST(a_local_error_never_raises_the_state)
{
    start_in(ACURO, EC_OP);

    struct ec_slave *slave = rig_device(&client.rig, 0)->slave;

    ec_slave_local_error(slave, EC_PREOP, 0x001A, 0);
    assert_status(0, 2 | ERROR, 0x001A);
    ec_slave_local_error(slave, EC_SAFEOP, 0x002C, 0);
    assert_status(0, 2 | ERROR, 0x002C);
}

/* The refusal raises an emergency, which must not serve the mailbox before it is checked. */
TEST(a_request_in_a_mailbox_of_the_wrong_size_is_not_taken)
{
    struct frame frame;

    start_in(SENDIX, EC_PREOP);
    client_size_inputs(&client, 0, 1);
    frame_begin(&frame);
    frame_add(&frame, EC_BWR, ec_physical(0, 0x0806), BYTES(0));
    frame_add(&frame, EC_BWR, ec_physical(0, 0x0800), BYTES(0xF0, 0x2F, 16, 0, 0x26, 0, 1, 0));
    frame_add(&frame, EC_BWR, ec_physical(0, 0x2FF0),
              BYTES(10, 0, 0, 0, 0, 3, 0, 0x20, 0x23, 0x01, 0x64, 1, 99, 0, 0, 0));
    frame_add(&frame, EC_BWR, ec_physical(0, 0x0120), BYTES(4, 0));
    frame_exchange(&frame);
    assert_status(0, 1 | ERROR, 0x0016);
    client_reach(&client, 0, EC_PREOP);
    assert_int_equal(client_sdo_get(&client, 0, 0x6401, 1), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_request_in_every_state),
        CASE(an_error_must_be_acknowledged_except_on_the_way_to_init),
        CASE(a_second_request_is_refused_until_the_first_is_taken),
        CASE(boot_needs_foe),
        CASE(a_wrong_mailbox_is_refused),
        CASE(addresses_and_interrupt_bits_of_another_esi_file_are_taken),
        CASE(wrong_process_data_sync_managers_are_refused),
        CASE(an_unused_sm2_may_be_all_zeros),
        CASE(the_inputs_must_fit_the_pdo_that_is_assigned),
        CASE(an_unusable_dc_setup_is_refused),
        CASE(disabling_a_sync_manager_ends_the_states_that_need_it),
        CASE(a_master_may_step_down_and_disable_in_one_frame),
        CASE(the_mailbox_is_off_in_init_and_the_inputs_below_safeop_or_with_an_error),
        CASE(a_power_cycle_forgets_the_masters_setup),
        CASE(a_mapping_of_an_absent_object_is_refused),
        CASE(a_local_error_never_raises_the_state),
        CASE(a_request_in_a_mailbox_of_the_wrong_size_is_not_taken),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
