/* Faults of CANopen Safety, as a consumer sees them. The manual gives a refresh time of 25 ms, an
 * SRVT of 20 ms, and 14 bits a turn. */
#include "models/baumer_eam580rs/eam580rs.h"
#include "tests/unit/support/co_client.h"

#define SAFE_EAM EAM ",safety=validated,1800h:05=0"
#define PLAIN "00 10 00 00" /* a quarter turn */
#define INVERTED "FF EF FF FF"

/* Returns when the latest plain frame came, about 5 ms ago. */
static int64_t run(const char *specs)
{
    co_start(specs);
    rig_place(&co.rig, 0.25);
    co_nmt(NMT_START);
    co_wait_ms(30);
    co_take_all(0x101);
    co_forget();
    return co.taken_ns;
}

static void expect_pair(const char *plain, const char *inverted)
{
    assert_frame(0x101, plain);
    assert_frame(0x102, inverted);
}

static void expect_late_pair(int64_t gap_ms)
{
    assert_frame(0x101, PLAIN);

    const int64_t plain_ns = co.taken_ns;

    assert_frame(0x102, INVERTED);
    assert_taken_after(plain_ns, gap_ms);
}

/* The identifiers of all that was heard, in order: 1 for 101h, and so on. */
static const char *order(void)
{
    static char text[64];
    size_t length = 0;

    for (; length < co.count && length + 1 < sizeof text; length++) {
        text[length] = (char)('0' + co.heard[length].frame.id - 0x100);
    }
    text[length] = '\0';
    return text;
}

TEST(one_bit_of_the_inverted_frame_is_wrong)
{
    run(SAFE_EAM);
    co_fault("srdo-mismatch, count: 1");
    co_wait_ms(50);
    expect_pair(PLAIN, "FE EF FF FF");
    expect_pair(PLAIN, INVERTED);
    co_fault("srdo-mismatch, bit: 31");
    co_wait_ms(25);
    expect_pair(PLAIN, "FF EF FF 7F");
}

TEST(a_fault_meets_only_the_srdo_that_it_names)
{
    run(SAFE_EAM ",1302h:01=1");
    co_fault("srdo-mismatch, srdo: 2, bit: 31");
    co_wait_ms(250);
    expect_pair(PLAIN, INVERTED);
    co_forget();
    co_wait_ms(25);
    assert_frame(0x12B, "00 00");
    assert_frame(0x12C, "FF 7F");
}

TEST(the_inverted_frame_is_missing)
{
    run(SAFE_EAM);
    co_fault("srdo-missing, count: 2");
    co_wait_ms(75);
    assert_string_equal(order(), "1112");
}

TEST(the_inverted_frame_is_later_than_the_srvt)
{
    run(SAFE_EAM);
    co_fault("srdo-late, count: 1");
    co_wait_ms(30);
    rig_place(&co.rig, 0.5);
    co_wait_ms(20);
    assert_string_equal(order(), "1212");
    expect_late_pair(22);
    expect_pair("00 20 00 00", "FF DF FF FF");
}

TEST(no_pair_begins_before_a_late_one_has_ended)
{
    run(SAFE_EAM);
    co_fault("srdo-late, by: 60 ms, count: 1");
    co_wait_ms(100);
    assert_string_equal(order(), "1212");
    expect_late_pair(60);
}

TEST(a_late_half_does_not_stall_the_srdo_when_its_partner_is_lost)
{
    run(SAFE_EAM);
    co_fault("srdo-late, by: 5 ms, count: 1");
    co_fault("drop-frames, count: 1");
    co_wait_ms(50);
    assert_string_equal(order(), "212");

    co_fault("srdo-late, by: 5 ms, count: 1");
    co_fault("link-down, for: 30 ms");
    co_fault("bus-off, after: 25 ms, for: 10 ms");
    co_wait_ms(100);
    co_forget();
    co_wait_ms(50);
    assert_string_equal(order(), "1212");
}

TEST(the_inverted_frame_comes_first)
{
    run(SAFE_EAM);
    co_fault("srdo-out-of-order, count: 2");
    co_wait_ms(75);
    assert_string_equal(order(), "212112");
    assert_frame(0x102, INVERTED);

    const int64_t inverted_ns = co.taken_ns;

    assert_frame(0x101, PLAIN);
    assert_taken_after(inverted_ns, 0);
}

TEST(the_refresh_time_is_overrun)
{
    const int64_t last_ns = run(SAFE_EAM);

    co_fault("srdo-overrun, by: 10 ms, count: 2");
    co_wait_ms(100);
    assert_string_equal(order(), "121212");
    expect_pair(PLAIN, INVERTED);
    assert_taken_after(last_ns, 35);
    expect_pair(PLAIN, INVERTED);
    assert_taken_after(last_ns, 70);
    expect_pair(PLAIN, INVERTED);
    assert_taken_after(last_ns, 95);
}

TEST(stale_pairs_are_well_formed_and_on_time)
{
    const int64_t last_ns = run(SAFE_EAM);

    co_fault("srdo-stale, count: 2");
    rig_place(&co.rig, 0.5);
    assert_object(0x6004, 0, 0x2000);
    co_wait_ms(75);
    expect_pair(PLAIN, INVERTED);
    expect_pair(PLAIN, INVERTED);
    assert_taken_after(last_ns, 50);
    expect_pair("00 20 00 00", "FF DF FF FF");
}

