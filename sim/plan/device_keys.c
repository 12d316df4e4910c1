#include "sim/plan/device_keys.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "protocols/canopen/node/context.h"
#include "sim/formats/eni.h"
#include "sim/plan/physical_keys.h"
#include "sim/util/text/name.h"
#include "sim/util/text/quantity.h"
#include "sim/util/text/suggest.h"

#define CABLE_NS_PER_M 5

enum {
    ETHERCAT = 1 << BUS_ETHERCAT,
    CANOPEN = 1 << BUS_CANOPEN,
    ANY_BUS = ETHERCAT | CANOPEN,
    ENCODERS = ANY_BUS + 1 /* on any bus */
};

struct key;

struct assignment {
    struct device_draft *draft;
    const struct key *key;
    void *field;
    const char *value;
    struct problem *problem;
};

struct key {
    const char *name, *form, *meaning;
    unsigned groups, trait;
    bool (*set)(const struct assignment *to);
    size_t offset; /* in struct planned_device */
    int64_t min, max;
};

static bool set_integer(const struct assignment *to)
{
    return parse_integer(to->value, to->key->min, to->key->max, to->field, to->problem);
}

static bool set_time(const struct assignment *to)
{
    return parse_time(to->value, to->key->max, to->field, to->problem);
}

static bool set_timing(const struct assignment *to)
{
    return parse_timing_profile(to->value, to->field, to->problem);
}

/* The key's `min` is the enum response_time. */
static bool set_response_time(const struct assignment *to)
{
    to->draft->device.timing.given |= 1U << to->key->min;
    return set_time(to);
}

static bool set_name(const struct assignment *to)
{
    to->draft->device.named |= to->field == to->draft->device.config.name;
    return parse_name(to->value, to->field, to->problem);
}

static bool set_turned_shaft(const struct assignment *to)
{
    to->draft->device.config.turns_shaft = true;
    return set_name(to);
}

static bool set_identity(const struct assignment *to)
{
    int64_t value = 0;

    if (!parse_integer(to->value, 0, UINT32_MAX, &value, to->problem)) {
        return false;
    }
    *(uint32_t *)to->field = (uint32_t)value;
    return true;
}

/* The key's form is "on|off", in its own words. */
static bool set_choice(const struct assignment *to)
{
    const char *form = to->key->form;
    const int first = (int)strcspn(form, "|");

    *(bool *)to->field = strncasecmp(to->value, form, (size_t)first) == 0 && !to->value[first];
    return *(bool *)to->field || strcasecmp(to->value, form + first + 1) == 0 ||
           fail_usage(to->problem, "write %.*s or %s", first, form, form + first + 1);
}

static bool set_file(const struct assignment *to)
{
    snprintf(to->draft->vendor_file, sizeof to->draft->vendor_file, "%s", to->value);
    return *to->value || fail_usage(to->problem, "give the file's path");
}

static bool set_clock_bits(const struct assignment *to)
{
    return (set_integer(to) && *(int64_t *)to->field % 32 == 0) ||
           fail_usage(to->problem, "give 32 or 64");
}

static bool set_node(const struct assignment *to)
{
    const int64_t *node = to->field;

    return (set_integer(to) && (*node <= CO_MAX_NODE || *node == CO_UNCONFIGURED)) ||
           fail_usage(to->problem, "give 1 to %d, or %d for a node without an ID", CO_MAX_NODE,
                      CO_UNCONFIGURED);
}

static bool set_drift(const struct assignment *to)
{
    long double ratio = 0;

    if (!parse_quantity(to->value, DIMENSION_RATIO, NULL, &ratio, to->problem)) {
        return false;
    }
    if (fabsl(ratio) > 1000e-6L) {
        return fail_usage(to->problem, "that is out of range; give -1000 ppm to 1000 ppm");
    }
    *(int64_t *)to->field = llroundl(ratio * 1e9L);
    return true;
}

static bool set_cable(const struct assignment *to)
{
    long double metres = 0;

    if (!parse_quantity(to->value, DIMENSION_LENGTH, NULL, &metres, to->problem)) {
        return false;
    }
    if (metres < 0 || metres > 2000) {
        return fail_usage(to->problem, "that is out of range; give 0 m to 2000 m");
    }
    *(int64_t *)to->field = llroundl(metres * CABLE_NS_PER_M);
    return true;
}

static bool set_bitrate(const struct assignment *to)
{
    return parse_bitrate(to->value, to->field, to->problem);
}

