#include "sim/commands/sweep/scenario_template.h"

#include <string.h>

#include "sim/commands/sweep/output_path.h"
#include "sim/commands/sweep/plc_paths.h"
#include "sim/services/scenario_writer.h"
#include "sim/util/text/text_file.h"

#define GAP "the-gap-for-faults"

/* A copy of the scenario's document. Nodes go by number, because adding one moves them all. */
struct draft {
    struct source source;
    struct scenario_parameters *parameters;
    int original_count;
    char prefix[PATH_MAX]; /* from the new folder to the old one */
    bool failed;
};

static yaml_node_t *node_at(struct draft *draft, int number)
{
    return source_node(&draft->source, number);
}

/* Where a mapping holds the value of that key, or NULL. `mapping` may be NULL too. */
static int *value_of(struct draft *draft, const int *mapping, const char *key)
{
    const yaml_node_t *node = mapping ? node_at(draft, *mapping) : NULL;

    if (!node || node->type != YAML_MAPPING_NODE) {
        return NULL;
    }
    for (yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top; pair++) {
        const char *text = scalar_text(node_at(draft, pair->key));

        if (text && strcasecmp(text, key) == 0) {
            return &pair->value;
        }
    }
    return NULL;
}

static int add_text(struct draft *draft, const char *first, const char *second)
{
    char text[PATH_MAX + MAX_EXPANDED];

    snprintf(text, sizeof text, "%s%s", first, second);

    const int number = yaml_document_add_scalar(&draft->source.document, NULL, (yaml_char_t *)text,
                                                -1, YAML_ANY_SCALAR_STYLE);

    draft->failed |= number == 0;
    return number;
}

/* So that no part of the text is taken for a parameter. `out` has twice its size. */
static void double_dollars(const char *text, char *out)
{
    for (; *text; text++) {
        if (*text == '$') {
            *out++ = '$';
        }
        *out++ = *text;
    }
    *out = '\0';
}

/* An alias can lead to one place twice, so new nodes are left alone. */
static void rebase_path(struct draft *draft, int *place, bool has_parameters)
{
    const char *path =
        place && *place <= draft->original_count ? scalar_text(node_at(draft, *place)) : NULL;
    char expanded[MAX_EXPANDED];
    char prefix[2 * PATH_MAX];
    struct problem ignored;

    if (!path || *path == '/' ||
        (has_parameters &&
         scenario_parameters_expand(draft->parameters, path, expanded, &ignored) &&
         *expanded == '/')) {
        return;
    }
    double_dollars(draft->prefix, prefix);

    const int number = add_text(draft, has_parameters ? prefix : draft->prefix, path);

    *place = number ? number : *place;
}

static void rebase_plc(struct draft *draft, int *place)
{
    const char *text = place ? scalar_text(node_at(draft, *place)) : NULL;
    char url[MAX_EXPANDED];
    char rebased[MAX_EXPANDED] = "";
    char escaped[2 * MAX_EXPANDED];
    struct problem ignored;

    if (!text || !scenario_parameters_expand(draft->parameters, text, url, &ignored)) {
        return;
    }

    FILE *out = fmemopen(rebased, sizeof rebased - 1, "w");

    if (out) {
        plc_paths_rebase(url, draft->prefix, out);
    }
    draft->failed |= !out || fclose(out) != 0;
    if (!draft->failed && strcmp(url, rebased) != 0) {
        double_dollars(rebased, escaped);

        const int number = add_text(draft, escaped, "");

        *place = number ? number : *place;
    }
}

/* One path, or a list of them. */
static void rebase_paths(struct draft *draft, int *paths, bool has_parameters)
{
    const yaml_node_t *node = paths ? node_at(draft, *paths) : NULL;

    if (!node || node->type != YAML_SEQUENCE_NODE) {
        rebase_path(draft, paths, has_parameters);
        return;
    }
    for (int *item = node->data.sequence.items.start, *end = node->data.sequence.items.top;
         item < end; item++) {
        rebase_path(draft, item, has_parameters);
    }
}

static void rebase_vendor_files(struct draft *draft, const int *devices)
{
    const yaml_node_t *node = devices ? node_at(draft, *devices) : NULL;

    if (!node || node->type != YAML_MAPPING_NODE) {
        return;
    }
    for (yaml_node_pair_t *pair = node->data.mapping.pairs.start,
                          *end = node->data.mapping.pairs.top;
         pair < end; pair++) {
        rebase_path(draft, value_of(draft, &pair->value, "esi"), true);
        rebase_path(draft, value_of(draft, &pair->value, "eds"), true);
    }
}

/* A step may be anywhere: in a repeat, in `do` or `meanwhile`, or in a parameter. */
static void rebase_step_files(struct draft *draft)
{
    for (int number = 1; number <= draft->original_count; number++) {
        rebase_path(draft, value_of(draft, value_of(draft, &number, "play"), "file"), true);
        rebase_path(draft, value_of(draft, value_of(draft, &number, "plant"), "fmu"), true);
    }
}

