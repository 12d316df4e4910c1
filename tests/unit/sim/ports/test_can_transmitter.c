/* The nodes behind a model of the kernel's queue, an adapter and a wire, in virtual time.
 *
 * How drivers echo, lose echoes and report errors is taken from their source, not from hardware. */
#include <errno.h>
#include <string.h>

#include "sim/ports/can_drivers.h"
#include "sim/ports/can_text.h"
#include "sim/ports/can_transmitter.h"
#include "tests/unit/support/rig.h"

#define STEP_NS (10 * NS_PER_US)
#define SAFE "baumer-eam580rs-mt,safety=validated"
#define START_ALL "t00020100"

enum {
    BITRATE = 250000,
    KERNEL_QUEUE = 10,
    BABBLE_ID = 0x010
};

struct adapter_model {
    bool is_virtual, echoes;
    size_t buffers;        /* 0: frames stay in the kernel until they are sent, as with tbf */
    int64_t echo_delay_ns; /* from the end of a frame */
    uint32_t bitrate;      /* of the wire, if it is not the nodes' */
    bool sends_newest_first, reports_no_errors;
};

static const struct adapter_model pci = {.echoes = true, .buffers = 1};
static const struct adapter_model usb = {.echoes = true, .buffers = 10, .echo_delay_ns = NS_PER_MS};
static const struct adapter_model serial = {.buffers = 128};
static const struct adapter_model slow_vxcan = {.is_virtual = true, .bitrate = 125000};
static const struct adapter_model fast_vxcan = {.is_virtual = true, .bitrate = 1000000};

static struct rig rig;
static struct can_transmitter transmitter;
static struct trouble_log troubles;

static struct {
    struct adapter_model model;
    bool unacknowledged, stalled;
    unsigned echoes_to_lose, failures, flushes;
    size_t count, most;
    struct co_frame queue[160];
    size_t on_wire;
    int64_t end_ns;
    struct co_delay_line echoes;
    size_t sent;
    struct co_frame frames[8192];
} wire;

static bool has_queued_output(__attribute__((unused)) void *context)
{
    return wire.count > wire.model.buffers;
}

static bool has_input(__attribute__((unused)) void *context)
{
    return co_delay_deadline(&wire.echoes) <= rig.now_ns;
}

static int64_t read_clock(__attribute__((unused)) void *context)
{
    return max_i64(rig.now_ns, rig.bench->can.now_ns);
}

static int write_frame(__attribute__((unused)) void *context, const struct co_frame *frame)
{
    if (wire.count == wire.model.buffers + KERNEL_QUEUE) {
        return ENOBUFS;
    }
    wire.queue[wire.count++] = *frame;
    wire.most = wire.count > wire.most ? wire.count : wire.most;
    return 0;
}

static void end_attempt(void)
{
    const struct co_frame frame = wire.queue[wire.on_wire];

    if (wire.unacknowledged) {
        if (++wire.failures == 16 && wire.model.echoes && !wire.model.reports_no_errors) {
            can_transmitter_take_error_state(&transmitter, CAN_ERROR_PASSIVE, 0, rig.now_ns);
        }
        return;
    }
    assert_true(wire.sent < COUNT_OF(wire.frames));
    wire.frames[wire.sent++] = frame;
    memmove(wire.queue + wire.on_wire, wire.queue + wire.on_wire + 1,
            (--wire.count - wire.on_wire) * sizeof frame);
    if (wire.echoes_to_lose > 0) {
        wire.echoes_to_lose--;
    } else if (wire.model.echoes) {
        co_delay_put(&wire.echoes, &frame, rig.now_ns + wire.model.echo_delay_ns);
    }
}

