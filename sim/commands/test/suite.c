#include "sim/commands/test/suite.h"

#include <fts.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "sim/commands/test/sharing.h"
#include "sim/setup/setup.h"
#include "sim/util/text/json_text.h"
#include "sim/util/text/path.h"

static bool add_path(struct suite *suite, const char *path, struct problem *problem)
{
    char **paths = realloc(suite->paths, (suite->count + 1) * sizeof *paths);

    suite->paths = paths ? paths : suite->paths;
    if (!paths || !(paths[suite->count] = strdup(path))) {
        return fail_bench(problem, "out of memory");
    }
    suite->count++;
    return true;
}

static int compare_names(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static bool add_tree(struct suite *suite, const char *place, struct problem *problem)
{
    FTS *tree = fts_open((char *[]){(char *)place, NULL}, FTS_LOGICAL, compare_names);
    const size_t before = suite->count;
    bool ok = true;

    for (FTSENT *entry = NULL; tree && ok && (entry = fts_read(tree));) {
        const bool is_folder =
            entry->fts_info == FTS_D || entry->fts_info == FTS_DP || entry->fts_info == FTS_DC;

        if (entry->fts_level > 0 && entry->fts_name[0] == '.') {
            fts_set(tree, entry, FTS_SKIP);
        } else if (entry->fts_info == FTS_DNR) {
            ok = fail_usage(problem, "cannot read the folder %s: %s", entry->fts_path,
                            strerror(entry->fts_errno));
        } else if (!is_folder && (entry->fts_level == 0 || is_scenario_name(entry->fts_name))) {
            ok = add_path(suite, entry->fts_path, problem);
        }
    }
    if (tree) {
        fts_close(tree);
    }
    return ok && (suite->count > before ||
                  fail_usage(problem, "there is no scenario (*.yaml) in '%s'", place));
}

bool suite_of_no_file(struct suite *suite, struct problem *problem)
{
    *suite = (struct suite){.paths = calloc(1, sizeof *suite->paths)};
    suite->count = suite->paths != NULL;
    return suite->paths || fail_bench(problem, "out of memory");
}

bool suite_find(struct suite *suite, const struct word_list *paths, struct problem *problem)
{
    bool ok = paths->count > 0 || fail_usage(problem, "name a scenario file, or a folder");

    *suite = (struct suite){0};
    for (size_t i = 0; i < paths->count && ok; i++) {
        ok = add_tree(suite, paths->list[i], problem);
    }
    return ok;
}

static size_t count_tags(const struct scenario *scenario, const struct word_list *tags)
{
    size_t count = 0;

    for (size_t i = 0; i < tags->count; i++) {
        size_t place = 0;

        while (place < scenario->tag_count &&
               strcasecmp(scenario->tags[place], tags->list[i]) != 0) {
            place++;
        }
        count += place < scenario->tag_count;
    }
    return count;
}

static bool is_selected(const struct scenario *scenario, const struct options *options)
{
    const char *filter = options->suite.filter;

    return (!filter || strcasestr(scenario->name, filter) || strcasestr(scenario->path, filter)) &&
           count_tags(scenario, &options->suite.tags) == options->suite.tags.count &&
           count_tags(scenario, &options->suite.skipped_tags) == 0;
}

/* Some errors appear only when the devices are created. */
static void try_bench(struct setup *setup)
{
    struct problem problem;
    struct bench *bench = bench_create(&setup->plan, &(struct event_sink){0}, &problem);

    if (!bench) {
        scenario_error(&setup->scenario, &problem);
    }
    bench_destroy(bench);
}

static void reject_endless_repeats(struct setup *setup)
{
    struct scenario *scenario = &setup->scenario;
    struct problem problem;

    for (size_t i = 0; i < scenario->steps.count && setup->options->duration_ns == TIME_NEVER;
         i++) {
        const struct step *step = &scenario->steps.list[i];

        if (step->kind == STEP_REPEAT && step->times == REPEAT_FOREVER) {
            fail_usage(&problem, "this never comes to a verdict; give a number of times");
            fail_at_line(&problem, step->path, step->line);
            scenario_error(scenario, &problem);
        }
    }
}

/* Many scenarios share a bench file, each by a path of its own. `reported` holds the texts. */
static void report_if_new(const struct placed_problem *placed, json_t *reported)
{
    const char *text = placed->problem.text;
    char key[PATH_MAX + sizeof placed->problem.text] = "";

    if (placed->path && strncmp(text, placed->path, strlen(placed->path)) == 0 &&
        realpath(placed->path, key)) {
        text += strlen(placed->path);
    }
    snprintf(key + strlen(key), sizeof key - strlen(key), "%s", text);
    if (!json_object_get(reported, key)) {
        json_object_set_new_nocheck(reported, key, json_true());
        problem_report(&placed->problem);
    }
}

/* Returns the exit status, which is `status` unless there is an error. */
static int report_errors(const struct file_errors *errors, json_t *reported, int status)
{
    for (size_t i = 0; errors->warnings && i < errors->warnings->count; i++) {
        report_if_new(&errors->warnings->list[i], reported);
    }
    for (size_t i = 0; i < errors->count; i++) {
        report_if_new(&errors->list[i], reported);
        status = errors->list[i].problem.status;
    }
    file_errors_print_omission(errors);
    return status;
}

/* By the name of each parameter of --bench: a warning, or null once a scenario knows it. */
static void note_bench_parameters(const struct scenario *scenario, json_t *unknown)
{
    for (size_t i = 0; i < scenario->override_count; i++) {
        const struct scenario_parameter *parameter = &scenario->parameters.list[i];

        if (parameter->known) {
            json_object_set_new(unknown, parameter->name, json_null());
        } else if (parameter->line > 0 && !json_object_get(unknown, parameter->name)) {
            json_object_set_new(
                unknown, parameter->name,
                json_printf("%s:%ld: warning: no scenario has the parameter '%s', so "
                            "it has no effect",
                            parameter->source->path, parameter->line, parameter->name));
        }
    }
}

static void report_bench_parameters(json_t *unknown)
{
    for (void *at = json_object_iter(unknown); at; at = json_object_iter_next(unknown, at)) {
        if (json_is_string(json_object_iter_value(at))) {
            fprintf(stderr, "%s\n", json_string_value(json_object_iter_value(at)));
        }
    }
}

int suite_check(struct suite *suite, const struct options *options, bool all)
{
    bool known[MAX_SETTINGS] = {false};
    struct problem problem;
    struct setup setup;
    int status = EXIT_DONE;
    size_t kept = 0;
    json_t *reported = json_object();
    json_t *unknown = json_object();

    for (size_t i = 0; i < suite->count; i++) {
        const struct scenario *scenario = &setup.scenario;
        const bool ok = setup_load(&setup, options, suite->paths[i], NULL);
        const bool selected = !scenario->is_read || is_selected(scenario, options);
        const bool keeps = all || (selected && scenario->has_steps);

        if (ok && keeps) {
            try_bench(&setup);
            setup_show_line(&setup, all ? stdout : stderr);
        }
        if (ok && !all) {
            reject_endless_repeats(&setup);
            if (!sharing_check_scenario(options, scenario, &problem)) {
                scenario_error(&setup.scenario, &problem);
            }
        }
        if (selected) {
            status = report_errors(&scenario->errors, reported, status);
        }
        scenario_note_settings(scenario, &options->overrides, known);
        note_bench_parameters(scenario, unknown);
        setup_release(&setup);
        if (keeps) {
            suite->paths[kept++] = suite->paths[i];
        } else {
            free(suite->paths[i]);
        }
    }
    if (status == EXIT_DONE) {
        report_bench_parameters(unknown);
    }
    json_decref(unknown);
    json_decref(reported);
    suite->count = kept;
    return status == EXIT_DONE && !setup_check_settings(&options->overrides, known, &problem)
               ? problem_report(&problem)
               : status;
}

/* A path's last folder and its name, without the ending. */
static void label_of(const char *path, char *label, size_t size)
{
    const char *name = strrchr(path, '/');
    const char *folder = name ? memrchr(path, '/', (size_t)(name - path)) : NULL;
    const char *start = folder ? folder + 1 : path;

    snprintf(label, size, "%s", start + strspn(start, "./"));
    if (is_scenario_name(label)) {
        *strrchr(label, '.') = '\0';
    }
}

bool suite_name_captures(struct suite *suite, const char *root, struct problem *problem)
{
    if (!root || suite->count == 0) {
        return true;
    }

    json_t *label_counts = json_object();
    bool ok = (suite->captures = calloc(suite->count, sizeof *suite->captures)) != NULL;

    for (size_t i = 0; i < suite->count && ok; i++) {
        char label[2 * NAME_MAX + 2];
        char folder[PATH_MAX];

        label_of(suite->paths[i], label, sizeof label);

        const json_int_t count = json_integer_value(json_object_get(label_counts, label)) + 1;

        json_object_set_new_nocheck(label_counts, label, json_integer(count));
        snprintf(folder, sizeof folder,
                 suite->count == 1 ? "%s"
                 : count == 1      ? "%s/%s"
                                   : "%s/%s.%" JSON_INTEGER_FORMAT,
                 root, label, count);
        ok = (suite->captures[i] = strdup(folder)) != NULL;
    }
    json_decref(label_counts);
    return ok || fail_bench(problem, "out of memory");
}

void suite_release(struct suite *suite)
{
    for (size_t i = 0; i < suite->count; i++) {
        free(suite->paths[i]);
        free(suite->captures ? suite->captures[i] : NULL);
    }
    free(suite->paths);
    free(suite->captures);
}
