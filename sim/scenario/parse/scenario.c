#include "sim/scenario/parse/scenario.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/scenario/condition/variable_use.h"
#include "sim/util/text/path.h"

enum {
    FORMAT_VERSION = 1
};

static struct source new_source(struct scenario *scenario, const char *path)
{
    return (struct source){
        .path = path, .problem = &scenario->problem, .errors = &scenario->errors};
}

void scenario_error(struct scenario *scenario, const struct problem *problem)
{
    struct source nowhere = new_source(scenario, NULL);

    scenario->problem = *problem;
    source_error(&nowhere, 0);
}

static bool is_open(const struct scenario *scenario, const char *path, bool overrides)
{
    for (size_t i = 0; i < scenario->file_count; i++) {
        if (scenario->files[i]->overrides == overrides &&
            is_same_file(scenario->files[i]->source.path, path)) {
            return true;
        }
    }
    return false;
}

static bool open_file(struct scenario *scenario, const char *path, bool overrides)
{
    struct scenario_file *file =
        scenario->file_count < MAX_SCENARIO_FILES ? calloc(1, sizeof *file) : NULL;

    if (!file) {
        fail_usage(&scenario->problem, "%s: a scenario takes at most %d files", path,
                   MAX_SCENARIO_FILES);
        scenario_error(scenario, &scenario->problem);
        return false;
    }
    file->overrides = overrides;
    file->source = new_source(scenario, path);
    if (scenario->file_count > 0) {
        file->source.total_size = scenario->files[scenario->file_count - 1]->source.total_size;
    }
    scenario->files[scenario->file_count++] = file;
    file->top.source = &file->source;

    yaml_node_t *root = source_parse_file(&file->source);

    if (root) {
        fields_open(&file->top, &file->source, root, "a scenario");
    }
    return root != NULL;
}

/* Opens a file, and then each bench file that it or one of those names. */
static bool open_with_benches(struct scenario *scenario, const char *path, bool overrides)
{
    size_t next = scenario->file_count;
    bool ok = open_file(scenario, path, overrides);

    for (; next < scenario->file_count; next++) {
        struct fields *top = &scenario->files[next]->top;
        const struct field *field = take_field(top, "bench");
        const char *name = NULL;
        char resolved[4096];
        struct stat status;

        for (size_t i = 0; ok && (name = field_text_at(top, field, i)); i++) {
            source_resolve(top->source, name, resolved, sizeof resolved);
            if (i == MAX_SCENARIO_FILES) {
                fields_fail(top, field, "a scenario takes at most %d files", MAX_SCENARIO_FILES);
                ok = false;
            } else if (stat(resolved, &status) != 0) {
                fields_fail(top, field, "there is no file %s; paths count from this file's folder",
                            resolved);
                ok = false;
            } else if (!is_open(scenario, resolved, overrides)) {
                ok = open_file(scenario, source_keep(top->source, resolved), overrides);
            }
        }
    }
    return ok;
}

static void add_setting(struct scenario *scenario, struct source *source, const char *setting)
{
    const char *value = strchr(setting, '=') + 1;
    char name[128];

    snprintf(name, sizeof name, "%.*s", (int)(value - 1 - setting), setting);
    *source = new_source(scenario, NULL);
    source->parameters = &scenario->parameters;

    struct scenario_parameter parameter = {
        source_keep(source, name), value, source, NULL, false, 0};

    snprintf(name, sizeof name, "--set %s", parameter.name);
    source->path = source_keep(source, name);
    if (*value == '{') {
        parameter.text = NULL;
        parameter.mapping = source_parse(source, value);
    }
    if (!scenario_parameters_add(&scenario->parameters, &parameter, &scenario->problem)) {
        scenario_error(scenario, &scenario->problem);
    }
}

static void add_parameters(struct scenario *scenario, struct scenario_file *file)
{
    const struct field *section = take_field(&file->top, "parameters");
    struct fields fields;

    file->source.parameters = &scenario->parameters;
    if (!section) {
        return;
    }
    fields_open(&fields, &file->source, section->value, "'parameters'");
    for (const struct field *field = fields.fields; field < fields.fields + fields.count; field++) {
        const char *text = scalar_text(field->value);
        const struct scenario_parameter parameter = {field->key,       text,
                                                     &file->source,    text ? NULL : field->value,
                                                     !file->overrides, field->line};

        if (!scenario_parameters_add(&scenario->parameters, &parameter, &scenario->problem)) {
            source_error(&file->source, field->line);
        }
    }
}

static void read_master(struct scenario *scenario, struct fields *top)
{
    const struct field *section = take_field(top, "virtual-master");
    struct fields fields;

    if (!section) {
        return;
    }
    fields_open(&fields, top->source, section->value, "'virtual-master'");
    for (const struct field *field = fields.fields; field < fields.fields + fields.count; field++) {
        const char *value = field->has_error ? NULL : field_text(&fields, field);

        if (value &&
            !master_settings_set(&scenario->master, field->key, value, &scenario->problem)) {
            source_error(top->source, field->line);
        }
    }
}