static void run_wire(void)
{
    struct co_frame echo;
    const int64_t free_ns = min_i64(wire.end_ns, rig.now_ns);

    if (rig.now_ns >= wire.end_ns) {
        wire.end_ns = TIME_NEVER;
        end_attempt();
    }
    while (!wire.stalled && co_delay_take(&wire.echoes, &echo, rig.now_ns)) {
        can_transmitter_take_echo(&transmitter, &echo, rig.now_ns);
    }
    if (wire.count > 0 && wire.end_ns == TIME_NEVER) {
        wire.on_wire = wire.model.sends_newest_first ? wire.count - 1 : 0;
        wire.end_ns = free_ns + co_frame_duration_ns(&wire.queue[wire.on_wire], wire.model.bitrate);
    }
    if (transmitter.wants_flush) {
        wire.count = wire.failures = 0;
        wire.end_ns = TIME_NEVER;
        wire.flushes++;
        can_transmitter_end_flush(&transmitter, true, rig.now_ns);
    }
}

static void run_ms(int64_t duration_ms)
{
    for (const int64_t end_ns = rig.now_ns + duration_ms * NS_PER_MS; rig.now_ns < end_ns;) {
        rig_wait(&rig, wire.count + wire.echoes.count > 0 ? STEP_NS : 10 * STEP_NS);
        run_wire();
    }
}

static void say(const char *line, bool is_local)
{
    struct co_frame frame;

    assert_true(slcan_parse(line, &frame));
    can_transmitter_take_frame(&transmitter, &frame, is_local, rig.now_ns);
}

static void power_up(const char *specs, struct adapter_model model)
{
    if (rig.bench) {
        rig_release(&rig);
    }
    rig_init(&rig, specs);
    memset(&wire, 0, sizeof wire);
    memset(&troubles, 0, sizeof troubles);
    wire.model = model;
    wire.model.bitrate = model.bitrate ? model.bitrate : BITRATE;
    wire.end_ns = TIME_NEVER;
    transmitter = (struct can_transmitter){{write_frame, has_queued_output, has_input, read_clock},
                                           &troubles,
                                           model.is_virtual,
                                           model.echoes};
    can_transmitter_attach(&transmitter, rig.bench);
    bench_start(rig.bench);
}

static void start(const char *specs, struct adapter_model model)
{
    power_up(specs, model);
    run_ms(200);
    say(START_ALL, false);
    run_ms(110);
    wire.sent = wire.most = 0;
}

static int stop(__attribute__((unused)) void **state)
{
    rig_release(&rig);
    return 0;
}

static size_t count_of(uint32_t id)
{
    size_t count = 0;

    for (size_t i = 0; i < wire.sent; i++) {
        count += wire.frames[i].id == id;
    }
    return count;
}

static const struct trouble_periods *trouble(enum trouble_kind kind)
{
    return &troubles.of[BUS_CANOPEN][kind];
}

static void assert_no_trouble(void)
{
    for (enum trouble_kind kind = 0; kind < TROUBLE_KINDS; kind++) {
        assert_int_equal(trouble(kind)->count, 0);
    }
}

TEST(babbling_starves_all_other_frames_on_every_kind_of_interface)
{
    const struct adapter_model models[] = {pci, usb, serial, slow_vxcan, fast_vxcan};

    for (size_t i = 0; i < COUNT_OF(models); i++) {
        start(SAFE " baumer-eb360-mt,1017h=50", models[i]);
        rig_fault(&rig, 1, "kind: babbling");
        run_ms(5);
        wire.sent = 0;
        run_ms(300);
        assert_int_equal(count_of(BABBLE_ID), wire.sent);
        /* Frames of 111 to 119 bits fill the wire. Without an echo, each is polled for. */
        const uint32_t bits = (uint32_t)min_i64(wire.model.bitrate, BITRATE) * 3 / 10;

        assert_in_range(wire.sent, models[i].is_virtual ? bits / 119 * 9 / 10 : bits / 119,
                        bits / 111 + 1);
        assert_in_range(wire.most, 1, 3);
        rig_clear(&rig, 1);
        run_ms(100);
        assert_true(count_of(0x102) >= 4 && count_of(0x182) >= 1);
        assert_no_trouble();
    }
}

