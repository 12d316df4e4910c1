/* The audit as a whole: with the built-in masters, in the engine, and in the docs. */
#include <stdlib.h>

#include "models/catalogue.h"
#include "sim/audit/audit_plugin.h"
#include "sim/builtin_master/builtin_master.h"
#include "tests/unit/sim/audit/findings.h"

#define ALL_FAMILIES                                                                               \
    "hengstler-ac58 kuebler-5868 baumer-eam580rs-mt,safety=validated baumer-eb360-mt"

static struct rig rig;
static struct builtin_master builtin;

static void start_masters(bool uses_dc, bool guards)
{
    struct master_settings setup = master_settings_default();

    setup.cycle_ns = 20 * NS_PER_MS;
    setup.uses_dc = uses_dc;
    setup.guards = guards;
    rig_init(&rig, ALL_FAMILIES);
    audit_rig(&rig);
    assert_true(builtin_master_attach_with(&builtin, rig.bench, &setup));
    bench_start(rig.bench);
    rig_wait(&rig, 2 * NS_PER_S);
    assert_int_equal(rig_device(&rig, 1)->slave->state, EC_OP);
    assert_int_equal(rig_device(&rig, 2)->node->state, CO_OPERATIONAL);
}

static void stop_masters(void)
{
    builtin_master_detach(&builtin);
    rig_release(&rig);
    end_audit();
}

TEST(the_built_in_masters_make_no_mistake)
{
    for (unsigned variant = 0; variant < 4; variant++) {
        start_masters(variant & 1, variant & 2);
        rig_ramp(&rig, 3000, NS_PER_S);
        for (size_t i = 0; i < rig.bench->device_count; i++) {
            rig_power(&rig, i, false);
            rig_wait(&rig, NS_PER_S / 2);
            rig_power(&rig, i, true);
        }
        rig_wait(&rig, 4 * NS_PER_S);
        assert_clean();
        stop_masters();
    }
}

static bool needs_keys(const struct fault_kind *kind)
{
    bool needs = false;

    for (size_t i = 0; i < fault_key_count(kind); i++) {
        needs |= kind->keys[i].default_text == KEY_REQUIRED;
    }
    return needs;
}

/* A power cut in the middle makes the faults of a start-up strike too. */
static void suffer(size_t number, const struct fault_kind *kind)
{
    rig_fault(&rig, number, "kind: %s", kind->name);
    rig_wait(&rig, 200 * NS_PER_MS);
    rig_power(&rig, number, false);
    rig_power(&rig, number, true);
    rig_wait(&rig, 1300 * NS_PER_MS);
    rig_clear(&rig, number);
    rig_wait(&rig, 2500 * NS_PER_MS);
    if (audit_finding(audit, 0)) {
        fail_msg("after %s: %s, the master %s", kind->name, found_ids(), deed_of(0));
    }
}

TEST(no_fault_is_blamed_on_the_master)
{
    for (size_t number = 0; number <= 2; number += 2) {
        start_masters(true, false);

        const struct device_config *config = &rig_device(&rig, number)->config;

        for (size_t i = 0; fault_kind_of(config, i); i++) {
            if (!needs_keys(fault_kind_of(config, i))) {
                suffer(number, fault_kind_of(config, i));
            }
        }
        stop_masters();
    }
}

static void assert_findings_are(struct engine *engine, const char *expected)
{
    json_t *status = json_object();

    engine_describe(engine, status);

    char *text = json_dumps(json_object_get(status, "findings"), JSON_REAL_PRECISION(6));

    assert_string_equal(text, expected);
    free(text);
    json_decref(status);
}

static bool take_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    (void)context, (void)frame, (void)now_ns;
    return true;
}

static int64_t start_node(void *owner, int64_t now_ns)
{
    co_bus_receive(owner, &(struct co_frame){.size = 2, .data = {CO_NMT_START, 1}}, now_ns);
    return TIME_NEVER;
}

TEST(the_plug_lists_each_finding_with_its_words)
{
    struct problem problem;

    rig_init(&rig, "baumer-eam580rs-mt,name=safe");

    struct engine *engine = engine_create(&rig.plan, ENGINE_VIRTUAL, &problem);
    struct bench_timer timer = {NS_PER_S / 4, start_node, &engine->bench->can};

    engine->quiet = true;
    engine->bench->can.port.send = take_frame;
    bench_add_timer(engine->bench, &timer);
    assert_true(audit_attach(engine, &problem));
    assert_true(engine_start(engine, NS_PER_S, &problem));
    assert_findings_are(engine, "[]");
    engine_serve(engine);
    assert_findings_are(
        engine,
        "[{\"id\": \"start-not-validated\", \"time_s\": 0.25, \"device\": \"safe\", "
        "\"objects\": [\"13FEh:00\"], "
        "\"master_did\": \"started the node while 13FEh:00 was not A5h\", "
        "\"consequence\": \"No SRDO is sent. Write the parameters, then the signatures, "
        "then A5h to 13FEh and 61FEh.\", \"chapter\": \"5.2.2.3, 5.2.2.8\", \"count\": 1}]");
    assert_int_equal(engine_destroy(engine), 0);
    rig_release(&rig);
}

/* A column for each family, in the order of the catalogue. */
static const char *chapter_columns(size_t kind)
{
    static char text[256];
    const struct audit_rules *last = NULL;
    size_t length = 0;

    for (size_t i = 0; catalogue_model(i); i++) {
        const struct audit_rules *audit_rules = catalogue_model(i)->audit_rules;

        if (audit_rules && audit_rules != last) {
            const char *chapter = audit_rules->references[kind].chapter;

            length += (size_t)snprintf(text + length, sizeof text - length, "| %s ",
                                       chapter ? chapter : "-");
        }
        last = audit_rules;
    }
    snprintf(text + length, sizeof text - length, "|\n");
    return text;
}

TEST(the_docs_list_each_finding_with_its_chapters)
{
    FILE *page = fopen(TEST_DATA "/../../docs/reference/findings.md", "re");
    char line[1024];
    char id[64];
    size_t rows = 0;

    assert_non_null(page);
    while (fgets(line, sizeof line, page)) {
        if (sscanf(line, "| `%63[a-z0-9-]`", id) == 1) {
            assert_non_null(finding_id(rows));
            assert_string_equal(id, finding_id(rows));

            const char *columns = chapter_columns(rows++);

            assert_true(strlen(line) > strlen(columns));
            assert_string_equal(line + strlen(line) - strlen(columns), columns);
        }
    }
    fclose(page);
    assert_null(finding_id(rows));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_built_in_masters_make_no_mistake),
        cmocka_unit_test(no_fault_is_blamed_on_the_master),
        cmocka_unit_test(the_plug_lists_each_finding_with_its_words),
        cmocka_unit_test(the_docs_list_each_finding_with_its_chapters),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
