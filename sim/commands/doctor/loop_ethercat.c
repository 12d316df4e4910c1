/* The loop check of two NICs. Each part runs only if those before it have found no failure. */
#include <string.h>

#include "sim/commands/doctor/latency_test.h"
#include "sim/commands/doctor/loop_bench.h"
#include "sim/commands/doctor/loop_frames.h"
#include "sim/ports/nic_keeper.h"
#include "sim/ports/ports.h"

#define START_LIMIT_NS (10 * NS_PER_S)
#define USUAL_CYCLE_NS NS_PER_MS
#define LONGEST_CYCLE_NS (8 * NS_PER_MS)

/* SOEM gives a frame up after this time. */
#define LONGEST_ROUND_TRIP_NS (2 * NS_PER_MS)

/* Some drivers look at their link only every two seconds. */
#define CARRIER_LOSS_LIMIT_NS (3 * NS_PER_S)

enum {
    INDEX_AT = EC_ETHERNET_HEADER + EC_FRAME_HEADER + 1
};

struct ethercat_loop {
    const struct loop *loop;
    struct loop_bench bench;
    struct nic_keeper *keeper; /* NULL if the encoders' NIC must stay up */
    struct packet_socket *socket;

    int64_t master_ns; /* it counts cycles, so that a late host does not run out its timeouts */
    int64_t started_ns, sent_wall_ns; /* of the latest cycle and its frame; 0 without one */
};

struct series {
    struct histogram round_trips;
    int64_t quickest_ns;
    bool holds;
};

static void send_frame(void *context, uint8_t *frame, size_t size)
{
    struct ethercat_loop *self = context;

    self->sent_wall_ns = clock_ns(CLOCK_REALTIME);
    port_send(self->socket->fd, frame, size);
}

static bool is_answer(const struct ethercat_loop *self, const struct packet *packet)
{
    const uint8_t *request = self->bench.master.ethercat.frame;
    const size_t type_at = EC_ETHERNET_HEADER - 2;

    return packet->size > INDEX_AT &&
           memcmp(packet->bytes + type_at, request + type_at, INDEX_AT + 1 - type_at) == 0;
}

/* Returns the round trip, or TIME_NEVER. The answer's stamp leaves out the master's own wake-up. */
static int64_t run_cycle(struct ethercat_loop *self, int64_t cycle_ns, int64_t patience_ns)
{
    const int64_t due_ns = self->started_ns + cycle_ns;
    struct packet packet;

    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
                    &(struct timespec){due_ns / NS_PER_S, due_ns % NS_PER_S}, NULL);
    self->started_ns = max_i64(due_ns, clock_ns(CLOCK_MONOTONIC) - cycle_ns / 2);
    self->sent_wall_ns = 0;
    self->master_ns += LOOP_MASTER_CYCLE_NS;
    loop_bench_cycle(&self->bench, self->master_ns);

    const int64_t until_ns = clock_ns(CLOCK_MONOTONIC) + patience_ns;

    while (self->sent_wall_ns != 0 && loop_receive(self->socket, &packet, until_ns)) {
        if (is_answer(self, &packet)) {
            ec_master_receive(&self->bench.master.ethercat, packet.bytes, packet.size,
                              self->master_ns);
            return packet.stamp_ns - self->sent_wall_ns;
        }
    }
    return TIME_NEVER;
}

static bool is_in_op(const struct ethercat_loop *self)
{
    return loop_bench_master_is_running(&self->bench);
}

static bool has_carrier(const struct ethercat_loop *self)
{
    struct link link;

    return link_query(self->loop->master->name, &link) == 0 && link.carrier;
}

static bool is_cut_off(const struct ethercat_loop *self)
{
    return !is_in_op(self) && !has_carrier(self);
}

/* Runs the master until the condition holds. */
static bool reach(struct ethercat_loop *self, bool (*condition)(const struct ethercat_loop *self),
                  int64_t limit_ns)
{
    const int64_t until_ns = clock_ns(CLOCK_MONOTONIC) + limit_ns;

    while (!condition(self)) {
        if (clock_ns(CLOCK_MONOTONIC) >= until_ns || loop_bench_is_stopping(&self->bench)) {
            return false;
        }
        run_cycle(self, USUAL_CYCLE_NS / 2, condition == is_in_op ? LOOP_ANSWER_LIMIT_NS / 20 : 0);
    }
    return true;
}

static bool check_frames(struct ethercat_loop *self)
{
    const struct frame_counts counts = loop_send_bursts(self->socket);

    return !loop_bench_is_stopping(&self->bench) && loop_report_counts(self->loop->report, &counts);
}

static bool check_start(struct ethercat_loop *self)
{
    if (!reach(self, is_in_op, START_LIMIT_NS)) {
        return loop_bench_fail(&self->bench, phrase_of("the master did not get the encoder to OP"),
                               self->bench.message);
    }
    doctor_ok(self->loop->report, "the master on %s runs an encoder on %s in OP",
              self->loop->master->name, self->loop->encoders->name);
    return true;
}

/* A cycle holds if 999 answers in 1000 are back within it. Returns false after a lost frame. */
static bool measure(struct ethercat_loop *self, struct series *series, int64_t cycle_ns,
                    bool ends_early)
{
    const int64_t cycles = self->loop->duration_ns / cycle_ns + 1;
    int64_t misses_left = cycles / 1000;

    *series = (struct series){.quickest_ns = TIME_NEVER, .holds = true};
    for (int64_t i = 0; i < cycles && (series->holds || !ends_early); i++) {
        const int64_t round_trip_ns = run_cycle(self, cycle_ns, LOOP_ANSWER_LIMIT_NS);

        if (round_trip_ns == TIME_NEVER || loop_bench_is_stopping(&self->bench)) {
            return loop_bench_fail(
                &self->bench,
                phrase_of("a frame was lost at a cycle of %s", doctor_time(cycle_ns).text),
                "try another cable or NIC, and no switch");
        }
        histogram_add(&series->round_trips, round_trip_ns, 0);
        series->quickest_ns = min_i64(series->quickest_ns, round_trip_ns);
        misses_left -= round_trip_ns > cycle_ns;
        series->holds = misses_left >= 0;
    }
    return true;
}

