#include "sim/commands/sweep/vary.h"

#include <stdlib.h>

#include "sim/setup/setup.h"
#include "sim/util/text/suggest.h"

struct point {
    long double value;
    enum verdict verdict; /* failed if one run has; else an error if one run is */
    json_t *row;
};

/* The points are in the order of their values. */
struct bisection {
    struct variation *variation;
    struct sweep_run *batch;
    size_t count;
    struct point *points;
    const long double *coming_values;
};

static void set_value(struct variation *variation, long double value)
{
    snprintf(variation->setting, sizeof variation->setting, "%s=%s", variation->range.name,
             range_format(&variation->range, value).text);
}

static bool add_setting(struct variation *variation, struct overrides *overrides,
                        struct problem *problem)
{
    const char *name = variation->range.name;

    for (size_t i = 0; i < overrides->setting_count; i++) {
        if (strncasecmp(overrides->settings[i], variation->setting, strlen(name) + 1) == 0) {
            return fail_usage(problem, "--vary and --set both give %s; leave one out", name);
        }
    }
    if (overrides->setting_count == MAX_SETTINGS) {
        return fail_usage(problem, "with --vary, give at most %d --set", MAX_SETTINGS - 1);
    }
    overrides->settings[overrides->setting_count++] = variation->setting;
    return true;
}

static bool check_name(const struct setup *setup, const char *name, struct problem *problem)
{
    const struct scenario_parameters *parameters = &setup->scenario.parameters;
    struct suggestion suggestion = {.typed = name};

    for (const struct scenario_parameter *parameter = parameters->list;
         parameter < parameters->list + parameters->count; parameter++) {
        if (strcasecmp(parameter->name, name) != 0) {
            suggestion_offer(&suggestion, parameter->name);
        } else if (parameter->known) {
            return true;
        }
    }
    return suggestion.nearest
               ? fail_usage(problem, "--vary: %s has no parameter '%s'; did you mean '%s'?",
                            setup->scenario.path, name, suggestion.nearest)
               : fail_usage(problem,
                            "--vary: %s has no parameters; write $%s for the value to vary",
                            setup->scenario.path, name);
}

static int check_end(struct variation *variation, const struct options *options, long double value)
{
    struct problem problem;
    struct setup setup;
    int status = EXIT_DONE;

    set_value(variation, value);
    if (!setup_load(&setup, options, options->files.list[0], NULL)) {
        status = file_errors_print(&setup.scenario.errors);
    } else if (!check_name(&setup, variation->range.name, &problem)) {
        status = problem_report(&problem);
    }
    setup_release(&setup);
    return status;
}

int vary_prepare(struct variation *variation, struct options *options)
{
    struct range *range = &variation->range;
    struct problem problem;

    if (!range_parse(range, options->sweep.vary, options->sweep.resolution, options->sweep.points,
                     &problem)) {
        return problem_report(&problem);
    }
    set_value(variation, range->from);
    if (!add_setting(variation, &options->overrides, &problem)) {
        return problem_report(&problem);
    }

    const int status = check_end(variation, options, range->from);

    return status == EXIT_DONE ? check_end(variation, options, range->to) : status;
}

/* NULL unless each repeat has come to a verdict. */
static json_t *run_repeats(const struct bisection *bisection)
{
    struct sweep_run *batch = bisection->batch;
    const char *root = batch->options->capture;
    json_t *results = json_array();
    char capture[4096];

    for (int64_t i = 0; i < batch->options->sweep.repeats; i++) {
        snprintf(capture, sizeof capture, "%s/%zu", root ? root : "", batch->runs + 1);

        json_t *result = sweep_run_scenario(batch, batch->path, bisection->variation->setting,
                                            root ? capture : NULL);

        if (!result) {
            json_decref(results);
            return NULL;
        }
        if (root) {
            json_object_set_new(result, "capture", json_text(capture));
        }
        json_array_append_new(results, result);
    }
    return results;
}

static struct point make_point(const struct range *range, long double value, json_t *results)
{
    const size_t count = json_array_size(results);
    size_t passes = 0;
    size_t failures = 0;

    for (size_t i = 0; i < count; i++) {
        passes += json_text_is(json_array_get(results, i), "verdict", "passed");
        failures += failure_of(json_array_get(results, i)) != NULL;
    }

    const char *failed = passes == 0 ? "failed" : "mixed";
    const char *word = failures > 0 ? failed : passes == count ? "passed" : "error";
    const enum verdict verdict = failures > 0      ? VERDICT_FAILED
                                 : passes == count ? VERDICT_PASSED
                                                   : VERDICT_ERROR;

    return (struct point){value, verdict,
                          json_pack("{so sf ss sI so}", "value",
                                    json_text(range_format(range, value).text), "number",
                                    (double)value, "verdict", word, "passed", (json_int_t)passes,
                                    "results", results)};
}

