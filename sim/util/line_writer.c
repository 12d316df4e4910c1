#include "sim/util/line_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/util/clock.h"

#define READER_TIMEOUT_NS NS_PER_S

enum {
    BACKLOG = 1 << 20,
    READER_POLL_MS = 5
};

int line_writer_open_fd(struct line_writer *writer, int fd)
{
    *writer = (struct line_writer){.fd = fd};
    writer->text = open_memstream(&writer->bytes, &writer->size);
    return writer->text ? 0 : errno;
}

/* A named pipe without a reader is not an error: one may open it later. */
static int open_path(struct line_writer *writer)
{
    struct stat status;

    writer->fd = open(writer->path, O_WRONLY | O_CREAT | O_APPEND | O_NONBLOCK | O_CLOEXEC, 0666);

    const int error = writer->fd < 0 ? errno : 0;

    return error == ENXIO && stat(writer->path, &status) == 0 && S_ISFIFO(status.st_mode) ? 0
                                                                                          : error;
}

int line_writer_open(struct line_writer *writer, const char *path)
{
    const int error = line_writer_open_fd(writer, -1);

    writer->path = path;
    return error != 0 ? error : open_path(writer);
}

bool line_writer_has_space(struct line_writer *writer)
{
    return ftell(writer->text) < BACKLOG;
}

/* Standard output is shared, so it cannot be made non-blocking; but a pipe that has room takes
 * PIPE_BUF bytes at once. Whole lines are preferred, as the reader may never take more. */
static bool write_piece(struct line_writer *writer)
{
    const char *start = writer->bytes + writer->sent;
    const size_t limit = min_size(writer->size - writer->sent, PIPE_BUF);
    const char *line_end = memrchr(start, '\n', limit);
    const ssize_t written =
        write(writer->fd, start, line_end ? (size_t)(line_end + 1 - start) : limit);

    writer->error = written < 0 && errno != EAGAIN && errno != EINTR ? errno : 0;
    writer->sent += (size_t)max_i64(written, 0);
    return written > 0;
}

bool line_writer_send(struct line_writer *writer, int64_t timeout_ns)
{
    const int64_t deadline_ns = clock_ns(CLOCK_MONOTONIC) + timeout_ns;

    if (!writer->text) {
        return true;
    }
    fflush(writer->text);
    while (writer->sent < writer->size && writer->error == 0) {
        const int64_t left_ms = max_i64(deadline_ns - clock_ns(CLOCK_MONOTONIC), 0) / NS_PER_MS;

        writer->error = writer->fd < 0 ? open_path(writer) : 0;

        struct pollfd room = {.fd = writer->fd, .events = POLLOUT};
        const int64_t wait_ms = writer->fd < 0 ? min_i64(left_ms, READER_POLL_MS) : left_ms;

        if (!(poll(&room, 1, (int)wait_ms) > 0 && write_piece(writer)) && left_ms == 0) {
            break;
        }
    }
    if (writer->sent < writer->size) {
        return false;
    }
    rewind(writer->text);
    writer->sent = 0;
    return true;
}

void line_writer_discard(struct line_writer *writer)
{
    rewind(writer->text);
    writer->sent = 0;
    writer->error = 0;
}

bool line_writer_drain(struct line_writer *writer)
{
    for (size_t before = SIZE_MAX; writer->sent != before;) {
        before = writer->sent;
        if (line_writer_send(writer, READER_TIMEOUT_NS)) {
            return true;
        }
    }
    return false;
}

size_t line_writer_close(struct line_writer *writer)
{
    size_t lines = 0;

    if (!writer->text) {
        return 0;
    }
    fclose(writer->text);
    for (size_t i = writer->sent; i < writer->size; i++) {
        lines += writer->bytes[i] == '\n';
    }
    free(writer->bytes);
    if (writer->path && writer->fd >= 0) {
        close(writer->fd);
    }
    return lines;
}