static bool set_gear(const struct assignment *to)
{
    enum {
        MOST_TEETH = 1000000
    };
    const char *slash = strchr(to->value, '/');
    int64_t *gear = to->field;
    char numerator[32];

    snprintf(numerator, sizeof numerator, "%.*s", (int)strcspn(to->value, "/"), to->value);
    return (parse_integer(numerator, -MOST_TEETH, MOST_TEETH, &gear[0], to->problem) &&
            parse_integer(slash ? slash + 1 : "1", 1, MOST_TEETH, &gear[1], to->problem)) ||
           fail_usage(to->problem, "write whole numbers up to %d, as in 3 or -2/7", MOST_TEETH);
}

#define PLANNED(member) .offset = offsetof(struct planned_device, member)
#define CONFIG(member) PLANNED(config.member)
#define RESPONSE(which) set_response_time, CONFIG(response_ns[which]), which, 60 * NS_PER_S

static const struct key keys[] = {
    {"name", "NAME", "Its name in logs and in `--state-dir`. Default: the model's.", ANY_BUS, 0,
     set_name, CONFIG(name)},
    {"shaft", "NAME", "The shaft that it sits on. Default: `shaft`.", ENCODERS, 0, set_name,
     CONFIG(shaft)},
    {"shaft", "NAME", "The shaft that it turns, if it is a drive. Default: none.", ETHERCAT,
     TRAIT_DRIVE, set_turned_shaft, CONFIG(shaft)},
    {"counts", "N", "A drive's position counts in one turn. Default: 1048576.", ETHERCAT,
     TRAIT_DRIVE, set_integer, CONFIG(counts), 1, INT64_C(1) << 32},
    {"count", "N", "So many alike; serial numbers and node-IDs count up.", ANY_BUS, 0, set_integer,
     PLANNED(count), 1, MAX_DEVICES},
    {"serial", "N", "Serial number. Default: 1000 plus its place in the list.", ANY_BUS, 0,
     set_integer, PLANNED(serial), 0, UINT32_MAX},
    {"vendor-id", "N", "1018h:01.", ANY_BUS, 0, set_identity, CONFIG(identity.vendor_id)},
    {"product-code", "N", "1018h:02.", ANY_BUS, 0, set_identity, CONFIG(identity.product_code)},
    {"revision", "N", "1018h:03.", ANY_BUS, 0, set_identity, CONFIG(identity.revision)},
    {"sensor", "ideal|real", "`ideal` turns off every sensor error that no key gives.", ENCODERS, 0,
     set_choice, CONFIG(ideal_sensor)},
    {"gear", "N/D", "Turns of the encoder to turns of the shaft, as in `-3/2`. Default: 1.",
     ENCODERS, 0, set_gear, CONFIG(gear)},
    {"st-bits", "N", "Singleturn resolution, 10 to 22.", ANY_BUS, TRAIT_RESOLUTIONS, set_integer,
     CONFIG(st_bits), 10, 22},
    {"mt-bits", "N", "Multiturn resolution, 0 to 12; at most 32 bits in all.", ANY_BUS,
     TRAIT_RESOLUTIONS, set_integer, CONFIG(mt_bits), 0, 12},
    {"timing", "PROFILE", "`instant`, `typical` or `slow`. Default: the bench's `--timing`.",
     ANY_BUS, 0, set_timing, PLANNED(timing.profile)},
    {"sii-read-time", "TIME", "How long an SII command is busy. Default: by `timing`.", ETHERCAT, 0,
     RESPONSE(RESPONSE_SII_READ)},
    {"sii-write-time", "TIME",
     "How long after an SII write the next one fails. Default: by `timing`.", ETHERCAT, 0,
     RESPONSE(RESPONSE_SII_WRITE)},
    {"state-time", "TIME", "From a request to the new AL state. Default: by `timing`.", ETHERCAT, 0,
     RESPONSE(RESPONSE_STATE_CHANGE)},
    {"sdo-time", "TIME", "From an SDO request to its answer. Default: by `timing`.", ANY_BUS, 0,
     RESPONSE(RESPONSE_SDO)},
    {"store-time", "TIME", "How long a store of parameters takes. Default: by `timing`.", ANY_BUS,
     0, RESPONSE(RESPONSE_STORE)},
    {"boot-time", "TIME",
     "From power-on or reset until the firmware answers. Default: 170 ms on CANopen, else by "
     "`timing`.",
     ANY_BUS, 0, RESPONSE(RESPONSE_BOOT)},
    {"slave", "N", "Its place in the file of `--eni`, from 1.", ETHERCAT, 0, set_integer,
     PLANNED(slave), 1, ENI_MAX_SLAVES},
    {"alias", "N", "Station alias in the SII. Default: 0.", ETHERCAT, 0, set_integer, CONFIG(alias),
     0, UINT16_MAX},
    {"esi", "FILE",
     "Identity, device type, SyncManagers and CoE services from the vendor's ESI file.", ETHERCAT,
     0, .set = set_file},
    {"sdo-info", "off|on", "`off` removes SDO Information. Default: by `esi`, else `on`.", ETHERCAT,
     0, set_choice, CONFIG(lacks_sdo_info)},
    {"complete-access", "off|on", "`off` removes complete access. Default: by `esi`, else `on`.",
     ETHERCAT, 0, set_choice, CONFIG(lacks_complete_access)},
    {"sync0-timeout", "TIME",
     "How long it waits for the first SYNC0 pulse before it shows 002Dh. Default: for ever.",
     ETHERCAT, 0, set_time, CONFIG(sync0_timeout_ns), 0, 600 * NS_PER_S},
    {"late-sync0", "ignore|follow",
     "`ignore` stays in SM mode if SYNC0 is started after SAFEOP. Default: `follow`.", ETHERCAT, 0,
     set_choice, CONFIG(ignores_late_sync0)},
    {"clock-bits", "N", "Width of the distributed clock, 32 or 64.", ETHERCAT, 0, set_clock_bits,
     CONFIG(clock_bits), 32, 64},
    {"clock-drift", "RATIO", "Error of its crystal. Default: seeded, within 20 ppm.", ETHERCAT, 0,
     set_drift, PLANNED(clock_error_ppb)},
    {"cable", "LENGTH", "The cable into it, at 5 ns a metre. Default: 2 m.", ETHERCAT, 0, set_cable,
     CONFIG(cable_ns)},
    {"load-stored", "init|reset", "`init` also loads the stored values on each change to INIT.",
     ETHERCAT, 0, set_choice, CONFIG(loads_in_init)},
    {"flash-time", "TIME", "Delay of a firmware update's last answer. Default: 0 s.", ETHERCAT,
     TRAIT_FIRMWARE_UPDATE, set_time, CONFIG(flash_ns), 0, 600 * NS_PER_S},
    {"node", "N",
     "Node-ID as delivered; 255 is none, until LSS gives one. Default: the lowest that is free.",
     CANOPEN, 0, set_node, PLANNED(node), 1, CO_UNCONFIGURED},
    {"fastscan", "unconfigured|always",
     "`unconfigured` answers LSS fastscan only without a node-ID. Default: `always`.", CANOPEN, 0,
     set_choice, CONFIG(scans_only_unconfigured)},
    {"bitrate", "RATE", "Bit rate as delivered. Default: 250k.", CANOPEN, 0, set_bitrate,
     CONFIG(bitrate)},
    {"eds", "FILE",
     "Identity from the vendor's EDS file, and a DCF's node and values; for `cia406`, all.",
     CANOPEN, 0, .set = set_file},
    {"reset-time", "TIME", "From reset communication to boot-up. Default: 5 ms.", CANOPEN, 0,
     set_time, CONFIG(reset_ns), 0, 60 * NS_PER_S},
    {"safety", "validated|factory",
     "`validated` starts it as commissioned, so that it sends SRDOs.", CANOPEN, TRAIT_SAFETY,
     set_choice, CONFIG(validated)},
    {"signatures", "confirmed|all", "`confirmed` skips the signatures of 6101h and 3100h.", CANOPEN,
     TRAIT_SAFETY, set_choice, CONFIG(skip_unconfirmed_signatures)},
};

