#include "sim/services/recorder.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/util/line_writer.h"

#define ARCSEC_PER_TURN 1296000

/* One poll can write more than a pipe holds, so wait briefly for its reader. */
#define READER_TIMEOUT_NS (5 * NS_PER_MS)

struct record {
    int64_t time_ns;
    const struct device *device;
    angle true_angle;
    double true_speed;
    struct device_report report;
};

struct recorder {
    struct plugin plugin;
    const char *path;
    struct line_writer writer;
    int64_t period_ns;
    struct bench_timer timer;
    struct ring ring;
    struct record records[65536];
};

static int64_t sample(void *owner, int64_t now_ns)
{
    struct recorder *recorder = owner;
    const struct bench *bench = recorder->plugin.engine->bench;

    for (size_t i = 0; i < bench->device_count; i++) {
        struct device *device = bench->devices[i];

        if (!device->encoder) {
            continue;
        }

        const struct record record = {now_ns, device,
                                      coupling_input_angle(&device->encoder->coupling, now_ns),
                                      coupling_input_speed(&device->encoder->coupling, now_ns),
                                      device_report(device, now_ns)};

        ring_push(&recorder->ring, &record);
    }
    return now_ns + recorder->period_ns;
}

static void write_record(FILE *file, const struct record *record)
{
    const struct device_report *report = &record->report;
    const char *name = record->device->config.name;

    /* A spreadsheet would take a name like -A1 for a formula. */
    fprintf(file, "%.6f,%s%s,%.9Lf,%.4f,", ns_to_s(record->time_ns), *name == '-' ? "'" : "", name,
            (long double)record->true_angle * 0x1p-64L, 60 * record->true_speed);
    if (report->powered) {
        fprintf(file, "%.9Lf,%.2f,%" PRIu32 ",", (long double)report->sensed * 0x1p-64L,
                ARCSEC_PER_TURN * angle_to_turns(report->sensed - record->true_angle),
                report->position);
    } else {
        fputs(",,,", file);
    }
    if (report->has_speed) {
        fprintf(file, "%" PRId64, report->speed);
    }
    fputc('\n', file);
}

/* Returns whether the writer has run out of room. */
static bool fill_writer(struct recorder *recorder)
{
    struct record record;

    while (line_writer_has_space(&recorder->writer) && ring_pop(&recorder->ring, &record)) {
        write_record(recorder->writer.text, &record);
    }
    return !line_writer_has_space(&recorder->writer);
}

/* Virtual time can wait for the reader, and does so until a signal comes. */
static bool send_rows(struct recorder *recorder)
{
    struct engine *engine = recorder->plugin.engine;

    while (!line_writer_send(&recorder->writer, READER_TIMEOUT_NS)) {
        if (!engine->virtual_time || engine->interrupted || recorder->writer.error != 0) {
            return false;
        }
        ev_run(engine->service_loop, EVRUN_NOWAIT);
    }
    return true;
}

static void write_records(struct plugin *plugin)
{
    struct recorder *recorder = (struct recorder *)plugin;

    /* Bounded, so that a bus thread that outruns us cannot keep this thread from its other work. */
    const size_t last = atomic_load(&recorder->ring.pushed);

    do {
        fill_writer(recorder);
    } while (send_rows(recorder) && atomic_load(&recorder->ring.popped) < last);
    if (recorder->writer.error != 0) {
        fail_bench(&plugin->engine->failure, "--record %s: %s", recorder->path,
                   strerror(recorder->writer.error));
        engine_stop(plugin->engine);
    } else if (atomic_load(&recorder->ring.dropped) > 0) {
        fail_bench(&plugin->engine->failure,
                   "--record %s: %zu rows came faster than they could be written; raise "
                   "--record-period, or read the pipe faster",
                   recorder->path, atomic_load(&recorder->ring.dropped));
    }
}

static void close_recorder(struct plugin *plugin)
{
    struct recorder *recorder = (struct recorder *)plugin;
    struct ring *ring = &recorder->ring;

    for (bool more = recorder->path; more;) {
        more = fill_writer(recorder);
        more &= line_writer_drain(&recorder->writer);
    }

    const size_t lost = line_writer_close(&recorder->writer) + ring->capacity - ring_room(ring);

    if (lost > 0 && plugin->engine->failure.status == EXIT_DONE) {
        fail_bench(&plugin->engine->failure,
                   "--record %s: the last %zu rows are lost, as nobody read them", recorder->path,
                   lost);
    }
}

/* Empties a plain file, unless it is locked: as a trace that is played, or as another record. */
static bool lock_and_empty(int fd, const char *path, struct problem *problem)
{
    struct stat status;

    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        return true;
    }
    if (flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return fail_usage(problem,
                          "--record %s: that file is being played or recorded; give another", path);
    }
    return ftruncate(fd, 0) == 0 || fail_bench(problem, "--record %s: %s", path, strerror(errno));
}

bool recorder_attach(struct engine *engine, const char *path, int64_t period_ns,
                     struct problem *problem)
{
    static const struct plugin hooks = {.service_poll = write_records, .close = close_recorder};
    struct recorder *recorder = engine_add_plugin(engine, sizeof *recorder, &hooks, problem);

    if (!recorder) {
        return false;
    }

    const int error = line_writer_open(&recorder->writer, path);

    if (error != 0) {
        return fail_bench(problem, "--record %s: %s", path, strerror(error));
    }
    if (!lock_and_empty(recorder->writer.fd, path, problem)) {
        return false;
    }
    fputs("time_s,device,true_rev,true_rpm,sensed_rev,error_arcsec,position,speed\n",
          recorder->writer.text);
    recorder->path = path;
    recorder->period_ns = period_ns;
    recorder->ring = RING_OVER(recorder->records);
    recorder->timer = (struct bench_timer){.fire = sample, .owner = recorder};
    bench_add_timer(engine->bench, &recorder->timer);
    return true;
}
