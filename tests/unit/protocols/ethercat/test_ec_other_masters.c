/* What EtherCrab's source and captures of TwinCAT show those masters to rely on. */
#include "tests/unit/protocols/ethercat/sii_image.h"

static struct reply broadcast(unsigned command, unsigned address, size_t size)
{
    static const uint8_t zeros[256];

    return ask(command, ec_physical(0, address), zeros, size);
}

static struct reply read_at(unsigned station, unsigned address, size_t size)
{
    static const uint8_t zeros[256];

    return ask(EC_FPRD, ec_physical(station, address), zeros, size);
}

static void write_at(unsigned station, unsigned address, const uint8_t *data, size_t size)
{
    assert_int_equal(ask(EC_FPWR, ec_physical(station, address), data, size).counter, 1);
}

/* A bench that an earlier master left running. */
static void start_used(void)
{
    start_in(ACURO " " SENDIX, EC_OP);
    rig_place(&client.rig, 2.5);
    pass_time(NS_PER_S);
}

TEST(ethercrab_resets_more_units_than_there_are)
{
    start_used();
    assert_int_equal(broadcast(EC_BRD, 0x0000, 1).counter, 2);
    ask(EC_BWR, ec_physical(0, 0x0120), BYTES(0x11, 0));
    for (unsigned unit = 0; unit < 16; unit++) {
        assert_int_equal(broadcast(EC_BWR, 0x0600 + 16 * unit, 16).counter, unit < 3 ? 2 : 0);
        assert_int_equal(broadcast(EC_BWR, 0x0800 + 8 * unit, 8).counter, unit < 4 ? 2 : 0);
    }
    assert_int_equal(broadcast(EC_BRD, 0x0130, 6).value, EC_INIT);
    client_reach(&client, 1, EC_OP);
    assert_int_equal(read_position(1), 5 * 8192 / 2);
}

TEST(ethercrab_finds_only_flags_that_it_knows_in_the_sii)
{
    uint8_t image[SII_SIZE];

    start_in(ACURO " " SENDIX " kuebler-5878", EC_INIT);
    for (size_t at = 0; at < 3; at++) {
        sii_read_image(at, image);

        const uint8_t *general = image + sii_category(image, 30).offset;
        const uint8_t *strings = image + sii_category(image, 10).offset;
        const struct category fmmus = sii_category(image, 40);

        assert_int_equal(general[5] & ~0x3F, 0);
        assert_int_equal(general[11] & ~0x07, 0);
        assert_int_equal(general[2], 1); /* its name is the order string */
        assert_in_range(strings[1], 1, 64);
        assert_non_null(memchr(image + fmmus.offset, 2, fmmus.size));
    }
}

/* It cannot cope with anything else, an emergency included. */
static uint32_t upload_expedited(size_t at, unsigned index, uint8_t subindex)
{
    struct client_message answer;

    assert_true(
        client_send(&client, at, CLIENT_COE,
                    BYTES(0, 0x20, 0x40, index & 0xFF, index >> 8 & 0xFF, subindex, 0, 0, 0, 0)));
    assert_true(client_receive(&client, at, &answer));
    assert_int_equal(get_le16(answer.data), 0x3000);
    assert_int_equal(answer.data[2] & 0xF3, 0x43);
    return get_le32(answer.data + 6);
}

TEST(ethercrab_sizes_the_inputs_with_expedited_uploads)
{
    static const unsigned input_bits[] = {32, 88};

    start_in(ACURO " " SENDIX, EC_INIT);
    pass_time(100 * NS_PER_S);
    for (size_t at = 0; at < 2; at++) {
        unsigned bits = 0;

        client_reach(&client, at, EC_PREOP);
        assert_int_equal(upload_expedited(at, 0x1C12, 0), 0);
        assert_int_equal(upload_expedited(at, 0x1C13, 0), 1);

        const unsigned pdo = upload_expedited(at, 0x1C13, 1);

        for (uint8_t entry = (uint8_t)upload_expedited(at, pdo, 0); entry > 0; entry--) {
            bits += upload_expedited(at, pdo, entry) & 0xFF;
        }
        assert_int_equal(bits, input_bits[at]);
    }
}

