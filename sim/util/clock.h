/* The clocks of the host. */
#pragma once

#include <time.h>

#include "protocols/base/basics.h"

static inline int64_t clock_ns(clockid_t clock)
{
    struct timespec time;

    clock_gettime(clock, &time);
    return time.tv_sec * NS_PER_S + time.tv_nsec;
}
