#include "tests/bench/table/child.h"

#include <glob.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/util/cores.h"

#define LOG "encsim.log"

static const char *program;
static cpu_set_t all_cores, bus_core;

void children_prepare(const char *encsim)
{
    const cpu_set_t isolated = cores_read(CORES_FOLDER "/isolated");

    program = encsim;
    all_cores = cores_allowed();

    const int core = realtime_choose_core(&all_cores, &isolated);
    cpu_set_t rest;

    if (core < 0) {
        give_up("this needs two cores");
    }
    bus_core = cores_only(core);
    CPU_XOR(&rest, &all_cores, &bus_core);
    rest = cores_only(cores_lowest(&rest));
    sched_setaffinity(0, sizeof rest, &rest);
}

static _Noreturn void fail_with_log(const char *what)
{
    FILE *log = fopen(LOG, "re");

    for (int c = 0; log && (c = fgetc(log)) != EOF;) {
        fputc(c, stderr);
    }
    give_up("%s", what);
}

/* As fork, but the parent returns only once the child has printed something. */
static pid_t fork_until_ready(void)
{
    char line[256];
    int ends[2];
    const pid_t child = pipe(ends) == 0 ? fork() : -1;

    if (child < 0) {
        give_up("cannot start a process");
    }
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(ends[1], STDOUT_FILENO);
    }
    close(ends[1]);
    if (child > 0 && read(ends[0], line, sizeof line) <= 0) {
        fail_with_log("a program did not start");
    }
    close(ends[0]);
    return child;
}

static _Noreturn void become_encsim(const char *arguments)
{
    char *words[64] = {"encsim"};
    char *rest = strdup(arguments);

    for (size_t i = 1; rest && i + 1 < COUNT_OF(words); i++) {
        words[i] = strsep(&rest, " ");
    }
    sched_setaffinity(0, sizeof all_cores, &all_cores);
    if (freopen(LOG, "w", stderr)) {
        execv(program, words);
    }
    _exit(EXIT_BENCH);
}

pid_t child_start_encsim(const char *format, ...)
{
    char text[1024];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    const pid_t child = fork_until_ready();

    if (child == 0) {
        become_encsim(text);
    }
    return child;
}

static struct rusage await(pid_t child)
{
    struct rusage usage;
    int status = 0;

    if (wait4(child, &status, 0, &usage) != child ||
        (status != 0 && !(WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM))) {
        fail_with_log("a program failed");
    }
    return usage;
}

static struct rusage run_encsim(const char *arguments)
{
    const pid_t child = fork();

    if (child == 0 && freopen("/dev/null", "w", stdout)) {
        become_encsim(arguments);
    }
    return await(child);
}

int64_t child_run_encsim(const char *arguments)
{
    const int64_t start_ns = clock_ns(CLOCK_MONOTONIC);

    run_encsim(arguments);
    return clock_ns(CLOCK_MONOTONIC) - start_ns;
}

double child_peak_memory_mb(const char *arguments)
{
    return (double)run_encsim(arguments).ru_maxrss / 1024;
}

pid_t child_start_bare(enum engine_mode mode, void (*run)(enum engine_mode mode, void *context),
                       void *context)
{
    const pid_t child = fork_until_ready();

    if (child == 0) {
        sched_setaffinity(0, sizeof bus_core, &bus_core);
        prctl(PR_SET_TIMERSLACK, 1);
        if (mode == ENGINE_SLEEPING) {
            sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){REALTIME_FIFO_PRIORITY});
        }
        run(mode, context);
    }
    return child;
}

void child_is_ready(void)
{
    puts("ready");
    fflush(stdout);
}

/* Returns the rest of the first line that starts with the key, or NULL. */
static const char *find_line(const char *path, const char *key, char line[256])
{
    FILE *file = fopen(path, "re");
    bool found = false;

    while (file && !found && fgets(line, 256, file)) {
        found = strncmp(line, key, strlen(key)) == 0;
    }
    if (file) {
        fclose(file);
    }
    return found ? line + strlen(key) : NULL;
}

void child_pin_bus_thread(pid_t child)
{
    char text[256];
    glob_t threads = {0};
    bool pinned = false;

    snprintf(text, sizeof text, "/proc/%d/task/*/status", child);
    glob(text, 0, NULL, &threads);
    for (size_t i = 0; i < threads.gl_pathc; i++) {
        const char *path = threads.gl_pathv[i];
        const char *id =
            find_line(path, "Name:\tencsim-bus", text) ? find_line(path, "Pid:", text) : NULL;

        pinned |=
            id && sched_setaffinity((pid_t)strtol(id, NULL, 10), sizeof bus_core, &bus_core) == 0;
    }
    globfree(&threads);
    if (!pinned) {
        give_up("cannot pin the bus thread");
    }
}

void child_stop(pid_t child)
{
    kill(child, SIGTERM);
    kill(child, SIGCONT);
    await(child);
}

double child_memory_mb(pid_t child, const char *key)
{
    char path[64];
    char line[256];

    snprintf(path, sizeof path, "/proc/%d/status", child);

    const char *rest = find_line(path, key, line);

    if (!rest) {
        give_up("%s has no %s", path, key);
    }
    return strtod(rest + 1, NULL) / 1024;
}

int64_t child_processor_ns(pid_t child)
{
    clockid_t clock = 0;

    if (clock_getcpuclockid(child, &clock) != 0) {
        give_up("cannot read a program's processor time");
    }
    return clock_ns(clock);
}
