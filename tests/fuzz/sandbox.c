#include "tests/fuzz/sandbox.h"

#include <errno.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "tests/unit/support/rig.h"

/* The linker's names for a wrapper, and for what it wraps. */
#define WRAPS(name) __asm__("__wrap_" #name)
#define REAL(name) __asm__("__real_" #name)

FILE *real_fopen(const char *path, const char *mode) REAL(fopen);
int real_stat(const char *path, struct stat *status) REAL(stat);
int real_socket(int domain, int type, int protocol) REAL(socket);
void real_stream_open(struct text_stream *stream, struct engine *engine, int fd)
    REAL(text_stream_open);

FILE *fenced_fopen(const char *path, const char *mode) WRAPS(fopen);
int fenced_stat(const char *path, struct stat *status) WRAPS(stat);
int fenced_socket(void) WRAPS(socket);
int fenced_spawn(void) WRAPS(posix_spawnp);
int fenced_bind(const char *address, int type, struct problem *problem) WRAPS(port_bind);
void noted_stream_open(struct text_stream *stream, struct engine *engine, int fd)
    WRAPS(text_stream_open);

struct fence fence;

static bool lets_through(const char *path)
{
    if (fence.closed && (*path == '/' || strstr(path, ".."))) {
        errno = EACCES;
        return false;
    }
    return true;
}

FILE *fenced_fopen(const char *path, const char *mode)
{
    return lets_through(path) ? real_fopen(path, mode) : NULL;
}

int fenced_stat(const char *path, struct stat *status)
{
    return lets_through(path) ? real_stat(path, status) : -1;
}

int fenced_socket(void)
{
    errno = EACCES;
    return -1;
}

int fenced_spawn(void)
{
    return EACCES;
}

static int open_unix(const char *name, bool listens)
{
    const int fd = real_socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    snprintf(address.sun_path, sizeof address.sun_path, "%s", name);
    if (listens) {
        unlink(name);
        assert_int_equal(bind(fd, (struct sockaddr *)&address, sizeof address), 0);
        assert_int_equal(listen(fd, SOMAXCONN), 0);
    } else {
        assert_int_equal(connect(fd, (struct sockaddr *)&address, sizeof address), 0);
    }
    return fd;
}

int fenced_bind(const char *address, int type, struct problem *problem)
{
    if (!fence.listener || type != SOCK_STREAM) {
        fail_bench(problem, "a fuzzed step may not listen on %s", address);
        return -1;
    }
    return open_unix(fence.listener, true);
}

int fence_connect(const char *listener)
{
    return open_unix(listener, false);
}

void noted_stream_open(struct text_stream *stream, struct engine *engine, int fd)
{
    fence.stream = stream;
    real_stream_open(stream, engine, fd);
}
