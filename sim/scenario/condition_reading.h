/* What the readers of the conditions share. */
#pragma once

#include "sim/scenario/census.h"
#include "sim/watch/condition.h"

struct reading_condition {
    struct census *census;
    struct fields *fields;
    const struct field *field; /* the one that says which condition it is */
    const char *text;
    struct condition *condition;
};

/* Whether the text is `any`, which it notes in the condition. */
bool is_any(const struct reading_condition *in);

/* Whether the device, or without one any device, is on that bus. */
bool concerns_bus(const struct reading_condition *in, enum bus_kind bus);
void need_bus(const struct reading_condition *in, enum bus_kind bus, bool of_device);

void take_subject(const struct reading_condition *in, int64_t max);
void take_negation(const struct reading_condition *in); /* from true or false */
void take_tolerance(const struct reading_condition *in);
void take_exit_status(const struct reading_condition *in);

void warn_of_typographic_quotes(const struct reading_condition *in, const char *text);
void warn_of_unused_device(const struct reading_condition *in);
