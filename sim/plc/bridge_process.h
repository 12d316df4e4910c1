/* A bridge's process, and lines to and from it. It belongs to a link's thread, so it cannot be a
 * `struct child`, which lives in the service thread's event loop. */
#pragma once

#include <sys/types.h>

#include "sim/plc/driver.h"

#define BRIDGE_LONGEST_LINE 131072

struct bridge_process {
    pid_t pid; /* 0 unless it has been started and not yet ended */
    int input, output, errors;
    bool has_answered; /* this process or an earlier one */
    bool error_line_ended;
    char error_line[PLC_REASON_SIZE / 2]; /* its last on standard error */
    char line[BRIDGE_LONGEST_LINE];
};

/* The user's command, or the OPC UA bridge that is built into the program. */
bool bridge_process_start(struct bridge_process *process, struct plc_session *session);

/* Sends a line, and puts the answer into process->line. A failure ends the process. */
bool bridge_process_exchange(struct bridge_process *process, struct plc_session *session,
                             const char *request, int64_t timeout_ns);

/* Closes its input, and kills its process group when it has ended or after the grace. */
void bridge_process_end(struct bridge_process *process, int64_t grace_ns);
