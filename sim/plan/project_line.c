#include "sim/plan/project_line.h"

#include <stdlib.h>
#include <string.h>

#include "models/catalogue.h"
#include "sim/formats/esi_description.h"

static struct project_line *line_of_plan(struct plan *plan, struct problem *problem)
{
    plan->line = plan->line ? plan->line : calloc(1, sizeof *plan->line);
    if (!plan->line) {
        fail_bench(problem, "out of memory");
    }
    return plan->line;
}

bool plan_add_esi(struct plan *plan, const char *path, struct problem *problem)
{
    struct project_line *line = line_of_plan(plan, problem);

    if (!line) {
        return false;
    }
    if (line->esi_count == MAX_ESI_PLACES) {
        return fail_usage(problem, "name at most %d ESI files or folders", MAX_ESI_PLACES);
    }
    line->esi_paths[line->esi_count] = strdup(path);
    line->esi_count += line->esi_paths[line->esi_count] != NULL;
    return true;
}

static bool add_details(struct project_line *line, size_t number, struct problem *problem)
{
    struct slave_description *description = line->eni.slaves[number].description;
    struct esi_match *match = &line->matches[number];

    for (size_t i = 0; i < line->esi_count && !match->description; i++) {
        if (!esi_search(line->esi_paths[i], &description->identity, match, problem)) {
            return false;
        }
    }
    return !match->description || esi_add_details(description, match->description) ||
           fail_bench(problem, "out of memory");
}

bool plan_read_eni(struct plan *plan, const char *path, struct problem *problem)
{
    struct project_line *line = line_of_plan(plan, problem);

    if (!line || line->eni_path) {
        return line != NULL;
    }
    line->eni_path = strdup(path);
    line->matches = calloc(ENI_MAX_SLAVES, sizeof *line->matches);

    bool ok = line->eni_path && line->matches ? eni_read(path, &line->eni, problem)
                                              : fail_bench(problem, "out of memory");

    for (size_t i = 0; ok && i < line->eni.count; i++) {
        ok = add_details(line, i, problem);
    }
    line->has_error |= !ok;
    return ok;
}

const struct eni_slave *plan_find_slave(const struct plan *plan, int64_t place,
                                        struct problem *problem)
{
    const struct project_line *line = plan->line;

    if (!line || !line->eni_path) {
        fail_usage(problem, "slave=%ld is a place in an ENI file; add --eni FILE", place);
    } else if (place > (int64_t)line->eni.count) {
        fail_usage(problem, "there is no slave %ld; the last in %s is slave %zu", place,
                   line->eni_path, line->eni.count);
    } else {
        return &line->eni.slaves[place - 1];
    }
    return NULL;
}

/* Terminals and boxes have channels at 6004h too, but with sub-indexes. */
static bool is_cia406(const struct slave_description *description)
{
    bool found = (description->device_type & UINT16_MAX) == ENCODER_PROFILE_NUMBER;

    for (size_t i = 0; i < description->pdo_count; i++) {
        const struct described_pdo *pdo = &description->pdos[i];

        for (size_t j = 0; pdo->sm != DESCRIPTION_NOT_ASSIGNED && j < pdo->entry_count; j++) {
            found |=
                !pdo->is_output && pdo->entries[j].index == 0x6004 && pdo->entries[j].subindex == 0;
        }
    }
    return found && description->protocols & EC_PROTOCOL_COE;
}

const struct model *model_for_slave(const struct eni_slave *slave)
{
    const struct identity *identity = &slave->description->identity;
    const struct model *model = NULL;

    for (size_t i = 0; (model = catalogue_model(i)); i++) {
        const struct identity own = catalogue_default_config(model).identity;

        if (model->bus == BUS_ETHERCAT && own.vendor_id == identity->vendor_id &&
            own.product_code == identity->product_code) {
            return model;
        }
    }
    model = is_cia406(slave->description) ? catalogue_find("cia406") : NULL;
    return model ? model : catalogue_find("generic");
}

void project_line_free(struct project_line *line)
{
    if (!line) {
        return;
    }
    for (size_t i = 0; i < line->esi_count; i++) {
        free(line->esi_paths[i]);
    }
    eni_free(&line->eni);
    free(line->matches);
    free(line->eni_path);
    free(line);
}
