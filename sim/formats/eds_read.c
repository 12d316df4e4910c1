#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sim/formats/eds.h"
#include "sim/util/log.h"
#include "sim/util/text/quantity.h"
#include "sim/util/text/text_file.h"

#define MAX_EDS_SIZE ((size_t)16 << 20)

enum {
    PART_COUNT = 3
};

/* The object's default overrides DeviceInfo, because the device answers with it. */
static const struct {
    const char *section, *key;
} sources[2][PART_COUNT] = {
    {{"[1018sub1]", "DefaultValue"},
     {"[1018sub2]", "DefaultValue"},
     {"[1018sub3]", "DefaultValue"}},
    {{"[DeviceInfo]", "VendorNumber"},
     {"[DeviceInfo]", "ProductNumber"},
     {"[DeviceInfo]", "RevisionNumber"}},
};

struct eds_values {
    char section[32], product_name[64], device_type[64];
    int64_t values[2][PART_COUNT]; /* 0 where the file says nothing */
};

/* In an EDS, as in C, a leading 0 makes a number octal. */
static bool parse_number(const char *text, int64_t *value, struct problem *problem)
{
    if (text[0] == '0' && text[strspn(text, "01234567")] == '\0') {
        *value = strtoll(text, NULL, 8);
        if (*value <= UINT32_MAX) {
            return true;
        }
    }
    return parse_integer(text, 0, UINT32_MAX, value, problem);
}

/* Keeps a text for a warning, in which it must not control the terminal. */
static void keep_text(char kept[64], const char *text)
{
    snprintf(kept, 64, "%s", text);
    for (char *at = kept; *at; at++) {
        *at = iscntrl((unsigned char)*at) ? '?' : *at;
    }
}

static bool is_entry(const struct eds_values *eds_values, char *key, const char *section,
                     const char *name)
{
    return strcasecmp(eds_values->section, section) == 0 && strcasecmp(text_trim(key), name) == 0;
}

static bool take_line(struct eds_values *eds_values, char *line, struct problem *problem)
{
    line[strcspn(line, ";")] = '\0';

    char *value = strchr(line, '=');

    if (!value) {
        if (*text_trim(line) == '[') {
            snprintf(eds_values->section, sizeof eds_values->section, "%s", text_trim(line));
        }
        return true;
    }
    *value = '\0';
    value = text_trim(value + 1);
    if (is_entry(eds_values, line, "[DeviceInfo]", "ProductName")) {
        keep_text(eds_values->product_name, value);
    } else if (is_entry(eds_values, line, "[1000]", "DefaultValue")) {
        keep_text(eds_values->device_type, value);
    }
    for (size_t source = 0; source < 2; source++) {
        for (size_t part = 0; part < PART_COUNT; part++) {
            if (*value && is_entry(eds_values, line, sources[source][part].section,
                                   sources[source][part].key)) {
                return parse_number(value, &eds_values->values[source][part], problem) ||
                       fail_within(problem, "%s", sources[source][part].key);
            }
        }
    }
    return true;
}

static bool scan(const char *path, struct eds_values *eds_values, struct problem *problem)
{
    char *text = text_file_read_whole(path, MAX_EDS_SIZE, problem);
    char *rest = text;
    bool ok = text != NULL;

    for (long line = 1; ok && rest; line++) {
        ok = take_line(eds_values, strsep(&rest, "\n"), problem) ||
             fail_at_line(problem, path, line);
    }
    free(text);
    return ok;
}

static void take_device_type(const char *path, const struct eds_values *eds_values,
                             struct device_config *config)
{
    struct problem ignored;
    int64_t value = 0;

    if (*eds_values->device_type && !parse_number(eds_values->device_type, &value, &ignored)) {
        log_note("warning: %s: the DefaultValue '%s' of [1000] is no 32-bit number, so %s keeps "
                 "its own device type",
                 path, eds_values->device_type, config->model->name);
        return;
    }
    config->device_type = (uint32_t)value;
    if (value != 0 && (value & UINT16_MAX) != ENCODER_PROFILE_NUMBER) {
        log_note("warning: %s: '%s' has the profile %u, not %d; %s takes its identity, but still "
                 "behaves as an encoder",
                 path, eds_values->product_name, (unsigned)(value & UINT16_MAX),
                 ENCODER_PROFILE_NUMBER, config->model->name);
    }
}

bool eds_read(const char *path, struct device_config *config, struct problem *problem)
{
    uint32_t *const parts[PART_COUNT] = {
        &config->identity.vendor_id, &config->identity.product_code, &config->identity.revision};
    struct eds_values eds_values = {0};

    if (!scan(path, &eds_values, problem)) {
        return false;
    }
    for (size_t part = 0; part < PART_COUNT; part++) {
        const int64_t value = eds_values.values[eds_values.values[0][part] == 0][part];

        if (value == 0 && parts[part] != &config->identity.revision) {
            fail_usage(problem, "there is no %s in [DeviceInfo]; is this an EDS file?",
                       sources[1][part].key);
            return fail_at_line(problem, path, 1);
        }
        *parts[part] = value ? (uint32_t)value : *parts[part];
    }
    take_device_type(path, &eds_values, config);
    return true;
}
