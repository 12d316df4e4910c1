#include "sim/scenario/yaml/merge_keys.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/yaml/source.h"

/* One mapping while its pairs are written anew. */
struct merger {
    yaml_document_t *document;
    int mapping;
    json_t *merged; /* by key: the place of a pair that was merged, or null for an own pair */
    struct problem *problem;
};

static yaml_node_t *node_at(const struct merger *merger, int number)
{
    return yaml_document_get_node(merger->document, number);
}

static bool is_merge_key(const yaml_node_t *key)
{
    return scalar_text(key) && key->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
           strcmp(scalar_text(key), "<<") == 0;
}

static bool contains(const yaml_node_t *outer, const yaml_node_t *inner)
{
    return outer->start_mark.index <= inner->start_mark.index &&
           outer->end_mark.index >= inner->end_mark.index;
}

/* An own pair takes the place of the merged one, as the order of devices is that of the cable. Two
 * own pairs with one key both stay, for their reader to refuse. */
static bool add_pair(struct merger *merger, yaml_node_pair_t pair, bool is_own)
{
    const yaml_node_t *mapping = node_at(merger, merger->mapping);
    yaml_node_pair_t *pairs = mapping->data.mapping.pairs.start;
    const json_int_t count = mapping->data.mapping.pairs.top - pairs;
    const char *key = scalar_text(node_at(merger, pair.key));
    const json_t *place = key ? json_object_get(merger->merged, key) : NULL;

    if (place && !is_own) {
        return true;
    }
    if (json_is_integer(place)) {
        pairs[json_integer_value(place)] = pair;
    } else if (!yaml_document_append_mapping_pair(merger->document, merger->mapping, pair.key,
                                                  pair.value)) {
        return fail_bench(merger->problem, "out of memory");
    }
    return !key ||
           json_object_set_new_nocheck(merger->merged, key,
                                       is_own ? json_null() : json_integer(count)) == 0 ||
           fail_bench(merger->problem, "out of memory");
}

static bool merge_mapping(struct merger *merger, const yaml_node_t *other)
{
    if (other->type != YAML_MAPPING_NODE) {
        return fail_usage(merger->problem,
                          "'<<' takes keys with values, or a list of such, as in <<: *name");
    }
    if (contains(other, node_at(merger, merger->mapping))) {
        return fail_usage(merger->problem, "'<<' cannot merge what it is a part of");
    }
    for (const yaml_node_pair_t *pair = other->data.mapping.pairs.start;
         pair < other->data.mapping.pairs.top; pair++) {
        if (!add_pair(merger, *pair, false)) {
            return false;
        }
    }
    return true;
}

static bool merge_value(struct merger *merger, const yaml_node_t *value)
{
    if (value->type != YAML_SEQUENCE_NODE) {
        return merge_mapping(merger, value);
    }
    for (size_t i = 0; i < item_count(value); i++) {
        if (!merge_mapping(merger, node_at(merger, value->data.sequence.items.start[i]))) {
            return false;
        }
    }
    return true;
}

static bool expand_mapping(struct merger *merger, long *line)
{
    yaml_node_t *mapping = node_at(merger, merger->mapping);
    const size_t count =
        (size_t)(mapping->data.mapping.pairs.top - mapping->data.mapping.pairs.start);
    yaml_node_pair_t *written = malloc(count * sizeof *written);
    bool ok = true;

    if (!written) {
        return fail_bench(merger->problem, "out of memory");
    }
    memcpy(written, mapping->data.mapping.pairs.start, count * sizeof *written);
    mapping->data.mapping.pairs.top = mapping->data.mapping.pairs.start;
    merger->merged = json_object();
    for (size_t i = 0; ok && i < count; i++) {
        const yaml_node_t *key = node_at(merger, written[i].key);

        *line = line_of(key);
        ok = is_merge_key(key) ? merge_value(merger, node_at(merger, written[i].value))
                               : add_pair(merger, written[i], true);
    }
    json_decref(merger->merged);
    free(written);
    return ok;
}

static bool has_merge_key(yaml_document_t *document, const yaml_node_t *node)
{
    if (node->type != YAML_MAPPING_NODE) {
        return false;
    }
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top; pair++) {
        if (is_merge_key(yaml_document_get_node(document, pair->key))) {
            return true;
        }
    }
    return false;
}

/* A mapping is expanded when its last node has passed. What it merges has ended by then, and is
 * expanded too. */
bool merge_keys_expand(yaml_document_t *document, long *line, struct problem *problem)
{
    struct merger merger = {.document = document, .problem = problem};
    int open[MAX_NESTING];
    size_t depth = 0;

    for (int number = 1;; number++) {
        const yaml_node_t *node = node_at(&merger, number);

        while (depth > 0 && (!node || node->start_mark.index >=
                                          node_at(&merger, open[depth - 1])->end_mark.index)) {
            merger.mapping = open[--depth];
            if (!expand_mapping(&merger, line)) {
                return false;
            }
        }
        if (!node) {
            return true;
        }
        if (depth < MAX_NESTING && has_merge_key(document, node)) {
            open[depth++] = number;
        }
    }
}
