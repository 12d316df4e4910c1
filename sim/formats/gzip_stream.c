#include "sim/formats/gzip_stream.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define ALWAYS_ALLOWED (UINT64_C(16) << 20)
#define LARGEST_RATIO 250

uint64_t unpacked_limit(uint64_t file_size)
{
    return ALWAYS_ALLOWED + LARGEST_RATIO * file_size;
}

bool fail_unpacked_limit(struct problem *problem, const char *path, uint64_t limit)
{
    return fail_usage(problem,
                      "%s unpacks to more than %" PRIu64 " MiB, the limit for a file of its size; "
                      "unpack it first",
                      path, limit >> 20);
}

static ssize_t read_unpacked(void *cookie, char *bytes, size_t size)
{
    struct gzip_stream *gzip = cookie;
    const int count = gzread(gzip->packed, bytes, (unsigned)min_size(size, INT_MAX));
    const z_off_t unpacked = gztell(gzip->packed);
    int error = Z_OK;
    const char *text = gzerror(gzip->packed, &error);

    if ((uint64_t)unpacked > gzip->limit) {
        fail_unpacked_limit(&gzip->failure, gzip->path, gzip->limit);
    } else if (count > 0 || error == Z_OK) {
        return count;
    } else if (error == Z_BUF_ERROR) {
        fail_usage(&gzip->failure, "%s is cut off: its gzip data ends after %ld unpacked bytes",
                   gzip->path, (long)unpacked);
    } else {
        const char *cause = strstr(text, ": "); /* zlib puts the descriptor first */

        fail_usage(&gzip->failure, "%s is damaged: gzip reports '%s' after %ld unpacked bytes",
                   gzip->path, cause ? cause + 2 : text, (long)unpacked);
    }
    errno = EIO;
    return -1;
}

static int seek_unpacked(void *cookie, off64_t *offset, int whence)
{
    const struct gzip_stream *gzip = cookie;

    if (gzrewind(gzip->packed) != 0 || whence != SEEK_SET) {
        return -1;
    }
    *offset = gzseek(gzip->packed, *offset, SEEK_SET);
    return *offset < 0 ? -1 : 0;
}

static int close_unpacked(void *cookie)
{
    gzclose(((struct gzip_stream *)cookie)->packed);
    return 0;
}

FILE *gzip_stream_open(struct gzip_stream *gzip, FILE *packed, const char *path, uint64_t limit)
{
    static const cookie_io_functions_t functions = {
        .read = read_unpacked, .seek = seek_unpacked, .close = close_unpacked};
    const int fd = fcntl(fileno(packed), F_DUPFD_CLOEXEC, 0);

    fclose(packed);
    if (fd < 0) {
        return NULL;
    }
    lseek(fd, 0, SEEK_SET);
    *gzip = (struct gzip_stream){.packed = gzdopen(fd, "rb"), .path = path, .limit = limit};
    if (!gzip->packed) {
        close(fd);
        return NULL;
    }

    FILE *stream = fopencookie(gzip, "rb", functions);

    if (!stream) {
        gzclose(gzip->packed);
    }
    return stream;
}
