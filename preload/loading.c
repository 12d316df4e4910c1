/* A program that takes its functions from libc by name, as Python's ctypes does, would get the real
 * ones. It gets this library instead, behind which dlsym finds the rest of libc. */
#include <dlfcn.h>
#include <string.h>

#include "preload/scheduler.h"

/* Not inlined, so that the caller has no variable that would prevent its tail call. */
__attribute__((noinline)) static const char *library_for(const char *name)
{
    static const char *const parts_of_libc[] = {"libc.so.6", "librt.so.1", "libpthread.so.0"};
    Dl_info own;

    for (size_t i = 0; name && i < COUNT_OF(parts_of_libc); i++) {
        if (strcmp(basename(name), parts_of_libc[i]) == 0 && dladdr(parts_of_libc, &own)) {
            return own.dli_fname;
        }
    }
    return name;
}

/* dlopen searches the RUNPATH of its caller, so this must be a tail call. The build always
 * optimizes this file. */
WRAP(void *, dlopen, (const char *name, int flags), (name, flags))
{
    if (flags & RTLD_DEEPBIND) {
        refuse("loads a library with RTLD_DEEPBIND, which then calls the real clock");
    }
    return REAL(dlopen)(library_for(name), flags);
}
