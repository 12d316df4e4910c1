/* Reads what a step says of a fault. */
#pragma once

#include "sim/bench/fault_injector.h"
#include "sim/scenario/yaml/fields.h"

/* Takes the kind's own keys, and those that say when and how long. Set the order's kind first. */
void take_fault_request(struct fields *fields, const struct device_config *config,
                        struct fault_request *order);

/* A value as its key takes it. */
bool fault_key_parse(const struct fault_key *key, const char *text, double *value,
                     struct problem *problem);
