/* Records a bench with the built-in masters into a scratch file, and replays that. */
#pragma once

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/builtin_master/builtin_master.h"
#include "sim/commands/replay/replay.h"
#include "sim/formats/pcap_write.h"
#include "sim/formats/trace_csv.h"
#include "tests/unit/support/rig.h"

#define REPLAY_TEST(name) cmocka_unit_test_setup_teardown(name, make_scratch, remove_scratch)

static struct {
    char capture[32], trace[48];
    struct rig rig;
    struct builtin_master builtin;
    struct observer observer;
    struct pcap_writer writer;
    int64_t from_ns;  /* nothing is recorded before */
    int64_t shift_ns; /* of the capture's clock */

    struct replay_options order; /* a test may set its options */
    char *report;
    struct problem problem;
} lab;

static inline int make_scratch(__attribute__((unused)) void **state)
{
    memset(&lab, 0, sizeof lab);
    snprintf(lab.capture, sizeof lab.capture, "/tmp/encsim-test-XXXXXX");

    const int fd = mkstemp(lab.capture);

    snprintf(lab.trace, sizeof lab.trace, "%s.csv", lab.capture);
    return fd < 0 ? -1 : close(fd);
}

static inline void stop_recording(void)
{
    pcap_writer_close(&lab.writer);
    memset(&lab.writer, 0, sizeof lab.writer);
    if (lab.rig.bench) {
        builtin_master_detach(&lab.builtin);
        rig_release(&lab.rig);
        lab.rig.bench = NULL;
    }
}

static inline int remove_scratch(__attribute__((unused)) void **state)
{
    stop_recording();
    free(lab.report);
    unlink(lab.trace);
    return unlink(lab.capture);
}

static inline void record(const uint8_t *frame, size_t size, int64_t now_ns)
{
    if (now_ns >= lab.from_ns) {
        pcap_writer_add(&lab.writer, 1700000000 * NS_PER_S + lab.shift_ns + now_ns, frame, size);
    }
}

/* Set lab.observer first. */
static inline void start_recording(const char *specs, int link_type,
                                   const struct master_settings *setup)
{
    stop_recording();
    pcap_writer_open(&lab.writer, lab.capture, link_type);
    rig_init(&lab.rig, specs);
    assert_true(builtin_master_attach_with(&lab.builtin, lab.rig.bench, setup));
    bench_add_observer(lab.rig.bench, &lab.observer);
    bench_start(lab.rig.bench);
}

static inline void write_log(const char *text)
{
    FILE *file = fopen(lab.capture, "w");

    assert_non_null(file);
    fputs(text, file);
    fclose(file);
}

static inline void run_ms(int64_t ms)
{
    rig_wait(&lab.rig, ms * NS_PER_MS);
}

/* `specs` are arguments of --device, with spaces between them. */
static inline enum exit_status replay_file(const char *path, const char *specs)
{
    struct replay_options order = lab.order;
    char copy[512];
    size_t size = 0;

    stop_recording();
    free(lab.report);
    lab.problem = (struct problem){0};
    order.path = path;
    snprintf(copy, sizeof copy, "%s", specs);
    for (char *rest = copy; rest;) {
        assert_true(replay_options_add_device(&order, strsep(&rest, " "), &lab.problem));
    }

    FILE *out = open_memstream(&lab.report, &size);
    const enum exit_status status = replay_run(&order, out, &lab.problem);

    fclose(out);
    replay_options_release(&order);
    return status;
}

static inline void check_holds(const char *text, const char *part, const char *file, int line)
{
    if (!strstr(text, part)) {
        print_error("'%s' is not in:\n%s\n%s\n", part, lab.report, lab.problem.text);
        _fail(file, line);
    }
}

#define assert_reports(part) check_holds(lab.report, part, __FILE__, __LINE__)
#define assert_replay(specs, status, part)                                                         \
    do {                                                                                           \
        const enum exit_status actual = replay_file(lab.capture, specs);                           \
                                                                                                   \
        check_holds((status) == EXIT_USAGE ? lab.problem.text : lab.report, part, __FILE__,        \
                    __LINE__);                                                                     \
        assert_int_equal(actual, status);                                                          \
    } while (0)
#define assert_agrees(specs) assert_replay(specs, EXIT_DONE, "\nNo difference.\n")
/* Nothing differs, but nothing tells the device from another. A trace is then still a success. */
#define assert_no_verdict(specs)                                                                   \
    do {                                                                                           \
        assert_int_equal(replay_file(lab.capture, specs),                                          \
                         lab.order.trace ? EXIT_DONE : EXIT_USAGE);                                \
        assert_reports("\nNo verdict: ");                                                          \
        assert_null(strstr(lab.report, "No difference"));                                          \
    } while (0)
#define assert_differs(specs, part) assert_replay(specs, EXIT_EXPECTATION, part)
#define assert_refuses(specs, part) assert_replay(specs, EXIT_USAGE, part)

/* Reads the trace as the step `play` does: from its first row to its last, the shaft has that
 * speed within 1 %. Returns the largest step between two rows, in turns. */
static inline double assert_trace_turns_at(double rpm)
{
    struct trace_csv csv;
    enum text_result result = TEXT_LINE;
    double largest = 0;

    assert_true(trace_csv_open(&csv, lab.trace, NULL, &lab.problem));
    assert_int_equal(trace_csv_next(&csv, &lab.problem), TEXT_LINE);

    const struct trace_row first = csv.last;

    for (struct trace_row row = first; (result = trace_csv_next(&csv, &lab.problem)) == TEXT_LINE;
         row = csv.last) {
        largest = __builtin_fmax(largest, __builtin_fabs((double)(csv.last.value - row.value)));
    }
    trace_csv_close(&csv);
    assert_int_equal(result, TEXT_END);
    assert_float_equal(
        (float)(60 * (csv.last.value - first.value) / (csv.last.time_s - first.time_s)), (float)rpm,
        (float)__builtin_fabs(rpm / 100));
    return largest;
}
