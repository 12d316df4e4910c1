/* What commissioning tools do: find nodes, give them an address, and change the bit rate. */
#include <string.h>

#include "tests/unit/sim/audit/findings.h"
#include "tests/unit/support/co_client.h"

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

/* Returns whether any node answers. */
static bool lss(uint8_t command, uint64_t arguments)
{
    struct co_frame frame = {.id = 0x7E5, .size = 8, .data = {command}};

    put_le(frame.data + 1, arguments, 7);
    co_send_frame(&frame);
    return co_take_all(0x7E4) > 0;
}

static bool scan(uint32_t id, uint64_t bit, uint64_t part, uint64_t next_part)
{
    return lss(0x51, id | bit << 32 | part << 40 | next_part << 48);
}

/* Selects the node with the lowest identity. Returns its serial number, or 0 if none answers. */
static uint32_t fastscan(void)
{
    uint32_t id = 0;

    if (!scan(0, 0x80, 0, 0)) {
        return 0;
    }
    for (unsigned part = 0; part < 4; part++) {
        id = 0;
        for (unsigned bit = 32; bit-- > 0;) {
            id |= scan(id, bit, part, part) ? 0 : 1U << bit;
        }
        assert_true(scan(id, 0, part, (part + 1) % 4));
    }
    return id;
}

static void assign(uint8_t id, bool stores)
{
    assert_true(lss(0x11, id));
    assert_true(!stores || lss(0x17, 0));
    lss(0x04, 0);
    co_wait_ms(10);
    assert_frame(0x700U + id, "00");
    co.node = id;
}

TEST(fastscan_finds_unconfigured_nodes_one_after_another)
{
    static const uint32_t serials[] = {7, 8, 9};

    co_switch_on(EAM ",node=255,count=2,serial=7,fastscan=unconfigured " EB360
                     ",node=255,serial=9,product-code=0x999");
    audit_rig(&co.rig);
    co_wait_ms(1000);
    assert_int_equal(co.count, 0);
    for (size_t i = 0; i < COUNT_OF(serials); i++) {
        const uint8_t id = (uint8_t)(1 + 10 * i);

        assert_int_equal(fastscan(), serials[i]);
        assign(id, true);
        assert_object(0x1018, 4, serials[i]);
        assert_object(0x1014, 0, 0x80 + id);
        assert_int_equal(co_read(0x1800, 1) & 0x7FF, 0x180 + id);
    }
    assert_int_equal(fastscan(), 0);
    for (size_t i = 0; i < COUNT_OF(serials); i++) {
        rig_power(&co.rig, i, false);
        rig_power(&co.rig, i, true);
        co_wait_ms(200);
        assert_frame((uint32_t)(0x701 + 10 * i), "00");
    }
    assert_clean();
}

TEST(by_default_a_configured_eam580rs_answers_fastscan)
{
    begin(EAM ",serial=7");
    assert_int_equal(fastscan(), 7);
}

TEST(an_id_that_is_not_stored_lasts_until_the_next_start)
{
    begin(EB360 ",node=255,serial=7");
    assert_int_equal(fastscan(), 7);
    assign(5, false);
    co_nmt(NMT_START);
    co_nmt(NMT_RESET_NODE);
    co_forget();
    co_wait_ms(1000);
    assert_int_equal(co.count, 0);
    assert_true(lss(0x4C, 0));
    assert_clean();
}

static void move_to_node_5(void)
{
    begin(EAM ",safety=validated");
    co_write(0x2101, 0, 5);
    co_save_and_reset();
    assert_object(0x13FE, 0, 0);
}

TEST(a_new_node_id_is_signed_anew)
{
    move_to_node_5();
    co_write(0x13FF, 1, 0x5F56);
    co_write(0x13FE, 0, 0xA5);
    co_nmt(NMT_START);
    co_wait_ms(100);
    assert_true(co_take_all(0x109) > 0);
    assert_clean();

    move_to_node_5();
    co_nmt(NMT_START);
    assert_found("start-not-validated");

    move_to_node_5();
    co_write(0x13FE, 0, 0xA5);
    assert_found("wrong-signature");
}

static void send_on_wire(uint32_t id, uint8_t first, uint8_t second)
{
    co_bus_receive(&co.rig.bench->can,
                   &(struct co_frame){.id = id, .size = 2, .data = {first, second}}, co.rig.now_ns);
}

