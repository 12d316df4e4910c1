#include "sim/scenario/run/outcome_json.h"

#include <inttypes.h>

#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/condition/describe.h"
#include "sim/util/text/json_text.h"

/* A condition that holds at the first poll may have held for long, so it has no reaction time.
 * Neither has an exit before the action. */
static bool is_reaction(const struct watch *watch)
{
    const struct condition *condition = &watch->condition;
    const bool start_unknown =
        condition_has(condition, CONDITION_START_UNKNOWN) || condition->negated;

    return watch->mode == EXPECT_WITHIN && !condition_has(condition, CONDITION_NO_REACTION) &&
           !(start_unknown && watch->met_ns == watch->began_ns) &&
           !(condition->type == &exit_condition && watch->met_ns < watch->since_ns);
}

static void explain_set_object(const struct step_outcome *outcome, char *text)
{
    const uint32_t address = outcome->step->object.address;

    if (outcome->refusal == OD_OK) {
        snprintf(text, DESCRIPTION_SIZE, "%s has no power, so %04Xh:%02X cannot be set",
                 outcome->device_name, address >> 8, address & 0xFF);
    } else {
        snprintf(text, DESCRIPTION_SIZE, "%s refuses %" PRId64 " for %04Xh:%02X (abort code %08Xh)",
                 outcome->device_name, outcome->step->object.value, address >> 8, address & 0xFF,
                 outcome->refusal);
    }
}

json_t *outcome_json(const struct step_outcome *outcome, const char *happened)
{
    const struct watch *watch = &outcome->watch;
    const struct step *step = outcome->step;
    char expected[DESCRIPTION_SIZE] = "the fault begins";
    char explanation[DESCRIPTION_SIZE] = "the bench has too many faults at once; clear some";

    if (step->kind == STEP_SET_OBJECT) {
        snprintf(expected, sizeof expected, "the object is set");
        explain_set_object(outcome, explanation);
    } else if (!step_is_action(step)) {
        watch_describe(watch, outcome->limit_ns, expected);
        watch_explain(watch, explanation);
    }

    json_t *object = json_pack("{sI ss so sb so}", "line", (json_int_t)step->line, "step",
                               step->name, "expected", json_text(expected), "passed",
                               outcome->passed, "time_s", json_seconds(outcome->time_ns));

    if (!outcome->passed) {
        const bool is_external = !step_is_action(step) && condition_is_external(&watch->condition);

        json_object_set_new(object, "happened", json_text(is_external ? happened : explanation));
    } else if (is_reaction(watch)) {
        const struct stimulus stimulus = watch_stimulus(watch);

        json_object_set_new(object, "reaction_s",
                            json_seconds(max_i64(watch->met_ns - stimulus.time_ns, 0)));
        json_object_set_new(
            object, "reaction_after",
            json_printf(stimulus.verb ? "%s %s" : "the %s step", stimulus.subject, stimulus.verb));
        if (watch->uncertainty_ns > 0) {
            json_object_set_new(object, "reaction_uncertainty_s",
                                json_seconds(watch->uncertainty_ns));
        }
        if (watch->met_ns + watch->uncertainty_ns < watch->after_ns) {
            json_object_set_new(object, "before_step", json_true());
        }
    }
    return object;
}

bool expectation_has_reaction(const json_t *expectation)
{
    return json_text_is(expectation, "step", "expect") &&
           json_object_get(expectation, "reaction_s");
}

struct phrase expectation_remark(const json_t *expectation)
{
    const double uncertainty_s = json_number_at(expectation, "reaction_uncertainty_s");

    return phrase_of("%s%s%s", uncertainty_s > 0 ? ", plus or minus " : "",
                     uncertainty_s > 0 ? format_seconds(uncertainty_s).text : "",
                     json_is_true_at(expectation, "before_step") ? ", before this step began" : "");
}

bool fault_never_acted(const json_t *fault)
{
    return json_object_get(fault, "never_acted") != NULL;
}

bool fault_is_missed(const json_t *fault)
{
    return fault_never_acted(fault) && !json_is_true_at(fault, "optional");
}
