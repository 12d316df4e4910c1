#include "sim/engine/realtime.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "sim/engine/engine.h"
#include "sim/util/cores.h"
#include "sim/util/log.h"

#define LOAD_CHECK_NS (200 * NS_PER_MS)

enum {
    STACK_SIZE = 1 << 20,
    STACK_IN_USE = 128 << 10,
    LARGEST_MAPPING = 128 << 20, /* what is larger is mostly unused, like a sanitizer's shadow */
    BUSY_PERCENT = 90,
    IDLE_PERCENT = 25
};

enum warning {
    NO_CORE,
    NO_MEMORY,
    NO_PRIORITY,
    TOO_BUSY,
    WARNINGS
};

/* A test run has an engine for each scenario, and one warning is enough. */
static bool is_first(enum warning warning)
{
    static bool given[WARNINGS];
    const bool first = !given[warning];

    given[warning] = true;
    return first;
}

int realtime_choose_core(const cpu_set_t *allowed, const cpu_set_t *isolated)
{
    cpu_set_t both;

    CPU_AND(&both, allowed, isolated);
    return CPU_COUNT(allowed) < 2 ? -1 : cores_highest(CPU_COUNT(&both) > 0 ? &both : allowed);
}

void realtime_reserve_core(struct realtime_resources *resources)
{
    if (!resources->polls) {
        return;
    }

    const cpu_set_t isolated = cores_read(CORES_FOLDER "/isolated");
    cpu_set_t rest = resources->all_cores = cores_allowed();

    resources->core = realtime_choose_core(&rest, &isolated);
    if (resources->core >= 0) {
        CPU_CLR(resources->core, &rest);
        resources->has_core = sched_setaffinity(0, sizeof rest, &rest) == 0;
    }
    if (!resources->has_core && is_first(NO_CORE)) {
        log_note("warning: --realtime has only one core to use, which both threads must share");
    }
}

/* Locks the program and the heap whole, but large reserves (such as fault histories) and the bus
 * path's libraries only where they are used. mlockall would also lock tens of megabytes of the XML
 * and TLS libraries. Returns -1 on failure. */
static int lock_mapping(void *start, size_t size, const char *path, const char *program)
{
    static const char *const libraries[] = {"/libc.", "/libm.", "/libev."};
    bool is_used = *path == '\0' && size <= LARGEST_MAPPING;

    if (strcmp(path, program) == 0 || strcmp(path, "[heap]") == 0) {
        return mlock2(start, size, 0);
    }
    for (size_t i = 0; i < COUNT_OF(libraries); i++) {
        is_used |= strstr(path, libraries[i]) != NULL;
    }
    return is_used ? mlock2(start, size, MLOCK_ONFAULT) : 0;
}

/* Returns 0 or an errno value. */
static int lock_mappings(FILE *maps)
{
    char program[512] = "";
    char line[1024];
    int error = readlink("/proc/self/exe", program, sizeof program - 1) < 0 ? errno : 0;

    while (error == 0 && fgets(line, sizeof line, maps)) {
        char *start = NULL;
        char *end = NULL;
        char permissions[5];
        char path[512] = "";

        if (sscanf(line, "%p-%p %4s %*s %*s %*s %511[^\n]", (void **)&start, (void **)&end,
                   permissions, path) >= 3 &&
            permissions[0] == 'r' &&
            lock_mapping(start, (size_t)(end - start), path, program) != 0) {
            error = errno;
        }
    }
    return error;
}

void realtime_lock_memory(struct realtime_resources *resources, const void *busy, size_t size)
{
    if (!resources->polls) {
        return;
    }

    FILE *maps = fopen("/proc/self/maps", "re");
    const int error = maps ? lock_mappings(maps) : errno;

    if (maps) {
        fclose(maps);
    }
    resources->has_memory = error == 0 && mlock2(busy, size, 0) == 0;
    if (error != 0 && is_first(NO_MEMORY)) {
        log_note("warning: cannot lock memory (%s), so a page fault can delay a frame; that needs "
                 "CAP_IPC_LOCK, or a higher 'ulimit -l'",
                 strerror(error));
    }
}

