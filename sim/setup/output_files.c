#include "sim/setup/output_files.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/scenario/condition/condition_table.h"
#include "sim/services/capture/capture.h"
#include "sim/util/text/path.h"
#include "sim/util/text/run_files.h"

static bool has_content(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0;
}

static void note_shell_line(const char *line)
{
    static const char separators[] = " \t\n'\"`;&|<>()=";
    char word[PATH_MAX];

    for (const char *at = line; *(at += strspn(at, separators)); at += strcspn(at, separators)) {
        snprintf(word, sizeof word, "%.*s", (int)strcspn(at, separators), at);
        if (has_content(word)) {
            run_files_note_input(word, access(word, X_OK) == 0 ? FILE_READ : FILE_MENTIONED);
        }
    }
}

void outputs_note_inputs(const struct options *options, const struct scenario *scenario,
                         const struct plan *plan)
{
    const struct steps *steps = &scenario->steps;
    char path[PATH_MAX];

    for (size_t i = 0; options->state_dir && i < plan->device_count; i++) {
        snprintf(path, sizeof path, "%s/%s.state", options->state_dir,
                 plan->devices[i].config.name);
        run_files_note_input(path, FILE_READ);
    }
    for (size_t i = 0; i < steps->count; i++) {
        const struct step *step = &steps->list[i];

        if ((step->kind == STEP_WAIT || step->kind == STEP_EXPECT) &&
            step->watch.condition.type == &command_condition && step->watch.condition.text) {
            note_shell_line(step->watch.condition.text);
        }
    }
}

static void note_program_in_path(const char *name)
{
    const char *folder = getenv("PATH");
    char path[PATH_MAX];

    for (; folder && !strchr(name, '/'); folder = strchr(folder, ':')) {
        folder += *folder == ':';
        snprintf(path, sizeof path, "%.*s/%s", (int)strcspn(folder, ":"), folder, name);
        if (access(path, X_OK) == 0) {
            run_files_note_input(path, FILE_READ);
            return;
        }
    }
}

bool outputs_check(const struct options *options, struct problem *problem)
{
    const struct {
        const char *option, *path;
        enum file_use use;
    } outputs[] = {{"--junit", options->suite.junit, FILE_REPORT},
                   {"--json", options->json, FILE_REPORT},
                   {"--html", options->suite.html, FILE_REPORT},
                   {"--record", options->record, FILE_WRITTEN},
                   {"--output", options->sweep.output, FILE_WRITTEN},
                   {"--control", options->control, FILE_WRITTEN}};

    if (options->master) {
        note_program_in_path(options->master[0]);
    }
    for (char *const *word = options->master; word && *word; word++) {
        if (has_content(*word)) {
            run_files_note_input(*word, FILE_READ);
        }
        note_shell_line(*word);
    }
    for (size_t i = 0; i < COUNT_OF(outputs); i++) {
        const char *path = outputs[i].path;

        if (path && outputs[i].use == FILE_REPORT && is_scenario_name(path)) {
            return fail_usage(problem,
                              "the report would replace the scenario %s; name another file", path);
        }
        if (path && !run_files_add_output(outputs[i].option, path, outputs[i].use, problem)) {
            return false;
        }
    }
    return true;
}

bool outputs_check_capture(const char *folder, struct problem *problem)
{
    char path[PATH_MAX];

    for (size_t i = 0; folder && capture_file_name(i); i++) {
        snprintf(path, sizeof path, "%s/%s", folder, capture_file_name(i));
        if (!run_files_add_output("--capture", path, FILE_WRITTEN, problem)) {
            return false;
        }
    }
    return true;
}

bool outputs_check_numbered_captures(const char *root, struct problem *problem)
{
    DIR *folder = root ? opendir(root) : NULL;
    char path[PATH_MAX];
    bool ok = true;

    for (const struct dirent *entry = NULL; folder && ok && (entry = readdir(folder));) {
        if (entry->d_name[strspn(entry->d_name, "0123456789")] == '\0') {
            snprintf(path, sizeof path, "%s/%s", root, entry->d_name);
            ok = outputs_check_capture(path, problem);
        }
    }
    if (folder) {
        closedir(folder);
    }
    return ok;
}
