/* SDO transfers, complete access and SDO Information, byte for byte. */
#include "tests/unit/protocols/ethercat/wire.h"

#define U16(value) (uint8_t)(value), (uint8_t)((value) >> 8)
#define U32(value) U16((value)&0xFFFF), U16((value) >> 16)
#define REQUEST(...) CLIENT_COE, BYTES(0, 0x20, __VA_ARGS__)
#define RESPONSE(...) CLIENT_COE, BYTES(0, 0x30, __VA_ARGS__)
#define ABORT(index, subindex, code) REQUEST(0x80, U16(index), subindex, U32(code))
#define UPLOAD(command, index, subindex) REQUEST(command, U16(index), subindex, U32(0))
#define DONE(command, index, subindex) RESPONSE(command, U16(index), subindex, U32(0))
#define INFO(opcode, ...) CLIENT_COE, BYTES(0, 0x80, opcode, 0, 0, 0, __VA_ARGS__)

static struct od_row *row(unsigned index, unsigned subindex)
{
    return od_edit(&rig_device(&client.rig, 0)->od, index, subindex);
}

/* Mailboxes of 32 bytes, as a vendor's ESI file might give, and a name that does not fit. */
static void start_with_small_mailboxes(const char *name)
{
    start_in(ACURO, EC_INIT);

    struct ec_slave *slave = rig_device(&client.rig, 0)->slave;

    slave->layout.sms[0].length = 32;
    slave->layout.sms[1].length = 32;
    row(0x1008, 0)->text = name;
    ec_slave_finish_setup(slave);
    client_reach(&client, 0, EC_PREOP);
}

TEST(up_to_four_bytes_are_expedited_and_more_are_not)
{
    start_in(ACURO, EC_PREOP);
    row(0x1009, 0)->text = "abc";
    assert_answer(UPLOAD(0x40, 0x1018, 0), RESPONSE(0x4F, U16(0x1018), 0, U32(4)));
    assert_answer(UPLOAD(0x40, 0x1C13, 1), RESPONSE(0x4B, U16(0x1C13), 1, U32(0x1A00)));
    assert_answer(UPLOAD(0x40, 0x1009, 0), RESPONSE(0x47, U16(0x1009), 0, 'a', 'b', 'c', 0));
    assert_answer(UPLOAD(0x40, 0x1018, 1), RESPONSE(0x43, U16(0x1018), 1, U32(0x20041961)));
    assert_answer(UPLOAD(0x40, 0x1008, 0),
                  RESPONSE(0x41, U16(0x1008), 0, U32(5), 'A', 'C', 'U', 'R', 'O'));
}

TEST(a_download_is_expedited_with_or_without_a_size_or_normal)
{
    start_in(ACURO, EC_PREOP);
    assert_answer(REQUEST(0x2B, U16(0x2002), 2, 7, 1, 0xEE, 0xEE), DONE(0x60, 0x2002, 2));
    assert_int_equal(client_sdo_get(&client, 0, 0x2002, 2), 0x0107);
    assert_answer(REQUEST(0x22, U16(0x2002), 2, 8, 1, 0xEE, 0xEE), DONE(0x60, 0x2002, 2));
    assert_int_equal(client_sdo_get(&client, 0, 0x2002, 2), 0x0108);
    assert_answer(REQUEST(0x21, U16(0x2002), 2, U32(2), 9, 1), DONE(0x60, 0x2002, 2));
    assert_int_equal(client_sdo_get(&client, 0, 0x2002, 2), 0x0109);
}

TEST(an_abort_is_a_request_that_names_the_object)
{
    start_in(ACURO, EC_PREOP);
    assert_answer(UPLOAD(0x40, 0x5FFF, 0), ABORT(0x5FFF, 0, 0x06020000));
    assert_answer(UPLOAD(0x40, 0x1018, 5), ABORT(0x1018, 5, 0x06090011));
    assert_answer(UPLOAD(0xE0, 0x1018, 1), ABORT(0x1018, 1, 0x05040001));
    assert_answer(REQUEST(0x23, U16(0x6004), 0, U32(1)), ABORT(0x6004, 0, 0x06010002));
    assert_answer(REQUEST(0x23, U16(0x2002), 1, U32(1)), ABORT(0x2002, 1, 0x06070012));
    assert_answer(REQUEST(0x21, U16(0x2002), 1, U32(70000)), ABORT(0x2002, 1, 0x06070012));
    assert_answer(REQUEST(0x2F, U16(0x2002), 1, U32(1)), ABORT(0x2002, 1, 0x06070013));
    assert_answer(REQUEST(0x2B, U16(0x1C13), 1, U32(0x1A01)), ABORT(0x1C13, 1, 0x06010003));
    client_reach(&client, 0, EC_SAFEOP);
    assert_answer(REQUEST(0x2F, U16(0x1C13), 0, U32(0)), ABORT(0x1C13, 0, 0x08000022));
}

