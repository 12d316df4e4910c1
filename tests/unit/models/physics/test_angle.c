/* The quick arithmetic of angles, against the compiler's division and libm. */
#include <math.h>

#include "models/base/angle.h"
#include "protocols/base/random.h"
#include "tests/unit/support/rig.h"

enum {
    SAMPLES = 100000
};

static void check_ratio(wide_int numerator, int64_t denominator)
{
    const wide_int rest = (numerator % denominator + denominator) % denominator;
    const wide_int turns = (numerator - rest) / denominator;

    assert_true(angle_from_ratio(numerator, denominator) ==
                turns * ANGLE_TURN + rest * ANGLE_TURN / denominator);
}

TEST(a_ratio_is_exact_for_any_size_and_sign)
{
    for (uint64_t i = 0; i < SAMPLES; i++) {
        const int64_t denominator = max_i64((int64_t)(random_bits(1, i) >> (1 + i % 63)), 1);
        const int64_t turns = (int64_t)random_bits(2, i) >> (1 + i / 63 % 63);
        const wide_int whole = (wide_int)turns * denominator;

        check_ratio(whole - 1, denominator);
        check_ratio(whole, denominator);
        check_ratio(whole + (int64_t)(random_bits(3, i) % (uint64_t)denominator), denominator);
    }
    check_ratio((wide_int)INT64_MIN * INT64_MAX, INT64_MAX);
    check_ratio((wide_int)INT64_MAX * INT64_MAX + INT64_MAX - 1, INT64_MAX);
}

static void check_sine_and_cosine(uint64_t fraction)
{
    const double radians = RADIANS_PER_TURN * 0x1p-64 * (double)fraction;

    assert_true(fabs(angle_sine(fraction) - sin(radians)) < 1e-11);
    assert_true(fabs(angle_cosine(fraction) - cos(radians)) < 1e-11);
}

TEST(sine_and_cosine_agree_with_libm_in_all_quadrants_and_at_their_borders)
{
    for (uint64_t i = 0; i < SAMPLES; i++) {
        check_sine_and_cosine(random_bits(4, i));
    }
    for (uint64_t quadrant = 0; quadrant < 4; quadrant++) {
        check_sine_and_cosine((quadrant << 62) - 1);
        check_sine_and_cosine(quadrant << 62);
        check_sine_and_cosine((quadrant << 62) + 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ratio_is_exact_for_any_size_and_sign),
        cmocka_unit_test(sine_and_cosine_agree_with_libm_in_all_quadrants_and_at_their_borders),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
