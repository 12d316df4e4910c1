#include "sim/ports/pty_session.h"

#include <poll.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "sim/ports/ports.h"

/* Most clients write before this, and never see the empty line. */
#define PROBE_AFTER_NS (50 * NS_PER_MS)
#define CHECK_EVERY_NS (5 * NS_PER_MS)

enum {
    EVENTS_SIZE = 1024,
    TERMINAL_ROOM = 4095
};

/* Returns how many bytes it has taken. */
static size_t read_unread(const struct pty_session *session, char *text, size_t capacity)
{
    size_t size = 0;

    for (ssize_t got = 1; got > 0 && size < capacity; size += (size_t)max_i64(got, 0)) {
        got = read(session->terminal, text + size, capacity - size);
    }
    return size;
}

static void withdraw_probe(struct pty_session *session)
{
    read_unread(session, &(char){0}, session->is_probing);
    session->is_probing = false;
}

void pty_session_take_back(struct pty_session *session)
{
    struct text_stream *stream = session->stream;
    char text[STREAM_BUFFER];

    withdraw_probe(session);

    const size_t size = read_unread(session, text, sizeof text);
    const size_t kept = min_size(stream->out_size, sizeof text - size);

    memmove(stream->out + size, stream->out, kept);
    memcpy(stream->out, text, size);
    stream->out_size = size + kept;
    if (stream->out_size == sizeof text) { /* the rest is lost, and the last line may be cut */
        const char *end = memrchr(stream->out, '\r', stream->out_size);

        stream->out_size = end ? (size_t)(end + 1 - stream->out) : 0;
        while (read_unread(session, text, sizeof text) > 0) {
        }
    }
}

static void take_event(struct pty_session *session, uint32_t mask)
{
    if (mask & IN_OPEN && session->clients++ == 0) {
        session->has_written = false;
        session->probe_after_ns = engine_now(session->stream->engine) + PROBE_AFTER_NS;
    } else if (mask & IN_CLOSE && session->clients > 0 && --session->clients == 0) {
        pty_session_take_back(session);
        session->stream->paused = true;
    }
}

static void stop_counting(struct pty_session *session)
{
    pty_session_close(session);
    session->clients = 1;
}

static void on_events(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct pty_session *session = watcher->data;
    _Alignas(struct inotify_event) char bytes[EVENTS_SIZE];
    const ssize_t size = read(watcher->fd, bytes, sizeof bytes);

    (void)loop, (void)events;
    for (ssize_t at = 0; at < size;) {
        const struct inotify_event *event = (const struct inotify_event *)(bytes + at);

        if (event->mask & IN_Q_OVERFLOW) {
            stop_counting(session);
        } else if (event->wd == session->terminal_watch) {
            take_event(session, event->mask);
        }
        at += (ssize_t)(sizeof *event + event->len);
    }
}

void pty_session_watch(struct pty_session *session, struct text_stream *stream, int terminal,
                       const char *terminal_name)
{
    const int fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);

    *session = (struct pty_session){.stream = stream, .terminal = terminal, .clients = 1};
    stream->paused = true;
    if (fd < 0) {
        return;
    }
    ev_io_init(&session->watcher, on_events, fd, EV_READ);
    ev_set_priority(&session->watcher, EV_MAXPRI); /* an open comes before its first line */
    session->watcher.data = session;
    ev_io_start(stream->engine->bus_loop, &session->watcher);
    session->clients = 0;
    session->terminal_watch = inotify_add_watch(fd, terminal_name, IN_OPEN | IN_CLOSE);
    /* inotify merges equal events in a row. The folder's events keep them apart. */
    if (session->terminal_watch < 0 || inotify_add_watch(fd, "/dev/pts", IN_OPEN | IN_CLOSE) < 0) {
        stop_counting(session);
    }
}

void pty_session_close(struct pty_session *session)
{
    if (session->stream) {
        port_close_watcher(session->stream->engine, &session->watcher);
        session->watcher.data = NULL;
    }
}

bool pty_session_note_line(struct pty_session *session)
{
    const bool is_first = !session->has_written;

    session->has_written = true;
    withdraw_probe(session);
    return is_first;
}

int64_t pty_session_work(struct pty_session *session, int64_t now_ns)
{
    struct text_stream *stream = session->stream;

    if (!stream->paused || session->clients == 0) {
        return TIME_NEVER;
    }
    if (session->has_written) {
        stream->paused = false;
    } else if (session->is_probing) {
        /* A client that writes and then reads must have its line taken first. */
        struct pollfd sides[] = {{session->terminal, POLLIN, 0}, {stream->reader.fd, POLLIN, 0}};

        poll(sides, COUNT_OF(sides), 0);
        stream->paused = (sides[0].revents | sides[1].revents) & POLLIN;
        session->is_probing = stream->paused;
    } else if (now_ns >= session->probe_after_ns && stream->out_size > 0) {
        session->is_probing = write(stream->writer.fd, "\r", 1) == 1;
        stream->engine->stream_transfers++;
    }
    return stream->paused ? now_ns + CHECK_EVERY_NS : TIME_NEVER;
}

static int64_t readable_size(const struct pty_session *session)
{
    int size = 0;

    ioctl(session->terminal, FIONREAD, &size);
    return size;
}

/* In other modes the terminal holds back or drops some bytes. */
static bool passes_each_byte(const struct pty_session *session)
{
    struct termios mode;

    return tcgetattr(session->terminal, &mode) == 0 && !(mode.c_lflag & ICANON) &&
           !(mode.c_iflag & (IGNCR | PARMRK));
}

/* A kernel thread moves the text to the client's side. A poll waits for that thread, but only while
 * there is nothing to read. */
static void await_delivery(const struct pty_session *session, int64_t size)
{
    const int64_t give_up_ns = clock_ns(CLOCK_MONOTONIC) + 10 * NS_PER_S;

    poll(&(struct pollfd){session->terminal, POLLIN, 0}, 1, 0);
    while (readable_size(session) < min_i64(size, TERMINAL_ROOM) && passes_each_byte(session) &&
           clock_ns(CLOCK_MONOTONIC) < give_up_ns) {
        usleep(1);
    }
}

void pty_session_flush(struct pty_session *session)
{
    struct text_stream *stream = session->stream;
    const bool must_wait = stream->engine->virtual_time && stream->out_size > 0 && !stream->paused;
    const int64_t total = must_wait ? readable_size(session) + (int64_t)stream->out_size : 0;

    /* What the terminal cannot hold would follow a read some real time later. */
    stream->withheld = min_size((size_t)max_i64(total - TERMINAL_ROOM, 0), stream->out_size);
    text_stream_flush(stream);
    if (must_wait) {
        await_delivery(session, total - (int64_t)stream->out_size);
    }
}
