#include "sim/util/text/run_files.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_STEPS = 256 /* through links and missing folders */
};

/* A file that does not exist yet is the rest of its path, below the last folder that does. */
struct identity {
    dev_t device;
    ino_t inode;
    char missing[PATH_MAX];
};

struct run_file {
    struct run_file *next;
    struct identity identity;
    enum file_use use;
    const char *option; /* of an output */
    char path[];
};

static struct {
    bool is_tracking, is_incomplete;
    struct run_file *first;
} files;

/* Replaces a dangling link by its target, or else moves the last name over to `missing`. */
static void step_back(char path[PATH_MAX], char missing[PATH_MAX])
{
    char *slash = strrchr(path, '/');
    char *name = slash ? slash + 1 : path;
    char text[PATH_MAX] = "";

    if (readlink(path, text, sizeof text - 1) > 0) {
        name = *text == '/' ? path : name;
        snprintf(name, (size_t)(path + PATH_MAX - name), "%s", text);
        return;
    }
    if (*name && strcmp(name, ".") != 0) {
        snprintf(text, sizeof text, "/%s%s", name, missing);
        memcpy(missing, text, sizeof text);
    }
    if (!slash) {
        snprintf(path, PATH_MAX, ".");
    } else {
        slash[slash == path] = '\0';
    }
}

/* False for what an output cannot destroy, such as /dev/null. */
static bool identify(const char *path, struct identity *identity)
{
    char rest[PATH_MAX];
    struct stat status;

    snprintf(rest, sizeof rest, "%s", path);
    *identity->missing = '\0';
    for (int i = 0; i < MAX_STEPS; i++) {
        if (stat(rest, &status) == 0) {
            identity->device = status.st_dev;
            identity->inode = status.st_ino;
            return *identity->missing || S_ISREG(status.st_mode);
        }
        step_back(rest, identity->missing);
    }
    return false;
}

static bool is_same(const struct identity *a, const struct identity *b)
{
    return a->device == b->device && a->inode == b->inode && strcmp(a->missing, b->missing) == 0;
}

static void add(const struct identity *identity, const char *option, const char *path,
                enum file_use use)
{
    const size_t size = strlen(path) + 1;
    struct run_file *file = malloc(sizeof *file + size);

    files.is_incomplete |= !file;
    if (file) {
        *file = (struct run_file){files.first, *identity, use, option};
        memcpy(file->path, path, size);
        files.first = file;
    }
}

void run_files_begin(void)
{
    files.is_tracking = true;
}

void run_files_end(void)
{
    while (files.first) {
        struct run_file *file = files.first;

        files.first = file->next;
        free(file);
    }
    files.is_tracking = false;
}

void run_files_note_input(const char *path, enum file_use use)
{
    struct identity identity;

    if (!files.is_tracking || !identify(path, &identity)) {
        return;
    }
    for (const struct run_file *file = files.first; file; file = file->next) {
        if (file->use == use && is_same(&file->identity, &identity)) {
            return;
        }
    }
    add(&identity, NULL, path, use);
}

bool run_files_add_output(const char *option, const char *path, enum file_use use,
                          struct problem *problem)
{
    struct identity identity;

    if (!identify(path, &identity)) {
        return true;
    }
    for (const struct run_file *file = files.first; file; file = file->next) {
        if (!is_same(&file->identity, &identity) ||
            (file->use == FILE_MENTIONED && use != FILE_REPORT)) {
            continue;
        }
        return file->option
                   ? fail_usage(problem, "%s and %s would both write %s; give each its own file",
                                file->option, option, path)
                   : fail_usage(problem,
                                "%s %s would replace %s, which is being played, read or run; name "
                                "another file",
                                option, path, file->path);
    }
    add(&identity, option, path, use);
    return !files.is_incomplete || fail_bench(problem, "out of memory");
}