static int set_fifo(pthread_t thread, bool on)
{
    const struct sched_param parameters = {.sched_priority = on ? REALTIME_FIFO_PRIORITY : 0};

    return pthread_setschedparam(thread, on ? SCHED_FIFO : SCHED_OTHER, &parameters);
}

/* Keep what the user chose with nice or chrt. On a single core, a raised thread would starve
 * the service thread and the master. */
static void raise_priority(struct realtime_resources *resources)
{
    const cpu_set_t allowed = cores_allowed();

    if (sched_getscheduler(0) != SCHED_OTHER || getpriority(PRIO_PROCESS, 0) > 0 ||
        CPU_COUNT(&allowed) < 2) {
        return;
    }

    const int error = set_fifo(resources->thread, true);

    if (error == 0) {
        resources->priority = PRIORITY_FIFO;
    } else if (resources->has_real_bus && is_first(NO_PRIORITY)) {
        log_note("warning: cannot raise the bus thread's priority (%s), so other programs can "
                 "delay a frame; that needs CAP_SYS_NICE",
                 strerror(error));
    }
}

static void lock_stack(const struct realtime_resources *resources)
{
    pthread_attr_t attributes;
    void *bottom = NULL;
    size_t size = 0;

    if (resources->has_memory && pthread_getattr_np(resources->thread, &attributes) == 0) {
        pthread_attr_getstack(&attributes, &bottom, &size);
        mlock2((char *)bottom + size - STACK_IN_USE, STACK_IN_USE, 0);
        pthread_attr_destroy(&attributes);
    }
}

int realtime_start_thread(struct realtime_resources *resources, void *(*run)(void *argument),
                          void *argument)
{
    pthread_attr_t attributes;
    sigset_t all_signals;

    sigfillset(&all_signals);
    pthread_attr_init(&attributes);
    pthread_attr_setsigmask_np(&attributes, &all_signals);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    if (resources->has_core) {
        const cpu_set_t one = cores_only(resources->core);

        pthread_attr_setaffinity_np(&attributes, sizeof one, &one);
    }

    const int error = pthread_create(&resources->thread, &attributes, run, argument);

    pthread_attr_destroy(&attributes);
    if (error == 0 && resources->polls) {
        lock_stack(resources);
    } else if (error == 0) {
        raise_priority(resources);
    }
    return error;
}

void realtime_check_priority(struct realtime_resources *resources, int64_t now_ns)
{
    clockid_t clock = 0;

    if (resources->priority == PRIORITY_INHERITED ||
        now_ns - resources->checked_ns < LOAD_CHECK_NS ||
        pthread_getcpuclockid(resources->thread, &clock) != 0) {
        return;
    }

    const int64_t used_ns = clock_ns(clock);
    const int64_t percent = 100 * (used_ns - resources->used_ns) / (now_ns - resources->checked_ns);
    const bool keeps_fifo =
        percent < (resources->priority == PRIORITY_FIFO ? BUSY_PERCENT : IDLE_PERCENT);

    resources->checked_ns = now_ns;
    resources->used_ns = used_ns;
    if (keeps_fifo != (resources->priority == PRIORITY_FIFO) &&
        set_fifo(resources->thread, keeps_fifo) == 0) {
        resources->priority = keeps_fifo ? PRIORITY_FIFO : PRIORITY_SUSPENDED;
    }
    if (!keeps_fifo && is_first(TOO_BUSY)) {
        log_note("warning: the bus thread is too busy to sleep, and loses its real-time priority "
                 "while that lasts; use --realtime");
    }
}

void realtime_release(struct realtime_resources *resources)
{
    if (resources->has_core) {
        sched_setaffinity(0, sizeof resources->all_cores, &resources->all_cores);
    }
    if (resources->polls) {
        munlockall();
    }
}
