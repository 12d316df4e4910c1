/* Conditions on the state of a device, and on requests for a state. */
#include <ctype.h>
#include <string.h>

#include "sim/scenario/condition/condition_reader.h"

/* Ignores hyphens, so that safe-op and preoperational are accepted too. */
static bool is_word(const char *typed, const char *word)
{
    while (word) {
        typed += *typed == '-' || *typed == '_';
        word += *word == '-';
        if (tolower((unsigned char)*typed++) != *word) {
            return false;
        }
        if (!*word++) {
            return true;
        }
    }
    return false;
}

static void take_state_word(const struct condition_reader *in, bool requested)
{
    char list[256] = "";

    for (enum device_state state = STATE_OFF; state < STATE_UNKNOWN; state++) {
        const char *on_ethercat = state_word(state, BUS_ETHERCAT);
        const char *on_canopen = state_word(state, BUS_CANOPEN);
        const char *word = on_ethercat && concerns_bus(in, BUS_ETHERCAT) ? on_ethercat
                           : concerns_bus(in, BUS_CANOPEN)               ? on_canopen
                                                                         : NULL;

        if (!word || (requested ? state == STATE_OFF || state == STATE_BOOTING
                                : state >= STATE_ACKNOWLEDGE)) {
            continue;
        }
        if (is_word(in->text, on_ethercat) || is_word(in->text, on_canopen)) {
            in->condition->subject = state;
            return;
        }
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", *list ? ", " : "", word);
    }
    fields_fail(in->fields, in->field, *list ? "'%s' is none of %s" : "'%s' needs a device%s",
                in->text, list);
}

static void read_state(const struct condition_reader *in)
{
    bool error = false;

    take_state_word(in, false);
    if (take_bool(in->fields, "error", &error)) {
        in->condition->error = error ? ERROR_SHOWN : ERROR_ABSENT;
    }
}

static void read_request(const struct condition_reader *in)
{
    if (!is_any(in)) {
        take_state_word(in, true);
    }
}

static const char *state_name(enum device_state state, const struct plan *plan, size_t device)
{
    const enum bus_kind bus = plan->devices[device == ANY_DEVICE ? 0 : device].config.model->bus;

    return state_word(state, state_word(state, bus) ? bus : !bus);
}

static bool is_in_state(struct watch *watch, size_t number, enum device_state state, bool error)
{
    const struct condition *condition = &watch->condition;

    watch->has_seen = true;
    watch->seen_device = number;
    watch->seen = 2 * (int64_t)state + error;
    return state == condition->subject &&
           (condition->error == ERROR_EITHER || error == (condition->error == ERROR_SHOWN));
}

/* A device reports a change before it shows it, and may leave the state again before any timer. */
static bool fits_state(struct watch *watch, const struct device *device,
                       const struct device *changing, const struct event *event)
{
    if (device != changing) {
        return is_in_state(watch, device->number, device_state_of(device),
                           device_shows_error(device));
    }
    return device->slave ? is_in_state(watch, device->number, state_from_al(event->subject),
                                       event->detail != 0)
                         : is_in_state(watch, device->number, state_from_nmt(event->subject),
                                       device_shows_error(device));
}

/* Without a device, all must be in the state; and with EXPECT_NEVER, none. */
void watch_judge_state(struct watcher *watcher, struct watch *watch, const struct device *changing,
                       const struct event *event)
{
    const struct condition *condition = &watch->condition;
    const bool all = condition->device == ANY_DEVICE;
    const bool one_suffices = watch_needs_only_one_device(watch);
    const size_t end = all ? watcher->bench->device_count : condition->device + 1;
    bool holds = !one_suffices;
    int64_t since_ns = watch->since_ns;

    for (size_t i = all ? 0 : condition->device; i < end && holds != one_suffices; i++) {
        const struct device *device = watcher->bench->devices[i];

        if (state_word(condition->subject, device->config.model->bus)) {
            holds = fits_state(watch, device, changing, event);
            since_ns = max_i64(since_ns, watcher->notes[i].state_since_ns);
        }
    }
    watch_judge(watcher, watch, holds,
                watch->looks_back && event->time_ns == watch->began_ns
                    ? min_i64(since_ns, event->time_ns)
                    : event->time_ns);
}

static void poll_state(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    watch_judge_state(watcher, watch, NULL, &(struct event){.time_ns = now_ns});
}

static void describe_state(const struct condition *condition, FILE *out)
{
    static const char *const errors[] = {"", " without an error", " with an error"};

    fprintf(out, "%s is in state %s%s", condition_device_name(condition, "each device"),
            state_name(condition->subject, condition->plan, condition->device),
            errors[condition->error]);
}

static void explain_state(const struct watch *watch, FILE *out)
{
    if (watch->has_seen) {
        fprintf(out, "%s was in state %s%s", watch_seen_device_name(watch),
                state_name((enum device_state)(watch->seen / 2), watch->condition.plan,
                           watch->seen_device),
                watch->seen % 2 ? " with an error" : "");
    }
}

const struct condition_type state_condition =
    CONDITION_ROW("state", "state", "The device is in this state.", CONDITION_WAITS_FOR_FRAMES,
                  .more_keys = "error:boolean", .read = read_state, .describe = describe_state,
                  .explain = explain_state, .poll = poll_state);

static bool matches_request(const struct past_event *past_event, const struct condition *condition,
                            const struct bench *bench)
{
    (void)bench;
    return condition->any || past_event->subject == condition->subject;
}

static void describe_request(const struct condition *condition, FILE *out)
{
    fprintf(out, "the master requests %s of %s",
            condition->any ? "a state"
                           : state_name(condition->subject, condition->plan, condition->device),
            condition_device_name(condition, "a device"));
}

const struct condition_type request_condition =
    CONDITION_ROW("request", "request", "The master asks for this state.", CONDITION_EVENT,
                  .read = read_request, .describe = describe_request, .matches = matches_request);