/* The first answer has room for 16 bytes, and a segment for 23. */
static void assert_uploaded_in_segments(const char *text, size_t size)
{
    struct client_message answer;

    client_ask(&client, 0, UPLOAD(0x40, 0x1008, 0), &answer);
    assert_bytes(answer.data, BYTES(0, 0x30, 0x41, U16(0x1008), 0, U32(size)));
    assert_int_equal(answer.size, 26);
    assert_memory_equal(answer.data + 10, text, 16);
    for (size_t done = 16, toggle = 0; done < size; done += 23, toggle ^= 0x10) {
        const size_t part = min_size(size - done, 23);
        const size_t unused = part < 7 ? 7 - part : 0;

        client_ask(&client, 0, UPLOAD((uint8_t)(0x60 | toggle), 0, 0), &answer);
        assert_int_equal(answer.size, 3 + part + unused);
        assert_int_equal(answer.data[2], toggle | unused << 1 | (done + part == size));
        assert_memory_equal(answer.data + 3, text + done, part);
    }
    assert_answer(UPLOAD(0x60, 0, 0), ABORT(0x1008, 0, 0x05040001));
}

TEST(an_upload_goes_on_in_segments_only_if_data_remains)
{
    char text[100] = "";

    start_with_small_mailboxes(text);
    for (size_t size = 1; size < sizeof text; size++) {
        text[size - 1] = (char)(' ' + size);
        if (size >= 16) {
            assert_uploaded_in_segments(text, size);
        }
    }
}

TEST(a_wrong_toggle_or_an_abort_ends_an_upload)
{
    struct client_message answer;

    start_with_small_mailboxes("a name that needs a segment");
    client_ask(&client, 0, UPLOAD(0x40, 0x1008, 0), &answer);
    assert_answer(UPLOAD(0x70, 0, 0), ABORT(0x1008, 0, 0x05030000));
    assert_answer(UPLOAD(0x60, 0, 0), ABORT(0x1008, 0, 0x05040001));
    client_ask(&client, 0, UPLOAD(0x40, 0x1008, 0), &answer);
    assert_true(client_send(&client, 0, ABORT(0x1008, 0, 0x08000000)));
    assert_false(client_receive(&client, 0, &answer));
    assert_answer(UPLOAD(0x60, 0, 0), ABORT(0x1008, 0, 0x05040001));
}

TEST(a_segmented_download_takes_effect_with_its_last_segment)
{
    start_in(ACURO, EC_PREOP);
    assert_answer(REQUEST(0x31, U16(0x2000), 0, U32(18), 4, 0, U32(11)), DONE(0x70, 0x2000, 0));
    assert_answer(REQUEST(0x00, U32(22), U32(33)), DONE(0x20, 0, 0));
    assert_answer(REQUEST(0x17, U32(44), 0xEE, 0xEE, 0xEE), DONE(0x30, 0, 0));
    assert_answer(UPLOAD(0x50, 0x2000, 1),
                  RESPONSE(0x51, U16(0x2000), 1, U32(16), U32(11), U32(22), U32(33), U32(44)));
}

TEST(a_segmented_download_that_goes_wrong_changes_nothing)
{
    static const struct {
        uint8_t command;
        uint32_t code;
    } cases[] = {{0x17, 0x05030000}, {0x05, 0x06070012}, {0x09, 0x06070013}};

    start_in(ACURO, EC_PREOP);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_answer(REQUEST(0x21, U16(0x2000), 1, U32(4)), DONE(0x60, 0x2000, 1));
        assert_answer(REQUEST(cases[i].command, 1, 0, 0, 0, 0, 0, 0),
                      ABORT(0x2000, 1, cases[i].code));
    }
    assert_int_equal(client_sdo_get(&client, 0, 0x2000, 1), 0);
}

