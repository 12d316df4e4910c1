/* read, write and ioctl, for each kind of descriptor. */
#include <fcntl.h>
#include <limits.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "preload/bus_frames.h"
#include "preload/bus_sockets.h"
#include "preload/interfaces.h"
#include "preload/polling.h"
#include "preload/random.h"
#include "preload/sockets.h"
#include "preload/timer_descriptors.h"
#include "preload/vectors.h"

#define VTIME_UNIT_NS (100 * NS_PER_MS)

enum {
    MEMORY_DEVICES = 1,
    RANDOM_MINOR = 8,
    URANDOM_MINOR = 9
};

static bool never_blocks(const struct stat *file)
{
    return S_ISREG(file->st_mode) || S_ISDIR(file->st_mode) || S_ISBLK(file->st_mode) ||
           (S_ISCHR(file->st_mode) && major(file->st_rdev) == MEMORY_DEVICES);
}

static bool is_random_device(const struct stat *file)
{
    return S_ISCHR(file->st_mode) && (file->st_rdev == makedev(MEMORY_DEVICES, RANDOM_MINOR) ||
                                      file->st_rdev == makedev(MEMORY_DEVICES, URANDOM_MINOR));
}

static bool is_raw_terminal(int fd, struct termios *mode)
{
    return tcgetattr(fd, mode) == 0 && !(mode->c_lflag & ICANON);
}

/* A kernel thread moves a pty's input to the reader, some real time later. A poll waits for that
 * thread only if there is nothing to read, so read on until it says that nothing is left. */
static ssize_t read_rest_of_terminal(int fd, const struct iovec *parts, size_t count, ssize_t done)
{
    struct termios mode;

    for (ssize_t size = done; size > 0; done += size > 0 ? size : 0) {
        const struct iovec rest = vector_at(parts, count, (size_t)done);

        size = rest.iov_len > 0 && is_ready(fd, POLLIN) && is_raw_terminal(fd, &mode)
                   ? KERNEL(SYS_readv, fd, &rest, 1)
                   : 0;
    }
    return done;
}

/* Returns false if the read ends without input; `result` then has its result. */
static bool await_input(int fd, ssize_t *result)
{
    struct termios mode;
    const long flags = KERNEL(SYS_fcntl, fd, F_GETFL);

    if (flags & O_NONBLOCK || (flags & O_ACCMODE) == O_WRONLY) {
        charge_call();
        return true;
    }

    const bool has_timeout = is_raw_terminal(fd, &mode) && mode.c_cc[VMIN] == 0;
    struct wait wait = wait_for_descriptor(
        has_timeout ? shared->now_ns + mode.c_cc[VTIME] * VTIME_UNIT_NS : TIME_NEVER);

    while (wait_again(&wait)) {
        if (is_ready(fd, POLLIN)) {
            return true;
        }
    }
    *result = wait.error == EINTR ? fail_with(EINTR) : 0;
    return false;
}

static ssize_t read_stream(int fd, const struct stat *file, const struct iovec *parts, size_t count)
{
    ssize_t size = 0;

    if (vector_size(parts, count) > 0 && (is_ready(fd, POLLIN) || await_input(fd, &size))) {
        size = KERNEL(SYS_readv, fd, parts, count);
    }
    return S_ISCHR(file->st_mode) ? read_rest_of_terminal(fd, parts, count, size) : size;
}

WRAP(ssize_t, readv, (int fd, struct iovec *parts, int count), (fd, parts, count))
{
    struct stat file;

    if (count < 0 || fstat(fd, &file) != 0) {
        return REAL(readv)(fd, parts, count);
    }
    if (is_random_device(&file)) {
        for (int i = 0; i < count; i++) {
            fill_with_random(parts[i].iov_base, parts[i].iov_len);
        }
        return (ssize_t)vector_size(parts, (size_t)count);
    }
    if (never_blocks(&file)) {
        return REAL(readv)(fd, parts, count);
    }
    if (!S_ISSOCK(file.st_mode)) {
        return read_stream(fd, &file, parts, (size_t)count);
    }

    struct timer *timer = timer_with_inode(file.st_ino);

    return timer
               ? timer_read(fd, timer, parts, (size_t)count)
               : socket_receive(fd, bus_socket_with_inode(file.st_ino),
                                &(struct msghdr){.msg_iov = parts, .msg_iovlen = (size_t)count}, 0);
}

