/* The dictionary, the start-up list, the other mailbox protocols and the SII of a generic slave. */
#include "tests/unit/models/generic/line.h"

static uint32_t download(const struct described_download *listed)
{
    uint8_t request[256] = {0, 0x20, listed->is_complete_access ? 0x31 : 0x21};
    struct client_message answer;

    put_le(put_le(put_le(request + 3, listed->index, 2), listed->subindex, 1), listed->size, 4);
    memcpy(request + 10, listed->data, listed->size);
    client_ask(&client, 0, CLIENT_COE, request, 10 + listed->size, &answer);
    return answer.data[2] == 0x80 ? get_le32(answer.data + 6) : 0;
}

static void run_start_up_list(const struct slave_description *description)
{
    start_one(description, EC_PREOP);
    for (size_t i = 0; i < description->download_count; i++) {
        assert_int_equal(download(&description->downloads[i]), 0);
    }
    sample_reach(&client, 0, EC_OP);
}

static void assert_complete(unsigned index, const uint8_t *expected, size_t size)
{
    struct client_message answer;

    client_ask(&client, 0, CLIENT_COE,
               BYTES(0, 0x20, 0x50, index & 0xFF, index >> 8, 0, 0, 0, 0, 0), &answer);
    assert_int_equal(size <= 4 ? 4U - (answer.data[2] >> 2 & 3) : get_le32(answer.data + 6), size);
    assert_memory_equal(answer.data + (size <= 4 ? 6 : 10), expected, size);
}

TEST(a_start_up_list_may_rewrite_the_pdos_and_write_any_object)
{
    struct slave_description *box = sample_box();

    sample_add_download(box, 0x1C1300, false, BYTES(0));
    sample_add_download(box, 0x1A0200, false, BYTES(0));
    sample_add_download(box, 0x1A0201, false, BYTES(0x20, 0, 0x77, 0x60));
    sample_add_download(box, 0x1A0200, false, BYTES(1));
    sample_add_download(box, 0x1C1301, false, BYTES(0x00, 0x1A));
    sample_add_download(box, 0x1C1302, false, BYTES(0x01, 0x1A));
    sample_add_download(box, 0x1C1300, false, BYTES(2));
    sample_add_download(box, 0x606000, false, BYTES(8));
    sample_add_download(box, 0x60C202, false, BYTES(0xFD));
    sample_add_download(box, 0x200000, false, BYTES(1, 2, 3, 4, 5, 6));
    run_start_up_list(box);
    assert_int_equal(client_sdo_get(&client, 0, 0x6060, 0), 8);
    assert_int_equal(client_sdo_get(&client, 0, 0x60C2, 0), 2);
    assert_int_equal(client_sdo_get(&client, 0, 0x60C2, 2), 0xFD);
    assert_int_equal(client_sdo_get(&client, 0, 0x2000, 0), 0x060504030201);
    assert_int_equal(client_sdo_get(&client, 0, 0x6077, 0), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x6061, 0, 8, 1), 0x06020000);
    assert_int_equal(client_sdo_set(&client, 0, 0x6060, 0, 8, 2), 0x06070012);
    assert_int_equal(client_sdo_set(&client, 0, 0x6010, 1, 8, 4), 0x06010002);

    rig_power(&client.rig, 0, false);
    rig_power(&client.rig, 0, true);
    assert_int_equal(object(0, 0x6060, 0), 0);
    assert_int_equal(object(0, 0x1A02, 1), 0x60200010);
}

TEST(with_complete_access_subindex_0_takes_two_bytes)
{
    struct slave_description *box = sample_box();

    sample_add_download(box, 0x1C1200, true, BYTES(2, 0, 0x01, 0x16, 0x00, 0x16));
    sample_add_download(box, 0x800000, true, BYTES(2, 0, 1, 2, 3, 4));
    sample_add_download(box, 0x801000, true, BYTES(3, 0, 1, 2, 3, 4, 5));
    run_start_up_list(box);
    assert_complete(0x1C00, BYTES(4, 0, 1, 2, 3, 4));
    assert_complete(0x8000, BYTES(2, 0, 1, 2, 3, 4));
    assert_complete(0x8010, BYTES(3, 0, 1, 2, 3, 4, 5));
    exchange(EC_LWR, 0, (uint8_t[]){1, 2, 3, 4, 5, 6}, 6);
    assert_int_equal(object(0, 0x7000, 1), 0x0605);

    set_object(0, 0x6000, 1, 1);
    set_object(0, 0x6000, 2, 3);
    assert_complete(0x6000, BYTES(2, 0, 0x07));
}

