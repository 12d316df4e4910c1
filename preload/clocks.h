/* The master's clocks, and its times as times of the bench. */
#pragma once

#include <sys/time.h>
#include <time.h>

#include "preload/scheduler.h"

/* What the clock shows at the bench's time 0. */
int64_t clock_origin_ns(clockid_t clock);

/* Both are true for NULL. */
bool has_valid_nanoseconds(const struct timespec *time);
bool timespec_is_valid(const struct timespec *time);

/* A time beyond a century is cut to that, so that sums do not overflow. */
int64_t ns_of_timespec(const struct timespec *time);
int64_t ns_of_timeval(const struct timeval *time);
struct timespec timespec_of(int64_t time_ns);
struct timeval timeval_of(int64_t time_ns);

/* TIME_NEVER for NULL, or for a negative number. */
int64_t deadline_after(const struct timespec *duration);
int64_t deadline_after_ms(int duration_ms);
int64_t deadline_at(clockid_t clock, const struct timespec *time);

static inline int64_t time_left_ns(int64_t deadline_ns)
{
    return max_i64(deadline_ns - shared->now_ns, 0);
}
