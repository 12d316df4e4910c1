/* Streams a trace from its file to a shaft. One thread reads ahead; the bus thread only takes. */
#pragma once

#include "models/physics/shaft.h"
#include "sim/formats/trace_doubts.h"
#include "sim/formats/trace_options.h"

struct trace_feed;

/* Checks the whole file without keeping it, then reads ahead. NULL on failure. */
struct trace_feed *trace_feed_open(const char *path, const struct trace_options *options,
                                   bool loops, struct problem *problem);
void trace_feed_close(struct trace_feed *feed);

const struct trace_doubts *trace_feed_doubts(const struct trace_feed *feed);

/* Reads ahead. False if the shaft has had to wait for a point, or the file has gone bad. */
bool trace_feed_fill(struct trace_feed *feed);

/* Like shaft_play. A feed plays once. */
int64_t trace_feed_play(struct trace_feed *feed, struct shaft *shaft, int64_t now_ns);

/* For the reading thread. Once after the feed has started, gives a line for the log and its time;
 * otherwise NULL. */
const char *trace_feed_take_log_line(struct trace_feed *feed, int64_t *time_ns);
