#include "sim/watch/words.h"

#include <inttypes.h>
#include <stdio.h>

#include "sim/text/time_words.h"

static const char *name_of(const struct plan *plan, size_t device, const char *if_any)
{
    return device == ANY_DEVICE ? if_any : plan->devices[device].config.name;
}

static const char *word_of(enum device_state state, const struct plan *plan, size_t device)
{
    const enum bus_kind bus = plan->devices[device == ANY_DEVICE ? 0 : device].config.model->bus;

    return state_word(state, state_word(state, bus) ? bus : !bus);
}

static void object_words(const struct condition *condition, char *text, size_t size)
{
    snprintf(text, size,
             condition->any                            ? "an object"
             : condition->subject & FAULT_ANY_SUBINDEX ? "%04Xh"
                                                       : "%04Xh:%02X",
             condition->subject >> 8 & 0xFFFF, condition->subject & 0xFF);
}

static void byte_words(uint64_t data, uint64_t mask, size_t count, char text[32])
{
    *text = '\0';
    for (size_t i = 0; i < count; i++, data >>= 8, mask >>= 8) {
        snprintf(text + 3 * i, 4, mask & 0xFF ? " %02X" : " ??", (unsigned)(data & 0xFF));
    }
}

static void range_words(const struct condition *condition, char *text, size_t size)
{
    if (condition->low == condition->high) {
        snprintf(text, size, "%" PRId64, condition->low);
    } else if (condition->low == INT64_MIN && condition->high == INT64_MAX) {
        snprintf(text, size, "anything");
    } else if (condition->high == INT64_MAX) {
        snprintf(text, size, "above %" PRId64, condition->low - 1);
    } else if (condition->low == INT64_MIN) {
        snprintf(text, size, "below %" PRId64, condition->high + 1);
    } else {
        snprintf(text, size, "%" PRId64 " to %" PRId64, condition->low, condition->high);
    }
}

static void describe_level(const struct condition *condition, const struct plan *plan, char *text,
                           size_t size)
{
    static const char *const errors[] = {"", " without an error", " with an error"};
    const char *device = name_of(plan, condition->device, "each device");
    char first[64];
    char second[64];

    switch (condition->kind) {
    case CONDITION_TIME:
        snprintf(text, size, "the time is %s", time_words(condition->time_ns, first));
        break;
    case CONDITION_STATE:
        snprintf(text, size, "%s is in state %s%s", device,
                 word_of(condition->subject, plan, condition->device), errors[condition->error]);
        break;
    case CONDITION_POSITION:
        snprintf(text, size, "%s reaches %.9g rev", plan->shafts[condition->shaft].name,
                 angle_to_turns(condition->position));
        break;
    case CONDITION_OBJECT:
        object_words(condition, first, sizeof first);
        range_words(condition, second, sizeof second);
        snprintf(text, size, "%s of %s is %s", first, device, second);
        break;
    case CONDITION_ENDED:
        snprintf(text, size, "%s of %s has ended", condition->fault->name, device);
        break;
    case CONDITION_NO_FINDING:
        snprintf(text, size, "the audit has found nothing");
        break;
    case CONDITION_CYCLE:
        snprintf(text, size, "the master's cycle is %s, give or take %s",
                 time_words(condition->time_ns, first),
                 time_words(condition->tolerance_ns, second));
        break;
    case CONDITION_GAP:
        snprintf(text, size, "the master's cycle pauses for more than %s",
                 time_words(condition->time_ns, first));
        break;
    case CONDITION_CYCLING:
        snprintf(text, size, "the master reads the process data of %s", device);
        break;
    case CONDITION_CONFIGURED:
        snprintf(text, size, "%s has the values that the master set at its first start", device);
        break;
    case CONDITION_POSITION_KEPT:
        snprintf(text, size, "%s reports its position as before its restart", device);
        break;
    case CONDITION_HIT:
        snprintf(text, size, "%s of %s has acted", condition->fault->name, device);
        break;
    default:
        byte_words(condition->data, condition->mask, condition->size, first);
        snprintf(text, size, "the master's outputs at %Xh are%s", condition->subject, first);
    }
}

