#include "sim/sweep/hunt.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "sim/report/report.h"
#include "sim/report/terminal.h"
#include "sim/sweep/shell.h"
#include "sim/sweep/shrink.h"
#include "sim/text/json_text.h"

/* Where a run has failed, in terms that do not depend on its faults. A closing expectation has its
 * line within the closing, from 0 on. */
enum {
    NOWHERE = -3,
    BEFORE_THE_FAULTS = -2,
    AT_NO_EXPECTATION = -1 /* an exit, a finding, the time limit, or a step of `after` */
};

struct chase {
    struct hunt *hunt;
    struct campaign *campaign;
    int64_t number;             /* of the sequence, from 1 on */
    long place;                 /* of its failure */
    json_t *result;             /* of the latest run */
    json_t *spared;             /* as keys, the smaller sequences that did not fail there */
    size_t faults, idle_faults; /* that were drawn, and of them those that never acted */
};

bool hunt_prepare(struct hunt *hunt, const struct options *options, struct problem *problem)
{
    struct scenario *scenario = &hunt->setup.scenario;
    const struct sweep_options *given = &options->sweep;

    hunt->destination = (struct destination){.given = given->output, .may_replace = given->force};
    hunt->for_runs.settle_ns = hunt->for_file.settle_ns = hunt->settle_ns;
    return (setup_load(&hunt->setup, options, options->files.list[0], NULL) ||
            fail_usage(problem, "the scenario can no longer be read")) &&
           arsenal_stock(&hunt->arsenal, &hunt->setup.plan, given->kinds, given->skip_kinds,
                         problem) &&
           destination_check(&hunt->destination, scenario, problem) &&
           mould_make(&hunt->for_runs, scenario, NULL, problem) &&
           mould_make(&hunt->for_file, scenario, hunt->destination.folder, problem);
}

void hunt_release(struct hunt *hunt)
{
    free(hunt->for_runs.opening);
    free(hunt->for_file.opening);
    free(hunt->arsenal.targets);
    setup_release(&hunt->setup);
}

static bool has_reached_faults(const json_t *result, const struct casting *casting)
{
    const json_t *faults = json_object_get(result, "faults");

    for (size_t i = 0; i < json_array_size(faults); i++) {
        const json_t *fault = json_array_get(faults, i);

        if (json_text_is(fault, "file", json_text_at(result, "file")) &&
            (long)json_number_at(fault, "line") >= casting->faults_line) {
            return true;
        }
    }
    return false;
}

/* The steps of `after` follow a failure, so the last expectation need not be the one that failed.
 */
static long place_of_failure(const json_t *result, const struct casting *casting)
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
        return has_reached_faults(result, casting) ? AT_NO_EXPECTATION : BEFORE_THE_FAULTS;
    }
    return line < casting->faults_line ? BEFORE_THE_FAULTS : line - casting->closing_line;
}

/* Repeats it until it fails. The place is NOWHERE too if the campaign has ended. */
static long run_file(struct chase *chase, const char *path, const struct casting *casting,
                     const char *label, const char *capture)
{
    long place = NOWHERE;

    for (int64_t i = 0; i < chase->campaign->repeats && place == NOWHERE; i++) {
        json_decref(chase->result);
        chase->result = campaign_run(chase->campaign, path, label, capture);
        place = place_of_failure(chase->result, casting);
    }
    return place;
}

/* From a file in memory, which no signal can leave behind. */
static long run_barrage(struct chase *chase, const struct barrage *barrage, const char *title)
{
    const struct casting casting = mould_cast(&chase->hunt->for_runs, "", barrage);
    const int file = memfd_create("scenario", MFD_CLOEXEC);
    struct problem problem;
    long place = NOWHERE;
    char label[256];
    char path[64];

    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    snprintf(label, sizeof label, "%s", title);
    for (size_t i = 0; i < barrage->count; i++) {
        snprintf(label + strlen(label), sizeof label - strlen(label), "%s%s%s", i ? ", " : " (",
                 barrage->blows[i].kind->name, i + 1 == barrage->count ? ")" : "");
    }
    if (casting.text && file >= 0 && dprintf(file, "%s", casting.text) >= 0) {
        place = run_file(chase, path, &casting, label, NULL);
    } else {
        fail_bench(&problem, "cannot keep a scenario in memory: %s", strerror(errno));
        campaign_abandon(chase->campaign, &problem);
    }
    if (file >= 0) {
        close(file);
    }
    free(casting.text);
    return place;
}

