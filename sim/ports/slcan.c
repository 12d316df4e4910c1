/* Emulates a serial CAN adapter (the slcan protocol) on a pseudo-terminal. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "sim/ports/can_text.h"
#include "sim/ports/ports.h"
#include "sim/ports/pty_session.h"

#define OK "\r"
#define REFUSED "\a"

enum channel {
    CHANNEL_OPEN,
    CHANNEL_LISTENING,
    CHANNEL_CLOSED
};

struct slcan_port {
    struct plugin plugin;
    struct text_stream stream;
    enum channel channel; /* open at first, for clients that never say so */
    bool was_opened;      /* by this client, with O or L */
    bool time_stamps;
    struct pty_session session;
    int terminal; /* kept open, or our side would hang up whenever a client leaves */
    char terminal_name[64];
    char path[PATH_MAX];
};

static bool send_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    struct slcan_port *port = context;
    char text[CAN_TEXT_SIZE];
    size_t length = slcan_format(frame, text);

    if (port->time_stamps) {
        length += (size_t)snprintf(text + length, sizeof text - length, "%04X",
                                   (unsigned)(now_ns / NS_PER_MS % 60000));
    }
    text[length++] = '\r';
    return port->channel == CHANNEL_CLOSED || text_stream_put(&port->stream, text, length);
}

static const char *transmit(struct slcan_port *port, const char *line)
{
    struct engine *engine = port->plugin.engine;
    struct co_frame frame;

    if (!slcan_parse(line, &frame)) {
        return NULL;
    }
    if (port->channel != CHANNEL_OPEN) {
        return REFUSED;
    }
    co_bus_receive(&engine->bench->can, &frame, engine_now(engine));
    return frame.extended ? "Z" OK : "z" OK;
}

static const char *set_bitrate(struct engine *engine, const char *line)
{
    const uint32_t bitrate = co_standard_bitrate((unsigned)(line[1] - '0'));

    if (bitrate == 0 || line[2] != '\0') {
        return NULL;
    }
    co_bus_set_bitrate(&engine->bench->can, bitrate, engine_now(engine));
    return OK;
}

static bool is_frame(const char *line)
{
    return *line == 't' || *line == 'T' || *line == 'r' || *line == 'R';
}

/* The replies stay, and so does the rest of a line that the client has begun to read. */
static void discard_unread_frames(struct slcan_port *port)
{
    struct text_stream *stream = &port->stream;
    size_t kept = 0;
    bool at_start = true;
    bool keeps = true;

    pty_session_take_back(&port->session);
    for (size_t i = 0; i < stream->out_size; i++) {
        keeps = at_start ? !is_frame(&stream->out[i]) : keeps;
        at_start = stream->out[i] == *OK || stream->out[i] == *REFUSED;
        stream->out[kept] = stream->out[i];
        kept += keeps;
    }
    stream->out_size = kept;
}

static const char *set_channel(struct slcan_port *port, enum channel channel)
{
    if (channel != CHANNEL_CLOSED && !port->was_opened) {
        discard_unread_frames(port);
    }
    port->was_opened = channel != CHANNEL_CLOSED;
    port->channel = channel;
    text_stream_restart(&port->stream);
    return OK;
}

/* Returns the reply, or NULL for an invalid line. */
static const char *run_command(struct slcan_port *port, const char *line)
{
    switch (line[0] != '\0' && line[1] == '\0' ? line[0] : 0) {
    case 'O':
        return set_channel(port, CHANNEL_OPEN);
    case 'L':
        return set_channel(port, CHANNEL_LISTENING);
    case 'C':
        return set_channel(port, CHANNEL_CLOSED);
    case 'V':
        return "V0101" OK;
    case 'N':
        return "NESIM" OK;
    case 'F':
        return "F00" OK;
    default:
        break;
    }
    if (strcmp(line, "Z0") == 0 || strcmp(line, "Z1") == 0) {
        port->time_stamps = line[1] == '1';
        return OK;
    }
    return line[0] == 'S' ? set_bitrate(port->plugin.engine, line) : transmit(port, line);
}

static const char *on_line(struct text_stream *stream, const char *line)
{
    struct slcan_port *port = stream->owner;

    if (pty_session_note_line(&port->session)) {
        port->was_opened = false;
        /* A client that begins with a command sets up an adapter, which has received nothing. */
        stream->out_size = stream->paused && !is_frame(line) ? 0 : stream->out_size;
    }
    return *line ? run_command(port, line) : "";
}

