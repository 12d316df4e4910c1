/* 'encsim test': how its cost grows with steps and scenarios, and what virtual time and --jobs save
 * for a master's process. tests/bench/run links the folders `source` and `built`. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "sim/util/text/phrase.h"
#include "tests/bench/table/child.h"

#define LIBRARY " source/scenarios/"
#define PYTHON "/usr/bin/python3 -S source/docs/examples/"
#define ALL_REPORTS "--junit r.xml --json r.json --html r.html"

enum {
    RUNS = 3,
    FEW_STEP_PAIRS = 2000,
    FEW_SCENARIOS = 100,
    COMMAND_SIZE = 1024
};

static void write_scenario(const char *path, const char *steps, int times)
{
    FILE *file = fopen(path, "we");

    if (!file) {
        give_up("cannot write %s", path);
    }
    fputs("devices: {e: {model: hengstler-ac58}}\nsteps:\n  - wait: {state: op}\n", file);
    for (int i = 0; i < times; i++) {
        fputs(steps, file);
    }
    fclose(file);
}

/* The median time of the one command over that of the other. They take turns. */
static double ratio_of(const char *one, const char *other)
{
    struct samples ones = {0};
    struct samples others = {0};

    for (int i = 0; i < RUNS; i++) {
        samples_add(&ones, child_run_encsim(one));
        samples_add(&others, child_run_encsim(other));
    }

    const double ratio = samples_percentile_us(&ones, 50) / samples_percentile_us(&others, 50);

    samples_free(&ones);
    samples_free(&others);
    return ratio;
}

static void measure_steps(const char *measure, const char *pair)
{
    write_scenario("few.yaml", pair, FEW_STEP_PAIRS);
    write_scenario("many.yaml", pair, 10 * FEW_STEP_PAIRS);
    row_at_most(
        measure,
        ratio_of("test many.yaml --virtual " ALL_REPORTS, "test few.yaml --virtual " ALL_REPORTS),
        12, "x");
}

static void write_suite(const char *folder, int count)
{
    mkdir(folder, 0777);
    for (int i = 0; i < count; i++) {
        write_scenario(phrase_of("%s/%d.yaml", folder, i).text,
                       "  - sleep: 20 ms\n  - expect: {state: op}\n", 10);
    }
}

static void measure_memory(const char *measure, const char *reports)
{
    const double few_mb = child_peak_memory_mb(phrase_of("test few --virtual %s", reports).text);
    const double many_mb = child_peak_memory_mb(phrase_of("test many --virtual %s", reports).text);

    /* A peak includes what this program held at the fork. */
    if (child_peak_memory_mb("--version") >= few_mb) {
        give_up("this program is too large to measure encsim's memory; run the part alone");
    }
    row_at_most(measure, many_mb / few_mb, 1.5, "x");
}

void part_suites(void)
{
    measure_steps("Ten times the steps: sleep and expect",
                  "  - sleep: 1 ms\n  - expect: {state: op}\n");
    measure_steps("Ten times the steps: fault and sleep",
                  "  - fault: {kind: drop-frames, count: 1, optional: true}\n  - sleep: 2 ms\n");
    write_suite("few", FEW_SCENARIOS);
    write_suite("many", 10 * FEW_SCENARIOS);
    measure_memory("1000 scenarios against 100: memory with --junit", "--junit r.xml");
    measure_memory("1000 scenarios against 100: memory, all reports", ALL_REPORTS);
}

/* Real time runs once, as it hardly varies. Each run must pass. */
static void measure_master(const char *measure, const char *scenarios, const char *master,
                           double target)
{
    char command[COMMAND_SIZE];
    struct samples runs = {0};

    snprintf(command, sizeof command, "test%s --virtual -- %s", scenarios, master);
    for (int i = 0; i < RUNS; i++) {
        samples_add(&runs, child_run_encsim(command));
    }
    snprintf(command, sizeof command, "test%s --retries 3 -- %s", scenarios, master);
    row_at_least(measure,
                 (double)child_run_encsim(command) / NS_PER_US / samples_percentile_us(&runs, 50),
                 target, "x");
    samples_free(&runs);
}

#define PULLED_CABLES LIBRARY "cabling/cable-pulled.yaml" LIBRARY "cabling/cable-pulled-again.yaml"
#define WITH_JOBS(count)                                                                           \
    "test" LIBRARY "cabling" LIBRARY "cabling --virtual --jobs " count " -- " PYTHON               \
    "ethercat_master.py"

void part_masters(void)
{
    setenv("PYTHONPYCACHEPREFIX", "bytecode", 1);
    unsetenv("PYTHONDONTWRITEBYTECODE");
    measure_master("Virtual time, Python master on a packet socket",
                   LIBRARY "cabling --shard 1/4 --veth", PYTHON "ethercat_master.py", 30);
    measure_master("Virtual time, Python master on slcan",
                   LIBRARY "can --skip-tag guarding --shard 1/2 --can slcan:can.pty",
                   PYTHON "canopen_master.py {can}", 30);
    measure_master("Virtual time, C master with threads at 1 ms",
                   PULLED_CABLES " --veth --timing instant", "built/threaded_master", 12);
    row_at_least("Virtual time, --jobs 2 against 1", ratio_of(WITH_JOBS("1"), WITH_JOBS("2")), 1.7,
                 "x");
}
