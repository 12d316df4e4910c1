/* The injector's part that finds out whether its faults act, and adds up their hits. */
#pragma once

#include "sim/bench/fault_injector.h"

/* A new request replaces the device's earlier fault of that kind. */
void fault_hits_reset(struct injector *injector, const struct fault_request *order);

/* Call just before the fault is applied. */
void fault_hits_begin(struct injector *injector, struct injection *injection, int64_t now_ns);

/* Adds the hits so far to the totals. Call before the fault ends. */
void fault_hits_update(struct injector *injector, struct injection *injection, int64_t now_ns);
