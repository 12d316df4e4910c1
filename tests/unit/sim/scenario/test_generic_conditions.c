/* Steps and conditions on generic slaves, against a master played by hand. */
#include <string.h>

#include "sim/scenario/run/outcome_json.h"
#include "tests/unit/support/sample_slaves.h"
#include "tests/unit/support/scenario_rig.h"

#define ENTRY(index, type)                                                                         \
    "<Entry><Index>" index "</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><DataType>" type      \
    "</DataType></Entry>"
#define ESI(device)                                                                                \
    "<EtherCATInfo><Vendor><Id>1</Id></Vendor><Descriptions><Devices><Device Physics='YY'>"        \
    "<Type ProductCode='1' RevisionNo='1'>Test</Type>" device                                      \
    "</Device></Devices></Descriptions></EtherCATInfo>"
#define MAILBOX                                                                                    \
    "<Sm StartAddress='#x1000' DefaultSize='128' ControlByte='#x26'>MBoxOut</Sm>"                  \
    "<Sm StartAddress='#x1080' DefaultSize='128' ControlByte='#x22'>MBoxIn</Sm>"
#define OUTPUTS "<Sm StartAddress='#x1100' ControlByte='#x24'>Outputs</Sm>"
#define RXPDO "<RxPdo Sm='2'><Index>#x1600</Index>" ENTRY("#x7000", "REAL") "</RxPdo>"
#define TXPDO "<TxPdo><Index>#x1A00</Index>" ENTRY("#x6000", "REAL") "</TxPdo>"
#define UNMAPPED "<RxPdo><Index>#x1601</Index>" ENTRY("#x2000", "UDINT") "</RxPdo>"

enum {
    COUPLER,
    BOX /* has outputs only */
};

static struct ec_client client;

static bool exchange(__attribute__((unused)) void *context, uint8_t *frame, size_t size)
{
    ethercat_line_take_frame(&scene.bench->cable, EC_END_IN, frame, size, scene.now_ns);
    bench_advance(scene.bench, scene.now_ns);
    return true;
}

static void start(const char *steps)
{
    scene_write("coupler.xml", ESI("<Eeprom><ConfigData>000D</ConfigData></Eeprom>"));
    scene_write("box.xml", ESI(MAILBOX OUTPUTS RXPDO UNMAPPED TXPDO "<Mailbox><CoE/></Mailbox>"));
    scene_start("devices: {coupler: {model: generic, esi: coupler.xml}, box: {model: generic, esi: "
                "box.xml}}\nsteps: [%s]",
                steps);
    client = (struct ec_client){.rig.bench = scene.bench, .master.exchange = exchange};
    sample_reach(&client, COUPLER, EC_OP);
    sample_reach(&client, BOX, EC_PREOP);
}

static void cycle(int from_ms, int to_ms, float output)
{
    for (int ms = from_ms; ms <= to_ms; ms += 2) {
        scene_run_until(ms / 1000.0);
        ec_plain_master_datagram(&client.master, EC_LWR, 0x100, (uint8_t *)&output, sizeof output);
    }
}

/* `words` are part of the last step's failure, or NULL if all steps pass. */
static void assert_ends(double seconds, const char *field, const char *words)
{
    scene_run_until(5);

    json_t *outcome = outcome_json(&scene_outcomes[scene_outcome_count - 1], "");
    const char *text = json_string_value(json_object_get(outcome, field));

    if (words ? !text || !strstr(text, words) : text != NULL) {
        fail_msg("%s", text ? text : "it passed");
    }
    json_decref(outcome);
    assert_near(ns_to_s(scene_finished_ns), seconds, 0.003);
}

TEST(a_real_is_set_and_compared_as_a_decimal_number)
{
    start("set: {device: box, object: 6000h, value: -0.1}, "
          "expect: {device: box, object: 6000h, equals: -0.1, within: 1 ms}, "
          "expect: {device: box, object: 7000h, above: -2, below: -1.5, within: 1 s}");
    sample_reach(&client, BOX, EC_OP);
    cycle(2, 100, -1.5F);
    cycle(102, 200, -2);
    cycle(202, 300, -1.75F);
    assert_ends(0.202, "happened", NULL);
    assert_int_equal(scene_object(BOX, 0x6000, 0), 0xBDCCCCCD);

    start("expect: {device: box, object: 7000h, above: 2.5, within: 50 ms}");
    sample_reach(&client, BOX, EC_OP);
    cycle(2, 100, 2.5F);
    assert_ends(0.05, "expected", "is above 2.5");
    assert_ends(0.05, "happened", "it was 2.5");
}

TEST(slaves_without_inputs_are_in_the_cycle_until_it_stops)
{
    start("wait: {state: op}, wait: {cycling: true}, expect: {device: coupler, cycling: true, for: "
          "2 s}");
    sample_reach(&client, BOX, EC_OP);
    cycle(2, 500, 0);
    assert_ends(0.5 + 10 * 0.002 + 0.1, "happened", "did not read coupler");

    start("wait: {cycling: true}, fault: {device: box, kind: link-down}, "
          "wait: {device: box, cycling: false}, expect: {device: coupler, cycling: true, for: 100 "
          "ms}");
    sample_reach(&client, BOX, EC_OP);
    cycle(2, 500, 0);
    assert_ends(0.006 + 0.12 + 0.1, "happened", NULL);
}

TEST(configured_notices_a_lost_parameter_and_ignores_a_mapped_output)
{
    start("wait: {configured: true}, expect: {configured: true, for: 200 ms}, "
          "power: {device: box, state: off}, power: {device: box, state: on}, "
          "expect: {configured: true, within: 500 ms}");
    assert_int_equal(client_sdo_set(&client, BOX, 0x7000, 0, 1, 4), 0);
    assert_int_equal(client_sdo_set(&client, BOX, 0x2000, 0, 7, 4), 0);
    sample_reach(&client, BOX, EC_OP);
    cycle(2, 300, 5);
    sample_reach(&client, BOX, EC_OP);
    assert_ends(0.7, "happened", "2000h:00");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_real_is_set_and_compared_as_a_decimal_number),
        cmocka_unit_test(slaves_without_inputs_are_in_the_cycle_until_it_stops),
        cmocka_unit_test(configured_notices_a_lost_parameter_and_ignores_a_mapped_output),
    };

    return cmocka_run_group_tests(tests, NULL, scene_teardown);
}
