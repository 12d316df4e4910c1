#include "protocols/od/real.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

union real32 {
    float value;
    uint32_t bits;
};

union real64 {
    double value;
    int64_t bits;
};

double od_real_from_bits(enum od_type type, int64_t bits)
{
    return type == OD_REAL32 ? (union real32){.bits = (uint32_t)bits}.value
                             : (union real64){.bits = bits}.value;
}

bool od_parse_real(enum od_type type, const char *text, int64_t *bits)
{
    char *end = NULL;

    *bits = type == OD_REAL32 ? (union real32){.value = strtof(text, &end)}.bits
                              : (union real64){.value = strtod(text, &end)}.bits;
    return end != text && *end == '\0' && !strpbrk(text, "xX") &&
           isfinite(od_real_from_bits(type, *bits));
}

int64_t od_real_rank(enum od_type type, int64_t bits)
{
    const int64_t magnitude = bits & (type == OD_REAL32 ? INT32_MAX : INT64_MAX);

    return magnitude == bits ? magnitude : -magnitude;
}

double od_real_from_rank(enum od_type type, int64_t rank)
{
    return rank < 0 ? -od_real_from_bits(type, -rank) : od_real_from_bits(type, rank);
}
