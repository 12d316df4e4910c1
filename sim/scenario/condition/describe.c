#include "sim/scenario/condition/describe.h"

#include <inttypes.h>
#include <string.h>

const char *condition_device_name(const struct condition *condition, const char *if_any)
{
    return condition->device == ANY_DEVICE
               ? if_any
               : condition->plan->devices[condition->device].config.name;
}

const char *watch_seen_device_name(const struct watch *watch)
{
    return watch->condition.plan->devices[watch->seen_device].config.name;
}

void condition_print_range(const struct condition *condition, FILE *out)
{
    if (condition->low == condition->high) {
        fprintf(out, "%" PRId64, condition->low);
    } else if (condition->low == INT64_MIN && condition->high == INT64_MAX) {
        fprintf(out, "anything");
    } else if (condition->high == INT64_MAX) {
        fprintf(out, "above %" PRId64, condition->low - 1);
    } else if (condition->low == INT64_MIN) {
        fprintf(out, "below %" PRId64, condition->high + 1);
    } else {
        fprintf(out, "%" PRId64 " to %" PRId64, condition->low, condition->high);
    }
}

static void print_clause(const struct condition *condition, FILE *out)
{
    const struct phrase time = format_time(condition->time_ns);
    const struct phrase tolerance = format_time(condition->tolerance_ns);
    const struct phrase address = phrase_of("%04Xh", condition->subject);
    const char *const values[][2] = {{"{device}", condition_device_name(condition, "each device")},
                                     {"{any device}", condition_device_name(condition, "a device")},
                                     {"{address}", address.text},
                                     {"{fault}", condition->fault ? condition->fault->name : ""},
                                     {"{time}", time.text},
                                     {"{tolerance}", tolerance.text},
                                     {"{text}", condition->text}};

    for (const char *at = condition->type->clause; *at;) {
        size_t i = 0;

        while (i < COUNT_OF(values) && strncmp(at, values[i][0], strlen(values[i][0])) != 0) {
            i++;
        }
        fputs(i < COUNT_OF(values) ? values[i][1] : (char[]){*at, '\0'}, out);
        at += i < COUNT_OF(values) ? strlen(values[i][0]) : 1;
    }
}

/* What does not fit is cut off. NULL when out of memory. */
static FILE *open_text(char *text, size_t size)
{
    *text = '\0';
    text[size - 1] = '\0';
    return fmemopen(text, size - 1, "w");
}

void watch_describe(const struct watch *watch, int64_t limit_ns, char text[DESCRIPTION_SIZE])
{
    static const char *const manners[] = {"within", "at no time in", "throughout"};
    char clause[DESCRIPTION_SIZE - 64];
    FILE *out = open_text(clause, sizeof clause);

    if (out) {
        (watch->condition.type->clause ? print_clause
                                       : watch->condition.type->describe)(&watch->condition, out);
        fclose(out);
    }
    snprintf(text, DESCRIPTION_SIZE,
             limit_ns == 0 || limit_ns == TIME_NEVER ? "%s%s" : "%s%s, %s %s",
             watch->condition.negated ? "it is not true that " : "", clause, manners[watch->mode],
             format_time(limit_ns).text);
}

void watch_explain(const struct watch *watch, char text[DESCRIPTION_SIZE])
{
    char seen[DESCRIPTION_SIZE / 2];
    const char *otherwise = (watch->met_ns != TIME_NEVER) == watch_seeks_false(watch)
                                ? "it did not happen"
                                : "it happened";
    FILE *out = open_text(seen, sizeof seen);

    if (out) {
        if (watch->condition.type->explain) {
            watch->condition.type->explain(watch, out);
        }
        fclose(out);
    }
    snprintf(text, DESCRIPTION_SIZE, watch->met_ns == TIME_NEVER ? "%s" : "%s after %s",
             *seen ? seen : otherwise,
             format_time(max_i64(watch->met_ns - watch->began_ns, 0)).text);
}

struct stimulus watch_stimulus(const struct watch *watch)
{
    return watch->met_ns < watch->stimulus.time_ns ? watch->earlier_stimulus : watch->stimulus;
}
