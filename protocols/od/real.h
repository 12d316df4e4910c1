/* The values of REAL and LREAL objects. The dictionary itself handles only their bits. */
#pragma once

#include "protocols/od/dictionary.h"

double od_real_from_bits(enum od_type type, int64_t bits);

/* Takes a decimal number such as -1.5e3. Returns false unless it is finite in that type. */
bool od_parse_real(enum od_type type, const char *text, int64_t *bits);

/* A number that orders as the value does, and its inverse. The next value has the next rank. */
int64_t od_real_rank(enum od_type type, int64_t bits);
double od_real_from_rank(enum od_type type, int64_t rank);

/* The decimal digits that the type holds, for "%.*g". */
static inline int od_real_digits(enum od_type type)
{
    return type == OD_REAL32 ? 7 : 15;
}