static void read_plc(struct scenario *scenario, struct fields *top)
{
    const struct field *field = take_field(top, "plc");
    const char *url = field_text(top, field);
    char folder[PLC_PATH_SIZE];

    source_resolve(top->source, ".", folder, sizeof folder);
    if (url && !text_is_null(url) &&
        !plc_url_parse(url, folder, &scenario->plc, &scenario->problem)) {
        fields_error(top, field);
    }
}

static void read_needs(struct scenario *scenario, struct fields *top)
{
    const struct field *field = take_field(top, "needs");
    const char *name = NULL;
    char reference[128];

    for (size_t i = 0; (name = field_text_at(top, field, i)); i++) {
        snprintf(reference, sizeof reference, "$%s", name);

        const struct scenario_parameter *parameter =
            scenario_parameters_named_by(&scenario->parameters, reference);

        if (!parameter) {
            fields_fail(top, field, "there is no parameter '%s'", name);
        } else if (scenario_parameter_is_empty(parameter) && !scenario->missing_parameter) {
            scenario->missing_parameter = name;
        }
    }
}

/* What a file says replaces what an earlier call has read. */
static void read_heading(struct scenario *scenario, struct scenario_file *file)
{
    struct fields *top = &file->top;
    const struct field *tags = take_field(top, "tags");
    const char *name = field_text(top, take_field(top, "name"));
    const char *tag = NULL;
    int64_t version = FORMAT_VERSION;

    if (take_integer(top, "version", 1, INT32_MAX, &version) && version > FORMAT_VERSION) {
        fields_fail(top, take_field(top, "version"), "this encsim reads version %d",
                    FORMAT_VERSION);
    }
    if (name && *name && file->source.path == scenario->path) {
        scenario->name = name;
    }
    for (size_t i = 0; (tag = field_text_at(top, tags, i)) && !file->overrides; i++) {
        if (scenario->tag_count == MAX_TAGS) {
            fields_fail(top, tags, "give at most %d", MAX_TAGS);
            break;
        }
        scenario->tags[scenario->tag_count++] = tag;
    }
    if (take_time(top, "budget", &scenario->budget_ns) && scenario->budget_ns == 0) {
        fields_fail(top, take_field(top, "budget"), "no host is never late; give more than 0");
    }
    read_master(scenario, top);
    read_plc(scenario, top);
    read_needs(scenario, top);
}

static yaml_node_t *take_step_list(struct fields *top, const char *key)
{
    const struct field *field = take_field(top, key);

    if (field && scalar_text(field->value) && !node_is_empty(field->value)) {
        fields_fail(top, field, "this takes a list, with '- ' before each step");
    }
    return field && !scalar_text(field->value) ? field->value : NULL;
}

static void find_steps(struct scenario *scenario, struct scenario_file *file)
{
    const struct field *steps = take_field(&file->top, "steps");

    file->before = take_step_list(&file->top, "before");
    file->after = take_step_list(&file->top, "after");
    if (steps && file->source.path != scenario->path) {
        fields_fail(&file->top, steps, "a bench file has no steps; move them to a scenario");
    } else if (steps && steps->value->type == YAML_SEQUENCE_NODE) {
        scenario->step_list = steps->value;
    } else if (steps && !node_is_empty(steps->value)) {
        fields_fail(&file->top, steps, "this takes a list, with '- ' before each step");
    }
    scenario->has_steps |= steps != NULL;
}

/* The files are in order of precedence: --bench, the scenario, and its own bench files. */
static void read_files(struct scenario *scenario, const struct overrides *overrides,
                       struct plan *plan)
{
    bool replaced = false;

    for (size_t i = 0; i < scenario->file_count; i++) {
        struct scenario_file *file = scenario->files[i];

        add_parameters(scenario, file);
        scenario->override_count =
            file->overrides ? scenario->parameters.count : scenario->override_count;
        replaced |= take_field(&file->top, "devices") && file->overrides;
    }
    read_line(scenario, overrides, replaced, plan);
    /* Without the line's slaves, everything that names one would be an error too. */
    if (plan_line_has_error(plan)) {
        return;
    }
    for (size_t i = 0; i < scenario->file_count; i++) {
        read_shafts(scenario, &scenario->files[i]->top, plan);
    }
    for (size_t i = scenario->file_count; i > 0; i--) {
        struct scenario_file *file = scenario->files[i - 1];

        read_heading(scenario, file);
        read_timing(&file->top, plan);
        find_steps(scenario, file);
        if (file->overrides || !replaced) {
            read_devices(scenario, &file->top, plan);
        }
        fields_finish(&file->top);
    }
}

