/* The memory that encsim shares with an FMU's process: a ring of requests and their outputs.
 * The FMU can overwrite it, so encsim uses no value in it as an index or a pointer. */
#pragma once

#include <linux/futex.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "sim/fmi/fmu_setup.h"

/* A power of two, so that the counters may wrap. */
#define FMU_CHANNEL_SLOTS 8192

/* One side sleeps on it until the other has news. */
struct fmu_wakeup {
    atomic_uint is_awaited;
};

struct fmu_channel {
    struct fmu_setup setup;

    /* Output 0 is that of the start. Request N, counted from 1, gives output N. */
    atomic_uint requests, outputs;
    struct fmu_wakeup for_model, for_bench;
    atomic_bool must_stop;

    atomic_bool has_failed;
    char failure[512];

    double slots[]; /* each has the output, then the inputs */
};

static inline size_t fmu_channel_size(size_t input_count)
{
    return sizeof(struct fmu_channel) + FMU_CHANNEL_SLOTS * (1 + input_count) * sizeof(double);
}

static inline double *fmu_channel_slot(struct fmu_channel *channel, size_t input_count,
                                       unsigned number)
{
    return &channel->slots[number % FMU_CHANNEL_SLOTS * (1 + input_count)];
}

/* Only the first failure is kept. */
static inline void fmu_channel_fail(struct fmu_channel *channel, const struct problem *problem)
{
    if (!atomic_load(&channel->has_failed)) {
        snprintf(channel->failure, sizeof channel->failure, "%s", problem->text);
        atomic_store(&channel->has_failed, true);
    }
}

/* Sleeps for less than a second, unless the counter has moved on from `seen`. */
static inline void fmu_wakeup_wait(struct fmu_wakeup *wakeup, atomic_uint *counter, unsigned seen,
                                   int64_t timeout_ns)
{
    atomic_store(&wakeup->is_awaited, 1);
    if (atomic_load(counter) == seen) {
        syscall(SYS_futex, &wakeup->is_awaited, FUTEX_WAIT, 1, &(struct timespec){0, timeout_ns});
    }
    atomic_store(&wakeup->is_awaited, 0);
}

/* It never waits. */
static inline void fmu_wakeup_send(struct fmu_wakeup *wakeup)
{
    if (atomic_exchange(&wakeup->is_awaited, 0)) {
        syscall(SYS_futex, &wakeup->is_awaited, FUTEX_WAKE, 1);
    }
}
