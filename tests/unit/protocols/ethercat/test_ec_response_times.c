/* An EtherCAT encoder that takes its time, and what the audit says of a master that does not wait.
 */
#include "protocols/od/store.h"
#include "tests/unit/sim/audit/findings.h"
#include "tests/unit/support/ec_client.h"

#define MS NS_PER_MS
#define ACURO "hengstler-ac58"
#define VENDOR 0x20041961
#define PRODUCT 0x547

enum {
    BUSY = 0x8000,
    COMMAND_ERROR = 0x2000,
    SM1_STATUS = 0x080D
};

static struct ec_client client;

static int finish(__attribute__((unused)) void **state)
{
    end_audit();
    client_stop(&client);
    return 0;
}

static void begin(const char *specs)
{
    client_stop(&client);
    client_start(&client, specs);
    audit_rig(&client.rig);
}

static void wait_ns(int64_t duration_ns)
{
    rig_wait(&client.rig, duration_ns);
}

static void start_sii_read(unsigned word)
{
    client_set(&client, 0, 0x0502, 0x0100 | (uint64_t)word << 16, 6);
}

static unsigned sii_status(void)
{
    return (unsigned)client_get(&client, 0, 0x0502, 2) & (BUSY | COMMAND_ERROR);
}

static uint64_t sii_data(void)
{
    return client_get(&client, 0, 0x0508, 4);
}

static void start_sii_write(unsigned word, uint16_t value)
{
    client_set(&client, 0, 0x0508, value, 2);
    client_set(&client, 0, 0x0502, 0x0201 | (uint64_t)word << 16, 6);
}

static unsigned al_status(void)
{
    return client_status(&client, 0).state;
}

static int request(unsigned state)
{
    return client_write(&client, 0, 0x0120, (const uint8_t[]){(uint8_t)state, 0}, 2);
}

static void set_up_mailboxes(void)
{
    client_set(&client, 0, 0x0800, 0x0001002600801000, 8);
    client_set(&client, 0, 0x0808, 0x0001002200801080, 8);
}

static bool send_write(unsigned index, uint8_t subindex, uint32_t value)
{
    uint8_t sdo[10] = {0x00, 0x20, 0x23, (uint8_t)index, (uint8_t)(index >> 8), subindex};

    put_le(sdo + 6, value, 4);
    return client_send(&client, 0, CLIENT_COE, sdo, sizeof sdo);
}

static bool has_answer(void)
{
    return client_get(&client, 0, SM1_STATUS, 1) & 8;
}

/* It is not there 1 us earlier. */
static void assert_answer_after(int64_t duration_ns)
{
    struct client_message answer;

    wait_ns(duration_ns - NS_PER_US);
    assert_false(has_answer());
    wait_ns(NS_PER_US);
    assert_true(client_receive(&client, 0, &answer));
    assert_int_equal(answer.data[2], 0x60);
}

TEST(an_sii_read_is_busy_and_shows_the_old_data)
{
    begin(ACURO ",sii-read-time=700us");
    start_sii_read(8);
    wait_ns(MS);
    assert_int_equal(sii_data(), VENDOR);
    start_sii_read(10);
    wait_ns(699 * NS_PER_US);
    assert_int_equal(sii_status(), BUSY);
    assert_int_equal(sii_data(), VENDOR);
    assert_int_equal(client_write(&client, 0, 0x0504, (const uint8_t[4]){8}, 4), 0);
    wait_ns(NS_PER_US);
    assert_int_equal(sii_status(), 0);
    assert_int_equal(sii_data(), PRODUCT);
}

TEST(an_sii_write_that_comes_too_soon_fails_with_bit_13)
{
    begin(ACURO ",sii-read-time=700us,sii-write-time=3500us");
    start_sii_write(0x300, 0x1111);
    assert_int_equal(sii_status(), BUSY);
    wait_ns(3499 * NS_PER_US);
    assert_int_equal(sii_status(), 0);
    start_sii_write(0x300, 0x2222);
    wait_ns(MS);
    assert_int_equal(sii_status(), COMMAND_ERROR);
    start_sii_write(0x301, 0x3333);
    wait_ns(MS);
    assert_int_equal(sii_status(), 0);
    start_sii_read(0x300);
    wait_ns(2 * MS);
    assert_int_equal(sii_status(), BUSY);
    wait_ns(2 * MS);
    assert_int_equal(sii_data(), 0x33331111);
}

