#include "sim/scenario/yaml/yaml_limits.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_ALIASES = 100000,
    MAX_VALUES = 1000000
};

static bool add(struct yaml_limits *limits, struct yaml_size more, struct problem *problem)
{
    struct yaml_size *total_size = limits->total_size;

    total_size->values += more.values;
    total_size->bytes += more.bytes;
    return (total_size->values <= MAX_VALUES && total_size->bytes <= MAX_TEXT_SIZE) ||
           fail_usage(problem,
                      "with its aliases written out, a scenario has at most %d values and %d MiB; "
                      "use 'repeat' or a trace",
                      MAX_VALUES, MAX_TEXT_SIZE >> 20);
}

/* `name` may be NULL. */
static bool add_anchored(struct yaml_limits *limits, const yaml_char_t *name,
                         struct yaml_size total_size, struct problem *problem)
{
    if (name && limits->anchor_count == MAX_ANCHORS) {
        return fail_usage(problem, "a file has at most %d anchors", MAX_ANCHORS);
    }
    if (name) {
        limits->anchors[limits->anchor_count++] =
            (struct anchor){strdup((const char *)name), total_size};
    }
    return add(limits, total_size, problem);
}

/* An alias without an anchor is left for libyaml to refuse. */
static bool take_alias(struct yaml_limits *limits, const char *name, struct problem *problem)
{
    if (++limits->aliases > MAX_ALIASES) {
        return fail_usage(problem, "a file has at most %d aliases", MAX_ALIASES);
    }
    for (size_t i = 0; i < limits->anchor_count; i++) {
        if (limits->anchors[i].name && strcmp(limits->anchors[i].name, name) == 0) {
            return add(limits, limits->anchors[i].total_size, problem);
        }
    }
    return true;
}

static bool take_scalar(struct yaml_limits *limits, const yaml_event_t *event,
                        struct problem *problem)
{
    const size_t size = event->data.scalar.length;

    return (size <= MAX_VALUE_SIZE ||
            fail_usage(problem, "a value has at most %d KiB", MAX_VALUE_SIZE >> 10)) &&
           add_anchored(limits, event->data.scalar.anchor, (struct yaml_size){1, size}, problem);
}

static bool enter(struct yaml_limits *limits, const yaml_char_t *anchor, struct problem *problem)
{
    if (limits->depth == MAX_NESTING) {
        return fail_usage(problem, "this is nested too deeply; the limit is %d", MAX_NESTING);
    }
    limits->open[limits->depth].anchor = anchor ? limits->anchors + limits->anchor_count : NULL;
    limits->open[limits->depth++].before = *limits->total_size;
    return add_anchored(limits, anchor, (struct yaml_size){1, 0}, problem);
}

static void leave(struct yaml_limits *limits)
{
    struct anchor *anchor = limits->open[--limits->depth].anchor;
    const struct yaml_size before = limits->open[limits->depth].before;

    if (anchor) {
        anchor->total_size = (struct yaml_size){limits->total_size->values - before.values,
                                                limits->total_size->bytes - before.bytes};
    }
}

bool yaml_limits_check(struct yaml_limits *limits, const yaml_event_t *event,
                       struct problem *problem)
{
    switch (event->type) {
    case YAML_DOCUMENT_START_EVENT: /* libyaml would read only the first */
        return ++limits->documents == 1 || fail_usage(problem, "a file holds one scenario");
    case YAML_ALIAS_EVENT:
        return take_alias(limits, (const char *)event->data.alias.anchor, problem);
    case YAML_SCALAR_EVENT:
        return take_scalar(limits, event, problem);
    case YAML_SEQUENCE_START_EVENT:
        return enter(limits, event->data.sequence_start.anchor, problem);
    case YAML_MAPPING_START_EVENT:
        return enter(limits, event->data.mapping_start.anchor, problem);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        leave(limits);
        return true;
    default:
        return true;
    }
}

void yaml_limits_release(struct yaml_limits *limits)
{
    for (size_t i = 0; i < limits->anchor_count; i++) {
        free(limits->anchors[i].name);
    }
}