TEST(late_echoes_do_not_limit_the_rate)
{
    start("baumer-eb360-mt,count=6,1800h:5=1", usb);
    run_ms(500);
    assert_in_range(wire.sent, 500000 / 380, 500000 / 316); /* four bytes take 316 to 380 us */
    assert_in_range(count_of(0x181), 499, 501);
    assert_int_equal(count_of(0x186), 0);
}

TEST(a_frame_counts_as_sent_when_its_echo_returns)
{
    power_up("baumer-eb360-mt", usb);
    wire.unacknowledged = true;
    run_ms(300);
    assert_int_equal(rig.bench->can.sent, 0);
    wire.unacknowledged = false;
    run_ms(2);
    assert_int_equal(rig.bench->can.sent, 1);
}

TEST(an_adapter_that_reorders_its_frames_keeps_the_order_of_an_srdo)
{
    struct adapter_model model = usb;
    uint32_t expected[] = {0x101, 0x103, 0x105};

    model.sends_newest_first = true;
    model.bitrate = BITRATE / 2; /* as if other nodes took half of the time */
    start(SAFE ",count=3,1301h:2=5", model);
    run_ms(300);
    for (const struct co_frame *frame = wire.frames + 6; frame < wire.frames + wire.sent; frame++) {
        if (frame->id < 0x180) {
            uint32_t *next = &expected[(frame->id - 0x101) / 2];

            assert_true(frame->id == *next || frame < wire.frames + 12);
            *next = frame->id % 2 ? frame->id + 1 : frame->id - 1;
        }
    }
    assert_true(count_of(0x102) > 50);
}

/* Returns how many frames come when a master returns, 500 ms after the encoder has lost power. */
static size_t count_stale_frames(struct adapter_model model, bool may_flush)
{
    start(SAFE, model);
    transmitter.may_flush = may_flush;
    wire.unacknowledged = true;
    run_ms(500);
    rig_power(&rig, 0, false);
    run_ms(500);
    wire.unacknowledged = false;
    run_ms(50);
    return wire.sent;
}

TEST(one_frame_outlives_the_encoder_and_none_if_we_may_flush)
{
    const struct adapter_model models[] = {pci, usb, slow_vxcan};

    for (size_t i = 0; i < COUNT_OF(models); i++) {
        assert_int_equal(count_stale_frames(models[i], false), 1);
        assert_int_equal(count_stale_frames(models[i], true), 0);
        assert_int_equal(wire.flushes, 1);
    }
}

TEST(an_adapter_that_reports_no_errors_gets_ever_fewer_frames)
{
    struct adapter_model model = usb;

    model.reports_no_errors = true;
    assert_in_range(count_stale_frames(model, false), 1, 5);
    assert_int_equal(count_stale_frames(model, true), 0);
}

TEST(a_flush_costs_the_other_nodes_no_frame)
{
    start("baumer-eb360-mt,count=2,1800h:5=0", usb);
    transmitter.may_flush = true;
    wire.unacknowledged = true;
    say("t60184000100000000000", false);
    say("t60284000100000000000", false);
    run_ms(50);
    assert_int_equal(wire.count, 2);
    rig_power(&rig, 0, false);
    run_ms(20);
    wire.unacknowledged = false;
    run_ms(20);
    assert_int_equal(count_of(0x581), 0);
    assert_int_equal(count_of(0x582), 1);
}

TEST(a_refused_flush_is_not_asked_for_again)
{
    start(SAFE, pci);
    transmitter.may_flush = true;
    wire.unacknowledged = true;
    run_ms(50);
    rig_power(&rig, 0, false);
    rig_wait(&rig, 10 * NS_PER_MS);
    assert_true(transmitter.wants_flush);
    can_transmitter_end_flush(&transmitter, false, rig.now_ns);
    run_ms(50);
    assert_int_equal(wire.flushes, 0);
}

