#include "sim/util/text/run_files.h"

#include <limits.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocols/base/basics.h"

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
    dev_t device;
    ino_t inode;
    const char *missing, *path;
    enum file_use use;
    const char *option; /* of an output */
};

static struct {
    bool is_tracking, is_incomplete;
    void *tree; /* of tsearch, by identity and use */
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

static int compare_files(const void *one, const void *other)
{
    const struct run_file *a = one;
    const struct run_file *b = other;

    if (a->device != b->device || a->inode != b->inode) {
        return (a->device != b->device ? a->device < b->device : a->inode < b->inode) ? -1 : 1;
    }
    return a->use != b->use ? (int)a->use - (int)b->use : strcmp(a->missing, b->missing);
}

static const struct run_file *find(const struct identity *identity, enum file_use use)
{
    const struct run_file key = {identity->device, identity->inode, identity->missing, .use = use};
    struct run_file *const *found = tfind(&key, &files.tree, compare_files);

    return found ? *found : NULL;
}

/* One allocation holds the file and its two texts. */
static void add(const struct identity *identity, const char *option, const char *path,
                enum file_use use)
{
    const size_t missing_size = strlen(identity->missing) + 1;
    const size_t path_size = strlen(path) + 1;
    struct run_file *file = malloc(sizeof *file + missing_size + path_size);

    if (file) {
        char *texts = (char *)(file + 1);

        *file = (struct run_file){identity->device,
                                  identity->inode,
                                  memcpy(texts, identity->missing, missing_size),
                                  memcpy(texts + missing_size, path, path_size),
                                  use,
                                  option};
    }
    if (!file || !tsearch(file, &files.tree, compare_files)) {
        files.is_incomplete = true;
        free(file);
    }
}

void run_files_begin(void)
{
    files.is_tracking = true;
}

void run_files_end(void)
{
    tdestroy(files.tree, free);
    files.tree = NULL;
    files.is_tracking = false;
}

void run_files_note_input(const char *path, enum file_use use)
{
    struct identity identity;

    if (files.is_tracking && identify(path, &identity) && !find(&identity, use)) {
        add(&identity, NULL, path, use);
    }
}

bool run_files_add_output(const char *option, const char *path, enum file_use use,
                          struct problem *problem)
{
    static const enum file_use uses[] = {FILE_REPORT, FILE_WRITTEN, FILE_READ, FILE_MENTIONED};
    struct identity identity;

    if (!identify(path, &identity)) {
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(uses); i++) {
        const struct run_file *file = find(&identity, uses[i]);

        if (!file || (file->use == FILE_MENTIONED && use != FILE_REPORT)) {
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
