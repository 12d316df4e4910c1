/* Takes interfaces down, and has them come up again however this process ends.
 *
 * A child process waits for our end, so this holds after a crash and after SIGKILL too. */
#pragma once

#include <stddef.h>

#include "sim/util/problem.h"

struct link_guard;

/* For one or two interfaces that are up. It forks, so call it before any thread is started. The
 * names must outlive it. NULL on failure. */
struct link_guard *link_guard_open(const char *const *names, size_t count, struct problem *problem);

/* Brings up what it holds down. Takes NULL. */
void link_guard_close(struct link_guard *guard);

/* This can block. */
void link_guard_hold_down(struct link_guard *guard, size_t number, bool down);
bool link_guard_holds_down(const struct link_guard *guard, size_t number);
