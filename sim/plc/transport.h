/* Sockets and pipes with deadlines, for a link's thread. A failure is noted in the session. */
#pragma once

#include <poll.h>

#include "sim/plc/driver.h"

/* ppoll() until a time. Returns false at that time, even if a descriptor is ready. */
bool transport_poll(struct pollfd *fds, size_t count, int64_t deadline_ns);

/* Returns a socket that does not block and is connected to the URL's host, or -1. */
int transport_connect(struct plc_session *session, int family, int type, uint16_t port);

bool transport_send(struct plc_session *session, int fd, const void *bytes, size_t size,
                    int64_t deadline_ns);

/* Returns how many bytes have come, which is 0 after a failure. */
size_t transport_receive(struct plc_session *session, int fd, void *bytes, size_t room,
                         int64_t deadline_ns);

/* Notes the failure that this errno value means: ETIMEDOUT is silence, and 0 a close. */
bool transport_fail(struct plc_session *session, int error);
