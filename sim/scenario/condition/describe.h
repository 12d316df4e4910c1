/* Describes a watch and its result as text, on the service thread. */
#pragma once

#include "sim/scenario/condition/watcher.h"
#include "sim/util/text/phrase.h"

#define DESCRIPTION_SIZE 512

/* What was expected, with its time. */
void watch_describe(const struct watch *watch, int64_t limit_ns, char text[DESCRIPTION_SIZE]);

/* What happened instead, for a watch on the bench that has failed. */
void watch_explain(const struct watch *watch, char text[DESCRIPTION_SIZE]);

/* What the reaction time of a watch that was met counts from. */
struct stimulus watch_stimulus(const struct watch *watch);

/* For a condition's `describe`. */
const char *condition_device_name(const struct condition *condition, const char *if_any);
const char *watch_seen_device_name(const struct watch *watch);
void condition_print_range(const struct condition *condition, FILE *out);
