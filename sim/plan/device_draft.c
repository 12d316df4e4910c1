/* A device's way from its model's name to its place in the plan. */
#include <stdlib.h>
#include <string.h>

#include "models/catalogue.h"
#include "protocols/canopen/node/context.h"
#include "sim/formats/eds.h"
#include "sim/formats/esi.h"
#include "sim/formats/esi_description.h"
#include "sim/plan/dcf_values.h"
#include "sim/plan/device_keys.h"
#include "sim/plan/project_line.h"
#include "sim/util/text/quantity.h"
#include "sim/util/text/suggest.h"
#include "sim/util/text/text_file.h"

const struct model *find_model(const char *name, struct problem *problem)
{
    struct suggestion suggestion = {.typed = name};
    const struct model *model = catalogue_find(name);

    for (size_t i = 0; !model && catalogue_any_model(i); i++) {
        suggestion_offer(&suggestion, catalogue_any_model(i)->name);
    }
    if (!model) {
        fail_usage(problem, "unknown model '%s'; did you mean '%s'? 'encsim devices' lists them",
                   name, suggestion.nearest);
    }
    return model;
}

const struct model *find_model_of_slave(const struct plan *plan, const char *place,
                                        struct problem *problem)
{
    char text[32];
    int64_t number = 0;

    snprintf(text, sizeof text, "%.*s", (int)strcspn(place, ","), place);
    if (!parse_integer(text_trim(text), 1, ENI_MAX_SLAVES, &number, problem)) {
        fail_within(problem, "slave");
        return NULL;
    }

    const struct eni_slave *slave = plan_find_slave(plan, number, problem);

    return slave ? model_for_slave(slave) : NULL;
}

void device_draft_begin(struct device_draft *draft, const struct model *model)
{
    *draft = (struct device_draft){.device = {.config = catalogue_default_config(model),
                                              .count = 1,
                                              .serial = NOT_GIVEN,
                                              .node = NOT_GIVEN,
                                              .clock_error_ppb = NOT_GIVEN}};
}

void device_draft_discard(struct device_draft *draft)
{
    planned_device_release(&draft->device);
}

/* A key overrides the DCF. */
static void take_commissioning(struct planned_device *device, const struct eds_commissioning *given,
                               uint32_t serial)
{
    if (device->serial == NOT_GIVEN && serial != 0) {
        device->serial = serial;
    }
    if (device->node == NOT_GIVEN && given->node != 0) {
        device->node = given->node;
    }
    if (!json_object_get(device->given, "bitrate") && given->bitrate != 0) {
        device->config.bitrate = given->bitrate;
    }
}

static bool read_eds(struct device_draft *draft, struct problem *problem)
{
    struct planned_device *device = &draft->device;
    struct identity found = device->config.identity;
    struct eds_commissioning given;
    struct eds_file file;
    bool ok = eds_file_open(&file, draft->vendor_file, problem) &&
              eds_read(&file, &found, &device->config, problem) &&
              eds_find_commissioning(&file, &given, problem);

    if (ok) {
        planned_device_take_identity(device, &found);
        take_commissioning(device, &given, found.serial);
        ok = dcf_values_take(device, &file, given.node, problem);
    }
    eds_file_close(&file);
    return ok;
}

/* What a key has set stands against the vendor's file. */
static bool read_esi(struct device_draft *draft, struct problem *problem)
{
    struct device_config *config = &draft->device.config;
    const struct identity given = config->identity;
    const bool lacks_sdo_info = config->lacks_sdo_info;
    const bool lacks_complete_access = config->lacks_complete_access;

    if (!esi_read(draft->vendor_file, config, problem)) {
        return false;
    }

    const struct identity found = config->identity;

    config->identity = given;
    planned_device_take_identity(&draft->device, &found);
    if (json_object_get(draft->device.given, "sdo-info")) {
        config->lacks_sdo_info = lacks_sdo_info;
    }
    if (json_object_get(draft->device.given, "complete-access")) {
        config->lacks_complete_access = lacks_complete_access;
    }
    return true;
}

/* The keys choose among the devices of the file; on the line, the slave's identity does. */
static bool describe_from_esi(struct device_draft *draft, const struct plan *plan,
                              struct problem *problem)
{
    struct planned_device *device = &draft->device;
    const struct identity *identity = &device->config.identity;
    struct esi_choice choice = {json_object_get(device->given, "product-code") != NULL,
                                json_object_get(device->given, "revision") != NULL,
                                identity->product_code, identity->revision, false};

