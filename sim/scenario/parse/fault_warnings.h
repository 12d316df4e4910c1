/* Warns of fault steps that are valid, but that will probably not do what their author meant. */
#pragma once

#include "sim/scenario/parse/step.h"
#include "sim/scenario/yaml/fields.h"

/* For one step whose keys have been read without an error. */
void warn_of_fault_keys(struct fields *fields, const struct fault_request *order);

/* For a list without errors: the steps from `first` on. */
void warn_of_idle_faults(const struct source *source, const struct steps *steps, size_t first,
                         const struct plan *plan);
