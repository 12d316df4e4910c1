/* The EEPROM: its interface and its contents. */
#include "protocols/base/crc.h"
#include "tests/unit/protocols/ethercat/sii_image.h"

enum {
    IDLE = 0x0040, /* reads give eight bytes */
    SPARE_WORD = 0x03FF
};

/* Command, address and data come in one datagram. */
static unsigned write_word(unsigned word, unsigned value)
{
    return ask_number(EC_APWR, ec_physical(0, 0x0502),
                      0x0201 | (uint64_t)word << 16 | (uint64_t)value << 48, 8)
        .counter;
}

/* Words 0 to 7, with the checksum that a real device has for them. */
static void write_known_configuration(void)
{
    static const uint16_t words[] = {0x0009, 0x0800, 0, 0, 0, 0, 0, 0x0010};

    for (unsigned i = 0; i < COUNT_OF(words); i++) {
        write_word(i, words[i]);
    }
}

TEST(the_fixed_part_gives_identity_mailboxes_and_size)
{
    start_in(ACURO ",serial=123456,revision=7 " SENDIX, EC_INIT);
    assert_int_equal(sii_read(0, 0x08), 0x0000054720041961);
    assert_int_equal(sii_read(0, 0x0C), 123456ULL << 32 | 7);
    assert_int_equal(sii_read(0, 0x14) & 0xFFFF0000FFFF0000, 0x0080000000800000);
    assert_int_equal(sii_read(0, 0x18) & 0xFFFF0000FFFF0000, 0x0080000000800000);
    assert_int_equal((uint16_t)sii_read(0, 0x1C), 4 | 8);
    assert_int_equal((uint32_t)sii_read(0, 0x3E), 0x0001000F);
    assert_int_equal((uint16_t)sii_read(0, SPARE_WORD), 0xFFFF);
    assert_int_equal(get(0, 0x0502, 2), IDLE);

    assert_int_equal(sii_read(1, 0x08), 0x5868B11100000013);
    assert_int_equal(sii_read(1, 0x14), 0);
    assert_int_equal(sii_read(1, 0x18) & 0xFFFF0000FFFF0000, 0x00F6000000F60000);
    assert_int_equal((uint16_t)sii_read(1, 0x1C), 4);
}

TEST(the_categories_describe_the_acuro)
{
    uint8_t image[SII_SIZE];

    start_in(ACURO, EC_INIT);
    sii_read_image(0, image);
    assert_bytes(image + sii_category(image, 10).offset + 1, BYTES(5, 'A', 'C', 'U', 'R', 'O'));

    const uint8_t *general = image + sii_category(image, 30).offset;

    assert_int_equal(sii_category(image, 30).size, 32);
    assert_bytes(general + 2, BYTES(1, 1, 0, 0x27, 1, 0));
    assert_int_equal(get_le16(general + 16), 0x0011);
    assert_bytes(image + sii_category(image, 40).offset, BYTES(2, 3));

    const uint8_t *sms = image + sii_category(image, 41).offset;

    assert_int_equal(sii_category(image, 41).size, 32);
    assert_bytes(sms + 2, BYTES(128, 0, 0x26, 0, 1, 1));
    assert_bytes(sms + 10, BYTES(128, 0, 0x22, 0, 1, 2));
    assert_bytes(sms + 18, BYTES(0, 0, 0x24, 0, 0, 3));
    assert_bytes(sms + 26, BYTES(4, 0, 0x20, 0, 1, 4));

    const uint8_t *modes = image + sii_category(image, 60).offset;

    assert_int_equal(sii_category(image, 60).size, 2 * 24);
    assert_int_equal(get_le16(modes + 14), 0);
    assert_int_equal(get_le16(modes + 24 + 14), 0x0300);
}

/* Returns the size of the PDO's description. */
static size_t assert_pdo_as_in_dictionary(size_t at, const uint8_t *pdo, unsigned strings)
{
    const unsigned index = get_le16(pdo);

    assert_int_equal(pdo[2], client_sdo_get(&client, at, index, 0));
    assert_int_equal(pdo[3], index == client_sdo_get(&client, at, 0x1C13, 1) ? 3 : 0xFF);
    assert_in_range(pdo[5], 1, strings);
    for (size_t i = 1; i <= pdo[2]; i++) {
        const uint8_t *entry = pdo + 8 * i;

        assert_int_equal((uint32_t)get_le16(entry) << 16 | (uint32_t)entry[2] << 8 | entry[5],
                         client_sdo_get(&client, at, index, (unsigned)i));
        assert_in_range(entry[3], 1, strings);
    }
    return 8 * (pdo[2] + (size_t)1);
}

TEST(sii_and_dictionary_give_the_same_pdos)
{
    static const unsigned pdo_counts[] = {4, 1, 1};
    uint8_t image[SII_SIZE];

    start_in(ACURO " " SENDIX " kuebler-5858", EC_PREOP);
    for (size_t at = 0; at < COUNT_OF(pdo_counts); at++) {
        sii_read_image(at, image);

        const struct category pdos = sii_category(image, 50);
        size_t done = 0;

        for (unsigned i = 0; i < pdo_counts[at]; i++) {
            done += assert_pdo_as_in_dictionary(at, image + pdos.offset + done,
                                                image[sii_category(image, 10).offset]);
        }
        assert_int_equal(done, pdos.size);
    }
}

