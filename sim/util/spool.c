#include "sim/util/spool.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

FILE *spool_open(void)
{
    const char *folder = secure_getenv("TMPDIR");
    int fd = open(folder && *folder ? folder : P_tmpdir, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);

    fd = fd >= 0 ? fd : memfd_create("spool", MFD_CLOEXEC);

    FILE *spool = fd >= 0 ? fdopen(fd, "w+") : NULL;

    if (!spool && fd >= 0) {
        close(fd);
    }
    return spool;
}

bool spool_copy(FILE *spool, FILE *out)
{
    char bytes[BUFSIZ];

    if (fseek(spool, 0, SEEK_SET) != 0) {
        return false;
    }
    while (!feof(spool) && !ferror(spool)) {
        fwrite(bytes, 1, fread(bytes, 1, sizeof bytes, spool), out);
    }
    return !ferror(spool);
}
