#include "sim/engine/event_json.h"

#include "sim/util/log.h"

static const char *kind_of(const struct event *event)
{
    switch (event->kind) {
    case EVENT_AL_STATE:
        return event->detail ? "state-error" : "state";
    case EVENT_NMT_STATE:
        return "state";
    case EVENT_EMERGENCY:
        return "emergency";
    case EVENT_SDO_ABORT:
        return "abort";
    case EVENT_POWER:
        return event->subject ? "power-on" : "power-off";
    case EVENT_FAULT_BEGINS:
        return "fault-begins";
    case EVENT_FAULT_ENDS:
        return "fault-ends";
    case EVENT_FINDING:
        return "finding";
    default:
        return event_is_request(event) ? "request" : "note";
    }
}

json_t *event_to_json(const struct event *event)
{
    return json_pack("{sf ss* ss ss* ss* so*}", "time_s", ns_to_s(event->time_ns), "source",
                     event->source, "kind", kind_of(event), "text", event_describe(event).text,
                     "name", event->kind == EVENT_NOTE ? NULL : event->name, "code",
                     event->kind == EVENT_EMERGENCY ? json_integer(event->subject) : NULL);
}
