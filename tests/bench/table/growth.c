/* How time and memory grow with the number of encoders, and with the number of frames. */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/plan/device_keys.h"
#include "sim/util/text/quantity.h"
#include "tests/bench/table/meter.h"

#define SLOW_CYCLE_NS (250 * NS_PER_US)

enum {
    FEW = 25,
    MANY = 250,
    CYCLES = 500,
    FIRST_FRAMES = 100000,
    AGEING_FRAMES = 10000000
};

/* A bench in this process, so that a frame can be timed together with the work that follows its
 * answer. The answer goes to a veth pair on which nobody listens. */
struct local_bench {
    struct plan plan;
    struct bench *bench;
    int fd;
    int64_t now_ns;
    struct samples *samples;
    struct ec_plain_master master;
    struct ec_plain_master_slave slaves[MANY];
};

static void send_answer(void *context, enum ec_end end, const uint8_t *frame, size_t size)
{
    (void)end;
    send(((const struct local_bench *)context)->fd, frame, size, 0);
}

static bool pass_local(void *context, uint8_t *frame, size_t size)
{
    struct local_bench *local = context;
    const int64_t start_ns = clock_ns(CLOCK_MONOTONIC);

    bench_advance(local->bench, local->now_ns += SLOW_CYCLE_NS);
    ethercat_line_take_frame(&local->bench->cable, EC_END_IN, frame, size, local->now_ns);
    if (local->samples) {
        samples_add(local->samples, clock_ns(CLOCK_MONOTONIC) - start_ns);
    }
    return true;
}

static void start_local(struct local_bench *local, size_t encoders)
{
    struct problem problem;
    char spec[64];

    *local = (struct local_bench){.fd = open_veth_end("responder", 0),
                                  .master = {pass_local, local, local->slaves, encoders, 0}};
    snprintf(spec, sizeof spec, "hengstler-ac58,count=%zu", encoders);
    if (!plan_add_spec(&local->plan, spec, NULL, 0, &problem) ||
        !plan_complete(&local->plan, &problem)) {
        give_up("%s", problem.text);
    }
    local->plan.shafts[0].speed_urpm = 600 * MICRO_RPM;
    local->bench = bench_create(&local->plan, &(struct event_sink){0}, &problem);
    if (!local->bench) {
        give_up("%s", problem.text);
    }
    local->bench->cable.port = (struct ethercat_line_port){send_answer, local};
    local->bench->chain.end_link[EC_END_IN] = true;
    bench_start(local->bench);
    master_bring_up(&local->master);
}

static void time_local(size_t encoders, struct samples *samples)
{
    static struct local_bench local;
    uint8_t image[MANY * INPUT_SIZE] = {0};

    start_local(&local, encoders);
    local.samples = samples;
    for (int i = 0; i < CYCLES; i++) {
        if (ec_plain_master_datagram(&local.master, EC_LRD, 0, image, encoders * INPUT_SIZE) !=
            (int)encoders) {
            give_up("an answer has the wrong working counter");
        }
    }
    close(local.fd);
    bench_destroy(local.bench);
    plan_free(&local.plan);
}

struct size {
    size_t encoders;
    struct samples round_trips, work;
    double memory_mb;
};

static void take_turn(struct size *size)
{
    struct meter meter;

    meter_start_encsim(&meter, 0, ENGINE_POLLING, size->encoders, "");
    meter_run(&meter, &size->round_trips, CYCLES, SLOW_CYCLE_NS, NULL);
    size->memory_mb = fmax(size->memory_mb, child_memory_mb(meter.responder, "VmHWM"));
    meter_stop(&meter);
    time_local(size->encoders, &size->work);
}

static void finish(struct size *size)
{
    char measure[64];

    snprintf(measure, sizeof measure, "Memory, %zu encoders", size->encoders);
    row_at_most(measure, size->memory_mb, 16 + 0.125 * (double)size->encoders, "MB");
    samples_free(&size->round_trips);
    samples_free(&size->work);
}

void part_growth(void)
{
    struct size few = {.encoders = FEW};
    struct size many = {.encoders = MANY};

    for (int turn = 0; turn < TURNS / 2; turn++) {
        take_turn(&few);
        take_turn(&many);
    }
    row_ratio("250 encoders against 25: round trip", &many.round_trips, &few.round_trips, 50, 10);
    row_ratio("250 encoders against 25: time per frame", &many.work, &few.work, 50, 10);
    finish(&few);
    finish(&many);
}

/* The aged one is stopped while a fresh one has the core. */
void part_ageing(void)
{
    struct samples aged_trips = {0};
    struct samples fresh_trips = {0};
    struct meter aged;
    struct meter fresh;

    meter_start_encsim(&aged, 1, ENGINE_POLLING, 1, "");
    meter_flood(&aged, FIRST_FRAMES);

    const double before_mb = child_memory_mb(aged.responder, "VmRSS");

    meter_flood(&aged, AGEING_FRAMES);
    row_at_most("After 10 million frames: more memory",
                child_memory_mb(aged.responder, "VmRSS") - before_mb, 0.1, "MB");
    for (int turn = 0; turn < TURNS; turn++) {
        meter_run(&aged, &aged_trips, 4 * CYCLES, FAST_CYCLE_NS, NULL);
        kill(aged.responder, SIGSTOP);
        meter_start_encsim(&fresh, 0, ENGINE_POLLING, 1, "");
        meter_run(&fresh, &fresh_trips, 4 * CYCLES, FAST_CYCLE_NS, NULL);
        meter_stop(&fresh);
        kill(aged.responder, SIGCONT);
    }
    meter_stop(&aged);
    row_ratio("After 10 million frames: round trip", &aged_trips, &fresh_trips, 50, 1.1);
    samples_free(&aged_trips);
    samples_free(&fresh_trips);
}
