/* The mailbox: counters, repeats, errors, emergencies, and answers that wait for a store. */
#include "tests/unit/protocols/ethercat/wire.h"

enum {
    SIZE = 128
};

/* An upload of 1018h, whose answer shows the sub-index in its twelfth byte. */
#define UPLOAD(counter, subindex)                                                                  \
    10, 0, 0, 0, 0, (uint8_t)(3 | (counter) << 4), 0, 0x20, 0x40, 0x18, 0x10, subindex, 0, 0, 0, 0

#define STORE 10, 0, 0, 0, 0, 3, 0, 0x20, 0x23, 0x10, 0x10, 1, 's', 'a', 'v', 'e'

static unsigned sm0;
static unsigned sm1;

static void start(void)
{
    start_in(ACURO, EC_PREOP);
    sm0 = (unsigned)get(0, 0x0800, 2);
    sm1 = (unsigned)get(0, 0x0808, 2);
}

/* Returns the working counter. */
static unsigned post(const uint8_t *message, size_t size)
{
    uint8_t whole[SIZE] = {0};

    memcpy(whole, message, size);
    return poke(sm0, whole, sizeof whole);
}

static struct reply fetch(void)
{
    const struct reply reply = peek(sm1, SIZE);

    assert_int_equal(reply.counter, 1);
    return reply;
}

static void assert_empty(void)
{
    assert_int_equal(get(0, 0x080D, 1) & 0x09, 0);
    assert_int_equal(peek(sm1, SIZE).counter, 0);
}

static void raise_emergency(uint16_t code)
{
    ec_slave_emergency(rig_device(&client.rig, 0)->slave, code, 0x81,
                       (const uint8_t[]){1, 2, 3, 4, 5}, client.rig.now_ns);
}

TEST(the_status_byte_is_that_of_a_real_slave)
{
    start();
    assert_empty();
    post(BYTES(UPLOAD(1, 2)));
    assert_int_equal(get(0, 0x080D, 1), 0x09);
    assert_int_equal(get(0, 0x0805, 1) & 0x08, 0);
    assert_bytes(fetch().data,
                 BYTES(10, 0, 0, 0, 0, 0x13, 0, 0x30, 0x43, 0x18, 0x10, 2, 0x47, 5, 0, 0, 0));
    assert_int_equal(get(0, 0x080D, 1), 0x02);
    assert_empty();
}

TEST(the_slave_counts_1_to_7_by_itself_and_0_is_never_a_repeat)
{
    start();
    for (unsigned i = 0; i < 16; i++) {
        post(BYTES(UPLOAD(0, 1)));
        assert_int_equal(fetch().data[5] >> 4, i % 7 + 1);
    }
}

TEST(a_repeated_request_is_dropped_until_init)
{
    start();
    post(BYTES(UPLOAD(5, 1)));
    fetch();
    assert_int_equal(post(BYTES(UPLOAD(5, 2))), 1);
    assert_empty();
    client_reach(&client, 0, EC_INIT);
    client_reach(&client, 0, EC_PREOP);
    post(BYTES(UPLOAD(5, 3)));
    assert_int_equal(fetch().data[11], 3);
}

TEST(an_answer_carries_the_address_of_its_request)
{
    start();
    post(BYTES(10, 0, 0x07, 0x80, 0, 0x13, 0, 0x20, 0x40, 0x00, 0x10));
    raise_emergency(0x1000);
    assert_int_equal(get_le16(fetch().data + 2), 0x8007);
    assert_int_equal(get_le16(fetch().data + 2), 0);
}

TEST(requests_back_up_while_nobody_reads_and_none_is_lost)
{
    uint8_t accepted = 0;

    start();
    while (accepted < 10 && post(BYTES(UPLOAD(0, accepted))) == 1) {
        accepted++;
    }
    assert_in_range(accepted, 2, 9);
    assert_int_equal(get(0, 0x0805, 1) & 0x08, 0x08);
    for (uint8_t i = 0; i < accepted; i++) {
        assert_int_equal(fetch().data[11], i);
    }
    assert_empty();
}

TEST(init_discards_what_was_not_read)
{
    start();
    post(BYTES(UPLOAD(1, 1)));
    post(BYTES(UPLOAD(2, 1)));
    client_request(&client, 0, EC_INIT);
    client_request(&client, 0, EC_PREOP);
    assert_empty();
}

/* As SOEM does it: two bytes, of which the first is the read-only status. */
static void ask_for_repeat(void)
{
    const uint64_t toggled = get(0, 0x080D, 2) ^ 0x0200;

    set(0, 0x080D, toggled | 0xFF, 2);
    assert_int_equal(get(0, 0x080F, 1), toggled >> 8 & 0x02);
}

TEST(a_repeat_brings_back_the_last_answer_ahead_of_a_newer_one)
{
    start();
    ask_for_repeat();
    assert_empty();
    post(BYTES(UPLOAD(1, 1)));

    const struct reply first = fetch();

    ask_for_repeat();
    assert_bytes(fetch().data, first.data, SIZE);
    assert_empty();

    post(BYTES(UPLOAD(2, 2)));
    for (int i = 0; i < 2; i++) {
        ask_for_repeat();
        assert_bytes(fetch().data, first.data, SIZE);
    }
    assert_bytes(fetch().data + 5, BYTES(0x23, 0, 0x30, 0x43, 0x18, 0x10, 2));
    assert_empty();
}

