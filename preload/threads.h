/* The start and the end of threads. */
#pragma once

#include <pthread.h>

#include "preload/shared/state.h"

/* The entry of a new thread or process, which is due now. */
struct shared_thread *add_thread(pid_t pid);

/* Makes the calling thread give up its turns when it ends. */
void watch_thread_end(void);
