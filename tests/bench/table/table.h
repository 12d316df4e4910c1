/* The benchmark. Each part has encsim and a bare program take short turns, so that a change in the
 * host's mood hits both, and prints rows of the table. It runs in a scratch folder. */
#pragma once

#include "sim/engine/engine.h"

enum {
    TURNS = 20,
    NO_TARGET = 0
};

void part_one(void);
void part_many(void);
void part_line(void);
void part_late(void);
void part_busy(void);
void part_sleeping(void);
void part_timers(void);
void part_growth(void);
void part_ageing(void);
void part_virtual(void);
void part_suites(void);
void part_masters(void);
void part_clocks(void);

struct samples {
    size_t count, room;
    int64_t *values_ns;
};

/* There is no allocation within a turn, if this came before it. */
void samples_reserve(struct samples *samples, size_t more);
void samples_add(struct samples *samples, int64_t value_ns);
double samples_percentile_us(struct samples *samples, size_t percent);
void samples_free(struct samples *samples);

/* The ratio of a percentile of ours to that of the reference, which must not exceed the target. */
void row_ratio(const char *measure, struct samples *ours, struct samples *reference, size_t percent,
               double target);
void row_counts(const char *measure, size_t ours, size_t reference, double target);
void row_at_most(const char *measure, double figure, double target, const char *unit);
void row_at_least(const char *measure, double figure, double target, const char *unit);

/* Ends the benchmark, as its figures would mean nothing. */
PRINTF_LIKE(1) _Noreturn void give_up(const char *format, ...);