TEST(stale_sii_data_is_a_finding_unless_it_is_read_again)
{
    /* As TwinCAT does: it polls the data, and never reads the busy bit. */
    begin(ACURO ",sii-read-time=700us");
    for (unsigned i = 0; i < 2; i++) {
        start_sii_read(8 + 2 * i);
        assert_int_not_equal(sii_data(), i ? PRODUCT : VENDOR);
        wait_ns(MS);
        assert_int_equal(sii_data(), i ? PRODUCT : VENDOR);
    }
    start_sii_read(10);
    assert_int_equal(sii_data(), PRODUCT);
    wait_ns(NS_PER_S);
    assert_clean();

    start_sii_read(8);
    sii_data();
    wait_ns(MS);
    start_sii_read(10);
    wait_ns(100 * MS);
    assert_only("sii-read-while-busy",
                "read the SII word 0008h while the SII was busy, and did not read it again");

    begin(ACURO ",sii-read-time=700us");
    start_sii_read(8);
    sii_data();
    wait_ns(600 * MS);
    assert_found("sii-read-while-busy");
}

TEST(a_state_change_takes_its_time_and_a_fault_adds_to_it)
{
    begin(ACURO ",state-time=5ms");
    set_up_mailboxes();
    request(EC_PREOP);
    wait_ns(4 * MS);
    assert_int_equal(request(EC_PREOP), 1);
    assert_int_equal(al_status(), EC_INIT);
    wait_ns(MS);
    assert_int_equal(al_status(), EC_PREOP);
    assert_clean();

    rig_fault(&client.rig, 0, "kind: slow-state-change, by: 10 ms");
    request(EC_INIT);
    wait_ns(14 * MS);
    assert_int_equal(al_status(), EC_PREOP);
    wait_ns(MS);
    assert_int_equal(al_status(), EC_INIT);
}

TEST(the_next_state_is_refused_before_the_last_is_reached)
{
    begin(ACURO ",state-time=5ms");
    set_up_mailboxes();
    request(EC_PREOP);
    request(EC_SAFEOP);
    wait_ns(10 * MS);
    assert_int_equal(client_status(&client, 0).code, 0x0011);
    assert_only("state-not-awaited", "asked for SAFEOP before the encoder had reached PREOP");
}

TEST(a_late_refusal_is_still_a_finding)
{
    begin(ACURO ",state-time=5ms");
    request(EC_PREOP);
    wait_ns(5 * MS);
    assert_only("state-refused",
                "asked for PREOP in INIT, and was refused with the AL status code 0016h, because "
                "SM0 has 0 bytes where the encoder needs 128");
}

TEST(a_master_may_clear_the_sync_managers_right_after_asking_for_init)
{
    begin(ACURO ",state-time=5ms");
    set_up_mailboxes();
    request(EC_PREOP);
    wait_ns(5 * MS);
    request(EC_INIT);
    client_set(&client, 0, 0x0800, 0, 8);
    assert_int_equal(al_status(), EC_INIT);
}

TEST(the_boot_takes_one_request_and_refuses_the_next)
{
    begin(ACURO ",boot-time=200ms");
    set_up_mailboxes();
    assert_int_equal(request(EC_INIT), 1);
    wait_ns(199 * MS);
    assert_int_equal(request(EC_PREOP), 0);
    wait_ns(MS);
    assert_int_equal(al_status(), EC_INIT);
    assert_int_equal(request(EC_PREOP), 1);
    assert_int_equal(al_status(), EC_PREOP);
    wait_ns(11 * NS_PER_S);
    assert_clean();

    rig_fault(&client.rig, 0, "kind: slow-boot, by: 100 ms");
    rig_power(&client.rig, 0, false);
    rig_power(&client.rig, 0, true);
    set_up_mailboxes();
    request(EC_PREOP);
    wait_ns(299 * MS);
    assert_int_equal(al_status(), EC_INIT);
    wait_ns(MS);
    assert_int_equal(al_status(), EC_PREOP);
}

