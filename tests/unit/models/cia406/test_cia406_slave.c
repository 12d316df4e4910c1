/* An encoder of which only an ENI file's PDOs and start-up list are known. */
#include "models/catalogue.h"
#include "tests/unit/models/generic/line.h"

static struct {
    uint32_t position;
    int32_t speed;
    uint16_t alarms, own;
} __attribute__((packed)) in;

static struct slave_description *describe(void)
{
    struct slave_description *encoder = sample_box();

    encoder->pdos[2].sm = encoder->pdos[3].sm = DESCRIPTION_NOT_ASSIGNED;
    encoder->pdos[2].entry_count = 0; /* they are at 6000h */
    encoder->sms[3].length = sizeof in;
    sample_add_pdo(encoder, 0x1A03, 3, (uint32_t[]){0x60040020, 0x60300120, 0});
    sample_add_pdo(encoder, 0x1A04, 3, (uint32_t[]){0x65030010, 0x20040010, 0});
    return encoder;
}

static void start(const struct slave_description *description)
{
    struct device_config *config = NULL;

    add(description);
    config = &client.rig.plan.devices[0].config;
    config->model = catalogue_find("cia406");
    config->model->set_defaults(config->model, config);
    config->ideal_sensor = true;
    sample_start(&client);
    sample_reach(&client, 0, EC_OP);
}

static void read_inputs(void)
{
    for (int i = 0; i < 2; i++) {
        rig_wait(&client.rig, 20 * NS_PER_MS);
        exchange(EC_LRW, 0, &in, sizeof in);
    }
}

static void power_cycle(void)
{
    rig_power(&client.rig, 0, false);
    rig_power(&client.rig, 0, true);
    sample_reach(&client, 0, EC_OP);
}

TEST(its_pdos_carry_the_profiles_values_and_zeros_for_the_rest)
{
    start(describe());
    rig_place(&client.rig, -0.25);
    read_inputs();
    assert_int_equal(in.position, (1 << 25) - 2048);
    rig_ramp(&client.rig, -750, 0);
    read_inputs();
    assert_int_equal(in.speed, -102400);
    assert_int_equal(in.own, 0);
}

TEST(the_start_up_list_can_ask_for_a_finer_sensor)
{
    struct slave_description *encoder = describe();

    sample_add_download(encoder, 0x600100, false, BYTES(0xA0, 0x86, 0x01, 0));
    start(encoder);
    assert_int_equal(client_sdo_get(&client, 0, 0x6501, 0), 1 << 17);
    assert_int_equal(client_sdo_set(&client, 0, 0x6001, 0, 100000, 4), 0);
    rig_place(&client.rig, 1.5);
    read_inputs();
    assert_int_equal(in.position, 150000);
}

TEST(an_alarm_is_in_the_pdo_and_has_an_emergency)
{
    struct client_emergency emergency;

    start(describe());
    rig_fault(&client.rig, 0, "kind: sensor-link");
    read_inputs();
    assert_int_equal(in.alarms, 1);
    assert_true(client_emergency(&client, 0, &emergency));
    assert_int_equal(emergency.code, 0x1000);
    assert_int_equal(client_sdo_get(&client, 0, 0x1001, 0), 1);
}

TEST(the_preset_and_stored_parameters_outlast_the_power)
{
    start(describe());
    assert_int_equal(client_sdo_set(&client, 0, 0x6000, 0, 5, 2), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1010, 1, 0x65766173, 4), 0);
    assert_int_equal(client_sdo_get(&client, 0, 0x1010, 1), 1);
    assert_int_equal(client_sdo_set(&client, 0, 0x6003, 0, 5000, 4), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x6001, 0, 4096, 4), 0);
    rig_place(&client.rig, 0.5);
    power_cycle();
    read_inputs();
    assert_int_equal(in.position, 5000 - 4096);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        LINE_TEST(its_pdos_carry_the_profiles_values_and_zeros_for_the_rest),
        LINE_TEST(the_start_up_list_can_ask_for_a_finer_sensor),
        LINE_TEST(an_alarm_is_in_the_pdo_and_has_an_emergency),
        LINE_TEST(the_preset_and_stored_parameters_outlast_the_power),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