/* The reset is on the wire, or waits behind other frames, when the client changes its rate. */
TEST(a_change_of_rate_waits_for_the_frames_before_it)
{
    const bool was_paced = co.paced;

    for (unsigned earlier = 0; earlier < 3; earlier++) {
        co.paced = true;
        begin(EB360);
        co_write(0x2100, 0, 6);
        co_write(0x1010, 1, SAVE);
        for (unsigned i = 0; i < earlier; i++) {
            send_on_wire(0x000, NMT_PREOPERATIONAL, 1);
        }
        send_on_wire(0x000, NMT_RESET_COMMUNICATION, 1);
        co_bus_set_bitrate(&co.rig.bench->can, 125000, co.rig.now_ns);
        co_bus_set_bitrate(&co.rig.bench->can, 500000, co.rig.now_ns);
        send_on_wire(0x222, 0, 0);
        co_wait_ms(10);
        assert_frame(0x701, "00");
        assert_int_equal(co.rig.bench->can.bitrate, 500000);
    }
    co.paced = was_paced;
}

TEST(a_padded_nmt_command_is_ignored)
{
    begin(EB360 " " EAM);
    co_send(0x000, "01 03 00 00 00 00 00 00");
    assert_clean();
    co_send(0x000, "01 02 00 00 00 00 00 00");
    assert_only("wrong-frame-length",
                "sent a frame of length 8 with the COB-ID 0000h, where the encoder expects 2");
    assert_int_equal(audit_finding(audit, 0)->device->number, 1);
    co.node = 2;
    assert_int_equal(co_state(), 0x7F);
}

TEST(a_sync_with_a_counter_matters_only_to_synchronous_pdos)
{
    begin(EB360 ",1800h:02=1");
    co_send(0x080, "01");
    co_nmt(NMT_START);
    co_send(0x080, "");
    assert_int_equal(co_take_all(0x181), 1);
    assert_clean();
    co_send(0x080, "02");
    assert_int_equal(co_take_all(0x181), 0);
    assert_only("wrong-frame-length",
                "sent a frame of length 1 with the COB-ID 0080h, where the encoder expects 0");

    begin(EB360 ",1800h:02=254,1801h:02=254,1802h:02=254");
    co_nmt(NMT_START);
    co_send(0x080, "01");
    assert_clean();
}

TEST(sdo_and_lss_requests_that_are_too_short)
{
    begin(EAM);
    assert_sdo("40 18 10 01", "43 18 10 01 5F 00 00 00");
    assert_clean();
    co_send(0x601, "40 18 10");
    assert_no_frame(0x581);
    assert_found("wrong-frame-length");

    begin(EB360 ",node=255");
    co_send(0x7E5, "04 01");
    assert_only("wrong-frame-length",
                "sent a frame of length 2 with the COB-ID 07E5h, where the encoder expects 8");
}

TEST(a_short_answer_claims_four_bytes)
{
    begin(EB360);
    co_fault("sdo-four-bytes, object: 1018h");
    assert_sdo("40 18 10 00 00 00 00 00", "43 18 10 00 04 00 00 00");
    assert_sdo("40 01 10 00 00 00 00 00", "4F 01 10 00 00 00 00 00");
    co_fault("sdo-four-bytes, fill: 0xFF");
    assert_sdo("40 00 60 00 00 00 00 00", "43 00 60 00 04 00 FF FF");
    assert_sdo("2B 17 10 00 00 00 00 00", "60 17 10 00 00 00 00 00");
}

int main(void)
{
#define AUDIT_CASE(test) cmocka_unit_test_teardown(test, finish)
    const struct CMUnitTest tests[] = {
        AUDIT_CASE(fastscan_finds_unconfigured_nodes_one_after_another),
        AUDIT_CASE(by_default_a_configured_eam580rs_answers_fastscan),
        AUDIT_CASE(an_id_that_is_not_stored_lasts_until_the_next_start),
        AUDIT_CASE(a_new_node_id_is_signed_anew),
        AUDIT_CASE(a_change_of_rate_waits_for_the_frames_before_it),
        AUDIT_CASE(a_padded_nmt_command_is_ignored),
        AUDIT_CASE(a_sync_with_a_counter_matters_only_to_synchronous_pdos),
        AUDIT_CASE(sdo_and_lss_requests_that_are_too_short),
        AUDIT_CASE(a_short_answer_claims_four_bytes),
    };

    return CO_RUN_ON_BOTH_WIRES(tests);
}
