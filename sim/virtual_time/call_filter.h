/* A seccomp filter for the system calls that would give a master real time or a real bus. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct caught_call {
    uint64_t id, address; /* of the instruction */
    pid_t tid;
    const char *name;
};

/* For the calling thread and its children. Returns the listener, or -1 and sets errno. */
int call_filter_install(void);

/* Returns false if no call waits. The caller stays blocked. */
bool call_filter_take(int listener, struct caught_call *call);

void call_filter_let_pass(int listener, const struct caught_call *call);

/* The name of a system call that may block; or NULL. */
const char *system_call_name(long number);
