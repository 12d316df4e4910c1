/* Sending and receiving on any socket. */
#pragma once

#include <sys/socket.h>

#include "preload/scheduler.h"

bool is_stream(int fd);

/* `bus` is NULL for a socket of the kernel. */
ssize_t socket_receive(int fd, struct bus_socket *bus, struct msghdr *message, int flags);
ssize_t socket_send(int fd, struct bus_socket *bus, const struct msghdr *message, int flags);

/* wait_again for a call that has failed with EAGAIN; `wait` is zero at first. After false, errno is
 * the call's. `timeout_option` is SO_RCVTIMEO or SO_SNDTIMEO. */
bool socket_wait_again(struct wait *wait, int fd, int flags, int timeout_option);
