#include "sim/commands/test/stop_signals.h"

#include <stddef.h>

static volatile sig_atomic_t count;

static void on_signal(int number)
{
    (void)number;
    stop_signals_note();
}

void stop_signals_note(void)
{
    count++;
}

int stop_signals_count(void)
{
    return count;
}

sigset_t stop_signals_set(void)
{
    struct sigaction inherited;
    sigset_t set;

    sigemptyset(&set);
    sigaddset(&set, SIGINT);
    sigaddset(&set, SIGTERM);
    if (sigaction(SIGHUP, NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN) {
        sigaddset(&set, SIGHUP);
    }
    return set;
}

void stop_signals_catch(void)
{
    const struct sigaction noting = {
        .sa_handler = on_signal, .sa_mask = stop_signals_set(), .sa_flags = SA_RESTART};

    for (int number = 1; number < NSIG; number++) {
        if (sigismember(&noting.sa_mask, number) == 1) {
            sigaction(number, &noting, NULL);
        }
    }
}