static bool takes(const struct model *model, const struct key *key)
{
    const unsigned groups = 1U << model->bus | (model->sensor == SENSOR_NONE ? 0 : ENCODERS);

    return key->groups & groups && (key->trait & model->traits) == key->trait;
}

static bool add_setting(struct device_config *config, struct object_setting *setting,
                        const char *value, struct problem *problem)
{
    struct problem ignored;

    if (strlen(value) >= sizeof setting->text) {
        return fail_usage(problem, "a value holds at most %d characters", OD_MAX_VALUE_SIZE);
    }

    struct object_setting *settings =
        realloc(config->settings, (config->setting_count + 1) * sizeof *settings);

    if (!settings) {
        return fail_bench(problem, "out of memory");
    }
    snprintf(setting->text, sizeof setting->text, "%s", value);
    setting->is_number = parse_integer(value, INT64_MIN, INT64_MAX, &setting->number, &ignored);
    config->settings = settings;
    settings[config->setting_count++] = *setting;
    return true;
}

static bool fail_foreign_key(const struct model *model, const char *key, struct problem *problem)
{
    if (model->traits & TRAIT_DESCRIBED && is_encoder(&(struct device_config){.model = model})) {
        return fail_usage(problem, "%s on %s takes no key '%s'", model->name,
                          model->bus == BUS_ETHERCAT ? "EtherCAT" : "CANopen", key);
    }
    return fail_usage(problem, "%s takes no key '%s'; 'encsim devices %s' lists its keys",
                      model->name, key, model->name);
}

