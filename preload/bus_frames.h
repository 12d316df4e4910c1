/* The frames of a stand-in socket. None of these calls waits for input. */
#pragma once

#include <sys/socket.h>

#include "preload/shared/state.h"

ssize_t bus_frame_send(const struct bus_socket *bus, const struct msghdr *message);
ssize_t bus_frame_receive(int fd, struct bus_socket *bus, struct msghdr *message, int flags);

/* As the kernel's own senders do, it drops the frame if there is no room. */
void bus_frame_queue_can(const struct bus_socket *bus, const struct can_frame *frame);

/* Returns false if the request is not about a frame. Otherwise `error` is an errno value or 0. */
bool bus_frame_ioctl(int fd, const struct bus_socket *bus, unsigned long request, void *argument,
                     int *error);
