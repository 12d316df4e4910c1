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

/* One device without power, for the commands that only describe it. */
struct single_device {
    struct plan plan;
    struct bench *bench;
    struct device *device;
};

bool single_device_create(struct single_device *single, const char *spec, char *const *words,
                          size_t word_count, struct problem *problem);
void single_device_destroy(struct single_device *single);
