#pragma once

#include <pthread.h>

/* Unlocks it and keeps the turn, so that a wait for a condition begins in the same instant. */
int mutex_release(pthread_mutex_t *mutex);
