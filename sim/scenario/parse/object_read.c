/* Reads the step that changes an object from inside a device. */
#include <inttypes.h>

#include "sim/scenario/parse/step_reader.h"

/* Other refusals depend on the state of the device, so only the run can find them. */
static bool is_always_refused(const struct od_row *row, enum od_abort code)
{
    return !(row->flags & OD_DEPENDENT) &&
           (code == OD_ABORT_VALUE || code == OD_ABORT_TOO_LOW || code == OD_ABORT_CANNOT_STORE);
}

static void check_value(struct step_reader *in, struct device *device, const struct od_row *row)
{
    const int64_t value = in->step->object.value;
    const struct field *field = take_field(&in->fields, "value");
    const enum od_abort code = device_write_object(device, in->step->object.address, value, 0);
    int64_t min = 0;
    int64_t max = 0;

    od_limits(od_resolve_link(&device->od, row), &min, &max);
    if (value < min || value > max) {
        fields_fail(&in->fields, field, "%04Xh:%02X of %s takes %" PRId64 " to %" PRId64,
                    row->index, row->subindex, device->config.name, min, max);
    } else if (is_always_refused(row, code)) {
        fields_fail(&in->fields, field, "%s refuses this value for %04Xh:%02X (abort code %08Xh)",
                    device->config.name, row->index, row->subindex, code);
    }
}

static void check_object(struct step_reader *in, bool has_value)
{
    const uint32_t address = in->step->object.address;
    struct device *device = bench_lookup_device(in->lookup, in->step->device);

    if (!device) {
        return;
    }

    const struct od_row *row = od_find(&device->od, address >> 8, address & 0xFF);
    const char *error = !row                   ? "does not exist"
                        : !od_is_settable(row) ? "is read-only"
                        : !od_is_number(row)   ? "is not a number"
                                               : NULL;

    if (error) {
        fields_fail(&in->fields, take_field(&in->fields, "object"),
                    "%04Xh:%02X of %s %s; see 'encsim devices %s'", address >> 8, address & 0xFF,
                    device->config.name, error, device->config.model->name);
    } else if (has_value) {
        check_value(in, device, row);
    }
}

void read_set_object(struct step_reader *in)
{
    struct step *step = in->step;
    struct fields *fields = &in->fields;
    const struct field *object = take_field(fields, "object");
    const char *text = field_text(fields, object);
    bool has_device = false;

    step->kind = STEP_SET_OBJECT;
    fields->what = "a set step for an object";
    if (text && !parse_object_pattern(text, &step->object.address, fields->source->problem)) {
        fields_error(fields, object);
    } else if (text && need_device(in->lookup, fields, &step->device)) {
        step->object.address &= ~(uint32_t)FAULT_ANY_SUBINDEX;
        has_device = true;
    }

    const struct od_row *row =
        has_device ? bench_lookup_row(in->lookup, step->device, step->object.address) : NULL;
    const bool has_value = take_object_value(fields, "value", row, INT64_MAX, &step->object.value);

    if (has_device) {
        check_object(in, has_value);
    }
    fields_require(fields, object && has_value, "an 'object' and a 'value'");
}
