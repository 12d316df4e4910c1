#include "sim/virtual_time/process_info.h"

#include <ctype.h>
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/virtual_time/program_file.h"

enum {
    MAX_DESCENDANTS = 256
};

/* The fields of /proc/PID/stat, as proc(5) numbers them. */
enum {
    STATE_FIELD = 3,
    USER_TIME_FIELD = 14,
    CHILDRENS_SYSTEM_TIME_FIELD = 17,
    EXIT_CODE_FIELD = 52
};

static void read_text(const char *path, char *text, size_t size)
{
    FILE *file = fopen(path, "re");

    text[file ? fread(text, 1, size - 1, file) : 0] = '\0';
    if (file) {
        fclose(file);
    }
}

static struct process_status status_in(const char *path)
{
    struct process_status status = {0};
    char text[2048];

    read_text(path, text, sizeof text);

    const char *name = strchr(text, '(');
    const char *at = strrchr(text, ')');

    if (!name || !at) {
        return status;
    }
    snprintf(status.name, sizeof status.name, "%.*s", (int)(at - name - 1), name + 1);
    for (int field = STATE_FIELD; (at = strchr(at, ' ')); field++) {
        const int64_t number = strtoll(++at, NULL, 10);

        if (field == STATE_FIELD) {
            status.state = *at;
        } else if (field >= USER_TIME_FIELD && field <= CHILDRENS_SYSTEM_TIME_FIELD) {
            status.cpu_ns += number * (NS_PER_S / sysconf(_SC_CLK_TCK));
        } else if (field == EXIT_CODE_FIELD) {
            status.wait_status = (int)number;
        }
    }
    return status;
}

struct process_status process_status_of(pid_t pid)
{
    return status_in(phrase_of("/proc/%d/stat", pid).text);
}

/* 0 if there is no such line. */
static long status_number(pid_t pid, const char *key)
{
    char text[4096];

    read_text(phrase_of("/proc/%d/status", pid).text, text, sizeof text);
    return strstr(text, key) ? strtol(strstr(text, key) + strlen(key), NULL, 10) : 0;
}

pid_t process_of_thread(pid_t tid)
{
    return (pid_t)status_number(tid, "\nTgid:");
}

struct process_list {
    size_t count;
    pid_t pids[MAX_DESCENDANTS];
};

static void add_children(struct process_list *list, const char *thread_folder)
{
    char text[1024];

    read_text(phrase_of("%s/children", thread_folder).text, text, sizeof text);
    for (char *at = text; list->count < MAX_DESCENDANTS && isdigit((unsigned char)*at);
         at += *at == ' ') {
        list->pids[list->count++] = (pid_t)strtol(at, &at, 10);
    }
}

/* Returns whether one is busy. */
static bool visit_threads(pid_t pid, struct process_list *descendants)
{
    DIR *threads = opendir(phrase_of("/proc/%d/task", pid).text);
    bool is_busy = false;

    for (const struct dirent *thread; threads && (thread = readdir(threads));) {
        if (isdigit((unsigned char)*thread->d_name)) {
            const struct phrase folder = phrase_of("/proc/%d/task/%s", pid, thread->d_name);
            const char state = status_in(phrase_of("%s/stat", folder.text).text).state;

            is_busy |= state == 'R' || state == 'D';
            add_children(descendants, folder.text);
        }
    }
    if (threads) {
        closedir(threads);
    }
    return is_busy;
}

struct process_activity process_activity_of(pid_t pid)
{
    struct process_list list = {1, {pid}};
    struct process_activity activity = {.is_busy = status_number(pid, "\nCoreDumping:")};

    for (size_t i = 0; i < list.count; i++) {
        activity.cpu_ns += process_status_of(list.pids[i]).cpu_ns;
        activity.is_busy |= visit_threads(list.pids[i], &list);
    }
    return activity;
}

bool process_is_encsim(pid_t pid)
{
    struct stat own;
    struct stat other;

    return stat("/proc/self/exe", &own) == 0 &&
           stat(phrase_of("/proc/%d/exe", pid).text, &other) == 0 && own.st_dev == other.st_dev &&
           own.st_ino == other.st_ino;
}

long process_system_call(pid_t tid)
{
    char text[32];

    read_text(phrase_of("/proc/%d/syscall", tid).text, text, sizeof text);
    return isdigit((unsigned char)*text) ? strtol(text, NULL, 10) : -1;
}

bool process_has_sanitizer_at(pid_t pid, uint64_t address)
{
    FILE *maps = fopen(phrase_of("/proc/%d/maps", pid).text, "re");
    char line[1024];
    bool found = false;

    while (maps && !found && fgets(line, sizeof line, maps)) {
        char *end = NULL;

        found = address >= strtoull(line, &end, 16) && address < strtoull(end + 1, NULL, 16) &&
                (strstr(line, "/libtsan.so") || strstr(line, "/libasan.so"));
    }
    if (maps) {
        fclose(maps);
    }
    return found;
}

const char *process_obstacle(pid_t pid)
{
    return program_obstacle(phrase_of("/proc/%d/exe", pid).text);
}