TEST(a_lost_echo_costs_no_srdo)
{
    start(SAFE, usb);
    wire.echoes_to_lose = 1;
    run_ms(500);
    assert_int_equal(count_of(0x101), 20);
    assert_int_equal(count_of(0x102), 20);
    assert_no_trouble();
}

TEST(a_driver_that_never_echoes_is_used_without_echoes)
{
    power_up(SAFE, usb);
    wire.echoes_to_lose = UINT32_MAX;
    run_ms(175);
    say(START_ALL, false);
    run_ms(1000);
    assert_in_range(count_of(0x102), 39, 40);
    assert_no_trouble();

    wire.echoes_to_lose = 0;
    run_ms(30);
    assert_true(can_transmitter_awaits_echoes(&transmitter));
}

TEST(echoes_that_stop_while_the_master_only_listens_are_trouble_of_the_bench)
{
    start(SAFE, usb);
    wire.echoes_to_lose = UINT32_MAX;
    run_ms(200);
    assert_int_equal(trouble(TROUBLE_SEND)->count, 1);
}

TEST(an_echo_that_a_stalled_host_has_not_read_is_not_lost)
{
    start(SAFE, usb);
    wire.stalled = true;
    run_ms(200);
    assert_int_equal(wire.sent, 1);
    assert_no_trouble();
}

TEST(a_lone_adapter_is_trouble_until_a_node_acknowledges)
{
    power_up(SAFE, pci);
    wire.unacknowledged = true;
    run_ms(400);
    assert_int_equal(trouble(TROUBLE_NO_ACKNOWLEDGE)->count, 1);
    assert_true(trouble(TROUBLE_NO_ACKNOWLEDGE)->list[0].lasts);
    wire.unacknowledged = false;
    run_ms(1);
    assert_false(trouble(TROUBLE_NO_ACKNOWLEDGE)->list[0].lasts);
    assert_int_equal(trouble(TROUBLE_SEND)->count, 0);
}

TEST(a_lone_adapter_shows_even_if_only_the_master_sends)
{
    power_up(SAFE, pci);
    can_transmitter_take_error_state(&transmitter, CAN_ERROR_PASSIVE, 0, rig.now_ns);
    assert_int_equal(trouble(TROUBLE_NO_ACKNOWLEDGE)->count, 1);
}

TEST(a_master_may_leave_the_wire_unless_it_shares_our_adapter)
{
    for (int is_local = 0; is_local <= 1; is_local++) {
        start(SAFE, pci);
        say("t0800", is_local);
        run_ms(10);
        wire.unacknowledged = true;
        run_ms(300);
        assert_int_equal(trouble(TROUBLE_NO_ACKNOWLEDGE)->count, is_local);
        assert_int_equal(trouble(TROUBLE_SEND)->count, 0);
    }
}

TEST(the_gap_of_a_late_srdo_frame_begins_when_the_first_has_been_sent)
{
    start(SAFE, usb);
    rig_fault(&rig, 0, "kind: srdo-late, by: 30 ms");
    wire.unacknowledged = true;
    run_ms(100);
    wire.unacknowledged = false;
    run_ms(29);
    assert_int_equal(count_of(0x101), 1);
    assert_int_equal(count_of(0x102), 0);
    run_ms(5);
    assert_int_equal(count_of(0x102), 1);
}

TEST(sending_goes_on_after_bus_off)
{
    start(SAFE, usb);
    wire.unacknowledged = true;
    run_ms(50);
    can_transmitter_take_error_state(&transmitter, CAN_BUS_OFF, 0, rig.now_ns);
    wire.count = 0;
    wire.end_ns = TIME_NEVER;
    wire.unacknowledged = false;
    run_ms(50);
    assert_int_equal(wire.sent, 0);
    assert_int_equal(trouble(TROUBLE_BUS_OFF)->count, 1);
    can_transmitter_take_error_state(&transmitter, CAN_ERROR_ACTIVE, 0, rig.now_ns);
    run_ms(5);
    assert_int_equal(get_le16(wire.frames[0].data), 0x8140);
}

