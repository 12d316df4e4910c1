/* A reference clock outside the process, whose frames a noisy host stamps late. */
#include <math.h>
#include <stdlib.h>

#include "protocols/base/random.h"
#include "tests/unit/protocols/ethercat/wire.h"

#define SHORTEST_DELAY_NS (10 * NS_PER_US)
#define PLC_WINDOW_NS (10 * NS_PER_US)

static struct reference {
    uint64_t seed, frames;
    int64_t cycle_ns, sent_ns;
    double time_ns, rate;
    unsigned command, adp, counter;
} reference;

/* A wake-up, a level that changes with the load, rare interruptions, and rarer stalls. */
static int64_t host_delay_ns(void)
{
    const uint64_t key = 4 * reference.frames++;
    const double wake_up_ns = -6e3 * log(fabs(random_uniform(reference.seed, key)));
    const double load_ns = reference.sent_ns / (700 * NS_PER_MS) % 2 ? 10e3 : 0;
    const uint64_t luck = random_bits(reference.seed, key + 1) % 2000;
    const double longest_ns = luck == 0 ? 50e6 : luck < 100 ? 500e3 : 0;

    return SHORTEST_DELAY_NS + llround(wake_up_ns + load_ns +
                                       longest_ns * fabs(random_uniform(reference.seed, key + 2)));
}

/* Frames keep their order, so those after a stall arrive together. */
static void distribute_time(void)
{
    struct frame frame;
    uint8_t time[4];

    reference.sent_ns += reference.cycle_ns;
    reference.time_ns += (double)reference.cycle_ns * (1 + reference.rate);
    put_le(time, (uint64_t)llround(reference.time_ns), 4);
    pass_time(max_i64(reference.sent_ns + host_delay_ns() - client.rig.now_ns, 0));
    frame_begin(&frame);
    put_le(frame_add(&frame, reference.command, ec_physical(reference.adp, 0x0910), time, 4) + 4,
           reference.counter, 2);
    frame_exchange(&frame);
}

static int64_t difference_ns(size_t at)
{
    const uint64_t shown = get(at, 0x092C, 4);

    return shown >> 31 ? -(int64_t)(shown & INT32_MAX) : (int64_t)shown;
}

struct differences {
    int64_t lowest_ns, highest_ns;
    double share_over_1_us;
};

static struct differences run_for(size_t at, int64_t duration_ns)
{
    const int64_t cycles = duration_ns / reference.cycle_ns;
    struct differences seen = {INT64_MAX, INT64_MIN, 0};

    for (int64_t i = 0; i < cycles; i++) {
        distribute_time();

        const int64_t shown_ns = difference_ns(at);

        seen.lowest_ns = min_i64(seen.lowest_ns, shown_ns);
        seen.highest_ns = max_i64(seen.highest_ns, shown_ns);
        seen.share_over_1_us += (llabs(shown_ns) >= NS_PER_US) / (double)cycles;
    }
    return seen;
}

/* The reference is the slave before ours. With a depth of 0, 092Ch shows each comparison. */
static void start_behind_reference(const char *specs, uint64_t seed, int64_t cycle_ns)
{
    start_in(specs, EC_INIT);
    client.rig.bench->chain.upstream.is_external = true;
    ask(EC_BWR, ec_physical(0, 0x0934), ZEROS(1));
    reference = (struct reference){.seed = seed,
                                   .cycle_ns = cycle_ns,
                                   .rate = 100e-6 * random_uniform(seed, UINT64_MAX),
                                   .command = EC_ARMW,
                                   .adp = 1,
                                   .counter = 1};
}

static void start_and_settle(uint64_t seed)
{
    start_behind_reference(ACURO, seed, NS_PER_MS);
    run_for(0, NS_PER_S);
}

static void assert_quiet(size_t at, int64_t duration_ns)
{
    const struct differences seen = run_for(at, duration_ns);

    assert_true(seen.share_over_1_us <= 0.01);
    assert_in_range(max_i64(-seen.lowest_ns, seen.highest_ns), 0, PLC_WINDOW_NS);
}

/* A small 092Ch proves nothing unless the clock is right too. It lags by the shortest delay. */
static void assert_clock_is_right(void)
{
    const double true_ns =
        reference.time_ns + (double)(client.rig.now_ns - reference.sent_ns) * (1 + reference.rate);
    const int32_t lag_ns = (int32_t)((uint32_t)llround(true_ns) - (uint32_t)get(0, 0x0910, 4));

    assert_in_range(lag_ns, 0, SHORTEST_DELAY_NS + 20 * NS_PER_US);
}

TEST(the_noise_would_leave_the_window_without_the_filter)
{
    start_and_settle(1);
    client.rig.bench->chain.upstream.is_external = false;

    const struct differences seen = run_for(0, NS_PER_S);

    assert_true(seen.share_over_1_us > 0.5 && seen.highest_ns > PLC_WINDOW_NS);
}

TEST(the_clock_follows_the_reference_and_not_the_noise)
{
    static const int64_t cycles_us[] = {250, 1000, 4000, 10000};

    for (uint64_t seed = 0; seed < 2 * COUNT_OF(cycles_us); seed++) {
        const int64_t cycle_ns = cycles_us[seed / 2] * NS_PER_US;

        start_behind_reference(ACURO, seed, cycle_ns);
        run_for(0, 500 * NS_PER_MS + 100 * cycle_ns);
        assert_quiet(0, 5 * NS_PER_S); /* beyond the wrap at 32 bits */
        assert_clock_is_right();
        assert_in_range(abs((int16_t)get(0, 0x0932, 2)), 0, 250); /* the trim's limit is 500 */
    }
}

