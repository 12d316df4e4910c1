/* A raw CAN socket of the kernel, and its frames. */
#pragma once

#include <linux/can.h>

#include "protocols/canopen/node/controller.h"
#include "sim/util/problem.h"

/* A non-blocking socket with time stamps, drop counts and the controller's error frames; or -1. */
int can_socket_open(struct problem *problem);

/* Binds it to the interface, unless it still is. After a failure, errno has the cause. */
bool can_socket_keep_bound(int fd, unsigned index);

/* Its own frames then come back, with MSG_CONFIRM. */
void can_socket_ask_for_echoes(int fd, bool wanted);

/* Returns 0 or an errno value. */
int can_socket_send(int fd, const struct co_frame *frame);

/* Whether one of its frames waits in the kernel for the driver. */
bool can_socket_has_queued_output(int fd);

struct co_frame can_socket_decode(const struct can_frame *raw);
bool can_error_frame_has_overrun(const struct can_frame *raw);
bool can_error_frame_has_state(const struct can_frame *raw, enum can_error_state *state);

/* The higher of the two error counters, or 0 if the frame has none. */
unsigned can_error_frame_count(const struct can_frame *raw);