/* Returns whether the sweep can go on. */
static bool test_value(struct bisection *bisection, long double value)
{
    struct point *points = realloc(bisection->points, (bisection->count + 1) * sizeof *points);
    struct problem problem;
    size_t place = 0;

    if (!points) {
        fail_bench(&problem, "out of memory");
        return sweep_run_abort(bisection->batch, &problem);
    }
    bisection->points = points;
    while (place < bisection->count && points[place].value < value) {
        place++;
    }
    set_value(bisection->variation, value);

    json_t *results = run_repeats(bisection);

    if (results) {
        memmove(&points[place + 1], &points[place], (bisection->count++ - place) * sizeof *points);
        points[place] = make_point(&bisection->variation->range, value, results);
    }
    return results != NULL;
}

static const char *prepare_run(void *owner, size_t index)
{
    const struct bisection *bisection = owner;
    const struct sweep_run *batch = bisection->batch;

    set_value(bisection->variation,
              bisection->coming_values[index / (size_t)batch->options->sweep.repeats]);
    return batch->path;
}

/* None has been tested yet, and no two are equal. Returns whether the sweep can go on. */
static bool test_values(struct bisection *bisection, const long double *values, size_t count)
{
    struct sweep_run *batch = bisection->batch;
    bool ok = true;

    bisection->coming_values = values;
    sweep_run_announce(batch,
                       (struct coming_runs){count * (size_t)batch->options->sweep.repeats,
                                            prepare_run, bisection, batch->options->capture});
    for (size_t i = 0; i < count && ok; i++) {
        ok = test_value(bisection, values[i]);
    }
    sweep_run_announce(batch, (struct coming_runs){0});
    bisection->coming_values = NULL;
    return ok;
}

static bool test_first_points(struct bisection *bisection)
{
    const int64_t wanted = bisection->batch->options->sweep.points;
    long double values[MAX_FIRST_POINTS];
    size_t count = 0;

    for (int64_t i = 0; i < wanted; i++) {
        const long double value = range_point(&bisection->variation->range, i, wanted);
        bool is_new = true;

        for (size_t k = 0; k < count; k++) {
            is_new &= values[k] != value;
        }
        if (is_new) {
            values[count++] = value;
        }
    }
    return test_values(bisection, values, count);
}

static void bisect(struct bisection *bisection)
{
    const struct range *range = &bisection->variation->range;
    bool ok = test_first_points(bisection);

    for (size_t i = 1; i < bisection->count && ok;) {
        const struct point *low = &bisection->points[i - 1];
        const struct point *high = &bisection->points[i];
        long double middle = 0;

        if (low->verdict != high->verdict &&
            range_middle(range, low->value, high->value, &middle)) {
            ok = test_values(bisection, &middle, 1);
        } else {
            i++;
        }
    }
}

/* A value without a verdict is on neither side. */
static json_t *list_edges(const struct bisection *bisection)
{
    json_t *edges = json_array();
    const struct point *low = NULL;

    for (size_t i = 0; i < bisection->count; i++) {
        const struct point *high = &bisection->points[i];
        const bool high_passes = high->verdict == VERDICT_PASSED;

        if (high->verdict == VERDICT_ERROR) {
            continue;
        }
        if (low && low->verdict != high->verdict) {
            json_array_append_new(
                edges, json_pack("{sO sO}", "passes",
                                 json_object_get((high_passes ? high : low)->row, "value"), "fails",
                                 json_object_get((high_passes ? low : high)->row, "value")));
        }
        low = high;
    }
    return edges;
}

int vary_run(struct variation *variation, struct sweep_run *batch)
{
    const struct range *range = &variation->range;
    struct bisection bisection = {.variation = variation, .batch = batch};
    json_t *rows = json_array();
    size_t counts[VERDICT_ERROR + 1] = {0};

    bisect(&bisection);
    for (size_t i = 0; i < bisection.count; i++) {
        json_array_append_new(rows, bisection.points[i].row);
        counts[bisection.points[i].verdict]++;
    }
    json_object_update_new(batch->report,
                           json_pack("{so so so so so}", "parameter", json_text(range->name),
                                     "unit", json_text(range->unit), "resolution",
                                     json_text(range_format(range, range->resolution).text),
                                     "edges", list_edges(&bisection), "values", rows));
    free(bisection.points);
    vary_table_print(batch->report);
    if (batch->status != EXIT_DONE) {
        return batch->status;
    }
    if (counts[VERDICT_FAILED] > 0) {
        return counts[VERDICT_PASSED] > 0 ? EXIT_DONE : EXIT_EXPECTATION;
    }
    return counts[VERDICT_ERROR] > 0 ? EXIT_BENCH : EXIT_DONE;
}
