#include "sim/services/state/state_dir.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/services/state/state_file.h"
#include "sim/util/log.h"
#include "sim/util/text/path.h"

enum {
    FILE_NAME_SIZE = NAME_SIZE + 32,
    LARGEST_FUTURE_FILE = 1 << 16
};

bool state_dir_open(struct state_dir *dir, const char *path, struct problem *problem)
{
    const int make_error = make_folders(path);

    dir->path = path;
    dir->fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (dir->fd < 0) {
        return fail_bench(problem, "--state-dir %s: cannot use it as a folder: %s", path,
                          strerror(errno == ENOENT && make_error ? make_error : errno));
    }
    if (flock(dir->fd, LOCK_EX | LOCK_NB) != 0) {
        return errno == EWOULDBLOCK
                   ? fail_bench(problem,
                                "--state-dir %s: another encsim uses it; give each its own", path)
                   : fail_bench(problem, "--state-dir %s: cannot lock it: %s; use a local disk",
                                path, strerror(errno));
    }
    return true;
}

void state_dir_close(struct state_dir *dir)
{
    if (dir->fd >= 0) {
        close(dir->fd);
    }
}

static bool rename_damaged(const struct state_dir *dir, const char *name, struct problem *problem)
{
    char new_name[FILE_NAME_SIZE + 32];
    int number = 1;

    do {
        snprintf(new_name, sizeof new_name, "%s.damaged-%d", name, number++);
    } while (faccessat(dir->fd, new_name, F_OK, 0) == 0);
    if (renameat(dir->fd, name, dir->fd, new_name) != 0) {
        return fail_bench(problem, "%s/%s is damaged, and cannot be set aside: %s", dir->path, name,
                          strerror(errno));
    }
    log_note("warning: %s/%s is damaged; it is kept as %s, and the device starts factory-new",
             dir->path, name, new_name);
    return true;
}

bool state_dir_load(const struct state_dir *dir, const struct device_config *device,
                    struct nvm_image *image, struct problem *problem)
{
    char name[FILE_NAME_SIZE];
    uint8_t bytes[LARGEST_FUTURE_FILE];
    struct state_file file;

    snprintf(name, sizeof name, "%s.state", device->name);

    const int fd = openat(dir->fd, name, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    const ssize_t size = fd >= 0 ? read(fd, bytes, sizeof bytes) : -1;
    const int error = errno;

    if (fd >= 0) {
        close(fd);
    }
    if (size < 0) {
        return error == ENOENT ||
               fail_bench(problem, "cannot read %s/%s: %s", dir->path, name, strerror(error));
    }

    const enum state_file_status status = state_file_decode(bytes, (size_t)size, &file);

    if (status == STATE_FILE_DAMAGED) {
        return rename_damaged(dir, name, problem);
    }
    if (status == STATE_FILE_NEWER) {
        return fail_usage(problem,
                          "%s/%s has format version %u; use the newer encsim that wrote it",
                          dir->path, name, file.version);
    }
    if (strcmp(file.model, device->model->name) != 0) {
        return fail_usage(problem,
                          "%s/%s is the memory of a %s, not of a %s; use another name=", dir->path,
                          name, file.model, device->model->name);
    }
    *image = file.image;
    return true;
}

static int write_whole(int fd, const uint8_t *bytes, size_t size)
{
    while (size > 0) {
        const ssize_t written = write(fd, bytes, size);

        if (written < 0 && errno != EINTR) {
            return errno;
        }
        bytes += max_i64(written, 0);
        size -= (size_t)max_i64(written, 0);
    }
    return fsync(fd) == 0 ? 0 : errno;
}

/* Some file systems, such as a virtual machine's shared folder, cannot sync a folder. */
static bool sync_folder(const struct state_dir *dir)
{
    return fsync(dir->fd) == 0 || errno == EINVAL;
}

int state_dir_save(const struct state_dir *dir, const struct device_config *device,
                   const struct nvm_image *image)
{
    char name[FILE_NAME_SIZE];
    char draft[FILE_NAME_SIZE];
    uint8_t bytes[STATE_FILE_MAX];

    snprintf(name, sizeof name, "%s.state", device->name);
    snprintf(draft, sizeof draft, "%s.state.new", device->name);

    unlinkat(dir->fd, draft, 0); /* what a killed run has left may be another user's */

    const int fd = openat(dir->fd, draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

    if (fd < 0) {
        return errno;
    }

    int error = write_whole(fd, bytes, state_file_encode(device->model->name, image, bytes));

    close(fd);
    if (error == 0 && (renameat(dir->fd, draft, dir->fd, name) != 0 || !sync_folder(dir))) {
        error = errno;
    }
    if (error != 0) {
        unlinkat(dir->fd, draft, 0);
    }
    return error;
}