void scenario_load(struct scenario *scenario, const char *path, const struct overrides *overrides,
                   struct plan *plan)
{
    scenario->path = path;
    scenario->name = path;
    scenario->master = master_settings_default();
    for (size_t i = 0; i < overrides->setting_count; i++) {
        add_setting(scenario, &scenario->settings[i], overrides->settings[i]);
    }
    scenario->is_read =
        (!overrides->bench || open_with_benches(scenario, overrides->bench, true)) &&
        (!path || open_with_benches(scenario, path, false));
    if (scenario->is_read) {
        read_files(scenario, overrides, plan);
    }
    if (overrides->plc &&
        !plc_url_parse(overrides->plc, NULL, &scenario->plc, &scenario->problem)) {
        fail_within(&scenario->problem, "--plc");
        scenario_error(scenario, &scenario->problem);
    }
}

/* A file that both --bench and the scenario name counts once. */
static bool is_repeated(const struct scenario *scenario, const struct scenario_file *file)
{
    return !file->overrides && is_open(scenario, file->source.path, true);
}

static void append_steps(struct scenario *scenario, struct scenario_file *file, yaml_node_t *list,
                         struct plan *plan)
{
    if (list) {
        steps_read(&scenario->steps, &file->source, list, plan, FROM_FILE,
                   scenario->invalid_devices);
    }
}

/* The `before` of the file with the highest rank comes first, and its `after` last. */
static void read_steps(struct scenario *scenario, struct plan *plan)
{
    struct scenario_file *const *files = scenario->files;

    for (size_t i = 0; i < scenario->file_count; i++) {
        append_steps(scenario, files[i], is_repeated(scenario, files[i]) ? NULL : files[i]->before,
                     plan);
    }
    for (size_t i = 0; i < scenario->file_count; i++) {
        append_steps(scenario, files[i],
                     files[i]->source.path == scenario->path ? scenario->step_list : NULL, plan);
    }

    const size_t count = scenario->steps.count;

    for (size_t i = scenario->file_count; i-- > 0;) {
        append_steps(scenario, files[i], is_repeated(scenario, files[i]) ? NULL : files[i]->after,
                     plan);
    }
    scenario->steps.after_count = scenario->steps.count - count;
}

/* A file of --bench may hold parameters for other scenarios. But a mistyped name would leave the
 * default in force, unnoticed. */
static void refuse_mistyped_parameters(struct scenario *scenario)
{
    const struct scenario_parameters *parameters = &scenario->parameters;

    for (size_t i = 0; i < scenario->override_count; i++) {
        const struct scenario_parameter *given = &parameters->list[i];
        const struct scenario_parameter *meant =
            given->known || given->line == 0
                ? NULL
                : scenario_parameters_find_similar(parameters, scenario->override_count,
                                                   given->name);

        if (meant) {
            fail_usage(&scenario->problem, "there is no parameter '%s'; did you mean '%s'?",
                       given->name, meant->name);
            source_error(given->source, given->line);
        }
    }
}

static void check_variables(struct scenario *scenario)
{
    for (size_t i = 0; i < scenario->steps.count && scenario->plc.protocol != PLC_NO_PROTOCOL;
         i++) {
        const struct step *step = &scenario->steps.list[i];
        const struct condition *condition = step_condition(step);

        if (condition && condition->variable &&
            !plc_url_check_variable(&scenario->plc, &condition->variable->variable,
                                    step->kind == STEP_SET_VARIABLE, &scenario->problem)) {
            fail_at_line(&scenario->problem, step_definition_path(step),
                         step_definition_line(step));
            scenario_error(scenario, &scenario->problem);
        }
    }
}

bool scenario_complete(struct scenario *scenario, struct plan *plan)
{
    if (plan_line_has_error(plan)) {
        return false;
    }
    if (!plan_complete(plan, &scenario->problem)) {
        scenario_error(scenario, &scenario->problem);
        if (plan->line) {
            return false;
        }
    }
    check_misspelt_shaft(scenario, plan);
    if (scenario->has_steps && plan->shafts && !scenario->missing_parameter) {
        read_steps(scenario, plan);
        check_variables(scenario);
    }
    refuse_mistyped_parameters(scenario);
    return scenario->errors.count + scenario->errors.left_out == 0;
}

void scenario_note_settings(const struct scenario *scenario, const struct overrides *overrides,
                            bool *known)
{
    for (size_t i = 0; i < overrides->setting_count; i++) {
        known[i] |= scenario->parameters.list[i].known;
    }
}

void scenario_release(struct scenario *scenario)
{
    steps_release(&scenario->steps);
    file_errors_release(&scenario->errors);
    for (size_t i = 0; i < scenario->file_count; i++) {
        source_release(&scenario->files[i]->source);
        free(scenario->files[i]);
    }
    for (size_t i = 0; i < MAX_SETTINGS; i++) {
        source_release(&scenario->settings[i]);
    }
    memset(scenario, 0, sizeof *scenario);
}