TEST(the_safe_position_is_apart_from_the_plain_one)
{
    run(SAFE_EAM);
    co_fault("safe-position-apart, by: -45 deg, for: 25 ms");
    assert_object(0x6004, 0, 0x1000);
    assert_object(0x6120, 2, 0x08);
    co_wait_ms(50);
    expect_pair("00 08 00 00", "FF F7 FF FF");
    expect_pair(PLAIN, INVERTED);
}

static void validate_and_start(void)
{
    co_nmt(NMT_PREOPERATIONAL);
    co_write(0x13FE, 0, 0xA5);
    co_nmt(NMT_START);
    co_wait_ms(10);
}

TEST(an_invalid_configuration_must_be_validated_again)
{
    run(SAFE_EAM);
    co_fault("invalid-configuration");
    co_wait_ms(100);
    assert_object(0x13FE, 0, 0);
    assert_int_equal(co_state(), 0x05);
    assert_int_equal(co.count, 0);
    co_reset(NMT_RESET_NODE);
    assert_object(0x13FE, 0, 0);
    validate_and_start();
    assert_object(0x13FE, 0, 0);
    co_clear_faults();
    co_wait_ms(100);
    assert_int_equal(co.count, 0);
    validate_and_start();
    expect_pair(PLAIN, INVERTED);
}

TEST(a_duplicate_node_sends_pairs_of_its_own)
{
    run(SAFE_EAM);
    co_fault("duplicate-node");
    co_wait_ms(25);
    expect_pair(PLAIN, INVERTED);
    expect_pair("00 00 00 00", "FF FF FF FF");
}

/* A master that does anything, and a power that comes and goes. */
static void do_anything(uint64_t bits)
{
    static const struct {
        uint32_t id;
        const char *data;
    } frames[] = {{0x000, "01 00"},
                  {0x000, "01 01"},
                  {0x000, "02 01"},
                  {0x000, "80 01"},
                  {0x000, "82 01"},
                  {0x080, ""},
                  {0x601, "40 08 10 00 00 00 00 00"},
                  {0x601, "60 00 00 00 00 00 00 00"},
                  {0x601, "40 04 60 00"},
                  {0x601, "40 34 12 00"},
                  {0x601, "2B 00 18 05 01 00 00 00"},
                  {0x601, "2B 17 10 00 02 00 00 00"}};
    const size_t choice = bits % (COUNT_OF(frames) + 2);

    if (choice < COUNT_OF(frames)) {
        co_send(frames[choice].id, frames[choice].data);
    } else if (choice == COUNT_OF(frames)) {
        co_send_remote(0x701);
    } else {
        rig_power(&co.rig, 0, (bits >> 32) % 8 != 0);
    }
    co_wait_ms((int64_t)(bits >> 48) % 30);
    co_forget();
}

static void order_any_fault(uint64_t bits)
{
    const struct fault_kind *const tables[] = {canopen_bus_faults, canopen_stack_faults,
                                               eam_safety_faults};
    const struct fault_kind *table = tables[bits % COUNT_OF(tables)];
    size_t count = 1;

    while (table[count].name) {
        count++;
    }

    const struct fault_kind *kind = &table[(bits >> 8) % count];

    co_fault("%s%s", kind->name, kind->mode == FAULT_ONE_SHOT ? "" : ", for: 150 ms");
}

TEST(no_mix_of_faults_leaves_a_trace_after_a_reset)
{
    run(SAFE_EAM);
    for (uint64_t round = 0; round < 10; round++) {
        for (uint64_t i = 0; i < 50; i++) {
            order_any_fault(random_bits(round, 2 * i));
            do_anything(random_bits(round, 2 * i + 1));
        }
        co_clear_faults();
        rig_power(&co.rig, 0, true);
        co_wait_ms(2000);
        co_reset(NMT_RESET_NODE);
        co_nmt(NMT_START);
        co_wait_ms(60);
        assert_string_equal(order(), "121212");
        expect_pair(PLAIN, INVERTED);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(one_bit_of_the_inverted_frame_is_wrong),
        CO_TEST(a_fault_meets_only_the_srdo_that_it_names),
        CO_TEST(the_inverted_frame_is_missing),
        CO_TEST(the_inverted_frame_is_later_than_the_srvt),
        CO_TEST(no_pair_begins_before_a_late_one_has_ended),
        CO_TEST(a_late_half_does_not_stall_the_srdo_when_its_partner_is_lost),
        CO_TEST(the_inverted_frame_comes_first),
        CO_TEST(the_refresh_time_is_overrun),
        CO_TEST(stale_pairs_are_well_formed_and_on_time),
        CO_TEST(the_safe_position_is_apart_from_the_plain_one),
        CO_TEST(an_invalid_configuration_must_be_validated_again),
        CO_TEST(a_duplicate_node_sends_pairs_of_its_own),
        CO_TEST(no_mix_of_faults_leaves_a_trace_after_a_reset),
    };

    return CO_RUN_ON_BOTH_WIRES(tests);
}
