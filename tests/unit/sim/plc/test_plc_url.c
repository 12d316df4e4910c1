/* The URLs of PLCs, the variables that they allow, and values as users write them. */
#include <string.h>

#include "sim/plc/url.h"
#include "tests/unit/support/rig.h"

static struct plc_url parsed(const char *text)
{
    struct plc_url url;
    struct problem problem;

    if (!plc_url_parse(text, "bench", &url, &problem)) {
        fail_msg("%s: %s", text, problem.text);
    }
    return url;
}

TEST(each_protocol_has_its_standard_ports)
{
    assert_int_equal(parsed("ads://plc").port, 48898);
    assert_int_equal(parsed("ads://plc").route_port, 48899);
    assert_int_equal(parsed("ads://plc/").ams_port, 851);
    assert_false(parsed("ads://plc/:801").net_id.given);
    assert_int_equal(parsed("modbus://plc").port, 502);
    assert_int_equal(parsed("modbus://plc").unit, 1);
    assert_int_equal(parsed("opc.tcp://plc").port, 4840);
}

TEST(each_part_is_taken)
{
    const struct plc_url ads = parsed("ads://plc-1:5/5.20.30.255.1.2:852?interval=10ms&timeout=2s");
    const struct plc_url opc = parsed("opc.tcp://[::1]:7/UA/Server?user=me%40site&key=/k.pem&"
                                      "certificate=a%26b.pem&server-certificate=plc.der");

    assert_string_equal(ads.host, "plc-1");
    assert_memory_equal(ads.net_id.bytes, "\x05\x14\x1E\xFF\x01\x02", NET_ID_SIZE);
    assert_int_equal(ads.ams_port, 852);
    assert_int_equal(ads.interval_ns, 10 * NS_PER_MS);
    assert_int_equal(ads.timeout_ns, 2 * NS_PER_S);
    assert_string_equal(opc.host, "::1");
    assert_int_equal(opc.port, 7);
    assert_string_equal(opc.endpoint_path, "UA/Server");
    assert_string_equal(opc.user, "me@site");
    assert_string_equal(opc.key, "/k.pem");
    assert_string_equal(opc.certificate, "bench/a&b.pem");
    assert_int_equal(parsed("modbus://plc/0").unit, 0);
    assert_int_equal(parsed("bridge:ssh me@plc ./b?").protocol, PLC_BRIDGE);
}

TEST(a_wrong_url_gets_its_cause_and_is_not_repeated)
{
    static const char *const cases[][2] = {
        {"opc://me:secret@plc", "must start with"},
        {"opc.tcp://me:sec/ret?secret@plc", "must not hold a password"},
        {"opc.tcp://plc?Password=secret", "must not hold a password"},
        {"opc.tcp://plc?pwd=secret", "unknown option"},
        {"opc.tcp://plc?secret", "unknown option"},
        {"opc.tcp://me:secret", "the port must be"},
        {"opc.tcp://plc?user=me", "user needs server-certificate"},
        {"opc.tcp://plc?certificate=a&key=b", "needs all of"},
        {"opc.tcp://plc?user=%0", "percent sign"},
        {"opc.tcp://plc?user=a%00b", "percent sign"},
        {"ads://", "the host must be"},
        {"ads://[::1", "the host must be"},
        {"ads://plc:65536", "the port must be"},
        {"ads://plc/1.2.3.4.5", "six numbers"},
        {"ads://plc/1.2.3.4.5.6.7", "six numbers"},
        {"ads://plc/1.2.3.4.5.256", "six numbers"},
        {"ads://plc?password-file=a", "needs the option user"},
        {"modbus://plc/248", "the unit must be"},
        {"modbus://plc?user=me", "has interval, timeout"},
        {"modbus://plc?interval=0ms", "from 1ms"},
        {"bridge: ", "needs a command"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct plc_url url;
        struct problem problem = {0};

        if (plc_url_parse(cases[i][0], NULL, &url, &problem) ||
            !strstr(problem.text, cases[i][1]) || strstr(problem.text, "secret") || *url.text) {
            fail_msg("%s: %s", cases[i][0], problem.text);
        }
    }
}

static bool allows(const char *text, struct plc_variable variable, bool to_write)
{
    const struct plc_url url = parsed(text);
    struct problem problem;

    return plc_url_check_variable(&url, &variable, to_write, &problem);
}

TEST(only_modbus_registers_take_a_type)
{
    static const char modbus[] = "modbus://plc";

    assert_true(allows(modbus, (struct plc_variable){"holding:65534", PLC_F32}, true));
    assert_false(allows(modbus, (struct plc_variable){"holding:65535", PLC_F32}, false));
    assert_false(allows(modbus, (struct plc_variable){"holding:65536"}, false));
    assert_false(allows(modbus, (struct plc_variable){"holding:"}, false));
    assert_false(allows(modbus, (struct plc_variable){"holding:0", PLC_U8}, false));
    assert_false(allows(modbus, (struct plc_variable){"coil:0", PLC_U16}, false));
    assert_true(allows(modbus, (struct plc_variable){"discrete:0"}, false));
    assert_false(allows(modbus, (struct plc_variable){"discrete:0"}, true));
    assert_false(allows("ads://plc", (struct plc_variable){"MAIN.x", PLC_U16}, false));
}

TEST(a_value_is_taken_up_to_the_limits_of_its_type)
{
    static const struct {
        enum plc_type type;
        const char *taken, *refused;
    } cases[] = {
        {PLC_BOOL, "true", "2"},
        {PLC_I8, "-128", "-129"},
        {PLC_I8, "127", "0x80"},
        {PLC_U8, "0", "-1"},
        {PLC_U16, "65535", "0x0x1"},
        {PLC_I32, "1", "1.5"},
        {PLC_I32, "1", ""},
        {PLC_I64, "-9223372036854775808", "9223372036854775808"},
        {PLC_U64, "18446744073709551615", "18446744073709551616"},
        {PLC_F32, "3.4028235e+38", "3.5e38"},
        {PLC_F64, "-inf", "1,5"},
        {PLC_STRING, "", "\xFF"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct plc_value value;
        struct problem problem;
        char text[PLC_TEXT_SIZE];

        assert_true(plc_value_parse(cases[i].taken, cases[i].type, &value, &problem));
        plc_value_format(&value, text, sizeof text);
        assert_string_equal(text, cases[i].taken);
        assert_false(plc_value_parse(cases[i].refused, cases[i].type, &value, &problem));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_protocol_has_its_standard_ports),
        cmocka_unit_test(each_part_is_taken),
        cmocka_unit_test(a_wrong_url_gets_its_cause_and_is_not_repeated),
        cmocka_unit_test(only_modbus_registers_take_a_type),
        cmocka_unit_test(a_value_is_taken_up_to_the_limits_of_its_type),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
