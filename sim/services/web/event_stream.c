#include "sim/services/web/event_stream.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>

#include "sim/engine/event_json.h"
#include "sim/util/text/json_text.h"

#define SAMPLE_PERIOD_NS (20 * NS_PER_MS)
#define KEEP_ALIVE_NS NS_PER_S

enum {
    MAX_PLOTTED = SAMPLER_MAX_DEVICES / MAX_STREAMS,
    BACKLOG_SIZE = 256 * 1024,
    SOCKET_BUFFER_SIZE = 64 * 1024,
    UNACKNOWLEDGED_MS = 10000
};

struct event_stream {
    struct event_streams *streams;
    size_t place;
    struct http_client *client;
    size_t plotted_count;
    struct device *plotted[MAX_PLOTTED];
    bool has_ended;
    int64_t written_ns;
    size_t dropped, size;
    char backlog[BACKLOG_SIZE];
};

static void write_text(struct event_stream *stream, const char *text)
{
    const size_t size = strlen(text);

    /* Once it has overflowed it must drain, so that the count comes where the gap is. */
    if (stream->dropped > 0 || size > BACKLOG_SIZE - stream->size) {
        stream->dropped++;
        return;
    }
    memcpy(stream->backlog + stream->size, text, size);
    stream->size += size;
    stream->written_ns = engine_now(stream->streams->engine);
}

/* Takes over the data. The result is on the heap, or NULL. */
static char *format_message(const char *type, json_t *data)
{
    char *line = json_dumps(data, JSON_AS_LINE);
    char *message = NULL;

    if (line && asprintf(&message, "event: %s\ndata: %s\n\n", type, line) < 0) {
        message = NULL;
    }
    free(line);
    json_decref(data);
    return message;
}

static void write_message(struct event_stream *stream, const char *type, json_t *data)
{
    char *message = format_message(type, data);

    if (message) {
        write_text(stream, message);
    }
    free(message);
}

static json_t *describe_event(const struct numbered_event *numbered)
{
    json_t *description = event_to_json(&numbered->event);

    json_object_set_new(description, "id", json_integer((json_int_t)numbered->id));
    return description;
}

static ssize_t read_backlog(void *context, uint64_t position, char *buffer, size_t room)
{
    struct event_stream *stream = context;
    const size_t size = min_size(stream->size, room);

    (void)position;
    if (stream->has_ended) {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    if (size == 0) {
        client_suspend(stream->client);
    }
    memcpy(buffer, stream->backlog, size);
    stream->size -= size;
    memmove(stream->backlog, stream->backlog + size, stream->size);
    return (ssize_t)size;
}

static void close_stream(void *context)
{
    struct event_stream *stream = context;

    stream->streams->open[stream->place] = NULL;
    stream->streams->choice_is_due = true;
    free(stream);
}

static bool choose_plotted(struct event_stream *stream, const char *names, const struct plan *plan,
                           struct problem *problem)
{
    for (const char *at = names; at && *at; at += *at == ',') {
        const size_t length = strcspn(at, ",");
        char name[NAME_SIZE];
        size_t number = 0;

        snprintf(name, sizeof name, "%.*s", (int)length, at);
        if (!plan_find_device(plan, name, &number, problem)) {
            return false;
        }
        if (stream->plotted_count == MAX_PLOTTED) {
            return fail_usage(problem, "a stream plots at most %d devices", MAX_PLOTTED);
        }
        stream->plotted[stream->plotted_count++] = stream->streams->engine->bench->devices[number];
        at += length;
    }
    return true;
}

static void start_stream(struct event_stream *stream)
{
    struct event_streams *streams = stream->streams;
    const size_t room = COUNT_OF(streams->history);
    const size_t end = streams->history_count;
    const int fd = stream->client->fd;
    struct MHD_Response *response = MHD_create_response_from_callback(
        MHD_SIZE_UNKNOWN, 16384, read_backlog, stream, close_stream);

    client_answer(stream->client, 200, "text/event-stream; charset=utf-8", response);
    if (!response) {
        free(stream);
        return;
    }
    /* Without these the kernel would hide a stuck or vanished client for minutes. */
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){SOCKET_BUFFER_SIZE}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, &(int){UNACKNOWLEDGED_MS}, sizeof(int));
    streams->open[stream->place] = stream;
    streams->choice_is_due = true;
    write_text(stream, ":\n\n");
    for (size_t i = end - min_size(end, room); i < end; i++) {
        write_message(stream, "event", describe_event(&streams->history[i % room]));
    }
}

