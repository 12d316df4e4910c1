/* The loop check of two CAN adapters. A part runs only if the encoder still does. */
#include <string.h>
#include <unistd.h>

#include "sim/commands/doctor/loop_bench.h"
#include "sim/commands/doctor/loop_can_frames.h"
#include "sim/ports/can_socket.h"
#include "sim/ports/ports.h"

#define START_LIMIT_NS (10 * NS_PER_S)
#define USUAL_CYCLE_NS (10 * NS_PER_MS)

enum {
    NODE = 1,
    SRDO_ID = 0x101,
    SYNC_TPDO_ID = 0x280 + NODE,
    PAIRS_OF_A_START = 4,
    CYCLES_OF_A_WHILE = 50,
    FACTORY_BITRATE = 250000,
    LOWEST_BITRATE = 50000, /* of the EAM580RS */
    LONGEST_FRAME_BITS = 135,

    /* One dominant bit at this rate destroys a frame at a higher one. */
    WRONG_BITRATE = 20000
};

struct can_loop {
    const struct loop *loop;
    struct loop_bench bench;
    int fd;
    uint32_t bitrate;
    bool awaits_inverted;
    unsigned pairs, misordered; /* of the SRDO, as the master's socket has them */
};

struct can_series {
    struct histogram round_trips;
    bool holds;
};

static int64_t now_ns(void)
{
    return clock_ns(CLOCK_MONOTONIC);
}

static bool goes_on(const struct can_loop *self, int64_t until_ns)
{
    return now_ns() < until_ns && !loop_bench_is_stopping(&self->bench);
}

static void send_frame(void *context, const struct co_frame *frame, int64_t time_ns)
{
    (void)time_ns;
    can_socket_send(((struct can_loop *)context)->fd, frame);
}

static bool receive(struct can_loop *self, struct co_frame *frame, int64_t *stamp_ns,
                    int64_t until_ns)
{
    if (!loop_can_receive(self->fd, frame, stamp_ns, until_ns)) {
        return false;
    }
    if (frame->id == SRDO_ID || frame->id == SRDO_ID + 1) {
        const bool is_inverted = frame->id != SRDO_ID;

        self->pairs += is_inverted && self->awaits_inverted;
        self->misordered += is_inverted != self->awaits_inverted;
        self->awaits_inverted = !is_inverted;
    }
    return true;
}

/* Returns how many frames came. */
static unsigned listen_for(struct can_loop *self, int64_t duration_ns)
{
    const int64_t until_ns = now_ns() + duration_ns;
    struct co_frame frame;
    int64_t stamp_ns = 0;
    unsigned count = 0;

    while (receive(self, &frame, &stamp_ns, until_ns)) {
        count++;
    }
    return count;
}

/* It counts cycles, so that a stall of the host does not use up the time. */
static unsigned listen_for_a_while(struct can_loop *self)
{
    unsigned count = 0;

    for (int i = 0; i < CYCLES_OF_A_WHILE; i++) {
        count += listen_for(self, USUAL_CYCLE_NS);
    }
    return count;
}

/* Runs the master until it has started the node and checked some of its SRDOs. Its alarms about
 * time are left to the measurement, as a busy host causes them too. */
static bool run_master(struct can_loop *self)
{
    const int64_t until_ns = now_ns() + START_LIMIT_NS;
    struct co_master *master = &self->bench.master.canopen;
    const uint64_t enough = master->members->srdos[0].pairs + PAIRS_OF_A_START;
    struct co_frame frame;
    int64_t stamp_ns = 0;

    while (master->members->srdos[0].pairs < enough && goes_on(self, until_ns)) {
        const int64_t cycle_end_ns = now_ns() + LOOP_MASTER_CYCLE_NS;

        while (receive(self, &frame, &stamp_ns, cycle_end_ns)) {
            co_master_receive(master, &frame, engine_now(self->bench.engine));
        }
        loop_bench_cycle(&self->bench, engine_now(self->bench.engine));
    }
    return master->members->srdos[0].pairs >= enough;
}

static bool check_start(struct can_loop *self)
{
    if (!run_master(self)) {
        return loop_bench_fail(&self->bench, phrase_of("the master got no SRDOs from the encoder"),
                               self->bench.message);
    }
    doctor_ok(self->loop->report, "the master on %s runs an encoder on %s, and gets its SRDOs",
              self->loop->master->name, self->loop->encoders->name);
    self->misordered = 0; /* a reset may have cut a pair */
    return true;
}

/* From a SYNC to its TPDO; or TIME_NEVER. The stamp leaves out the master's own wake-up. */
static int64_t time_round_trip(struct can_loop *self)
{
    const int64_t until_ns = now_ns() + LOOP_CAN_LIMIT_NS;
    const int64_t sent_ns = clock_ns(CLOCK_REALTIME);
    struct co_frame frame = {.id = CO_ID_SYNC};
    int64_t stamp_ns = 0;

    can_socket_send(self->fd, &frame);
    while (receive(self, &frame, &stamp_ns, until_ns)) {
        if (frame.id == SYNC_TPDO_ID) {
            return stamp_ns - sent_ns;
        }
    }
    return TIME_NEVER;
}

