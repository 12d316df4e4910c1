/* Faults of the mailbox and the SDO server, byte for byte, and the requests that are reported. */
#include "tests/unit/protocols/ethercat/wire.h"

/* The ACURO's vendor ID, its preset, and a text. */
#define READ_VENDOR 0x00, 0x20, 0x40, 0x18, 0x10, 1, 0, 0, 0, 0
#define VENDOR 0x61, 0x19, 0x04, 0x20
#define VENDOR_ANSWER 0x00, 0x30, 0x43, 0x18, 0x10, 1, VENDOR
#define WRITE_PRESET 0x00, 0x20, 0x23, 0x03, 0x60, 0, 0x34, 0x12, 0, 0
#define READ_NAME 0x00, 0x20, 0x40, 0x08, 0x10, 0, 0, 0, 0, 0

static struct event request;

static void keep_request(void *owner, const struct device *device, const struct event *event)
{
    (void)owner, (void)device;
    if (event_is_request(event)) {
        request = *event;
    }
}

static void start(void)
{
    static struct observer observer = {.event = keep_request};

    start_in(ACURO, EC_PREOP);
    request = (struct event){0};
    bench_add_observer(client.rig.bench, &observer);
}

static void post(const uint8_t *bytes, size_t size)
{
    assert_true(client_send(&client, 0, CLIENT_COE, bytes, size));
}

static void assert_next(const uint8_t *expected, size_t size)
{
    struct client_message message;

    assert_true(client_receive(&client, 0, &message));
    assert_int_equal(message.type, CLIENT_COE);
    assert_int_equal(message.size, size);
    assert_memory_equal(message.data, expected, size);
}

static void assert_silence(void)
{
    assert_int_equal(get(0, 0x080D, 1) & 0x08, 0);
}

static void assert_preset_was_asked_for_in_vain(uint32_t result)
{
    assert_int_equal(request.kind, EVENT_OBJECT_WRITE);
    assert_int_equal(request.subject, 0x600300);
    assert_int_equal(request.detail, result);
    assert_int_equal(request.value, 0x1234);
    assert_int_equal(client_sdo_get(&client, 0, 0x6003, 0), 0xFFFFFFFF); /* its default */
}

TEST(an_abort_has_the_chosen_code_and_spares_other_objects)
{
    start();
    FAULT(0, "kind: sdo-abort, object: 6003h, code: 0x06060000, count: 1");
    post(BYTES(READ_VENDOR));
    assert_next(BYTES(VENDOR_ANSWER));
    post(BYTES(WRITE_PRESET));
    assert_next(BYTES(0x00, 0x20, 0x80, 0x03, 0x60, 0, 0, 0, 0x06, 0x06));
    assert_preset_was_asked_for_in_vain(0x06060000);
}

TEST(an_abort_can_select_reads_or_one_written_value)
{
    start();
    FAULT(0, "kind: sdo-abort, only: reads");
    post(BYTES(READ_VENDOR));
    assert_next(BYTES(0x00, 0x20, 0x80, 0x18, 0x10, 1, 0, 0, 0, 0x08));
    post(BYTES(WRITE_PRESET));
    assert_next(BYTES(0x00, 0x30, 0x60, 0x03, 0x60, 0, 0, 0, 0, 0));

    FAULT(0, "kind: sdo-abort, value: 0x1235");
    post(BYTES(READ_VENDOR));
    assert_next(BYTES(VENDOR_ANSWER));
    post(BYTES(WRITE_PRESET));
    assert_next(BYTES(0x00, 0x30, 0x60, 0x03, 0x60, 0, 0, 0, 0, 0));
    post(BYTES(0x00, 0x20, 0x23, 0x03, 0x60, 0, 0x35, 0x12, 0, 0));
    assert_next(BYTES(0x00, 0x20, 0x80, 0x03, 0x60, 0, 0, 0, 0, 0x08));
    post(BYTES(0x00, 0x20, 0x21, 0x03, 0x60, 0, 4, 0, 0, 0, 0x35, 0x12, 0, 0));
    assert_next(BYTES(0x00, 0x20, 0x80, 0x03, 0x60, 0, 0, 0, 0, 0x08));
}

