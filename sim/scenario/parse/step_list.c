/* Lists of steps: reads them with the steps within them, searches them and releases them. */
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/parse/fault_warnings.h"
#include "sim/scenario/parse/step_reader.h"

enum {
    MAX_STEPS = 100000,
    MAX_TRACES = 256,
    MAX_LIST_DEPTH = 32
};

static struct step *append(struct steps *steps, struct source *source, long line)
{
    if (steps->count == steps->capacity) {
        const size_t capacity = min_size(2 * steps->capacity + 1, MAX_STEPS);
        struct step *list =
            capacity > steps->count ? realloc(steps->list, capacity * sizeof *list) : NULL;

        if (!list) {
            fail_usage(source->problem, "there can be at most %d steps; use 'repeat'", MAX_STEPS);
            source_error(source, line);
            return NULL;
        }
        steps->list = list;
        steps->capacity = capacity;
    }
    steps->list[steps->count] = (struct step){.kind = STEP_REPEAT_END, .line = line};
    return &steps->list[steps->count++];
}

/* A list that is being read. */
struct open_list {
    struct source *source;
    yaml_node_t *node; /* the list, or a single step */
    size_t next;
    size_t owner; /* the index of the step that holds it */
    size_t repeats;
    bool in_meanwhile, in_parameter;
};

/* NULL after the last. */
static yaml_node_t *next_step(struct open_list *list)
{
    const size_t number = list->next++;

    if (list->node->type != YAML_SEQUENCE_NODE) {
        return number == 0 ? list->node : NULL;
    }
    return number < item_count(list->node)
               ? source_node(list->source, list->node->data.sequence.items.start[number])
               : NULL;
}

static bool fail_too_many_traces(struct source *source, const yaml_node_t *node)
{
    fail_usage(source->problem, "a scenario plays at most %d traces", MAX_TRACES);
    return source_error(source, line_of(node));
}

/* Before any is opened, as each is read to its end and stays open. */
static bool count_traces(struct open_list list)
{
    const yaml_node_t *node = NULL;

    for (size_t count = 0; (node = next_step(&list));) {
        const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
        const char *name = node->type == YAML_MAPPING_NODE && pair < node->data.mapping.pairs.top
                               ? scalar_text(source_node(list.source, pair->key))
                               : NULL;

        if (name && strcasecmp(name, "play") == 0 && ++count > MAX_TRACES) {
            return fail_too_many_traces(list.source, node);
        }
    }
    return true;
}

/* The latest step plays one. `count` is of the traces that this call of steps_read has met. */
static bool note_trace(struct steps *steps, size_t count, struct source *source,
                       const yaml_node_t *node)
{
    if (count > MAX_TRACES) {
        return fail_too_many_traces(source, node);
    }

    size_t *traces = realloc(steps->traces, (steps->trace_count + 1) * sizeof *traces);

    if (!traces) {
        fail_bench(source->problem, "out of memory");
        return source_error(source, line_of(node));
    }
    steps->traces = traces;
    traces[steps->trace_count++] = steps->count - 1;
    return true;
}

/* A step out of a parameter is reported at the step that has used the parameter. */
static void report_at_caller(struct step *step, const struct step *caller)
{
    step->definition_path = step->path;
    step->definition_line = step->line;
    step->path = caller->path;
    step->line = caller->line;
}

/* Opens the steps within the latest step, as the list that follows `outer`. */
static bool open_inner(const struct steps *steps, const struct inner_steps *inner,
                       struct open_list *outer, size_t depth, long line)
{
    const enum step_kind kind = steps->list[steps->count - 1].kind;
    const size_t repeats = outer->repeats + (kind == STEP_REPEAT);

