#include "preload/clocks.h"

#include <sys/timeb.h>
#include <sys/times.h>
#include <unistd.h>

/* Fixed, so that a master which prints the time prints the same in each run. */
#define REALTIME_ORIGIN_NS (INT64_C(1735689600) * NS_PER_S) /* 2025-01-01 00:00:00 UTC */

#define CENTURY_S (INT64_C(100) * 366 * 24 * 3600)

int64_t clock_origin_ns(clockid_t clock)
{
    switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_REALTIME_ALARM:
    case CLOCK_TAI:
        return REALTIME_ORIGIN_NS;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_BOOTTIME:
    case CLOCK_BOOTTIME_ALARM:
        return MONOTONIC_ORIGIN_NS;
    default: /* a clock of CPU time */
        return 0;
    }
}

bool has_valid_nanoseconds(const struct timespec *time)
{
    return !time || (time->tv_nsec >= 0 && time->tv_nsec < NS_PER_S);
}

bool timespec_is_valid(const struct timespec *time)
{
    return !time || (time->tv_sec >= 0 && has_valid_nanoseconds(time));
}

int64_t ns_of_timespec(const struct timespec *time)
{
    return clamp_i64(time->tv_sec, -CENTURY_S, CENTURY_S) * NS_PER_S + time->tv_nsec;
}

int64_t ns_of_timeval(const struct timeval *time)
{
    return ns_of_timespec(&(struct timespec){time->tv_sec, time->tv_usec * NS_PER_US});
}

struct timespec timespec_of(int64_t time_ns)
{
    return (struct timespec){time_ns / NS_PER_S, time_ns % NS_PER_S};
}

struct timeval timeval_of(int64_t time_ns)
{
    return (struct timeval){time_ns / NS_PER_S, time_ns % NS_PER_S / NS_PER_US};
}

int64_t deadline_after(const struct timespec *duration)
{
    return duration ? shared->now_ns + ns_of_timespec(duration) : TIME_NEVER;
}

int64_t deadline_after_ms(int duration_ms)
{
    return duration_ms >= 0 ? shared->now_ns + duration_ms * NS_PER_MS : TIME_NEVER;
}

int64_t deadline_at(clockid_t clock, const struct timespec *time)
{
    return time ? ns_of_timespec(time) - clock_origin_ns(clock) : TIME_NEVER;
}

static int64_t read_clock_ns(clockid_t clock)
{
    charge_call();
    return clock_origin_ns(clock) + shared->now_ns;
}

WRAP(int, clock_gettime, (clockid_t clock, struct timespec *time), (clock, time))
{
    if (clock_origin_ns(clock) == 0 && clock_getres(clock, NULL) != 0) {
        return -1;
    }
    *time = timespec_of(read_clock_ns(clock));
    return 0;
}

WRAP(int, gettimeofday, (struct timeval * time, struct timezone *zone), (time, zone))
{
    if (time) {
        *time = timeval_of(read_clock_ns(CLOCK_REALTIME));
    }
    if (zone) {
        *zone = (struct timezone){0};
    }
    return 0;
}

WRAP(time_t, time, (time_t * copy), (copy))
{
    const time_t seconds = read_clock_ns(CLOCK_REALTIME) / NS_PER_S;

    if (copy) {
        *copy = seconds;
    }
    return seconds;
}

WRAP(int, timespec_get, (struct timespec * time, int base), (time, base))
{
    if (base != TIME_UTC) {
        return 0;
    }
    *time = timespec_of(read_clock_ns(CLOCK_REALTIME));
    return base;
}

WRAP(int, ftime, (struct timeb * time), (time))
{
    const struct timespec now = timespec_of(read_clock_ns(CLOCK_REALTIME));

    *time = (struct timeb){.time = now.tv_sec, .millitm = (uint16_t)(now.tv_nsec / NS_PER_MS)};
    return 0;
}

WRAP(clock_t, clock, (void), ())
{
    return read_clock_ns(CLOCK_PROCESS_CPUTIME_ID) / (NS_PER_S / CLOCKS_PER_SEC);
}

WRAP(clock_t, times, (struct tms * used), (used))
{
    const int64_t tick_ns = NS_PER_S / sysconf(_SC_CLK_TCK);

    if (used) {
        *used = (struct tms){.tms_utime = shared->now_ns / tick_ns};
    }
    return read_clock_ns(CLOCK_MONOTONIC) / tick_ns;
}
