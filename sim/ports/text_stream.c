#include "sim/ports/text_stream.h"

#include <errno.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "sim/ports/timestamps.h"

/* A master that sends faster than the wire is held back, as an adapter would do. */
static bool bus_has_room(const struct text_stream *stream)
{
    return stream->engine->bench->can.inbox_count <= STREAM_BACKLOG;
}

void text_stream_restart(struct text_stream *stream)
{
    stream->has_sent = false;
    stream->lost = 0;
}

/* Call when the client shows that it is there. Losses do not count for one that has left or hangs.
 */
static void note_losses(struct text_stream *stream)
{
    if (stream->lost > 0) {
        trouble_note(&stream->engine->troubles, BUS_CANOPEN, TROUBLE_CLIENT_BUFFER,
                     trouble_at(engine_now(stream->engine), stream->lost, 0));
        stream->lost = 0;
    }
}

static void take_byte(struct text_stream *stream, char byte)
{
    if (byte != '\0' && strchr(stream->terminators, byte)) {
        stream->in[stream->in_size] = '\0';

        const char *reply = stream->on_message(stream, stream->garbled ? "?" : stream->in);

        stream->engine->bench->can.malformed += !reply;
        reply = reply ? reply : stream->refusal;
        text_stream_put(stream, reply, strlen(reply));
        stream->in_size = 0;
        stream->garbled = false;
    } else if (byte == '\0' || stream->in_size == STREAM_MAX_MESSAGE) {
        stream->garbled = true;
    } else {
        stream->in[stream->in_size++] = byte;
    }
}

/* A pty may give a part of what was written. In virtual time that must not depend on the host, so
 * read on. Each read begins with a byte of status. */
static ssize_t read_pty(const struct text_stream *stream, char *bytes, size_t room)
{
    ssize_t size = read(stream->reader.fd, bytes, room);

    for (ssize_t more = size; stream->engine->virtual_time && more > 1 && (size_t)size < room;) {
        const char last = bytes[size - 1];

        more = read(stream->reader.fd, bytes + size - 1, room - (size_t)size + 1);
        bytes[size - 1] = last;
        size += more > 1 ? more - 1 : 0;
    }
    return size;
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct text_stream *stream = watcher->data;
    char bytes[STREAM_READ_SIZE];
    struct message_info info = {0};
    const struct co_bus *bus = &stream->engine->bench->can;
    const uint64_t frames_before = bus->received;
    /* A pty has no time stamps, so there the wait counts from the read. */
    const ssize_t size = stream->is_packet_pty
                             ? read_pty(stream, bytes, sizeof bytes)
                             : receive_stamped(watcher->fd, bytes, sizeof bytes, &info);
    const int64_t arrival_ns = lateness_arrival_ns(stream->engine, info.stamp_ns);

    (void)events;
    stream->engine->stream_transfers += size > 0;
    /* A client that flushes its input, as most do on opening, also discards our queue. */
    if (size > 0 && stream->is_packet_pty && bytes[0] & TIOCPKT_FLUSHREAD) {
        stream->out_size = 0;
        text_stream_restart(stream);
    }
    for (ssize_t i = stream->is_packet_pty; i < size; i++) {
        take_byte(stream, bytes[i]);
    }
    if (bus->received > frames_before) {
        stream->has_sent = true;
        note_losses(stream);
    }
    for (uint64_t i = frames_before; !stream->held_back && i < bus->received; i++) {
        lateness_note(stream->engine, LATE_CAN, arrival_ns);
    }
    stream->held_back = !bus_has_room(stream) || (stream->held_back && size == STREAM_READ_SIZE);
    if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR)) {
        text_stream_close(stream);
    } else if (!bus_has_room(stream)) {
        ev_io_stop(loop, watcher);
    }
}

/* text_stream_flush does the rest. */
static void on_writable(struct ev_loop *loop, ev_io *watcher, int events)
{
    const struct text_stream *stream = watcher->data;

    (void)events;
    ev_io_stop(loop, watcher);
    if (stream->engine->virtual_time) {
        engine_wake_bus(stream->engine);
    }
}

void text_stream_open(struct text_stream *stream, struct engine *engine, int fd)
{
    stream->engine = engine;
    stream->open = true;
    ev_io_init(&stream->reader, on_readable, fd, EV_READ);
    ev_io_init(&stream->writer, on_writable, fd, EV_WRITE);
    stream->reader.data = stream;
    stream->writer.data = stream;
    if (!stream->is_packet_pty) {
        receive_ask_for_stamps(fd);
    }
    ev_io_start(engine->bus_loop, &stream->reader);
}

void text_stream_close(struct text_stream *stream)
{
    if (stream->open) {
        ev_io_stop(stream->engine->bus_loop, &stream->reader);
        ev_io_stop(stream->engine->bus_loop, &stream->writer);
        close(stream->reader.fd);
        stream->open = false;
    }
}

static void write_out(struct text_stream *stream)
{
    if (stream->out_size == 0 || stream->paused || ev_is_active(&stream->writer) ||
        engine_now(stream->engine) < stream->held_until_ns) {
        return;
    }

    /* On a socket, send has a shorter way through the kernel. */
    const size_t size = stream->out_size - stream->withheld;
    const ssize_t written = stream->is_packet_pty ? write(stream->writer.fd, stream->out, size)
                                                  : send(stream->writer.fd, stream->out, size, 0);

    if (written >= 0) {
        stream->engine->stream_transfers += written > 0;
        stream->out_size -= (size_t)written;
        memmove(stream->out, stream->out + written, stream->out_size);
        note_losses(stream);
    } else if (errno != EAGAIN && errno != EINTR) {
        stream->out_size = 0; /* the reader will find the stream closed */
    }
    if (stream->out_size > 0) {
        ev_io_start(stream->engine->bus_loop, &stream->writer);
    }
}

bool text_stream_put(struct text_stream *stream, const char *text, size_t size)
{
    /* After a stall of the host, one round can bring more than the buffer holds. */
    if (stream->out_size + size > sizeof stream->out && !stream->engine->virtual_time) {
        stream->held_until_ns = 0;
        write_out(stream);
    }
    if (stream->out_size + size > sizeof stream->out) {
        stream->lost += stream->has_sent;
        return false;
    }
    memcpy(stream->out + stream->out_size, text, size);
    stream->out_size += size;
    return true;
}

void text_stream_flush(struct text_stream *stream)
{
    if (!stream->open) {
        return;
    }
    if (bus_has_room(stream)) {
        ev_io_start(stream->engine->bus_loop, &stream->reader);
    }
    write_out(stream);
}
