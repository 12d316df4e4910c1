#include "sim/scenario/condition/condition_reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool is_any(const struct condition_reader *in)
{
    in->condition->any = strcasecmp(in->text, "any") == 0;
    return in->condition->any;
}

bool concerns_bus(const struct condition_reader *in, enum bus_kind bus)
{
    const struct plan *plan = in->lookup->plan;
    const size_t device = in->condition->device;

    return device == ANY_DEVICE ? in->lookup->has_bus[bus]
                                : plan->devices[device].config.model->bus == bus;
}

void need_bus(const struct condition_reader *in, enum bus_kind bus, bool of_device)
{
    if (of_device ? !concerns_bus(in, bus) : !in->lookup->has_bus[bus]) {
        fields_fail(in->fields, in->field, "this needs a device on %s",
                    bus == BUS_ETHERCAT ? "EtherCAT" : "CAN");
    }
}

/* Manuals print codes in hexadecimal, and often without the h. */
static void warn_of_missing_h(const struct condition_reader *in, int64_t decimal, int64_t max)
{
    const int64_t hexadecimal = strtoll(in->text, NULL, 16);

    if (!in->text[strspn(in->text, "0123456789")] && hexadecimal != decimal && hexadecimal <= max) {
        source_warn(in->fields->source, in->field->line,
                    "%s: %s is read as decimal, which is %" PRIX64
                    "h; write %sh if it is hexadecimal, or else %" PRIX64 "h",
                    in->field->key, in->text, (uint64_t)decimal, in->text, (uint64_t)decimal);
    }
}

void take_subject(const struct condition_reader *in, int64_t max)
{
    int64_t subject = 0;

    if (take_code(in->fields, in->field->key, max, &subject)) {
        warn_of_missing_h(in, subject, max);
    }
    in->condition->subject = (uint32_t)subject;
}

void take_negation(const struct condition_reader *in)
{
    bool holds = true;

    take_bool(in->fields, in->field->key, &holds);
    in->condition->negated = !holds;
}

void take_tolerance(const struct condition_reader *in)
{
    angle *tolerance = &in->condition->tolerance;

    if (take_angle(in->fields, "tolerance", tolerance) && *tolerance < 0) {
        fields_fail(in->fields, take_field(in->fields, "tolerance"), "give 0 or more");
    }
}

/* A word processor puts them in place of ' and ". */
void warn_of_typographic_quotes(const struct condition_reader *in, const char *text)
{
    static const char *const quotes[] = {"‘", "’", "‚", "“", "”", "„"};

    for (size_t i = 0; i < COUNT_OF(quotes); i++) {
        if (strstr(text, quotes[i])) {
            source_warn(in->fields->source, in->field->line,
                        "%s: the typographic quote %s is part of the text; write ' or \" to quote",
                        in->field->key, quotes[i]);
            return;
        }
    }
}

void take_exit_status(const struct condition_reader *in)
{
    struct condition *condition = in->condition;
    const char *text = field_text(in->fields, take_field(in->fields, "exit"));

    condition->low = 0;
    condition->any = text && strcasecmp(text, "any") == 0;
    if (condition->any || (text && strcasecmp(text, "failure") == 0)) {
        condition->low = !condition->any;
    } else {
        take_integer(in->fields, "exit", 0, UINT8_MAX, &condition->low);
        condition->high = condition->low;
    }
}

/* A `device` beside `that` gets no warning, since the parameter may hold any condition. */
void warn_of_unused_device(const struct condition_reader *in)
{
    const struct field *device = take_field(in->fields, "device");

    if (device) {
        source_warn(in->fields->source, device->line,
                    "device: this has no effect here, as '%s' is not about one device",
                    in->field->key);
    }
}
