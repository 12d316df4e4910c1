/* Each mistake of a CANopen master, beside the nearest thing that is none. */
#include "tests/unit/sim/audit/findings.h"
#include "tests/unit/support/co_client.h"

#define SAFE_EAM EAM ",safety=validated"

static void begin(const char *specs)
{
    co_start(specs);
    audit_rig(&co.rig);
}

static int finish(void **state)
{
    end_audit();
    return co_stop(state);
}

static void run_ms(int64_t ms)
{
    co_send(0x000, "01 00");
    co_wait_ms(ms);
    co_forget();
}

TEST(a_preset_and_then_new_scaling)
{
    begin(EB360);
    co_write(0x6010, 1, 77);
    co_write(0x6001, 0, 3600);
    run_ms(1);
    assert_only("preset-before-scaling", "wrote the preset 77 before new scaling was in force");

    begin(EB360);
    co_write(0x6001, 0, 3600);
    co_write(0x6003, 0, 77);
    run_ms(1);
    assert_clean();
}

TEST(only_a_singleturn_encoders_range_leaps)
{
    begin(EB360 " " EB360_ST " " EAM_ST ",safety=validated");
    co.node = 1;
    co_write(0x6001, 0, 3600);
    co_write(0x6002, 0, 100000); /* example 2 of chapter 4.4.1 */
    run_ms(1);
    assert_clean();
    co.node = 2;
    co_write(0x6002, 0, 10000);
    co_wait_ms(1000);
    assert_found("range-leaps");
}

static void set_gear(uint32_t range)
{
    co_write(0x6002, 0, range);
    co_write(0x2001, 2, 75);
    co_write(0x2001, 3, 10);
    co_write(0x2001, 1, 1);
}

TEST(a_gear_must_fit_the_sensor)
{
    begin(SAFE_EAM);
    set_gear((1 << 23) * 15);
    run_ms(1);
    assert_clean();
    set_gear((1 << 23) * 15 + 1);
    co_wait_ms(1000);
    assert_only("gear-out-of-range", "set a gear of 75:10 with a measuring range of 125829121");
}

TEST(the_eb360s_gear_needs_a_restart)
{
    begin(EB360);
    set_gear(10000);
    co_write(0x1010, 1, SAVE);
    run_ms(1);
    assert_found("restart-needed");

    begin(EB360);
    set_gear(10000);
    co_save_and_reset();
    run_ms(1);
    assert_clean();
}

/* The example of chapter 4.4.2 makes 30000 of 3000 rpm, so its range ends at 3277 rpm. */
TEST(a_speed_in_a_pdo_saturates)
{
    begin(EB360);
    CO_MAP(0x60040020, 0x60300110);
    co_write(0x6031, 1, 1);
    co_write(0x6031, 3, 1000);
    co_write(0x6031, 4, 27307);
    rig_ramp(&co.rig, 3270, 0);
    run_ms(500);
    assert_clean();
    rig_ramp(&co.rig, -3300, 0);
    co_wait_ms(200);
    assert_only("speed-saturates", "used the speed 6030h:01 with a scaling that ends at 3277 rpm, "
                                   "while the shaft turned at 3300 rpm");
}

TEST(a_speed_counts_only_once_the_master_uses_it)
{
    begin(SAFE_EAM);
    co_write(0x1A01, 0, 0);
    co_write(0x1A01, 1, 0x60300110);
    co_write(0x1A01, 0, 1);
    rig_ramp(&co.rig, 600, 0);
    run_ms(500);
    assert_object(0x6030, 1, 0x7FFF);
    assert_clean();
    assert_object(0x6030, 1, 0x7FFF);
    assert_count(0, 1);
    co_send(0x080, "");
    co_wait_ms(200);
    assert_found("speed-saturates");
    assert_count(0, 2);
}

/* A6C2h is a prediction that was computed apart from this code. */
TEST(a_safe_speed_saturates)
{
    begin(SAFE_EAM);
    co_write(0x1302, 1, 1);
    co_write(0x13FF, 2, 0xA6C2);
    co_write(0x13FE, 0, 0xA5);
    rig_ramp(&co.rig, 119, 0);
    run_ms(500);
    assert_clean();
    rig_ramp(&co.rig, 121, 0);
    co_wait_ms(200);
    assert_only("speed-saturates", "used the speed 6124h:01 with a scaling that ends at 120 rpm, "
                                   "while the shaft turned at 121 rpm");
}

TEST(a_safety_parameter_written_in_operational)
{
    begin(SAFE_EAM);
    run_ms(1);
    co_write(0x1017, 0, 100);
    assert_clean();
    assert_refused(0x1301, 2, 10, 0x08000022);
    assert_only("write-in-wrong-state", "wrote 1301h:02 in the state operational");
}

TEST(a_write_to_a_stopped_node)
{
    begin(EB360);
    co_nmt(NMT_STOP);
    co_send(0x601, "2B 17 10 00 64 00 00 00");
    assert_no_frame(0x581);
    run_ms(1);
    assert_only("write-in-wrong-state", "wrote 1017h:00 in the state stopped");
}

