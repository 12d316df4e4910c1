/* All types of condition. To add one, write its row beside its functions, and list it here. */
#pragma once

#include "sim/scenario/condition/condition.h"
#include "sim/scenario/yaml/bench_lookup.h"

extern const struct condition_type state_condition, request_condition, time_condition,
    position_condition, object_condition, sdo_read_condition, sdo_write_condition,
    configured_condition, position_kept_condition, ended_condition, hit_condition,
    emergency_condition, finding_condition, register_read_condition, register_write_condition,
    can_condition, outputs_condition, cycle_condition, gap_condition, cycling_condition,
    output_condition, command_condition, exit_condition, alive_condition, variable_condition;

/* Reads the one that the fields hold. Its `device` stays unless they name another. */
void take_condition(struct bench_lookup *lookup, struct fields *fields,
                    struct condition *condition);

/* Reads a `set` step on a variable, as a condition that is met once the value is written. */
void take_variable_write(struct bench_lookup *lookup, struct fields *fields, bool waits_for_restore,
                         struct condition *condition);

/* A Markdown table, from which scripts/update-schema makes the schema. */
void condition_table_print(FILE *out);