WRAP(ssize_t, read, (int fd, void *bytes, size_t size), (fd, bytes, size))
{
    return virtual_readv(fd, &(struct iovec){bytes, size}, 1);
}

WRAP(int, eventfd_read, (int fd, uint64_t *value), (fd, value))
{
    return virtual_read(fd, value, sizeof *value) == sizeof *value ? 0 : -1;
}

/* A pipe that polls as writable has room for PIPE_BUF bytes. */
static ssize_t write_in_pieces(int fd, const struct iovec *parts, size_t count)
{
    const size_t total = vector_size(parts, count);
    struct wait wait = wait_for_descriptor(TIME_NEVER);
    size_t done = 0;

    while (done < total) {
        struct iovec piece = vector_at(parts, count, done);
        ssize_t size = 0;

        piece.iov_len = min_size(piece.iov_len, PIPE_BUF);
        if (is_ready(fd, POLLOUT)) {
            size = total <= PIPE_BUF && done == 0 ? KERNEL(SYS_writev, fd, parts, count)
                                                  : KERNEL(SYS_writev, fd, &piece, 1);
            wait = wait_for_descriptor(TIME_NEVER);
        } else if (!wait_again(&wait)) {
            size = fail_with(EINTR);
        }
        if (size < 0) {
            return done > 0 ? (ssize_t)done : -1;
        }
        done += (size_t)size;
    }
    return (ssize_t)done;
}

WRAP(ssize_t, writev, (int fd, struct iovec *parts, int count), (fd, parts, count))
{
    struct stat file;

    if (count < 0 || fstat(fd, &file) != 0 || never_blocks(&file)) {
        return REAL(writev)(fd, parts, count);
    }
    if (S_ISSOCK(file.st_mode)) {
        return socket_send(fd, bus_socket_with_inode(file.st_ino),
                           &(struct msghdr){.msg_iov = parts, .msg_iovlen = (size_t)count}, 0);
    }

    const long flags = KERNEL(SYS_fcntl, fd, F_GETFL);
    const ssize_t size = flags & O_NONBLOCK || (flags & O_ACCMODE) == O_RDONLY
                             ? REAL(writev)(fd, parts, count)
                             : write_in_pieces(fd, parts, (size_t)count);

    if (size < 0 || S_ISCHR(file.st_mode)) {
        charge_call();
    }
    if (size >= 0 && S_ISCHR(file.st_mode)) { /* a line of output, or a frame for slcan */
        yield_to_encsim();
    }
    return size;
}

WRAP(ssize_t, write, (int fd, void *bytes, size_t size), (fd, bytes, size))
{
    return virtual_writev(fd, &(struct iovec){bytes, size}, 1);
}

/* As for a read; here a poll is made to wait by asking for more input than there is. */
static void collect_terminal_input(int fd)
{
    struct termios mode;

    if (is_ready(fd, POLLIN) && is_raw_terminal(fd, &mode)) {
        struct termios demanding = mode;

        demanding.c_cc[VMIN] = UCHAR_MAX;
        demanding.c_cc[VTIME] = 0;
        tcsetattr(fd, TCSANOW, &demanding);
        is_ready(fd, POLLIN);
        tcsetattr(fd, TCSANOW, &mode);
    }
}

WRAP(int, ioctl, (int fd, unsigned long request, void *argument), (fd, request, argument))
{
    const bool is_of_socket = request == FIONREAD || _IOC_TYPE(request) == SOCK_IOC_TYPE;
    struct bus_socket *bus = is_of_socket ? bus_socket_of(fd) : NULL;
    int error = 0;

    if (request == FIOASYNC && *(const int *)argument) {
        refuse("asks for SIGIO");
    }
    if (request == FIONREAD) {
        charge_call();
        collect_terminal_input(fd);
    }
    if ((bus && bus_frame_ioctl(fd, bus, request, argument, &error)) ||
        (is_of_socket && interface_ioctl(request, argument, bus != NULL, &error))) {
        return status_of(error);
    }
    return REAL(ioctl)(fd, request, argument);
}