static int64_t work(struct plugin *plugin, int64_t now_ns)
{
    return pty_session_work(&((struct slcan_port *)plugin)->session, now_ns);
}

static void flush(struct plugin *plugin)
{
    pty_session_flush(&((struct slcan_port *)plugin)->session);
}

static bool link_starts_with(const char *path, const char *text, size_t size)
{
    char target[PATH_MAX] = "";

    return readlink(path, target, sizeof target - 1) > 0 && strncmp(target, text, size) == 0;
}

static bool is_own_link(const struct slcan_port *port, const char *path)
{
    return link_starts_with(path, port->terminal_name, sizeof port->terminal_name);
}

static void close_port(struct plugin *plugin)
{
    struct slcan_port *port = (struct slcan_port *)plugin;

    if (is_own_link(port, port->path)) {
        unlink(port->path);
    }
    pty_session_close(&port->session);
    text_stream_close(&port->stream);
    if (port->terminal > 0) {
        close(port->terminal);
    }
}

/* A simulator locks one byte of its pty. The offset identifies the link that it made. */
static struct flock lock_for(const struct stat *link)
{
    return (struct flock){
        .l_type = F_WRLCK, .l_start = (off_t)(link->st_ino % INT64_MAX), .l_len = 1};
}

static bool is_locked(const char *path, const struct stat *link)
{
    const int fd = open(path, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    struct flock lock = lock_for(link);

    if (fd < 0) {
        return false;
    }

    const bool locked = fcntl(fd, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;

    close(fd);
    return locked;
}

static int64_t changed_ns(const struct stat *file)
{
    return file->st_ctim.tv_sec * NS_PER_S + file->st_ctim.tv_nsec;
}

/* A killed run leaves a link to a pty that is gone, or whose number a newer pty has taken. A chmod
 * also makes a pty seem newer, so check the lock. */
static bool is_stale_link(const struct slcan_port *port, const char *path)
{
    struct stat link;
    struct stat terminal;

    if (!link_starts_with(path, "/dev/pts/", strlen("/dev/pts/")) || lstat(path, &link) != 0) {
        return false;
    }
    return is_own_link(port, path) || stat(path, &terminal) != 0 ||
           (changed_ns(&terminal) > changed_ns(&link) && !is_locked(path, &link));
}

static bool link_terminal(struct slcan_port *port, const char *path, struct problem *problem)
{
    struct stat link;

    if (is_stale_link(port, path)) {
        unlink(path);
    }
    if (symlink(port->terminal_name, path) != 0 || lstat(path, &link) != 0) {
        return errno == EEXIST
                   ? fail_bench(problem, "'%s' exists or is in use; choose another path", path)
                   : fail_bench(problem, "cannot make '%s': %s", path, strerror(errno));
    }

    const struct flock lock = lock_for(&link);

    fcntl(port->terminal, F_SETLK, &lock);
    snprintf(port->path, sizeof port->path, "%s", path);
    return true;
}

static bool open_terminal(struct slcan_port *port)
{
    const int fd = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    struct termios mode;

    if (fd < 0) {
        return false;
    }
    port->stream = (struct text_stream){.owner = port,
                                        .terminators = "\r\n",
                                        .on_message = on_line,
                                        .refusal = REFUSED,
                                        .is_packet_pty = true};
    text_stream_open(&port->stream, port->plugin.engine, fd);
    if (grantpt(fd) != 0 || unlockpt(fd) != 0 || ioctl(fd, TIOCPKT, &(int){1}) != 0 ||
        ptsname_r(fd, port->terminal_name, sizeof port->terminal_name) != 0) {
        return false;
    }
    port->terminal = open(port->terminal_name, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (port->terminal < 0 || tcgetattr(port->terminal, &mode) != 0) {
        return false;
    }
    pty_session_watch(&port->session, &port->stream, port->terminal, port->terminal_name);
    cfmakeraw(&mode);
    return tcsetattr(port->terminal, TCSANOW, &mode) == 0;
}

bool port_open_slcan(struct engine *engine, const char *path, struct problem *problem)
{
    static const struct plugin hooks = {.work = work, .flush = flush, .close = close_port};
    struct slcan_port *port = engine_add_plugin(engine, sizeof *port, &hooks, problem);

    if (!port) {
        return false;
    }
    if (!open_terminal(port)) {
        return fail_bench(problem, "cannot make a pseudo-terminal: %s", strerror(errno));
    }
    engine->bench->can.port = (struct co_port){send_frame, port};
    engine->bench->can.paced = true;
    return link_terminal(port, path, problem);
}
