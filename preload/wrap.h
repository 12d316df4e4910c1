/* How the library replaces a function of libc, and how it reaches libc and the kernel itself. */
#pragma once

#include <errno.h>
#include <stdbool.h>
#include <sys/syscall.h>

/* False in a process that encsim has not started, and in a thread that is ending. */
bool enter_wrapper(void);

/* The function that the master would have called without this library. */
void *next_function(void **cache, const char *name);
#define REAL(name) ((__typeof__(&wrapper_##name))next_function(&real_##name, #name))

/* The library is loaded at the start, so its variables need no call of the loader. */
#define THREAD_LOCAL __attribute__((tls_model("initial-exec"))) _Thread_local

#define EXPORTED __attribute__((visibility("default")))

/* Begins the definition of `name` in virtual time. The C name is another one, so that libc's
 * headers with their attributes and redirections do not apply. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define WRAP(type, name, parameters, arguments)                                                    \
    static void *real_##name;                                                                      \
    static type virtual_##name parameters;                                                         \
    EXPORTED type wrapper_##name parameters __asm__(#name);                                        \
    type wrapper_##name parameters                                                                 \
    {                                                                                              \
        return enter_wrapper() ? virtual_##name arguments : REAL(name) arguments;                  \
    }                                                                                              \
    static type virtual_##name parameters
/* NOLINTEND(bugprone-macro-parentheses) */

/* A system call with up to five arguments, which passes the seccomp filter. It sets errno. */
long kernel_call(long number, long first, long second, long third, long fourth, long fifth);
#define KERNEL(...) KERNEL_PADDED(__VA_ARGS__, 0, 0, 0, 0, 0, 0)
#define KERNEL_PADDED(number, a, b, c, d, e, ...)                                                  \
    kernel_call(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e))

static inline int fail_with(int error)
{
    errno = error;
    return -1;
}

/* For an errno value or 0, the result of a call that returns -1 or 0. */
static inline int status_of(int error)
{
    return error == 0 ? 0 : fail_with(error);
}
