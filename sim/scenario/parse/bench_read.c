/* Reads the sections of a file that describe shafts and devices. */
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/plan/device_keys.h"
#include "sim/scenario/parse/scenario.h"
#include "sim/scenario/parse/step_reader.h"

#define MAX_VENDOR_BYTES (128 << 20)

struct entry {
    struct scenario *scenario;
    struct plan *plan;
    size_t earlier_shafts;
    bool default_was_described;
    bool past_limit; /* the entries that follow could only repeat that */
    const char *name;
    struct fields fields;
};

static void read_shaft(struct entry *entry)
{
    struct fields *fields = &entry->fields;
    struct planned_shaft overridden = {0};
    size_t number = 0;
    const bool is_earlier =
        plan_find_shaft(entry->plan, entry->name, &number, fields->source->problem) &&
        (number == 0 ? entry->default_was_described : number < entry->earlier_shafts);
    struct planned_shaft *shaft =
        is_earlier ? &overridden
                   : plan_add_shaft(entry->plan, entry->name, fields->source->problem);

    if (!shaft) {
        entry->past_limit = entry->plan->shaft_count == MAX_SHAFTS;
        source_error(fields->source, fields->line);
        return;
    }
    if (strcasecmp(entry->name, DEFAULT_SHAFT) == 0 && strcmp(entry->name, DEFAULT_SHAFT) != 0) {
        entry->scenario->misspelt_shaft.source = fields->source;
        entry->scenario->misspelt_shaft.name = entry->name;
        entry->scenario->misspelt_shaft.line = fields->line;
    }
    take_angle(fields, "start", &shaft->start);
    take_speed(fields, "speed", &shaft->speed_urpm);
    take_rotor(fields, &shaft->rotor);
    fields_finish(fields);
}

static void set_keys(struct fields *fields, struct device_draft *draft)
{
    for (size_t i = 0; i < fields->count; i++) {
        const struct field *field = &fields->fields[i];
        const char *value = field->taken || field->has_error ? NULL : field_text(fields, field);
        char path[sizeof draft->vendor_file];

        if (value && (strcasecmp(field->key, "esi") == 0 || strcasecmp(field->key, "eds") == 0)) {
            source_resolve(fields->source, value, path, sizeof path);
            value = path;
        }
        if (value && !device_draft_set(draft, field->key, value, fields->source->problem)) {
            source_error(fields->source, field->line);
        }
    }
}

/* So that the steps that name it do not each repeat its error. */
static void mark_invalid(struct entry *entry)
{
    const char **invalid_devices = entry->scenario->invalid_devices;
    size_t count = 0;

    while (count < MAX_INVALID_DEVICES - 1 && invalid_devices[count]) {
        count++;
    }
    invalid_devices[count] = entry->name;
}

/* Each device reads its vendor's file anew. */
static bool add_device(struct entry *entry, struct device_draft *draft, struct problem *problem)
{
    struct stat status;

    if (stat(draft->vendor_file, &status) == 0) {
        entry->scenario->vendor_bytes += min_i64(status.st_size, MAX_VENDOR_BYTES / 2);
    }
    if (entry->scenario->vendor_bytes > MAX_VENDOR_BYTES) {
        entry->past_limit = true;
        device_draft_discard(draft);
        return fail_usage(problem,
                          "the devices name over %d MiB of ESI and EDS files; give alike ones a "
                          "'count'",
                          MAX_VENDOR_BYTES >> 20);
    }
    entry->past_limit = entry->plan->device_count + (size_t)draft->device.count > MAX_DEVICES;
    return device_draft_add_to(draft, entry->plan, problem);
}

static const struct model *take_model(struct entry *entry)
{
    struct fields *fields = &entry->fields;
    struct problem *problem = fields->source->problem;
    const struct field *field = take_field(fields, "model");
    const bool is_named = field != NULL;

    /* set_keys takes this key. */
    for (size_t i = 0; i < fields->count && !field; i++) {
        field = strcasecmp(fields->fields[i].key, "slave") == 0 ? &fields->fields[i] : NULL;
    }

    const char *text = field_text(fields, field);

    if (!text) {
        fields_fail(fields, NULL, "a device needs a 'model'; 'encsim devices' lists them");
        return NULL;
    }

    const struct model *model =
        is_named ? find_model(text, problem) : find_model_of_slave(entry->plan, text, problem);

    if (!model) {
        fields_error(fields, field);
    }
    return model;
}

