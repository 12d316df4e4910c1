/* SIGINT, SIGTERM and SIGHUP while no engine handles them. They are noted, so that the reports are
 * still written. */
#pragma once

#include <signal.h>
#include <stdbool.h>

/* Call it again after each engine, which puts the default handlers back. */
void stop_signals_catch(void);

/* How many have come. */
int stop_signals_count(void);

/* Counts one that was handled elsewhere. */
void stop_signals_note(void);

/* Without SIGHUP under nohup. */
sigset_t stop_signals_set(void);
