#include "sim/commands/sweep/random.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "sim/scenario/run/result_text.h"

/* Where a run has failed, in terms that do not depend on its faults. A closing expectation has its
 * line within the closing, from 0 on. */
enum {
    NOWHERE = -3,
    BEFORE_THE_FAULTS = -2,
    AT_NO_EXPECTATION = -1 /* an exit, a finding, the time limit, or a step of `after` */
};

struct search {
    struct random_sweep *sweep;
    struct sweep_run *batch;
    int64_t number;             /* of the sequence, from 1 on */
    long place;                 /* of its failure */
    json_t *result;             /* of the latest run */
    json_t *passed_candidates;  /* as keys, the smaller sequences that did not fail there */
    size_t faults, idle_faults; /* that were drawn, and of them those that never acted */
    struct phrase workers_path; /* in a worker, of its scenario */
};

bool random_sweep_prepare(struct random_sweep *sweep, const struct options *options,
                          struct problem *problem)
{
    struct scenario *scenario = &sweep->setup.scenario;
    const struct sweep_options *given = &options->sweep;

    sweep->pool.max_faults = given->max_faults;
    sweep->pool.longest_ms = given->longest_ns / NS_PER_MS;
    sweep->destination = (struct output_path){.given = given->output, .may_replace = given->force};
    sweep->for_runs.settle_ns = sweep->for_file.settle_ns = given->settle_ns;
    return (setup_load(&sweep->setup, options, options->files.list[0], NULL) ||
            fail_usage(problem, "the scenario can no longer be read")) &&
           fault_pool_fill(&sweep->pool, &sweep->setup.plan, given->kinds, given->skip_kinds,
                           problem) &&
           output_path_check(&sweep->destination, scenario, problem) &&
           scenario_template_create(&sweep->for_runs, scenario, NULL, problem) &&
           scenario_template_create(&sweep->for_file, scenario, sweep->destination.folder, problem);
}

void random_sweep_release(struct random_sweep *sweep)
{
    free(sweep->for_runs.opening);
    free(sweep->for_file.opening);
    free(sweep->pool.targets);
    setup_release(&sweep->setup);
}

static bool has_reached_faults(const json_t *result, const struct generated_scenario *generated)
{
    FOR_EACH_AT (fault, result, "faults") {
        if (json_text_is(fault, "file", json_text_at(result, "file")) &&
            (long)json_number_at(fault, "line") >= generated->faults_line) {
            return true;
        }
    }
    return false;
}

/* The steps of `after` follow a failure, so the last expectation need not be the one that failed.
 */
static long place_of_failure(const json_t *result, const struct generated_scenario *generated)
{
    const json_t *expectations = json_object_get(result, "expectations");
    const json_t *failed_item = NULL;

    for (size_t i = 0; i < json_array_size(expectations) && !failed_item; i++) {
        const json_t *item = json_array_get(expectations, i);

        failed_item = json_is_false(json_object_get(item, "passed")) ? item : NULL;
    }
    if (!failure_of(result) || !failed_item) {
        return failure_of(result) ? AT_NO_EXPECTATION : NOWHERE;
    }

    const long line = (long)json_number_at(failed_item, "line");

    if (!json_text_is(failure_of(result), "file", json_text_at(result, "file"))) {
        return has_reached_faults(result, generated) ? AT_NO_EXPECTATION : BEFORE_THE_FAULTS;
    }
    return line < generated->faults_line ? BEFORE_THE_FAULTS : line - generated->closing_line;
}

/* Repeats it until it fails. The place is NOWHERE too if the sweep has ended. */
static long run_file(struct search *search, const char *path,
                     const struct generated_scenario *generated, const char *label,
                     const char *capture)
{
    long place = NOWHERE;

    for (int64_t i = 0; i < search->batch->options->sweep.repeats && place == NOWHERE; i++) {
        json_decref(search->result);
        search->result = sweep_run_scenario(search->batch, path, label, capture);
        place = place_of_failure(search->result, generated);
    }
    return place;
}

/* Unlike a file on a disk, no signal can leave it behind. Returns its descriptor, or -1. */
static int keep_in_memory(const char *text, struct phrase *path)
{
    const int file = text ? memfd_create("scenario", MFD_CLOEXEC) : -1;

    if (file >= 0 && dprintf(file, "%s", text) < 0) {
        close(file);
        return -1;
    }
    *path = phrase_of("/proc/self/fd/%d", file);
    return file;
}

static long run_sequence(struct search *search, const struct fault_sequence *sequence,
                         const char *title)
{
    const struct generated_scenario generated =
        scenario_template_fill(&search->sweep->for_runs, "", sequence);
    struct phrase path;
    const int file = keep_in_memory(generated.text, &path);
    struct problem problem;
    long place = NOWHERE;
    char label[256];

    snprintf(label, sizeof label, "%s", title);
    for (size_t i = 0; i < sequence->count; i++) {
        snprintf(label + strlen(label), sizeof label - strlen(label), "%s%s%s", i ? ", " : " (",
                 sequence->faults[i].kind->name, i + 1 == sequence->count ? ")" : "");
    }
    if (file >= 0) {
        place = run_file(search, path.text, &generated, label, NULL);
        close(file);
    } else {
        fail_bench(&problem, "cannot keep a scenario in memory: %s", strerror(errno));
        sweep_run_abort(search->batch, &problem);
    }
    free(generated.text);
    return place;
}

