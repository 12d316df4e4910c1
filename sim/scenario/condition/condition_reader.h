/* What the files with the rows of the conditions share. */
#pragma once

#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/condition/describe.h"

struct condition_reader {
    struct bench_lookup *lookup;
    struct fields *fields;
    const struct field *field; /* the one that says which condition it is */
    const char *text;
    struct condition *condition;
};

/* Whether the text is `any`, which it notes in the condition. */
bool is_any(const struct condition_reader *in);

/* Whether the device, or without one any device, is on that bus. */
bool concerns_bus(const struct condition_reader *in, enum bus_kind bus);
void need_bus(const struct condition_reader *in, enum bus_kind bus, bool of_device);

void take_subject(const struct condition_reader *in, int64_t max);
void take_negation(const struct condition_reader *in); /* from true or false */
void take_tolerance(const struct condition_reader *in);
void take_exit_status(const struct condition_reader *in);

void warn_of_typographic_quotes(const struct condition_reader *in, const char *text);
void warn_of_unused_device(const struct condition_reader *in);