static void describe_happening(const struct condition *condition, const struct plan *plan,
                               char *text, size_t size)
{
    const char *device = name_of(plan, condition->device, "a device");
    const bool reads =
        condition->kind == CONDITION_READ || condition->kind == CONDITION_READ_REGISTER;
    char subject[32];
    char value[40] = "";

    switch (condition->kind) {
    case CONDITION_REQUEST:
        snprintf(text, size, "the master requests %s of %s",
                 condition->any ? "a state" : word_of(condition->subject, plan, condition->device),
                 device);
        break;
    case CONDITION_READ:
    case CONDITION_WRITE:
        object_words(condition, subject, sizeof subject);
        if (condition->low == condition->high) {
            snprintf(value, sizeof value, "%" PRId64 " to ", condition->low);
        }
        snprintf(text, size, "the master %s %s%s of %s", reads ? "reads" : "writes", value, subject,
                 device);
        break;
    case CONDITION_CAN:
        byte_words(condition->data, condition->mask, condition->size, value);
        snprintf(text, size, "the master sends the %s frame %03Xh%s",
                 condition->subject & CAN_REMOTE_FLAG ? "remote" : "CAN",
                 condition->subject & ~CAN_REMOTE_FLAG, value);
        break;
    case CONDITION_EMERGENCY:
        snprintf(text, size, condition->any ? "%s sends an emergency" : "%s sends emergency %04Xh",
                 device, condition->subject);
        break;
    case CONDITION_FINDING:
        snprintf(text, size, "the audit finds %s", condition->any ? "anything" : condition->text);
        break;
    default:
        snprintf(text, size, "the master %s register %04Xh of %s", reads ? "reads" : "writes",
                 condition->subject, device);
    }
}

static void describe_outside(const struct condition *condition, char *text, size_t size)
{
    char status[64];

    range_words(condition, status, sizeof status);
    switch (condition->kind) {
    case CONDITION_OUTPUT:
        snprintf(text, size, "the master prints a line that matches '%s'", condition->text);
        break;
    case CONDITION_EXIT:
        snprintf(text, size, condition->any ? "the master exits" : "the master exits with %s",
                 status);
        break;
    case CONDITION_ALIVE:
        snprintf(text, size, "the master is alive");
        break;
    case CONDITION_COMMAND:
        snprintf(text, size, "'%s' exits with %s", condition->text, status);
        break;
    default:
        snprintf(text, size, "the status is shown");
    }
}

/* As a clause, such as "the master reads 6004h of left". */
static void condition_describe(const struct condition *condition, const struct plan *plan,
                               char *text, size_t size)
{
    if (condition_is_outside(condition)) {
        describe_outside(condition, text, size);
    } else if (condition_is_event(condition)) {
        describe_happening(condition, plan, text, size);
    } else {
        describe_level(condition, plan, text, size);
    }
}

void watch_describe(const struct watch *watch, int64_t limit_ns, const struct plan *plan,
                    char text[WORDS_SIZE])
{
    static const char *const manners[] = {"within", "at no time in", "throughout"};
    char clause[WORDS_SIZE - 64];
    char time[TIME_WORDS_SIZE];

    condition_describe(&watch->condition, plan, clause, sizeof clause);
    snprintf(text, WORDS_SIZE, limit_ns == 0 || limit_ns == TIME_NEVER ? "%s%s" : "%s%s, %s %s",
             watch->condition.negated ? "it is not true that " : "", clause, manners[watch->manner],
             time_words(limit_ns, time));
}

static void describe_device_seen(const struct watch *watch, const char *device, char *text,
                                 size_t size)
{
    static const char *const changes[] = {[POSITION_KEPT] = "",
                                          [POSITION_DIRECTION_CHANGED] = "; its direction differs",
                                          [POSITION_SCALING_CHANGED] = "; its scaling differs",
                                          [POSITION_MOVED] =
                                              "; its preset or its count of turns differs"};
    char time[TIME_WORDS_SIZE];

    if (watch->condition.kind == CONDITION_CYCLING) {
        snprintf(text, size,
                 watch->seen < 0 ? "it read the process data of %s"
                                 : "it did not read %s cyclically; its last read was %s old",
                 device, time_words(max_i64(watch->seen, 0), time));
    } else if (watch->condition.kind == CONDITION_POSITION_KEPT) {
        snprintf(text, size, "%s reported %" PRId64 " where it would have reported %" PRId64 "%s",
                 device, watch->seen, watch->expected, changes[watch->seen_subject]);
    } else if (watch->seen_subject == 0) {
        snprintf(text, size, "%s had those values", device);
    } else {
        snprintf(text, size,
                 "%04Xh:%02X of %s was %" PRId64 " (%" PRIX64 "h), but the master had set %" PRId64
                 " (%" PRIX64 "h)",
                 watch->seen_subject >> 8, watch->seen_subject & 0xFF, device, watch->seen,
                 (uint64_t)watch->seen, watch->expected, (uint64_t)watch->expected);
    }
}