static json_t *list_steps(const struct fault_sequence *sequence)
{
    json_t *steps = json_array();
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);

    if (out) {
        fault_sequence_write(sequence, out);
        fclose(out);
    }
    for (char *rest = text, *line = NULL; (line = strsep(&rest, "\n")) && *line;) {
        json_array_append_new(steps, json_text(line + strlen("- ")));
    }
    free(text);
    return steps;
}

static bool fails_at_same_place(void *context, const struct fault_sequence *candidate)
{
    struct search *search = context;
    json_t *steps = list_steps(candidate);
    char *key = json_dumps(steps, JSON_COMPACT);
    const bool fails = search->batch->status == EXIT_DONE &&
                       !json_object_get(search->passed_candidates, key) &&
                       run_sequence(search, candidate, "shrinking") == search->place;

    if (!fails) {
        json_object_set_new(search->passed_candidates, key, json_true());
    }
    free(key);
    json_decref(steps);
    return fails;
}

/* For a text that is in no file, so its lines would tell the user nothing. */
static void print_failure(const struct search *search, const char *title)
{
    const json_t *failure = failure_of(search->result);

    printf("%s\n  expected: %s\n  happened: %s\n", title, json_text_at(failure, "expected"),
           json_text_at(failure, "happened"));
}

static bool passes_without_faults(struct search *search)
{
    struct sweep_run *batch = search->batch;
    const struct generated_scenario whole = {NULL, LONG_MAX, LONG_MAX};
    const long place = run_file(search, batch->path, &whole, "as it stands", NULL);
    struct problem problem;

    batch->faults_are_optional = true;
    if (search->result && !is_judged(search->result)) {
        fail_bench(&problem, "the scenario has no verdict as it stands, so no fault was tried: %s",
                   json_text_at(search->result, "reason"));
        sweep_run_abort(batch, &problem);
    } else if (place != NOWHERE) {
        puts("The scenario fails without any random fault, so none was tried.");
        terminal_print_failure(stdout, failure_of(search->result), "");
    } else if (run_sequence(search, &(struct fault_sequence){0}, "with no fault") != NOWHERE) {
        print_failure(search,
                      "The scenario fails once 'clear: {}' stands before its closing "
                      "expectations, so no fault was tried.\nThey must hold whether a fault "
                      "has come or not.");
    }
    json_object_set(batch->report, "baseline", search->result);
    return json_text_is(search->result, "verdict", "passed");
}

/* Of the latest run. Those of the scenario itself come first, and are left out. */
static size_t count_idle_faults(const struct search *search)
{
    const json_t *baseline = json_object_get(search->batch->report, "baseline");
    const json_t *faults = json_object_get(search->result, "faults");
    size_t count = 0;

    for (size_t i = json_array_size(json_object_get(baseline, "faults"));
         i < json_array_size(faults); i++) {
        count += fault_never_acted(json_array_get(faults, i));
    }
    return count;
}

static struct fault_sequence draw_sequence(const struct search *search, int64_t number)
{
    return fault_sequence_draw(&search->sweep->pool, (uint64_t)search->batch->options->seed,
                               (uint64_t)number);
}

/* The file stays open until the worker ends. */
static const char *prepare_run(void *owner, size_t index)
{
    struct search *search = owner;
    const struct fault_sequence sequence =
        draw_sequence(search, (int64_t)index / search->batch->options->sweep.repeats + 1);
    char *text = scenario_template_fill(&search->sweep->for_runs, "", &sequence).text;
    const int file = keep_in_memory(text, &search->workers_path);

    free(text);
    return file >= 0 ? search->workers_path.text : NULL;
}

static bool find_failing(struct search *search, struct fault_sequence *sequence)
{
    struct sweep_run *batch = search->batch;
    json_t *list = json_object_get(batch->report, "sequences");
    const int64_t total = batch->options->sweep.sequences;

    sweep_run_announce(batch, (struct coming_runs){(size_t)(total * batch->options->sweep.repeats),
                                                   prepare_run, search, NULL});
    while (search->number < total && search->place == NOWHERE) {
        *sequence = draw_sequence(search, ++search->number);
        search->place =
            run_sequence(search, sequence,
                         phrase_of("sequence %" PRId64 " of %" PRId64, search->number, total).text);
        if (batch->status != EXIT_DONE) {
            printf("%" PRId64 " of %" PRId64 " sequences passed. The sweep is not complete.\n",
                   search->number - 1, total);
            return false;
        }
        search->faults += sequence->count;
        search->idle_faults += count_idle_faults(search);
        if (batch->options->json) {
            json_array_append_new(list,
                                  json_pack("{so sO sI}", "steps", list_steps(sequence), "verdict",
                                            json_object_get(search->result, "verdict"),
                                            "never_acted", (json_int_t)count_idle_faults(search)));
        }
    }
    if (search->idle_faults > 0) {
        fprintf(stderr, "%zu of %zu faults never acted.\n", search->idle_faults, search->faults);
    }
    if (search->place == NOWHERE) {
        printf("All %" PRId64 " sequences passed.\n", total);
    } else if (search->place == BEFORE_THE_FAULTS) {
        print_failure(search, "A run failed before its first fault, so the master does not always "
                              "pass the scenario itself.");
    }
    return search->place > BEFORE_THE_FAULTS;
}