TEST(only_the_projects_own_downloads_may_break_a_rule)
{
    struct slave_description *box = sample_box();

    *description_add_object(box) =
        (struct described_object){.index = 0x2001, .type = OD_U16, .access = OD_RO};
    sample_add_download(box, 0x1A0201, false, BYTES(0x08, 0, 0x20, 0x60)); /* its count is not 0 */
    sample_add_download(box, 0x200100, false, BYTES(9, 0, 0, 0));
    sample_add_download(box, 0x101801, false, BYTES(1, 0, 0, 0));
    run_start_up_list(box);
    assert_int_equal(object(0, 0x1A02, 1), 0x60200008);
    assert_int_equal(object(0, 0x2001, 0), 9);
    assert_int_equal(object(0, 0x1018, 1), 0x1234);
    client_request(&client, 0, EC_PREOP);
    assert_int_equal(client_sdo_set(&client, 0, 0x1A02, 1, 0x60200010, 4), 0x06010003);
    assert_int_equal(client_sdo_set(&client, 0, 0x2001, 0, 10, 4), 0x06070012);
}

static void assert_entry(uint32_t address, unsigned type, unsigned bits, unsigned access)
{
    struct client_message answer;

    client_ask(&client, 0, CLIENT_COE,
               BYTES(0, 0x80, 5, 0, 0, 0, address >> 8 & 0xFF, address >> 16, address & 0xFF, 0),
               &answer);
    assert_int_equal(answer.data[2], 6);
    assert_int_equal(get_le16(answer.data + 10), type);
    assert_int_equal(get_le16(answer.data + 12), bits);
    assert_int_equal(get_le16(answer.data + 14), access);
}

TEST(objects_have_their_types_and_defaults)
{
    struct slave_description *box = sample_box();
    struct client_message answer;
    char text[16] = "";
    size_t size = sizeof text;

    *description_add_object(box) = (struct described_object){
        0x2000, 0, "Offset", OD_VAR, OD_I16, 16, OD_RW_PREOP, false, BYTES(0xFE, 0xFF)};
    *description_add_object(box) = (struct described_object){
        0x2001, 0, "Label", OD_VAR, OD_TEXT, 48, OD_RW, false, BYTES('a', 'x', 'i', 's')};
    start_one(box, EC_PREOP);
    assert_int_equal(object(0, 0x2000, 0), -2);
    assert_int_equal(client_upload(&client, 0, 0x2001, 0, text, &size), 0);
    assert_string_equal(text, "axis");
    assert_int_equal(client_download(&client, 0, 0x2001, 0, "x", 1), 0);
    assert_int_equal(client_sdo_get(&client, 0, 0x2001, 0), 'x');

    assert_entry(0x200000, 0x03, 16, 0x0F);
    assert_entry(0x600001, 0x01, 1, 0x87);
    assert_entry(0x600002, 0x31, 2, 0x87);
    assert_entry(0x601002, 0x1B, 64, 0x87);
    assert_entry(0x701001, 0x08, 32, 0x7F);
    client_ask(&client, 0, CLIENT_COE, BYTES(0, 0x80, 1, 0, 0, 0, 2, 0), &answer);
    assert_int_equal(answer.size, 12);
    assert_memory_equal(answer.data + 6, "\x02\x00\x00\x70\x10\x70", 6);
}

TEST(eoe_confirms_the_ip_settings_and_drops_frames)
{
    const uint8_t settings[48] = {0x02, 0x01, 0, 0, 0x3F};
    struct client_message answer;

    start_one(sample_box(), EC_PREOP);
    client_ask(&client, 0, 2, settings, sizeof settings, &answer);
    assert_int_equal(answer.type, 2);
    assert_int_equal(answer.size, 4);
    assert_memory_equal(answer.data, "\x03\x01\x00\x00", 4);
    assert_true(client_send(&client, 0, 2, (uint8_t[64]){0x00, 0x01}, 64));
    assert_false(client_receive(&client, 0, &answer));
    client_ask(&client, 0, CLIENT_FOE, settings, sizeof settings, &answer);
    assert_int_equal(answer.type, 0);
    assert_int_equal(get_le16(answer.data + 2), 2);
}

