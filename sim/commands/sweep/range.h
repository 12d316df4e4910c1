/* The values of --vary NAME=FROM..TO. All are counted in one unit. */
#pragma once

#include "sim/util/text/phrase.h"
#include "sim/util/text/quantity.h"

enum {
    VALUE_SIZE = 64
};

struct range {
    char name[VALUE_SIZE], unit[VALUE_SIZE];
    long double from, to, resolution;
    bool is_whole;
};

/* `resolution` may be NULL; the default is then fine enough for so many points. */
bool range_parse(struct range *range, const char *text, const char *resolution, int64_t points,
                 struct problem *problem);

/* One of `count` evenly spaced values, from 0 on. All but the ends are multiples of the
 * resolution where the range has room for that, so two may be the same. */
long double range_point(const struct range *range, int64_t number, int64_t count);

/* The multiple of the resolution that is nearest to the middle. False if none lies between. */
bool range_middle(const struct range *range, long double low, long double high,
                  long double *middle);

/* As a scenario takes it. */
struct phrase range_format(const struct range *range, long double value);
