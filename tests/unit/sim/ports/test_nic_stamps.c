/* A NIC's own time stamps. No NIC here has any, so the test fills the ring as af_packet.c does. */
#include <linux/if_packet.h>

#include "sim/ports/packet_socket.h"
#include "tests/unit/support/rig.h"

#define NIC_ZERO_NS (12345 * NS_PER_HOUR)
#define WAIT_NS (10 * NS_PER_S)

static struct packet_socket nic;

/* Returns how long ago the frame is said to have arrived. */
static int64_t age_of(uint32_t status, int64_t stamp_ns)
{
    static _Alignas(TPACKET_ALIGNMENT) uint8_t slot[256];
    struct packet packet;

    *(struct tpacket2_hdr *)slot =
        (struct tpacket2_hdr){.tp_status = TP_STATUS_USER | status,
                              .tp_snaplen = EC_MIN_FRAME,
                              .tp_mac = 128,
                              .tp_sec = (uint32_t)(stamp_ns / NS_PER_S),
                              .tp_nsec = (uint32_t)(stamp_ns % NS_PER_S)};
    nic.ring = slot;
    nic.next_slot = 0;
    nic.slot_status = NULL;
    assert_true(packet_socket_take(&nic, &packet));
    return clock_ns(CLOCK_REALTIME) - packet.stamp_ns;
}

static int64_t nic_time_ns(void)
{
    return clock_ns(CLOCK_MONOTONIC) + NIC_ZERO_NS;
}

static void a_frame_that_waited_keeps_the_time_that_the_nic_gave_it(void **state)
{
    const int64_t waited_ns = 2 * NS_PER_S;

    (void)state;
    for (int i = 0; i < 12; i++) {
        assert_in_range(age_of(TP_STATUS_TS_RAW_HARDWARE, nic_time_ns()), 0, waited_ns / 2);
    }
    assert_in_range(age_of(TP_STATUS_TS_RAW_HARDWARE, nic_time_ns() - waited_ns),
                    waited_ns * 9 / 10, 2 * waited_ns);
}

static void a_frame_that_the_nic_has_not_stamped_has_the_kernels_time(void **state)
{
    (void)state;
    assert_in_range(age_of(0, clock_ns(CLOCK_REALTIME) - NS_PER_HOUR), NS_PER_HOUR,
                    NS_PER_HOUR + WAIT_NS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_frame_that_waited_keeps_the_time_that_the_nic_gave_it),
        cmocka_unit_test(a_frame_that_the_nic_has_not_stamped_has_the_kernels_time),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
