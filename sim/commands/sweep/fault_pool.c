/* Chooses the kinds of fault that --random may use. */
#include <stdlib.h>
#include <string.h>

#include "sim/commands/sweep/fault_sequence.h"
#include "sim/util/text/suggest.h"

static const char *const groups[STAGE_COUNT] = {
    [STAGE_SENSOR] = "sensor",     [STAGE_FIRMWARE] = "firmware", [STAGE_SDO] = "sdo",
    [STAGE_ETHERCAT] = "ethercat", [STAGE_CAN] = "can",           [STAGE_SAFETY] = "safety"};

/* Copies the next word of the list, and moves on. False at its end. */
static bool take_word(const char **list, char word[NAME_SIZE])
{
    const char *start = *list + strspn(*list, ", ");
    const size_t length = strcspn(start, ", ");

    snprintf(word, NAME_SIZE, "%.*s", (int)length, start);
    *list = start + length;
    return length > 0;
}

static bool matches(const char *word, const struct fault_kind *kind)
{
    return strcasecmp(word, kind->name) == 0 || strcasecmp(word, groups[kind->stage]) == 0;
}

static bool is_listed(const char *list, const struct fault_kind *kind)
{
    char word[NAME_SIZE];
    bool listed = false;

    while (!listed && take_word(&list, word)) {
        listed = matches(word, kind);
    }
    return listed;
}

static bool check_list(const struct fault_pool *all, const char *option, const char *list,
                       struct problem *problem)
{
    char word[NAME_SIZE];

    while (list && take_word(&list, word)) {
        struct suggestion suggestion = {.typed = word};
        size_t place = 0;

        for (; place < all->count && !matches(word, all->targets[place].kind); place++) {
            suggestion_offer(&suggestion, all->targets[place].kind->name);
            suggestion_offer(&suggestion, groups[all->targets[place].kind->stage]);
        }
        if (place == all->count) {
            return fail_usage(problem,
                              "%s: no device of the scenario has the fault '%s'; did you mean "
                              "'%s'? 'encsim devices MODEL' lists them",
                              option, word, suggestion.nearest);
        }
    }
    return true;
}

static bool add_targets(struct fault_pool *pool, const struct device_config *device,
                        struct problem *problem)
{
    const struct fault_kind *kind = NULL;

    for (size_t i = 0; (kind = fault_kind_of(device, i)); i++) {
        struct fault_target *targets = realloc(pool->targets, (pool->count + 1) * sizeof *targets);

        if (!targets) {
            return fail_bench(problem, "out of memory");
        }
        pool->targets = targets;
        targets[pool->count++] = (struct fault_target){device, kind};
    }
    return true;
}

bool fault_pool_fill(struct fault_pool *pool, const struct plan *plan, const char *kinds,
                     const char *skipped, struct problem *problem)
{
    size_t kept = 0;

    if (plan->device_count == 0) {
        return fail_usage(problem, "the scenario has no device to inject a fault into");
    }
    for (size_t i = 0; i < plan->device_count; i++) {
        if (!add_targets(pool, &plan->devices[i].config, problem)) {
            return false;
        }
    }
    if (!check_list(pool, "--kinds", kinds, problem) ||
        !check_list(pool, "--skip-kinds", skipped, problem)) {
        return false;
    }
    for (size_t i = 0; i < pool->count; i++) {
        const struct fault_kind *kind = pool->targets[i].kind;

        if ((!kinds || is_listed(kinds, kind)) && !(skipped && is_listed(skipped, kind))) {
            pool->targets[kept++] = pool->targets[i];
        }
    }
    pool->count = kept;
    return kept > 0 || fail_usage(problem, "--kinds and --skip-kinds leave no fault to choose");
}
