#include "sim/virtual_time/core_claim.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "sim/util/cores.h"
#include "sim/util/text/phrase.h"

/* A lock on the core's folder needs no file of ours, and ends with the process. */
static int lock_core(int core)
{
    const int fd = open(phrase_of(CORES_FOLDER "/cpu%d", core).text, O_RDONLY | O_CLOEXEC);

    if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) != 0) {
        close(fd);
        return 0;
    }
    return fd < 0 ? 0 : fd;
}

/* It begins with the core that the kernel has chosen for us. */
void core_claim(struct core_claim *claim)
{
    const int first = sched_getcpu();

    claim->earlier = cores_allowed();
    for (int i = 0; first >= 0 && i < CPU_SETSIZE && claim->lock == 0; i++) {
        const int core = (first + i) % CPU_SETSIZE;

        claim->lock = CPU_ISSET(core, &claim->earlier) ? lock_core(core) : 0;
        if (claim->lock != 0) {
            const cpu_set_t only = cores_only(core);

            sched_setaffinity(0, sizeof only, &only);
        }
    }
}

void core_release(struct core_claim *claim)
{
    if (claim->lock != 0) {
        sched_setaffinity(0, sizeof claim->earlier, &claim->earlier);
        close(claim->lock);
    }
}
