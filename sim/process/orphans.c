#include "sim/process/orphans.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "protocols/base/basics.h"

/* In rounds of a millisecond. */
enum {
    GRACE_ROUNDS = 1000,
    MAX_ROUNDS = 3000
};

static size_t list_children(pid_t *children, size_t most)
{
    char text[4096] = "";
    FILE *file = fopen("/proc/thread-self/children", "re");
    size_t count = 0;

    if (file) {
        text[fread(text, 1, sizeof text - 1, file)] = '\0';
        fclose(file);
    }
    for (char *at = text; count < most; count++) {
        children[count] = (pid_t)strtol(at, &at, 10);
        if (children[count] <= 0 || *at != ' ') {
            break;
        }
    }
    return count;
}

void orphans_adopt(struct orphans *orphans)
{
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    orphans->spared_count = list_children(orphans->spared, COUNT_OF(orphans->spared));
}

bool orphans_spare(struct orphans *orphans, pid_t pid)
{
    if (orphans->spared_count == COUNT_OF(orphans->spared)) {
        return false;
    }
    orphans->spared[orphans->spared_count++] = pid;
    return true;
}

static bool is_spared(const struct orphans *orphans, pid_t pid)
{
    for (size_t i = 0; i < orphans->spared_count; i++) {
        if (orphans->spared[i] == pid) {
            return true;
        }
    }
    return false;
}

size_t orphans_list(const struct orphans *orphans, pid_t *pids, size_t most)
{
    const size_t children = list_children(pids, most);
    size_t count = 0;

    for (size_t i = 0; i < children; i++) {
        pids[count] = pids[i];
        count += !is_spared(orphans, pids[i]);
    }
    return count;
}

void orphans_end(const struct orphans *orphans)
{
    bool found = true;

    for (int round = 0; found && round < MAX_ROUNDS; round++) {
        pid_t children[COUNT_OF(orphans->spared)];
        const size_t count = orphans_list(orphans, children, COUNT_OF(children));

        found = count > 0;
        for (size_t i = 0; i < count; i++) {
            kill(children[i], round == 0 ? SIGTERM : round < GRACE_ROUNDS ? 0 : SIGKILL);
            waitpid(children[i], NULL, WNOHANG);
        }
        if (found) {
            usleep(1000);
        }
    }
}
