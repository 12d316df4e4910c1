#include "sim/formats/eds.h"
#include "sim/util/log.h"

#define NOT_IN_FILE (-1)

static void take_device_type(const struct eds_file *file, struct device_config *config)
{
    const struct eds_entry *type = eds_find_value(file, "1000");
    const struct eds_entry *name = eds_find(file, "DeviceInfo", "ProductName");
    struct problem ignored;
    int64_t value = 0;

    if (type && !eds_parse_number(type->value, 0, UINT32_MAX, &value, &ignored)) {
        log_note("warning: %s: the %.20s '%.63s' of [1000] is no 32-bit number, so %s keeps "
                 "its own device type",
                 file->path, type->key, type->value, config->model->name);
        return;
    }
    config->device_type = (uint32_t)value;
    if (value != 0 && (value & UINT16_MAX) != ENCODER_PROFILE_NUMBER) {
        log_note("warning: %s: '%.63s' has the profile %u, not %d; %s takes its identity, but "
                 "still behaves as an encoder",
                 file->path, name ? name->value : "", (unsigned)(value & UINT16_MAX),
                 ENCODER_PROFILE_NUMBER, config->model->name);
    }
}

bool eds_read(const struct eds_file *file, struct identity *identity, struct device_config *config,
              struct problem *problem)
{
    int64_t parts[4] = {NOT_IN_FILE, NOT_IN_FILE, 0, 0};

    if (!eds_find_identity(file, parts, problem)) {
        return false;
    }
    if (parts[0] == NOT_IN_FILE && !eds_find(file, "DeviceInfo", "")) {
        fail_usage(problem, "there is no section [DeviceInfo]; is this an EDS file?");
        return fail_at_line(problem, file->path, 1);
    }
    if (parts[0] == NOT_IN_FILE || parts[1] == NOT_IN_FILE) {
        log_note("warning: %s: there is no %s in [DeviceInfo], so %s keeps its own", file->path,
                 parts[0] != NOT_IN_FILE   ? "ProductNumber"
                 : parts[1] != NOT_IN_FILE ? "VendorNumber"
                                           : "VendorNumber and no ProductNumber",
                 config->model->name);
    }
    identity->vendor_id = parts[0] == NOT_IN_FILE ? identity->vendor_id : (uint32_t)parts[0];
    identity->product_code = parts[1] == NOT_IN_FILE ? identity->product_code : (uint32_t)parts[1];
    identity->revision = parts[2] ? (uint32_t)parts[2] : identity->revision;
    identity->serial = (uint32_t)parts[3];
    take_device_type(file, config);
    return true;
}
