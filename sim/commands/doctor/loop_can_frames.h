/* The parts of the CAN loop check that use frames of their own, which no node acts on. */
#pragma once

#include "sim/commands/doctor/loop.h"

/* A frame that has not come after this time is lost. */
#define LOOP_CAN_LIMIT_NS (2 * NS_PER_S)

/* A socket on that interface, or -1. */
int loop_can_open(const struct interface_info *interface, struct problem *problem);

/* Waits for a data frame until that time of CLOCK_MONOTONIC. The stamp is by the wall clock. */
bool loop_can_receive(int fd, struct co_frame *frame, int64_t *stamp_ns, int64_t until_ns);

/* Reports and returns whether the two are alone on a wire that carries their frames whole. */
bool loop_can_check_wire(const struct loop *loop, int master_fd, int encoders_fd);
