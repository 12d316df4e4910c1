/* Judges the steps on a PLC's variables. Each function is a `check` of struct condition_type. */
#pragma once

#include "sim/scenario/condition/external_condition.h"

bool variable_check_value(struct external_condition *external, int64_t now_ns);
bool variable_check_write(struct external_condition *external, int64_t now_ns);