    if (repeats > MAX_REPEAT_DEPTH) {
        fail_usage(outer->source->problem, "repeats are nested at most %d deep", MAX_REPEAT_DEPTH);
        return source_error(outer->source, line);
    }
    if (depth == MAX_LIST_DEPTH) {
        fail_usage(outer->source->problem,
                   "steps are nested at most %d deep; does a parameter use itself?",
                   MAX_LIST_DEPTH);
        return source_error(outer->source, line);
    }
    outer[1] = (struct open_list){.source = inner->source,
                                  .node = inner->node,
                                  .owner = steps->count - 1,
                                  .repeats = repeats,
                                  .in_meanwhile = outer->in_meanwhile || kind == STEP_WAIT ||
                                                  kind == STEP_EXPECT,
                                  .in_parameter = outer->in_parameter || inner->in_parameter};
    return true;
}

static bool close_inner(struct steps *steps, const struct open_list *list)
{
    struct step *owner = &steps->list[list->owner];

    if (owner->kind == STEP_WAIT || owner->kind == STEP_EXPECT) {
        owner->watch.meanwhile_count = steps->count - 1 - list->owner;
    }
    return owner->kind != STEP_REPEAT || append(steps, list->source, line_of(list->node));
}

static bool read_lists(struct steps *steps, struct source *source, yaml_node_t *node,
                       struct step_reader *in)
{
    struct open_list lists[MAX_LIST_DEPTH + 1] = {{.source = source, .node = node}};
    size_t depth = 0;
    size_t failures = 0;
    size_t traces = 0;
    bool continues = count_traces(lists[0]);

    while (continues && failures <= MAX_FILE_ERRORS) {
        struct open_list *list = &lists[depth];

        node = next_step(list);
        if (!node && depth == 0) {
            return failures == 0;
        }
        if (!node) {
            continues = close_inner(steps, &lists[depth--]);
            continue;
        }
        in->step = append(steps, list->source, line_of(node));
        in->in_repeat = list->repeats > 0 || list->in_meanwhile;
        in->in_meanwhile = list->in_meanwhile;
        if (!in->step) {
            return false;
        }
        failures += !read_step(in, list->source, node);
        if (list->in_parameter) {
            report_at_caller(in->step, &steps->list[list->owner]);
        }
        if (in->step->kind == STEP_PLAY && !note_trace(steps, ++traces, list->source, node)) {
            return false;
        }
        if (in->inner.node) {
            continues = open_inner(steps, &in->inner, list, depth++, line_of(node));
        }
    }
    return false;
}

bool steps_read(struct steps *steps, struct source *source, yaml_node_t *node, struct plan *plan,
                enum step_origin origin, const char *const *invalid_devices)
{
    struct bench_lookup lookup;
    struct step_reader in = {.plan = plan, .lookup = &lookup, .origin = origin};

    bench_lookup_init(&lookup, plan, invalid_devices);

    const size_t first = steps->count;
    const bool ok = read_lists(steps, source, node, &in);

    bench_lookup_release(&lookup);
    if (ok && origin == FROM_FILE && steps->count > first) {
        warn_of_idle_faults(source, steps, first, plan);
    }
    return ok;
}

void steps_release(struct steps *steps)
{
    for (size_t i = 0; i < steps->count; i++) {
        if (steps->list[i].kind == STEP_PLAY) {
            trace_feed_close(steps->list[i].trace);
        }
    }
    free(steps->list);
    free(steps->traces);
    *steps = (struct steps){0};
}

const struct step *steps_find(const struct steps *steps,
                              bool (*fits)(const struct condition *condition))
{
    for (size_t i = 0; i < steps->count; i++) {
        const struct step *step = &steps->list[i];

        if ((step_condition(step) && fits(&step->watch.condition)) ||
            (step->kind == STEP_FAULT && step->fault.has_trigger && fits(&step->fault.trigger))) {
            return step;
        }
    }
    return NULL;
}

const struct step *steps_feed_traces(const struct steps *steps)
{
    const struct step *stalled_trace = NULL;

    for (size_t i = 0; i < steps->trace_count; i++) {
        const struct step *step = &steps->list[steps->traces[i]];

        if (!trace_feed_fill(step->trace)) {
            stalled_trace = step;
        }
    }
    return stalled_trace;
}
