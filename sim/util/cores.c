#include "sim/util/cores.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

cpu_set_t cores_allowed(void)
{
    cpu_set_t cores;

    CPU_ZERO(&cores);
    sched_getaffinity(0, sizeof cores, &cores);
    return cores;
}

cpu_set_t cores_only(int core)
{
    cpu_set_t cores;

    CPU_ZERO(&cores);
    CPU_SET(core, &cores);
    return cores;
}

cpu_set_t cores_read(const char *path)
{
    FILE *file = fopen(path, "re");
    char line[1024] = "";
    cpu_set_t cores;

    CPU_ZERO(&cores);
    for (char *at = file ? fgets(line, sizeof line, file) : NULL; at && isdigit(*at);
         at += *at == ',') {
        const long first = strtol(at, &at, 10);
        const long last = *at == '-' ? strtol(at + 1, &at, 10) : first;

        for (long core = first; core <= last && core < CPU_SETSIZE; core++) {
            CPU_SET(core, &cores);
        }
    }
    if (file) {
        fclose(file);
    }
    return cores;
}

static int first_of(const cpu_set_t *cores, int start, int step)
{
    for (int core = start; core >= 0 && core < CPU_SETSIZE; core += step) {
        if (CPU_ISSET(core, cores)) {
            return core;
        }
    }
    return -1;
}

int cores_lowest(const cpu_set_t *cores)
{
    return first_of(cores, 0, 1);
}

int cores_highest(const cpu_set_t *cores)
{
    return first_of(cores, CPU_SETSIZE - 1, -1);
}
