/* A drive, seen through its process data. The words and the transitions are those of CiA 402. */
#include <math.h>
#include <stdlib.h>

#include "tests/unit/models/generic/line.h"

enum {
    COUNTS = 1 << 20,
    STEP_AT_600_RPM = COUNTS / 100 /* in a cycle of 1 ms, nearly */
};

/* The commands, and the states under their mask. */
enum {
    DISABLE_VOLTAGE = 0x00,
    QUICK_STOP = 0x02,
    SHUTDOWN = 0x06,
    SWITCH_ON = 0x07,
    ENABLE = 0x0F,
    RESET = 0x80
};
enum {
    DISABLED = 0x40,
    READY = 0x21,
    SWITCHED_ON = 0x23,
    ENABLED = 0x27,
    STOPPING = 0x07,
    REACTING = 0x0F,
    FAULT = 0x08
};

static struct {
    uint16_t control;
    uint32_t position;
    int32_t velocity;
    int16_t torque;
    int8_t mode;
} __attribute__((packed)) out, in; /* `control` of the inputs is the statusword */

static void cycles(int count)
{
    for (int i = 0; i < count; i++) {
        in = out;
        exchange(EC_LRW, 0, &in, sizeof in);
        rig_wait(&client.rig, NS_PER_MS);
    }
}

static unsigned state_after(unsigned control)
{
    out.control = (uint16_t)control;
    cycles(2);
    return in.control & (in.control & 0x20 || (in.control & 0x4F) == STOPPING ? 0x6F : 0x4F);
}

/* Without `counts`, it has no shaft. */
static void start(int64_t counts, int8_t mode)
{
    struct slave_description *drive = sample_box();

    drive->pdos[0].sm = drive->pdos[1].sm = DESCRIPTION_NOT_ASSIGNED;
    drive->pdos[2].sm = drive->pdos[3].sm = DESCRIPTION_NOT_ASSIGNED;
    drive->sms[2].length = drive->sms[3].length = sizeof out;
    sample_add_pdo(drive, 0x1602, 2,
                   (uint32_t[]){0x60400010, 0x607A0020, 0x60FF0020, 0x60710010, 0x60600008, 0});
    sample_add_pdo(drive, 0x1A03, 3,
                   (uint32_t[]){0x60410010, 0x60640020, 0x606C0020, 0x60770010, 0x60610008, 0});
    add(drive);
    client.rig.plan.devices[0].config.turns_shaft = counts != 0;
    client.rig.plan.devices[0].config.counts = counts ? counts : COUNTS;
    sample_start(&client);
    sample_reach(&client, 0, EC_OP);
    memset(&out, 0, sizeof out);
    out.mode = mode;
    cycles(2);
}

static void enable(void)
{
    out.position = in.position;
    assert_int_equal(state_after(SHUTDOWN), READY);
    assert_int_equal(state_after(ENABLE), ENABLED);
}

static const struct shaft *shaft(void)
{
    return &client.rig.bench->shafts[0].shaft;
}

static double turns(void)
{
    return angle_to_turns(shaft_angle(shaft(), client.rig.now_ns));
}

static double rpm(void)
{
    return 60 * shaft_speed(shaft(), client.rig.now_ns);
}

static void move(int32_t step, int count)
{
    for (int i = 0; i < count; i++) {
        out.position += (uint32_t)step;
        cycles(1);
    }
}

static void run_at_600_rpm(void)
{
    start(COUNTS, 9);
    enable();
    out.velocity = 10 * COUNTS;
    cycles(100);
    assert_float_equal(rpm(), 600, 0.01);
}

static void assert_emergency(unsigned code, unsigned error_register)
{
    struct client_emergency emergency;

    assert_true(client_emergency(&client, 0, &emergency));
    assert_int_equal(emergency.code, code);
    assert_int_equal(emergency.error_register, error_register);
    assert_int_equal(client_sdo_get(&client, 0, 0x603F, 0), code);
    assert_int_equal(client_sdo_get(&client, 0, 0x1001, 0), error_register);
}

TEST(each_command_has_its_transition_in_each_state)
{
    static const unsigned commands[] = {DISABLE_VOLTAGE, QUICK_STOP, SHUTDOWN, SWITCH_ON, ENABLE};
    static const unsigned next[][5] = {{DISABLED, DISABLED, READY, DISABLED, DISABLED},
                                       {DISABLED, DISABLED, READY, SWITCHED_ON, ENABLED},
                                       {DISABLED, DISABLED, READY, SWITCHED_ON, ENABLED},
                                       {DISABLED, STOPPING, READY, SWITCHED_ON, ENABLED},
                                       {DISABLED, STOPPING, STOPPING, STOPPING, ENABLED}};
    static const unsigned way[] = {DISABLE_VOLTAGE, SHUTDOWN, SWITCH_ON, ENABLE, QUICK_STOP};

    start(COUNTS, 8);
    assert_int_equal(client_sdo_set(&client, 0, 0x605A, 0, 6, 2), 0);
    for (size_t from = 0; from < COUNT_OF(way); from++) {
        for (size_t i = 0; i < COUNT_OF(commands); i++) {
            for (size_t step = 0; step <= from; step++) {
                state_after(way[step]);
            }
            assert_int_equal(state_after(commands[i]), next[from][i]);
        }
    }
}

