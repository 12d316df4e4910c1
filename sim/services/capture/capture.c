#include "sim/services/capture/capture.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <sys/file.h>
#include <unistd.h>

#include "sim/formats/pcap_write.h"
#include "sim/util/frame_queue.h"
#include "sim/util/log.h"
#include "sim/util/text/path.h"

#define EVENT_LOG "events.log"

/* Each end of the line has a file, which holds what a tap there would see. */
enum capture_stream {
    STREAM_IN,
    STREAM_OUT,
    STREAM_CAN,
    STREAM_COUNT
};

static const char *const stream_files[STREAM_COUNT] = {"ethercat.pcap", "ethercat-out.pcap",
                                                       "can.pcap"};

const char *capture_file_name(size_t number)
{
    static const char *const logs[] = {EVENT_LOG, CAPTURE_MASTER_LOG, NULL};

    return number < STREAM_COUNT ? stream_files[number] : logs[number - STREAM_COUNT];
}

void capture_remove(const char *folder)
{
    char path[PATH_MAX + NAME_MAX];

    for (size_t i = 0; capture_file_name(i); i++) {
        snprintf(path, sizeof path, "%s/%s", folder, capture_file_name(i));
        unlink(path);
    }
    rmdir(folder);
}

struct capture {
    struct plugin plugin;
    struct observer observer;
    char folder[PATH_MAX];
    int64_t wall_offset_ns; /* from the monotonic clock */
    FILE *log;
    bool begun, failed;
    size_t frames, drops_logged, event_drops_logged;
    struct pcap_writer writers[STREAM_COUNT];
    struct frame_queue queue;
};

static int64_t stamp_of(const struct capture *capture, int64_t time_ns)
{
    const struct engine *engine = capture->plugin.engine;

    return time_ns + (engine->virtual_time ? 0 : engine->epoch_ns + capture->wall_offset_ns);
}

static bool fail_on(const struct capture *capture, const char *name, int error,
                    struct problem *problem)
{
    return fail_bench(problem, "--capture: cannot write %s/%s: %s", capture->folder, name,
                      strerror(error));
}

static bool open_stream(struct capture *capture, enum capture_stream stream)
{
    char path[PATH_MAX + NAME_MAX];

    snprintf(path, sizeof path, "%s/%s", capture->folder, stream_files[stream]);
    pcap_writer_open(&capture->writers[stream], path,
                     stream == STREAM_CAN ? DLT_CAN_SOCKETCAN : DLT_EN10MB);
    return capture->writers[stream].error == 0;
}

static void write_frames(struct capture *capture)
{
    /* Bounded, so that a bus thread that outruns us cannot keep this thread from its other work. */
    const size_t end = atomic_load(&capture->queue.pushed);
    uint8_t frame[FRAME_QUEUE_LARGEST_FRAME];
    struct queued_frame head;

    while (atomic_load(&capture->queue.popped) != end &&
           frame_queue_pop(&capture->queue, &head, frame)) {
        struct pcap_writer *writer = &capture->writers[head.stream_number];

        if (!writer->dumper && writer->error == 0) {
            open_stream(capture, head.stream_number);
        }
        pcap_writer_add(writer, stamp_of(capture, head.time_ns), frame, head.size);
        capture->frames++;
    }
}

static void queue_frame(struct capture *capture, const struct queued_frame *head,
                        const uint8_t *frame)
{
    struct engine *engine = capture->plugin.engine;

    /* Virtual time has one thread, and may bring any number of frames in one instant. */
    if (engine->virtual_time && !frame_queue_has_room(&capture->queue, head)) {
        write_frames(capture);
    }
    frame_queue_push(&capture->queue, head, frame);
    if (frame_queue_used(&capture->queue) > FRAME_QUEUE_BYTES / 4) {
        engine_wake_service(engine);
    }
}

static void see_ethercat(void *owner, const struct observed_frame *frame)
{
    const struct queued_frame head = {frame->time_ns,
                                      (uint32_t)min_size(frame->size, FRAME_QUEUE_LARGEST_FRAME),
                                      frame->end == EC_END_OUT ? STREAM_OUT : STREAM_IN};

    queue_frame(owner, &head, frame->bytes);
}

static void see_can(void *owner, const struct co_frame *frame, bool incoming, int64_t now_ns)
{
    uint8_t bytes[PCAP_CAN_FRAME];

    (void)incoming;
    pcap_pack_can(frame, bytes);
    queue_frame(owner, &(struct queued_frame){now_ns, sizeof bytes, STREAM_CAN}, bytes);
}

/* The events themselves come through the engine's queue. */
static void see_event(void *owner, const struct device *device, const struct event *event)
{
    struct engine *engine = ((struct capture *)owner)->plugin.engine;

    (void)device, (void)event;
    if (ring_room(&engine->events) < engine->events.capacity * 3 / 4) {
        engine_wake_service(engine);
    }
}

static void write_line(struct capture *capture, int64_t time_ns, const char *source,
                       const char *text)
{
    const int64_t stamp_ns = stamp_of(capture, time_ns);

    fprintf(capture->log, "%" PRId64 ".%09" PRId64 " %s: %s\n", stamp_ns / NS_PER_S,
            stamp_ns % NS_PER_S, source, text);
}