TEST(an_object_with_a_subindex_means_only_that_entry)
{
    start();
    FAULT(0, "kind: sdo-abort, object: '1018h:01'");
    assert_int_equal(client_sdo_get(&client, 0, 0x1018, 0), 4);
    post(BYTES(READ_VENDOR));
    assert_next(BYTES(0x00, 0x20, 0x80, 0x18, 0x10, 1, 0, 0, 0, 0x08));
}

TEST(a_late_answer_holds_up_the_next_request)
{
    start();
    FAULT(0, "kind: sdo-delay, by: 750 ms, count: 1");
    post(BYTES(WRITE_PRESET));
    post(BYTES(READ_VENDOR));
    pass_time(750 * NS_PER_MS - 1);
    assert_silence();
    pass_time(1);
    assert_next(BYTES(0x00, 0x30, 0x60, 0x03, 0x60, 0, 0, 0, 0, 0));
    assert_next(BYTES(VENDOR_ANSWER));
    assert_int_equal(client_sdo_get(&client, 0, 0x6003, 0), 0x1234);
}

TEST(an_unanswered_request_is_reported_but_not_carried_out)
{
    start();
    FAULT(0, "kind: sdo-no-answer, count: 3");
    post(BYTES(READ_VENDOR));
    assert_int_equal(request.kind, EVENT_OBJECT_READ);
    assert_int_equal(request.subject, 0x101801);
    post(BYTES(0x00, 0x20, 0x21, 0x03, 0x60, 0, 4, 0, 0, 0, 0x78, 0x56, 0, 0));
    assert_int_equal(request.value, 0x5678);
    post(BYTES(WRITE_PRESET));
    pass_time(10 * NS_PER_S);
    assert_silence();
    assert_preset_was_asked_for_in_vain(0x05040000);
}

TEST(a_read_goes_in_segments_to_show_a_wrong_toggle)
{
    start();
    FAULT(0, "kind: sdo-wrong-toggle, count: 1");
    post(BYTES(READ_VENDOR));
    assert_next(BYTES(0x00, 0x30, 0x41, 0x18, 0x10, 1, 4, 0, 0, 0));
    post(BYTES(0x00, 0x20, 0x60, 0, 0, 0, 0, 0, 0, 0));
    assert_next(BYTES(0x00, 0x30, 0x10 | 3 << 1 | 1, VENDOR, 0, 0, 0));
    post(BYTES(READ_VENDOR));
    assert_next(BYTES(VENDOR_ANSWER));
}

TEST(a_segment_of_a_write_is_confirmed_with_the_wrong_toggle)
{
    start();
    FAULT(0, "kind: sdo-wrong-toggle");
    post(BYTES(0x00, 0x20, 0x21, 0x03, 0x60, 0, 4, 0, 0, 0));
    assert_next(BYTES(0x00, 0x30, 0x60, 0x03, 0x60, 0, 0, 0, 0, 0));
    post(BYTES(0x00, 0x20, 3 << 1 | 1, 0x34, 0x12, 0, 0, 0, 0, 0));
    assert_next(BYTES(0x00, 0x30, 0x30, 0, 0, 0, 0, 0, 0, 0));
}

TEST(an_answer_names_the_wrong_index)
{
    start();
    FAULT(0, "kind: sdo-wrong-index");
    post(BYTES(READ_VENDOR));
    assert_next(BYTES(0x00, 0x30, 0x43, 0x19, 0x10, 1, VENDOR));
    post(BYTES(WRITE_PRESET));
    assert_next(BYTES(0x00, 0x30, 0x60, 0x04, 0x60, 0, 0, 0, 0, 0));
}

