/* A device that is not an encoder: an input terminal whose rows are built at run time. */
#include <string.h>

#include "models/device/ethercat_device.h"
#include "models/faults/kind.h"
#include "protocols/od/store.h"
#include "sim/audit/audit_plugin.h"
#include "sim/engine/status.h"
#include "sim/plan/device_keys.h"
#include "tests/unit/support/ec_client.h"

enum {
    CHANNELS = 300,
    FIRST_CHANNEL = 0x6000, /* where an encoder has the objects of CiA 406 */
    FIRST_VALUE = 1000
};

struct terminal {
    struct ethercat_device base;
    struct pdo_map map;
    uint16_t inputs[CHANNELS];
};

static void boot(void *owner, int64_t now_ns)
{
    struct device *device = owner;

    device_note_start(device, now_ns);
    od_load(&device->od, &device->nvm);
}

static void ignore_time(void *owner, int64_t now_ns)
{
    (void)owner, (void)now_ns;
}

static void ignore_latch(void *owner, const struct ec_latch *latch)
{
    (void)owner, (void)latch;
}

static void build(struct device *device)
{
    static const struct ec_application application = {
        .boot = boot, .latch = ignore_latch, .refresh = ignore_time, .supervise = ignore_time};
    static const struct od_row rows[] = {
        OD_HEAD(0x1C00, "Sync manager types", OD_ARRAY, 4),
        OD_ROW(0x1C00, 1, "SM0", OD_U8, OD_RO, .initial = 1),
        OD_ROW(0x1C00, 2, "SM1", OD_U8, OD_RO, .initial = 2),
        OD_ROW(0x1C00, 3, "SM2", OD_U8, OD_RO, .initial = 3),
        OD_ROW(0x1C00, 4, "SM3", OD_U8, OD_RO, .initial = 4),
        OD_HEAD(0x1C33, "SM3 parameters", OD_RECORD, 2),
    };
    struct terminal *terminal = (struct terminal *)device;

    ethercat_device_build(&terminal->base, &application, "Terminal", "Inputs");
    od_add(&device->od, rows, COUNT_OF(rows), terminal, 0);
    for (unsigned i = 0; i < CHANNELS; i++) {
        struct od_row row =
            OD_ROW(FIRST_CHANNEL, 0, "Input", OD_U16, OD_RW, .flags = OD_MAPPABLE,
                   OD_FIELD(struct terminal, inputs[0]), .initial = FIRST_VALUE + i);

        row.offset += i * sizeof terminal->inputs[0];
        od_add(&device->od, &row, 1, terminal, i);
    }
    terminal->map.max_size = 4;
    pdo_map_add(&terminal->map, &device->od, &(struct pdo_map_shape){0, 2, OD_RW_PREOP, OD_RECORD});
    od_set_default(&device->od, 0x1A00, 0, 2);
    od_set_default(&device->od, 0x1A00, 1, FIRST_CHANNEL << 16 | 16);
    od_set_default(&device->od, 0x1A00, 2, (FIRST_CHANNEL + CHANNELS - 1) << 16 | 16);
}

static void set_defaults(const struct model *model, struct device_config *config)
{
    (void)model;
    ethercat_device_set_defaults(config, 128);
    config->identity = (struct identity){.vendor_id = 0x1234, .product_code = 1};
}

static const struct model terminal_model = {.name = "terminal",
                                            .vendor = "Example",
                                            .bus = BUS_ETHERCAT,
                                            .size = sizeof(struct terminal),
                                            .set_defaults = set_defaults,
                                            .build = build};

static void keep_status(void *owner, json_t *status)
{
    *(json_t **)owner = status;
}

static void assert_status_of_terminal(const json_t *status)
{
    static const char *const encoder_fields[] = {"shaft",  "position", "speed",     "true_rev",
                                                 "alarms", "warnings", "sensed_rev"};
    const json_t *device = json_array_get(json_object_get(status, "devices"), 0);

    assert_string_equal(json_string_value(json_object_get(device, "state")), "op");
    for (size_t i = 0; i < COUNT_OF(encoder_fields); i++) {
        assert_true(json_is_null(json_object_get(device, encoder_fields[i])));
    }
    assert_true(json_is_array(json_object_get(status, "findings")));
    assert_int_equal(json_array_size(json_object_get(status, "findings")), 0);
}

TEST(a_terminal_reaches_op_with_the_status_and_the_audit_running)
{
    static struct ec_client client;
    struct plan *plan = &client.rig.plan;
    struct device_draft draft;
    struct problem problem;
    json_t *status = NULL;
    uint8_t inputs[4];

    device_draft_begin(&draft, &terminal_model);
    assert_true(device_draft_add_to(&draft, plan, &problem) && plan_complete(plan, &problem));

    struct engine *engine = engine_create(plan, ENGINE_VIRTUAL, &problem);

    assert_non_null(engine);
    engine->quiet = true;
    client.rig.bench = engine->bench;
    client_connect(&client);
    assert_true(audit_attach(engine, &problem) && engine_start(engine, 2 * NS_PER_S, &problem));
    assert_null(engine->bench->devices[0]->encoder);

    /* On an encoder, these two writes would be a preset before the scaling. */
    client_reach(&client, 0, EC_PREOP);
    assert_int_equal(client_sdo_set(&client, 0, 0x6003, 0, 7, 2), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x6000, 0, 5, 2), 0);
    client_reach(&client, 0, EC_OP);
    assert_int_equal(client_inputs(&client, 0, inputs, sizeof inputs), 1);
    assert_int_equal(get_le16(inputs), 5);
    assert_int_equal(get_le16(inputs + 2), FIRST_VALUE + CHANNELS - 1);

    struct status_request *request = status_request(engine, plan, keep_status, (void *)&status);

    engine_serve(engine);
    assert_status_of_terminal(status);
    json_decref(status);
    status_request_free(request);
    assert_int_equal(engine_destroy(engine), 0);
    plan_free(plan);
}

TEST(a_terminal_takes_no_key_of_an_encoder)
{
    static const char *const keys[][2] = {
        {"shaft", "left"}, {"gear", "2"}, {"sensor", "ideal"}, {"temperature", "30 C"}};
    struct device_draft draft;
    struct problem problem;

    device_draft_begin(&draft, &terminal_model);
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        assert_false(device_draft_set(&draft, keys[i][0], keys[i][1], &problem));
        assert_non_null(strstr(problem.text, "terminal takes no key"));
    }
    assert_true(device_draft_set(&draft, "alias", "7", &problem));
    device_draft_discard(&draft);
}

TEST(a_terminal_has_the_faults_of_its_bus_and_none_of_a_sensor)
{
    const struct device_config config = {.model = &terminal_model};
    const struct fault_kind *kind = NULL;
    bool has_link_down = false;

    for (size_t i = 0; (kind = fault_kind_of(&config, i)); i++) {
        assert_int_not_equal(kind->stage, STAGE_SENSOR);
        assert_string_not_equal(kind->name, "overspeed");
        has_link_down |= strcmp(kind->name, "link-down") == 0;
    }
    assert_true(has_link_down);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_terminal_reaches_op_with_the_status_and_the_audit_running),
        cmocka_unit_test(a_terminal_takes_no_key_of_an_encoder),
        cmocka_unit_test(a_terminal_has_the_faults_of_its_bus_and_none_of_a_sensor),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