TEST(complete_access_gives_sub_index_0_two_bytes)
{
    start_in(ACURO, EC_PREOP);
    assert_answer(UPLOAD(0x50, 0x1C00, 0),
                  RESPONSE(0x51, U16(0x1C00), 0, U32(6), 4, 0, 1, 2, 0, 4));
    assert_answer(UPLOAD(0x50, 0x1C00, 1), RESPONSE(0x53, U16(0x1C00), 1, 1, 2, 0, 4));
    assert_answer(UPLOAD(0x50, 0x1C12, 0), RESPONSE(0x5B, U16(0x1C12), 0, U32(0)));
    assert_answer(UPLOAD(0x50, 0x1C00, 2), ABORT(0x1C00, 2, 0x06010000));
    assert_answer(UPLOAD(0x50, 0x6004, 0), ABORT(0x6004, 0, 0x06010004));
}

TEST(a_complete_download_rewrites_a_list_or_leaves_it_whole)
{
    start_in(ACURO, EC_PREOP);
    assert_answer(REQUEST(0x33, U16(0x1C13), 0, 1, 0, U16(0x1A02)), DONE(0x70, 0x1C13, 0));
    assert_answer(REQUEST(0x33, U16(0x1C13), 0, 1, 0, U16(0x1A7F)), ABORT(0x1C13, 0, 0x06090030));
    assert_answer(REQUEST(0x33, U16(0x1C13), 0, 2, 0, U16(0x1A01)), ABORT(0x1C13, 0, 0x06090031));
    assert_answer(REQUEST(0x3B, U16(0x1C13), 0, 1, 0, 0, 0), ABORT(0x1C13, 0, 0x06070013));
    assert_answer(REQUEST(0x3F, U16(0x1C13), 0, 0, 0, 0, 0), ABORT(0x1C13, 0, 0x06070013));
    assert_answer(REQUEST(0x31, U16(0x1C13), 0, U32(6), 1, 0, U16(0x1A01), 0, 0),
                  ABORT(0x1C13, 0, 0x06070012));
    assert_answer(UPLOAD(0x50, 0x1C13, 0), RESPONSE(0x53, U16(0x1C13), 0, 1, 0, U16(0x1A02)));
    assert_answer(REQUEST(0x33, U16(0x1C00), 1, 1, 2, 3, 4), ABORT(0x1C00, 1, 0x06010002));
}

TEST(a_complete_download_skips_read_only_entries)
{
    start_in(ACURO, EC_PREOP);
    assert_answer(
        REQUEST(0x31, U16(0x2002), 1, U32(12), U16(10), U16(2), U16(3), U16(0), U16(5), U16(999)),
        DONE(0x70, 0x2002, 1));
    assert_answer(UPLOAD(0x50, 0x2002, 1), RESPONSE(0x51, U16(0x2002), 1, U32(12), U16(10), U16(2),
                                                    U16(3), U16(0), U16(5), U16(0)));
}

/* Joins the fragments of an object list, and returns the number of indexes. */
static size_t read_list(uint8_t type, uint8_t list[512])
{
    struct client_message answer;
    size_t size = 0;

    client_ask(&client, 0, INFO(1, type, 0), &answer);
    for (unsigned left = get_le16(answer.data + 4);; left--) {
        assert_bytes(answer.data, BYTES(0, 0x80, left ? 0x82 : 2, 0, U16(left)));
        memcpy(list + size, answer.data + 6, answer.size - 6);
        size += answer.size - 6;
        assert_int_equal(client_receive(&client, 0, &answer), left > 0);
        if (left == 0) {
            assert_int_equal(get_le16(list), type);
            return size / 2 - 1;
        }
    }
}

TEST(the_object_list_comes_in_fragments_and_names_all_that_answers)
{
    uint8_t list[512];
    size_t found = 0;

    start_with_small_mailboxes("ACURO");

    const size_t count = read_list(1, list);

    for (unsigned index = 0x1000; index < 0x7000; index++) {
        uint8_t data[16];
        size_t size = sizeof data;

        if (client_upload(&client, 0, index, 0, data, &size) != 0x06020000) {
            assert_int_equal(get_le16(list + 2 * ++found), index);
        }
    }
    assert_int_equal(found, count);
    assert_true(count > 10);
}