static void report_for_ms(int64_t duration_ms, enum can_error_state state, int count)
{
    for (int64_t i = 0; i < duration_ms; i += 25) {
        can_transmitter_take_report(
            &transmitter,
            (struct can_error_report){true, count >= 0, (uint8_t)state, (uint8_t)count},
            rig.now_ns);
        run_ms(25);
    }
}

/* m_can and mcba_usb keep the state, as their source shows. */
TEST(a_passive_state_from_before_the_run_gives_no_emergency)
{
    static const int counts[] = {-1, 0, 128};

    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        power_up("baumer-eb360-mt", pci);
        report_for_ms(200, CAN_ERROR_PASSIVE, counts[i]);
        report_for_ms(100, CAN_ERROR_PASSIVE, counts[i] - (counts[i] > 0));
        assert_int_equal(count_of(0x701), 1);
        assert_int_equal(wire.sent, 1);
        assert_no_trouble();
    }
}

TEST(a_passive_state_from_before_the_run_counts_when_a_frame_fails)
{
    power_up("baumer-eb360-mt",
             (struct adapter_model){.echoes = true, .buffers = 1, .reports_no_errors = true});
    wire.unacknowledged = true;
    report_for_ms(200, CAN_ERROR_PASSIVE, 128);
    assert_int_equal(rig.bench->can.error_state, CAN_ERROR_PASSIVE);
}

/* ISO 11898-1: each frame that is sent takes one off the counter, which stood at 128. */
TEST(successful_frames_end_a_state_that_the_driver_keeps)
{
    start("baumer-eb360-mt,1800h:5=10,1029h:1=1", pci);
    wire.unacknowledged = true;
    run_ms(20);
    report_for_ms(100, CAN_ERROR_PASSIVE, -1);
    assert_int_equal(rig.bench->can.error_state, CAN_ERROR_PASSIVE);
    wire.unacknowledged = false;
    while (wire.sent < 32) {
        run_ms(1);
        assert_int_equal(rig.bench->can.error_state, CAN_ERROR_WARNING);
    }
    report_for_ms(200, CAN_ERROR_PASSIVE, -1);
    assert_int_equal(rig.bench->can.error_state, CAN_ERROR_ACTIVE);
}

TEST(the_counters_decide_while_nothing_is_sent)
{
    static const struct {
        int count;
        enum can_error_state state;
    } steps[] = {{0, CAN_ERROR_ACTIVE},   {128, CAN_ERROR_PASSIVE}, {127, CAN_ERROR_WARNING},
                 {96, CAN_ERROR_WARNING}, {95, CAN_ERROR_ACTIVE},   {200, CAN_ERROR_PASSIVE}};

    power_up("baumer-eb360-mt", pci);
    rig_power(&rig, 0, false);
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        report_for_ms(100, CAN_ERROR_PASSIVE, steps[i].count);
        assert_int_equal(rig.bench->can.error_state, steps[i].state);
    }
}

TEST(the_counter_in_an_error_frame_is_believed)
{
    static const struct {
        unsigned count;
        enum can_error_state state;
    } cases[] = {{5, CAN_ERROR_ACTIVE}, {100, CAN_ERROR_WARNING}, {127, CAN_ERROR_PASSIVE}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        power_up("baumer-eb360-mt", pci);
        can_transmitter_take_error_state(&transmitter, CAN_ERROR_PASSIVE, cases[i].count, 0);
        assert_int_equal(rig.bench->can.error_state, cases[i].state);
    }
}

