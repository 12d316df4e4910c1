/* A bench with the built-in masters, and what they have said. */
#pragma once

#include <stdio.h>
#include <string.h>

#include "sim/builtin_master/builtin_master.h"
#include "tests/unit/support/rig.h"

static struct rig rig;
static struct builtin_master builtin;
static char said[4096];

static inline void note(void *context, const char *text, int64_t now_ns)
{
    (void)context, (void)now_ns;
    snprintf(said + strlen(said), sizeof said - strlen(said), "%s\n", text);
}

/* `key` may be NULL. */
static inline void start_with(const char *specs, const char *key, const char *value)
{
    struct master_settings setup = master_settings_default();
    struct problem problem;

    assert_true(!key || master_settings_set(&setup, key, value, &problem));
    rig_init(&rig, specs);
    assert_true(builtin_master_attach_with(&builtin, rig.bench, &setup));
    builtin.say.line = note;
    said[0] = '\0';
    bench_start(rig.bench);
}

static inline void run_for(int64_t duration_ms)
{
    rig_wait(&rig, duration_ms * NS_PER_MS);
}

static inline int stop(__attribute__((unused)) void **state)
{
    builtin_master_detach(&builtin);
    rig_release(&rig);
    return 0;
}
