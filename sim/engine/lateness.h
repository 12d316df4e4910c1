/* How late the host made the bench. Every engine that runs in real time measures this, and shows it
 * as "timing" in a status and in the log at its end. In virtual time nothing is late. */
#pragma once

#include "models/device/device.h"
#include "sim/util/histogram.h"
#include "sim/util/problem.h"

struct engine;

enum lateness_kind {
    LATE_ETHERCAT, /* from the kernel's receive time until the answer has been sent */
    LATE_CAN,      /* from the kernel's receive time until the nodes have had the frame */
    LATE_TIMER,    /* from a deadline until what was due has been done */
    LATE_STALL,    /* of the bus thread's periodic pulse, also on an idle bench */
    LATENESS_KINDS
};

struct worst_lateness {
    int64_t late_ns;  /* 0 if nothing was late */
    int64_t at_ns;    /* the bench's time when it was due */
    const char *kind; /* as in the status: "ethercat", "can", "timer" or "stall" */
    const char *what; /* for a sentence: "an EtherCAT answer" ... was so late */
};

/* A time in which the bus thread had work but did not run. */
struct stall {
    int64_t at_ns, length_ns;
};

/* Service thread, at any time; it is final after engine_serve. A stall of the whole process shows
 * even on an idle bench, where it may come out short by up to one pulse (25 ms). */
struct worst_lateness lateness_worst(const struct engine *engine);

/* After engine_serve: the longest of the latest stalls that touch this span of the bench's time. */
struct stall lateness_longest_stall(const struct engine *engine, int64_t from_ns, int64_t until_ns);

/* In real time only. */
const struct histogram *lateness_histogram(const struct engine *engine, enum lateness_kind kind);

/* Bus thread: what was due at due_ns, in the bench's time, has been done just now. */
void lateness_note(struct engine *engine, enum lateness_kind kind, int64_t due_ns);

/* Bus thread: the bench's time for a kernel time stamp. Now, if the stamp is implausible. */
int64_t lateness_arrival_ns(const struct engine *engine, int64_t stamp_ns);

/* Service thread. */
void lateness_count_dropped(struct engine *engine, enum bus_kind bus, uint64_t frames);

/* For the engine. */
bool lateness_attach(struct engine *engine, struct problem *problem);
void lateness_log(const struct engine *engine);
