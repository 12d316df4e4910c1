/* Steps in a scenario file, and as the control socket takes them, against the built-in masters. */
#include <stdlib.h>

#include "sim/audit/audit_plugin.h"
#include "sim/builtin_master/builtin_master.h"
#include "sim/commands/test/test_runner.h"
#include "sim/plan/device_keys.h"
#include "sim/services/control/dispatcher.h"
#include "sim/setup/setup.h"
#include "tests/fuzz/fuzz.h"

#define SCENARIO "scenario.yaml"
#define LONGEST_RUN_NS (400 * NS_PER_MS)

enum {
    MOST_DEVICES = 4 /* a larger bench is read, but would take too long to run */
};

static void write_neighbours(void)
{
    static const char trace[] = "time [ms],position [deg],speed [rpm]\n0,0,0\n20,9,60\n50,4,-5\n";
    static const char bench[] = "version: 1\nparameters: {speed: 60 rpm, alarm: {output: alarm}}\n"
                                "devices: {spare: {model: kuebler-5888}}\n";
    static bool written;

    if (!written) {
        fuzz_write_file("trace.csv", trace, strlen(trace));
        fuzz_write_file("bench.yaml", bench, strlen(bench));
        written = true;
    }
}

/* A text that is not UTF-8 would make jansson drop a value, or fail here. */
static void check_json(const json_t *value, const char *key)
{
    char *text = json_dumps(value, 0);

    assert_non_null(text);
    assert_non_null(json_object_get(value, key));
    free(text);
}

static bool is_worth_running(const struct options *options)
{
    static struct setup setup;
    const bool ok = setup_load(&setup, options, SCENARIO, NULL);
    const bool runs = ok && setup.scenario.has_steps && setup.plan.device_count <= MOST_DEVICES;

    assert_true(ok || setup.scenario.errors.count > 0);
    for (size_t i = 0; i < setup.scenario.errors.count; i++) {
        fuzz_check_refusal(&setup.scenario.errors.list[i].problem);
    }
    setup_release(&setup);
    return runs;
}

void fuzz_scenario(struct dice *input)
{
    const struct options options = {.virtual_time = true, .duration_ns = LONGEST_RUN_NS};
    struct test_case test = {
        .options = &options, .environment = &(struct test_environment){0}, .path = SCENARIO};

    write_neighbours();
    fuzz_write_file(SCENARIO, input->bytes, input->left);
    if (is_worth_running(&options)) {
        test_case_run(&test);
        check_json(test.result, "verdict");
        json_decref(test.result);
    }
}

/* Sends a line whenever the service thread runs. An empty line is a client that leaves. */
struct client {
    struct plugin plugin;
    struct dispatcher *dispatcher;
    struct dice *input;
    int64_t last_line_ns;
    size_t owed_replies;
};

static void take_reply(void *context, json_t *reply)
{
    struct client *client = context;

    check_json(reply, json_is_true(json_object_get(reply, "ok")) ? "time_s" : "error");
    assert_true(client->owed_replies-- > 0);
}

static void send_line(struct plugin *plugin)
{
    struct client *client = (struct client *)plugin;
    struct dice *input = client->input;
    const uint8_t *end = memchr(input->bytes, '\n', input->left);
    const size_t size = end ? (size_t)(end - input->bytes) : input->left;

    if (input->left == 0) {
        if (engine_now(plugin->engine) > client->last_line_ns + ENGINE_SERVICE_POLL_NS) {
            engine_stop(plugin->engine);
        }
        return;
    }
    if (size == 0) {
        dispatcher_forget(client->dispatcher, client);
        client->owed_replies = 0;
    } else {
        client->owed_replies++;
        dispatcher_submit(client->dispatcher, (const char *)input->bytes, size, FROM_CONTROL,
                          take_reply, client);
    }
    *input = (struct dice){input->bytes + size + !!end, input->left - size - !!end};
    client->last_line_ns = engine_now(plugin->engine);
}

static void plan_bench(struct plan *plan)
{
    static const char *const specs[] = {"hengstler-ac58,name=a", "kuebler-5868,name=b",
                                        "baumer-eam580rs-mt,name=c,safety=validated,boot-time=1ms",
                                        "baumer-eb360-mt,name=d,boot-time=1ms"};
    struct problem problem;

    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        assert_true(plan_add_spec(plan, specs[i], NULL, 0, &problem));
    }
    assert_true(plan_complete(plan, &problem));
}

void fuzz_control(struct dice *input)
{
    static const struct plugin hooks = {.service_poll = send_line};
    struct plan plan = {0};
    struct builtin_master builtin = {0};
    struct problem problem;

    write_neighbours();
    plan_bench(&plan);

    struct engine *engine = engine_create(&plan, ENGINE_VIRTUAL, &problem);
    struct dispatcher *dispatcher = dispatcher_attach(engine, &plan, &problem);
    struct client *client = engine_add_plugin(engine, sizeof *client, &hooks, &problem);

    client->dispatcher = dispatcher;
    client->input = input;
    engine->quiet = true;
    assert_true(builtin_master_attach(&builtin, engine->bench, 2 * NS_PER_MS));
    assert_true(audit_attach(engine, &problem));
    assert_true(engine_start(engine, LONGEST_RUN_NS, &problem));
    engine_serve(engine);
    engine_close(engine, &problem);
    builtin_master_detach(&builtin);
    plan_free(&plan);
}
