#include "sim/virtual_time/preloading.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/personality.h>
#include <unistd.h>

#include "preload/shared/state.h"
#include "sim/process/spawn.h"
#include "sim/virtual_time/call_filter.h"

#define LIBRARY_NAME "libencsim-preload.so"

#ifndef PRELOAD_FOLDER
#define PRELOAD_FOLDER "../lib/encsim"
#endif

enum {
    QUERY_PERSONALITY = -1,
    OWN_VARIABLES = 3
};

static bool find_in(struct preload_library *library, const char *own_folder, const char *folder)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/%s/" LIBRARY_NAME, own_folder, folder);
    return realpath(path, library->path) != NULL;
}

bool preload_library_find(struct preload_library *library, struct problem *problem)
{
    char own[PATH_MAX] = "";

    if (readlink("/proc/self/exe", own, sizeof own - 1) > 0 && strrchr(own, '/')) {
        *strrchr(own, '/') = '\0';
    }
    if (!find_in(library, own, ".") && !find_in(library, own, PRELOAD_FOLDER)) {
        return fail_bench(problem,
                          "--virtual needs " LIBRARY_NAME " in %s or in " PRELOAD_FOLDER
                          " from there; install encsim again, or use --veth",
                          own);
    }
    if (strpbrk(library->path, " :$")) {
        library->fd = open(library->path, O_RDONLY | O_CLOEXEC);
        snprintf(library->path, sizeof library->path, "/proc/%d/fd/%d", getpid(), library->fd);
    }
    return true;
}

void preload_library_close(struct preload_library *library)
{
    if (library->fd > 0) {
        close(library->fd);
    }
    library->fd = 0;
}

/* NAME=VALUE, and then our environment's value. NULL when out of memory. */
static char *prepend_to(const char *name, const char *value)
{
    const char *present = getenv(name);
    char *text = NULL;

    return asprintf(&text, "%s=%s%s%s", name, value, present ? ":" : "", present ? present : "") < 0
               ? NULL
               : text;
}

static bool is_replaced(char *const *variables, const char *variable)
{
    for (size_t i = 0; i < OWN_VARIABLES; i++) {
        if (strncmp(variables[i], variable, strcspn(variables[i], "=") + 1) == 0) {
            return true;
        }
    }
    return false;
}

/* `variables` has room for ours and OWN_VARIABLES more, which the caller frees. */
static bool fill_environment(char **variables, const struct preloaded_start *start)
{
    char segment[16];
    size_t count = OWN_VARIABLES;

    /* Of one length, as the environment's size moves the addresses on the stack. */
    snprintf(segment, sizeof segment, "%010d", start->segment);
    variables[0] = prepend_to(SHARED_STATE_VARIABLE, segment);
    variables[1] = prepend_to("LD_PRELOAD", start->library->path);
    variables[2] = prepend_to("ASAN_OPTIONS", "verify_asan_link_order=0");
    if (!variables[0] || !variables[1] || !variables[2]) {
        return false;
    }
    for (char **variable = environ; *variable; variable++) {
        if (!is_replaced(variables, *variable)) {
            variables[count++] = *variable;
        }
    }
    return true;
}

struct spawn_job {
    struct preloaded_start *start;
    char *const *argv, *const *variables;
    const posix_spawn_file_actions_t *files;
    pid_t pid;
    int error;
    pid_t tid;
};

/* The filter and the personality belong to a thread, and pass on to its children. */
static void *spawn_from_thread(void *argument)
{
    struct spawn_job *job = argument;

    job->tid = gettid();
    /* The same addresses in each run, where the system allows it. */
    personality((unsigned)personality((unsigned)QUERY_PERSONALITY) | ADDR_NO_RANDOMIZE);
    job->start->listener = call_filter_install();
    job->start->filter_error = job->start->listener < 0 ? errno : 0;
    job->error = job->start->listener < 0
                     ? errno
                     : spawn_with_environment(&job->pid, job->argv, job->variables, job->files);
    return NULL;
}

int spawn_preloaded(void *context, pid_t *pid, char *const *argv,
                    const posix_spawn_file_actions_t *files)
{
    size_t count = 0;
    pthread_t thread;

    while (environ[count]) {
        count++;
    }

    char **variables = calloc(OWN_VARIABLES + count + 1, sizeof *variables);
    struct spawn_job job = {context, argv, variables, files, 0, ENOMEM, 0};

    job.start->listener = -1;
    if (variables && fill_environment(variables, job.start) &&
        pthread_create(&thread, NULL, spawn_from_thread, &job) == 0) {
        pthread_join(thread, NULL);
        /* The thread must be gone before the child can ask for a signal at its parent's end. */
        while (tgkill(getpid(), job.tid, 0) == 0) {
            sched_yield();
        }
    }
    for (size_t i = 0; variables && i < OWN_VARIABLES; i++) {
        free(variables[i]);
    }
    free(variables);
    *pid = job.pid;
    return job.error;
}