TEST(an_answer_of_either_form_leaves_out_its_size)
{
    uint8_t answer[128] = {0x00, 0x30, 0x40, 0x08, 0x10};
    size_t name_size = sizeof answer - 10;

    start();
    assert_int_equal(client_upload(&client, 0, 0x1008, 0, answer + 10, &name_size), 0);
    FAULT(0, "kind: sdo-no-size");
    post(BYTES(0x00, 0x20, 0x40, 0x18, 0x10, 0, 0, 0, 0, 0));
    assert_next(BYTES(0x00, 0x30, 0x42, 0x18, 0x10, 0, 4, 0, 0, 0));
    post(BYTES(READ_NAME));
    assert_next(answer, 10 + name_size);
}

TEST(an_emergency_comes_in_place_of_the_answer)
{
    start();
    FAULT(0, "kind: sdo-emergency, code: 0x6100, register: 0x81, count: 1");
    post(BYTES(WRITE_PRESET));
    assert_next(BYTES(0x00, 0x10, 0x00, 0x61, 0x81, 0, 0, 0, 0, 0));
    pass_time(10 * NS_PER_S);
    assert_silence();
    assert_preset_was_asked_for_in_vain(0x05040000);
}

TEST(only_a_repeat_request_gets_the_answer_after_a_lost_read)
{
    uint8_t mailbox[128];

    start();
    FAULT(0, "kind: mailbox-lost-read");
    post(BYTES(READ_VENDOR));
    assert_int_equal(client_read(&client, 0, 0x1080, mailbox, sizeof mailbox), -1);
    assert_int_equal(client_read(&client, 0, 0x1080, mailbox, sizeof mailbox), 0);
    set(0, 0x080E, 0x03, 1);
    assert_int_equal(get(0, 0x080F, 1), 0x02);
    assert_next(BYTES(VENDOR_ANSWER));
}

TEST(any_emergency_comes_again_after_a_restart_and_is_taken_back_at_its_end)
{
    start();
    FAULT(0, "kind: emergency, code: 0x7320, register: 0x21, for: 1 s");
    assert_next(BYTES(0x00, 0x10, 0x20, 0x73, 0x21, 0, 0, 0, 0, 0));
    power_cycle(0);
    client_reach(&client, 0, EC_PREOP);
    assert_next(BYTES(0x00, 0x10, 0x20, 0x73, 0x21, 0, 0, 0, 0, 0));
    assert_silence();
    pass_time(NS_PER_S);
    assert_next(BYTES(0x00, 0x10, 0, 0, 0, 0, 0, 0, 0, 0));
}

TEST(a_state_request_is_reported_even_if_no_firmware_reads_it)
{
    start();
    FAULT(0, "kind: no-boot");
    power_cycle(0);
    assert_int_equal(poke(0x0120, BYTES(0x11, 0)), 1);
    assert_int_equal(request.subject, 0x11);
    assert_int_equal(poke(0x0120, BYTES(0x02, 0)), 0);
    assert_int_equal(request.kind, EVENT_AL_REQUEST);
    assert_int_equal(request.subject, 0x02);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(an_abort_has_the_chosen_code_and_spares_other_objects),
        CASE(an_abort_can_select_reads_or_one_written_value),
        CASE(an_object_with_a_subindex_means_only_that_entry),
        CASE(a_late_answer_holds_up_the_next_request),
        CASE(an_unanswered_request_is_reported_but_not_carried_out),
        CASE(a_read_goes_in_segments_to_show_a_wrong_toggle),
        CASE(a_segment_of_a_write_is_confirmed_with_the_wrong_toggle),
        CASE(an_answer_names_the_wrong_index),
        CASE(an_answer_of_either_form_leaves_out_its_size),
        CASE(an_emergency_comes_in_place_of_the_answer),
        CASE(only_a_repeat_request_gets_the_answer_after_a_lost_read),
        CASE(any_emergency_comes_again_after_a_restart_and_is_taken_back_at_its_end),
        CASE(a_state_request_is_reported_even_if_no_firmware_reads_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