TEST(a_write_needs_its_enable_bit_and_outlasts_the_power)
{
    start_in(ACURO, EC_INIT);
    set(0, 0x0502, 0x1234000003FF0200, 8);
    assert_int_equal(get(0, 0x0502, 2), IDLE | 0x4000);
    set(0, 0x0502, 0, 2);
    assert_int_equal(get(0, 0x0502, 2), IDLE);
    assert_int_equal((uint16_t)sii_read(0, SPARE_WORD), 0xFFFF);

    set(0, 0x0502, 0x1234000003FE0281, 8); /* IgH sets bit 7 */
    assert_int_equal(get(0, 0x0502, 2), IDLE);
    power_cycle(0);
    assert_int_equal((uint32_t)sii_read(0, SPARE_WORD - 1), 0xFFFF1234);
}

TEST(a_wrong_command_or_address_is_a_command_error)
{
    static const uint64_t requests[] = {0x0300, 0x04000100, 0x04000201, 0xFFFFFFFF0100};

    start_in(ACURO, EC_INIT);
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        set(0, 0x0502, requests[i], 6);
        assert_int_equal(get(0, 0x0502, 2), IDLE | 0x2000);
        sii_read(0, 0);
        assert_int_equal(get(0, 0x0502, 2), IDLE);
    }
}

TEST(a_reload_takes_a_configuration_with_a_sound_checksum)
{
    start_in(ACURO, EC_INIT);
    write_known_configuration();
    set(0, 0x0502, 0x0400, 2);
    assert_int_equal(get(0, 0x0502, 2), IDLE);
    assert_int_equal(get(0, 0x0140, 2), 0x0009);
    assert_int_equal(get(0, 0x0150, 2), 0x0800);
}

TEST(a_new_alias_counts_from_the_next_power_on)
{
    uint8_t image[SII_SIZE];

    start_in(ACURO ",alias=5", EC_INIT);
    write_word(4, 300);
    sii_read_image(0, image);
    write_word(7, crc8_sii(0xFF, image, 14));
    set(0, 0x0502, 0x0400, 2);
    assert_int_equal(poke(0x0012, BYTES(9, 0)), 0);
    assert_int_equal(get(0, 0x0012, 2), 5);
    power_cycle(0);
    assert_int_equal(get(0, 0x0012, 2), 300);
}

TEST(a_wrong_checksum_keeps_the_slave_in_init_until_it_is_mended)
{
    start_in(ACURO, EC_INIT);
    write_word(4, 300);
    power_cycle(0);
    assert_int_equal(get(0, 0x0502, 2), IDLE | 0x1800);
    assert_int_equal(get(0, 0x0110, 1) & 1, 0);
    assert_int_equal(get(0, 0x0012, 2), 0);
    assert_int_equal(client_try(&client, 0, EC_PREOP).state, EC_INIT);

    write_known_configuration();
    set(0, 0x0502, 0x0400, 2);
    assert_int_equal(get(0, 0x0110, 1) & 1, 1);
    assert_int_equal(client_try(&client, 0, EC_PREOP).state, EC_PREOP);
}

TEST(the_master_can_offer_the_eeprom_and_take_it_back)
{
    start_in(ACURO, EC_INIT);
    set(0, 0x0500, 1, 1);
    client_reach(&client, 0, EC_PREOP);
    assert_int_equal(get(0, 0x0500, 1), 1);
    set(0, 0x0500, 2, 1);
    set(0, 0x0500, 0, 1);
    assert_int_equal(get(0, 0x0500, 2), 0);
    assert_int_equal((uint32_t)sii_read(0, 8), 0x20041961);
}

TEST(a_write_is_busy_until_the_keeper_has_finished)
{
    for (int succeeds = 0; succeeds <= 1; succeeds++) {
        start_in(ACURO, EC_INIT);
        attach_keeper();
        assert_int_equal(write_word(SPARE_WORD, 0x1234), 1);
        pass_time(NS_PER_S);
        assert_int_equal(get(0, 0x0502, 2), IDLE | 0x8201);
        assert_int_equal(write_word(SPARE_WORD, 0x5678), 0);
        keeper_finishes(succeeds);
        assert_int_equal(get(0, 0x0502, 2), succeeds ? IDLE : IDLE | 0x2000);
        assert_int_equal((uint16_t)sii_read(0, SPARE_WORD), succeeds ? 0x1234 : 0xFFFF);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_fixed_part_gives_identity_mailboxes_and_size),
        CASE(the_categories_describe_the_acuro),
        CASE(sii_and_dictionary_give_the_same_pdos),
        CASE(a_write_needs_its_enable_bit_and_outlasts_the_power),
        CASE(a_wrong_command_or_address_is_a_command_error),
        CASE(a_reload_takes_a_configuration_with_a_sound_checksum),
        CASE(a_new_alias_counts_from_the_next_power_on),
        CASE(a_wrong_checksum_keeps_the_slave_in_init_until_it_is_mended),
        CASE(the_master_can_offer_the_eeprom_and_take_it_back),
        CASE(a_write_is_busy_until_the_keeper_has_finished),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