TEST(it_follows_no_target_before_it_is_enabled)
{
    start(COUNTS, 8);
    out.position = COUNTS;
    state_after(SHUTDOWN);
    state_after(SWITCH_ON);
    cycles(50);
    assert_int_equal(in.position, 0);
    assert_int_equal(in.control & 0x1000, 0);
    state_after(ENABLE);
    cycles(200);
    assert_int_equal(in.position, COUNTS);
    assert_int_equal(in.control & 0x1000, 0x1000);
    assert_float_equal(turns(), 1, 1e-6);
}

TEST(the_shaft_is_smooth_between_targets_and_across_the_wrap)
{
    start(COUNTS, 8);
    rig_place(&client.rig, 2046);
    cycles(2);
    enable();
    move(STEP_AT_600_RPM, 100);
    for (int i = 0; i < 200; i++) {
        in = out;
        in.position = out.position += STEP_AT_600_RPM;
        exchange(EC_LRW, 0, &in, sizeof in);
        for (int part = 0; part < 10; part++) {
            rig_wait(&client.rig, NS_PER_MS / 10);
            assert_float_equal(rpm(), 600, 0.1);
        }
    }
    assert_true((int32_t)in.position < 0);
    assert_in_range(abs((int32_t)client_sdo_get(&client, 0, 0x60F4, 0)), 0, 1);
    move(0, 200);
    assert_int_equal(in.position, out.position);
    assert_in_range(llround(turns() * COUNTS), 2046LL * COUNTS + 300 * STEP_AT_600_RPM,
                    2046LL * COUNTS + 300 * STEP_AT_600_RPM);
}

TEST(a_turn_may_have_any_number_of_counts_and_the_position_any_sign)
{
    start(3600, 8);
    enable();
    move(-9, 1000);
    assert_in_range(-in.velocity, 8999, 9001);
    move(0, 200);
    assert_int_equal((int32_t)in.position, -9000);
    assert_float_equal(turns(), -2.5, 1e-6);
}

TEST(nine_lost_frames_do_not_disturb_a_motion)
{
    start(COUNTS, 8);
    enable();
    move(STEP_AT_600_RPM, 200);
    rig_wait(&client.rig, 9 * NS_PER_MS);
    out.position += 9 * STEP_AT_600_RPM;
    for (int i = 0; i < 50; i++) {
        move(STEP_AT_600_RPM, 1);
        assert_float_equal(rpm(), 600, 25);
    }
}

TEST(a_torque_accelerates_the_inertia)
{
    start(COUNTS, 10);
    assert_int_equal(client_sdo_set(&client, 0, 0x6076, 0, 2000, 4), 0);
    enable();
    out.torque = -50; /* 0.1 N m on 0.001 kg m2 */
    cycles(100);
    assert_float_equal(rpm(), -10 * 60 / (2 * M_PI), 0.01);
    assert_int_equal(in.torque, -50);
    assert_int_equal(in.mode, 10);
}

TEST(the_actual_torque_shows_the_load)
{
    struct rotor rotor = rotor_default();

    run_at_600_rpm();
    rotor.load = 0.25;
    shaft_set_rotor(&client.rig.bench->shafts[0].shaft, client.rig.now_ns, &rotor);
    cycles(20);
    assert_int_equal(in.torque, 250);
    assert_in_range(in.velocity, 10 * COUNTS - 1, 10 * COUNTS + 1);
}

TEST(without_a_shaft_the_actual_values_are_the_demand)
{
    start(0, 8);
    enable();
    move(-77, 10);
    assert_int_equal(in.position, out.position + 77);
    assert_int_equal(in.velocity, -77000);
    out.mode = 9;
    out.velocity = 5000;
    cycles(101);
    assert_int_equal(in.velocity, 5000);
    assert_int_equal((int32_t)in.position, -770 + 495);
    out.mode = 10;
    out.torque = 123;
    cycles(2);
    assert_int_equal(in.torque, 123);
    assert_float_equal(turns(), 0, 0);
}

TEST(a_quick_stop_brakes_by_6085h_and_then_disables)
{
    run_at_600_rpm();
    assert_int_equal(client_sdo_set(&client, 0, 0x6085, 0, 200 * COUNTS, 4), 0);

    const double before = turns();

    assert_int_equal(state_after(QUICK_STOP), STOPPING);
    assert_int_equal(state_after(ENABLE), STOPPING);
    cycles(44);
    assert_int_equal(state_after(ENABLE), STOPPING);
    assert_int_equal(state_after(ENABLE), DISABLED);
    assert_float_equal(turns() - before, 0.25, 1e-4);
}

