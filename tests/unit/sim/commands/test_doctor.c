/* What the doctor says of hosts that this one is not. */
#include <linux/can/netlink.h>
#include <stdlib.h>
#include <string.h>

#include "sim/commands/doctor/checks.h"
#include "sim/commands/doctor/latency_test.h"
#include "sim/util/cores.h"
#include "tests/unit/support/rig.h"

static char text[4096];
static struct doctor_report report;

static struct doctor_report *new_chart(void)
{
    report = (struct doctor_report){.out = fmemopen(text, sizeof text, "w")};
    return &report;
}

static void expect_chart(unsigned failures, unsigned warnings, const char *part)
{
    fclose(report.out);
    if (!strstr(text, part)) {
        fail_msg("'%s' is not in:\n%s", part, text);
    }
    assert_int_equal(report.counts[GRADE_FAILURE], failures);
    assert_int_equal(report.counts[GRADE_WARNING], warnings);
    assert_int_equal(strstr(text, "$ ") != NULL, failures + warnings > 0);
}

/* Cores 2, 3 and 5 of this one are isolated. Core 1 saves power, and core 3 does not. */
static void judge_cores_of_sample(unsigned allowed)
{
    struct host_info host = {.program = "/opt/my bench/encsim"};

    for (int core = 0; core < 8; core++) {
        if (allowed >> core & 1) {
            CPU_SET(core, &host.allowed);
        }
    }
    host_info_read_cores(&host, TEST_DATA "/cpu");
    check_cores(new_chart(), &host);
}

static void the_bus_core_is_the_highest_isolated_one_that_is_allowed(void **state)
{
    (void)state;
    judge_cores_of_sample(0x1F);
    expect_chart(0, 0, "core 3, which --realtime takes, is isolated");
    judge_cores_of_sample(0x03);
    expect_chart(0, 2, "$ taskset -c 0,5 '/opt/my bench/encsim' doctor");
    judge_cores_of_sample(0x03);
    expect_chart(0, 2, "core 1 has the governor 'powersave'");
    judge_cores_of_sample(0x20);
    expect_chart(0, 1, "$ taskset -c 0,5 ");
}

static void without_isolation_the_kernel_needs_a_parameter(void **state)
{
    struct host_info host = {.allowed = cores_only(0)};

    (void)state;
    host_info_read_cores(&host, TEST_DATA "/no-such-folder");
    check_cores(new_chart(), &host);
    expect_chart(0, 1, "--realtime needs two");
    CPU_SET(6, &host.allowed);
    host_info_read_cores(&host, TEST_DATA "/no-such-folder");
    check_cores(new_chart(), &host);
    expect_chart(0, 1, "isolcpus=6 ");
}

static const struct interface_info good_nic = {
    .name = "eth1",
    .exists = true,
    .link = {.type = LINK_TYPE_ETHERNET, .up = true, .carrier = true},
    .speed_mbit = 100,
    .has_coalescing = true,
    .coalescing = {.rx_max_coalesced_frames = 1}};

static const struct interface_info good_can = {.name = "can0",
                                               .exists = true,
                                               .link = {.type = LINK_TYPE_CAN,
                                                        .up = true,
                                                        .bitrate = 250000,
                                                        .controller = "sja1000",
                                                        .has_bit_timing = true,
                                                        .has_error_state = true}};

static void one_setcap_mends_all_privileges_and_takes_none_away(void **state)
{
    struct host_info host = {.program = "/bin/encsim", .may_raise_priority = true};

    (void)state;
    check_privileges(new_chart(), &host, &good_nic, NULL);
    expect_chart(
        1, 2, "$ sudo setcap cap_net_raw,cap_net_admin,cap_sys_nice,cap_ipc_lock+ep /bin/encsim\n");
    check_privileges(new_chart(), &host, NULL, NULL);
    expect_chart(0, 2, "$ sudo setcap cap_net_raw,cap_sys_nice,cap_ipc_lock+ep /bin/encsim\n");
    check_privileges(new_chart(), &host, NULL, &good_can);
    expect_chart(0, 2, "cap_net_admin,");
    host.may_set_up_links = true;
    check_privileges(new_chart(), &host, NULL, NULL);
    expect_chart(0, 2, "cap_net_admin,");
    host.may_open_nic = host.may_lock_memory = true;
    check_privileges(new_chart(), &host, &good_nic, &good_can);
    expect_chart(0, 0, "may open a NIC");
}

