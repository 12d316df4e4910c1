/* Round trips at a cycle of 62.5 us, beside those of an echo. */
#include <math.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "tests/bench/table/meter.h"

#define STEP_EVERY_NS (10 * NS_PER_MS)
#define IDLE_NS (5 * NS_PER_S)

enum {
    CYCLES = 4000,
    MAILBOX_OUT = 0x1000, /* an ACURO's */
    MAILBOX_IN = 0x1080,
    MAILBOX_SIZE = 128
};

static struct samples ours, echoes;

/* With `ring_echoes`, the echo on the packet ring takes turns too. */
static void take_turns(enum engine_mode mode, size_t encoders, struct samples *ring_echoes)
{
    struct meter meter;

    samples_free(&ours);
    samples_free(&echoes);
    for (int turn = 0; turn < TURNS; turn++) {
        meter_start_echo(&meter, mode, encoders);
        meter_run(&meter, &echoes, CYCLES, FAST_CYCLE_NS, NULL);
        meter_stop(&meter);
        if (ring_echoes) {
            meter_start_ring_echo(&meter);
            meter_run(&meter, ring_echoes, CYCLES, FAST_CYCLE_NS, NULL);
            meter_stop(&meter);
        }
        meter_start_encsim(&meter, 0, mode, encoders, "");
        meter_run(&meter, &ours, CYCLES, FAST_CYCLE_NS, NULL);
        meter_stop(&meter);
    }
}

static void take_turns_with_sync0(size_t encoders)
{
    const int64_t cycle_ns = 2 * FAST_CYCLE_NS;
    struct meter meter;

    samples_free(&ours);
    samples_free(&echoes);
    for (int turn = 0; turn < TURNS; turn++) {
        meter_start_echo(&meter, ENGINE_POLLING, encoders);
        meter_run(&meter, &echoes, CYCLES / 4, cycle_ns, NULL);
        meter_stop(&meter);
        meter_start_encsim(&meter, 0, ENGINE_POLLING, encoders, ",clock-drift=0ppm");
        meter_start_sync0(&meter, cycle_ns);
        meter_run(&meter, &ours, CYCLES / 4, cycle_ns, NULL);
        meter_stop(&meter);
    }
}

void part_one(void)
{
    struct samples ring_echoes = {0};

    take_turns(ENGINE_POLLING, 1, &ring_echoes);
    row_ratio("Round trip, 1 encoder", &ours, &echoes, 50, 0.95);
    row_ratio("Round trip, 1 encoder", &ours, &echoes, 99, 0.95);
    row_ratio("Round trip, the port alone", &ring_echoes, &echoes, 50, NO_TARGET);
    row_ratio("Round trip, the port alone", &ring_echoes, &echoes, 99, NO_TARGET);
    samples_free(&ring_echoes);
}

void part_many(void)
{
    take_turns(ENGINE_POLLING, 64, NULL);
    row_ratio("Round trip, 64 encoders", &ours, &echoes, 50, 1.2);
    take_turns_with_sync0(64);
    row_ratio("Round trip, 64 encoders, SYNC0 at 125 us", &ours, &echoes, 50, 1.25);
}

/* What goes on beside the process data. */
static struct {
    int control;
    int64_t next_step_ns;
    bool awaits_sdo;
    size_t transfers, steps, replies;
} side;

/* One frame a cycle: the request for the position by SDO, then looks for the answer. */
static void transfer_sdo(struct meter *meter)
{
    uint8_t mailbox[MAILBOX_SIZE] = {10, 0, 0, 0, 0, 0x03, 0x00, 0x20, 0x40, 0x04, 0x60};
    const bool reads = side.awaits_sdo;
    const int counter = ec_plain_master_datagram(&meter->master, reads ? EC_APRD : EC_APWR,
                                                 ec_physical(0, reads ? MAILBOX_IN : MAILBOX_OUT),
                                                 mailbox, MAILBOX_SIZE);

    side.awaits_sdo ^= counter == 1;
    side.transfers += reads && counter == 1 && mailbox[8] == 0x43;
}