static json_t *list_steps(const struct barrage *barrage)
{
    json_t *steps = json_array();
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);

    if (out) {
        barrage_write(barrage, out);
        fclose(out);
    }
    for (char *rest = text, *line = NULL; (line = strsep(&rest, "\n")) && *line;) {
        json_array_append_new(steps, json_text(line + strlen("- ")));
    }
    free(text);
    return steps;
}

static bool fails_alike(void *context, const struct barrage *candidate)
{
    struct chase *chase = context;
    json_t *steps = list_steps(candidate);
    char *key = json_dumps(steps, JSON_COMPACT);
    const bool fails = chase->campaign->status == EXIT_DONE &&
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
    struct campaign *campaign = chase->campaign;
    const struct casting whole = {NULL, LONG_MAX, LONG_MAX};
    const long place = run_file(chase, campaign->path, &whole, "as it stands", NULL);
    struct problem problem;

    campaign->faults_are_optional = true;
    if (chase->result && !is_judged(chase->result)) {
        fail_bench(&problem, "the scenario has no verdict as it stands, so no fault was tried: %s",
                   json_text_at(chase->result, "reason"));
        campaign_abandon(campaign, &problem);
    } else if (place != NOWHERE) {
        puts("The scenario fails without any random fault, so none was tried.");
        terminal_print_failure(stdout, failure_of(chase->result), "");
    } else if (run_barrage(chase, &(struct barrage){0}, "with no fault") != NOWHERE) {
        print_miss(chase, "The scenario fails once 'clear: {}' stands before its closing "
                          "expectations, so no fault was tried.\nThey must hold whether a fault "
                          "has come or not.");
    }
    json_object_set(campaign->report, "baseline", chase->result);
    return json_text_is(chase->result, "verdict", "passed");
}

/* Of the latest run. Those of the scenario itself come first, and are left out. */
static size_t count_idle_faults(const struct chase *chase)
{
    const json_t *baseline = json_object_get(chase->campaign->report, "baseline");
    const json_t *faults = json_object_get(chase->result, "faults");
    size_t count = 0;

    for (size_t i = json_array_size(json_object_get(baseline, "faults"));
         i < json_array_size(faults); i++) {
        count += fault_never_acted(json_array_get(faults, i));
    }
    return count;
}

static bool find_failing(struct chase *chase, struct barrage *barrage)
{
    const struct hunt *hunt = chase->hunt;
    struct campaign *campaign = chase->campaign;
    json_t *list = json_object_get(campaign->report, "sequences");
    char title[64];

    while (chase->number < hunt->sequences && chase->place == NOWHERE) {
        *barrage = barrage_draw(&hunt->arsenal, (uint64_t)campaign->options->seed,
                                (uint64_t)++chase->number);
        snprintf(title, sizeof title, "sequence %" PRId64 " of %" PRId64, chase->number,
                 hunt->sequences);
        chase->place = run_barrage(chase, barrage, title);
        if (campaign->status != EXIT_DONE) {
            printf("%" PRId64 " of %" PRId64 " sequences passed. The sweep is not complete.\n",
                   chase->number - 1, hunt->sequences);
            return false;
        }
        chase->faults += barrage->count;
        chase->idle_faults += count_idle_faults(chase);
        if (campaign->options->json) {
            json_array_append_new(list,
                                  json_pack("{so sO sI}", "steps", list_steps(barrage), "verdict",
                                            json_object_get(chase->result, "verdict"),
                                            "never_acted", (json_int_t)count_idle_faults(chase)));
        }
    }
    if (chase->idle_faults > 0) {
        fprintf(stderr, "%zu of %zu faults never acted.\n", chase->idle_faults, chase->faults);
    }
    if (chase->place == NOWHERE) {
        printf("All %" PRId64 " sequences passed.\n", hunt->sequences);
    } else if (chase->place == BEFORE_THE_FAULTS) {
        print_miss(chase, "A run failed before its first fault, so the master does not always "
                          "pass the scenario itself.");
    }
    return chase->place > BEFORE_THE_FAULTS;
}