static bool check_round_trips(struct ethercat_loop *self)
{
    struct series series;

    if (!measure(self, &series, USUAL_CYCLE_NS, false)) {
        return false;
    }

    const struct phrase figures = loop_describe_round_trips(&series.round_trips);

    if (series.quickest_ns > LONGEST_ROUND_TRIP_NS) {
        return loop_bench_fail(&self->bench, phrase_of("round trips: %s", figures.text),
                               "even the quickest took over 2 ms, when masters give a frame up");
    }
    doctor_ok(self->loop->report, "round trips: %s", figures.text);
    return true;
}

static bool check_cycle(struct ethercat_loop *self)
{
    struct series series;

    for (int64_t cycle_ns = SHORTEST_CYCLE_NS; cycle_ns <= LONGEST_CYCLE_NS; cycle_ns *= 2) {
        if (!measure(self, &series, cycle_ns, true)) {
            return false;
        }
        if (series.holds) {
            doctor_report_add(
                self->loop->report, cycle_ns <= USUAL_CYCLE_NS ? GRADE_OK : GRADE_WARNING,
                "the shortest cycle that holds is %s (%s)", doctor_time(cycle_ns).text,
                loop_describe_round_trips(&series.round_trips).text);
            return true;
        }
    }
    doctor_warn(self->loop->report, "no cycle up to %s holds", doctor_time(LONGEST_CYCLE_NS).text);
    return true;
}

static bool check_link_loss(struct ethercat_loop *self)
{
    const struct loop *loop = self->loop;
    const char *name = loop->master->name;

    loop_bench_switch_power(&self->bench, false);
    if (!reach(self, is_cut_off, CARRIER_LOSS_LIMIT_NS)) {
        return loop_bench_fail(
            &self->bench,
            phrase_of("%s keeps its link while %s is down", name, loop->encoders->name),
            "remove any switch and mend the warnings above, or use --link-loss reflect");
    }
    loop_bench_switch_power(&self->bench, true);

    const int64_t powered_ns = clock_ns(CLOCK_MONOTONIC);

    if (!reach(self, has_carrier, CARRIER_RETURN_LIMIT_NS)) {
        return loop_bench_fail(&self->bench, phrase_of("the link of %s did not come back", name),
                               "use --link-loss reflect in place of carrier");
    }

    const int64_t return_ns = clock_ns(CLOCK_MONOTONIC) - powered_ns;

    if (!reach(self, is_in_op, START_LIMIT_NS)) {
        return loop_bench_fail(&self->bench,
                               phrase_of("the master did not recover from a lost link"),
                               self->bench.message);
    }
    doctor_ok(loop->report,
              "--link-loss carrier works: %s lost its link, had it back after %s, and the master "
              "recovered",
              name, doctor_time(return_ns).text);
    return true;
}

static void check(void *context)
{
    struct ethercat_loop *self = context;

    if (check_frames(self) && check_start(self) &&
        (self->loop->duration_ns == 0 || (check_round_trips(self) && check_cycle(self))) &&
        self->keeper) {
        check_link_loss(self);
    }
}

/* An interface that goes down loses its routes, and a login through it. */
static bool may_take_down(const struct loop *loop)
{
    const struct interface_info *nic = loop->encoders;
    const bool has_address = *nic->address && strncmp(nic->address, "fe80:", 5) != 0;

    if (has_address || !loop->host->may_set_up_links) {
        doctor_warn(loop->report, "link loss is not checked: %s",
                    has_address ? phrase_of("%s has an IP address", nic->name).text
                                : "that needs CAP_NET_ADMIN");
        return false;
    }
    return true;
}

static bool run_bench(struct ethercat_loop *self, struct problem *problem)
{
    const char *name = self->loop->encoders->name;
    struct loop_bench *bench = &self->bench;
    const enum link_loss mode = may_take_down(self->loop) ? LINK_LOSS_CARRIER : LINK_LOSS_SILENT;

    if (!port_keep_ethercat(&self->keeper, name, mode, false, problem)) {
        return false;
    }

    bool done = loop_bench_open(bench, self->loop, "hengstler-ac58", problem) &&
                port_open_ethercat(bench->engine, name, self->keeper, problem);

    bench->master.ethercat.send = send_frame;
    bench->master.ethercat.context = self;
    done = done && loop_bench_run(bench, check, self, problem);
    loop_bench_close(bench);
    nic_keeper_close(self->keeper);
    return done;
}

bool loop_check_ethercat(const struct loop *loop, struct problem *problem)
{
    const struct interface_info *master = loop->master;
    const struct interface_info *encoders = loop->encoders;

    if (!master->link.carrier || !encoders->link.carrier) {
        doctor_fail(loop->report, "the loop has no link; cable %s to %s", master->name,
                    encoders->name);
        return true;
    }

    struct ethercat_loop self = {
        .loop = loop, .socket = packet_socket_open(master->name, master->link.index, problem)};
    struct packet_socket *far_end =
        self.socket ? packet_socket_open(encoders->name, encoders->link.index, problem) : NULL;
    const bool is_open = far_end != NULL;
    const bool is_cabled = is_open && loop_check_cable(loop, self.socket, far_end);

    packet_socket_close(far_end);

    const bool done = is_cabled ? run_bench(&self, problem) : is_open;

    packet_socket_close(self.socket);
    return done;
}
