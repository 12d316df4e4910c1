#include "protocols/base/random.h"

#include <math.h>

double random_normal(uint64_t seed, uint64_t key)
{
    const uint64_t bits = random_bits(seed, key);
    const double radius = sqrt(-2 * log(((double)(bits >> 32) + 1) * 0x1p-32));

    return radius * cos((double)(uint32_t)bits * 0x1p-31 * M_PI);
}