/* The texts of the user's have no control characters once they are JSON. */
static char *write_heading(const struct chase *chase, const json_t *command)
{
    json_t *origin = json_text(chase->campaign->path);
    char *heading = NULL;

    if (asprintf(&heading,
                 "# %s with faults that 'encsim sweep --random' has found and shrunk:\n"
                 "# sequence %" PRId64 " of seed %" PRId64 ". To see it fail:\n#\n#   %s\n\n",
                 json_string_value(origin), chase->number, chase->campaign->options->seed,
                 json_string_value(command)) < 0) {
        heading = NULL;
    }
    json_decref(origin);
    return heading;
}

/* If the file cannot be written, its text goes to standard output, and `text` is NULL. */
static struct casting save(struct chase *chase, const struct barrage *barrage, json_t *shrunk)
{
    struct hunt *hunt = chase->hunt;
    const char *path = hunt->destination.path;
    struct problem problem;
    FILE *out = destination_open(&hunt->destination, chase->campaign->path, &problem);
    json_t *command = shell_test_command(path, hunt->test_options);
    char *heading = write_heading(chase, command);
    struct casting casting = mould_cast(&hunt->for_file, heading ? heading : "", barrage);
    bool sound = out && casting.text && fputs(casting.text, out) >= 0;

    if (out && (fclose(out) != 0 || !sound)) {
        sound = fail_bench(&problem, "cannot write %s: %s", path, strerror(errno));
    }
    if (sound) {
        json_object_set_new(shrunk, "file", json_text(path));
        json_object_set(shrunk, "command", command);
    } else {
        campaign_abandon(chase->campaign, &problem);
        printf("\n%s", casting.text ? casting.text : "");
        free(casting.text);
        casting.text = NULL;
    }
    free(heading);
    json_decref(command);
    return casting;
}

static void confirm(struct chase *chase, const struct casting *casting, json_t *shrunk)
{
    const char *path = chase->hunt->destination.path;

    if (run_file(chase, path, casting, path, chase->campaign->options->capture) != NOWHERE) {
        terminal_print_failure(stdout, failure_of(chase->result), "");
    } else if (chase->result) {
        puts("Run once more, it passed: it fails only now and then. Try --repeat.");
    }
    json_object_set(shrunk, "result", chase->result);
    printf("\nIt is written to %s. To run it:\n  %s\n", path, json_text_at(shrunk, "command"));
}

static void shrink_and_save(struct chase *chase, struct barrage *barrage)
{
    const size_t count = barrage->count;

    barrage_shrink(barrage, fails_alike, chase);

    const bool is_complete = chase->campaign->status == EXIT_DONE;
    json_t *shrunk =
        json_pack("{sI so}", "sequence", (json_int_t)chase->number, "steps", list_steps(barrage));

    printf("Sequence %" PRId64 " failed with %zu %s. %s:\n", chase->number, count,
           count == 1 ? "fault" : "faults",
           is_complete ? "The smallest that still fails" : "As far as it has been shrunk");
    barrage_write(barrage, stdout);
    putchar('\n');

    const struct casting casting = save(chase, barrage, shrunk);

    if (casting.text) {
        confirm(chase, &casting, shrunk);
    }
    free(casting.text);
    json_object_set_new(chase->campaign->report, "shrunk", shrunk);
}

int hunt_run(struct hunt *hunt, struct campaign *campaign)
{
    struct chase chase = {
        .hunt = hunt, .campaign = campaign, .place = NOWHERE, .spared = json_object()};
    struct barrage barrage = {0};

    json_object_set_new(campaign->report, "sequences", json_array());
    if (passes_without_faults(&chase) && find_failing(&chase, &barrage)) {
        shrink_and_save(&chase, &barrage);
    }

    const bool failed = chase.place != NOWHERE || failure_of(chase.result);

    json_object_update_new(campaign->report,
                           json_pack("{sI sI}", "faults", (json_int_t)chase.faults, "never_acted",
                                     (json_int_t)chase.idle_faults));
    json_decref(chase.result);
    json_decref(chase.spared);
    return failed ? EXIT_EXPECTATION : (int)campaign->status;
}
