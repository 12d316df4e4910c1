/* Ports, trees and controllers. The register values are those of real Beckhoff devices. */
#include "sim/audit/audit.h"
#include "tests/unit/models/generic/line.h"

enum {
    COUPLER,
    INPUTS,
    JUNCTION,
    ON_X1,
    ON_X2,
    OUTPUTS,
    ENCODER,
    SLAVES
};

static void plan_tree(void)
{
    struct plan *plan = &client.rig.plan;

    add(sample_coupler());
    sample_place(plan, sample_inputs(), 1, 1);
    sample_place(plan, sample_junction(), 2, 1);
    sample_place(plan, sample_box(), 3, 3);
    sample_place(plan, sample_box(), 3, 1);
    sample_place(plan, sample_outputs(), 3, 2);
    sample_place(plan, NULL, 1, 2);
}

static void start_tree(void)
{
    plan_tree();
    sample_start(&client);
}

static int count_slaves(void)
{
    return exchange(EC_BRD, ec_physical(0, 0x0130), (uint8_t[2]){0}, 2);
}

static unsigned dl_status(size_t at)
{
    return client_get(&client, at, 0x0110, 2);
}

TEST(a_coupler_with_terminals_shows_the_registers_of_an_ek1100)
{
    uint8_t information[10];

    add(sample_coupler());
    add(sample_inputs());
    add(sample_outputs());
    sample_start(&client);
    client_read(&client, 0, 0, information, sizeof information);
    assert_memory_equal(information, "\x11\x00\x03\x00\x08\x08\x08\x3B\xFC\x00", 10);
    assert_int_equal(dl_status(0), 0x5A31);
    assert_int_equal(dl_status(1), 0x5A33);
    assert_int_equal(dl_status(2), 0x5613);
}

TEST(a_slave_without_a_given_port_takes_the_next_one_of_its_physics)
{
    add(sample_coupler());
    add(sample_inputs());
    add(NULL);
    sample_start(&client);
    assert_int_equal(dl_status(0), 0x6A71);
    assert_int_equal(dl_status(1), 0x5613);
    assert_int_equal(count_slaves(), 3);
}

TEST(a_frame_passes_the_ports_in_the_order_0_3_1_2)
{
    start_tree();
    assert_int_equal(count_slaves(), SLAVES);
    assert_int_equal(dl_status(JUNCTION) & 0xFFF0, 0xAAF0);
    for (size_t at = 0; at < SLAVES; at++) {
        client_set(&client, at, 0x0010, 1001 + at, 2);
        assert_int_equal(get_le16(rig_device(&client.rig, at)->slave->esc.memory + 0x10),
                         1001 + at);
    }
    assert_int_equal(exchange(EC_BWR, ec_physical(0, 0x0900), (uint8_t[4]){0}, 4), SLAVES);

    const uint32_t at_0 = client_get(&client, JUNCTION, 0x0900, 4);

    /* There and back: 510 ns over Ethernet, and 150 ns over the E-bus. */
    assert_int_equal(client_get(&client, JUNCTION, 0x090C, 4) - at_0, 1020);
    assert_int_equal(client_get(&client, JUNCTION, 0x0904, 4) - at_0, 2040);
    assert_int_equal(client_get(&client, JUNCTION, 0x0908, 4) - at_0, 2340);
    assert_int_not_equal(client_get(&client, ON_X1, 0x0904, 4), 0);
}

TEST(a_cut_cable_or_a_slave_without_power_takes_only_its_branch_away)
{
    start_tree();
    rig_fault(&client.rig, ON_X1, "kind: link-down");
    assert_int_equal(count_slaves(), SLAVES - 1);
    assert_int_equal(dl_status(JUNCTION) & 0xFFF0, 0x6A70);
    assert_int_equal(client_get(&client, JUNCTION, 0x0310, 4), 1 << 24);
    rig_clear(&client.rig, ON_X1);
    assert_int_equal(count_slaves(), SLAVES);

    rig_power(&client.rig, JUNCTION, false);
    assert_int_equal(count_slaves(), 3);
    assert_int_equal(dl_status(INPUTS), 0x5613);
    assert_int_equal(client_get(&client, 2, 0x0004, 2), 0x0403); /* the encoder's units */
}

TEST(the_master_can_close_a_port)
{
    start_tree();
    client_set(&client, COUPLER, 0x0101, 0xF0, 1);
    assert_int_equal(count_slaves(), SLAVES - 1);
    client_set(&client, COUPLER, 0x0101, 0xCC, 1);
    assert_int_equal(count_slaves(), 2);
    client_set(&client, COUPLER, 0x0101, 0x80, 1); /* port 3 does not exist, so it stays closed */
    assert_int_equal(count_slaves(), SLAVES);
}

TEST(a_frame_from_the_other_end_reaches_all_slaves_when_the_first_cable_is_cut)
{
    add(sample_coupler());
    add(sample_inputs());
    sample_start(&client);

    struct ec_chain *chain = &client.rig.bench->chain;
    uint8_t frame[EC_MIN_FRAME] = {[12] = 0x88, 0xA4, 14, 0x10, EC_BRD, [20] = 0x30, 0x01, 2};
    size_t size = sizeof frame;

    chain->end_link[EC_END_IN] = false;
    chain->end_link[EC_END_OUT] = true;
    ec_chain_update_links(chain);
    assert_int_equal(ec_chain_pass(chain, EC_END_OUT, frame, &size, 0), EC_END_OUT);
    assert_int_equal(get_le16(frame + 28), 2);
}

