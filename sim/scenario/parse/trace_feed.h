/* Streams a trace from its file to a shaft. One thread reads ahead; the bus thread only takes. */
#pragma once

#include "models/physics/shaft.h"
#include "sim/util/problem.h"

struct trace_feed;

/* Checks the whole file without keeping it, then reads ahead. NULL on failure. */
struct trace_feed *trace_feed_open(const char *path, const char *column, bool loops,
                                   struct problem *problem);
void trace_feed_close(struct trace_feed *feed);

/* Reads ahead. False if the shaft has had to wait for a point, or the file has gone bad. */
bool trace_feed_fill(struct trace_feed *feed);

/* Like shaft_play. A feed plays once. */
int64_t trace_feed_play(struct trace_feed *feed, struct shaft *shaft, int64_t now_ns);
