#include "sim/virtual_time/watchdog.h"

#include "sim/virtual_time/errors.h"
#include "sim/virtual_time/process_info.h"

#define SPIN_CPU_NS (3 * NS_PER_S)

enum {
    BLOCKED_TICKS = 2000 / WATCHDOG_TICK_MS,
    MOST_OUTPUT_IN_A_TURN = 4 << 20
};

/* The master may be blocked on a full terminal. Returns whether that grew. */
static bool hold_output(struct supervisor *supervisor)
{
    bool has_grown = false;

    for (size_t i = 0; i < supervisor->started_count; i++) {
        struct child *child = supervisor->started[i].child;
        const size_t size = child->held_size;

        child_hold_output(child);
        has_grown |= child->held_size > size;
        if (child->held_size > MOST_OUTPUT_IN_A_TURN) {
            error_of_master(supervisor, "prints in a loop without ever waiting");
        }
    }
    return has_grown;
}

/* The thread that has given the turn may not have woken the next one yet. */
static bool is_any_busy(const struct supervisor *supervisor)
{
    for (size_t i = 0; i < supervisor->process_count; i++) {
        if (process_activity_of(supervisor->processes[i].pid).is_busy) {
            return true;
        }
    }
    return false;
}

void watchdog_check(struct supervisor *supervisor)
{
    const struct shared_state *state = supervisor->state;
    struct watchdog *watchdog = &supervisor->watchdog;
    const uint64_t calls = atomic_load(&state->calls);

    if (calls != watchdog->calls) {
        *watchdog = (struct watchdog){.calls = calls};
        return;
    }

    const bool has_printed = hold_output(supervisor);
    const struct process_activity activity =
        process_activity_of(state->threads[atomic_load(&state->turn)].pid);

    watchdog->first_cpu_ns = watchdog->ticks++ == 0 ? activity.cpu_ns : watchdog->first_cpu_ns;
    watchdog->idle_ticks += !has_printed && !activity.is_busy && !is_any_busy(supervisor);
    if (activity.cpu_ns - watchdog->first_cpu_ns >= SPIN_CPU_NS) {
        error_of_spin(supervisor, SPIN_CPU_NS);
    } else if (watchdog->idle_ticks >= BLOCKED_TICKS) {
        error_of_block(supervisor);
    }
}
