/* The folder of --state-dir: a file for each device, by name. All of this can block. */
#pragma once

#include "models/device/device.h"
#include "sim/util/problem.h"

struct state_dir {
    const char *path;
    int fd;
};

/* Makes the folder if need be, and locks it against other simulators. */
bool state_dir_open(struct state_dir *dir, const char *path, struct problem *problem);
void state_dir_close(struct state_dir *dir);

/* No file is a factory-new device. A damaged one is renamed, with a warning. */
bool state_dir_load(const struct state_dir *dir, const struct device_config *device,
                    struct nvm_image *image, struct problem *problem);

/* Replaces the file atomically, and returns once it is on disk. Returns 0 or an errno value. */
int state_dir_save(const struct state_dir *dir, const struct device_config *device,
                   const struct nvm_image *image);
