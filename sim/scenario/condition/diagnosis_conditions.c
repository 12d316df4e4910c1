/* Conditions on faults, emergencies and the audit's findings. */
#include <string.h>

#include "sim/audit/finding.h"
#include "sim/scenario/condition/condition_reader.h"
#include "sim/util/text/suggest.h"

static void read_fault_kind(const struct condition_reader *in)
{
    struct condition *condition = in->condition;

    if (need_device(in->lookup, in->fields, &condition->device)) {
        condition->fault = take_fault_kind(in->fields, in->field->key,
                                           &in->lookup->plan->devices[condition->device].config);
    }
}

static bool has_ended(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct bench *bench = watcher->bench;
    const struct condition *condition = &watch->condition;

    (void)now_ns;
    return !injector_has_fault(&bench->injector, bench->devices[condition->device],
                               condition->fault) &&
           !watcher->fault_is_pending(watcher->owner, condition->device, condition->fault);
}

const struct condition_type ended_condition = CONDITION_ROW(
    "ended", "fault", "This fault has ended.", CONDITION_NO_REACTION, .read = read_fault_kind,
    .clause = "{fault} of {device} has ended", .holds = has_ended);

static bool has_hit(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct bench *bench = watcher->bench;
    const struct condition *condition = &watch->condition;

    (void)now_ns;
    return injector_hits(&bench->injector, bench->devices[condition->device], condition->fault) > 0;
}

const struct condition_type hit_condition =
    CONDITION_ROW("hit", "fault", "This fault has acted at least once.",
                  CONDITION_NORMAL_OPERATION | CONDITION_NO_REACTION, .read = read_fault_kind,
                  .clause = "{fault} of {device} has acted", .holds = has_hit);

static void read_emergency(const struct condition_reader *in)
{
    if (!is_any(in)) {
        take_subject(in, UINT16_MAX);
    }
}

/* Code 0 says that an error has gone. */
static bool matches_emergency(const struct past_event *past_event,
                              const struct condition *condition, const struct bench *bench)
{
    (void)bench;
    return condition->any ? past_event->subject != 0 : past_event->subject == condition->subject;
}

static void describe_emergency(const struct condition *condition, FILE *out)
{
    fprintf(out, condition->any ? "%s sends an emergency" : "%s sends emergency %04Xh",
            condition_device_name(condition, "a device"), condition->subject);
}

const struct condition_type emergency_condition = CONDITION_ROW(
    "emergency", "value", "The device sends this emergency code, or any.", CONDITION_EVENT,
    .read = read_emergency, .describe = describe_emergency, .matches = matches_emergency);

static bool has_no_finding(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const size_t device = watch->condition.device;

    (void)now_ns;
    watch->condition.text =
        device == ANY_DEVICE ? watcher->first_finding : watcher->notes[device].first_finding;
    return !watch->condition.text;
}

static void explain_no_finding(const struct watch *watch, FILE *out)
{
    fprintf(out, "it had found %s", watch->condition.text ? watch->condition.text : "nothing");
}

static const struct condition_type no_finding_condition = {.traits = CONDITION_NORMAL_OPERATION |
                                                                     CONDITION_NO_REACTION,
                                                           .holds = has_no_finding,
                                                           .clause = "the audit has found nothing",
                                                           .explain = explain_no_finding};

static void read_finding(const struct condition_reader *in)
{
    struct suggestion suggestion = {.typed = in->text};

    if (strcasecmp(in->text, "none") == 0) {
        in->condition->type = &no_finding_condition;
        return;
    }
    for (size_t i = 0; finding_id(i); i++) {
        suggestion_offer(&suggestion, finding_id(i));
    }
    in->condition->text = suggestion.nearest;
    if (!is_any(in) && suggestion.nearest && strcasecmp(in->text, suggestion.nearest) != 0) {
        fields_fail(in->fields, in->field, "there is no finding '%s'; did you mean '%s'?", in->text,
                    suggestion.nearest);
    }
}

static bool matches_finding(const struct past_event *past_event, const struct condition *condition,
                            const struct bench *bench)
{
    (void)bench;
    return condition->any || strcmp(past_event->name, condition->text) == 0;
}

static void describe_finding(const struct condition *condition, FILE *out)
{
    fprintf(out, "the audit finds %s", condition->any ? "anything" : condition->text);
}

const struct condition_type finding_condition =
    CONDITION_ROW("finding", "finding", "The audit finds this.", CONDITION_EVENT,
                  .read = read_finding, .describe = describe_finding, .matches = matches_finding);
