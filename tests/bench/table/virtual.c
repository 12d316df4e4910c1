/* How much faster than real time 'encsim test --virtual' runs, at the masters' cycle of 1 ms. */
#include <stdio.h>

#include "tests/bench/table/child.h"

#define ACURO "  acuro: {model: hengstler-ac58}\n"

enum {
    SECONDS = 100,
    RUNS = 5
};

static void write_scenario(const char *path, const char *devices, int seconds)
{
    FILE *file = fopen(path, "we");

    if (!file) {
        give_up("cannot write a scenario");
    }
    fprintf(file,
            "version: 1\n"
            "devices:\n%s"
            "steps:\n"
            "  - move: {speed: 600 rpm, over: 1 s}\n"
            "  - sleep: %d s\n"
            "  - expect: {device: acuro, state: op, within: 1 ms}\n",
            devices, seconds);
    fclose(file);
}

static void measure(const char *measure, const char *devices, double target)
{
    struct samples runs = {0};

    write_scenario("virtual.yaml", devices, SECONDS);
    for (int i = 0; i < RUNS; i++) {
        samples_add(&runs, child_run_encsim("test virtual.yaml --virtual"));
    }
    row_at_least(measure, SECONDS * 1e6 / samples_percentile_us(&runs, 50), target, "x");
    samples_free(&runs);
}

static void measure_growth(void)
{
    struct samples few = {0};
    struct samples many = {0};

    write_scenario("few.yaml", ACURO "  more: {model: hengstler-ac58, count: 79}\n", 2);
    write_scenario("many.yaml", ACURO "  more: {model: hengstler-ac58, count: 799}\n", 2);
    for (int i = 0; i < RUNS; i++) {
        samples_add(&few, child_run_encsim("test few.yaml --virtual"));
        samples_add(&many, child_run_encsim("test many.yaml --virtual"));
    }
    row_ratio("Virtual time, 800 encoders against 80", &many, &few, 50, 15);
    samples_free(&few);
    samples_free(&many);
}

void part_virtual(void)
{
    measure("Virtual time, 1 encoder", ACURO, 100);
    measure("Virtual time, one of each family",
            ACURO "  sendix: {model: kuebler-5868}\n"
                  "  safe: {model: baumer-eam580rs-mt, safety: validated}\n"
                  "  bearingless: {model: baumer-eb360-mt}\n",
            700);
    measure_growth();
}