static void read_device(struct entry *entry)
{
    struct fields *fields = &entry->fields;
    struct source *source = fields->source;
    const struct model *model = take_model(entry);
    struct device_draft draft;

    if (!model) {
        mark_invalid(entry);
        return;
    }
    device_draft_begin(&draft, model);
    draft.device.path = source->path;
    draft.device.line = fields->line;
    if (!device_draft_set(&draft, "name", entry->name, source->problem)) {
        source_error(source, fields->line);
        mark_invalid(entry);
    }
    set_keys(fields, &draft);
    if (!add_device(entry, &draft, source->problem)) {
        source_error(source, fields->line);
        mark_invalid(entry);
    }
}

/* A section maps names to what they describe. */
static void read_section(struct entry *entry, struct fields *top, const char *key, const char *what,
                         long most, void (*read)(struct entry *entry))
{
    const struct field *section = take_field(top, key);
    struct source *source = top->source;

    if (!section || node_is_empty(section->value)) {
        return;
    }
    if (section->value->type != YAML_MAPPING_NODE) {
        fields_fail(top, section, "this takes names, each with its keys in braces");
        return;
    }

    const yaml_node_pair_t *pair = section->value->data.mapping.pairs.start;
    const yaml_node_pair_t *end = section->value->data.mapping.pairs.top;

    if (end - pair > most) {
        fields_fail(top, section, "a bench holds at most %ld %s", most, key);
        return;
    }
    for (; pair < end && source->errors->left_out == 0 && !entry->past_limit; pair++) {
        const yaml_node_t *name = source_node(source, pair->key);

        entry->name = scalar_text(name) ? scalar_text(name) : "";
        fields_open(&entry->fields, source, source_node(source, pair->value), what);
        entry->fields.line = line_of(name);
        read(entry);
    }
}

void read_shafts(struct scenario *scenario, struct fields *top, struct plan *plan)
{
    struct entry entry = {.scenario = scenario,
                          .plan = plan,
                          .earlier_shafts = plan->shaft_count,
                          .default_was_described =
                              plan->shaft_count > 0 && plan->shafts[0].described};

    read_section(&entry, top, "shafts", "a shaft", MAX_SHAFTS, read_shaft);
}

void check_misspelt_shaft(struct scenario *scenario, const struct plan *plan)
{
    const char *name = scenario->misspelt_shaft.name;

    for (size_t i = 0; name && i < plan->device_count; i++) {
        name = strcmp(plan->devices[i].config.shaft, name) == 0 ? NULL : name;
    }
    if (name) {
        fail_usage(&scenario->problem, "no device is on '%s'; the default shaft is spelled '%s'",
                   name, DEFAULT_SHAFT);
        source_error(scenario->misspelt_shaft.source, scenario->misspelt_shaft.line);
    }
}

void read_timing(struct fields *top, struct plan *plan)
{
    const struct field *field = take_field(top, "timing");
    const char *text = field_text(top, field);

    if (text && !parse_timing_profile(text, &plan->timing, top->source->problem)) {
        fields_error(top, field);
    }
}

static void read_paths(struct fields *top, const char *key, bool counts, struct plan *plan,
                       bool (*add)(struct plan *plan, const char *path, struct problem *problem))
{
    const struct field *field = take_field(top, key);
    const char *name = NULL;
    char path[PATH_MAX];

    if (field && add == plan_read_eni && field->value->type == YAML_SEQUENCE_NODE &&
        item_count(field->value) > 1) {
        fields_fail(top, field, "a bench has one line; name one file");
        return;
    }
    for (size_t i = 0; counts && (name = field_text_at(top, field, i)); i++) {
        source_resolve(top->source, name, path, sizeof path);
        if (*name && !add(plan, path, top->source->problem)) {
            fields_error(top, field);
            return;
        }
    }
}

void read_line(struct scenario *scenario, const struct overrides *overrides, bool only_overrides,
               struct plan *plan)
{
    struct scenario_file *const *files = scenario->files;

    for (size_t i = 0; i < overrides->esi_count; i++) {
        if (!plan_add_esi(plan, overrides->esi[i], &scenario->problem)) {
            scenario_error(scenario, &scenario->problem);
        }
    }
    for (size_t i = 0; i < scenario->file_count; i++) {
        read_paths(&files[i]->top, "esi", files[i]->overrides || !only_overrides, plan,
                   plan_add_esi);
    }
    if (overrides->eni && !plan_read_eni(plan, overrides->eni, &scenario->problem)) {
        scenario_error(scenario, &scenario->problem);
    }
    for (size_t i = 0; i < scenario->file_count; i++) {
        read_paths(&files[i]->top, "eni", files[i]->overrides || !only_overrides, plan,
                   plan_read_eni);
    }
}

void read_devices(struct scenario *scenario, struct fields *top, struct plan *plan)
{
    read_section(&(struct entry){.scenario = scenario, .plan = plan}, top, "devices", "a device",
                 MAX_DEVICES, read_device);
}
