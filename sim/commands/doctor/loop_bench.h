/* What a loop check needs on either bus: an engine with the encoders, and a built-in master on a
 * thread of its own, which has no connection to them but the wire. */
#pragma once

#include "sim/builtin_master/builtin_master.h"
#include "sim/commands/doctor/loop.h"

#define LOOP_MASTER_CYCLE_NS NS_PER_MS

/* Do not move it. */
struct loop_bench {
    struct doctor_report *report;
    struct plan plan;
    struct engine *engine;
    struct bench *project; /* the same devices, never powered: the master is configured from them */
    struct builtin_master master;
    char message[256]; /* the master's latest */
    atomic_bool has_power;

    void (*check)(void *context);
    void *context;
};

/* `spec` is as for --device. Afterwards open the engine's port, and set the master's `send` and its
 * context. Close it whatever the result. */
bool loop_bench_open(struct loop_bench *bench, const struct loop *loop, const char *spec,
                     struct problem *problem);
void loop_bench_close(struct loop_bench *bench);

/* Runs the encoders until `check` returns on the master's thread. */
bool loop_bench_run(struct loop_bench *bench, void (*check)(void *context), void *context,
                    struct problem *problem);

/* The rest is for the master's thread. */

/* After a signal, `check` must return soon and report nothing more. */
bool loop_bench_is_stopping(const struct loop_bench *bench);

/* Reports a failure, unless the bench is stopping. Returns false, for a caller to return. */
bool loop_bench_fail(const struct loop_bench *bench, struct phrase what, const char *detail);

void loop_bench_cycle(struct loop_bench *bench, int64_t now_ns);
bool loop_bench_master_is_running(const struct loop_bench *bench);
void loop_bench_switch_power(struct loop_bench *bench, bool on);

/* "median 21 us, 99 % 40 us, worst 1.2 ms" */
struct phrase loop_describe_round_trips(const struct histogram *round_trips);
