/* Conditions on what the master's frames carry: register accesses, CAN data and outputs. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/condition/condition_reader.h"

static void read_register(const struct condition_reader *in)
{
    need_bus(in, BUS_ETHERCAT, true);
    take_subject(in, UINT16_MAX);
}

static bool datagram_is_for(const struct past_event *past_event, const struct ec_slave *slave,
                            const struct ec_chain *chain)
{
    const unsigned command = past_event->value & 0xFF;
    const uint16_t address = (uint16_t)(past_event->value >> 8);
    const size_t position = (uint16_t)-address;

    if (command >= EC_APRD && command <= EC_APRW) {
        return position < chain->count && chain->slaves[position] == slave;
    }
    return command < EC_FPRD || command > EC_FPRW ||
           address == get_le16(slave->esc.memory + EC_REG_STATION);
}

static bool meets_register(const struct past_event *past_event, const struct condition *condition,
                           const struct bench *bench)
{
    return condition->subject - past_event->subject < past_event->size &&
           (condition->device == ANY_DEVICE ||
            datagram_is_for(past_event, bench->devices[condition->device]->slave, &bench->chain));
}

const struct condition_type register_read_condition = CONDITION_ROW(
    "read-register", "value", "The master reads this register of the slave controller.",
    CONDITION_EVENT, .read = read_register,
    .clause = "the master reads register {address} of {any device}", .matches = meets_register);

const struct condition_type register_write_condition = CONDITION_ROW(
    "write-register", "value", "The master writes this register of the slave controller.",
    CONDITION_EVENT, .read = read_register,
    .clause = "the master writes register {address} of {any device}", .matches = meets_register);

/* Pairs of hexadecimal digits or question marks, perhaps as 0x7F, 7Fh or 16#7F. Returns how many,
 * or 0 if it is anything else. */
static size_t parse_bytes(const char *text, uint64_t *data, uint64_t *mask)
{
    size_t count = 0;

    *data = 0;
    *mask = 0;
    for (; *(text += strspn(text, " ")); count++) {
        const bool is_literal = strncmp(text, "16#", 3) == 0;
        const bool prefixed = is_literal || strncasecmp(text, "0x", 2) == 0;

        text += prefixed ? 2 + is_literal : 0;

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

static bool take_data(const struct condition_reader *in)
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

static void read_can(const struct condition_reader *in)
{
    bool remote = false;

    need_bus(in, BUS_CANOPEN, false);
    take_subject(in, CO_MAX_EXTENDED_ID);
    take_bool(in->fields, "remote", &remote);
    in->condition->subject |= remote ? CAN_REMOTE_FLAG : 0;
    if (take_data(in) && remote) {
        fields_fail(in->fields, NULL, "a remote frame has no 'data'");
    }
    in->condition->cyclic = in->condition->size > 0;
    take_bool(in->fields, "cyclic", &in->condition->cyclic);
    if (in->condition->cyclic && in->condition->size == 0) {
        fields_fail(in->fields, NULL, "a cyclic frame needs 'data', as in \"01 ??\"");
    }
}

static void print_bytes(uint64_t data, uint64_t mask, size_t count, FILE *out)
{
    for (size_t i = 0; i < count; i++, data >>= 8, mask >>= 8) {
        fprintf(out, mask & 0xFF ? " %02X" : " ??", (unsigned)(data & 0xFF));
    }
}

static bool matches_can(const struct past_event *past_event, const struct condition *condition,
                        const struct bench *bench)
{
    (void)bench;
    return past_event->subject == condition->subject && past_event->size >= condition->size &&
           (past_event->value & condition->mask) == condition->data;
}

static void describe_can(const struct condition *condition, FILE *out)
{
    fprintf(out, "the master sends the %s frame %03Xh",
            condition->subject & CAN_REMOTE_FLAG ? "remote" : "CAN",
            condition->subject & ~CAN_REMOTE_FLAG);
    print_bytes(condition->data, condition->mask, condition->size, out);
}

static void explain_can(const struct watch *watch, FILE *out)
{
    if (watch->has_seen) {
        fputs(watch->seen_subject > 0 ? "its data was" : "its data was empty", out);
        print_bytes((uint64_t)watch->seen, UINT64_MAX, watch->seen_subject, out);
    } else if (watch->condition.cyclic && watch_seeks_false(watch)) {
        fputs("the master sent no frame with that identifier", out);
    }
}

const struct condition_type can_condition = CONDITION_ROW(
    "can", "value", "The master sends a CAN frame with this identifier.",
    CONDITION_EVENT | CONDITION_NO_DEVICE,
    .more_keys = "data:value mask:value remote:boolean cyclic:boolean", .read = read_can,
    .describe = describe_can, .explain = explain_can, .matches = matches_can);

static void read_outputs(const struct condition_reader *in)
{
    need_bus(in, BUS_ETHERCAT, false);
    take_subject(in, UINT32_MAX);
    fields_require(in->fields, take_data(in), "'data', as in \"01 ??\"");
}

static void look_back_at_outputs(struct watcher *watcher, struct watch *watch)
{
    const struct output_history *history = output_image_find(watcher, &watch->condition);

    if (history && watch->looks_back && history->became_ns != TIME_NEVER) {
        watch->earlier_stimulus = history->stimulus;
        watch_meet(watcher, watch, history->became_ns);
    } else if (history && watch->mode == EXPECT_NEVER && history->fits) {
        watch->has_seen = true;
        watch->seen = (int64_t)history->bytes;
        watch_meet(watcher, watch, watch->began_ns);
    }
}

static void describe_outputs(const struct condition *condition, FILE *out)
{
    fprintf(out, "the master's outputs at %Xh are", condition->subject);
    print_bytes(condition->data, condition->mask, condition->size, out);
}

static void explain_outputs(const struct watch *watch, FILE *out)
{
    fputs(watch->has_seen ? "they were" : "the master never wrote those bytes", out);
    print_bytes((uint64_t)watch->seen, UINT64_MAX, watch->has_seen ? watch->condition.size : 0,
                out);
}

const struct condition_type outputs_condition = CONDITION_ROW(
    "outputs", "value", "The master's output image holds data at this logical address.",
    CONDITION_FROM_FRAMES | CONDITION_NEEDS_TIME | CONDITION_NO_DEVICE,
    .more_keys = "data:value mask:value", .read = read_outputs, .describe = describe_outputs,
    .explain = explain_outputs, .begin = look_back_at_outputs);
