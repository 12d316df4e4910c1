/* Measures the host: the engine runs an encoder for a built-in master, with no port. */
#pragma once

#include "sim/commands/doctor/report.h"
#include "sim/engine/engine.h"

#define SHORTEST_CYCLE_NS 62500

/* From when a cycle was due until its frames had been served. */
struct latency_test {
    int64_t usual_ns; /* 999 cycles in 1000 were no later */
    int64_t worst_ns;
};

bool latency_test_run(struct latency_test *test, enum engine_mode mode, int64_t duration_ns,
                      struct problem *problem);

/* The shortest of 62.5 us, 125 us, 250 us and so on that leaves half of itself to the NIC, the wire
 * and the master. */
int64_t latency_test_shortest_cycle_ns(int64_t late_ns);

void latency_test_print(FILE *out, const char *mode, const struct latency_test *test);
