/* A bench from the text of a scenario file, in virtual time, with nobody on its buses. */
#pragma once

#include "sim/scenario/parse/scenario.h"
#include "sim/scenario/run/step_executor.h"
#include "tests/unit/support/rig.h"

#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)

void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line);

extern struct rig scene;
extern struct step_executor *scene_executor;

/* Of the steps that wait or expect, and when the steps ended; TIME_NEVER until then. */
extern struct step_outcome scene_outcomes[32];
extern size_t scene_outcome_count;
extern int64_t scene_finished_ns;

/* Writes a file beside the scenario. */
void scene_write(const char *name, const char *text);

/* Ends the scene before, if there is one. */
PRINTF_LIKE(1) void scene_start(const char *format, ...);
int scene_teardown(void **state);

/* Lets the bench run, with its traces fed, until that many seconds from its start. */
void scene_run_until(double seconds);

static inline int64_t at(double seconds)
{
    return (int64_t)(seconds * NS_PER_S + 0.5);
}

/* Of the shaft named "shaft", after running up to that time. */
double turns_at(double seconds);
double rpm_at(double seconds);

/* An object of a device as a master would read it now. */
int64_t scene_object(size_t device, unsigned index, unsigned subindex);
