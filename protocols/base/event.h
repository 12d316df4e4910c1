/* Events of the stacks and models. They are plain data, formatted outside the bus path. */
#pragma once

#include "protocols/base/basics.h"

/* The comments give the meaning of `subject` and `detail`. */
enum event_kind {
    EVENT_AL_STATE,          /* state; AL status code */
    EVENT_NMT_STATE,         /* state; node-ID */
    EVENT_EMERGENCY,         /* error code; error register */
    EVENT_SDO_ABORT,         /* object address; abort code */
    EVENT_WRONG_SIGNATURE,   /* object address; the expected signature */
    EVENT_NOT_VALIDATED,     /* address of the flag that is not A5h */
    EVENT_BITRATE_MISMATCH,  /* the node's bit/s; the bus's */
    EVENT_BITRATE_MATCH,     /* bit/s */
    EVENT_CAN_ERROR_STATE,   /* enum can_error_state; the node-ID, or 0 for the adapter */
    EVENT_FIRMWARE_ACCEPTED, /* the image's size; its CRC-32 */
    EVENT_POWER,             /* whether it is on; the supply in mV */
    EVENT_COUPLING_BROKE,
    EVENT_SET_POINT,    /* whether it becomes active */
    EVENT_FAULT_BEGINS, /* `name` is the fault kind */
    EVENT_FAULT_ENDS,   /* whether it acts per event; `value` counts its hits */
    EVENT_FINDING,      /* `name` is its id */
    EVENT_NOTE,         /* `name` is a text, which the engine keeps */

    /* Requests of a master, reported even if they fail. */
    EVENT_AL_REQUEST,   /* the value of AL control */
    EVENT_NMT_COMMAND,  /* enum co_nmt_command */
    EVENT_OBJECT_READ,  /* object address */
    EVENT_OBJECT_WRITE, /* object address; abort code or 0; `value` is its first eight bytes */
};

#define EVENT_KINDS (EVENT_OBJECT_WRITE + 1)

struct event {
    int64_t time_ns;
    const char *source; /* a device's or bus's name, which outlives the event */
    enum event_kind kind;
    uint32_t subject, detail;
    int64_t value;
    const char *name; /* a constant */
};

static inline bool event_is_request(const struct event *event)
{
    return event->kind >= EVENT_AL_REQUEST;
}

/* `take` runs on the bus path and must not block. It may be NULL. */
struct event_sink {
    void (*take)(void *context, const struct event *event);
    void *context;
    const char *source;
};

static inline void event_send(const struct event_sink *sink, struct event event)
{
    if (sink->take) {
        event.source = sink->source;
        sink->take(sink->context, &event);
    }
}

static inline void event_report(const struct event_sink *sink, int64_t now_ns, enum event_kind kind,
                                uint32_t subject, uint32_t detail)
{
    event_send(sink, (struct event){now_ns, NULL, kind, subject, detail, 0, NULL});
}

static inline void event_report_write(const struct event_sink *sink, int64_t now_ns,
                                      uint32_t address, uint32_t result, uint64_t value)
{
    event_send(sink, (struct event){now_ns, NULL, EVENT_OBJECT_WRITE, address, result,
                                    (int64_t)value, NULL});
}
