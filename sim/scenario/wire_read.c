/* Reads the conditions about registers, frames and the master's cycle. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/condition_reading.h"

static void need_bus(const struct reading_condition *in, enum bus_kind bus, bool of_device)
{
    if (of_device ? !concerns_bus(in, bus) : !in->step->census->has_bus[bus]) {
        fields_fail(in->fields, in->field, "this needs a device on %s",
                    bus == BUS_ETHERCAT ? "EtherCAT" : "CAN");
    }
}

void read_register(const struct reading_condition *in)
{
    need_bus(in, BUS_ETHERCAT, true);
    take_subject(in, UINT16_MAX);
}

/* Pairs of hexadecimal digits or question marks, perhaps as 0x7F or 7Fh. Returns how many, or 0 if
 * it is anything else. */
static size_t parse_bytes(const char *text, uint64_t *data, uint64_t *mask)
{
    size_t count = 0;

    *data = 0;
    *mask = 0;
    for (; *(text += strspn(text, " ")); count++) {
        const bool prefixed = strncasecmp(text, "0x", 2) == 0;

        text += prefixed ? 2 : 0;

        const bool known = isxdigit((unsigned char)text[0]) && isxdigit((unsigned char)text[1]);

        if (count == sizeof *data || (!known && strncmp(text, "??", 2) != 0)) {
            return 0;
        }
        *data |= known ? strtoull((char[]){text[0], text[1], '\0'}, NULL, 16) << 8 * count : 0;
        *mask |= known ? UINT64_C(0xFF) << 8 * count : 0;
        text += 2;

        /* 0x0102 is a number, and says nothing of the order of its bytes. */
        const bool suffixed = tolower((unsigned char)*text) == 'h';

        text += suffixed;
        if ((prefixed && *text && *text != ' ') || (suffixed && count > 0 && text[-4] != ' ')) {
            return 0;
        }
    }
    return count;
}

static bool take_data(const struct reading_condition *in)
{
    struct condition *condition = in->condition;
    const struct field *data = take_field(in->fields, "data");
    const struct field *mask = take_field(in->fields, "mask");
    const char *text = field_text(in->fields, data);
    uint64_t bits = UINT64_MAX;
    uint64_t ignored = 0;

    condition->size = text ? parse_bytes(text, &condition->data, &condition->mask) : 0;
    if (text && condition->size == 0) {
        fields_fail(in->fields, data, "give up to eight bytes, as in \"01 ?? 7F\"");
    }
    text = field_text(in->fields, mask);
    if (text && (!data || parse_bytes(text, &bits, &ignored) != condition->size)) {
        fields_fail(in->fields, mask, "give as many bytes as 'data' has, as in \"00 80\"");
    }
    condition->mask &= bits;
    condition->data &= bits;
    return data != NULL;
}

void read_can(const struct reading_condition *in)
{
    bool remote = false;

    need_bus(in, BUS_CANOPEN, false);
    take_subject(in, CO_MAX_EXTENDED_ID);
    take_truth(in->fields, "remote", &remote);
    in->condition->subject |= remote ? CAN_REMOTE_FLAG : 0;
    if (take_data(in) && remote) {
        fields_fail(in->fields, NULL, "a remote frame has no 'data'");
    }
    in->condition->cyclic = in->condition->size > 0;
    take_truth(in->fields, "cyclic", &in->condition->cyclic);
    if (in->condition->cyclic && in->condition->size == 0) {
        fields_fail(in->fields, NULL, "a cyclic frame needs 'data', as in \"01 ??\"");
    }
}

void read_outputs(const struct reading_condition *in)
{
    need_bus(in, BUS_ETHERCAT, false);
    take_subject(in, UINT32_MAX);
    fields_require(in->fields, take_data(in), "'data', as in \"01 ??\"");
}

void read_cycling(const struct reading_condition *in)
{
    need_bus(in, BUS_ETHERCAT, true);
    take_negation(in);
}

void read_cycle(const struct reading_condition *in)
{
    static const struct physical_key key = {"tolerance", DIMENSION_RATIO, "%", 0, 100, 0, NULL};
    struct condition *condition = in->condition;
    double tolerance = 0.1;

    take_time(in->fields, in->field->key, &condition->time_ns);
    if (condition->kind == CONDITION_CYCLE) {
        take_physical(in->fields, &key, &tolerance);
    }
    condition->tolerance_ns = llround((double)condition->time_ns * tolerance);
    condition->bus = concerns_bus(in, BUS_ETHERCAT) ? BUS_ETHERCAT : BUS_CANOPEN;
    if (concerns_bus(in, BUS_ETHERCAT) == concerns_bus(in, BUS_CANOPEN)) {
        fields_fail(in->fields, in->field, "name a 'device' on the bus whose cycle you mean");
    }
}