TEST(a_wrong_message_gets_an_error_reply)
{
    static const struct {
        uint8_t message[9];
        uint8_t code;
    } cases[] = {
        {{10, 0, 0, 0, 0, 2}, 2},               /* EoE */
        {{10, 0, 0, 0, 0, 15}, 2},              /* vendor-specific */
        {{10, 0, 0, 0, 1, 3, 0, 0x20}, 3},      /* a channel */
        {{10, 0, 0, 0, 0, 3, 0, 0x40}, 4},      /* a TxPDO */
        {{0, 0, 0, 0, 0, 3}, 6},                /* no CoE header */
        {{9, 0, 0, 0, 0, 3, 0, 0x20, 0x40}, 6}, /* part of an SDO */
        {{9, 0, 0, 0, 0, 3, 0, 0x80, 5}, 6},    /* part of an entry's address */
        {{5, 0, 0, 0, 0, 4, 2}, 6},             /* part of an FoE header */
        {{123, 0, 0, 0, 0, 3, 0, 0x20}, 8},
        {{0xFF, 0xFF, 0, 0, 0, 3, 0, 0x20}, 8},
    };

    start();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        post(cases[i].message, sizeof cases[i].message);
        assert_bytes(fetch().data,
                     BYTES(4, 0, 0, 0, 0, (uint8_t)((i % 7 + 1) << 4), 1, 0, cases[i].code, 0));
    }
}

TEST(boot_has_no_coe_and_the_sendix_no_foe)
{
    start_in(ACURO, EC_BOOT);
    assert_answer(CLIENT_COE, BYTES(0, 0x20, 0x40, 0, 0x10, 0, 0, 0, 0, 0), 0, BYTES(1, 0, 2, 0));
    start_in(SENDIX, EC_PREOP);
    assert_answer(CLIENT_FOE, BYTES(2, 0, 0, 0, 0, 0, 'a'), 0, BYTES(1, 0, 2, 0));
}

TEST(emergencies_queue_with_the_answers)
{
    start();
    raise_emergency(0x4210);
    post(BYTES(UPLOAD(1, 1)));
    assert_bytes(fetch().data,
                 BYTES(10, 0, 0, 0, 0, 0x13, 0, 0x10, 0x10, 0x42, 0x81, 1, 2, 3, 4, 5));
    assert_bytes(fetch().data + 5, BYTES(0x23, 0, 0x30));
    assert_empty();
}

TEST(eight_emergencies_wait_through_init_and_boot)
{
    start();
    client_reach(&client, 0, EC_INIT);
    for (uint16_t code = 1; code <= 9; code++) {
        raise_emergency(code);
    }
    client_reach(&client, 0, EC_BOOT);
    assert_empty();
    client_reach(&client, 0, EC_PREOP);
    for (unsigned code = 1; code <= 8; code++) {
        assert_int_equal(get_le16(fetch().data + 8), code);
    }
    assert_empty();
}

static void store_without_answer(void)
{
    start();
    attach_keeper();
    assert_int_equal(client_sdo_set(&client, 0, 0x2001, 0, 5, 4), 0);
    post(BYTES(STORE));
    pass_time(NS_PER_S);
    assert_empty();
}

TEST(a_store_is_answered_once_it_is_on_disk)
{
    store_without_answer();
    post(BYTES(UPLOAD(0, 4)));
    assert_empty();
    keeper_finishes(true);
    assert_bytes(fetch().data + 6, BYTES(0, 0x30, 0x60, 0x10, 0x10, 1));
    assert_int_equal(fetch().data[11], 4);
}

TEST(a_store_that_is_lost_is_aborted_as_a_hardware_error)
{
    store_without_answer();
    keeper_finishes(false);
    assert_bytes(fetch().data + 6, BYTES(0, 0x20, 0x80, 0x10, 0x10, 1, 0, 0, 6, 6));
    assert_int_equal(client_sdo_get(&client, 0, 0x1018, 2), 0x547);
}

TEST(emergencies_and_process_data_do_not_wait_for_a_store)
{
    store_without_answer();
    raise_emergency(0x4210);
    assert_int_equal(get_le16(fetch().data + 8), 0x4210);
    client_request(&client, 0, EC_SAFEOP);
    assert_int_equal(ask(EC_LRD, 0, ZEROS(4)).counter, 1);
}

TEST(a_store_that_is_repeated_after_init_still_waits_for_the_disk)
{
    store_without_answer();
    client_request(&client, 0, EC_INIT);
    client_request(&client, 0, EC_PREOP);
    post(BYTES(STORE));
    assert_empty();
    keeper_finishes(true);
    assert_int_equal(fetch().data[8], 0x60);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_status_byte_is_that_of_a_real_slave),
        CASE(the_slave_counts_1_to_7_by_itself_and_0_is_never_a_repeat),
        CASE(a_repeated_request_is_dropped_until_init),
        CASE(an_answer_carries_the_address_of_its_request),
        CASE(requests_back_up_while_nobody_reads_and_none_is_lost),
        CASE(init_discards_what_was_not_read),
        CASE(a_repeat_brings_back_the_last_answer_ahead_of_a_newer_one),
        CASE(a_wrong_message_gets_an_error_reply),
        CASE(boot_has_no_coe_and_the_sendix_no_foe),
        CASE(emergencies_queue_with_the_answers),
        CASE(eight_emergencies_wait_through_init_and_boot),
        CASE(a_store_is_answered_once_it_is_on_disk),
        CASE(a_store_that_is_lost_is_aborted_as_a_hardware_error),
        CASE(emergencies_and_process_data_do_not_wait_for_a_store),
        CASE(a_store_that_is_repeated_after_init_still_waits_for_the_disk),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
