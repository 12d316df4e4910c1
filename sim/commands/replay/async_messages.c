#include "sim/commands/replay/async_messages.h"

#include <string.h>

#include "protocols/canopen/wire/lss_command.h"

#define LONGEST_LAG_NS NS_PER_S

/* An emergency's code, or the command of LSS. */
static unsigned key_of(const struct async_message *entry)
{
    return entry->kind == ASYNC_EMERGENCY ? get_le16(entry->bytes) : 0x10000U | entry->bytes[0];
}

static struct phrase topic_of(const struct async_message *entry)
{
    return entry->kind == ASYNC_EMERGENCY ? phrase_of("emergency %04Xh", get_le16(entry->bytes))
                                          : phrase_of("LSS answer %02Xh", entry->bytes[0]);
}

static void remove_at(struct async_messages *messages, size_t at)
{
    messages->count--;
    memmove(messages->waiting + at, messages->waiting + at + 1,
            (messages->count - at) * sizeof messages->waiting[0]);
}

static void report_unpaired(struct async_messages *messages, size_t at)
{
    const struct async_message *entry = &messages->waiting[at];
    const struct phrase sent = phrase_of_bytes(entry->bytes, entry->size);
    const struct phrase none = phrase_of("none");

    if (entry->kind == ASYNC_LSS_OF_ANY) {
        note_omission(messages->dut, OMIT_OTHER_NODES);
    } else {
        messages->dut->compared[COMPARED_MESSAGES]++;
        note_difference_at(messages->dut, &entry->place, topic_of(entry),
                           entry->is_recorded ? sent : none, entry->is_recorded ? none : sent);
    }
    remove_at(messages, at);
}

static enum identification identification_by(const struct async_message *answer)
{
    const unsigned command = answer->kind == ASYNC_EMERGENCY ? 0 : answer->bytes[0];

    if (command == LSS_SELECTED || command == LSS_INQUIRE_VENDOR + 1) {
        return IDENTIFIED_PRODUCT;
    }
    return command == LSS_INQUIRE_VENDOR ? IDENTIFIED_KIND : IDENTIFIED_NOT;
}

static void compare(struct compared_device *dut, const struct async_message *recorded,
                    const struct async_message *modelled)
{
    dut->compared[COMPARED_MESSAGES]++;
    note_identification(dut, identification_by(recorded));
    if (recorded->kind != ASYNC_EMERGENCY && recorded->bytes[0] == LSS_INQUIRE_SERIAL) {
        note_omission(dut, OMIT_UNIT);
    } else if (recorded->size != modelled->size ||
               memcmp(recorded->bytes, modelled->bytes, recorded->size) != 0) {
        note_difference_at(dut, &recorded->place, topic_of(recorded),
                           phrase_of_bytes(recorded->bytes, recorded->size),
                           phrase_of_bytes(modelled->bytes, modelled->size));
    }
}

void async_messages_take(struct async_messages *messages, enum async_message_kind kind,
                         bool is_recorded, struct value message)
{
    struct async_message entry = {kind,
                                  is_recorded,
                                  messages->dut->differences->now,
                                  min_size(message.size, sizeof entry.bytes),
                                  {0}};

    memcpy(entry.bytes, message.bytes, entry.size);
    for (size_t i = 0; i < messages->count; i++) {
        const struct async_message *other = &messages->waiting[i];

        if (other->is_recorded != is_recorded && key_of(other) == key_of(&entry)) {
            compare(messages->dut, is_recorded ? &entry : other, is_recorded ? other : &entry);
            remove_at(messages, i);
            return;
        }
    }
    if (messages->count == COUNT_OF(messages->waiting)) {
        report_unpaired(messages, 0);
    }
    messages->waiting[messages->count++] = entry;
}

static void report_older(struct async_messages *messages, int64_t recorded_ns, int64_t modelled_ns)
{
    for (size_t i = 0; i < messages->count;) {
        const struct async_message *entry = &messages->waiting[i];

        if (entry->place.time_ns < (entry->is_recorded ? recorded_ns : modelled_ns)) {
            report_unpaired(messages, i);
        } else {
            i++;
        }
    }
}

void async_messages_expire(struct async_messages *messages, int64_t silent_until_ns)
{
    report_older(messages, replay_now(messages->dut) - LONGEST_LAG_NS,
                 silent_until_ns - LONGEST_LAG_NS);
}

void async_messages_close(struct async_messages *messages, int64_t silent_until_ns)
{
    report_older(messages, TIME_NEVER, silent_until_ns - ANSWER_TIMEOUT_NS);
    messages->dut->differences->omitted[OMIT_TIMING] += messages->count;
    messages->count = 0;
}
