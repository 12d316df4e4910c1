/* Reads from a socket, with the kernel's time stamp and control messages. */
#pragma once

#include <sys/socket.h>

#include "sim/engine/engine.h"

/* All that the caller sets is optional. */
struct message_info {
    void *sender;
    socklen_t sender_size;           /* the capacity, and afterwards the size */
    int control_level, control_type; /* a control message to copy to `control_data`, if it comes */
    void *control_data;
    size_t control_size;

    int64_t stamp_ns; /* when the kernel got the message, by the wall clock; or 0 */
    int flags;        /* as recvmsg gives them */
};

void receive_ask_for_stamps(int fd);

/* As recv. It fills in `info` only on success. */
ssize_t receive_stamped(int fd, void *bytes, size_t size, struct message_info *info);

/* Service thread: adds to the engine's count what the socket has dropped beyond *counted. */
void receive_count_drops(struct engine *engine, enum bus_kind bus, int fd, uint32_t *counted);
