#include "sim/services/control/dispatcher.h"

#include <stdlib.h>

#include "sim/engine/status.h"
#include "sim/scenario/run/outcome_json.h"
#include "sim/scenario/run/scenario_run.h"
#include "sim/scenario/run/set_point_sockets.h"
#include "sim/scenario/run/trace_log.h"
#include "sim/util/log.h"
#include "sim/util/text/json_text.h"

/* Each may have two of the engine's jobs under way. */
enum {
    MAX_REQUESTS = 100
};

struct request {
    struct job job, cancellation;
    struct dispatcher *dispatcher;
    struct request *next;
    size_t number;
    unsigned jobs;           /* that have yet to come back */
    dispatcher_reply *reply; /* NULL once it is forgotten */
    void *context;
    struct source source;
    struct steps steps;
    struct status_request *status;
    struct step_sequence sequence;
    struct step_outcome outcome; /* the latest */
};

/* A shaft reads its trace until it is given another. */
struct playing_trace {
    struct trace_feed *feed;
    size_t request_number;
    bool has_underrun;
};

struct dispatcher {
    struct plugin plugin;
    struct plan *plan;
    struct step_executor *executor;
    struct set_point_sockets *set_points;
    struct request *requests;
    size_t request_count, requests_so_far;
    struct playing_trace playing[];
};

static void free_request(struct request *request)
{
    struct request **link = &request->dispatcher->requests;

    while (*link != request) {
        link = &(*link)->next;
    }
    *link = request->next;
    request->dispatcher->request_count--;
    status_request_free(request->status);
    steps_release(&request->steps);
    source_release(&request->source);
    free(request);
}

json_t *dispatcher_refusal(enum exit_status status, json_t *error)
{
    return json_pack("{sb so si}", "ok", false, "error", error, "exit_status", status);
}

/* The request is gone before the reply, which may submit or forget others. */
static void finish_request(struct request *request, json_t *reply)
{
    dispatcher_reply *const send = request->reply;
    void *const context = request->context;

    request->reply = NULL;
    if (request->jobs == 0) {
        free_request(request);
    }
    if (send) {
        send(context, reply);
    }
    json_decref(reply);
}

static json_t *too_busy(void)
{
    return dispatcher_refusal(EXIT_BENCH, json_text("too many steps are under way; try again"));
}

static void reply_with_status(void *owner, json_t *status)
{
    finish_request(owner, status ? status : too_busy());
}

static void keep_outcome(void *owner, const struct step_outcome *outcome)
{
    ((struct request *)owner)->outcome = *outcome;
}

static void complete_job(void *owner, int64_t now_ns)
{
    struct request *request = owner;

    request->outcome.time_ns = now_ns;
    job_complete(request->dispatcher->plugin.engine, &request->job);
}

static bool start(struct job *job, int64_t now_ns)
{
    struct request *request = (struct request *)job;

    sequence_start(&request->sequence, request->dispatcher->executor, now_ns);
    return false;
}

static void keep_trace(struct request *request)
{
    struct step *step = request->steps.list;
    struct playing_trace *playing = &request->dispatcher->playing[step->shaft];

    if (step->kind == STEP_PLAY && request->number > playing->request_number) {
        struct trace_feed *older = playing->feed;

        *playing = (struct playing_trace){step->trace, request->number, false};
        step->trace = older;
    }
}

static void reply_with_outcome(struct job *job)
{
    struct request *request = (struct request *)job;
    const struct step_outcome *outcome = &request->outcome;
    json_t *reply = json_pack("{sb so}", "ok", true, "time_s", json_seconds(outcome->time_ns));

    if (outcome->step) {
        json_t *details = outcome_json(outcome, "");

        if (!outcome->passed) {
            json_object_update_new(
                reply,
                dispatcher_refusal(step_is_action(outcome->step) ? EXIT_BENCH : EXIT_EXPECTATION,
                                   json_printf("expected that %s; but %s",
                                               json_text_at(details, "expected"),
                                               json_text_at(details, "happened"))));
        }
        json_object_del(details, "line");
        json_object_update_missing_new(reply, details);
    }
    traces_log_starts(request->dispatcher->plugin.engine, request->dispatcher->plan,
                      &request->steps);
    keep_trace(request);
    request->jobs--;
    finish_request(request, reply);
}

static struct request *request_of_cancellation(struct job *job)
{
    return (struct request *)(void *)((char *)job - offsetof(struct request, cancellation));
}

static bool cancel(struct job *job, int64_t now_ns)
{
    struct request *request = request_of_cancellation(job);

    if (request->sequence.watch.active) {
        sequence_cancel(&request->sequence);
        complete_job(request, now_ns);
    }
    return true;
}

static void note_cancelled(struct job *job)
{
    struct request *request = request_of_cancellation(job);

    if (--request->jobs == 0) {
        free_request(request);
    }
}

static void log_warnings(const struct file_errors *warnings)
{
    for (size_t i = 0; warnings && i < warnings->count; i++) {
        log_note("%s", warnings->list[i].problem.text);
    }
}