/* A cycle holds if 999 answers in 1000 are back within it. Returns false after a lost frame. */
static bool measure(struct can_loop *self, struct can_series *series, int64_t cycle_ns,
                    bool ends_early)
{
    const int64_t cycles = self->loop->duration_ns / cycle_ns + 1;
    int64_t misses_left = cycles / 1000;

    *series = (struct can_series){.holds = true};
    for (int64_t i = 0; i < cycles && (series->holds || !ends_early); i++) {
        const int64_t next_ns = now_ns() + cycle_ns;
        const int64_t round_trip_ns = time_round_trip(self);

        if (round_trip_ns == TIME_NEVER || loop_bench_is_stopping(&self->bench)) {
            return loop_bench_fail(
                &self->bench,
                phrase_of("a SYNC got no answer at a cycle of %s", doctor_time(cycle_ns).text),
                "check both terminators, or try another adapter");
        }
        histogram_add(&series->round_trips, round_trip_ns, 0);
        misses_left -= round_trip_ns > cycle_ns;
        series->holds = misses_left >= 0;
        listen_for(self, next_ns - now_ns());
    }
    return true;
}

static bool check_round_trips(struct can_loop *self)
{
    struct can_series series;

    if (!measure(self, &series, USUAL_CYCLE_NS, false)) {
        return false;
    }
    doctor_ok(self->loop->report, "round trips from SYNC to TPDO: %s",
              loop_describe_round_trips(&series.round_trips).text);
    return true;
}

static bool check_cycle(struct can_loop *self)
{
    static const int64_t cycles_ms[] = {1, 2, 5, 10, 20, 50, 100};
    /* The SYNC and the TPDO may have to wait for an SRDO and another TPDO. */
    const int64_t wire_ns = 5 * NS_PER_S * LONGEST_FRAME_BITS / self->bitrate;
    struct can_series series;

    for (size_t i = 0; i < COUNT_OF(cycles_ms); i++) {
        const int64_t cycle_ns = cycles_ms[i] * NS_PER_MS;

        if (!measure(self, &series, cycle_ns, true)) {
            return false;
        }
        if (series.holds) {
            doctor_report_add(
                self->loop->report,
                cycle_ns <= max_i64(USUAL_CYCLE_NS, 2 * wire_ns) ? GRADE_OK : GRADE_WARNING,
                "the shortest SYNC cycle that holds is %s (%s)", doctor_time(cycle_ns).text,
                loop_describe_round_trips(&series.round_trips).text);
            return true;
        }
    }
    doctor_fail(self->loop->report,
                "no SYNC cycle up to 100 ms holds; try another adapter, or a host with less load");
    return true;
}

static void check_srdo_order(struct can_loop *self)
{
    const unsigned enough = self->pairs + PAIRS_OF_A_START;
    const int64_t until_ns = now_ns() + LOOP_CAN_LIMIT_NS;

    while (self->pairs < enough && goes_on(self, until_ns)) {
        listen_for(self, USUAL_CYCLE_NS);
    }
    if (self->misordered > 0 || self->pairs < enough) {
        loop_bench_fail(&self->bench,
                        phrase_of("%u SRDO pairs came, and %u frames without their partner",
                                  self->pairs, self->misordered),
                        "try another adapter for the encoders");
    } else {
        doctor_ok(self->loop->report, "%u SRDO pairs came in order", self->pairs);
    }
}

static struct link query(const struct interface_info *interface)
{
    struct link link;

    link_query(interface->name, &link);
    return link;
}

static void report_link_loss(const struct can_loop *self, bool was_passive, unsigned old_frames)
{
    struct doctor_report *report = self->loop->report;
    const char *name = self->loop->encoders->name;

    if (old_frames == 0) {
        doctor_ok(report, "after a loss of the link, no frame outlived the encoder");
    } else {
        doctor_report_add(report, self->pairs > 0 ? GRADE_FAILURE : GRADE_WARNING,
                          "after a loss of the link, %s sent frames of an encoder that was off "
                          "(%u, with %u valid SRDO pairs); use an adapter whose driver echoes",
                          name, old_frames, self->pairs);
    }
    if (!was_passive && !self->loop->encoders->link.is_virtual_can) {
        doctor_warn(report,
                    "%s reported no error passive without an acknowledge, so the encoders will "
                    "not signal it",
                    name);
    }
}

/* An adapter that is down acknowledges nothing, like one whose cable is pulled. */
static bool check_link_loss(struct can_loop *self)
{
    const char *name = self->loop->master->name;
    int error = link_set_up(name, false);

    listen_for_a_while(self);

    const bool was_passive = query(self->loop->encoders).error_state >= CAN_ERROR_PASSIVE;

    loop_bench_switch_power(&self->bench, false);
    listen_for_a_while(self);
    error = error ? error : link_set_up(name, true);
    self->pairs = 0;
    self->awaits_inverted = false;
    if (error != 0 || loop_bench_is_stopping(&self->bench)) {
        return loop_bench_fail(&self->bench, phrase_of("cannot take %s down and up", name),
                               strerror(error));
    }
    report_link_loss(self, was_passive, listen_for_a_while(self));
    loop_bench_switch_power(&self->bench, true);
    return run_master(self) ||
           loop_bench_fail(&self->bench, phrase_of("the master did not recover from a lost link"),
                           self->bench.message);
}