TEST(a_fault_stops_it_until_a_reset_after_its_end)
{
    run_at_600_rpm();
    rig_fault(&client.rig, 0, "kind: drive-fault, code: 0x4310, register: 9");
    assert_int_equal(state_after(ENABLE), REACTING);
    assert_emergency(0x4310, 9);
    cycles(210);
    assert_float_equal(rpm(), 0, 0);
    assert_int_equal(state_after(RESET), FAULT);
    rig_clear(&client.rig, 0);
    assert_int_equal(state_after(RESET), FAULT); /* it takes an edge */
    assert_int_equal(state_after(SHUTDOWN), FAULT);
    assert_int_equal(state_after(RESET), DISABLED);
    assert_emergency(0, 0);
    enable();
}

TEST(a_fault_outlasts_a_power_cycle_which_stops_the_shaft)
{
    run_at_600_rpm();
    rig_power(&client.rig, 0, false);
    rig_fault(&client.rig, 0, "kind: drive-fault");
    rig_wait(&client.rig, NS_PER_S);
    assert_float_equal(rpm(), 0, 0);
    rig_power(&client.rig, 0, true);
    sample_reach(&client, 0, EC_OP);
    assert_int_equal(state_after(RESET), FAULT);
    assert_emergency(0x2310, 3);
}

TEST(the_watchdog_trips_an_enabled_drive)
{
    run_at_600_rpm();
    rig_wait(&client.rig, 400 * NS_PER_MS);
    assert_status(0, EC_SAFEOP | EC_STATE_ERROR, 0x001B);
    assert_float_equal(rpm(), 0, 0);
    assert_int_equal(client_sdo_get(&client, 0, 0x6041, 0) & 0x4F, FAULT);
    assert_emergency(0x8100, 0x11);
}

TEST(leaving_op_is_a_fault_only_while_it_is_enabled)
{
    start(COUNTS, 8);
    state_after(SHUTDOWN);
    client_request(&client, 0, EC_SAFEOP);
    assert_int_equal(state_after(SHUTDOWN), DISABLED);
    client_request(&client, 0, EC_OP);
    enable();
    client_request(&client, 0, EC_SAFEOP);
    assert_int_equal(state_after(ENABLE), FAULT);
}

TEST(homing_gives_the_present_place_the_home_offset)
{
    start(COUNTS, 6);
    rig_place(&client.rig, 3.5);
    assert_int_equal(client_sdo_set(&client, 0, 0x607C, 0, 1000, 4), 0);
    enable();
    assert_int_equal(in.control & 0x3400, 0x0400); /* not started */
    state_after(ENABLE | 0x10);
    assert_int_equal(in.control & 0x3400, 0); /* in progress */
    state_after(ENABLE);
    cycles(100);
    assert_int_equal(in.control & 0x3400, 0x0400); /* interrupted */
    state_after(ENABLE | 0x10);
    cycles(100);
    assert_int_equal(in.control & 0x3400, 0x1400);
    assert_int_equal(in.position, 1000);
    out.mode = 8;
    out.position = 1000 + COUNTS / 2;
    cycles(200);
    assert_float_equal(turns(), 4, 1e-6);
}

TEST(the_mode_comes_by_sdo_too_and_an_unknown_one_moves_nothing)
{
    start(COUNTS, 0);
    assert_int_equal(in.mode, 8);
    assert_int_equal(client_sdo_get(&client, 0, 0x6502, 0), 0x3A0);
    client_request(&client, 0, EC_PREOP);
    assert_int_equal(client_sdo_set(&client, 0, 0x6060, 0, 9, 1), 0);
    assert_int_equal(client_sdo_get(&client, 0, 0x6061, 0), 9);
    assert_int_equal(client_sdo_set(&client, 0, 0x6060, 0, 1, 1), 0x06090030);
    sample_reach(&client, 0, EC_OP);
    out.mode = 1;
    enable();
    move(100, 20);
    assert_int_equal(in.mode, 0);
    assert_int_equal(in.position, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        LINE_TEST(each_command_has_its_transition_in_each_state),
        LINE_TEST(it_follows_no_target_before_it_is_enabled),
        LINE_TEST(the_shaft_is_smooth_between_targets_and_across_the_wrap),
        LINE_TEST(a_turn_may_have_any_number_of_counts_and_the_position_any_sign),
        LINE_TEST(nine_lost_frames_do_not_disturb_a_motion),
        LINE_TEST(a_torque_accelerates_the_inertia),
        LINE_TEST(the_actual_torque_shows_the_load),
        LINE_TEST(without_a_shaft_the_actual_values_are_the_demand),
        LINE_TEST(a_quick_stop_brakes_by_6085h_and_then_disables),
        LINE_TEST(a_fault_stops_it_until_a_reset_after_its_end),
        LINE_TEST(a_fault_outlasts_a_power_cycle_which_stops_the_shaft),
        LINE_TEST(the_watchdog_trips_an_enabled_drive),
        LINE_TEST(leaving_op_is_a_fault_only_while_it_is_enabled),
        LINE_TEST(homing_gives_the_present_place_the_home_offset),
        LINE_TEST(the_mode_comes_by_sdo_too_and_an_unknown_one_moves_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