TEST(ethercrab_counts_every_clock_in_the_latch_and_the_drift_frames)
{
    start_used();
    assert_int_equal(broadcast(EC_BWR, 0x0900, 4).counter, 2);
    for (unsigned station = 0x1001; station <= 0x1002; station++) {
        assert_int_equal(read_at(station, 0x0900, 16).counter, 1);
        assert_int_equal(read_at(station, 0x0918, 8).counter, 1);
        write_at(station, 0x0920, ZEROS(8));
        write_at(station, 0x0928, ZEROS(4));
    }
    assert_int_equal(ask(EC_FRMW, ec_physical(0x1001, 0x0910), ZEROS(8)).counter, 2);
}

TEST(twincat_clears_whole_blocks_and_closes_unused_ports)
{
    static const unsigned blocks[][2] = {{0x0300, 8},  {0x0600, 256}, {0x0800, 256},
                                         {0x0910, 32}, {0x0981, 1},   {0x0930, 2},
                                         {0x0934, 2},  {0x0103, 1},   {0x0010, 2}};

    start_used();
    ask(EC_BWR, ec_physical(0, 0x0120), BYTES(0x11, 0));
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        assert_int_equal(broadcast(EC_BWR, blocks[i][0], blocks[i][1]).counter, 2);
    }
    set(0, 0x0101, 0xF4, 1);
    set(1, 0x0101, 0xFC, 1);
    assert_int_equal(broadcast(EC_BRD, 0x0130, 2).counter, 2);
    assert_int_equal(get(0, 0x0110, 2), 0x5A33);
    assert_int_equal(get(1, 0x0110, 2), 0x5613);
    client_reach(&client, 0, EC_OP);
    assert_int_equal(read_position(0), 5 * 131072 / 2);
}

TEST(twincat_reads_the_identity_as_14_bytes_from_the_control_word)
{
    start_in(ACURO, EC_INIT);
    set(0, 0x0010, 1001, 2);
    write_at(1001, 0x0502, BYTES(0, 1, 8, 0, 0, 0));
    assert_bytes(read_at(1001, 0x0502, 14).data,
                 BYTES(0x40, 0, 8, 0, 0, 0, 0x61, 0x19, 0x04, 0x20, 0x47, 0x05, 0, 0));
}

static bool mailbox_bit(void)
{
    const struct reply reply = ask(EC_LRD, 0x09000000, BYTES(0xF0));

    assert_int_equal(reply.counter, 1);
    assert_int_equal(reply.value & 0xFE, 0xF0);
    return reply.value & 1;
}

TEST(twincat_splits_its_mailbox_accesses_and_polls_one_bit)
{
    start_in(SENDIX, EC_PREOP);
    set_fmmu(0, 1, (struct mapping){0x09000000, 1, 0, 0, 0x080D, 0, 1});

    const unsigned sm0 = (unsigned)get(0, 0x0800, 2);
    const unsigned sm1 = (unsigned)get(0, 0x0808, 2);

    for (uint8_t counter = 0x13; counter < 0x43; counter += 0x10) {
        assert_int_equal(peek(sm1, 2).counter, 0);
        assert_int_equal(
            poke(sm0, BYTES(10, 0, 0, 0, 0, counter, 0, 0x20, 0x40, 0x18, 0x10, 1, 0, 0, 0, 0)), 1);
        assert_false(mailbox_bit());
        assert_int_equal(poke(sm0 + 245, ZEROS(1)), 1);
        assert_true(mailbox_bit());
        assert_int_equal(peek(sm1, 2).value, 10);
        assert_bytes(peek(sm1, 16).data + 5, BYTES(counter, 0, 0x30, 0x43, 0x18, 0x10, 1, 0x13));
        assert_int_equal(get(0, 0x080D, 1) & 0x08, 0x08);
        assert_int_equal(peek(sm1 + 245, 1).counter, 1);
        assert_false(mailbox_bit());
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(ethercrab_resets_more_units_than_there_are),
        CASE(ethercrab_finds_only_flags_that_it_knows_in_the_sii),
        CASE(ethercrab_sizes_the_inputs_with_expedited_uploads),
        CASE(ethercrab_counts_every_clock_in_the_latch_and_the_drift_frames),
        CASE(twincat_clears_whole_blocks_and_closes_unused_ports),
        CASE(twincat_reads_the_identity_as_14_bytes_from_the_control_word),
        CASE(twincat_splits_its_mailbox_accesses_and_polls_one_bit),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
