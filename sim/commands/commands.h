/* The commands. Each gets its own name and what follows it, and returns the exit status. */
#pragma once

#include "sim/bench/bench.h"
#include "sim/setup/options.h"

struct command {
    const char *name, *arguments, *summary;
    const char *help; /* what --help prints before the options */
    int (*run)(int count, char **words);
    int (*run_bench)(struct options *options); /* instead, if the syntax has bench_options */
    struct syntax syntax;
    const char *epilogue; /* what --help prints after the options, or NULL */
};

extern const struct command command_run, command_demo, command_test, command_check, command_ctl,
    command_plc, command_replay, command_doctor, command_devices, command_export, command_signature,
    command_sweep;
