/* The control socket: a step as a line in, a line of JSON out. docs/reference/control-socket.md
 * describes it. */
#pragma once

#include <sys/un.h>

#include "sim/services/control/dispatcher.h"

#define LONGEST_STEP 65536

bool control_attach(struct engine *engine, struct dispatcher *dispatcher, const char *path,
                    struct problem *problem);

bool control_address(const char *path, struct sockaddr_un *address, struct problem *problem);