TEST(a_terminal_may_have_receive_times_and_no_clock)
{
    struct slave_description *without = sample_inputs();
    uint8_t data[8];

    without->clock = EC_CLOCK_NONE;
    add(sample_coupler());
    add(sample_inputs());
    add(without);
    sample_start(&client);
    assert_int_equal(exchange(EC_BRD, ec_physical(0, 0x0900), data, 4), 2);
    for (const uint16_t *at = (uint16_t[]){0x0910, 0x0918, 0x0920, 0x0928, 0x092C, 0x0981, 0}; *at;
         at++) {
        assert_int_equal(exchange(EC_BRD, ec_physical(0, *at), data, 1), 1);
    }
    assert_int_equal(client_get(&client, 1, 0x0008, 1) & 4, 4);
    assert_int_equal(client_get(&client, 2, 0x0008, 1) & 4, 0);
}

/* Cycles for 3 s with SYNC0 on the two boxes. The coupler is the reference clock. */
static const struct finding *run_under_audit(struct audit **audit, bool compensates_drift)
{
    struct problem problem;

    plan_tree();
    assert_true(plan_complete(&client.rig.plan, &problem));
    rig_build(&client.rig);
    client_connect(&client);
    *audit = audit_create(client.rig.bench);
    bench_start(client.rig.bench);
    client_start_sync0(&client, ON_X1, NS_PER_MS, NS_PER_MS);
    client_start_sync0(&client, ON_X2, NS_PER_MS, NS_PER_MS);
    for (size_t at = 0; at < ENCODER; at++) {
        sample_reach(&client, at, EC_OP);
    }
    for (int cycle = 0; cycle < 300; cycle++) {
        assert_int_equal(exchange(EC_LRW, 0, (uint8_t[0x520]){0}, 0x520), 1 + 3 + 3 + 2);
        if (compensates_drift) {
            exchange(EC_ARMW, ec_physical(0, 0x0910), (uint8_t[4]){0}, 4);
        }
        rig_wait(&client.rig, 10 * NS_PER_MS);
    }
    return audit_finding(*audit, 0);
}

TEST(the_audit_finds_only_what_a_master_does_wrong)
{
    struct audit *audit = NULL;

    assert_null(run_under_audit(&audit, true));
    audit_destroy(audit);
    stop(NULL);
    assert_non_null(run_under_audit(&audit, false));
    audit_destroy(audit);
}

static void assert_refused(const char *words)
{
    struct problem problem;

    assert_true(plan_complete(&client.rig.plan, &problem));
    assert_null(bench_create(&client.rig.plan, &(struct event_sink){0}, &problem));
    if (!strstr(problem.text, words)) {
        fail_msg("%s", problem.text);
    }
    plan_free(&client.rig.plan);
    stop(NULL);
}

TEST(a_tree_that_contradicts_the_order_of_its_slaves_is_refused)
{
    static const struct {
        size_t parent, port;
        const char *words;
    } cases[] = {{1, 1, "slave3: a frame passes its port before"},
                 {1, 2, "same port"},
                 {1, 3, "no such port"},
                 {2, 0, "no such port"},
                 {3, 1, "does not come before"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        add(sample_coupler());
        sample_place(&client.rig.plan, sample_box(), 1, 2);
        sample_place(&client.rig.plan, sample_box(), cases[i].parent, cases[i].port);
        assert_refused(cases[i].words);
    }
}

TEST(a_description_that_contradicts_itself_is_refused)
{
    struct slave_description *box = sample_box();

    box->pdos[0].sm = 3;
    add(box);
    assert_refused("1600h:00: the PDO is assigned to a SyncManager that is missing");
    box = sample_box();
    box->sms[1].length = 8;
    add(box);
    assert_refused("at least 16 bytes");
    box = sample_box();
    box->sms[3].start = 0xFFF8;
    add(box);
    assert_refused("ends beyond FFFFh");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        LINE_TEST(a_coupler_with_terminals_shows_the_registers_of_an_ek1100),
        LINE_TEST(a_slave_without_a_given_port_takes_the_next_one_of_its_physics),
        LINE_TEST(a_frame_passes_the_ports_in_the_order_0_3_1_2),
        LINE_TEST(a_cut_cable_or_a_slave_without_power_takes_only_its_branch_away),
        LINE_TEST(the_master_can_close_a_port),
        LINE_TEST(a_frame_from_the_other_end_reaches_all_slaves_when_the_first_cable_is_cut),
        LINE_TEST(a_terminal_may_have_receive_times_and_no_clock),
        LINE_TEST(the_audit_finds_only_what_a_master_does_wrong),
        LINE_TEST(a_tree_that_contradicts_the_order_of_its_slaves_is_refused),
        LINE_TEST(a_description_that_contradicts_itself_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
