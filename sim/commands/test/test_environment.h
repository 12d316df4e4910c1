/* The ports, the master's command and the network of --veth. All scenarios share them. */
#pragma once

#include "sim/process/orphans.h"
#include "sim/setup/options.h"
#include "sim/virtual_time/preloading.h"

struct test_environment {
    char **master; /* the command with its ports filled in, up to a NULL; or NULL */
    struct orphans orphans;
    struct preload_library library; /* for a command in virtual time */
    struct nic_keeper *nic_keeper;
};

/* Checks that the options name one kind of master, and completes them. Call before any thread is
 * started. Release it whatever the result. */
bool test_environment_open(struct test_environment *environment, struct options *options,
                           struct problem *problem);
void test_environment_close(struct test_environment *environment);
