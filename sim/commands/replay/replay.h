/* Feeds the master's side of a capture to the models, and reports where their answers differ. */
#pragma once

#include <stdio.h>

#include "sim/commands/replay/ec_slave_scan.h"

/* The texts must outlive it. Starts zeroed. */
struct replay_options {
    const char *path, *interface, *trace, *trace_of;
    struct plan plan;
    struct slave_location *location; /* of each device */
};

/* Takes an argument of --device, which may also have the keys slave, station and inputs. */
bool replay_options_add_device(struct replay_options *options, const char *spec,
                               struct problem *problem);
void replay_options_release(struct replay_options *options);

/* Writes the report. Returns EXIT_DONE, EXIT_EXPECTATION for a difference, or the status of the
 * problem; a capture that breaks off is reported as far as it goes. */
enum exit_status replay_run(struct replay_options *options, FILE *out, struct problem *problem);
