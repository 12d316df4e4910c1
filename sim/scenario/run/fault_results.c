#include "sim/scenario/run/fault_results.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "models/faults/effects.h"
#include "sim/scenario/run/outcome_json.h"
#include "sim/util/log.h"
#include "sim/util/text/json_text.h"

bool fault_results_open(struct fault_results *account, struct steps *steps)
{
    size_t count = 0;

    for (size_t i = 0; i < steps->count; i++) {
        count += steps->list[i].kind == STEP_FAULT;
    }
    *account = (struct fault_results){.steps = steps,
                                      .records = calloc(count + 1, sizeof(struct fault_record)),
                                      .closed = calloc(count + 1, sizeof(struct fault_record))};
    if (!account->records || !account->closed) {
        return false;
    }
    for (struct step *step = steps->list; account->count < count; step++) {
        if (step->kind == STEP_FAULT) {
            account->records[account->count].line = step->line;
            step->fault.order.record = &account->records[account->count++];
        }
    }
    return true;
}

void fault_results_release(struct fault_results *account)
{
    free(account->records);
    free(account->closed);
}

void fault_results_close(struct fault_results *account, struct injector *injector, int64_t now_ns)
{
    if (!account->is_closed) {
        injector_update_records(injector, now_ns);
        memcpy(account->closed, account->records, account->count * sizeof *account->records);
        account->is_closed = true;
    }
}

static json_t *explain_miss(const struct fault_kind *kind, const struct fault_record *record,
                            const char *end)
{
    const struct phrase cause =
        !record->had_power && kind->effect != &when_shaft_moves
            ? phrase_of("the device had no power")
        : kind->mode == FAULT_PER_EVENT
            ? phrase_of("there were no %s for it to act on", kind->event_name)
            : phrase_of("%s", fault_effect_of(kind)->otherwise);

    return record->cancelled ? json_printf("it hit nothing before %s: %s", end, cause.text)
                             : json_printf("it hit nothing: %s", cause.text);
}

static json_t *explain(const struct fault_kind *kind, const struct fault_record *record)
{
    const struct phrase end = !record->cancelled    ? phrase_of("the scenario ended")
                              : record->replacement ? phrase_of("the fault in line %ld replaced it",
                                                                record->replacement->line)
                                                    : phrase_of("it was cleared");

    if (record->progress == FAULT_AWAITS_TRIGGER) {
        return record->cancelled ? json_printf("%s before its trigger came", end.text)
                                 : json_text("its trigger never came");
    }
    if (record->progress == FAULT_AWAITS_START) {
        return json_printf("%s before it began", end.text);
    }
    if (record->draws > 0) {
        return json_printf("its probability never came up, in %" PRIu64 " %s", record->draws,
                           record->draws == 1 ? "draw" : "draws");
    }
    return record->lasted_no_time ? json_printf("%s in the instant in which it began", end.text)
                                  : explain_miss(kind, record, end.text);
}

static json_t *entry_json(const struct step *step, const struct fault_record *record,
                          const struct plan *plan)
{
    const struct fault_request *order = &step->fault.order;

    return json_pack("{ss so so sI sb so* sI so*}", "kind", order->kind->name, "device",
                     json_text(plan->devices[order->device].config.name), "file",
                     json_text(step->path), "line", (json_int_t)step->line, "optional",
                     order->optional, "start_s",
                     record->progress == FAULT_HAS_BEGUN ? json_seconds(record->start_ns) : NULL,
                     "hits", (json_int_t)record->hits, "never_acted",
                     record->hits == 0 ? explain(order->kind, record) : NULL);
}

json_t *fault_results_json(const struct fault_results *account, const struct plan *plan)
{
    const struct fault_record *record = account->closed;
    json_t *list = json_array();

    for (size_t i = 0; i < account->steps->count; i++) {
        const struct step *step = &account->steps->list[i];

        if (step->kind == STEP_FAULT && record->progress != FAULT_NOT_REQUESTED) {
            json_array_append_new(list, entry_json(step, record, plan));
        }
        record += step->kind == STEP_FAULT;
    }
    return list;
}

void fault_results_warn(const json_t *faults)
{
    FOR_EACH_ITEM (fault, faults) {
        if (fault_is_missed(fault)) {
            log_note("%s:%lld: warning: %s of %s never acted: %s", json_text_at(fault, "file"),
                     json_integer_value(json_object_get(fault, "line")),
                     json_text_at(fault, "kind"), json_text_at(fault, "device"),
                     json_text_at(fault, "never_acted"));
        }
    }
}
