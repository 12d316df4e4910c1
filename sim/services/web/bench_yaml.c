#include "sim/services/web/bench_yaml.h"

#include <float.h>
#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* With the fewest digits that read back as the same number. */
static void write_quantity(const char *key, long double value, bool is_double, const char *unit,
                           FILE *out)
{
    char text[64];

    for (int digits = 6; digits <= LDBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*Lg", digits, value);
        if (value == (is_double ? strtod(text, NULL) : strtold(text, NULL))) {
            break;
        }
    }
    fprintf(out, "%s: %s %s", key, text, unit);
}

static void write_rotor(const struct rotor *rotor, FILE *out)
{
    const struct rotor usual = rotor_default();
    const struct {
        const char *key, *unit;
        double value, usual;
    } keys[] = {
        {"inertia", "kg m2", rotor->inertia, usual.inertia},
        {"viscous-friction", "Nm s/rad", rotor->viscous_friction, usual.viscous_friction},
        {"coulomb-friction", "Nm", rotor->coulomb_friction, usual.coulomb_friction},
        {"stiction", "Nm", rotor->stiction, usual.stiction},
        {"load", "Nm", rotor->load, usual.load},
        {"max-torque", "Nm", rotor->max_torque, usual.max_torque},
        {"response", "s", rotor->response_s, usual.response_s},
    };

    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (keys[i].value != keys[i].usual) {
            fputs(", ", out);
            write_quantity(keys[i].key, keys[i].value, true, keys[i].unit, out);
        }
    }
}

static void write_shaft(const struct planned_shaft *shaft, FILE *out)
{
    fprintf(out, "  \"%s\": {", shaft->name);
    write_quantity("start", (long double)shaft->start * 0x1p-64L, false, "rev", out);
    fputs(", ", out);
    write_quantity("speed", (double)shaft->speed_urpm / MICRO_RPM, true, "rpm", out);
    write_rotor(&shaft->rotor, out);
    fputs("}\n", out);
}

/* A string of JSON is one of YAML too. A single dollar sign would name a parameter. */
static void write_text(const char *text, FILE *out)
{
    json_t *string = json_string(text);
    char *quoted = json_dumps(string, JSON_ENCODE_ANY);

    for (const char *at = quoted; at && *at; at++) {
        fprintf(out, *at == '$' ? "$%c" : "%c", *at);
    }
    free(quoted);
    json_decref(string);
}

static void write_key(const char *key, const char *value, FILE *out)
{
    const bool is_file = strcmp(key, "esi") == 0 || strcmp(key, "eds") == 0;
    char *path = is_file ? realpath(value, NULL) : NULL;

    fprintf(out, strchr(key, ':') ? ", \"%s\": " : ", %s: ", key);
    write_text(path ? path : value, out);
    free(path);
}

/* These differ among the devices that one `count` has made. */
static bool is_chosen_key(const char *key)
{
    return strcmp(key, "name") == 0 || strcmp(key, "count") == 0 || strcmp(key, "serial") == 0 ||
           strcmp(key, "node") == 0;
}

static void write_device(const struct planned_device *device, FILE *out)
{
    const struct device_config *config = &device->config;
    const char *key = NULL;
    json_t *value = NULL;

    fprintf(out, "  \"%s\": {model: %s, serial: %" PRIu32, config->name, config->model->name,
            config->identity.serial);
    if (config->model->bus == BUS_CANOPEN) {
        fprintf(out, ", node: %" PRId64, config->node);
    }
    json_object_foreach(device->given, key, value)
    {
        if (!is_chosen_key(key)) {
            write_key(key, json_string_value(value), out);
        }
    }
    fputs("}\n", out);
}

void bench_write_yaml(const struct plan *plan, FILE *out)
{
    if (plan->timing != TIMING_NOT_GIVEN) {
        fprintf(out, "timing: %s\n", timing_profile_name(plan->timing));
    }
    fputs("shafts:\n", out);
    for (size_t i = 0; i < plan->shaft_count; i++) {
        write_shaft(&plan->shafts[i], out);
    }
    fputs("devices:\n", out);
    for (size_t i = 0; i < plan->device_count; i++) {
        write_device(&plan->devices[i], out);
    }
}
