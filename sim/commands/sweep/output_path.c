#include "sim/commands/sweep/output_path.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/util/text/path.h"

static void folder_of(const char *path, char folder[PATH_MAX])
{
    source_resolve(&(struct source){.path = path}, ".", folder, PATH_MAX);
}

/* With a slash at its end. */
static bool resolve_folder(const char *folder, char resolved[PATH_MAX], struct problem *problem)
{
    char real[PATH_MAX];

    if (!realpath(folder, real)) {
        return fail_bench(problem, "cannot find the folder %s: %s", folder, strerror(errno));
    }
    snprintf(resolved, PATH_MAX, "%s/", real[1] ? real : "");
    return true;
}

bool find_path_prefix(const char *folder, const char *file, char prefix[PATH_MAX],
                      struct problem *problem)
{
    char from[PATH_MAX] = "/";
    char to[PATH_MAX] = "/";
    size_t shared = 0;
    size_t length = 0;

    folder_of(file, prefix);
    if (!resolve_folder(prefix, to, problem) ||
        (folder && !resolve_folder(folder, from, problem))) {
        return false;
    }
    for (size_t i = 1; from[i] && from[i] == to[i]; i++) {
        shared = from[i] == '/' ? i + 1 : shared;
    }
    for (const char *at = from + shared; shared > 0 && *at && length + 3 < PATH_MAX; at++) {
        length += *at == '/' ? (size_t)snprintf(prefix + length, PATH_MAX - length, "../") : 0;
    }
    snprintf(prefix + length, PATH_MAX - length, "%s", to + shared);
    return true;
}

static bool is_part_of(const struct scenario *scenario, const char *path)
{
    for (size_t i = 0; i < scenario->file_count; i++) {
        if (is_same_file(scenario->files[i]->source.path, path)) {
            return true;
        }
    }
    return false;
}

bool output_path_check(struct output_path *destination, const struct scenario *scenario,
                       struct problem *problem)
{
    const char *given = destination->given;
    struct stat status;

    folder_of(given, destination->folder);
    if (given && !is_scenario_name(given)) {
        return fail_usage(problem, "--output %s: a scenario's name ends in .yaml", given);
    }
    if (given && is_part_of(scenario, given)) {
        return fail_usage(problem, "--output %s: the sweep reads this file; name another", given);
    }
    if (given && !destination->may_replace && lstat(given, &status) == 0) {
        return fail_usage(problem, "--output %s: the file exists; name another, or add --force",
                          given);
    }
    return access(destination->folder, W_OK) == 0 ||
           fail_bench(problem, "cannot write %s: %s; name another place with --output",
                      given ? given : "into this folder", strerror(errno));
}

/* NAME-shrunk.yaml, NAME-shrunk-2.yaml, and so on. */
static FILE *open_fresh(char path[PATH_MAX], const char *scenario_path)
{
    const char *name = basename(scenario_path);
    const int length =
        (int)(is_scenario_name(name) ? (size_t)(strrchr(name, '.') - name) : strlen(name));
    FILE *file = NULL;

    errno = EEXIST;
    for (unsigned number = 1; !file && errno == EEXIST; number++) {
        snprintf(path, PATH_MAX, number == 1 ? "%.*s-shrunk.yaml" : "%.*s-shrunk-%u.yaml", length,
                 name, number);
        file = fopen(path, "wxe");
    }
    return file;
}

FILE *output_path_open(struct output_path *destination, const char *scenario_path,
                       struct problem *problem)
{
    FILE *file = NULL;

    if (destination->given) {
        snprintf(destination->path, PATH_MAX, "%s", destination->given);
        file = fopen(destination->given, destination->may_replace ? "we" : "wxe");
    } else {
        file = open_fresh(destination->path, scenario_path);
    }
    if (!file) {
        fail_bench(problem, "cannot write %s: %s", destination->path, strerror(errno));
    }
    return file;
}
