/* Conditions on the value of an object, and on the master's SDO transfers. */
#include <inttypes.h>
#include <math.h>

#include "protocols/od/real.h"
#include "sim/scenario/condition/condition_reader.h"

static void take_object(const struct condition_reader *in)
{
    if (!parse_object_pattern(in->text, &in->condition->subject, in->fields->source->problem)) {
        fields_error(in->fields, in->field);
    }
}

/* A device that cannot be made is reported elsewhere. */
static void check_object(const struct condition_reader *in, size_t device)
{
    const struct device_config *config = &in->lookup->plan->devices[device].config;
    const struct od_row *row = bench_lookup_row(in->lookup, device, in->condition->subject);

    if (bench_lookup_device(in->lookup, device) && !(row && od_is_number(row))) {
        fields_fail(in->fields, in->field, "%s has no number there; see 'encsim devices %s'",
                    config->name, config->model->name);
    }
}

static bool take_bound(struct fields *fields, const char *key, const struct od_row *row,
                       int64_t max, int64_t *bound)
{
    const bool given = take_object_value(fields, key, row, max, bound);

    if (given && row && od_is_real(row)) {
        *bound = od_real_rank(row->type, *bound);
    }
    return given;
}

static void read_object(const struct condition_reader *in)
{
    struct condition *condition = in->condition;
    struct fields *fields = in->fields;
    const struct od_row *row = NULL;

    take_object(in);
    condition->subject &= ~(uint32_t)FAULT_ANY_SUBINDEX;
    if (need_device(in->lookup, fields, &condition->device)) {
        check_object(in, condition->device);
        row = bench_lookup_row(in->lookup, condition->device, condition->subject);
    }

    const bool above = take_bound(fields, "above", row, INT64_MAX - 1, &condition->low);
    const bool below = take_bound(fields, "below", row, INT64_MAX, &condition->high);
    const bool equals = take_bound(fields, "equals", row, INT64_MAX, &condition->low);

    condition->real_type = row && od_is_real(row) ? row->type : 0;
    condition->exact = equals && !condition->real_type;
    condition->low += above && !equals;
    condition->high = equals ? condition->low : condition->high - below;
    fields_require(fields, equals != (above || below), "either 'equals', or 'above' and 'below'");
    if (condition->low > condition->high) {
        fields_fail(fields, NULL, "no number lies between 'above' and 'below'");
    }
}

/* Whether the number fits in `size` bytes, signed or not, and is then the low bytes of `bits`. */
static bool number_has_bits(int64_t number, uint64_t bits, size_t size)
{
    if (size >= sizeof bits) {
        return (uint64_t)number == bits;
    }

    const int64_t modulus = INT64_C(1) << 8 * size;

    return number >= -modulus / 2 && number < modulus && ((uint64_t)number ^ bits) % modulus == 0;
}

static bool object_fits(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct condition *condition = &watch->condition;
    struct device *device = watcher->bench->devices[condition->device];
    const struct od_row *row =
        od_find(&device->od, condition->subject >> 8, condition->subject & 0xFF);

    watch->has_seen = device_report(device, now_ns).powered && row;
    watch->seen = row ? od_get(&device->od, row) : 0;
    if (watch->has_seen && condition->exact) {
        return number_has_bits(condition->low, (uint64_t)watch->seen, od_size(&device->od, row));
    }
    if (condition->real_type) {
        const int64_t rank = od_real_rank(condition->real_type, watch->seen);

        return watch->has_seen && !isnan(od_real_from_bits(condition->real_type, watch->seen)) &&
               rank >= condition->low && rank <= condition->high;
    }
    return watch->has_seen && watch->seen >= condition->low && watch->seen <= condition->high;
}

static void print_object(const struct condition *condition, FILE *out)
{
    fprintf(out,
            condition->any                            ? "an object"
            : condition->subject & FAULT_ANY_SUBINDEX ? "%04Xh"
                                                      : "%04Xh:%02X",
            condition->subject >> 8 & 0xFFFF, condition->subject & 0xFF);
}

