/* The bench of the targets that send frames, with the audit, a disk and checks on what leaves. */
#pragma once

#include "tests/fuzz/fuzz.h"
#include "tests/unit/support/ec_client.h"

/* Its rig holds the bench, whatever the bus. */
extern struct ec_client stage;

void stage_open(const char *specs, struct dice *input);

/* The same for a bench that is in stage.rig already. */
void stage_start(struct dice *input);
void stage_close(void);

/* Lets time pass, up to a limit for each input. */
void stage_wait(int64_t duration_ns);

/* What goes on beside the master: time, a mishap, or the end of a store. */
void stage_interfere(struct dice *input);

/* The frame is overwritten with what comes back. Returns whether anything did at once. */
bool stage_send(enum ec_end from, uint8_t *frame, size_t size);

static inline struct device *stage_device(struct dice *input)
{
    return rig_device(&stage.rig, dice_below(input, stage.rig.bench->device_count));
}
