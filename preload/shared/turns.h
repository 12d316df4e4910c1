/* The order of the turns. encsim and the library both follow it, when they have the turn. */
#pragma once

#include "preload/shared/state.h"

/* All but encsim's, and free entries too. */
#define EACH_MASTER_THREAD(thread, state)                                                          \
    for (struct shared_thread * (thread) = &(state)->threads[ENCSIM_THREAD + 1];                   \
         (thread) < &(state)->threads[(state)->thread_count]; (thread)++)

/* The new thread is due now. NULL if there is no room. */
static inline struct shared_thread *turns_add_thread(struct shared_state *state, pid_t pid)
{
    size_t index = ENCSIM_THREAD + 1;

    while (index < state->thread_count && state->threads[index].pid != 0) {
        index++;
    }
    if (index == MAX_SHARED_THREADS - 1) { /* the last entry never gets a turn */
        return NULL;
    }
    state->threads[index] =
        (struct shared_thread){.pid = pid, .wake_ns = state->now_ns, .ticket = ++state->tickets};
    state->thread_count += index == state->thread_count;
    return &state->threads[index];
}

/* encsim has ticket 0, so it wins a tie. */
static inline struct shared_thread *turns_next(struct shared_state *state)
{
    struct shared_thread *next = &state->threads[ENCSIM_THREAD];

    EACH_MASTER_THREAD (thread, state) {
        if (thread->pid != 0 && !thread->is_reserved &&
            (thread->wake_ns < next->wake_ns ||
             (thread->wake_ns == next->wake_ns && thread->ticket < next->ticket))) {
            next = thread;
        }
    }
    return next;
}

/* The caller then wakes the futex, and must not touch the state until its own next turn. */
static inline void turns_give(struct shared_state *state, struct shared_thread *thread)
{
    atomic_store(&state->turn, (unsigned)(thread - state->threads));
    atomic_fetch_add(&thread->futex, 1);
}

static inline void turns_wake(const struct shared_state *state, struct shared_thread *thread)
{
    thread->wake_ns = min_i64(thread->wake_ns, state->now_ns + thread->overshoot_ns);
}

/* A descriptor may have become ready. */
static inline void turns_note_input(struct shared_state *state)
{
    EACH_MASTER_THREAD (thread, state) {
        if (thread->waits_for_input) {
            turns_wake(state, thread);
        }
    }
}

/* A signal was sent, or a thread or a process has ended: every wait looks again. The first thread
 * of a process comes first, as the kernel prefers it for a signal. */
static inline void turns_note_signal(struct shared_state *state)
{
    EACH_MASTER_THREAD (thread, state) {
        thread->may_have_signal = true;
        thread->wake_ns = state->now_ns;
        thread->ticket = ++state->tickets;
    }
}

static inline void turns_remove_process(struct shared_state *state, pid_t pid)
{
    EACH_MASTER_THREAD (thread, state) {
        thread->pid = thread->pid == pid ? 0 : thread->pid;
    }
}