/* This line ties the capture's clock to that of the log on standard error. */
static void begin_log(struct capture *capture)
{
    if (!capture->begun) {
        capture->begun = true;
        write_line(capture, 0, "capture", "the bench starts");
    }
}

static void write_event(struct plugin *plugin, const struct event *event)
{
    struct capture *capture = (struct capture *)plugin;

    begin_log(capture);
    write_line(capture, event->time_ns, event->source, event_describe(event).text);
}

static void mark_gap(struct capture *capture, const char *what, size_t dropped, size_t *logged)
{
    if (dropped > *logged) {
        write_line(capture, engine_now(capture->plugin.engine), "capture",
                   phrase_of("%zu %s are missing before this line", dropped - *logged, what).text);
        *logged = dropped;
    }
}

static void stop_on_error(struct capture *capture, const char *name, int error)
{
    if (!capture->failed) {
        capture->failed = true;
        fail_on(capture, name, error, &capture->plugin.engine->failure);
        engine_stop(capture->plugin.engine);
    }
}

static void flush_files(struct capture *capture)
{
    for (enum capture_stream stream = 0; stream < STREAM_COUNT; stream++) {
        pcap_writer_flush(&capture->writers[stream]);
        if (capture->writers[stream].error != 0) {
            stop_on_error(capture, stream_files[stream], capture->writers[stream].error);
        }
    }
    if (fflush(capture->log) != 0 || ferror(capture->log)) {
        stop_on_error(capture, EVENT_LOG, errno);
    }
}

static void service_poll(struct plugin *plugin)
{
    struct capture *capture = (struct capture *)plugin;

    begin_log(capture);
    write_frames(capture);
    mark_gap(capture, "frames", atomic_load(&capture->queue.dropped), &capture->drops_logged);
    mark_gap(capture, "events", atomic_load(&plugin->engine->events.dropped),
             &capture->event_drops_logged);
    flush_files(capture);
}

static void describe(struct plugin *plugin, json_t *object)
{
    struct capture *capture = (struct capture *)plugin;

    json_object_set_new(object, "capture",
                        json_pack("{s:I,s:I}", "frames", (json_int_t)capture->frames, "dropped",
                                  (json_int_t)atomic_load(&capture->queue.dropped)));
}

static void close_capture(struct plugin *plugin)
{
    struct capture *capture = (struct capture *)plugin;

    if (capture->drops_logged > 0) {
        log_note("warning: the capture lacks %zu frames, which came faster than they could be "
                 "written; %s/" EVENT_LOG " says when",
                 capture->drops_logged, capture->folder);
    }
    for (enum capture_stream stream = 0; stream < STREAM_COUNT; stream++) {
        pcap_writer_close(&capture->writers[stream]);
    }
    if (capture->log) {
        fclose(capture->log);
    }
}

/* The lock on the log covers the whole folder, so nothing is emptied before we hold it. */
static bool open_log(struct capture *capture, struct problem *problem)
{
    char path[PATH_MAX + NAME_MAX];

    snprintf(path, sizeof path, "%s/" EVENT_LOG, capture->folder);
    capture->log = fopen(path, "ae");
    if (!capture->log) {
        return fail_on(capture, EVENT_LOG, errno, problem);
    }
    if (flock(fileno(capture->log), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return fail_bench(problem, "--capture %s: another encsim writes there; give each its own",
                          capture->folder);
    }
    return ftruncate(fileno(capture->log), 0) == 0 || errno == EINVAL ||
           fail_on(capture, EVENT_LOG, errno, problem);
}

static bool open_bus(struct capture *capture, enum capture_stream stream, size_t device_count,
                     struct problem *problem)
{
    return device_count == 0 || open_stream(capture, stream) ||
           fail_on(capture, stream_files[stream], capture->writers[stream].error, problem);
}

bool capture_attach(struct engine *engine, const char *folder, struct problem *problem)
{
    static const struct plugin hooks = {.service_poll = service_poll,
                                        .on_event = write_event,
                                        .describe = describe,
                                        .close = close_capture};

    if (!*folder || strlen(folder) >= PATH_MAX) {
        return fail_usage(problem, "--capture: the folder's name is %s",
                          *folder ? "too long" : "empty");
    }

    struct capture *capture = engine_add_plugin(engine, sizeof *capture, &hooks, problem);

    if (!capture) {
        return false;
    }
    snprintf(capture->folder, sizeof capture->folder, "%s", folder);

    const int error = make_folders(folder);

    if (error != 0) {
        return fail_bench(problem, "--capture: cannot make the folder %s: %s", folder,
                          strerror(error));
    }
    if (!open_log(capture, problem) ||
        !open_bus(capture, STREAM_IN, engine->bench->chain.count, problem) ||
        !open_bus(capture, STREAM_CAN, engine->bench->can.count, problem)) {
        return false;
    }
    if (!engine->virtual_time) { /* or the bus thread would take the page faults */
        explicit_bzero(capture->queue.bytes, sizeof capture->queue.bytes);
    }
    capture->wall_offset_ns = clock_ns(CLOCK_REALTIME) - clock_ns(CLOCK_MONOTONIC);
    capture->observer = (struct observer){see_event, see_ethercat, see_can, capture, NULL};
    bench_add_observer(engine->bench, &capture->observer);
    return true;
}
