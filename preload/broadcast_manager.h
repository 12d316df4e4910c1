/* The sending half of SocketCAN's broadcast manager, with which python-can sends cyclic frames. */
#pragma once

#include "preload/shared/state.h"

#define ONLY_SENDS "expects an answer from the CAN broadcast manager, which only sends here"

/* A write to a CAN_BCM socket. */
ssize_t broadcast_manager_take(const struct bus_socket *bus, const struct msghdr *message);
