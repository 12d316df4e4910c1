/* An FMU that runs in a process of its own, as the model of a plant. */
#pragma once

#include "sim/fmi/fmu_setup.h"
#include "sim/process/child.h"

/* Zero it first. Only the service thread calls the functions below. */
struct fmu_process {
    struct engine *engine;
    struct fmu_channel *channel;
    size_t input_count;
    int64_t timeout_ns;
    struct child child;
    bool has_hung, is_stopped;
    bool was_interrupted; /* by a signal that stops encsim */

    unsigned requested, taken; /* the bus thread's */
    atomic_uint missed;        /* how many outputs the latest `take` that failed has needed */
};

/* It does not wait for the model. timeout_ns limits the wall time for the start and for one
 * request. End it in either case. */
bool fmu_process_start(struct fmu_process *process, struct engine *engine,
                       const struct fmu_setup *setup, int64_t timeout_ns, struct problem *problem);

/* For the bus thread. Its `take` waits only in virtual time. */
struct plant_model fmu_process_model(struct fmu_process *process);

/* Waits until so many outputs are there. False if they will not come. */
bool fmu_process_await(struct fmu_process *process, unsigned outputs);

/* Fails if an output was needed that will never come. A model runs ahead, so it may also fail at
 * a time that the bench never reaches. */
bool fmu_process_check(struct fmu_process *process, struct problem *problem);

/* Appends the last lines that the model has printed. */
void fmu_process_add_last_lines(struct fmu_process *process, struct problem *problem);

/* Lets the model end. It does not wait. */
void fmu_process_stop(struct fmu_process *process);

/* Returns when the processes and the unpacked folder are gone. It may be called again. */
void fmu_process_end(struct fmu_process *process);
