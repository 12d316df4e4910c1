#include "sim/commands/sweep/random.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "sim/commands/report/report.h"
#include "sim/commands/sweep/shrink.h"
#include "sim/scenario/run/terminal.h"

/* Where a run has failed, in terms that do not depend on its faults. A closing expectation has its
 * line within the closing, from 0 on. */
enum {
    NOWHERE = -3,
    BEFORE_THE_FAULTS = -2,
    AT_NO_EXPECTATION = -1 /* an exit, a finding, the time limit, or a step of `after` */
};

struct chase {
    struct random_sweep *search;
    struct sweep_run *sweep_run;
    int64_t number;             /* of the sequence, from 1 on */
    long place;                 /* of its failure */
    json_t *result;             /* of the latest run */
    json_t *spared;             /* as keys, the smaller sequences that did not fail there */
    size_t faults, idle_faults; /* that were drawn, and of them those that never acted */
};

bool random_sweep_prepare(struct random_sweep *search, const struct options *options,
                          struct problem *problem)
{
    struct scenario *scenario = &search->setup.scenario;
    const struct sweep_options *given = &options->sweep;

    search->pool.most_faults = given->max_faults;
    search->pool.longest_ms = given->longest_ns / NS_PER_MS;
    search->destination = (struct output_path){.given = given->output, .may_replace = given->force};
    search->for_runs.settle_ns = search->for_file.settle_ns = given->settle_ns;
    return (setup_load(&search->setup, options, options->files.list[0], NULL) ||
            fail_usage(problem, "the scenario can no longer be read")) &&
           fault_pool_fill(&search->pool, &search->setup.plan, given->kinds, given->skip_kinds,
                           problem) &&
           output_path_check(&search->destination, scenario, problem) &&
           scenario_template_create(&search->for_runs, scenario, NULL, problem) &&
           scenario_template_create(&search->for_file, scenario, search->destination.folder,
                                    problem);
}

void random_sweep_release(struct random_sweep *search)
{
    free(search->for_runs.opening);
    free(search->for_file.opening);
    free(search->pool.targets);
    setup_release(&search->setup);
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
    const json_t *missed = NULL;

    for (size_t i = 0; i < json_array_size(expectations) && !missed; i++) {
        const json_t *item = json_array_get(expectations, i);

        missed = json_is_false(json_object_get(item, "passed")) ? item : NULL;
    }
    if (!failure_of(result) || !missed) {
        return failure_of(result) ? AT_NO_EXPECTATION : NOWHERE;
    }

    const long line = (long)json_number_at(missed, "line");

    if (!json_text_is(failure_of(result), "file", json_text_at(result, "file"))) {
        return has_reached_faults(result, generated) ? AT_NO_EXPECTATION : BEFORE_THE_FAULTS;
    }
    return line < generated->faults_line ? BEFORE_THE_FAULTS : line - generated->closing_line;
}

/* Repeats it until it fails. The place is NOWHERE too if the campaign has ended. */
static long run_file(struct chase *chase, const char *path,
                     const struct generated_scenario *generated, const char *label,
                     const char *capture)
{
    long place = NOWHERE;

    for (int64_t i = 0; i < chase->sweep_run->options->sweep.repeats && place == NOWHERE; i++) {
        json_decref(chase->result);
        chase->result = sweep_run_scenario(chase->sweep_run, path, label, capture);
        place = place_of_failure(chase->result, generated);
    }
    return place;
}

