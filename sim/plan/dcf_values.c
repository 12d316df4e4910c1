#include "sim/plan/dcf_values.h"

#include <stdlib.h>
#include <string.h>

#include "protocols/canopen/node/context.h"
#include "protocols/od/pdo_map.h"
#include "sim/formats/eds.h"
#include "sim/formats/eds_value.h"
#include "sim/util/log.h"

enum {
    LISTED_VALUES = 8,
    FIRST_MAPPING = 0x1A00,
    MAPPING_COUNT = 0x200
};

struct import {
    const struct eds_file *file;
    const struct od *od; /* of the model as it comes, with the DCF's node-ID */
    int64_t node;
    bool is_bad_mapping[MAPPING_COUNT];
    size_t count;
    struct object_setting *settings; /* room for one for each row */
    size_t left_out;
    char list[LISTED_VALUES * 64];
};

/* eds_read takes these. */
static bool is_identity(const struct od_row *row)
{
    return row->index == 0x1000 || row->index == 0x1018;
}

static bool is_bus_setting(const struct od_row *row)
{
    return strcmp(row->name, "Node-ID") == 0 || strcmp(row->name, "Baud rate") == 0;
}

static bool parse_number(const struct import *import, const struct od_row *row, const char *text,
                         int64_t *number)
{
    const struct described_object object = {.type = row->type, .bits = od_type_bits(row->type)};
    struct problem ignored;
    bool adds_node_id = false;
    const bool ok = eds_parse_value(&object, text, number, &adds_node_id, &ignored);

    *number += ok && adds_node_id && object.bits < 64 ? import->node : 0;
    return ok;
}

static bool is_mapping(uint32_t address)
{
    return (address >> 8) - FIRST_MAPPING < MAPPING_COUNT;
}

static bool is_mappable(const struct od *od, uint32_t entry)
{
    const struct od_row *row = pdo_entry_row(od, entry);

    return row && row->flags & OD_MAPPABLE && (entry & 0xFF) <= od_bit_size(od, row);
}

/* Half a mapping would be worse than the model's own. */
static void check_mapping(struct import *import, uint32_t address, const char *text)
{
    const struct od_row *row = od_find(import->od, address >> 8, address & 0xFF);
    int64_t entry = 0;
    const bool is_number = parse_number(import, &(struct od_row){.type = OD_U32}, text, &entry);
    const bool fits =
        entry == 0 || (row && (row->subindex == 0 || is_mappable(import->od, (uint32_t)entry)));

    import->is_bad_mapping[(address >> 8) - FIRST_MAPPING] |= !is_number || !fits;
}

static void add_setting(struct import *import, const struct od_row *row, int64_t number)
{
    const bool follows_node = row->flags & OD_BY_NODE && ((number ^ row->initial) & CO_MAX_ID) == 0;
    struct object_setting *setting = import->settings;

    while (setting < import->settings + import->count &&
           (setting->index != row->index || setting->subindex != row->subindex)) {
        setting++;
    }
    import->count += setting == import->settings + import->count;
    *setting = (struct object_setting){.index = row->index,
                                       .subindex = row->subindex,
                                       .is_number = true,
                                       .adds_node_id = follows_node,
                                       .number = number - (follows_node ? import->node : 0)};
}

/* Returns why the model cannot take the value, or NULL. */
static const char *take_value(struct import *import, uint32_t address, const char *text)
{
    const struct od_row *found = od_find(import->od, address >> 8, address & 0xFF);
    const struct od_row *row = found ? od_resolve_link(import->od, found) : NULL;
    int64_t number = 0, min = 0, max = 0;

    if (!row) {
        return "no such object";
    }
    if (od_is_live(row) || is_identity(row) || (found != row && !od_is_writable(found))) {
        return NULL;
    }
    if (!od_is_number(row) || od_is_real(row)) {
        return row->text && strcmp(row->text, text) == 0 ? NULL : "fixed in the model";
    }
    if (!parse_number(import, row, text, &number)) {
        return "no number of its type";
    }
    if (number == row->initial) {
        return NULL;
    }
    if (!od_is_writable(row) || !(row->flags & OD_STORED)) {
        return od_is_writable(row) ? "a command" : "fixed in the model";
    }
    if (is_bus_setting(row)) {
        return "[DeviceComissioning] or a key sets it";
    }
    if (is_mapping(address) && import->is_bad_mapping[(address >> 8) - FIRST_MAPPING]) {
        return "the model cannot map this PDO";
    }
    od_limits(row, &min, &max);
    if (number < min || number > max) {
        return "out of range";
    }
    add_setting(import, row, number);
    return NULL;
}

static void take_values(struct import *import)
{
    const struct eds_file *file = import->file;
    uint32_t address = 0;

    for (size_t i = 0; i < file->count; i++) {
        if (eds_is_configured_value(file, &file->entries[i], &address) && is_mapping(address)) {
            check_mapping(import, address, file->entries[i].value);
        }
    }
    for (const struct eds_entry *entry = file->entries; entry < file->entries + file->count;
         entry++) {
        const char *reason = eds_is_configured_value(file, entry, &address)
                                 ? take_value(import, address, entry->value)
                                 : NULL;
        const size_t length = strlen(import->list);

        if (reason && import->left_out++ < LISTED_VALUES) {
            snprintf(import->list + length, sizeof import->list - length,
                     "%s%04Xh:%02X in line %ld (%s)", length > 0 ? ", " : "", address >> 8,
                     address & 0xFF, entry->line, reason);
        }
    }
}

static bool has_values(const struct eds_file *file)
{
    uint32_t address = 0;

    for (size_t i = 0; i < file->count; i++) {
        if (eds_is_configured_value(file, &file->entries[i], &address)) {
            return true;
        }
    }
    return false;
}

/* Later settings override earlier ones, so the keys' come last. */
static bool import_into(struct device_config *config, struct import *import,
                        struct problem *problem)
{
    import->settings = calloc(import->od->count + config->setting_count, sizeof *import->settings);
    if (!import->settings) {
        return fail_bench(problem, "out of memory");
    }
    take_values(import);
    for (size_t i = 0; i < config->setting_count; i++) {
        import->settings[import->count++] = config->settings[i];
    }
    free(config->settings);
    config->settings = import->settings;
    config->setting_count = import->count;
    if (import->left_out > 0) {
        log_note("warning: %s: %s does not take %zu of the values: %s%s", import->file->path,
                 config->model->name, import->left_out, import->list,
                 import->left_out > LISTED_VALUES ? ", ..." : "");
    }
    return true;
}

bool dcf_values_take(struct planned_device *device, const struct eds_file *file, int64_t node,
                     struct problem *problem)
{
    struct planned_device plain = *device;
    struct shaft shaft;

    if (!has_values(file)) {
        return true;
    }
    plain.config.setting_count = 0;
    plain.config.node = node > 0                                          ? node
                        : device->node > 0 && device->node <= CO_MAX_NODE ? device->node
                                                                          : 1;
    shaft_init(&shaft, 0, 0, NULL);

    struct device *model = planned_device_create(&plain, &shaft, NULL, problem);

    if (!model) {
        return false;
    }

    struct import import = {.file = file, .od = &model->od, .node = plain.config.node};
    const bool ok = import_into(&device->config, &import, problem);

    device_destroy(model);
    return ok;
}
