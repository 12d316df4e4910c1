#include "sim/util/text/path.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

bool is_scenario_name(const char *path)
{
    const char *dot = strrchr(path, '.');

    return dot && (strcasecmp(dot, ".yaml") == 0 || strcasecmp(dot, ".yml") == 0);
}

bool is_same_file(const char *one, const char *other)
{
    struct stat a, b;

    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

int make_folders(const char *path)
{
    char part[PATH_MAX];

    for (const char *end = path; *end;) {
        end += 1 + strcspn(end + 1, "/");
        if (snprintf(part, sizeof part, "%.*s", (int)(end - path), path) >= PATH_MAX) {
            return ENAMETOOLONG;
        }
        if (mkdir(part, 0777) != 0 && errno != EEXIST) {
            return errno;
        }
    }
    return 0;
}
