/* The built-in masters, connected directly to a bench: a small PLC that judges the encoders by what
 * it sees on the wire. They too run in real and in virtual time. */
#pragma once

#include "protocols/canopen/master/master.h"
#include "protocols/ethercat/master/master.h"
#include "sim/bench/bench.h"
#include "sim/builtin_master/drive_program.h"
#include "sim/builtin_master/plausibility.h"
#include "sim/builtin_master/process_image.h"
#include "sim/builtin_master/settings.h"

/* Receives each message of the masters, without a line end. It runs on the bus path. */
struct master_output {
    void (*line)(void *context, const char *text, int64_t now_ns);
    void *context;
};

/* What the PLC keeps of one device. */
struct master_axis {
    const char *name;
    struct station station;
    const struct ec_master_slave *slave; /* at most one of these two */
    const struct co_master_node *node;
    struct plausibility tracks[CHANNEL_COUNT];
    const struct master_axis *partner; /* an encoder on its shaft, or NULL */
    struct drive_program drive;
};

struct builtin_master {
    struct master_output say; /* set it after attaching, or leave it unset */
    struct bench *bench;
    struct master_settings setup;
    struct master_program program;
    struct plausibility_limits limits;
    struct bench_timer timer;
    struct master_axis *axes; /* by the devices' numbers */
    struct station_job *jobs; /* of all stations */
    struct ec_master ethercat;
    struct co_master canopen;
    struct image_entry *input_bits, *output_bits; /* for `copy-inputs` */
    size_t copied_bits;
};

/* What a master knows of one device. */
struct master_reading {
    const char *state;
    bool has_position;
    uint32_t position;
    int64_t time_ns; /* when the position was sampled */
    uint64_t srdo_pairs;
};

/* Call before bench_start; from then on bench_advance runs the masters too, so they must stay in
 * place. Returns false when out of memory. */
bool builtin_master_attach_with(struct builtin_master *builtin, struct bench *bench,
                                const struct master_settings *setup);

/* The same, with default settings except the cycle. */
bool builtin_master_attach(struct builtin_master *builtin, struct bench *bench, int64_t cycle_ns);
void builtin_master_detach(struct builtin_master *builtin);

struct master_reading builtin_master_reading(const struct builtin_master *builtin,
                                             const struct device *device);
