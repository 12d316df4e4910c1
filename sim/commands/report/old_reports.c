/* A run that fails to start must not leave the report of an earlier run in place. */
#include "sim/commands/report/report.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocols/base/basics.h"
#include "sim/util/problem.h"
#include "sim/util/text/path.h"

static bool is_encsim_report(const char *path)
{
    static const char *const beginnings[] = {"{\n  \"encsim\": \"*",
                                             "<?xml *>\n<testsuites name=\"encsim\" *",
                                             "<!DOCTYPE html>\n*<title>encsim: *"};
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    char head[512] = "";
    bool found = false;

    if (file) {
        head[fread(head, 1, sizeof head - 1, file)] = '\0';
        fclose(file);
    }
    for (size_t i = 0; i < COUNT_OF(beginnings); i++) {
        found |= fnmatch(beginnings[i], head, 0) == 0;
    }
    return found;
}

/* The report that this word names, or NULL. What follows -- is the master's. */
static const char *report_at(char *const *words, int place)
{
    static const char *const options[] = {"--junit", "--json", "--html"};

    for (int i = 0; i < place; i++) {
        if (strcmp(words[i], "--") == 0) {
            return NULL;
        }
    }
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const size_t length = strlen(options[i]);

        if (strncmp(words[place], options[i], length) == 0 && words[place][length] == '=') {
            return words[place] + length + 1;
        }
        if (strcmp(words[place - 1], options[i]) == 0) {
            return words[place];
        }
    }
    return NULL;
}

static bool is_named_otherwise(int count, char *const *words, const char *path)
{
    for (int i = 1; i < count; i++) {
        const char *equals = strchr(words[i], '=');

        if (!report_at(words, i) &&
            (is_same_file(words[i], path) || (equals && is_same_file(equals + 1, path)))) {
            return true;
        }
    }
    return false;
}

void old_reports_empty(int count, char *const *words)
{
    struct problem problem;

    for (int i = 1; i < count; i++) {
        const char *path = report_at(words, i);

        if (path && is_encsim_report(path) && !is_named_otherwise(count, words, path) &&
            truncate(path, 0) != 0) {
            fail_bench(&problem, "warning: %s is the report of an earlier run, and stays: %s", path,
                       strerror(errno));
            problem_report(&problem);
        }
    }
}
