#include "sim/formats/eds.h"
#include "sim/formats/eds_file.h"
#include "sim/util/log.h"

static void take_device_type(const struct eds_file *file, struct device_config *config)
{
    const struct eds_entry *type = eds_find(file, "1000", "DefaultValue");
    const struct eds_entry *name = eds_find(file, "DeviceInfo", "ProductName");
    struct problem ignored;
    int64_t value = 0;

    if (type && !eds_parse_number(type->value, 0, UINT32_MAX, &value, &ignored)) {
        log_note("warning: %s: the DefaultValue '%.63s' of [1000] is no 32-bit number, so %s keeps "
                 "its own device type",
                 file->path, type->value, config->model->name);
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

static bool take_identity(const struct eds_file *file, struct identity *identity,
                          struct problem *problem)
{
    int64_t parts[4];

    if (!eds_find_identity(file, parts, problem)) {
        return false;
    }
    if (parts[0] == 0 || parts[1] == 0) {
        fail_usage(problem, "there is no %s in [DeviceInfo]; is this an EDS file?",
                   parts[0] == 0 ? "VendorNumber" : "ProductNumber");
        return fail_at_line(problem, file->path, 1);
    }
    identity->vendor_id = (uint32_t)parts[0];
    identity->product_code = (uint32_t)parts[1];
    identity->revision = parts[2] ? (uint32_t)parts[2] : identity->revision;
    return true;
}

bool eds_read(const char *path, struct device_config *config, struct problem *problem)
{
    struct eds_file file;
    const bool ok =
        eds_file_open(&file, path, problem) && take_identity(&file, &config->identity, problem);

    if (ok) {
        take_device_type(&file, config);
    }
    eds_file_close(&file);
    return ok;
}