TEST(a_request_that_is_lost_in_the_boot_must_be_repeated)
{
    for (unsigned goes_on = 0; goes_on < 2; goes_on++) {
        begin(ACURO ",boot-time=200ms");
        set_up_mailboxes();
        request(EC_INIT);
        request(EC_PREOP);
        wait_ns(9 * NS_PER_S);
        assert_clean();
        if (goes_on) {
            request(EC_SAFEOP);
        } else {
            wait_ns(2 * NS_PER_S);
        }
        assert_found("request-during-boot");
    }
}

TEST(an_overlapping_sdo_waits_in_the_mailbox)
{
    begin(ACURO ",sdo-time=40ms");
    client_reach(&client, 0, EC_PREOP);
    assert_true(send_write(0x6001, 0, 4096));
    assert_true(send_write(0x6002, 0, 4096));
    assert_false(send_write(0x6003, 0, 1));
    assert_answer_after(40 * MS);
    assert_answer_after(40 * MS);
    rig_fault(&client.rig, 0, "kind: sdo-delay, by: 10 ms");
    send_write(0x6003, 0, 1);
    assert_answer_after(50 * MS);
}

static void begin_store(void)
{
    begin(ACURO ",sdo-time=1ms,store-time=50ms");
    client_reach(&client, 0, EC_PREOP);
    assert_int_equal(client_sdo_set(&client, 0, 0x6001, 0, 4096, 4), 0);
    send_write(0x1010, 1, OD_SIGNATURE_SAVE);
}

static uint64_t units_after_power_cycle(void)
{
    rig_power(&client.rig, 0, false);
    rig_power(&client.rig, 0, true);
    client_reach(&client, 0, EC_PREOP);
    return client_sdo_get(&client, 0, 0x6001, 0);
}

TEST(a_store_is_answered_when_it_is_done)
{
    begin_store();
    assert_answer_after(51 * MS);
    assert_int_equal(units_after_power_cycle(), 4096);
    assert_clean();
}

TEST(a_power_cut_during_a_store_leaves_the_factory_values)
{
    begin_store();
    wait_ns(50 * MS);
    assert_int_equal(units_after_power_cycle(), 1 << 17);
    assert_only("power-cut-during-store",
                "began a store, and the power was cut 1 ms before it was done");
}

TEST(init_waits_for_a_store)
{
    begin_store();
    request(EC_INIT);
    wait_ns(50 * MS);
    assert_int_equal(al_status(), EC_PREOP);
    wait_ns(MS);
    assert_int_equal(al_status(), EC_INIT);
    assert_int_equal(units_after_power_cycle(), 4096);
    assert_found("reset-during-store");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(an_sii_read_is_busy_and_shows_the_old_data, finish),
        cmocka_unit_test_teardown(an_sii_write_that_comes_too_soon_fails_with_bit_13, finish),
        cmocka_unit_test_teardown(stale_sii_data_is_a_finding_unless_it_is_read_again, finish),
        cmocka_unit_test_teardown(a_state_change_takes_its_time_and_a_fault_adds_to_it, finish),
        cmocka_unit_test_teardown(the_next_state_is_refused_before_the_last_is_reached, finish),
        cmocka_unit_test_teardown(a_late_refusal_is_still_a_finding, finish),
        cmocka_unit_test_teardown(a_master_may_clear_the_sync_managers_right_after_asking_for_init,
                                  finish),
        cmocka_unit_test_teardown(the_boot_takes_one_request_and_refuses_the_next, finish),
        cmocka_unit_test_teardown(a_request_that_is_lost_in_the_boot_must_be_repeated, finish),
        cmocka_unit_test_teardown(an_overlapping_sdo_waits_in_the_mailbox, finish),
        cmocka_unit_test_teardown(a_store_is_answered_when_it_is_done, finish),
        cmocka_unit_test_teardown(a_power_cut_during_a_store_leaves_the_factory_values, finish),
        cmocka_unit_test_teardown(init_waits_for_a_store, finish),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
