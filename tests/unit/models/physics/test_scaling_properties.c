/* Scaling, preset, gear and wrap of every family, for seeded settings and angles.
 *
 * The expected value is never computed by a division. A position p is right if the measuring
 * units n that it stands for satisfy n * divider <= steps * multiplier < (n + 1) * divider, and
 * the test finds that n by bisection in 128 bits. */
#include "protocols/base/random.h"
#include "protocols/od/store.h"
#include "sim/builtin_master/builtin_master.h"
#include "tests/unit/support/rig.h"

enum {
    ROUNDS = 150,
    ANGLES = 20
};

struct setting {
    bool reversed;
    int64_t wrap; /* in steps; 0 for endless */
    wide_int multiplier, divider, range;
    int64_t reach; /* in turns, to either side */
    bool mirrors;  /* reversed means the range minus the position */
};

static struct rig rig;
static struct builtin_master builtin;
static uint64_t draws;

/* From 1 to max, small values as often as large ones. */
static int64_t draw(int64_t max)
{
    const uint64_t bits = random_bits(406, draws++);

    return (int64_t)((bits >> (random_bits(406, draws++) % 2 * (bits % 60))) % (uint64_t)max) + 1;
}

static wide_int count_below(wide_int value, wide_int unit)
{
    wide_int low = -((wide_int)1 << 62);
    wide_int high = (wide_int)1 << 62;

    while (high - low > 1) {
        const wide_int middle = (low + high) >> 1;

        *(middle * unit <= value ? &low : &high) = middle;
    }
    return low;
}

static wide_int wrapped(wide_int value, wide_int range)
{
    return value - count_below(value, range) * range;
}

static wide_int units_at(const struct setting *setting, int64_t steps)
{
    const bool mirrored = setting->reversed && setting->mirrors;
    const wide_int counted = setting->reversed && !mirrored ? -steps : steps;

    return (mirrored ? -1 : 1) *
           count_below((setting->wrap ? wrapped(counted, setting->wrap) : counted) *
                           setting->multiplier,
                       setting->divider);
}

static struct device *device(void)
{
    return rig_device(&rig, 0);
}

static void download(unsigned index, unsigned subindex, int64_t value)
{
    const struct od_row *row = od_find(&device()->od, index, subindex);
    uint8_t data[8];

    put_le(data, (uint64_t)value, sizeof data);
    assert_int_equal(
        od_write(&device()->od, row, OD_PREOP, data, od_size(&device()->od, row), rig.now_ns),
        OD_OK);
}

static void start(const char *spec)
{
    rig_init(&rig, spec);
    assert_true(builtin_master_attach(&builtin, rig.bench, NS_PER_MS));
    bench_start(rig.bench);
}

static void store_and_restart(void)
{
    download(0x1010, 1, OD_SIGNATURE_SAVE);
    rig_power(&rig, 0, false);
    rig_power(&rig, 0, true);
}

/* Half of the angles lie within a step of a whole turn, or of the physical range's end. */
static int64_t turn_somewhere(const struct setting *setting)
{
    const int64_t turn = INT64_C(1) << device()->config.st_bits;
    const int64_t turns =
        draw(4) == 1 && setting->wrap ? setting->wrap / turn : draw(setting->reach);
    const int64_t steps =
        (draw(2) == 1 ? turns : -turns) * turn + (draw(2) == 1 ? draw(3) - 2 : draw(turn));

    rig.now_ns++;
    shaft_place(&rig.bench->shafts[0].shaft, rig.now_ns, steps * (ANGLE_TURN / turn) + draw(1000));
    return steps;
}

static void check(const struct setting *setting, bool has_preset)
{
    wide_int offset = 0;

    for (int i = 0; i < ANGLES; i++) {
        const int64_t steps = turn_somewhere(setting);

        if (has_preset && i % 5 == 4) {
            const int64_t preset = draw(min_i64((int64_t)setting->range, UINT32_MAX)) - 1;

            download(0x6003, 0, preset);
            offset = preset - units_at(setting, steps);
        }
        assert_int_equal(device_report(device(), rig.now_ns).position,
                         wrapped(units_at(setting, steps) + offset, setting->range));
    }
    builtin_master_detach(&builtin);
    rig_release(&rig);
}

static struct setting write_scaling(int64_t units, int64_t range, int64_t more_bits)
{
    const bool reversed = draw(2) == 1;

    download(0x6000, 0, 4 | reversed | more_bits);
    download(0x6001, 0, units);
    download(0x6002, 0, range);
    return (struct setting){reversed,      0, units, INT64_C(1) << device()->config.st_bits, range,
                            .reach = 20000};
}

TEST(acuro_chapter_6_2_with_and_without_residual_value)
{
    for (int round = 0; round < ROUNDS; round++) {
        const bool residual = round % 3 == 0;
        const bool binary = round % 3 == 1;
        const int64_t units = binary ? 1 << draw(17) : draw(1 << 17);

        start("hengstler-ac58");

        struct setting setting = write_scaling(
            units, binary ? units << (draw(13) - 1) : draw(units * 4096), residual ? 0x1000 : 0);

        setting.mirrors = true; /* chapter 6.1, object 6000h */
        setting.wrap = residual ? 0 : 1 << 29;
        store_and_restart();
        check(&setting, residual || binary);
    }
}

TEST(sendix_chapter_10)
{
    for (int round = 0; round < ROUNDS; round++) {
        const int64_t wrap = round % 2 ? 1 << 28 : 1 << 16;

        start(round % 2 ? "kuebler-5868" : "kuebler-5858");

        struct setting setting = write_scaling(draw(65536), draw(wrap), 0);

        setting.wrap = wrap;
        check(&setting, true);
    }
}

TEST(baumer_endless_mode_and_gear)
{
    for (int round = 0; round < 2 * ROUNDS; round++) {
        const bool geared = round % 4 < 2;
        const int64_t denominator = draw(32767);
        const int64_t numerator = denominator / 8 + draw(32767 - denominator / 8);

        start(round % 2 ? "baumer-eam580rs-mt" : "baumer-eb360-mt");

        const int64_t turn = INT64_C(1) << device()->config.st_bits;
        const int64_t most =
            min_i64(geared ? turn * numerator / denominator : INT64_MAX, UINT32_MAX);
        struct setting setting = write_scaling(draw(turn - 1) + 1, draw(most - 1) + 1, 0);

        setting.reach = INT64_C(1) << 32;
        if (geared) {
            download(0x2001, 2, numerator);
            download(0x2001, 3, denominator);
            download(0x2001, 1, 1);
            store_and_restart();
            setting.multiplier = setting.range * denominator;
            setting.divider *= numerator;
        }
        check(&setting, true);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(acuro_chapter_6_2_with_and_without_residual_value),
        cmocka_unit_test(sendix_chapter_10),
        cmocka_unit_test(baumer_endless_mode_and_gear),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
