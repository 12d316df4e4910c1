/* All jobs share the host's network. So that each run can have any TCP port, as with --veth, the
 * kernel chooses a free one in its place. Only the processes of the run know which. */
#pragma once

#include <sys/socket.h>

/* As the system calls, and for any socket. */
int private_port_bind(int fd, const struct sockaddr *address, socklen_t size);
int private_port_connect(int fd, const struct sockaddr *address, socklen_t size);

/* `call` is SYS_getsockname or SYS_getpeername. */
int private_port_name(long call, int fd, struct sockaddr *address, socklen_t *size);
