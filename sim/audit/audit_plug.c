#include "sim/audit/audit_plug.h"

#include <stdlib.h>

#include "sim/audit/audit.h"
#include "sim/output/log.h"

/* Half of the lead that masters give the start of SYNC0. */
#define STALL_NS (50 * NS_PER_MS)

#define DEED_SIZE 256

struct audit_plug {
    struct plug plug;
    struct audit *audit;
    size_t logged;
};

/* The bench has not caught up with the real time yet. The next pulse is ahead of that time and
 * spares a look at the clock, but on an idle bench it is two pauses ahead without any stall. */
static int64_t watch_for_stalls(struct plug *plug, int64_t now_ns)
{
    const struct engine *engine = plug->engine;

    if (engine->pulse_ns - engine->reached_ns > STALL_NS &&
        engine_now(engine) - engine->reached_ns > STALL_NS) {
        audit_note_stall(((struct audit_plug *)plug)->audit, max_i64(now_ns, engine->pulse_ns));
    }
    return TIME_NEVER;
}

static void log_finding(const struct finding *finding)
{
    const char *chapter = finding_chapter(finding);
    char deed[DEED_SIZE];

    finding_tell_deed(finding, deed, sizeof deed);
    log_note("finding %s at %.6f s on %s: the master %s. %s%s%s%s",
             finding_id(finding->evidence.mistake), ns_to_s(finding->time_ns),
             finding->device->config.name, deed, finding_consequence(finding),
             chapter ? " (Manual, ch. " : "", chapter ? chapter : "", chapter ? ")" : "");
}

/* From the list, not from the events, of which a flood drops some. */
static void log_news(struct plug *plug)
{
    struct audit_plug *own = (struct audit_plug *)plug;

    while (!plug->engine->quiet && audit_finding(own->audit, own->logged)) {
        log_finding(audit_finding(own->audit, own->logged++));
    }
}

static json_t *describe_finding(const struct finding *finding)
{
    json_t *objects = json_array();
    char text[DEED_SIZE];

    for (size_t i = 0; i < EVIDENCE_OBJECTS && finding->evidence.objects[i]; i++) {
        finding_name_object(finding->evidence.objects[i], text, sizeof text);
        json_array_append_new(objects, json_string(text));
    }
    finding_tell_deed(finding, text, sizeof text);
    return json_pack("{ss sf ss so ss ss ss? sI}", "id", finding_id(finding->evidence.mistake),
                     "time_s", ns_to_s(finding->time_ns), "device", finding->device->config.name,
                     "objects", objects, "master_did", text, "consequence",
                     finding_consequence(finding), "chapter", finding_chapter(finding), "count",
                     (json_int_t)atomic_load(&finding->count));
}

static void describe(struct plug *plug, json_t *object)
{
    const struct audit *audit = ((struct audit_plug *)plug)->audit;
    json_t *findings = json_array();

    for (size_t i = 0; audit_finding(audit, i); i++) {
        json_array_append_new(findings, describe_finding(audit_finding(audit, i)));
    }
    json_object_set_new(object, "findings", findings);
}

static void close_plug(struct plug *plug)
{
    audit_destroy(((struct audit_plug *)plug)->audit);
    free(plug);
}

bool audit_attach(struct engine *engine, struct problem *problem)
{
    static const struct plug hooks = {
        .work = watch_for_stalls, .tend = log_news, .describe = describe, .close = close_plug};
    struct audit_plug *own = engine_plug(engine, sizeof *own, &hooks, problem);

    if (!own) {
        return false;
    }
    own->audit = audit_create(engine->bench);
    return own->audit || fail_bench(problem, "out of memory");
}
