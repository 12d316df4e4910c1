/* Which trouble of the bench, and which stall of the host, takes the verdict away. */
#include "sim/commands/test/bench_trouble.h"
#include "tests/unit/support/rig.h"

#define MS NS_PER_MS

/* An engine whose clock the test sets. */
static struct engine engine;
static struct master_monitor monitor;
static struct child master;

static int set_up(void **state)
{
    struct problem problem;

    (void)state;
    memset(&engine, 0, sizeof engine);
    memset(&monitor, 0, sizeof monitor);
    memset(&master, 0, sizeof master);
    engine.virtual_time = true;
    monitor.plugin.engine = &engine;
    monitor.master = &master;
    return !lateness_attach(&engine, &problem);
}

static int tear_down(void **state)
{
    (void)state;
    engine.plugins->close(engine.plugins);
    free(engine.plugins);
    return 0;
}

/* Each cycle has two frames, as with a master that has two domains. */
static void cycle_on_ethercat(int64_t from_ns, int64_t until_ns, int64_t cycle_ns)
{
    uint8_t datagram[EC_DATAGRAM_OVERHEAD] = {EC_LRW};
    const struct ec_frame frame = {.kind = EC_FRAME_DATAGRAMS, .count = 1, .datagrams = {datagram}};

    for (int64_t time_ns = from_ns; time_ns <= until_ns; time_ns += cycle_ns) {
        for (uint8_t domain = 0; domain < 2; domain++) {
            datagram[EC_DATAGRAM_ADO] = domain;
            traffic_on_ethercat(&monitor.traffic,
                                &(struct observed_frame){.time_ns = time_ns + domain * NS_PER_US,
                                                         .incoming = true,
                                                         .parsed = &frame});
        }
    }
}

static void cycle_on_can(uint32_t id, bool incoming, int64_t cycle_ns)
{
    for (int64_t i = 0; i < 20; i++) {
        traffic_on_can(&monitor.traffic, &(struct co_frame){.id = id}, incoming, i * cycle_ns);
    }
}

static void stall(int64_t at_ns, int64_t length_ns)
{
    engine.reached_ns = at_ns + length_ns;
    lateness_note(&engine, LATE_ETHERCAT, at_ns);
    lateness_note(&engine, LATE_ETHERCAT, at_ns + length_ns / 2);
}

static bool says(json_t *cause, const char *text)
{
    const bool found = cause && strstr(json_string_value(cause), text);

    json_decref(cause);
    return found;
}

static bool is_too_slow(int64_t budget_ns, int64_t failed_ns)
{
    return says(bench_trouble_find_lateness(&monitor, budget_ns, failed_ns), "too slow");
}

static bool lacks_carrier(int64_t failed_ns)
{
    return says(bench_trouble_find(&monitor, failed_ns), "no carrier");
}

static void lose_carrier(int64_t from_ns, int64_t until_ns)
{
    for (int64_t time_ns = from_ns; time_ns < until_ns; time_ns += 25 * MS) {
        trouble_note(&engine.troubles, BUS_ETHERCAT, TROUBLE_CARRIER,
                     trouble_since_poll(time_ns, time_ns + 25 * MS, true));
    }
}

static void flap(int64_t from_ns, int64_t until_ns)
{
    lose_carrier(from_ns, until_ns);
    trouble_end(&engine.troubles, BUS_ETHERCAT, TROUBLE_CARRIER);
}

static void a_stall_excuses_only_a_failure_that_follows_it_closely(void **state)
{
    (void)state;
    cycle_on_ethercat(0, 5000 * MS, 4 * MS);
    stall(2000 * MS, 60 * MS);
    assert_true(is_too_slow(0, 2070 * MS));
    assert_true(is_too_slow(0, 3050 * MS));
    assert_false(is_too_slow(0, 3070 * MS));
    assert_false(is_too_slow(0, 1990 * MS));
    assert_false(is_too_slow(0, TIME_NEVER));
    assert_false(is_too_slow(80 * MS, 2070 * MS));
}

static void it_takes_three_cycles(void **state)
{
    (void)state;
    cycle_on_ethercat(0, 5000 * MS, 4 * MS);
    stall(1000 * MS, 11 * MS);
    assert_false(is_too_slow(0, 1020 * MS));
    stall(3000 * MS, 13 * MS);
    assert_true(is_too_slow(0, 3020 * MS));
}

static void on_can_the_cycle_is_that_of_sync_pdo_or_srdo(void **state)
{
    static const struct {
        int64_t period_ns;
        uint32_t id;
        bool incoming, excuses;
    } cases[] = {{10 * MS, 0x080, true, true},  {25 * MS, 0x080, true, false},
                 {10 * MS, 0x181, false, true}, {25 * MS, 0x181, false, false},
                 {25 * MS, 0x101, false, true}, {80 * MS, 0x101, false, false},
                 {1 * MS, 0x581, false, false}, {1 * MS, 0x701, false, false}};

    (void)state;
    stall(2000 * MS, 60 * MS);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        memset(&monitor.traffic, 0, sizeof monitor.traffic);
        cycle_on_can(cases[i].id, cases[i].incoming, cases[i].period_ns);
        assert_int_equal(is_too_slow(0, 2070 * MS), cases[i].excuses);
    }
}

static void the_carrier_may_be_away_before_the_first_frame_only(void **state)
{
    (void)state;
    flap(0, 500 * MS);
    cycle_on_ethercat(510 * MS, 5000 * MS, 4 * MS);
    assert_false(lacks_carrier(TIME_NEVER));
    assert_false(lacks_carrier(5000 * MS));
    assert_true(lacks_carrier(600 * MS)); /* it was away for most of the run */
    flap(2000 * MS, 2025 * MS);
    assert_true(lacks_carrier(TIME_NEVER));
    assert_true(lacks_carrier(5000 * MS));
    assert_false(lacks_carrier(1900 * MS));
}

static void a_carrier_that_never_comes_spoils_a_pass(void **state)
{
    (void)state;
    lose_carrier(0, 500 * MS);
    assert_true(lacks_carrier(TIME_NEVER));
}

static void a_master_that_has_exited_misses_no_carrier(void **state)
{
    (void)state;
    cycle_on_ethercat(0, 990 * MS, 4 * MS);
    lose_carrier(1000 * MS, 2000 * MS);
    master.exited = true;
    master.status = 1;
    master.exit_ns = 995 * MS;
    assert_false(lacks_carrier(2000 * MS));
    master.exit_ns = 1050 * MS;
    assert_true(lacks_carrier(2000 * MS)); /* it may have died of it */
    master.status = 0;
    assert_false(lacks_carrier(2000 * MS));
    master.exit_ns = 10 * MS; /* it has started another process, which was sending */
    assert_true(lacks_carrier(2000 * MS));
}

int main(void)
{
#define ON_FRESH_ENGINE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        ON_FRESH_ENGINE(a_stall_excuses_only_a_failure_that_follows_it_closely),
        ON_FRESH_ENGINE(it_takes_three_cycles),
        ON_FRESH_ENGINE(on_can_the_cycle_is_that_of_sync_pdo_or_srdo),
        ON_FRESH_ENGINE(the_carrier_may_be_away_before_the_first_frame_only),
        ON_FRESH_ENGINE(a_carrier_that_never_comes_spoils_a_pass),
        ON_FRESH_ENGINE(a_master_that_has_exited_misses_no_carrier)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