/* Gives it a new list of steps, with the gap in it. False if it has no closing expectation. */
static bool open_gap(struct draft *draft, int *steps)
{
    const yaml_node_t *old = steps ? node_at(draft, *steps) : NULL;

    if (!old || old->type != YAML_SEQUENCE_NODE) {
        return false;
    }

    yaml_document_t *document = &draft->source.document;
    const int *first = old->data.sequence.items.start;
    const int *end = old->data.sequence.items.top;
    const int *closing = end;
    const int list = yaml_document_add_sequence(document, NULL, YAML_BLOCK_SEQUENCE_STYLE);
    const int gap = add_text(draft, GAP, "");

    while (closing > first && value_of(draft, closing - 1, "expect")) {
        closing--;
    }
    draft->failed |= list == 0;
    for (const int *step = first; step < end && !draft->failed; step++) {
        draft->failed |=
            (step == closing && !yaml_document_append_sequence_item(document, list, gap)) ||
            !yaml_document_append_sequence_item(document, list, *step);
    }
    *steps = list;
    return closing < end;
}

static bool edit(struct draft *draft, struct problem *problem)
{
    const yaml_document_t *document = &draft->source.document;
    const int root = 1;
    int *name = value_of(draft, &root, "name");

    draft->original_count = (int)(document->nodes.top - document->nodes.start);
    node_at(draft, root)->data.mapping.style = YAML_BLOCK_MAPPING_STYLE;
    if (name && scalar_text(node_at(draft, *name))) {
        *name = add_text(draft, scalar_text(node_at(draft, *name)), ", after faults");
    }
    rebase_paths(draft, value_of(draft, &root, "bench"), false);
    rebase_paths(draft, value_of(draft, &root, "eni"), true);
    rebase_paths(draft, value_of(draft, &root, "esi"), true);
    rebase_vendor_files(draft, value_of(draft, &root, "devices"));
    rebase_plc(draft, value_of(draft, &root, "plc"));
    rebase_step_files(draft);
    if (!open_gap(draft, value_of(draft, &root, "steps"))) {
        return fail_usage(problem,
                          "%s: --random judges by the 'expect' steps that end a scenario, and this "
                          "has none; add one, as in expect: {state: op, within: 5 s}",
                          draft->source.path);
    }
    return !draft->failed ||
           fail_usage(problem, "a scenario cannot name the folder %s, which is not UTF-8",
                      draft->prefix);
}

/* libyaml releases the document as it writes it. */
static bool emit(struct draft *draft, struct scenario_template *template, struct problem *problem)
{
    static const char gap_line[] = "\n- " GAP "\n";
    size_t size = 0;
    FILE *out = open_memstream(&template->opening, &size);

    if (!out) {
        return fail_bench(problem, "out of memory");
    }
    draft->source.parsed = false;

    const bool ok = scenario_write_document(&draft->source.document, out);
    char *gap = fclose(out) == 0 && ok ? strstr(template->opening, gap_line) : NULL;

    if (!gap) {
        return fail_bench(problem, "cannot rewrite %s", draft->source.path);
    }
    gap[1] = '\0';
    template->closing = gap + strlen(gap_line);
    return true;
}

bool scenario_template_create(struct scenario_template *template, struct scenario *scenario,
                              const char *folder, struct problem *problem)
{
    struct draft draft = {.source = {.path = scenario->path, .problem = problem},
                          .parameters = &scenario->parameters};
    const bool ok = find_path_prefix(folder, scenario->path, draft.prefix, problem) &&
                    source_parse_file(&draft.source) && edit(&draft, problem) &&
                    emit(&draft, template, problem);

    source_release(&draft.source);
    return ok;
}

static long next_line(FILE *out, char *const *text)
{
    return fflush(out) == 0 ? text_line_at(*text, *text + strlen(*text)) : 1;
}

struct generated_scenario scenario_template_fill(const struct scenario_template *template,
                                                 const char *heading,
                                                 const struct fault_sequence *sequence)
{
    struct generated_scenario generated = {0};
    size_t size = 0;
    FILE *out = open_memstream(&generated.text, &size);

    if (!out) {
        return generated;
    }
    fprintf(out, "%s%s\n# The faults. A fault step returns at once, so they may overlap.\n",
            heading, template->opening);
    generated.faults_line = next_line(out, &generated.text);
    fault_sequence_write(sequence, out);
    fputs("- clear: {}\n", out);
    if (template->settle_ns > 0) {
        fprintf(out, "- sleep: %.15g ms\n", (double)template->settle_ns / NS_PER_MS);
    }
    fputs("\n# The closing expectations.\n", out);
    generated.closing_line = next_line(out, &generated.text);
    fputs(template->closing, out);
    fclose(out);
    return generated;
}