/* A master's start-up keeps the hosts awake. Afterwards each frame must wake them. */
TEST(a_change_of_the_shortest_delay_soon_after_the_start_raises_no_alarm)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        start_behind_reference(ACURO, seed, 5 * NS_PER_MS);
        run_for(0, (int64_t)(100 + 30 * seed) * NS_PER_MS);
        reference.time_ns += seed % 2 ? 30e3 : -30e3;

        const struct differences seen = run_for(0, 2 * NS_PER_S);

        assert_in_range(max_i64(-seen.lowest_ns, seen.highest_ns), 0, PLC_WINDOW_NS);
    }
}

TEST(the_time_may_come_by_station_or_from_the_master)
{
    static const unsigned sources[][3] = {{EC_FRMW, 0x7777, 1}, {EC_APWR, 0, 0}, {EC_BWR, 0, 0}};

    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        start_behind_reference(ACURO, i, NS_PER_MS);
        reference.command = sources[i][0];
        reference.adp = sources[i][1];
        reference.counter = sources[i][2];
        run_for(0, NS_PER_S);
        assert_quiet(0, NS_PER_S);
        assert_clock_is_right();
    }
}

TEST(a_reference_among_our_slaves_is_not_filtered)
{
    start_behind_reference(ACURO " " ACURO, 1, NS_PER_MS);
    reference.adp = 0;
    run_for(1, NS_PER_S);
    FAULT(0, "kind: clock-step, by: -5 us");
    assert_in_range(run_for(1, NS_PER_MS).highest_ns, 4900, 5100);
}

TEST(a_step_of_our_clock_shows_at_once_and_in_full)
{
    static const int steps_us[] = {3, -3, 300, -10000};

    for (size_t i = 0; i < COUNT_OF(steps_us); i++) {
        start_and_settle(i);
        FAULT(0, "kind: clock-step, by: %d us", steps_us[i]);
        distribute_time();
        assert_in_range(llabs(difference_ns(0) - steps_us[i] * NS_PER_US), 0, 500);
    }
}

TEST(a_step_of_the_reference_shows_and_is_followed)
{
    static const int64_t steps_us[] = {100, -100, 300, -300, 10000, -10000};

    for (size_t i = 0; i < COUNT_OF(steps_us); i++) {
        const int64_t step_ns = steps_us[i] * NS_PER_US;

        start_and_settle(i);
        reference.time_ns += (double)step_ns;

        const struct differences seen = run_for(0, 150 * NS_PER_MS);

        assert_in_range(llabs((step_ns > 0 ? seen.lowest_ns : seen.highest_ns) + step_ns), 0,
                        20 * NS_PER_US);
        if (llabs(step_ns) < NS_PER_MS) {
            run_for(0, NS_PER_S);
            assert_quiet(0, NS_PER_S);
            assert_clock_is_right();
        }
    }
}

/* The loop corrects 1500 ppm at the most, so 2000 ppm gains at least 400 us a second. */
TEST(a_drift_of_either_clock_shows_if_it_is_beyond_compensation)
{
    start_and_settle(1);
    FAULT(0, "kind: clock-drift");
    assert_true(run_for(0, NS_PER_S).highest_ns > 300 * NS_PER_US);
    for (int sign = -1; sign <= 1; sign += 2) {
        start_and_settle(2);
        reference.rate += sign * 2000e-6;
        run_for(0, NS_PER_S);
        assert_true(-sign * difference_ns(0) > 300 * NS_PER_US);

        start_and_settle(3);
        reference.rate += sign * 200e-6;
        run_for(0, NS_PER_S);
        assert_quiet(0, NS_PER_S);
        assert_clock_is_right();
    }
}

TEST(after_the_master_sets_the_clocks_the_first_comparison_counts)
{
    start_and_settle(1);
    reference.time_ns -= 5e6;
    ask(EC_BWR, ec_physical(0, 0x0930), BYTES(0x00, 0x10));
    assert_true(run_for(0, NS_PER_MS).highest_ns > 4900 * NS_PER_US);
}

TEST(a_served_datagram_shows_slaves_ahead)
{
    start_behind_reference(ACURO, 1, NS_PER_MS);
    assert_false(client.rig.bench->chain.upstream.has_slaves);
    distribute_time();
    assert_true(client.rig.bench->chain.upstream.has_slaves);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_noise_would_leave_the_window_without_the_filter),
        CASE(the_clock_follows_the_reference_and_not_the_noise),
        CASE(a_change_of_the_shortest_delay_soon_after_the_start_raises_no_alarm),
        CASE(the_time_may_come_by_station_or_from_the_master),
        CASE(a_reference_among_our_slaves_is_not_filtered),
        CASE(a_step_of_our_clock_shows_at_once_and_in_full),
        CASE(a_step_of_the_reference_shows_and_is_followed),
        CASE(a_drift_of_either_clock_shows_if_it_is_beyond_compensation),
        CASE(after_the_master_sets_the_clocks_the_first_comparison_counts),
        CASE(a_served_datagram_shows_slaves_ahead),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