TEST(list_0_counts_the_other_five)
{
    uint8_t counts[512];
    uint8_t list[512];

    start_in(ACURO, EC_PREOP);
    assert_int_equal(read_list(0, counts), 5);
    for (uint8_t type = 1; type <= 5; type++) {
        assert_int_equal(read_list(type, list), get_le16(counts + 2 * (size_t)type));
    }
    assert_int_equal(read_list(2, list), 0);
    assert_int_equal(read_list(3, list), 5);
    assert_bytes(list + 2, BYTES(U16(0x2002), U16(0x2003), U16(0x2004), U16(0x2009), U16(0x6004)));
}

TEST(objects_and_entries_describe_themselves)
{
    start_in(ACURO, EC_PREOP);
    row(0x1018, 0)->name = "I";
    row(0x1C13, 0)->name = "A";
    row(0x6004, 0)->name = "P";
    row(0x2002, 1)->name = "T";
    assert_answer(INFO(3, U16(0x6004)), INFO(4, U16(0x6004), U16(7), 0, 7, 'P'));
    assert_answer(INFO(3, U16(0x1C13)), INFO(4, U16(0x1C13), U16(6), 1, 8, 'A'));
    assert_answer(INFO(3, U16(0x1018)), INFO(4, U16(0x1018), U16(0x23), 4, 9, 'I'));

    /* A measured value has no unit, default or limits to give. */
    assert_answer(INFO(5, U16(0x6004), 0, 0x78),
                  INFO(6, U16(0x6004), 0, 0, U16(7), U16(32), U16(0x0087), 'P'));
    assert_answer(INFO(5, U16(0x2002), 1, 0x78),
                  INFO(6, U16(0x2002), 1, 0x70, U16(6), U16(16), U16(0x013F), U16(100), U16(0),
                       U16(100), 'T'));
    assert_answer(INFO(5, U16(0x1C33), 20, 0), INFO(6, U16(0x1C33), 20, 0, U16(0), U16(0), U16(0)));
}

TEST(sdo_information_has_its_own_error_reply)
{
    start_in(ACURO, EC_PREOP);
    assert_answer(INFO(3, U16(0x5FFF)), INFO(7, U32(0x06020000)));
    assert_answer(INFO(5, U16(0x1018), 5, 0), INFO(7, U32(0x06090011)));
    assert_answer(INFO(1, U16(6)), INFO(7, U32(0x06090030)));
    assert_answer(INFO(9, U16(0x1018)), INFO(7, U32(0x05040001)));
}

TEST(a_complete_upload_of_a_list_ends_at_its_count)
{
    start_in(ACURO, EC_PREOP);
    assert_answer(REQUEST(0x3B, U16(0x1C13), 0, U32(0)), DONE(0x70, 0x1C13, 0));
    assert_answer(UPLOAD(0x50, 0x1C13, 0), DONE(0x5B, 0x1C13, 0));
    assert_answer(UPLOAD(0x50, 0x1C13, 1), DONE(0x51, 0x1C13, 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(up_to_four_bytes_are_expedited_and_more_are_not),
        CASE(a_download_is_expedited_with_or_without_a_size_or_normal),
        CASE(an_abort_is_a_request_that_names_the_object),
        CASE(an_upload_goes_on_in_segments_only_if_data_remains),
        CASE(a_wrong_toggle_or_an_abort_ends_an_upload),
        CASE(a_segmented_download_takes_effect_with_its_last_segment),
        CASE(a_segmented_download_that_goes_wrong_changes_nothing),
        CASE(complete_access_gives_sub_index_0_two_bytes),
        CASE(a_complete_download_rewrites_a_list_or_leaves_it_whole),
        CASE(a_complete_download_skips_read_only_entries),
        CASE(the_object_list_comes_in_fragments_and_names_all_that_answers),
        CASE(list_0_counts_the_other_five),
        CASE(objects_and_entries_describe_themselves),
        CASE(sdo_information_has_its_own_error_reply),
        CASE(a_complete_upload_of_a_list_ends_at_its_count),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
