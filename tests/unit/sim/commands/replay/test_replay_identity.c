/* "No difference" needs a comparison that another device would have failed. */
#include "tests/unit/sim/commands/replay/replay_rig.h"

#define EB360 "baumer-eb360-mt"
#define ACURO "hengstler-ac58"
#define BOOT_UP "(1.0) can0 701#00\n"
#define SDO(request, answer) "(1.1) can0 601#" request "\n(1.2) can0 581#" answer "\n"
#define SIMILAR "a similar device may fit"

TEST(what_any_node_would_send_gives_no_verdict)
{
    static const char *const logs[] = {
        BOOT_UP "(1.1) can0 701#7F\n(1.2) can0 000#0101\n(1.3) can0 181#00000000\n",
        BOOT_UP SDO("4001100000000000", "4F01100000000000"), /* no error */
        BOOT_UP SDO("4018100000000000", "4F18100004000000"), /* four entries */
        BOOT_UP SDO("4018100400000000", "4318100478563412"), /* the serial number */
        BOOT_UP SDO("4014100000000000", "4314100081000000"), /* CiA 301's COB-ID */
        BOOT_UP SDO("4004600000000000", "4304600078563412"), /* the position */
        BOOT_UP SDO("4000700000000000", "8000700000000206"), /* no such object */
        BOOT_UP SDO("2301600000100000", "6001600000000000")
            SDO("4001600000000000", "4301600000100000"),
        SDO("4001600000000000", "4301600000400000"), /* any other value would be taken over */
    };

    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        write_log(logs[i]);
        assert_no_verdict(EB360);
        assert_non_null(strstr(lab.problem.text, "tells baumer-eb360-mt from another device"));
    }
}

TEST(an_identity_or_a_constant_gives_one)
{
    static const struct {
        const char *log;
        bool shows_product;
    } cases[] = {
        {SDO("4018100200000000", "4318100290000000"), true},
        {SDO("4018100100000000", "431810015F000000"), false},
        {SDO("4000100000000000", "4300100096010200"), false},
        {BOOT_UP SDO("4001600000000000", "4301600000400000"), false},
        {BOOT_UP "(1.0) can0 000#0201\n"
                 "(1.1) can0 7E5#0401000000000000\n(1.2) can0 7E5#5B00000000000000\n"
                 "(1.3) can0 7E4#5B90000000000000\n",
         true},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_log(cases[i].log);
        assert_agrees(EB360);
        assert_int_equal(!strstr(lab.report, SIMILAR), cases[i].shows_product);
    }
}

TEST(an_identity_counts_without_its_request)
{
    write_log(BOOT_UP "(1.2) can0 581#4318100290000000\n");
    assert_agrees(EB360);
    write_log(SDO("4018100100000000", "431810015F000000") "(1.3) can0 581#4318100299000000\n");
    assert_differs(EB360, "Product code (1018h:02)");
    assert_null(strstr(lab.report, SIMILAR));
}

TEST(every_device_must_be_identified)
{
    write_log(SDO("4018100200000000", "4318100290000000") "(2) can0 702#7F\n(3) can0 702#7F\n");
    assert_no_verdict(EB360 " " EB360 ",name=second");
    assert_reports("whether the device is second.");
}

static void see(__attribute__((unused)) void *owner, const struct observed_frame *frame)
{
    record(frame->bytes, frame->size, frame->time_ns);
}

TEST(states_and_working_counters_of_a_slave_give_no_verdict)
{
    const struct master_settings setup = master_settings_default();

    lab.observer = (struct observer){.ethercat = see};
    lab.from_ns = 100 * NS_PER_MS;
    start_recording(ACURO ",vendor-id=2,product-code=0x044C2C52", DLT_EN10MB, &setup);
    run_ms(200);
    assert_no_verdict(ACURO);
    assert_reports(" states\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        REPLAY_TEST(what_any_node_would_send_gives_no_verdict),
        REPLAY_TEST(an_identity_or_a_constant_gives_one),
        REPLAY_TEST(an_identity_counts_without_its_request),
        REPLAY_TEST(every_device_must_be_identified),
        REPLAY_TEST(states_and_working_counters_of_a_slave_give_no_verdict),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
