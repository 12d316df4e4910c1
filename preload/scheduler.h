/* The calling thread's turns, and its waits in virtual time. */
#pragma once

#include <signal.h>

#include "preload/shared/turns.h"
#include "preload/wrap.h"

extern struct shared_state *shared;

/* NULL in a thread that takes no turns. */
extern THREAD_LOCAL struct shared_thread *self;
extern THREAD_LOCAL bool has_ended_turns;

/* What a signal's handler does to a wait. */
enum on_signal {
    SIGNAL_IS_IGNORED,
    SIGNAL_INTERRUPTS,
    SIGNAL_MAY_RESTART /* it interrupts unless it has SA_RESTART */
};

struct wait {
    int64_t deadline_ns;
    const void *object; /* wake_waiters on it ends the wait */
    bool for_input;     /* the wait ends whenever another thread or encsim has done something */
    bool is_punctual;   /* it has no jitter */
    bool is_cancellation_point;
    enum on_signal on_signal;
    const sigset_t *mask; /* for the time of the wait, or NULL */

    /* wait_again sets these. */
    int64_t overshoot_ns; /* 0 before the first call */
    bool is_notified;
    int error; /* ETIMEDOUT or EINTR */
};

/* A blocking call tries without waiting, and calls this after each failure. Returns true when
 * another try makes sense, and otherwise sets `error`. It keeps errno. */
bool wait_again(struct wait *wait);

/* Returns ETIMEDOUT, or EINTR. */
int wait_until_end(struct wait *wait);

/* Wakes the longest waiters first. Returns how many there were. */
int wake_waiters(const void *object, int most);

/* The waiters for a lock run at once, so that its holder cannot take it again and again. */
void hand_to_waiters(const void *lock);

/* Charges a call that did not wait, so that a loop of such calls lets time pass. */
void charge_call(void);

/* Shows the watchdog that the thread makes calls. */
void count_call(void);

/* Lets all run that are due. */
void yield_turn(void);

/* The same, and encsim is the first. */
void yield_to_encsim(void);

/* Waits for the first turn of a new thread or process. Signals must be blocked. */
void begin_turns(struct shared_thread *thread);
void end_turns(void);

/* Returns the earlier mask. */
sigset_t block_signals(void);
void set_signal_mask(const sigset_t *mask);

/* Ends the scenario with an error. The text continues "the master ...". */
_Noreturn void refuse(const char *what);
