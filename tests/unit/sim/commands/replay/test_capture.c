#include <ftw.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "sim/builtin_master/builtin_master.h"
#include "sim/formats/capture_file.h"
#include "sim/plan/device_keys.h"
#include "sim/services/capture/capture.h"
#include "sim/util/frame_queue.h"
#include "tests/unit/support/rig.h"

static char scratch[] = "/tmp/encsim-test-XXXXXX";
static struct plan plan;
static struct builtin_master builtin;
static struct problem problem;

static struct engine *start(const char *folder, enum engine_mode mode)
{
    struct engine *engine = engine_create(&plan, mode, &problem);

    assert_non_null(engine);
    engine->quiet = true;
    assert_true(builtin_master_attach(&builtin, engine->bench, NS_PER_MS));
    assert_true(capture_attach(engine, folder, &problem));
    return engine;
}

static int finish(struct engine *engine)
{
    builtin_master_detach(&builtin);
    return engine_destroy(engine);
}

static void run_for(struct engine *engine, int64_t duration_ns)
{
    assert_true(engine_start(engine, duration_ns, &problem));
    engine_serve(engine);
}

/* The file must be whole. */
static long count_frames(const char *path)
{
    struct capture_file file;
    struct recorded_frame frame;
    enum read_result result = READ_FRAME;

    assert_true(capture_file_open(&file, path, NULL, &problem));
    while (result == READ_FRAME) {
        result = capture_file_next(&file, &frame, &problem);
    }
    capture_file_close(&file);
    assert_int_equal(result, READ_END);
    return file.pcap.count;
}

static void assert_log_holds(const char *path, const char *part)
{
    char *log = text_file_read_whole(path, 1 << 20, &problem);
    const bool holds = log && strstr(log, part);

    free(log);
    assert_true(holds);
}

static void assert_same_bytes(const char *one, const char *other)
{
    FILE *a = fopen(one, "rb");
    FILE *b = fopen(other, "rb");

    assert_true(a && b);
    for (int byte = 0; byte != EOF;) {
        byte = getc(a);
        assert_int_equal(byte, getc(b));
    }
    fclose(a);
    fclose(b);
}

static void flood(struct engine *engine, size_t count, enum ec_end end)
{
    static const uint8_t bytes[EC_MAX_FRAME];
    static const struct ec_frame parsed = {.kind = EC_FRAME_FOREIGN};

    for (size_t i = 0; i < count; i++) {
        bench_notify_frame(engine->bench,
                           &(struct observed_frame){0, end, true, bytes, sizeof bytes, &parsed});
    }
}

TEST(one_seed_gives_the_same_files_with_every_frame)
{
    for (int round = 0; round < 2; round++) {
        struct engine *engine = start(round ? "b" : "a/with/parents", ENGINE_VIRTUAL);
        const struct bench *bench = engine->bench;

        run_for(engine, 500 * NS_PER_MS);
        assert_true(bench->chain.frames > 500 && bench->can.sent > 2);
        assert_int_equal(count_frames(round ? "b/ethercat.pcap" : "a/with/parents/ethercat.pcap"),
                         2 * bench->chain.frames);
        assert_int_equal(finish(engine), 0);
    }
    assert_same_bytes("a/with/parents/ethercat.pcap", "b/ethercat.pcap");
    assert_same_bytes("a/with/parents/can.pcap", "b/can.pcap");
    assert_same_bytes("a/with/parents/events.log", "b/events.log");
    assert_log_holds("b/events.log", "0.000000000 capture: the bench starts\n");
    assert_log_holds("b/events.log", " hengstler-ac58: the master requests OP");
    assert_log_holds("b/events.log", " baumer-eb360-mt: the master sends NMT start\n");
    assert_int_equal(access("b/ethercat-out.pcap", F_OK), -1);
}

TEST(virtual_time_drops_nothing_and_real_time_owns_up)
{
    const size_t count = FRAME_QUEUE_BYTES / EC_MAX_FRAME + 100;
    const size_t fitting = FRAME_QUEUE_BYTES / (EC_MAX_FRAME + sizeof(struct queued_frame));
    struct engine *engine = start("full", ENGINE_VIRTUAL);
    char note[64];

    flood(engine, count, EC_END_OUT);
    run_for(engine, 0);
    assert_int_equal(finish(engine), 0);
    assert_int_equal(count_frames("full/ethercat-out.pcap"), count);

    engine = start("full", ENGINE_SLEEPING);
    flood(engine, count, EC_END_OUT);
    engine->plugins->service_poll(engine->plugins);
    assert_int_equal(finish(engine), 0);
    assert_int_equal(count_frames("full/ethercat-out.pcap"), fitting);
    snprintf(note, sizeof note, " capture: %zu frames are missing", count - fitting);
    assert_log_holds("full/events.log", note);
}

TEST(a_full_disk_fails_the_run_and_leaves_whole_frames)
{
    struct engine *engine = start("small", ENGINE_VIRTUAL);
    struct rlimit before;

    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &before);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){50001, before.rlim_max});
    run_for(engine, 10 * NS_PER_S);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_string_equal(engine->failure.text,
                        "--capture: cannot write small/ethercat.pcap: File too large");
    assert_int_equal(finish(engine), EXIT_BENCH);
    assert_true(count_frames("small/ethercat.pcap") > 0);
}

TEST(a_folder_that_cannot_be_had_is_refused)
{
    struct engine *engine = start("taken", ENGINE_VIRTUAL);

    assert_false(capture_attach(engine, "taken", &problem));
    assert_non_null(strstr(problem.text, "another encsim writes there"));
    assert_false(capture_attach(engine, "taken/events.log/deeper", &problem));
    assert_non_null(strstr(problem.text, "taken/events.log/deeper: Not a directory"));
    assert_int_equal(finish(engine), 0);
}

static int set_up(__attribute__((unused)) void **state)
{
    return !(mkdtemp(scratch) && chdir(scratch) == 0 &&
             plan_add_spec(&plan, "hengstler-ac58", NULL, 0, &problem) &&
             plan_add_spec(&plan, "baumer-eb360-mt", NULL, 0, &problem) &&
             plan_complete(&plan, &problem));
}

static int remove_entry(const char *path, __attribute__((unused)) const struct stat *status,
                        __attribute__((unused)) int type, __attribute__((unused)) struct FTW *walk)
{
    return remove(path);
}

static int tear_down(__attribute__((unused)) void **state)
{
    plan_free(&plan);
    return nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_seed_gives_the_same_files_with_every_frame),
        cmocka_unit_test(virtual_time_drops_nothing_and_real_time_owns_up),
        cmocka_unit_test(a_full_disk_fails_the_run_and_leaves_whole_frames),
        cmocka_unit_test(a_folder_that_cannot_be_had_is_refused),
    };

    return cmocka_run_group_tests(tests, set_up, tear_down);
}