TEST(a_mailbox_may_have_a_range_of_lengths)
{
    struct slave_description *box = sample_box();

    box->min_mailbox = 34;
    box->max_mailbox = 256;
    start_one(box, EC_INIT);
    sample_set_sm(&client, 0, 0, 0x1000, 32, 0x26);
    sample_set_sm(&client, 0, 1, 0x1400, 34, 0x22);
    assert_int_equal(client_request(&client, 0, EC_PREOP).code, 0x0016);
    sample_set_sm(&client, 0, 0, 0x1000, 34, 0x26);
    assert_int_equal(client_request(&client, 0, 0x12).state, EC_PREOP);
    assert_int_equal(client_sdo_get(&client, 0, 0x1018, 1), 0x1234);
}

/* Also checks that the list of categories ends within the image. */
static const uint8_t *find_category(unsigned type, size_t *size)
{
    const uint8_t *sii = rig_device(&client.rig, 0)->slave->esc.factory_sii;
    const uint8_t *found = NULL;

    *size = 0;
    for (size_t at = 0x80; get_le16(sii + at) != 0xFFFF;) {
        const size_t length = 2 * (size_t)get_le16(sii + at + 2);

        if (get_le16(sii + at) == type) {
            found = sii + at + 4;
            *size = length;
        }
        at += 4 + length;
        assert_in_range(at, 0, 2046);
    }
    return found;
}

TEST(the_sii_describes_a_terminal)
{
    struct slave_description *outputs = sample_outputs();
    size_t size = 0;

    memcpy(outputs->config_data, "\x09\x00\x00\x08", 4);
    outputs->config_data_size = 4;
    start_one(outputs, EC_INIT);

    const uint8_t *sii = rig_device(&client.rig, 0)->slave->esc.factory_sii;

    assert_int_equal(sii[14], 0x10);
    assert_int_equal(get_le(sii + 0x30, 8) | get_le16(sii + 0x38), 0);
    assert_memory_equal(find_category(41, &size),
                        "\x00\x0F\x01\x00\x44\x00\x09\x03\x01\x0F\x01\x00\x44\x00\x09\x03", 16);
    assert_int_equal(size, 16);
    assert_memory_equal(find_category(40, &size), "\x01\x01", 2);
    assert_int_equal(get_le16(find_category(30, &size) + 16), 0x0033);
    assert_null(find_category(50, &size));

    const uint8_t *last = find_category(51, &size) + (size_t)15 * 16;

    assert_int_equal(size, 16 * 16);
    assert_memory_equal(last, "\x0F\x16\x01\x01", 4);
    assert_memory_equal(last + 8, "\xF0\x70\x01", 3);
    assert_memory_equal(last + 12, "\x01\x01", 2);
}

TEST(an_sii_that_is_too_small_keeps_the_assigned_pdos_as_long_as_it_can)
{
    for (int sm = DESCRIPTION_NOT_ASSIGNED; sm <= 3; sm += 4) {
        struct slave_description *box = sample_box();
        size_t size = 0;

        for (uint32_t i = 3; i < 200; i++) {
            sample_add_pdo(box, 0x1A00 + i, sm, (uint32_t[]){0x61000008 + (i << 16), 0});
        }
        start_one(box, EC_INIT);
        find_category(50, &size);
        assert_int_equal(size, sm == 3 ? 0 : 2 * 8 + 5 * 8);
        assert_non_null(find_category(60, &size));
        stop(NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        LINE_TEST(a_start_up_list_may_rewrite_the_pdos_and_write_any_object),
        LINE_TEST(with_complete_access_subindex_0_takes_two_bytes),
        LINE_TEST(only_the_projects_own_downloads_may_break_a_rule),
        LINE_TEST(objects_have_their_types_and_defaults),
        LINE_TEST(eoe_confirms_the_ip_settings_and_drops_frames),
        LINE_TEST(a_mailbox_may_have_a_range_of_lengths),
        LINE_TEST(the_sii_describes_a_terminal),
        LINE_TEST(an_sii_that_is_too_small_keeps_the_assigned_pdos_as_long_as_it_can),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
