/* stdio reads through a table of functions inside libc, past the wrapper of read. Without this
 * file, `sed` or `cut` in a wrapper script would block on its pipe while it has the turn. */
#include <dlfcn.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "preload/scheduler.h"

enum {
    TABLE_ENTRIES = 21
};

typedef ssize_t stream_reader(FILE *file, void *bytes, ssize_t size);

static stream_reader *libc_reader;

/* The stream is locked, so a read that cannot block must not give the turn away. */
static ssize_t read_for_stream(FILE *file, void *bytes, ssize_t size)
{
    const int fd = fileno_unlocked(file);
    struct stat status;

    return self && fstat(fd, &status) == 0 && !S_ISREG(status.st_mode)
               ? read(fd, bytes, (size_t)size)
               : libc_reader(file, bytes, size);
}

/* If this fails, as with another libc, the watchdog reports a read that blocks. */
static void replace_reader(stream_reader **table)
{
    const size_t page_size = (size_t)getpagesize();

    for (stream_reader **entry = table; table && entry < table + TABLE_ENTRIES; entry++) {
        char *page = (char *)entry - (uintptr_t)entry % page_size;

        if (*entry == libc_reader && mprotect(page, page_size, PROT_READ | PROT_WRITE) == 0) {
            *entry = read_for_stream;
        }
    }
}

__attribute__((constructor)) static void wrap_streams(void)
{
    libc_reader = dlsym(RTLD_NEXT, "_IO_file_read");
    if (libc_reader) {
        replace_reader(dlsym(RTLD_NEXT, "_IO_file_jumps"));
        replace_reader(dlsym(RTLD_NEXT, "_IO_wfile_jumps"));
    }
}