/* The master's adapter sends at a wrong rate. One with a restart-ms may be back between two
 * queries, but has then lost its carrier. */
static bool provoke_bus_off(struct can_loop *self)
{
    const int64_t until_ns = now_ns() + LOOP_CAN_LIMIT_NS;
    const uint32_t losses = query(self->loop->encoders).carrier_losses;

    if (link_set_can_bitrate(self->loop->master->name, WRONG_BITRATE) != 0) {
        return false;
    }
    while (goes_on(self, until_ns)) {
        const struct link link = query(self->loop->encoders);

        if (link.error_state == CAN_BUS_OFF || link.carrier_losses != losses) {
            return true;
        }
        if (query(self->loop->master).error_state == CAN_BUS_OFF) {
            link_reset(self->loop->master->name);
        }
        can_socket_send(self->fd, &(struct co_frame){.id = CO_ID_SYNC, .size = CO_MAX_DATA});
        listen_for(self, USUAL_CYCLE_NS);
    }
    return false;
}

static void check_bus_off(struct can_loop *self)
{
    const struct loop *loop = self->loop;
    const char *name = loop->encoders->name;

    if (loop->master->link.bitrate == 0) {
        doctor_warn(loop->report, "bus-off is not checked: %s has no bit rate to change",
                    loop->master->name);
        return;
    }

    const bool went_off = provoke_bus_off(self);
    const int error = link_restore_can_timing(loop->master->name, &loop->master->link);

    if (error != 0) {
        doctor_fail(loop->report, "cannot give %s its bit rate back: %s", loop->master->name,
                    strerror(error));
        return;
    }
    listen_for(self, 0);
    if (!run_master(self)) {
        loop_bench_fail(&self->bench,
                        phrase_of("%s did not recover from %s", name,
                                  went_off ? "bus-off" : "errors on the wire"),
                        "take it down and up, or try another adapter");
    } else if (went_off) {
        doctor_ok(loop->report, "%s went bus-off and was restarted, and the master recovered",
                  name);
    } else {
        doctor_warn(loop->report,
                    "bus-off is not checked: %s did not report it while %s sent at a wrong rate",
                    name, loop->master->name);
    }
}

static void check(void *context)
{
    struct can_loop *self = context;

    if (!check_start(self) ||
        (self->loop->duration_ns > 0 && !(check_round_trips(self) && check_cycle(self)))) {
        return;
    }
    check_srdo_order(self);
    if (!self->loop->host->may_set_up_links) {
        doctor_warn(self->loop->report,
                    "link loss and bus-off are not checked: that needs CAP_NET_ADMIN");
    } else if (!loop_bench_is_stopping(&self->bench) && check_link_loss(self)) {
        check_bus_off(self);
    }
}

static bool run_bench(struct can_loop *self, struct problem *problem)
{
    const struct phrase spec = phrase_of("baumer-eam580rs-mt,node=%d,safety=validated,bitrate=%uk",
                                         NODE, self->bitrate / 1000);
    struct loop_bench *bench = &self->bench;
    bool done = loop_bench_open(bench, self->loop, spec.text, problem) &&
                port_open_can(bench->engine, self->loop->encoders->name, problem);

    bench->master.canopen.send = send_frame;
    bench->master.canopen.context = self;
    done = done && loop_bench_run(bench, check, self, problem);
    loop_bench_close(bench);
    return done;
}

bool loop_check_can(const struct loop *loop, struct problem *problem)
{
    const uint32_t masters = loop->master->link.bitrate;
    const uint32_t encoders = loop->encoders->link.bitrate;
    const uint32_t known = encoders ? encoders : masters;

    if (masters != 0 && masters != known) {
        doctor_fail(loop->report, "%s runs at %u kbit/s, and %s at %u; give both one rate",
                    loop->master->name, masters / 1000, loop->encoders->name, encoders / 1000);
        return true;
    }
    if (known != 0 && known < LOWEST_BITRATE) {
        doctor_fail(loop->report, "the loop's safety encoder needs %d kbit/s or more",
                    LOWEST_BITRATE / 1000);
        return true;
    }

    struct can_loop self = {.loop = loop,
                            .fd = loop_can_open(loop->master, problem),
                            .bitrate = known ? known : FACTORY_BITRATE};

    if (self.fd < 0) {
        return false;
    }

    const int far_end = loop_can_open(loop->encoders, problem);
    bool done = far_end >= 0;

    if (done) {
        const bool is_wired = loop_can_check_wire(loop, self.fd, far_end);

        close(far_end);
        done = !is_wired || run_bench(&self, problem);
    }
    close(self.fd);
    return done;
}
