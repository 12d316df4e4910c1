/* Answers rtnetlink requests about the stand-in interfaces, as Lely and ip(8) make them. */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>

/* Returns false if the message is for the kernel. */
bool netlink_take_request(int fd, const struct msghdr *message);

/* Call after each receive. Returns the size of what the message holds now. */
ssize_t netlink_put_answer(int fd, struct msghdr *message, int flags, ssize_t size);
