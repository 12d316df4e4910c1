/* A process keeps its turn through an exec. encsim must know if the new program lacks the library.
 */
#include <stdarg.h>
#include <unistd.h>

#include "preload/scheduler.h"
#include "preload/timers.h"

enum {
    MAX_WORDS = 1024
};

static void before_exec(void)
{
    if (alarm_is_set()) {
        refuse("starts another program while its alarm is set");
    }
    self->lacks_library = true;
}

static int after_failure(int result)
{
    self->lacks_library = false;
    return result;
}

WRAP(int, execve, (const char *path, char *const *argv, char *const *variables),
     (path, argv, variables))
{
    before_exec();
    return after_failure(REAL(execve)(path, argv, variables));
}

WRAP(int, execvpe, (const char *name, char *const *argv, char *const *variables),
     (name, argv, variables))
{
    before_exec();
    return after_failure(REAL(execvpe)(name, argv, variables));
}

WRAP(int, fexecve, (int fd, char *const *argv, char *const *variables), (fd, argv, variables))
{
    before_exec();
    return after_failure(REAL(fexecve)(fd, argv, variables));
}

WRAP(int, execv, (const char *path, char *const *argv), (path, argv))
{
    return virtual_execve(path, argv, environ);
}

WRAP(int, execvp, (const char *name, char *const *argv), (name, argv))
{
    return virtual_execvpe(name, argv, environ);
}

static int exec_list(int (*exec)(const char *, char *const *, char *const *), const char *path,
                     const char *first, va_list rest, bool has_variables)
{
    char *argv[MAX_WORDS] = {(char *)first};

    for (size_t count = 1; argv[count - 1]; count++) {
        if (count == MAX_WORDS) {
            return fail_with(E2BIG);
        }
        argv[count] = va_arg(rest, char *);
    }
    return exec(path, argv, has_variables ? va_arg(rest, char *const *) : environ);
}

#define WRAP_LIST(name, exec, has_variables)                                                       \
    EXPORTED int wrapper_##name(const char *path, const char *first, ...) __asm__(#name);          \
    int wrapper_##name(const char *path, const char *first, ...)                                   \
    {                                                                                              \
        va_list rest;                                                                              \
                                                                                                   \
        va_start(rest, first);                                                                     \
        const int result = exec_list(exec, path, first, rest, has_variables);                      \
        va_end(rest);                                                                              \
        return result;                                                                             \
    }

WRAP_LIST(execl, wrapper_execve, false)
WRAP_LIST(execle, wrapper_execve, true)
WRAP_LIST(execlp, wrapper_execvpe, false)
