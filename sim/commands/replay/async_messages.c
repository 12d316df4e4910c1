#include "sim/commands/replay/async_messages.h"

#include <string.h>

#include "protocols/canopen/wire/lss_command.h"

#define LONGEST_LAG_NS NS_PER_S

/* An emergency's code, or the command of LSS. */
static unsigned key_of(const struct async_message *async)
{
    return async->kind == ASYNC_EMERGENCY ? get_le16(async->bytes) : 0x10000U | async->bytes[0];
}

static struct phrase topic_of(const struct async_message *async)
{
    return async->kind == ASYNC_EMERGENCY ? phrase_of("emergency %04Xh", get_le16(async->bytes))
                                          : phrase_of("LSS answer %02Xh", async->bytes[0]);
}

static void remove_at(struct async_messages *messages, size_t at)
{
    messages->count--;
    memmove(messages->waiting + at, messages->waiting + at + 1,
            (messages->count - at) * sizeof messages->waiting[0]);
}

static void report_alone(struct async_messages *messages, size_t at)
{
    const struct async_message *async = &messages->waiting[at];
    const struct phrase sent = phrase_of_bytes(async->bytes, async->size);
    const struct phrase none = phrase_of("none");

    if (async->kind == ASYNC_LSS_OF_ANY) {
        compared_device_omits(messages->subject, OMIT_OTHER_NODES);
    } else {
        messages->subject->compared[COMPARED_MESSAGES]++;
        compared_device_differs_at(messages->subject, &async->place, topic_of(async),
                                   async->is_recorded ? sent : none,
                                   async->is_recorded ? none : sent);
    }
    remove_at(messages, at);
}

static void compare(struct compared_device *subject, const struct async_message *recorded,
                    const struct async_message *modelled)
{
    subject->compared[COMPARED_MESSAGES]++;
    if (recorded->kind != ASYNC_EMERGENCY && recorded->bytes[0] == LSS_INQUIRE_SERIAL) {
        compared_device_omits(subject, OMIT_UNIT);
    } else if (recorded->size != modelled->size ||
               memcmp(recorded->bytes, modelled->bytes, recorded->size) != 0) {
        compared_device_differs_at(subject, &recorded->place, topic_of(recorded),
                                   phrase_of_bytes(recorded->bytes, recorded->size),
                                   phrase_of_bytes(modelled->bytes, modelled->size));
    }
}

void async_messages_take(struct async_messages *messages, enum async_message_kind kind,
                         bool is_recorded, struct value message)
{
    struct async_message async = {kind,
                                  is_recorded,
                                  messages->subject->differences->now,
                                  min_size(message.size, sizeof async.bytes),
                                  {0}};

    memcpy(async.bytes, message.bytes, async.size);
    for (size_t i = 0; i < messages->count; i++) {
        const struct async_message *other = &messages->waiting[i];

        if (other->is_recorded != is_recorded && key_of(other) == key_of(&async)) {
            compare(messages->subject, is_recorded ? &async : other, is_recorded ? other : &async);
            remove_at(messages, i);
            return;
        }
    }
    if (messages->count == COUNT_OF(messages->waiting)) {
        report_alone(messages, 0);
    }
    messages->waiting[messages->count++] = async;
}

static void report_older(struct async_messages *messages, int64_t recorded_ns, int64_t modelled_ns)
{
    for (size_t i = 0; i < messages->count;) {
        const struct async_message *async = &messages->waiting[i];

        if (async->place.time_ns < (async->is_recorded ? recorded_ns : modelled_ns)) {
            report_alone(messages, i);
        } else {
            i++;
        }
    }
}

void async_messages_expire(struct async_messages *messages, int64_t silent_until_ns)
{
    report_older(messages, compared_device_now(messages->subject) - LONGEST_LAG_NS,
                 silent_until_ns - LONGEST_LAG_NS);
}

void async_messages_close(struct async_messages *messages, int64_t silent_until_ns)
{
    report_older(messages, TIME_NEVER, silent_until_ns - ANSWER_TIMEOUT_NS);
    messages->subject->differences->omitted[OMIT_TIMING] += messages->count;
    messages->count = 0;
}
