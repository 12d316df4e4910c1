#include "sim/util/log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <unistd.h>

#include "protocols/canopen/bus/bus.h"
#include "protocols/ethercat/slave/state_machine.h"
#include "sim/util/line_writer.h"

#define READER_TIMEOUT_NS (500 * NS_PER_MS)

/* A full pipe must not block a store or the stop. After one timeout, lines are dropped at once
 * until the reader takes one again. */
static void write_line(const char *prefix, const char *source, const char *text)
{
    static struct line_writer writer;
    static size_t dropped;

    if (!writer.text && line_writer_open_fd(&writer, STDERR_FILENO) != 0) {
        dropped++;
        return;
    }
    if (dropped > 0) {
        fprintf(writer.text,
                "encsim: warning: %zu lines of this log were dropped, as nobody read it\n",
                dropped);
    }
    fprintf(writer.text, "%s%s: %s\n", prefix, source, text);
    dropped = line_writer_send(&writer, dropped > 0 ? 0 : READER_TIMEOUT_NS) ? 0 : dropped + 1;
    line_writer_discard(&writer);
}

void log_note(const char *format, ...)
{
    char text[1024];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    write_line("", "encsim", text);
}

static const char *nmt_command_name(uint32_t command)
{
    static const char *const names[] = {[CO_NMT_START] = "start",
                                        [CO_NMT_STOP] = "stop",
                                        [CO_NMT_PREOPERATIONAL] = "enter pre-operational",
                                        [CO_NMT_RESET_NODE] = "reset node",
                                        [CO_NMT_RESET_COMMUNICATION] = "reset communication"};

    return command < COUNT_OF(names) && names[command] ? names[command] : "with an unknown command";
}

struct phrase event_describe(const struct event *event)
{
    static const char *const error_state[] = {"error active", "error warning", "error passive",
                                              "bus-off"};
    const uint32_t subject = event->subject;
    const uint32_t detail = event->detail;

    switch (event->kind) {
    case EVENT_AL_STATE:
        return phrase_of(detail ? "%s with an error, AL status code %04Xh" : "%s",
                         ec_state_name(subject), detail);
    case EVENT_NMT_STATE:
        return phrase_of("node %u is %s", detail, co_state_name(subject));
    case EVENT_EMERGENCY:
        return phrase_of("emergency %04Xh, error register %02Xh", subject, detail);
    case EVENT_SDO_ABORT:
        return phrase_of("SDO for %04Xh:%02X aborted with %08Xh", subject >> 8, subject & 0xFF,
                         detail);
    case EVENT_WRONG_SIGNATURE:
        return phrase_of("the signature in %04Xh:%02X is wrong; %04Xh fits the parameters",
                         subject >> 8, subject & 0xFF, detail);
    case EVENT_NOT_VALIDATED:
        return phrase_of(
            "sends no SRDO, because %04Xh is not A5h; validate the configuration, or add "
            "safety=validated",
            subject >> 8);
    case EVENT_BITRATE_MISMATCH:
        return phrase_of("deaf and mute: its bit rate is %u kbit/s, but the bus's is %u kbit/s",
                         subject / 1000, detail / 1000);
    case EVENT_BITRATE_MATCH:
        return phrase_of("back on the bus at %u kbit/s", subject / 1000);
    case EVENT_CAN_ERROR_STATE:
        return phrase_of("%s is %s", detail ? "its CAN controller" : "the adapter",
                         error_state[subject]);
    case EVENT_POWER:
        return phrase_of("power %s; the supply line has %.1f V", subject ? "on" : "off",
                         detail / 1000.0);
    case EVENT_COUPLING_BROKE:
        return phrase_of("the coupling has broken");
    case EVENT_SET_POINT:
        return phrase_of("the set-point %s", subject ? "is coming" : "has stopped coming");
    case EVENT_FAULT_BEGINS:
        return phrase_of("fault %s begins", event->name);
    case EVENT_FAULT_ENDS:
        return phrase_of(subject ? "fault %s ends; strikes: %" PRId64 : "fault %s ends",
                         event->name, event->value);
    case EVENT_FINDING:
        return phrase_of("finding %s", event->name);
    case EVENT_NOTE:
        return phrase_of("%s", event->name);
    case EVENT_AL_REQUEST:
        return phrase_of("the master requests %s%s", ec_state_name(subject),
                         subject & EC_STATE_ERROR ? ", and acknowledges" : "");
    case EVENT_NMT_COMMAND:
        return phrase_of("the master sends NMT %s", nmt_command_name(subject));
    case EVENT_OBJECT_READ:
        return phrase_of("the master reads %04Xh:%02X", subject >> 8, subject & 0xFF);
    case EVENT_OBJECT_WRITE:
        return phrase_of("the master writes %" PRIX64 "h to %04Xh:%02X", (uint64_t)event->value,
                         subject >> 8, subject & 0xFF);
    case EVENT_FIRMWARE_ACCEPTED:
        return phrase_of("took a firmware image of %u bytes; FW-%08X runs after a power cycle",
                         subject, detail);
    }
    return phrase_of("an unknown event");
}

void log_event(const struct event *event)
{
    log_event_text(event->time_ns, event->source, event_describe(event).text);
}

void log_event_text(int64_t time_ns, const char *source, const char *text)
{
    write_line(phrase_of("%10.6f ", ns_to_s(time_ns)).text, source, text);
}