/* The user's texts have no control characters once they are JSON. */
static char *write_heading(const struct search *search, const json_t *command)
{
    json_t *origin = json_text(search->batch->path);
    char *heading = NULL;

    if (asprintf(&heading,
                 "# %s with faults that 'encsim sweep --random' has found and shrunk:\n"
                 "# sequence %" PRId64 " of seed %" PRId64 ". To see it fail:\n#\n#   %s\n\n",
                 json_string_value(origin), search->number, search->batch->options->seed,
                 json_string_value(command)) < 0) {
        heading = NULL;
    }
    json_decref(origin);
    return heading;
}

/* If the file cannot be written, its text goes to standard output, and `text` is NULL. */
static struct generated_scenario save(struct search *search, const struct fault_sequence *sequence,
                                      json_t *shrunk)
{
    struct random_sweep *sweep = search->sweep;
    const char *path = sweep->destination.path;
    struct problem problem;
    FILE *out = output_path_open(&sweep->destination, search->batch->path, &problem);
    json_t *command = rerun_command(path, search->batch->options);
    char *heading = write_heading(search, command);
    struct generated_scenario generated =
        scenario_template_fill(&sweep->for_file, heading ? heading : "", sequence);
    bool ok = out && generated.text && fputs(generated.text, out) >= 0;

    if (out && (fclose(out) != 0 || !ok)) {
        ok = fail_bench(&problem, "cannot write %s: %s", path, strerror(errno));
    }
    if (ok) {
        json_object_set_new(shrunk, "file", json_text(path));
        json_object_set(shrunk, "command", command);
    } else {
        sweep_run_abort(search->batch, &problem);
        printf("\n%s", generated.text ? generated.text : "");
        free(generated.text);
        generated.text = NULL;
    }
    free(heading);
    json_decref(command);
    return generated;
}

static void confirm(struct search *search, const struct generated_scenario *generated,
                    json_t *shrunk)
{
    const char *path = search->sweep->destination.path;

    if (run_file(search, path, generated, path, search->batch->options->capture) != NOWHERE) {
        terminal_print_failure(stdout, failure_of(search->result), "");
    } else if (search->result) {
        puts("Run once more, it passed: it fails only now and then. Try --repeat.");
    }
    json_object_set(shrunk, "result", search->result);
    printf("\nIt is written to %s. To run it:\n  %s\n", path, json_text_at(shrunk, "command"));
}

static void shrink_and_save(struct search *search, struct fault_sequence *sequence)
{
    const size_t count = sequence->count;

    fault_sequence_shrink(sequence, fails_at_same_place, search);

    const bool is_complete = search->batch->status == EXIT_DONE;
    json_t *shrunk =
        json_pack("{sI so}", "sequence", (json_int_t)search->number, "steps", list_steps(sequence));

    printf("Sequence %" PRId64 " failed with %zu %s. %s:\n", search->number, count,
           count == 1 ? "fault" : "faults",
           is_complete ? "The smallest that still fails" : "As far as it has been shrunk");
    fault_sequence_write(sequence, stdout);
    putchar('\n');

    const struct generated_scenario generated = save(search, sequence, shrunk);

    if (generated.text) {
        confirm(search, &generated, shrunk);
    }
    free(generated.text);
    json_object_set_new(search->batch->report, "shrunk", shrunk);
}

int random_sweep_run(struct random_sweep *sweep, struct sweep_run *batch)
{
    struct search search = {
        .sweep = sweep, .batch = batch, .place = NOWHERE, .passed_candidates = json_object()};
    struct fault_sequence sequence = {0};

    json_object_set_new(batch->report, "sequences", json_array());

    const bool has_found = passes_without_faults(&search) && find_failing(&search, &sequence);

    sweep_run_announce(batch, (struct coming_runs){0});
    if (has_found) {
        shrink_and_save(&search, &sequence);
    }

    const bool failed = search.place != NOWHERE || failure_of(search.result);

    json_object_update_new(batch->report, json_pack("{sI sI}", "faults", (json_int_t)search.faults,
                                                    "never_acted", (json_int_t)search.idle_faults));
    json_decref(search.result);
    json_decref(search.passed_candidates);
    return failed ? EXIT_EXPECTATION : (int)batch->status;
}
