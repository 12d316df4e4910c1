/* What a step says about a variable of the PLC. docs/reference/variables.md describes the keys. */
#pragma once

#include "sim/plc/value.h"

enum offset_mode {
    OFFSET_GIVEN,
    OFFSET_AUTO, /* the first difference in this step */
    OFFSET_KEPT  /* that of the latest OFFSET_AUTO on this variable */
};

struct variable_use {
    struct plc_variable variable;
    size_t number; /* in the link; set when the run begins */

    /* As text, since only the PLC knows the type. Each may be NULL. */
    const char *equals, *above, *below, *written;

    int64_t hold_ns;        /* of a written value; 0 for ever */
    bool waits_for_restore; /* the step ends when the old value is back */

    /* In rev, or in rpm. value * scale = shaft + offset. */
    bool follows, is_speed;
    long double scale, modulo, tolerance, offset;
    enum offset_mode offset_mode;
    int64_t lag_ns;
};

/* The value of `above` or `below`. It need not be one that the type can hold. */
static inline bool variable_parse_limit(const char *text, enum plc_type type, long double *limit,
                                        struct problem *problem)
{
    struct plc_value value;
    const bool ok = plc_value_parse(text, type, &value, problem) ||
                    plc_value_parse(text, PLC_I64, &value, problem) ||
                    plc_value_parse(text, PLC_F64, &value, problem);

    *limit = ok ? plc_value_number(&value) : 0;
    return ok;
}