static void print_real_range(const struct condition *condition, FILE *out)
{
    const enum od_type type = condition->real_type;
    const int digits = od_real_digits(type);

    if (condition->low == condition->high) {
        fprintf(out, "%.*g", digits, od_real_from_rank(type, condition->low));
        return;
    }
    if (condition->low != INT64_MIN) {
        fprintf(out, "above %.*g%s", digits, od_real_from_rank(type, condition->low - 1),
                condition->high != INT64_MAX ? " and " : "");
    }
    if (condition->high != INT64_MAX) {
        fprintf(out, "below %.*g", digits, od_real_from_rank(type, condition->high + 1));
    }
}

static void describe_object(const struct condition *condition, FILE *out)
{
    print_object(condition, out);
    fprintf(out, " of %s is ", condition_device_name(condition, "each device"));
    (condition->real_type ? print_real_range : condition_print_range)(condition, out);
}

static void explain_object(const struct watch *watch, FILE *out)
{
    const enum od_type type = watch->condition.real_type;

    if (type && watch->has_seen) {
        fprintf(out, "it was %.*g", od_real_digits(type), od_real_from_bits(type, watch->seen));
        return;
    }
    fprintf(out, watch->has_seen ? "it was %" PRId64 " (%" PRIX64 "h)" : "the device had no power",
            watch->seen, (uint64_t)watch->seen);
}

const struct condition_type object_condition =
    CONDITION_ROW("object", "value", "The value of this object; with equals, above or below.",
                  CONDITION_START_UNKNOWN, .more_keys = "equals:value above:value below:value",
                  .read = read_object, .describe = describe_object, .explain = explain_object,
                  .holds = object_fits);

static void read_access(const struct condition_reader *in)
{
    struct condition *condition = in->condition;

    if (!is_any(in)) {
        take_object(in);
    }
    if (condition->type == &sdo_write_condition &&
        take_integer(in->fields, "value", -INT64_MAX, INT64_MAX, &condition->low)) {
        condition->high = condition->low;
    }
}

/* An object that the device lacks is taken to have 32 bits, as an expedited transfer does. */
static bool meets_value(const struct past_event *past_event, const struct condition *condition,
                        const struct bench *bench)
{
    if (condition->low != condition->high || past_event->value == (uint64_t)condition->low) {
        return true;
    }

    const struct od *od = &bench->devices[past_event->device]->od;
    const struct od_row *row = od_find(od, past_event->subject >> 8, past_event->subject & 0xFF);

    return number_has_bits(condition->low, past_event->value, row ? od_size(od, row) : 4);
}

static bool matches_access(const struct past_event *past_event, const struct condition *condition,
                           const struct bench *bench)
{
    return (condition->any || condition->subject == past_event->subject ||
            condition->subject == ((past_event->subject & ~0xFFU) | FAULT_ANY_SUBINDEX)) &&
           meets_value(past_event, condition, bench);
}

static void describe_access(const struct condition *condition, FILE *out)
{
    fputs(condition->type == &sdo_read_condition ? "the master reads " : "the master writes ", out);
    if (condition->low == condition->high) {
        fprintf(out, "%" PRId64 " to ", condition->low);
    }
    print_object(condition, out);
    fprintf(out, " of %s", condition_device_name(condition, "a device"));
}

const struct condition_type sdo_read_condition =
    CONDITION_ROW("read", "value", "The master reads this object by SDO, or any.", CONDITION_EVENT,
                  .read = read_access, .describe = describe_access, .matches = matches_access);

const struct condition_type sdo_write_condition =
    CONDITION_ROW("write", "value", "The master writes this object by SDO, or any.",
                  CONDITION_EVENT, .more_keys = "value:value", .read = read_access,
                  .describe = describe_access, .matches = matches_access);