/* From a file in memory, which no signal can leave behind. */
static long run_barrage(struct chase *chase, const struct fault_sequence *sequence,
                        const char *title)
{
    const struct generated_scenario generated =
        scenario_template_fill(&chase->search->for_runs, "", sequence);
    const int file = memfd_create("scenario", MFD_CLOEXEC);
    struct problem problem;
    long place = NOWHERE;
    char label[256];
    char path[64];

    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    snprintf(label, sizeof label, "%s", title);
    for (size_t i = 0; i < sequence->count; i++) {
        snprintf(label + strlen(label), sizeof label - strlen(label), "%s%s%s", i ? ", " : " (",
                 sequence->faults[i].kind->name, i + 1 == sequence->count ? ")" : "");
    }
    if (generated.text && file >= 0 && dprintf(file, "%s", generated.text) >= 0) {
        place = run_file(chase, path, &generated, label, NULL);
    } else {
        fail_bench(&problem, "cannot keep a scenario in memory: %s", strerror(errno));
        sweep_run_abort(chase->sweep_run, &problem);
    }
    if (file >= 0) {
        close(file);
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

static bool fails_alike(void *context, const struct fault_sequence *candidate)
{
    struct chase *chase = context;
    json_t *steps = list_steps(candidate);
    char *key = json_dumps(steps, JSON_COMPACT);
    const bool fails = chase->sweep_run->status == EXIT_DONE &&
                       !json_object_get(chase->spared, key) &&
                       run_barrage(chase, candidate, "shrinking") == chase->place;

    if (!fails) {
        json_object_set_new(chase->spared, key, json_true());
    }
    free(key);
    json_decref(steps);
    return fails;
}

/* For a text that is in no file, so its lines would tell the user nothing. */
static void print_miss(const struct chase *chase, const char *title)
{
    const json_t *failure = failure_of(chase->result);

    printf("%s\n  expected: %s\n  happened: %s\n", title, json_text_at(failure, "expected"),
           json_text_at(failure, "happened"));
}

static bool passes_without_faults(struct chase *chase)
{
    struct sweep_run *sweep_run = chase->sweep_run;
    const struct generated_scenario whole = {NULL, LONG_MAX, LONG_MAX};
    const long place = run_file(chase, sweep_run->path, &whole, "as it stands", NULL);
    struct problem problem;

    sweep_run->faults_are_optional = true;
    if (chase->result && !is_judged(chase->result)) {
        fail_bench(&problem, "the scenario has no verdict as it stands, so no fault was tried: %s",
                   json_text_at(chase->result, "reason"));
        sweep_run_abort(sweep_run, &problem);
    } else if (place != NOWHERE) {
        puts("The scenario fails without any random fault, so none was tried.");
        terminal_print_failure(stdout, failure_of(chase->result), "");
    } else if (run_barrage(chase, &(struct fault_sequence){0}, "with no fault") != NOWHERE) {
        print_miss(chase, "The scenario fails once 'clear: {}' stands before its closing "
                          "expectations, so no fault was tried.\nThey must hold whether a fault "
                          "has come or not.");
    }
    json_object_set(sweep_run->report, "baseline", chase->result);
    return json_text_is(chase->result, "verdict", "passed");
}

/* Of the latest run. Those of the scenario itself come first, and are left out. */
static size_t count_idle_faults(const struct chase *chase)
{
    const json_t *baseline = json_object_get(chase->sweep_run->report, "baseline");
    const json_t *faults = json_object_get(chase->result, "faults");
    size_t count = 0;

    for (size_t i = json_array_size(json_object_get(baseline, "faults"));
         i < json_array_size(faults); i++) {
        count += fault_never_acted(json_array_get(faults, i));
    }
    return count;
}

static bool find_failing(struct chase *chase, struct fault_sequence *sequence)
{
    const struct random_sweep *search = chase->search;
    struct sweep_run *sweep_run = chase->sweep_run;
    json_t *list = json_object_get(sweep_run->report, "sequences");
    const int64_t total = sweep_run->options->sweep.sequences;
    char title[64];

    while (chase->number < total && chase->place == NOWHERE) {
        *sequence = fault_sequence_draw(&search->pool, (uint64_t)sweep_run->options->seed,
                                        (uint64_t)++chase->number);
        snprintf(title, sizeof title, "sequence %" PRId64 " of %" PRId64, chase->number, total);
        chase->place = run_barrage(chase, sequence, title);
        if (sweep_run->status != EXIT_DONE) {
            printf("%" PRId64 " of %" PRId64 " sequences passed. The sweep is not complete.\n",
                   chase->number - 1, total);
            return false;
        }
        chase->faults += sequence->count;
        chase->idle_faults += count_idle_faults(chase);
        if (sweep_run->options->json) {
            json_array_append_new(list,
                                  json_pack("{so sO sI}", "steps", list_steps(sequence), "verdict",
                                            json_object_get(chase->result, "verdict"),
                                            "never_acted", (json_int_t)count_idle_faults(chase)));
        }
    }
    if (chase->idle_faults > 0) {
        fprintf(stderr, "%zu of %zu faults never acted.\n", chase->idle_faults, chase->faults);
    }
    if (chase->place == NOWHERE) {
        printf("All %" PRId64 " sequences passed.\n", total);
    } else if (chase->place == BEFORE_THE_FAULTS) {
        print_miss(chase, "A run failed before its first fault, so the master does not always "
                          "pass the scenario itself.");
    }
    return chase->place > BEFORE_THE_FAULTS;
}

/* The texts of the user's have no control characters once they are JSON. */
static char *write_heading(const struct chase *chase, const json_t *command)
{
    json_t *origin = json_text(chase->sweep_run->path);
    char *heading = NULL;

    if (asprintf(&heading,
                 "# %s with faults that 'encsim sweep --random' has found and shrunk:\n"
                 "# sequence %" PRId64 " of seed %" PRId64 ". To see it fail:\n#\n#   %s\n\n",
                 json_string_value(origin), chase->number, chase->sweep_run->options->seed,
                 json_string_value(command)) < 0) {
        heading = NULL;
    }
    json_decref(origin);
    return heading;
}

/* If the file cannot be written, its text goes to standard output, and `text` is NULL. */
static struct generated_scenario save(struct chase *chase, const struct fault_sequence *sequence,
                                      json_t *shrunk)
{
    struct random_sweep *search = chase->search;
    const char *path = search->destination.path;
    struct problem problem;
    FILE *out = output_path_open(&search->destination, chase->sweep_run->path, &problem);
    json_t *command = rerun_command(path, chase->sweep_run->options);
    char *heading = write_heading(chase, command);
    struct generated_scenario generated =
        scenario_template_fill(&search->for_file, heading ? heading : "", sequence);
    bool ok = out && generated.text && fputs(generated.text, out) >= 0;

    if (out && (fclose(out) != 0 || !ok)) {
        ok = fail_bench(&problem, "cannot write %s: %s", path, strerror(errno));
    }
    if (ok) {
        json_object_set_new(shrunk, "file", json_text(path));
        json_object_set(shrunk, "command", command);
    } else {
        sweep_run_abort(chase->sweep_run, &problem);
        printf("\n%s", generated.text ? generated.text : "");
        free(generated.text);
        generated.text = NULL;
    }
    free(heading);
    json_decref(command);
    return generated;
}

static void confirm(struct chase *chase, const struct generated_scenario *generated, json_t *shrunk)
{
    const char *path = chase->search->destination.path;

    if (run_file(chase, path, generated, path, chase->sweep_run->options->capture) != NOWHERE) {
        terminal_print_failure(stdout, failure_of(chase->result), "");
    } else if (chase->result) {
        puts("Run once more, it passed: it fails only now and then. Try --repeat.");
    }
    json_object_set(shrunk, "result", chase->result);
    printf("\nIt is written to %s. To run it:\n  %s\n", path, json_text_at(shrunk, "command"));
}

static void shrink_and_save(struct chase *chase, struct fault_sequence *sequence)
{
    const size_t count = sequence->count;

    fault_sequence_shrink(sequence, fails_alike, chase);

    const bool is_complete = chase->sweep_run->status == EXIT_DONE;
    json_t *shrunk =
        json_pack("{sI so}", "sequence", (json_int_t)chase->number, "steps", list_steps(sequence));

    printf("Sequence %" PRId64 " failed with %zu %s. %s:\n", chase->number, count,
           count == 1 ? "fault" : "faults",
           is_complete ? "The smallest that still fails" : "As far as it has been shrunk");
    fault_sequence_write(sequence, stdout);
    putchar('\n');

    const struct generated_scenario generated = save(chase, sequence, shrunk);

    if (generated.text) {
        confirm(chase, &generated, shrunk);
    }
    free(generated.text);
    json_object_set_new(chase->sweep_run->report, "shrunk", shrunk);
}

int random_sweep_run(struct random_sweep *search, struct sweep_run *sweep_run)
{
    struct chase chase = {
        .search = search, .sweep_run = sweep_run, .place = NOWHERE, .spared = json_object()};
    struct fault_sequence sequence = {0};

    json_object_set_new(sweep_run->report, "sequences", json_array());
    if (passes_without_faults(&chase) && find_failing(&chase, &sequence)) {
        shrink_and_save(&chase, &sequence);
    }

    const bool failed = chase.place != NOWHERE || failure_of(chase.result);

    json_object_update_new(sweep_run->report,
                           json_pack("{sI sI}", "faults", (json_int_t)chase.faults, "never_acted",
                                     (json_int_t)chase.idle_faults));
    json_decref(chase.result);
    json_decref(chase.spared);
    return failed ? EXIT_EXPECTATION : (int)sweep_run->status;
}
