#include "sim/audit/audit_plugin.h"

#include "sim/audit/audit.h"
#include "sim/util/log.h"

/* Half of the time by which masters start SYNC0 in advance. */
#define STALL_NS (50 * NS_PER_MS)

#define ACTION_SIZE 256

struct audit_plugin {
    struct plugin plugin;
    struct audit *audit;
    size_t logged;
};

/* Detects that the bench is behind real time. The first test avoids reading the clock, but is also
 * true on an idle bench. */
static int64_t watch_for_stalls(struct plugin *plugin, int64_t now_ns)
{
    const struct engine *engine = plugin->engine;

    if (engine->pulse_ns - engine->reached_ns > STALL_NS &&
        engine_now(engine) - engine->reached_ns > STALL_NS) {
        audit_note_stall(((struct audit_plugin *)plugin)->audit, max_i64(now_ns, engine->pulse_ns));
    }
    return TIME_NEVER;
}

static void log_finding(const struct finding *finding)
{
    const char *chapter = finding_chapter(finding);
    char action[ACTION_SIZE];

    finding_describe_action(finding, action, sizeof action);
    log_note("finding %s at %.6f s on %s: the master %s. %s%s%s%s",
             finding_id(finding->details.kind), ns_to_s(finding->time_ns),
             finding->device->config.name, action, finding_consequence(finding),
             chapter ? " (Manual, ch. " : "", chapter ? chapter : "", chapter ? ")" : "");
}

/* Reads the list, because events are dropped when there are too many. */
static void log_new_findings(struct plugin *plugin)
{
    struct audit_plugin *state = (struct audit_plugin *)plugin;

    while (!plugin->engine->quiet && audit_finding(state->audit, state->logged)) {
        log_finding(audit_finding(state->audit, state->logged++));
    }
}

static json_t *describe_finding(const struct finding *finding)
{
    json_t *objects = json_array();
    char text[ACTION_SIZE];

    for (size_t i = 0; i < FINDING_OBJECTS && finding->details.objects[i]; i++) {
        json_array_append_new(objects,
                              json_string(finding_name_object(finding->details.objects[i]).text));
    }
    finding_describe_action(finding, text, sizeof text);
    return json_pack("{ss sf ss so ss ss ss? sI}", "id", finding_id(finding->details.kind),
                     "time_s", ns_to_s(finding->time_ns), "device", finding->device->config.name,
                     "objects", objects, "master_did", text, "consequence",
                     finding_consequence(finding), "chapter", finding_chapter(finding), "count",
                     (json_int_t)atomic_load(&finding->count));
}

static void describe(struct plugin *plugin, json_t *object)
{
    const struct audit *audit = ((struct audit_plugin *)plugin)->audit;
    json_t *findings = json_array();

    for (size_t i = 0; audit_finding(audit, i); i++) {
        json_array_append_new(findings, describe_finding(audit_finding(audit, i)));
    }
    json_object_set_new(object, "findings", findings);
}

static void close_plugin(struct plugin *plugin)
{
    audit_destroy(((struct audit_plugin *)plugin)->audit);
}

bool audit_attach(struct engine *engine, struct problem *problem)
{
    static const struct plugin hooks = {.work = watch_for_stalls,
                                        .service_poll = log_new_findings,
                                        .describe = describe,
                                        .close = close_plugin};
    struct audit_plugin *state = engine_add_plugin(engine, sizeof *state, &hooks, problem);

    if (!state) {
        return false;
    }
    state->audit = audit_create(engine->bench);
    return state->audit || fail_bench(problem, "out of memory");
}