TEST(a_refused_write_and_then_a_start_a_store_or_a_second_of_running)
{
    begin(EB360);
    assert_refused(0x6031, 2, 0, 0x06090030);
    run_ms(1);
    assert_only("refused-write-ignored",
                "carried on after its write to 6031h:02 was aborted with 06090030h");
    assert_refused(0x6031, 2, 0, 0x06090030);
    co_write(0x1010, 1, SAVE);
    assert_count(0, 2);
    assert_refused(0x6031, 2, 0, 0x06090030);
    co_wait_ms(1000);
    assert_count(0, 2);
    co_wait_ms(100);
    assert_count(0, 3);
}

TEST(a_refused_write_and_then_a_reset)
{
    begin(EB360);
    assert_refused(0x6031, 2, 0, 0x06090030);
    co_reset(NMT_RESET_COMMUNICATION);
    run_ms(2000);
    assert_clean();
}

TEST(presets_that_store_themselves)
{
    begin(EB360);
    for (int i = 0; i < 10; i++) {
        co_write(0x2110, 0, i < 6 ? 0x68 : 0x78);
        co_write(0x6003, 0, 0);
    }
    for (unsigned group = 1; group <= 4; group++) {
        co_write(0x1010, group, SAVE);
    }
    assert_clean();
    co_write(0x6003, 0, 0);
    assert_found("stored-too-often");
}

TEST(a_node_id_or_bit_rate_that_is_never_stored)
{
    begin(EB360);
    co_write(0x2101, 0, 5);
    co_write(0x1010, 2, SAVE); /* the wrong group */
    co_reset(NMT_RESET_NODE);
    assert_only("address-not-stored", "changed 2101h:00 to 5, and did not store it");
    co_write(0x2100, 0, 6);
    co_power_cycle();
    assert_string_equal(deed_of(1), "changed 2100h:00 to 6, and did not store it");
}

TEST(a_node_id_that_is_stored_or_restored)
{
    begin(EB360);
    co_write(0x2101, 0, 5);
    co_write(0x1010, 1, SAVE);
    co_write(0x1011, 1, LOAD);
    co_reset(NMT_RESET_NODE);
    co_write(0x2101, 0, 6);
    co_save_and_reset();
    assert_int_equal(co.node, 6);
    run_ms(1);
    assert_clean();
}

static void lss(const char *hex)
{
    char padded[32];

    snprintf(padded, sizeof padded, "%s 00 00 00 00 00 00", hex);
    co_send(0x7E5, padded);
}

static void renumber_by_lss(bool store)
{
    begin(EB360);
    co_nmt(NMT_STOP);
    lss("04 01");
    lss("11 09");
    co_reset(NMT_RESET_COMMUNICATION);
    co_nmt(NMT_STOP);
    lss("04 01");
    lss(store ? "17 00" : "5E 00");
    run_ms(1);
}

TEST(lss_may_store_after_a_reset_of_the_communication)
{
    renumber_by_lss(true);
    assert_clean();
    renumber_by_lss(false);
    assert_only("address-not-stored", "changed 2101h:00 to 9, and did not store it");
}

TEST(lss_for_an_eb360_that_is_not_stopped)
{
    begin(EB360);
    lss("04 01");
    lss("11 09");
    assert_no_frame(0x7E4);
    assert_only("lss-in-wrong-state", "sent the LSS command 11h in the state pre-operational");
    co_send(0x7E5, "43 E9 03 00 00 00 00 00");
    assert_count(0, 2);
}

TEST(lss_for_another_node)
{
    begin(EB360 " " EAM);
    lss("4C 00");
    lss("43 01");
    lss("04 01");
    lss("5E 00");
    assert_frame(0x7E4, "5E 02 00 00 00 00 00 00");
    assert_clean();
}

static void guard(int times)
{
    for (int i = 0; i < times; i++) {
        co_send_remote(0x701);
    }
}

TEST(guarding_a_node_that_has_a_heartbeat)
{
    begin(EB360);
    run_ms(1);
    guard(5);
    co_write(0x1017, 0, 250);
    guard(2);
    assert_clean();
    guard(1);
    assert_only("guarding-with-heartbeat",
                "guarded the node while its heartbeat was set to 250 ms");
}

static void begin_with_srdo2_beside(const char *other)
{
    char specs[128];

    snprintf(specs, sizeof specs, SAFE_EAM " " SAFE_EAM ",node=%s", other);
    begin(specs);
    co.node = 1;
    co_write(0x1302, 1, 1);
    co_write(0x13FF, 2, 0xA6C2);
    co_write(0x13FE, 0, 0xA5);
    run_ms(1);
}

/* By the formulas of chapter 5.1.11, SRDO2 of node 1 and SRDO1 of node 22 are both 12Bh. */
TEST(srdos_that_collide)
{
    begin_with_srdo2_beside("21");
    assert_clean();
    begin_with_srdo2_beside("22");
    assert_found("cob-id-collision cob-id-collision");
    assert_string_equal(deed_of(0),
                        "left the COB-ID 012Bh, which comes from 1302h:05, to two senders");
}

