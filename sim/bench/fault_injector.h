/* Schedules the bench's faults: it begins, ends and repeats each at its time. */
#pragma once

#include "models/faults/kind.h"
#include "sim/bench/fault_record.h"
#include "sim/bench/observer.h"
#include "sim/bench/timer.h"

struct fault_request {
    const struct fault_kind *kind;
    size_t device;
    double values[FAULT_MAX_KEYS];
    int64_t after_ns;
    int64_t for_ns;   /* TIME_NEVER: until it is cleared or its count is reached */
    int64_t every_ns; /* 0: it does not repeat */

    /* Of its hits for FAULT_PER_EVENT, otherwise of its repeats. */
    uint64_t count;
    double probability;

    bool optional;               /* it is no error if it never acts */
    struct fault_record *record; /* optional; it must outlive the run */
};

struct injection {
    struct fault_request order; /* without a kind, the slot is free */
    bool in_force;
    int64_t begin_ns, end_ns, tick_ns;
    struct fault repeats, fault;

    /* Of the present repeat. */
    bool has_acted; /* only for a kind that does not count its own hits */
    angle baseline;
    uint64_t counted_hits, counted_draws; /* already in the totals */
};

/* The hits of a device's latest fault of one kind, as far as they are counted. */
struct fault_tally {
    const struct fault_kind *kind;
    uint64_t hits;
};

struct injector {
    struct bench *bench;
    struct bench_timer timer;
    struct observer observer;
    uint64_t orders; /* so far; each has a seed of its own */
    size_t used, capacity;
    struct injection *injections;
    struct fault_tally *tallies; /* FAULT_MAX_KINDS for each device */
};

/* False when out of memory. */
bool injector_init(struct injector *injector, struct bench *bench, size_t device_count);
void injector_release(struct injector *injector);

/* Replaces the device's fault of that kind. False if the bench has too many faults at once. */
bool injector_schedule(struct injector *injector, const struct fault_request *order,
                       int64_t now_ns);

/* Does what is due, ahead of the injector's own timer. */
void injector_advance(struct injector *injector, int64_t now_ns);

/* NULL means all. */
void injector_clear(struct injector *injector, const struct device *device,
                    const struct fault_kind *kind, int64_t now_ns);

/* Whether it is active or scheduled. */
bool injector_has_fault(const struct injector *injector, const struct device *device,
                        const struct fault_kind *kind);

/* Adds the hits of the faults in force to their records. */
void injector_update_records(struct injector *injector, int64_t now_ns);

/* How often the device's latest fault of that kind has acted, also after it has ended. */
uint64_t injector_hits(const struct injector *injector, const struct device *device,
                       const struct fault_kind *kind);