void event_streams_open(struct event_streams *streams, struct http_client *client,
                        const struct plan *plan)
{
    struct problem problem;
    size_t place = 0;

    while (place < MAX_STREAMS && streams->open[place]) {
        place++;
    }

    struct event_stream *stream = place < MAX_STREAMS ? calloc(1, sizeof *stream) : NULL;

    if (!stream) {
        client_refuse(client, 503, "too many streams of events are open; close one");
        return;
    }
    stream->streams = streams;
    stream->place = place;
    stream->client = client;
    if (choose_plotted(stream, client_argument(client, "plot"), plan, &problem)) {
        start_stream(stream);
    } else {
        free(stream);
        client_refuse(client, 400, problem.text);
    }
}

void event_streams_add(struct event_streams *streams, const struct event *event)
{
    const struct numbered_event numbered = {++streams->event_count, *event};
    char *message = NULL;

    /* A master that polls an object would push all else out of the history. */
    if (event->kind != EVENT_OBJECT_READ) {
        streams->history[streams->history_count++ % COUNT_OF(streams->history)] = numbered;
    }
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        if (streams->open[i] && !message) {
            message = format_message("event", describe_event(&numbered));
        }
        if (streams->open[i] && message) {
            write_text(streams->open[i], message);
        }
    }
    free(message);
}

static bool plots(const struct event_stream *stream, const struct device *device)
{
    for (size_t i = 0; stream && i < stream->plotted_count; i++) {
        if (stream->plotted[i] == device) {
            return true;
        }
    }
    return false;
}

static void pass_on_sample(struct event_streams *streams, const struct plot_sample *sample)
{
    char *message =
        format_message("sample", json_pack("{ss so}", "device", sample->device->config.name, "row",
                                           plot_sample_row(sample)));

    for (size_t i = 0; message && i < MAX_STREAMS; i++) {
        if (plots(streams->open[i], sample->device)) {
            write_text(streams->open[i], message);
        }
    }
    free(message);
}

static bool apply_choice(struct job *job, int64_t now_ns)
{
    struct event_streams *streams = (struct event_streams *)job;

    streams->sampler.count = 0;
    for (size_t i = 0; i < streams->chosen_count; i++) {
        sampler_add(&streams->sampler, streams->chosen[i], now_ns);
    }
    return true;
}

static void finish_choice(struct job *job)
{
    ((struct event_streams *)job)->choice_is_under_way = false;
}

static void submit_choice(struct event_streams *streams)
{
    streams->chosen_count = 0;
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        for (size_t k = 0; streams->open[i] && k < streams->open[i]->plotted_count; k++) {
            streams->chosen[streams->chosen_count++] = streams->open[i]->plotted[k];
        }
    }
    streams->choice_is_under_way = job_submit(streams->engine, &streams->choice);
    streams->choice_is_due = !streams->choice_is_under_way;
}

static void poll_stream(struct event_stream *stream, int64_t now_ns)
{
    const json_int_t dropped = (json_int_t)stream->dropped;

    if (stream->size == 0 && dropped > 0) {
        stream->dropped = 0;
        write_message(stream, "dropped", json_pack("{sI}", "count", dropped));
    } else if (stream->size == 0 && now_ns - stream->written_ns > KEEP_ALIVE_NS) {
        write_text(stream, ":\n\n");
    }
    stream->has_ended = client_has_hung_up(stream->client);
    if (stream->size > 0 || stream->has_ended) {
        client_resume(stream->client);
    }
}

void event_streams_flush(struct event_streams *streams)
{
    struct sampler *sampler = &streams->sampler;
    struct plot_sample sample;

    for (size_t i = 0; i < COUNT_OF(sampler->slots) && ring_pop(&sampler->samples, &sample); i++) {
        pass_on_sample(streams, &sample);
    }
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        if (streams->open[i]) {
            poll_stream(streams->open[i], engine_now(streams->engine));
        }
    }
    if (streams->choice_is_due && !streams->choice_is_under_way) {
        submit_choice(streams);
    }
}

void event_streams_init(struct event_streams *streams, struct engine *engine)
{
    streams->choice = (struct job){apply_choice, finish_choice};
    streams->engine = engine;
    sampler_attach(&streams->sampler, engine->bench, SAMPLE_PERIOD_NS);
}
