#include "sim/services/web/bench_yaml.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/plan/project_line.h"
#include "sim/services/scenario_writer.h"

/* With the fewest digits that read back as the same number. */
static void add_quantity(struct scenario_line *line, const char *key, long double value,
                         bool is_double, const char *unit)
{
    char text[64];

    for (int digits = 6; digits <= LDBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*Lg", digits, value);
        if (value == (is_double ? strtod(text, NULL) : strtold(text, NULL))) {
            break;
        }
    }
    scenario_line_add(line, key, "%s %s", text, unit);
}

static bool write_shaft(const struct planned_shaft *shaft, FILE *out)
{
    const struct rotor *rotor = &shaft->rotor;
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
    struct scenario_line line;

    scenario_line_begin(&line, shaft->name, true);
    add_quantity(&line, "start", (long double)shaft->start * 0x1p-64L, false, "rev");
    add_quantity(&line, "speed", (double)shaft->speed_urpm / MICRO_RPM, true, "rpm");
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (keys[i].value != keys[i].usual) {
            add_quantity(&line, keys[i].key, keys[i].value, true, keys[i].unit);
        }
    }
    return scenario_line_write(&line, "  ", out);
}

static void add_key(struct scenario_line *line, const char *key, const char *value)
{
    const bool is_file = strcmp(key, "esi") == 0 || strcmp(key, "eds") == 0;
    char *path = is_file ? realpath(value, NULL) : NULL;

    scenario_line_add_text(line, key, path ? path : value);
    free(path);
}

/* These differ among the devices that one `count` has made. */
static bool is_chosen_key(const char *key)
{
    return strcmp(key, "name") == 0 || strcmp(key, "count") == 0 || strcmp(key, "serial") == 0 ||
           strcmp(key, "node") == 0 || strcmp(key, "slave") == 0;
}

static bool write_device(const struct planned_device *device, FILE *out)
{
    const struct device_config *config = &device->config;
    const char *key = NULL;
    json_t *value = NULL;
    struct scenario_line line;

    scenario_line_begin(&line, config->name, true);
    scenario_line_add(&line, "model", "%s", config->model->name);
    scenario_line_add(&line, "serial", "%" PRIu32, config->identity.serial);
    if (config->model->bus == BUS_CANOPEN) {
        scenario_line_add(&line, "node", "%" PRId64, config->node);
    }
    if (device->slave) {
        scenario_line_add(&line, "slave", "%" PRId64, device->slave);
    }
    json_object_foreach(device->given, key, value)
    {
        if (!is_chosen_key(key)) {
            add_key(&line, key, json_string_value(value));
        }
    }
    return scenario_line_write(&line, "  ", out);
}

static bool write_paths(const char *key, char *const *paths, size_t count, FILE *out)
{
    struct scenario_line line;

    scenario_line_begin_list(&line, key);
    for (size_t i = 0; i < count; i++) {
        char *path = realpath(paths[i], NULL);

        scenario_line_add_text(&line, NULL, path ? path : paths[i]);
        free(path);
    }
    return scenario_line_write(&line, "", out);
}

bool bench_write_yaml(const struct plan *plan, FILE *out)
{
    const struct project_line *line = plan->line;
    bool ok = !line || write_paths("eni", &line->eni_path, 1, out);

    if (line && line->esi_count > 0) {
        ok &= write_paths("esi", line->esi_paths, line->esi_count, out);
    }
    if (plan->timing != TIMING_NOT_GIVEN) {
        fprintf(out, "timing: %s\n", timing_profile_name(plan->timing));
    }
    fputs("shafts:\n", out);
    for (size_t i = 0; i < plan->shaft_count; i++) {
        ok &= write_shaft(&plan->shafts[i], out);
    }
    fputs("devices:\n", out);
    for (size_t i = 0; i < plan->device_count; i++) {
        ok &= write_device(&plan->devices[i], out);
    }
    return ok;
}
