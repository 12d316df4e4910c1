/* The commands. Each gets its own name and what follows it, and returns the exit status. */
#pragma once

#include "sim/bench/bench.h"

struct command {
    const char *name, *arguments, *summary;
    const char *help; /* what --help prints after the usage line */
    int (*run)(int count, char **words);
};

extern const struct command command_run, command_demo, command_test, command_check, command_ctl,
    command_replay, command_doctor, command_devices, command_export, command_signature,
    command_sweep;
