/* Shafts that follow the master's traffic or a plant model. */
#include <math.h>
#include <string.h>

#include "tests/unit/support/scenario_rig.h"

#define DEVICES "devices: {a: {model: baumer-eb360-mt}, b: {model: hengstler-ac58}}\n"

static void send_can(uint32_t id, uint64_t data, uint8_t size)
{
    struct co_frame frame = {.id = id, .size = size};

    put_le(frame.data, data, size);
    co_bus_receive(&scene.bench->can, &frame, scene.now_ns);
}

/* One frame every 10 ms. */
static void keep_sending(uint64_t data, uint8_t size, double until_s)
{
    while (scene.now_ns < at(until_s)) {
        send_can(0x201, data, size);
        rig_wait(&scene, at(0.01));
    }
}

static void start_following_speed(const char *on_timeout)
{
    scene_start(DEVICES "shafts: {shaft: {inertia: 0.01 kg m2, viscous-friction: 0.01 Nm s/rad}}\n"
                        "steps: [follow: {can: 0x201, byte: 2, type: i16, scale: 0.1 rpm, "
                        "timeout: 110 ms, on-timeout: %s}]",
                on_timeout);
    keep_sending(0xF448FFFF, 4, 1); /* -3000; the last is sent at 0.99 s */
    assert_near(rpm_at(1.1), -300, 1e-6);
}

TEST(without_set_points_the_shaft_stops_holds_or_coasts)
{
    start_following_speed("stop");
    assert_near(rpm_at(1.2), 0, 1e-3);
    assert_int_equal(rig_event(&scene, EVENT_SET_POINT)->subject, false);
    assert_int_equal(rig_event(&scene, EVENT_SET_POINT)->time_ns, at(1.1));
    keep_sending(0x00640000, 4, 2);
    assert_near(rpm_at(2), 10, 1e-6);

    start_following_speed("hold");
    assert_near(rpm_at(3), -300, 1e-6);
    start_following_speed("coast");
    assert_near(rpm_at(2.1), -300 / M_E, 1e-6);
}

TEST(other_and_short_frames_are_no_set_points)
{
    start_following_speed("hold");
    send_can(0x202, 0, 4);
    send_can(0x201, 0, 3);
    assert_near(rpm_at(2), -300, 1e-6);
}

TEST(a_position_goes_on_past_the_end_of_its_type)
{
    scene_start(DEVICES "steps: [follow: {can: 0x201, type: u16, byte-order: big, scale: 1 deg}]");
    keep_sending(0xF0FF, 2, 1);
    assert_near(turns_at(1), 0xFFF0 / 360.0, 1e-9);
    keep_sending(0x1000, 2, 2);
    assert_near(turns_at(2), 0x10010 / 360.0, 1e-9);
}

static void send_outputs(enum ec_command command, uint32_t address, float value)
{
    uint8_t frame[EC_MIN_FRAME] = {[14] = 20, 0x10, command};
    size_t size = sizeof frame;

    ec_frame_put_ethernet_header(frame);
    put_le(put_le(frame + 18, address, 4), 8, 2);
    memcpy(frame + 26 + 4, &value, sizeof value);
    ec_chain_pass(&scene.bench->chain, EC_END_IN, frame, &size, scene.now_ns);
    bench_serve_frame(scene.bench, frame, size, scene.now_ns);
}

TEST(a_torque_comes_from_the_output_image)
{
    scene_start(DEVICES
                "shafts: {shaft: {inertia: 0.5 kg m2}}\n"
                "steps: [follow: {ethercat: 0x10004, type: f32, scale: 1 Nm, timeout: 10 s}]");
    send_outputs(EC_LRD, 0x10000, 9);
    send_outputs(EC_LRW, 0x10005, 9);
    send_outputs(EC_LRW, 0xFFFF, 9);
    send_outputs(EC_LRW, 0x10000, NAN);
    send_outputs(EC_LRW, 0x10000, 1e30F);
    assert_near(rpm_at(1), 0, 0);
    send_outputs(EC_LWR, 0x10000, 2);
    assert_near(rpm_at(2) * 2 * M_PI / 60, 2 / 0.5, 1e-9);
}

TEST(another_motion_ends_the_following)
{
    scene_start(DEVICES "steps: [follow: {can: 0x201, type: u8, scale: 1 rpm}, sleep: 1 s, "
                        "move: {speed: 7 rpm}]");
    keep_sending(200, 1, 2);
    assert_near(rpm_at(0.9), 200, 1e-6);
    assert_near(rpm_at(2), 7, 1e-9);
}

TEST(a_datagram_needs_to_hold_only_the_set_points_own_bytes)
{
    scene_start(DEVICES "steps: [follow: {ethercat: 0x10000, byte: 12, type: f32, scale: 1 rpm}]");
    scene_run_until(1);
    send_outputs(EC_LWR, 0x10008, 50);
    assert_near(rpm_at(1.1), 50, 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_set_points_the_shaft_stops_holds_or_coasts),
        cmocka_unit_test(other_and_short_frames_are_no_set_points),
        cmocka_unit_test(a_position_goes_on_past_the_end_of_its_type),
        cmocka_unit_test(a_torque_comes_from_the_output_image),
        cmocka_unit_test(another_motion_ends_the_following),
        cmocka_unit_test(a_datagram_needs_to_hold_only_the_set_points_own_bytes),
    };

    return cmocka_run_group_tests(tests, NULL, scene_teardown);
}