static void send_step(void)
{
    static const char *const steps[] = {
        "{\"status\": {}}\n", "{\"move\": {\"speed\": \"601 rpm\"}}\n", "{\"status\": {}}\n",
        "{\"move\": {\"speed\": \"600 rpm\"}}\n"};
    const char *step = steps[side.steps++ % COUNT_OF(steps)];
    static char replies[65536];
    const ssize_t size = recv(side.control, replies, sizeof replies - 1, MSG_DONTWAIT);

    replies[size > 0 ? size : 0] = '\0';
    for (const char *at = replies; (at = strstr(at, "\"ok\":true")); at++) {
        side.replies++;
    }
    send(side.control, step, strlen(step), MSG_DONTWAIT);
}

static void keep_busy(struct meter *meter)
{
    transfer_sdo(meter);
    if (!meter->is_echo && clock_ns(CLOCK_MONOTONIC) >= side.next_step_ns) {
        side.next_step_ns = clock_ns(CLOCK_MONOTONIC) + STEP_EVERY_NS;
        send_step();
    }
}

/* Returns the program's peak memory. */
static double take_busy_turn(struct meter *meter)
{
    const struct sockaddr_un address = {AF_UNIX, "control"};
    struct stat capture;

    meter_start_encsim(meter, 0, ENGINE_POLLING, 1, " --capture capture --control control");
    side.control = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connect(side.control, (const struct sockaddr *)&address, sizeof address) != 0) {
        give_up("cannot reach the control socket");
    }
    side.awaits_sdo = false;
    meter_run(meter, &ours, CYCLES, FAST_CYCLE_NS, keep_busy);
    close(side.control);

    const double memory_mb = child_memory_mb(meter->responder, "VmHWM");

    meter_stop(meter);
    if (stat("capture/ethercat.pcap", &capture) != 0 ||
        capture.st_size < (off_t)CYCLES * 2 * (MAILBOX_SIZE + EC_MIN_FRAME)) {
        give_up("the capture lacks frames");
    }
    return memory_mb;
}

void part_busy(void)
{
    struct meter meter;
    double memory_mb = 0;

    samples_free(&ours);
    samples_free(&echoes);
    for (int turn = 0; turn < TURNS; turn++) {
        meter_start_echo(&meter, ENGINE_POLLING, 1);
        meter_run(&meter, &echoes, CYCLES, FAST_CYCLE_NS, keep_busy);
        meter_stop(&meter);
        memory_mb = fmax(memory_mb, take_busy_turn(&meter));
    }
    if (side.transfers < TURNS * CYCLES / 4 || side.replies < side.steps * 3 / 4) {
        give_up("only %zu SDO transfers and %zu of %zu steps were answered", side.transfers,
                side.replies, side.steps);
    }
    row_ratio("With capture, control and SDO", &ours, &echoes, 99, 1.5);
    row_at_most("With capture, control and SDO, memory", memory_mb, 16.125, "MB");
}

static double idle_percent(void)
{
    const pid_t child =
        child_start_encsim("run --ethercat responder0 --device hengstler-ac58 --can slcan:can.pty "
                           "--device baumer-eam580rs-mt --rpm 600 --control control");
    const int64_t before_ns = child_processor_ns(child);

    sleep(IDLE_NS / NS_PER_S);

    const int64_t used_ns = child_processor_ns(child) - before_ns;

    child_stop(child);
    return 100.0 * (double)used_ns / IDLE_NS;
}

void part_sleeping(void)
{
    take_turns(ENGINE_SLEEPING, 1, NULL);
    row_ratio("Without --realtime, round trip", &ours, &echoes, 50, 1.25);
    row_at_most("Without --realtime, share of a core when idle", idle_percent(), 1, "%");
}