#define EXPECT_AFTER(kind, change, failures, warnings, part)                                       \
    do {                                                                                           \
        struct interface_info it = good_##kind;                                                    \
                                                                                                   \
        change;                                                                                    \
        check_##kind(new_chart(), &it);                                                            \
        expect_chart(failures, warnings, part);                                                    \
    } while (0)

static void each_flaw_of_a_nic_has_its_command(void **state)
{
    (void)state;
    EXPECT_AFTER(nic, it.speed_mbit = 1000, 0, 0, "eth1 interrupts for each frame");
    EXPECT_AFTER(nic, it.speed_mbit = 10, 1, 0, "ethtool -s eth1 autoneg on speed 100 duplex full");
    EXPECT_AFTER(nic, it.half_duplex = true, 1, 0, "100 Mbit/s, half duplex");
    EXPECT_AFTER(nic, it.link.carrier = false, 0, 1, "eth1 has no link");
    EXPECT_AFTER(nic, it.saves_energy = true, 0, 1, "ethtool --set-eee eth1 eee off\n");
    EXPECT_AFTER(nic, it.coalescing.rx_coalesce_usecs = 3, 0, 1, "ethtool -C eth1 rx-usecs 0\n");
    EXPECT_AFTER(nic, it.coalescing.rx_max_coalesced_frames = 2, 0, 1, "-C eth1 rx-frames 1\n");
    EXPECT_AFTER(nic, it.coalescing.use_adaptive_rx_coalesce = 1, 0, 1, "eth1 adaptive-rx off\n");
    EXPECT_AFTER(nic, it.link.type = LINK_TYPE_CAN, 1, 0, "eth1 is not Ethernet");
}

static void each_flaw_of_a_can_adapter_has_its_command(void **state)
{
    (void)state;
    EXPECT_AFTER(can, it.link.restart_ms = 0, 0, 0, "can0 runs at 250 kbit/s");
    EXPECT_AFTER(can, it.link.bitrate = 500000, 0, 1, "give each device bitrate=500k");
    EXPECT_AFTER(can, it.link.bitrate = 83333, 1, 0, "can0 up type can bitrate 250000\n");
    EXPECT_AFTER(can, it.link.bitrate = it.link.up = 0, 1, 0, "can0 has no bit rate");
    EXPECT_AFTER(can, it.link.up = false, 1, 0, "$ sudo ip link set dev can0 up\n");
    EXPECT_AFTER(can, it.link.error_state = CAN_BUS_OFF, 1, 0, "up type can restart-ms 100\n");
    EXPECT_AFTER(can, it.link.error_state = CAN_ERROR_PASSIVE, 0, 1, "many errors");
    EXPECT_AFTER(can, it.link.bitrate = it.link.has_bit_timing = 0, 0, 0, "no bit rate to set");
}

/* These follow the drivers' source, and have met no hardware. */
static void the_advice_suits_the_driver_of_a_nic(void **state)
{
    (void)state;
    EXPECT_AFTER(nic,
                 (strcpy(it.driver, "st_gmac"),
                  it.coalescing = (struct ethtool_coalesce){.rx_coalesce_usecs = 327}),
                 0, 1, "ethtool -C eth1 rx-frames 1\n");
    EXPECT_AFTER(nic, (strcpy(it.driver, "st_gmac"), it.coalescing.rx_coalesce_usecs = 327), 0, 0,
                 "eth1 interrupts for each frame");
    EXPECT_AFTER(nic, (strcpy(it.driver, "cdc_ncm"), it.half_duplex = true), 0, 0,
                 "eth1 has a link at 100 Mbit/s");
    EXPECT_AFTER(nic, interface_info_read_files(&it, TEST_DATA "/cdc-ncm"), 0, 1,
                 "up to 1.2 ms, to bundle it with others\n"
                 "           $ echo 0 | sudo tee /sys/class/net/eth1/cdc_ncm/tx_timer_usecs\n");
    EXPECT_AFTER(nic, interface_info_read_files(&it, TEST_DATA "/no-such-folder"), 0, 0,
                 "eth1 has no IP address");
    EXPECT_AFTER(nic, it.wakes_on_lan = true, 0, 1, "ethtool -s eth1 wol d\n");
    EXPECT_AFTER(nic, it.keeps_link_on_close = true, 0, 1, "eth1 link-down-on-close on\n");
    EXPECT_AFTER(nic, it.stamps = NIC_STAMPS_OFF, 0, 0, "turns on with CAP_NET_ADMIN");
}

