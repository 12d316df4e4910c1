/* The ACURO's firmware update by FoE. */
#include "tests/unit/support/encoder.h"

enum {
    WRITE = 2,
    DATA,
    ACKNOWLEDGE,
    ERROR,
    PACKET = 128 - 12
};

/* Two full packets, so an empty one ends it. The version holds its CRC-32, as zlib computes it. */
static const uint8_t image[2 * PACKET] = ".NXF";
#define NEW_VERSION "FW-C7185E0C"
#define OLD_VERSION "V1.2.0.1"

/* Returns the error code, or 0 for the right acknowledgement. */
static uint32_t send_packet(unsigned opcode, uint32_t number, const void *data, size_t size)
{
    uint8_t request[6 + PACKET];
    struct client_message answer = {0};

    memcpy(put_le(put_le(request, opcode, 2), number, 4), data, size);
    client_ask(&client, 0, CLIENT_FOE, request, 6 + size, &answer);
    assert_int_equal(answer.type, CLIENT_FOE);
    if (answer.data[0] == ERROR) {
        return get_le32(answer.data + 2);
    }
    assert_int_equal(answer.data[0], ACKNOWLEDGE);
    assert_int_equal(get_le32(answer.data + 2), number);
    return 0;
}

static uint32_t send_file(const char *name, const uint8_t *data, size_t size)
{
    uint32_t error = send_packet(WRITE, 0, name, strlen(name));

    for (size_t sent = 0; error == 0 && sent <= size; sent += PACKET) {
        error = send_packet(DATA, (uint32_t)(sent / PACKET + 1), data + sent,
                            min_size(size - sent, PACKET));
    }
    return error;
}

TEST(ch8_1_an_update_works_in_four_states_and_is_active_after_a_power_cycle)
{
    static const enum ec_state states[] = {EC_BOOT, EC_PREOP, EC_SAFEOP, EC_OP};

    for (size_t i = 0; i < COUNT_OF(states); i++) {
        start("hengstler-ac58");
        reach(states[i]);
        assert_int_equal(send_file("BUSHOOD.nxf", image, sizeof image), 0);
        reach(EC_INIT);
        reach(EC_PREOP);
        assert_text(0x100A, OLD_VERSION);
        power_cycle();
        assert_text(0x100A, NEW_VERSION);
    }
}

TEST(ch8_3_the_name_needs_its_extension)
{
    start("hengstler-ac58");
    assert_int_equal(send_file("BUSHOOD", image, sizeof image), 0x8004);
    assert_int_equal(send_file("", image, sizeof image), 0x8004);
    assert_int_equal(send_packet(DATA, 1, image, 10), 0x8004);
}

TEST(ch8_1_a_wrong_or_unfinished_image_leaves_the_firmware_alone)
{
    static const uint8_t huge[(4 << 20) + 1];

    start("hengstler-ac58");
    assert_int_equal(send_file("BUSHOOD.nxf", image + 1, 100), 0x800B);
    assert_int_equal(send_file("BUSHOOD.nxf", image, 4), 0x800B);
    assert_int_equal(send_file("BUSHOOD.nxf", huge, sizeof huge), 0x8003);
    assert_int_equal(send_packet(WRITE, 0, "BUSHOOD.nxf", 11), 0);
    assert_int_equal(send_packet(DATA, 1, image, PACKET), 0);
    power_cycle();
    assert_text(0x100A, OLD_VERSION);
}

TEST(ch8_2_flashing_can_delay_the_last_answer)
{
    start("hengstler-ac58,flash-time=3s");
    assert_int_equal(send_file("BUSHOOD.nxf", image, sizeof image), 0);
    assert_in_range(client.rig.now_ns, 3 * NS_PER_S, 3100 * NS_PER_MS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch8_1_an_update_works_in_four_states_and_is_active_after_a_power_cycle),
        ENCODER_TEST(ch8_3_the_name_needs_its_extension),
        ENCODER_TEST(ch8_1_a_wrong_or_unfinished_image_leaves_the_firmware_alone),
        ENCODER_TEST(ch8_2_flashing_can_delay_the_last_answer),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
