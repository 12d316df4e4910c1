/* Whatever happens to an encoder and its shaft, the cache gives what the sensor gives. */
#include "tests/unit/support/random_events.h"
#include "tests/unit/support/rig.h"

enum {
    SEEDS = 12,
    STEPS = 150
};

/* The times are on a coarse grid, so that they come again. Some lie ahead of a change. */
static void compare_around(struct encoder *encoder, int64_t now_ns)
{
    static const int64_t distances_ms[] = {20, 10, 0, -10, -1000, -8000, -9000};
    const int64_t grid_ns = 10 * NS_PER_MS;

    for (size_t i = 0; i < COUNT_OF(distances_ms); i++) {
        const int64_t time_ns = now_ns / grid_ns * grid_ns + distances_ms[i] * NS_PER_MS;

        assert_int_equal(encoder_cached_steps(encoder, time_ns), encoder_steps(encoder, time_ns));
    }
}

static void change_something(struct rig *rig, struct dice *dice)
{
    struct shaft *shaft = &rig->bench->shafts[0].shaft;

    switch (dice_below(dice, 8)) {
    case 0:
        rig_set(rig, 0, PARAMETER_ECCENTRICITY, 1e-3 * dice_share(dice));
        break;
    case 1:
        rig_set_battery(rig, 0, dice_below(dice, 2) * 3.6);
        break;
    case 2:
        if (shaft->trajectory) {
            const struct drive_set_point demand = {DEMAND_SPEED, .value = 50 * dice_share(dice)};

            shaft_drive(shaft, rig->now_ns, &demand, &demand, TIME_NEVER);
        }
        break;
    default:
        mishap_strike(rig->bench, dice, rig->now_ns);
    }
}

TEST(the_cache_follows_every_change)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct rig rig;
        uint8_t room[64];

        rig_init(&rig, "kuebler-5868");
        assert_true(seed % 2 == 0 || bench_integrate_all(rig.bench));
        bench_start(rig.bench);
        for (uint64_t step = 0; step < STEPS; step++) {
            struct dice dice = dice_from_seed(random_bits(seed, step), room, sizeof room);

            rig_wait(&rig, dice_time(&dice, 2 * NS_PER_S));
            compare_around(rig_device(&rig, 0)->encoder, rig.now_ns);
            change_something(&rig, &dice);
            compare_around(rig_device(&rig, 0)->encoder, rig.now_ns);
        }
        rig_release(&rig);
    }
}

TEST(the_cache_forgets_with_the_trajectory)
{
    const struct drive_set_point demand = {DEMAND_TORQUE, .value = 0.01};
    struct rig rig;

    rig_init(&rig, "kuebler-5868");
    assert_true(bench_integrate_all(rig.bench));
    bench_start(rig.bench);
    shaft_drive(&rig.bench->shafts[0].shaft, 0, &demand, &demand, TIME_NEVER);
    bench_note_change(rig.bench, 0);
    for (int i = 0; i < 6; i++) {
        struct encoder *encoder = rig_device(&rig, 0)->encoder;

        rig_wait(&rig, 2 * NS_PER_S);
        assert_int_equal(encoder_cached_steps(encoder, NS_PER_S), encoder_steps(encoder, NS_PER_S));
    }
    rig_release(&rig);
}

TEST(the_cache_follows_lost_turns)
{
    struct rig rig;

    rig_init(&rig, "baumer-eam580rs-mt");

    struct encoder *encoder = rig_device(&rig, 0)->encoder;

    rig_ramp(&rig, 600, 0);
    rig_set_battery(&rig, 0, 0);

    const int64_t before = encoder_cached_steps(encoder, NS_PER_S);

    encoder_count_turns(encoder, false, NS_PER_S);
    assert_int_not_equal(encoder_steps(encoder, NS_PER_S), before);
    assert_int_equal(encoder_cached_steps(encoder, NS_PER_S), encoder_steps(encoder, NS_PER_S));
    rig_release(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_cache_follows_every_change),
                                       cmocka_unit_test(the_cache_forgets_with_the_trajectory),
                                       cmocka_unit_test(the_cache_follows_lost_turns)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
