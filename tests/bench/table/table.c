#include "tests/bench/table/table.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/bench/table/child.h"

#define ROW_FORMAT "%-50s %11s %11s %6s  %-16s %s\n"

static unsigned missed;

void give_up(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    fprintf(stderr, "timing_table: ");
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "\n");
    va_end(arguments);
    exit(EXIT_BENCH);
}

void samples_reserve(struct samples *samples, size_t more)
{
    int64_t *values_ns = realloc(samples->values_ns, (samples->count + more) * sizeof *values_ns);

    if (!values_ns) {
        give_up("out of memory");
    }
    memset(values_ns + samples->count, 0, more * sizeof *values_ns);
    *samples = (struct samples){samples->count, samples->count + more, values_ns};
}

void samples_add(struct samples *samples, int64_t value_ns)
{
    if (samples->count == samples->room) {
        samples_reserve(samples, samples->count + 1);
    }
    samples->values_ns[samples->count++] = value_ns;
}

static int compare(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

double samples_percentile_us(struct samples *samples, size_t percent)
{
    const size_t place = samples->count * percent / 100;

    if (samples->count == 0) {
        give_up("a measurement has no samples");
    }
    qsort(samples->values_ns, samples->count, sizeof *samples->values_ns, compare);
    return (double)samples->values_ns[place] / NS_PER_US;
}

void samples_free(struct samples *samples)
{
    free(samples->values_ns);
    *samples = (struct samples){0};
}

struct cell {
    char text[64];
};

PRINTF_LIKE(1) static struct cell cell(const char *format, ...)
{
    struct cell result;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

static const char *verdict(bool holds)
{
    missed += !holds;
    return holds ? "holds" : "MISSED";
}

void row_ratio(const char *measure, struct samples *ours, struct samples *reference, size_t percent,
               double target)
{
    const double ours_us = samples_percentile_us(ours, percent);
    const double reference_us = samples_percentile_us(reference, percent);

    printf(ROW_FORMAT, cell("%s, %s", measure, percent == 50 ? "median" : "99 %").text,
           cell("%.2f us", ours_us).text, cell("%.2f us", reference_us).text,
           cell("%.2f", ours_us / reference_us).text,
           target == NO_TARGET ? "none" : cell("at most %g", target).text,
           target == NO_TARGET ? "" : verdict(ours_us / reference_us <= target));
}

void row_counts(const char *measure, size_t ours, size_t reference, double target)
{
    printf(ROW_FORMAT, measure, cell("%zu", ours).text, cell("%zu", reference).text,
           reference > 0 ? cell("%.2f", (double)ours / (double)reference).text : "",
           cell("at most %g", target).text, verdict((double)ours <= target * (double)reference));
}

void row_at_most(const char *measure, double figure, double target, const char *unit)
{
    printf(ROW_FORMAT, measure, cell("%.2f %s", figure, unit).text, "", "",
           cell("at most %.4g %s", target, unit).text, verdict(figure <= target));
}

void row_at_least(const char *measure, double figure, double target, const char *unit)
{
    printf(ROW_FORMAT, measure, cell("%.*f %s", figure < 10 ? 2 : 0, figure, unit).text, "", "",
           cell("at least %g %s", target, unit).text, verdict(figure >= target));
}

static const struct {
    const char *name;
    void (*run)(void);
} parts[] = {{"one", part_one},         {"many", part_many},     {"line", part_line},
             {"late", part_late},       {"busy", part_busy},     {"sleeping", part_sleeping},
             {"timers", part_timers},   {"growth", part_growth}, {"ageing", part_ageing},
             {"virtual", part_virtual}, {"suites", part_suites}, {"masters", part_masters},
             {"clocks", part_clocks}};

static unsigned part_named(const char *name)
{
    for (unsigned i = 0; i < COUNT_OF(parts); i++) {
        if (strcmp(name, parts[i].name) == 0) {
            return i;
        }
    }
    give_up("there is no part '%s'; tests/bench/run lists them", name);
}

int main(int count, char **words)
{
    unsigned chosen = count > 2 ? 0 : ~0U;
    double load = 0;

    if (count < 2) {
        give_up("run this through tests/bench/run");
    }
    for (int i = 2; i < count; i++) {
        chosen |= 1U << part_named(words[i]);
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    signal(SIGPIPE, SIG_IGN);
    children_prepare(words[1]);
    getloadavg(&load, 1);
    printf("The load average is %.2f. Other programs spoil the 99th percentiles.\n\n", load);
    printf(ROW_FORMAT, "Measure", "encsim", "Reference", "Ratio", "Target", "Verdict");
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (chosen >> i & 1) {
            parts[i].run();
        }
    }
    return missed > 0 ? EXIT_EXPECTATION : EXIT_DONE;
}
