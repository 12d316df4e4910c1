/* Pairs the short messages that either side may send first: emergencies and answers of LSS. */
#pragma once

#include "sim/commands/replay/objects.h"

enum async_message_kind {
    ASYNC_EMERGENCY,
    ASYNC_LSS,
    ASYNC_LSS_OF_ANY /* recorded on a bus where another node may have sent it */
};

struct async_message {
    enum async_message_kind kind;
    bool is_recorded;
    struct capture_position place;
    size_t size;
    uint8_t bytes[8];
};

struct async_messages {
    struct compared_device *dut;
    size_t count;
    struct async_message waiting[32]; /* for the other side's, oldest first */
};

void async_messages_take(struct async_messages *messages, enum async_message_kind kind,
                         bool is_recorded, struct value message);

/* Reports those that have waited too long: the model's by how long the recorded device is known
 * to have sent nothing. */
void async_messages_expire(struct async_messages *messages, int64_t silent_until_ns);

/* The same at the end, when nothing more can come from the model. */
void async_messages_close(struct async_messages *messages, int64_t silent_until_ns);
