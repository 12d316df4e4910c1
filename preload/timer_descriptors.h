/* timerfd. */
#pragma once

#include <sys/uio.h>

#include "preload/timers.h"

/* NULL if the socket is not a timer. */
struct timer *timer_with_inode(ino_t inode);

ssize_t timer_read(int fd, struct timer *timer, const struct iovec *parts, size_t count);
