/* Stand-ins for packet sockets and raw CAN sockets: their creation, addresses and options. */
#pragma once

#include "preload/shared/state.h"

/* NULL for any other descriptor. The inode identifies a socket after dup, fork and exec too. */
struct bus_socket *bus_socket_of(int fd);
struct bus_socket *bus_socket_with_inode(ino_t inode);

int bus_socket_bind(struct bus_socket *bus, const struct sockaddr *address, socklen_t size);