static void describe_seen(const struct watch *watch, const struct plan *plan, char *text,
                          size_t size)
{
    const struct condition *condition = &watch->condition;
    char words[TIME_WORDS_SIZE];

    switch (condition->kind) {
    case CONDITION_STATE:
        snprintf(text, size, "%s was in state %s%s", name_of(plan, watch->seen_device, ""),
                 word_of((enum device_state)(watch->seen / 2), plan, watch->seen_device),
                 watch->seen % 2 ? " with an error" : "");
        break;
    case CONDITION_POSITION:
        snprintf(text, size, "it was at %.9g rev", angle_to_turns(watch->seen_position));
        break;
    case CONDITION_OBJECT:
        snprintf(text, size, "it was %" PRId64 " (%" PRIX64 "h)", watch->seen,
                 (uint64_t)watch->seen);
        break;
    case CONDITION_OUTPUTS:
        byte_words((uint64_t)watch->seen, UINT64_MAX, condition->size, words);
        snprintf(text, size, "they were%s", words);
        break;
    case CONDITION_CAN:
        byte_words((uint64_t)watch->seen, UINT64_MAX, watch->seen_subject, words);
        snprintf(text, size, "its data was%s", *words ? words : " empty");
        break;
    case CONDITION_CYCLING:
    case CONDITION_CONFIGURED:
    case CONDITION_POSITION_KEPT:
        describe_device_seen(watch, name_of(plan, watch->seen_device, ""), text, size);
        break;
    default:
        snprintf(text, size,
                 condition->kind == CONDITION_CYCLE ? "the cycle was %s"
                                                    : "the longest pause was %s",
                 time_words(watch->seen, words));
    }
}

static void describe_unseen(const struct watch *watch, const struct plan *plan, char *text,
                            size_t size)
{
    switch (watch->condition.kind) {
    case CONDITION_OBJECT:
        snprintf(text, size, "the device had no power");
        break;
    case CONDITION_NO_FINDING:
        snprintf(text, size, "it had found %s",
                 watch->condition.text ? watch->condition.text : "nothing");
        break;
    case CONDITION_CYCLE:
        snprintf(text, size, "the master ran no cycle");
        break;
    case CONDITION_OUTPUTS:
        snprintf(text, size, "the master never wrote those bytes");
        break;
    case CONDITION_CYCLING:
        snprintf(text, size, "it never read the process data of %s",
                 name_of(plan, watch->seen_device, ""));
        break;
    case CONDITION_CONFIGURED:
    case CONDITION_POSITION_KEPT:
        snprintf(text, size, watch->seen ? "the master had never started %s" : "%s had no power",
                 name_of(plan, watch->seen_device, ""));
        break;
    default:
        if (watch->condition.cyclic && watch_seeks_false(watch)) {
            snprintf(text, size, "the master sent no frame with that identifier");
        } else {
            snprintf(text, size,
                     (watch->met_ns != TIME_NEVER) == watch_seeks_false(watch) ? "it did not happen"
                                                                               : "it happened");
        }
    }
}

void watch_explain(const struct watch *watch, const struct plan *plan, char text[WORDS_SIZE])
{
    char seen[WORDS_SIZE / 2];
    char time[TIME_WORDS_SIZE];

    if (watch->has_seen) {
        describe_seen(watch, plan, seen, sizeof seen);
    } else {
        describe_unseen(watch, plan, seen, sizeof seen);
    }
    snprintf(text, WORDS_SIZE, watch->met_ns == TIME_NEVER ? "%s" : "%s after %s", seen,
             time_words(max_i64(watch->met_ns - watch->began_ns, 0), time));
}

struct stimulus watch_stimulus(const struct watch *watch)
{
    return watch->met_ns < watch->stimulus.time_ns ? watch->earlier_stimulus : watch->stimulus;
}