    if (device->slave) {
        const struct eni_slave *slave = plan_find_slave(plan, device->slave, problem);

        if (!slave) {
            return false;
        }
        identity = &slave->description->identity;
        choice = (struct esi_choice){true, true, identity->product_code, identity->revision, false};
    }
    device->description = esi_describe(draft->vendor_file, &choice, problem);
    if (!device->description) {
        return false;
    }
    device->config.description = device->description;
    planned_device_take_identity(device, &device->description->identity);
    return true;
}

static bool describe_from_eds(struct device_draft *draft, struct problem *problem)
{
    struct planned_device *device = &draft->device;
    struct eds_commissioning given;

    device->description = eds_describe(draft->vendor_file, &given, problem);
    if (!device->description) {
        return false;
    }
    device->config.description = device->description;
    planned_device_take_identity(device, &device->description->identity);
    take_commissioning(device, &given, device->description->identity.serial);
    return true;
}

static bool read_file(struct device_draft *draft, const struct plan *plan, struct problem *problem)
{
    const struct model *model = draft->device.config.model;

    if (!(model->traits & TRAIT_DESCRIBED)) {
        return model->bus == BUS_ETHERCAT ? read_esi(draft, problem) : read_eds(draft, problem);
    }
    return model->bus == BUS_ETHERCAT ? describe_from_esi(draft, plan, problem)
                                      : describe_from_eds(draft, problem);
}

bool device_draft_add_to(struct device_draft *draft, struct plan *plan, struct problem *problem)
{
    const struct device_config *config = &draft->device.config;
    bool ok = !*draft->vendor_file || read_file(draft, plan, problem);

    ok = ok && check_resolution(config, problem);
    if (ok && config->validated && draft->device.node == CO_UNCONFIGURED) {
        ok = fail_usage(
            problem,
            "safety=validated needs a node-ID, because the signatures cover it; give node=1 to %d",
            CO_MAX_NODE);
    }
    if (!ok) {
        device_draft_discard(draft);
        return false;
    }
    return plan_add_device(plan, &draft->device, problem);
}

static bool set_word(struct device_draft *draft, char *word, struct problem *problem)
{
    char *equals = strchr(word, '=');

    if (!equals) {
        return fail_usage(problem, "'%s' is not KEY=VALUE", word);
    }
    *equals = '\0';
    return device_draft_set(draft, text_trim(word), text_trim(equals + 1), problem);
}

const char *spec_slave(const char *spec)
{
    for (const char *at = spec; at; at = strchr(at + 1, ',')) {
        const char *key = at + strspn(at, ", \t");
        const char *after = key + strcspn(key, "= \t");

        if (after - key == strlen("slave") && strncasecmp(key, "slave", strlen("slave")) == 0) {
            after += strspn(after, " \t");
            return *after == '=' ? after + 1 : NULL;
        }
        if (!*at) {
            break;
        }
    }
    return NULL;
}

/* Takes the model's name off the spec, if it starts with one. */
static const struct model *take_model(const struct plan *plan, char **spec, struct problem *problem)
{
    const char *place = spec_slave(*spec);

    if (place && (*spec)[strcspn(*spec, ",=")] == '=') {
        return find_model_of_slave(plan, place, problem);
    }
    return find_model(text_trim(strsep(spec, ",")), problem);
}

bool plan_add_spec(struct plan *plan, const char *spec, char *const *words, size_t word_count,
                   struct problem *problem)
{
    char *copy = strdup(spec);
    char *rest = copy;
    const struct model *model = copy ? take_model(plan, &rest, problem) : NULL;
    struct device_draft draft;
    bool done = model != NULL;

    if (!copy) {
        return fail_bench(problem, "out of memory");
    }
    if (model) {
        device_draft_begin(&draft, model);
    }
    while (done && rest) {
        done = set_word(&draft, strsep(&rest, ","), problem);
    }
    for (size_t i = 0; done && i < word_count; i++) {
        done = set_word(&draft, words[i], problem);
    }
    if (model && !done) {
        device_draft_discard(&draft);
    }
    free(copy);
    return done && device_draft_add_to(&draft, plan, problem);
}