/* Returns the refusal, or NULL. */
static json_t *read_request(struct request *request, const char *text, enum step_origin origin)
{
    struct dispatcher *dispatcher = request->dispatcher;
    struct file_errors errors = {0};
    struct problem problem;
    long line = 0;

    request->source = (struct source){.problem = &problem, .errors = &errors};

    yaml_node_t *root = source_parse(&request->source, text);
    const bool ok =
        root &&
        (root->type != YAML_SEQUENCE_NODE ||
         fail_usage(&problem, "send one step at a time, or put the list into a repeat")) &&
        steps_read(&request->steps, &request->source, root, dispatcher->plan, origin, NULL) &&
        set_point_sockets_open(dispatcher->set_points, &request->steps, &line, &problem);
    const struct problem *first = errors.count > 0 ? &errors.list[0].problem : &problem;
    json_t *reply = ok ? NULL : dispatcher_refusal(first->status, json_text(first->text));

    if (ok && request->steps.count > 0 && request->steps.list[0].kind == STEP_PLAY) {
        log_warnings(errors.warnings);
    }
    file_errors_release(&errors);
    request->source.problem = NULL;
    request->source.errors = NULL;
    return reply;
}

static bool submit_request(struct request *request)
{
    struct dispatcher *dispatcher = request->dispatcher;
    struct engine *engine = dispatcher->plugin.engine;

    if (dispatcher->request_count > MAX_REQUESTS) {
        return false;
    }
    if (request->steps.count == 1 && request->steps.list[0].kind == STEP_STATUS) {
        request->status = status_request(engine, dispatcher->plan, reply_with_status, request);
        return request->status != NULL;
    }
    request->job = (struct job){start, reply_with_outcome};
    request->sequence = (struct step_sequence){.steps = &request->steps,
                                               .timeout_ns = TIME_NEVER,
                                               .report = keep_outcome,
                                               .finish = complete_job,
                                               .owner = request};
    request->jobs = job_submit(engine, &request->job);
    return request->jobs > 0;
}

void dispatcher_submit(struct dispatcher *dispatcher, const char *text, size_t size,
                       enum step_origin origin, dispatcher_reply *reply, void *context)
{
    struct request *request = calloc(1, sizeof *request);
    char *copy = strndup(text, size);

    if (!request || !copy) {
        json_t *answer = dispatcher_refusal(EXIT_BENCH, json_text("out of memory"));

        reply(context, answer);
        json_decref(answer);
        free(request);
        free(copy);
        return;
    }
    *request = (struct request){.dispatcher = dispatcher,
                                .next = dispatcher->requests,
                                .number = ++dispatcher->requests_so_far,
                                .reply = reply,
                                .context = context};
    dispatcher->requests = request;
    dispatcher->request_count++;

    json_t *refused =
        strlen(copy) < size
            ? dispatcher_refusal(EXIT_USAGE, json_text("a step is text in UTF-8, without NULs"))
            : read_request(request, copy, origin);

    free(copy);
    if (refused || !submit_request(request)) {
        finish_request(request, refused ? refused : too_busy());
    }
}

void dispatcher_forget(struct dispatcher *dispatcher, void *context)
{
    for (struct request *request = dispatcher->requests; request; request = request->next) {
        if (request->reply && request->context == context) {
            request->reply = NULL;
            request->cancellation = (struct job){cancel, note_cancelled};
            request->jobs +=
                request->jobs > 0 && job_submit(dispatcher->plugin.engine, &request->cancellation);
        }
    }
}

static void feed_traces(struct plugin *plugin)
{
    struct dispatcher *dispatcher = (struct dispatcher *)plugin;

    for (size_t i = 0; i < dispatcher->plan->shaft_count; i++) {
        struct playing_trace *playing = &dispatcher->playing[i];

        if (playing->feed && !trace_feed_fill(playing->feed) && !playing->has_underrun) {
            playing->has_underrun = true;
            log_note("warning: the trace on %s was changed, or could not be read in time",
                     dispatcher->plan->shafts[i].name);
        }
    }
}

static void close_dispatcher(struct plugin *plugin)
{
    struct dispatcher *dispatcher = (struct dispatcher *)plugin;

    for (struct request *request = dispatcher->requests, *next = NULL; request; request = next) {
        next = request->next;
        free_request(request);
    }
    for (size_t i = 0; i < dispatcher->plan->shaft_count; i++) {
        trace_feed_close(dispatcher->playing[i].feed);
    }
}

struct dispatcher *dispatcher_attach(struct engine *engine, struct plan *plan,
                                     struct problem *problem)
{
    static const struct plugin hooks = {.service_poll = feed_traces, .close = close_dispatcher};
    struct step_executor *executor = shared_executor_of(engine, problem);

    if (!executor || !bench_integrate_all(engine->bench)) {
        fail_bench(problem, "out of memory");
        return NULL;
    }

    struct set_point_sockets *set_points = set_point_sockets_of(engine, problem);
    struct dispatcher *dispatcher =
        set_points
            ? engine_add_plugin(
                  engine, sizeof *dispatcher + plan->shaft_count * sizeof(struct playing_trace),
                  &hooks, problem)
            : NULL;

    if (dispatcher) {
        dispatcher->plan = plan;
        dispatcher->executor = executor;
        dispatcher->set_points = set_points;
        watcher_observe(&executor->watcher);
    }
    return dispatcher;
}
