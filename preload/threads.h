/* The start and the end of threads. */
#pragma once

#include <pthread.h>

#include "preload/shared/state.h"

/* Without these times, a loop that starts a thread or a program and waits for its end would stop
 * the clock. */
#define THREAD_START_NS (50 * NS_PER_US)
#define PROCESS_START_NS NS_PER_MS

/* The entry of a new thread or process, which is due now. */
struct shared_thread *add_thread(pid_t pid);

/* Makes the calling thread give up its turns when it ends. */
void watch_thread_end(void);
