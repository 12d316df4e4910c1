/* What the readers of the conditions share. */
#pragma once

#include "sim/scenario/step_reading.h"

struct reading_condition {
    const struct reading_step *step;
    struct fields *fields;
    const struct field *field; /* the one that says which condition it is */
    const char *text;
    struct condition *condition;
};

/* Whether the device, or without one any device, is on that bus. */
bool concerns_bus(const struct reading_condition *in, enum bus_kind bus);
void take_subject(const struct reading_condition *in, int64_t max);

/* For a key that takes true or false. */
void take_negation(const struct reading_condition *in);

/* wire_read.c */
void read_register(const struct reading_condition *in);
void read_can(const struct reading_condition *in);
void read_outputs(const struct reading_condition *in);
void read_cycling(const struct reading_condition *in);
void read_cycle(const struct reading_condition *in);

/* outside_read.c */
void read_output(const struct reading_condition *in);
void read_command(const struct reading_condition *in);
void take_exit_status(const struct reading_condition *in);
void read_alive(const struct reading_condition *in);