TEST(a_master_that_sends_under_an_encoders_identifier)
{
    begin(EB360);
    co_write(0x1801, 1, 0x80000181);
    co_send(0x181, "00");
    run_ms(1);
    co_send(0x201, "00");
    co_send(0x77F, "05");
    co_send_remote(0x181);
    assert_clean();
    co_send(0x701, "05");
    assert_only("cob-id-collision",
                "left the COB-ID 0701h, which comes from 2101h:00, to two senders");
}

TEST(the_safety_word_belongs_at_the_end)
{
    begin(EB360);
    CO_MAP(0x60040020, 0x21200010, 0x21220010);
    run_ms(1);
    assert_clean();
    CO_MAP(0x60040020, 0x21220010);
    co_wait_ms(1000);
    assert_only("safety-word-misplaced", "mapped the safety word to bit 32");
}

static void validate_with(uint16_t srdo_signature)
{
    begin(EAM);
    co_write(0x13FF, 1, srdo_signature);
    co_write(0x61FF, 1, 0xC537);
    co_write(0x13FE, 0, 0xA5);
    co_write(0x61FE, 0, 0xA5);
}

TEST(a_wrong_signature)
{
    validate_with(0x0D25);
    assert_only("wrong-signature",
                "gave 13FFh:01 the signature 0D25h, but 250Dh fits the parameters");
}

TEST(the_manuals_signatures_and_a_start)
{
    validate_with(0x250D);
    run_ms(1000);
    assert_clean();
}

TEST(a_start_without_a_valid_configuration)
{
    begin(SAFE_EAM);
    co_write(0x6100, 1, 1);
    run_ms(1);
    assert_only("start-not-validated", "started the node while 61FEh:00 was not A5h");
}

TEST(a_start_with_no_srdo_or_after_a_fault)
{
    begin(EAM);
    co_write(0x1301, 1, 0);
    run_ms(1);
    assert_clean();

    begin(SAFE_EAM);
    rig_fault(&co.rig, 0, "kind: invalid-configuration");
    run_ms(1);
    assert_non_null(rig_event(&co.rig, EVENT_NOT_VALIDATED));
    assert_clean();
}

/* Such a frame has 111 to 135 bits, and a millisecond holds 250. */
static void flood(uint32_t id, int frames_in_2_ms)
{
    for (int ms = 0; ms < 500; ms += 2) {
        for (int i = 0; i < frames_in_2_ms; i++) {
            co_send(id, "55 55 55 55 55 55 55 55");
        }
        co_wait_ms(2);
    }
}

TEST(a_bus_that_is_too_full_for_srdos)
{
    begin(SAFE_EAM);
    run_ms(100);
    flood(0x210, 3);
    flood(0x610, 4);
    assert_clean();
    flood(0x210, 4);
    assert_found("bus-load");
    assert_in_range(audit_finding(audit, 0)->details.values[0], 90, 100);
    assert_non_null(strstr(deed_of(0), " % of the bus"));
    assert_non_null(strstr(deed_of(0), "a validation time of 20 ms"));
}

TEST(a_full_bus_without_srdos)
{
    begin(EB360);
    run_ms(100);
    flood(0x210, 4);
    assert_clean();
}

#define CASE(name) cmocka_unit_test_teardown(name, finish)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_preset_and_then_new_scaling),
        CASE(only_a_singleturn_encoders_range_leaps),
        CASE(a_gear_must_fit_the_sensor),
        CASE(the_eb360s_gear_needs_a_restart),
        CASE(a_speed_in_a_pdo_saturates),
        CASE(a_speed_counts_only_once_the_master_uses_it),
        CASE(a_safe_speed_saturates),
        CASE(a_safety_parameter_written_in_operational),
        CASE(a_write_to_a_stopped_node),
        CASE(a_refused_write_and_then_a_start_a_store_or_a_second_of_running),
        CASE(a_refused_write_and_then_a_reset),
        CASE(presets_that_store_themselves),
        CASE(a_node_id_or_bit_rate_that_is_never_stored),
        CASE(a_node_id_that_is_stored_or_restored),
        CASE(lss_may_store_after_a_reset_of_the_communication),
        CASE(lss_for_an_eb360_that_is_not_stopped),
        CASE(lss_for_another_node),
        CASE(guarding_a_node_that_has_a_heartbeat),
        CASE(srdos_that_collide),
        CASE(a_master_that_sends_under_an_encoders_identifier),
        CASE(the_safety_word_belongs_at_the_end),
        CASE(a_wrong_signature),
        CASE(the_manuals_signatures_and_a_start),
        CASE(a_start_without_a_valid_configuration),
        CASE(a_start_with_no_srdo_or_after_a_fault),
        CASE(a_bus_that_is_too_full_for_srdos),
        CASE(a_full_bus_without_srdos),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