static void a_mode_that_keeps_frames_from_the_bus_is_found(void **state)
{
    (void)state;
    EXPECT_AFTER(can, it.link.can_mode = CAN_CTRLMODE_LISTENONLY, 1, 0, "can listen-only off\n");
    EXPECT_AFTER(can, it.link.can_mode = CAN_CTRLMODE_LOOPBACK, 1, 0, "can loopback off\n");
    EXPECT_AFTER(can, it.link.can_mode = CAN_CTRLMODE_ONE_SHOT, 0, 1, "can one-shot off\n");
    EXPECT_AFTER(can, it.link.can_mode = CAN_CTRLMODE_PRESUME_ACK, 0, 1, "can presume-ack off\n");
    EXPECT_AFTER(can, it.link.can_mode = CAN_CTRLMODE_FD | CAN_CTRLMODE_3_SAMPLES, 0, 0, "is up");
}

/* These follow the drivers' source, and have met no hardware. */
static void the_advice_suits_the_driver_of_an_adapter(void **state)
{
    (void)state;
    EXPECT_AFTER(can, (strcpy(it.link.controller, "gs_usb"), it.link.error_state = CAN_BUS_OFF), 1,
                 0, "down && sudo ip link set dev can0 up\n");
    EXPECT_AFTER(can, (it.link.controller[0] = 0, it.link.error_state = CAN_ERROR_PASSIVE), 0, 1,
                 "down && sudo ip link set dev can0 up\n");
    EXPECT_AFTER(can, (it.link.error_state = CAN_ERROR_PASSIVE, it.link.has_error_count = true), 0,
                 0, "can0 is up");
    EXPECT_AFTER(can, (it.link.error_state = CAN_BUS_OFF, it.link.has_error_count = true), 1, 0,
                 "can0 is bus-off");
}

static void a_cycle_holds_if_the_lateness_takes_at_most_half(void **state)
{
    (void)state;
    assert_int_equal(latency_test_shortest_cycle_ns(0), 62500);
    assert_int_equal(latency_test_shortest_cycle_ns(31250), 62500);
    assert_int_equal(latency_test_shortest_cycle_ns(31251), 125000);
    latency_test_print(new_chart()->out, "With",
                       &(struct latency_test){70 * NS_PER_US, 2700 * NS_PER_US});
    expect_chart(0, 0,
                 "can hold is 250 us:\n  999 cycles in 1000 were served within 70 us. The worst "
                 "took 2.7 ms, so to miss none, use 8 ms.\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bus_core_is_the_highest_isolated_one_that_is_allowed),
        cmocka_unit_test(without_isolation_the_kernel_needs_a_parameter),
        cmocka_unit_test(one_setcap_mends_all_privileges_and_takes_none_away),
        cmocka_unit_test(each_flaw_of_a_nic_has_its_command),
        cmocka_unit_test(each_flaw_of_a_can_adapter_has_its_command),
        cmocka_unit_test(the_advice_suits_the_driver_of_a_nic),
        cmocka_unit_test(a_mode_that_keeps_frames_from_the_bus_is_found),
        cmocka_unit_test(the_advice_suits_the_driver_of_an_adapter),
        cmocka_unit_test(a_cycle_holds_if_the_lateness_takes_at_most_half),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
