#include "sim/commands/test/faults_without_hits.h"

#include <math.h>

#include "sim/commands/report/report.h"
#include "sim/scenario/condition/condition_table.h"

/* An EtherCAT master that sends nothing for so long has stopped. */
#define SILENCE_IN_CYCLES 10
#define SHORTEST_SILENCE_NS (100 * NS_PER_MS)
#define SILENCE_WITHOUT_CYCLE_NS (2 * NS_PER_S)

static json_t *describe_fault(const json_t *fault)
{
    return json_printf("%s:%.0f: the fault %s of %s never acted: %s", json_text_at(fault, "file"),
                       json_number_at(fault, "line"), json_text_at(fault, "kind"),
                       json_text_at(fault, "device"), json_text_at(fault, "never_acted"));
}

/* A CANopen master may only listen once it has started its nodes, so its silence is normal. */
static bool master_is_active(const struct master_monitor *monitor, enum bus_kind bus,
                             int64_t now_ns)
{
    const struct received_frames *presence = &monitor->traffic.buses[bus];
    const int64_t cycle_ns = traffic_cycle_ns(&monitor->traffic, CYCLE_ETHERCAT);
    const int64_t silence_ns = cycle_ns ? max_i64(SILENCE_IN_CYCLES * cycle_ns, SHORTEST_SILENCE_NS)
                                        : SILENCE_WITHOUT_CYCLE_NS;

    return presence->frames > 0 && !monitor_master_is_gone(monitor, bus) &&
           (bus == BUS_CANOPEN || presence->latest_ns > now_ns - silence_ns);
}

static bool master_is_active_for(const struct master_monitor *monitor, const json_t *fault,
                                 int64_t now_ns)
{
    const struct bench *bench = monitor->plugin.engine->bench;

    for (size_t i = 0; i < bench->device_count; i++) {
        const struct device_config *config = &bench->devices[i]->config;

        if (json_text_is(fault, "device", config->name)) {
            return master_is_active(monitor, config->model->bus, now_ns);
        }
    }
    return false;
}

/* A step may also wait for the fault itself, or for what a correct master does without any. */
static bool awaits_reaction(const struct step *step)
{
    const struct condition *condition = &step->watch.condition;

    if ((step->kind != STEP_WAIT && step->kind != STEP_EXPECT) ||
        step->watch.mode != EXPECT_WITHIN) {
        return false;
    }
    if (condition->negated) { /* an alarm that has to go is no reaction, but leaving OP is */
        return condition->type == &state_condition || condition->type == &cycling_condition ||
               condition->type == &alive_condition;
    }
    return condition->type == &state_condition
               ? condition->subject != STATE_OP || condition->error == ERROR_SHOWN
               : !condition_has(condition, CONDITION_NORMAL_OPERATION);
}

static bool has_expectation_between(const json_t *result, const json_t *first, const json_t *second)
{
    FOR_EACH_AT (expectation, result, "expectations") {
        const double line = json_number_at(expectation, "line");

        if (line > json_number_at(first, "line") && line < json_number_at(second, "line")) {
            return true;
        }
    }
    return false;
}

/* The scenario has gone on to another fault, which did act; the failure is about that one. */
static bool is_superseded(const json_t *result, size_t place)
{
    const json_t *faults = json_object_get(result, "faults");

    for (size_t i = place + 1; i < json_array_size(faults); i++) {
        if (!fault_never_acted(json_array_get(faults, i)) &&
            has_expectation_between(result, json_array_get(faults, place),
                                    json_array_get(faults, i))) {
            return true;
        }
    }
    return false;
}

json_t *faults_without_hits_find_error(const json_t *result, const struct step *failed,
                                       const struct master_monitor *monitor)
{
    const json_t *faults = json_object_get(result, "faults");
    const json_t *failure = json_object_get(result, "failure");
    const int64_t failed_ns = llround(json_number_at(failure, "time_s") * NS_PER_S);

    if (failure && (!failed || !awaits_reaction(failed))) {
        return NULL;
    }
    for (size_t i = 0; i < json_array_size(faults); i++) {
        const json_t *fault = json_array_get(faults, i);

        if (fault_is_missed(fault) &&
            (!failure ||
             (master_is_active_for(monitor, fault, failed_ns) && !is_superseded(result, i)))) {
            json_t *text = describe_fault(fault);
            json_t *reason =
                failure ? json_printf("%s; so the master is not blamed for line %.0f, where %s",
                                      json_string_value(text), json_number_at(failure, "line"),
                                      json_text_at(failure, "happened"))
                        : json_printf("%s; if it need not act, give it 'optional: true'",
                                      json_string_value(text));

            json_decref(text);
            return reason;
        }
    }
    return NULL;
}

void faults_without_hits_add_notes(const json_t *result, json_t *notes)
{
    FOR_EACH_AT (fault, result, "faults") {
        if (fault_is_missed(fault)) {
            json_array_append_new(notes, describe_fault(fault));
        }
    }
}
