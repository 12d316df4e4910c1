#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/sandbox.h"

/* Of processor time, so that a busy host raises no false alarm. */
#define STALL_S 10

const struct fuzz_target fuzz_targets[] = {
    {"ethercat", fuzz_ethercat, 2048, 200, .reads_choices = true},
    {"mailbox", fuzz_mailbox, 1024, 150, .reads_choices = true},
    {"can", fuzz_can, 1024, 100, .reads_choices = true},
    {"slcan", fuzz_slcan, 1024, 100},
    {"socketcand", fuzz_socketcand, 1024, 100},
    {"scenario", fuzz_scenario, 4096, 200},
    {"control", fuzz_control, 2048, 50},
    {"trace", fuzz_trace, 2048, 100},
    {"capture", fuzz_capture, 65536, 100, .more_seeds = "captures/soem-*.pcap"},
    {"trc", fuzz_capture, 2048, 60},
    {"asc", fuzz_capture, 2048, 60},
    {"blf", fuzz_capture, 2048, 60},
    {"probe", fuzz_capture, 4096, 40},
    {"gzip", fuzz_gzip, 4096, 100, .more_seeds = "../fuzz/seeds/*/start-up*"},
    {"http", fuzz_http, 2048, 60},
    {"state", fuzz_state, 4200, 60, .reads_choices = true, .more_seeds = "state-v1/*"},
    {"esi", fuzz_esi, 4096, 100, .more_seeds = "vendor.xml"},
    {"generic-esi", fuzz_generic_esi, 8192, 200, .more_seeds = "vendor.xml"},
    {"eni", fuzz_eni, 8192, 200},
    {"eds", fuzz_eds, 2048, 100, .more_seeds = "vendor.eds"},
    {"fmu", fuzz_fmu, 4096, 150},
    {"fmu-description", fuzz_fmu_description, 4096, 150},
    {"ads", fuzz_ads, 2048, 2000},
    {0},
};

const struct fuzz_target *fuzz_find(const char *name)
{
    for (const struct fuzz_target *target = fuzz_targets; target->name; target++) {
        if (strcmp(target->name, name) == 0) {
            return target;
        }
    }
    fprintf(stderr, "there is no fuzz target '%s'; tests/fuzz/targets.c lists them\n", name);
    exit(EXIT_USAGE);
}

static void report_stall(int number)
{
    static const char text[] = "this input has stalled encsim\n";

    (void)number;
    (void)!write(STDERR_FILENO, text, sizeof text - 1);
    abort();
}

void fuzz_run(const struct fuzz_target *target, const uint8_t *bytes, size_t size)
{
    signal(SIGPROF, report_stall);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {STALL_S, 0}}, NULL);
    fence.closed = true;
    target->run(&(struct dice){bytes, min_size(size, target->max_size)});
    fence.closed = false;
    setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL);
}

void fuzz_write_file(const char *path, const void *bytes, size_t size)
{
    remove(path); /* ext4 flushes a file that is overwritten */

    FILE *file = fopen(path, "we");

    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

void fuzz_check_refusal(const struct problem *problem)
{
    assert_in_range(problem->status, EXIT_USAGE, EXIT_BENCH);
    assert_in_range(strnlen(problem->text, sizeof problem->text), 1, sizeof problem->text - 1);
}