TEST(a_query_corrects_an_error_frame_only_after_a_while)
{
    power_up("baumer-eb360-mt", pci);
    report_for_ms(50, CAN_ERROR_ACTIVE, -1);
    can_transmitter_take_error_state(&transmitter, CAN_BUS_OFF, 0, rig.now_ns);
    report_for_ms(25, CAN_ERROR_ACTIVE, -1);
    assert_int_equal(rig.bench->can.error_state, CAN_BUS_OFF);
    report_for_ms(75, CAN_ERROR_ACTIVE, -1);
    assert_int_equal(rig.bench->can.error_state, CAN_ERROR_ACTIVE);
}

TEST(without_echoes_a_frame_is_a_success_only_if_another_node_is_there)
{
    start("baumer-eb360-mt,1800h:5=1,1029h:1=1", serial);
    can_transmitter_take_error_state(&transmitter, CAN_ERROR_PASSIVE, 0, rig.now_ns);
    run_ms(50);
    assert_int_equal(rig.bench->can.error_state, CAN_ERROR_PASSIVE);
    say("t77F105", false);
    run_ms(50);
    report_for_ms(25, CAN_ERROR_PASSIVE, -1);
    assert_int_equal(rig.bench->can.error_state, CAN_ERROR_ACTIVE);
}

/* Which drivers set do_set_mode is read in their source. */
TEST(only_known_drivers_are_restarted)
{
    assert_true(can_driver_can_restart(&(struct link){.controller = "sja1000"}));
    assert_true(can_driver_can_restart(&(struct link){.controller = "m_can"}));
    assert_false(can_driver_can_restart(&(struct link){.controller = "gs_usb"}));
    assert_false(can_driver_can_restart(&(struct link){.controller = "m_can2"}));
    assert_false(can_driver_can_restart(&(struct link){0})); /* slcan, can327 and mcba_usb */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(babbling_starves_all_other_frames_on_every_kind_of_interface),
        cmocka_unit_test(late_echoes_do_not_limit_the_rate),
        cmocka_unit_test(a_frame_counts_as_sent_when_its_echo_returns),
        cmocka_unit_test(an_adapter_that_reorders_its_frames_keeps_the_order_of_an_srdo),
        cmocka_unit_test(one_frame_outlives_the_encoder_and_none_if_we_may_flush),
        cmocka_unit_test(an_adapter_that_reports_no_errors_gets_ever_fewer_frames),
        cmocka_unit_test(a_flush_costs_the_other_nodes_no_frame),
        cmocka_unit_test(a_refused_flush_is_not_asked_for_again),
        cmocka_unit_test(a_lost_echo_costs_no_srdo),
        cmocka_unit_test(a_driver_that_never_echoes_is_used_without_echoes),
        cmocka_unit_test(echoes_that_stop_while_the_master_only_listens_are_trouble_of_the_bench),
        cmocka_unit_test(an_echo_that_a_stalled_host_has_not_read_is_not_lost),
        cmocka_unit_test(a_lone_adapter_is_trouble_until_a_node_acknowledges),
        cmocka_unit_test(a_lone_adapter_shows_even_if_only_the_master_sends),
        cmocka_unit_test(a_master_may_leave_the_wire_unless_it_shares_our_adapter),
        cmocka_unit_test(the_gap_of_a_late_srdo_frame_begins_when_the_first_has_been_sent),
        cmocka_unit_test(sending_goes_on_after_bus_off),
        cmocka_unit_test(a_passive_state_from_before_the_run_gives_no_emergency),
        cmocka_unit_test(a_passive_state_from_before_the_run_counts_when_a_frame_fails),
        cmocka_unit_test(successful_frames_end_a_state_that_the_driver_keeps),
        cmocka_unit_test(the_counters_decide_while_nothing_is_sent),
        cmocka_unit_test(the_counter_in_an_error_frame_is_believed),
        cmocka_unit_test(a_query_corrects_an_error_frame_only_after_a_while),
        cmocka_unit_test(without_echoes_a_frame_is_a_success_only_if_another_node_is_there),
        cmocka_unit_test(only_known_drivers_are_restarted),
    };

    return cmocka_run_group_tests(tests, NULL, stop);
}
