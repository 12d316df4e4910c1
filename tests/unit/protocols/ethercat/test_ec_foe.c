/* File transfer, with the ACURO's firmware update as its user. */
#include "tests/unit/protocols/ethercat/wire.h"

enum {
    FULL_PACKET = 128 - 12
};

#define ACKNOWLEDGE(number) CLIENT_FOE, BYTES(4, 0, number, 0, 0, 0)
#define FOE_ERROR(code) CLIENT_FOE, BYTES(5, 0, (code)&0xFF, (code) >> 8, 0, 0)
#define PACKET(number, size)                                                                       \
    CLIENT_FOE, (const uint8_t[128]){3, 0, number, 0, 0, 0, '.', 'N', 'X', 'F'}, 6 + (size)

static void open_file(void)
{
    assert_answer(CLIENT_FOE, BYTES(2, 0, 0, 0, 0, 0, 'a', '.', 'n', 'x', 'f'), ACKNOWLEDGE(0));
}

static void assert_file_taken(size_t size)
{
    const struct event *event = rig_event(&client.rig, EVENT_FIRMWARE_ACCEPTED);

    assert_int_equal(event ? event->subject : 0, size);
}

TEST(a_short_packet_ends_the_file)
{
    start_in(ACURO, EC_BOOT);
    open_file();
    assert_answer(PACKET(1, FULL_PACKET), ACKNOWLEDGE(1));
    assert_answer(PACKET(2, FULL_PACKET - 1), ACKNOWLEDGE(2));
    assert_file_taken(2 * FULL_PACKET - 1);
    assert_answer(PACKET(3, 1), FOE_ERROR(0x8004));
}

TEST(an_exact_multiple_ends_with_an_empty_packet)
{
    start_in(ACURO, EC_BOOT);
    open_file();
    assert_answer(PACKET(1, FULL_PACKET), ACKNOWLEDGE(1));
    assert_file_taken(0);
    assert_answer(PACKET(2, 0), ACKNOWLEDGE(2));
    assert_file_taken(FULL_PACKET);
}

TEST(a_wrong_packet_number_ends_the_transfer_and_another_can_follow)
{
    start_in(ACURO, EC_BOOT);
    open_file();
    assert_answer(PACKET(2, 10), FOE_ERROR(0x8005));
    assert_answer(PACKET(1, 10), FOE_ERROR(0x8004));
    open_file();
    assert_answer(PACKET(1, 10), ACKNOWLEDGE(1));
}

TEST(an_error_from_the_master_or_init_ends_the_transfer)
{
    start_in(ACURO, EC_BOOT);
    open_file();
    assert_true(client_send(&client, 0, FOE_ERROR(0x8000)));
    assert_answer(PACKET(1, 10), FOE_ERROR(0x8004));
    open_file();
    client_reach(&client, 0, EC_INIT);
    client_reach(&client, 0, EC_BOOT);
    assert_answer(PACKET(1, 10), FOE_ERROR(0x8004));
}

TEST(there_is_no_file_to_read_and_other_opcodes_are_illegal)
{
    start_in(ACURO, EC_BOOT);
    assert_answer(CLIENT_FOE, BYTES(1, 0, 0, 0, 0, 0, 'a'), FOE_ERROR(0x8001));
    assert_answer(ACKNOWLEDGE(1), FOE_ERROR(0x8004));
    assert_answer(CLIENT_FOE, BYTES(9, 0, 0, 0, 0, 0), FOE_ERROR(0x8004));
}

TEST(the_last_answer_comes_exactly_after_the_flash_time)
{
    struct client_message answer;

    start_in(ACURO ",flash-time=130ms", EC_BOOT);
    open_file();
    assert_true(client_send(&client, 0, PACKET(1, 10)));
    pass_time(130 * NS_PER_MS - 1);
    assert_false(client_receive(&client, 0, &answer));
    pass_time(1);
    assert_true(client_receive(&client, 0, &answer));
    assert_bytes(answer.data, BYTES(4, 0, 1));
}

TEST(the_last_answer_waits_for_the_keeper_and_reports_its_failure)
{
    struct client_message answer;

    for (int succeeds = 0; succeeds <= 1; succeeds++) {
        start_in(ACURO, EC_BOOT);
        attach_keeper();
        open_file();
        assert_true(client_send(&client, 0, PACKET(1, 10)));
        pass_time(NS_PER_S);
        assert_false(client_receive(&client, 0, &answer));
        keeper_finishes(succeeds);
        assert_true(client_receive(&client, 0, &answer));
        assert_int_equal(answer.data[0], succeeds ? 4 : 5);
        assert_int_equal(get_le32(answer.data + 2), succeeds ? 1 : 0x800B);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_short_packet_ends_the_file),
        CASE(an_exact_multiple_ends_with_an_empty_packet),
        CASE(a_wrong_packet_number_ends_the_transfer_and_another_can_follow),
        CASE(an_error_from_the_master_or_init_ends_the_transfer),
        CASE(there_is_no_file_to_read_and_other_opcodes_are_illegal),
        CASE(the_last_answer_comes_exactly_after_the_flash_time),
        CASE(the_last_answer_waits_for_the_keeper_and_reports_its_failure),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