static bool set_parameter(struct device_config *config, enum parameter which, const char *text,
                          struct problem *problem)
{
    const struct physical_key *key = physical_key(which);
    double value = 0;

    if (!model_has_parameter(config->model, which)) {
        return fail_foreign_key(config->model, key->name, problem);
    }
    if (!physical_key_parse(key, text, &value, problem)) {
        return fail_within(problem, "%s", key->name);
    }
    parameter_give(&config->parameters, which, value);
    return true;
}

static void remember(struct planned_device *device, const char *key, const char *value)
{
    char lower[NAME_SIZE] = "";

    for (size_t i = 0; key[i] && i + 1 < sizeof lower; i++) {
        lower[i] = (char)tolower((unsigned char)key[i]);
    }
    device->given = device->given ? device->given : json_object();
    json_object_set_new(device->given, lower, json_string(value));
}

static bool takes_name(const struct model *model, const char *name)
{
    for (const struct key *key = keys; key < keys + COUNT_OF(keys); key++) {
        if (strcasecmp(key->name, name) == 0 && takes(model, key)) {
            return true;
        }
    }
    return false;
}

static bool set_key(struct device_draft *draft, const char *key, const char *value,
                    struct problem *problem)
{
    const struct model *model = draft->device.config.model;
    struct suggestion suggestion = {.typed = key};
    struct object_setting setting = {0};
    bool is_foreign = false;

    remember(&draft->device, key, value);
    if (parse_object_address(key, &setting.index, &setting.subindex)) {
        return add_setting(&draft->device.config, &setting, value, problem) ||
               fail_within(problem, "%s", key);
    }
    for (enum parameter which = 0; which < PARAMETER_COUNT; which++) {
        if (strcasecmp(physical_key(which)->name, key) == 0) {
            return set_parameter(&draft->device.config, which, value, problem);
        }
        if (model_has_parameter(model, which)) {
            suggestion_offer(&suggestion, physical_key(which)->name);
        }
    }
    for (const struct key *known = keys; known < keys + COUNT_OF(keys); known++) {
        const struct assignment assignment = {draft, known, (char *)&draft->device + known->offset,
                                              value, problem};

        if (strcasecmp(known->name, key) == 0 && takes(model, known)) {
            return known->set(&assignment) || fail_within(problem, "%s", key);
        }
        is_foreign |= strcasecmp(known->name, key) == 0;
        if (takes(model, known)) {
            suggestion_offer(&suggestion, known->name);
        }
    }
    if (is_foreign) {
        return fail_foreign_key(model, key, problem);
    }
    return fail_usage(problem,
                      "unknown key '%s'; did you mean '%s'? 'encsim devices %s' lists them", key,
                      suggestion.nearest, model->name);
}

/* Starts again with the other model, which takes the keys so far. */
static bool move_to_canopen(struct device_draft *draft, struct problem *problem)
{
    const struct planned_device before = draft->device;
    const char *key = NULL;
    json_t *value = NULL;
    bool ok = true;

    device_draft_begin(draft, before.config.model->on_canopen);
    draft->device.path = before.path;
    draft->device.line = before.line;
    json_object_foreach(before.given, key, value)
    {
        ok = ok && set_key(draft, key, json_string_value(value), problem);
    }
    planned_device_release(&before);
    return ok;
}

bool device_draft_set(struct device_draft *draft, const char *key, const char *value,
                      struct problem *problem)
{
    const struct model *model = draft->device.config.model;
    const bool moves =
        model->on_canopen && !takes_name(model, key) && takes_name(model->on_canopen, key);

    return (!moves || move_to_canopen(draft, problem)) && set_key(draft, key, value, problem);
}

void device_keys_print(const struct model *model, FILE *out)
{
    fprintf(out, "| %-30s | Meaning |\n|%.32s|---|\n", "Key", "--------------------------------");
    for (const struct key *key = keys; key < keys + COUNT_OF(keys); key++) {
        char usage[64];

        if (takes(model, key)) {
            snprintf(usage, sizeof usage, "`%s=%.*s`", key->name, (int)strcspn(key->form, "|"),
                     key->form);
            fprintf(out, "| %-30s | %s |\n", usage, key->meaning);
        }
    }
    fprintf(out, "| %-30s | The factory value of an object, as in `1017h=100`. |\n",
            "`INDEX[:SUB]=VALUE`");
}
