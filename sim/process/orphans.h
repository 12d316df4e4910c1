/* Processes that a master has left behind, however it has detached them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

struct orphans {
    size_t spared_count;
    pid_t spared[256];
};

/* From now on, orphans become our children. Our existing children are spared. */
void orphans_adopt(struct orphans *orphans);

/* Spares one more child. False if there is no room for it. */
bool orphans_spare(struct orphans *orphans, pid_t pid);

/* Our children that are not spared. Returns how many there are. */
size_t orphans_list(const struct orphans *orphans, pid_t *pids, size_t most);

void orphans_end(const struct orphans *orphans);
