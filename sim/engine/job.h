/* Work that the service thread hands to the bus thread, and gets back. */
#pragma once

#include "sim/util/ring.h"

#define MAX_JOBS 256

struct engine;

/* Its owner's state starts with this. If the engine stops first, the job never comes back, and its
 * owner frees it when closing. */
struct job {
    /* Bus thread, with the bench at now_ns. After false, call job_complete later. */
    bool (*run)(struct job *job, int64_t now_ns);
    /* Service thread. */
    void (*finish)(struct job *job);
};

struct jobs {
    size_t open; /* the service thread's */
    struct ring to_bus, to_service;
    struct job *to_bus_slots[MAX_JOBS], *to_service_slots[MAX_JOBS];
};

/* Service thread. False if too many are pending. */
bool job_submit(struct engine *engine, struct job *job);

/* Bus thread. */
void job_complete(struct engine *engine, struct job *job);

/* For the engine. jobs_run_next returns whether there was one. */
void jobs_init(struct jobs *jobs);
bool jobs_run_next(struct engine *engine, int64_t now_ns);
void jobs_finish(struct engine *engine);
