/* An encoder from a DCF: 4096 steps, 256 turns, node 5. The values follow from CiA 301 and 406. */
#include "tests/unit/support/co_client.h"

#define ENCODER "cia406,eds=" TEST_DATA "/cia406.dcf"

static void place(double turns)
{
    rig_place(&co.rig, turns);
    co_wait_ms(20);
}

TEST(it_has_the_files_identity_address_and_values)
{
    co_start(ENCODER);
    assert_int_equal(co.node, 5);
    assert_int_equal(rig_device(&co.rig, 0)->node->bitrate, 500000);
    assert_object(0x1000, 0, 0x00020196);
    assert_object(0x1018, 1, 0x00E5C000);
    assert_object(0x1018, 2, 0x406);
    assert_string_equal(co_read_text(0x1008, 0), "Example encoder");
    assert_object(0x1017, 0, 200);
    assert_signed(0x2000, 0, -2);
    assert_object(0x2001, 0, 0x3FC00000);
    assert_object(0x2002, 0, 200);
    assert_object(0x2002, 9, 7);
    assert_object(0x2002, 10, 99);
    assert_int_equal(co_try_read(0x6509, 0), 0x06020000);
    assert_refused(0x6004, 0, 1, 0x06010002);
    assert_refused(0x1A03, 0, 0, 0x06010002);
}

TEST(keys_override_the_file_in_any_order)
{
    co_start("cia406,st-bits=10,node=9,eds=" TEST_DATA "/cia406.dcf,bitrate=125k");
    assert_int_equal(co.node, 9);
    assert_int_equal(rig_device(&co.rig, 0)->node->bitrate, 125000);
    assert_object(0x1800, 1, 0x189);
    assert_object(0x6501, 0, 1024);
    assert_object(0x6001, 0, 1024);
    assert_object(0x6002, 0, 1024 * 256);
}

TEST(it_sends_the_files_pdos)
{
    co_start(ENCODER);
    place(1.25);
    co_nmt(NMT_START);
    assert_frame(0x185, "00 14 00 00 00 00");
    co_wait_ms(110);
    assert_int_equal(co_take_all(0x185), 5);
    co_write(0x2000, 0, 8);
    co_send(0x080, "");
    assert_frame(0x485, "08 00");
    co_write(0x6200, 0, 50);
    assert_object(0x1800, 5, 50);
}

TEST(scaling_direction_and_preset_follow_the_profile)
{
    co_start(ENCODER);
    place(258.25);
    co_write(0x6001, 0, 100);
    co_write(0x6002, 0, 400);
    assert_object(0x6004, 0, 2 * 4096 + 1024);
    co_write(0x6000, 0, 4);
    assert_object(0x6004, 0, 225);
    co_write(0x6000, 0, 5);
    assert_object(0x6004, 0, 175);
    assert_object(0x6500, 0, 5);
    co_write(0x6003, 0, 10);
    assert_object(0x6004, 0, 10);
    place(258.75);
    assert_object(0x6004, 0, 360);
    assert_refused(0x6003, 0, 400, 0x06090031);
    assert_refused(0x6001, 0, 4097, 0x06090031);
    assert_refused(0x6001, 0, 0, 0x06090032);
    assert_refused(0x6002, 0, 0x100001, 0x06090031);
}

TEST(the_speed_is_in_units_a_second_up_to_its_type)
{
    co_start(ENCODER);
    rig_ramp(&co.rig, -375, 0);
    co_wait_ms(50);
    assert_signed(0x6030, 1, -25600);
    rig_ramp(&co.rig, 600, 0);
    co_wait_ms(50);
    assert_signed(0x6030, 1, 32767);
}

TEST(a_preset_is_kept_at_once_and_the_rest_after_a_store)
{
    co_start(ENCODER);
    co_write(0x6003, 0, 1234);
    co_write(0x2000, 0, 3);
    assert_refused(0x2000, 0, 9, 0x06090031);
    co_write(0x1017, 0, 0);
    co_reset(NMT_RESET_COMMUNICATION);
    assert_object(0x2000, 0, 3);
    assert_object(0x1017, 0, 200);
    co_power_cycle();
    assert_object(0x6004, 0, 1234);
    assert_signed(0x2000, 0, -2);
    co_write(0x2003, 200, 5);
    co_save_and_reset();
    assert_object(0x2003, 200, 5);
    co_write(0x2003, 200, 0);
    co_save_and_reset();
    assert_object(0x2003, 200, 0);
    co_write(0x1011, 1, LOAD);
    co_reset(NMT_RESET_NODE);
    assert_object(0x6004, 0, 0);
}

TEST(the_sensors_faults_raise_alarms_and_warnings)
{
    co_start(ENCODER);
    co_fault("dirt");
    co_wait_ms(1);
    assert_object(0x6505, 0, 0x0002);
    assert_no_frame(0x085);
    co_fault("position-error");
    co_wait_ms(1);
    assert_frame(0x085, "00 10 01 00 00 00 00 00");
    assert_object(0x6503, 0, 0x0001);
    co_clear_faults();
    co_wait_ms(1);
    assert_frame(0x085, "00 00 00 00 00 00 00 00");
    assert_object(0x6503, 0, 0);
    co_fault("position-jump, by: 90 deg");
    assert_object(0x6004, 0, 1024);
}

TEST(lss_gives_it_another_node_id_for_good)
{
    co_start(ENCODER);
    co_send(0x7E5, "04 01 00 00 00 00 00 00");
    co_send(0x7E5, "11 21 00 00 00 00 00 00");
    assert_frame(0x7E4, "11 00 00 00 00 00 00 00");
    co_send(0x7E5, "17 00 00 00 00 00 00 00");
    assert_frame(0x7E4, "17 00 00 00 00 00 00 00");
    co_power_cycle();
    assert_int_equal(co.node, 0x21);
    assert_object(0x1803, 1, 0x4A1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(it_has_the_files_identity_address_and_values),
        CO_TEST(keys_override_the_file_in_any_order),
        CO_TEST(it_sends_the_files_pdos),
        CO_TEST(scaling_direction_and_preset_follow_the_profile),
        CO_TEST(the_speed_is_in_units_a_second_up_to_its_type),
        CO_TEST(a_preset_is_kept_at_once_and_the_rest_after_a_store),
        CO_TEST(the_sensors_faults_raise_alarms_and_warnings),
        CO_TEST(lss_gives_it_another_node_id_for_good),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
