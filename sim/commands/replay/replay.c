#include "sim/commands/replay/replay.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/bench/bench.h"
#include "sim/commands/replay/can_replay.h"
#include "sim/commands/replay/clock.h"
#include "sim/commands/replay/ec_replay.h"
#include "sim/commands/replay/motion_trace.h"
#include "sim/formats/capture_file.h"
#include "sim/util/text/path.h"

struct replay {
    struct replay_options *options;
    struct bench *bench;
    struct compared_device *duts; /* those of a bus that the capture lacks have no device */
    uint64_t frames[BUS_CANOPEN + 1];
    const char *unit; /* what the capture's places are */
    char first_bus[BUS_NAME_SIZE];
    struct replay_clock clock;
    struct motion_trace motion;
    struct differences differences;
    struct can_replay can;
    struct ec_replay ethercat;
};

static void scan(struct replay *replay, struct recorded_frame *frame)
{
    bool is_cyclic = false;

    if (frame->kind == RECORDED_ETHERCAT) {
        replay->frames[BUS_ETHERCAT]++;
        is_cyclic = ec_replay_scan(&replay->ethercat, frame);
    } else if (frame->kind == RECORDED_CAN) {
        replay->frames[BUS_CANOPEN]++;
        is_cyclic = can_replay_scan(&replay->can, &frame->can);
    }
    replay_clock_scan(&replay->clock, frame, is_cyclic);
}

static void compare(struct replay *replay, struct recorded_frame *frame)
{
    replay->differences.now = replay_clock_take(&replay->clock, frame);
    if (frame->kind == RECORDED_ETHERCAT && replay->ethercat.count > 0) {
        ec_replay_take(&replay->ethercat, frame);
    } else if (frame->kind == RECORDED_CAN) {
        can_replay_take(&replay->can, &frame->can);
    } else {
        replay->differences.omitted[OMIT_FOREIGN]++;
    }
}

static bool read_capture(struct replay *replay,
                         void (*take)(struct replay *, struct recorded_frame *),
                         struct problem *problem)
{
    struct capture_file file;
    struct recorded_frame frame;
    enum read_result result =
        capture_file_open(&file, replay->options->path, replay->options->interface, problem)
            ? READ_FRAME
            : READ_FAILED;

    while (result == READ_FRAME &&
           (result = capture_file_next(&file, &frame, problem)) == READ_FRAME) {
        take(replay, &frame);
    }
    replay->unit = file.format == CAPTURE_TEXT ? "line" : "frame";
    memcpy(replay->first_bus, file.first_bus, sizeof replay->first_bus);
    capture_file_close(&file);
    return result == READ_END;
}

static size_t count_on(const struct replay *replay, enum bus_kind bus)
{
    return replay->frames[bus] > 0 ? plan_count_on(&replay->options->plan, bus) : 0;
}

static bool check_buses(const struct replay *replay, struct problem *problem)
{
    const char *path = replay->options->path;

    if (replay->frames[BUS_ETHERCAT] + replay->frames[BUS_CANOPEN] == 0) {
        return fail_usage(
            problem, "%s holds no frame of %s%s%s", path,
            replay->options->interface ? replay->options->interface : "EtherCAT or CAN",
            *replay->first_bus ? "; try --interface " : "", replay->first_bus);
    }
    if (count_on(replay, BUS_ETHERCAT) + count_on(replay, BUS_CANOPEN) == 0) {
        return fail_usage(problem, "%s is a capture of %s, but no --device is for that bus", path,
                          replay->frames[BUS_CANOPEN] > 0 ? "CAN" : "EtherCAT");
    }
    return count_on(replay, BUS_ETHERCAT) == 0 || replay->ethercat.returns.answered > 0 ||
           fail_usage(problem,
                      "no slave has answered any frame of %s; it must hold the frames that come "
                      "back to the master",
                      path);
}

static bool discard_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    (void)context, (void)frame, (void)now_ns;
    return false;
}

/* The bench only makes and powers the devices; each is then driven on its own. */
static bool build(struct replay *replay, struct problem *problem)
{
    const struct plan *plan = &replay->options->plan;

    replay->bench = bench_create(plan, &(struct event_sink){0}, problem);
    if (!replay->bench) {
        return false;
    }
    replay->duts = calloc(plan->device_count, sizeof *replay->duts);
    replay->ethercat.slaves =
        calloc(count_on(replay, BUS_ETHERCAT) + 1, sizeof(struct ec_compared_device));
    replay->can.nodes =
        calloc(count_on(replay, BUS_CANOPEN) + 1, sizeof(struct can_compared_device));
    if (!replay->duts || !replay->ethercat.slaves || !replay->can.nodes) {
        return fail_bench(problem, "out of memory");
    }
    replay->bench->can.port.send = discard_frame;
    bench_start(replay->bench);
    for (size_t i = 0; i < plan->device_count; i++) {
        struct device *device = replay->bench->devices[i];
        struct compared_device *dut = &replay->duts[i];

        if (replay->frames[device->config.model->bus] == 0) {
            continue;
        }
        *dut = (struct compared_device){.device = device, .differences = &replay->differences};
        dut->written = calloc(device->od.count, sizeof *dut->written);
        if (!dut->written) {
            return fail_bench(problem, "out of memory");
        }
        if (device->slave) {
            ec_compared_start(&replay->ethercat.slaves[replay->ethercat.count++], dut,
                              &replay->options->location[i]);
        } else {
            can_compared_start(&replay->can.nodes[replay->can.count++], dut, &replay->clock);
        }
    }
    return true;
}

static bool prepare_trace(struct replay *replay, struct problem *problem)
{
    const struct replay_options *options = replay->options;
    size_t number = 0;

    while (!replay->duts[number].device) {
        number++;
    }
    if (options->trace_of &&
        !plan_find_device(&options->plan, options->trace_of, &number, problem)) {
        return fail_within(problem, "--trace-of");
    }
    if (replay->clock.stamped == 0) {
        return fail_usage(problem,
                          "--trace: the log has no time stamps; record it with candump -l");
    }
    if (is_same_file(options->trace, options->path)) {
        return fail_usage(problem, "--trace %s: that is the capture; give another file",
                          options->trace);
    }
    if (!replay->bench->devices[number]->encoder) {
        return fail_usage(problem, "--trace: %s is not an encoder",
                          replay->bench->devices[number]->config.name);
    }
    replay->motion.path = options->trace;
    replay->motion.device = replay->bench->devices[number];
    replay->motion.resolution_ns = replay_clock_resolution(&replay->clock);
    replay->duts[number].motion = &replay->motion;
    return true;
}

static bool prepare(struct replay *replay, struct problem *problem)
{
    struct ec_replay *ethercat = &replay->ethercat;
    struct problem later;

    replay->can.differences = &replay->differences;
    ethercat->differences = &replay->differences;
    plan_remove_response_times(&replay->options->plan);
    if (!plan_complete(&replay->options->plan, problem)) {
        return false;
    }

    /* The second pass reaches the same error, once it has compared what comes before. */
    const bool is_intact = read_capture(replay, scan, problem);
    struct problem *first = is_intact ? problem : &later;

    if (!check_buses(replay, first) ||
        (count_on(replay, BUS_ETHERCAT) > 0 &&
         !ec_slave_scan_locate(&ethercat->scan, &replay->options->plan, replay->options->location,
                               first))) {
        return false;
    }
    ec_returned_frames_rewind(&ethercat->returns, ethercat->scan.slave_count);
    return replay_clock_start(&replay->clock, replay->options->path, replay->options->interface,
                              problem) &&
           build(replay, problem) && (!replay->options->trace || prepare_trace(replay, problem));
}

static void print_heading(const struct replay *replay, FILE *out)
{
    fprintf(out, "%s: %ld %ss", replay->options->path, replay->differences.now.number,
            replay->unit);
    if (replay->clock.stamped > 0) {
        fprintf(out, " in %.3f s%s", ns_to_s(replay->differences.now.shown_ns),
                replay_clock_was_set_back(&replay->clock) ? " without the jumps of its clock" : "");
    }
    if (replay->frames[BUS_ETHERCAT] > 0 && replay->ethercat.scan.slave_count > 0) {
        fprintf(out, "; EtherCAT slaves: %zu", replay->ethercat.scan.slave_count);
    }
    if (replay->frames[BUS_CANOPEN] > 0) {
        fprintf(out, "; CANopen node-IDs: %s", can_replay_seen_nodes(&replay->can).text);
    }
    fputc('\n', out);
    for (size_t i = 0; i < replay->options->plan.device_count; i++) {
        const struct device_config *config = &replay->options->plan.devices[i].config;
        const int64_t position = replay->options->location[i].position;

        fprintf(out, "%s is %s.\n", config->name,
                !replay->duts[i].device             ? "on a bus that the capture lacks"
                : config->model->bus == BUS_CANOPEN ? phrase_of("node %" PRId64, config->node).text
                : position == NOT_GIVEN             ? "at an unknown place on the cable"
                                        : phrase_of("slave %" PRId64, position + 1).text);
    }
}

/* Fails if a device took no part. */
static bool print_report(struct replay *replay, FILE *out, struct problem *problem)
{
    bool all_compared = true;

    print_heading(replay, out);
    differences_print(&replay->differences, replay->unit, replay->clock.stamped > 0, out);
    fputc('\n', out);
    for (size_t i = 0; i < replay->options->plan.device_count; i++) {
        const struct device *device = replay->duts[i].device;

        if (device && !compared_device_print_counts(&replay->duts[i], out)) {
            all_compared = fail_usage(
                problem, "no answer of %s could be compared; %s", device->config.name,
                device->node ? "check its node=N, and capture a start-up"
                             : "capture the master's start-up, or give station= and inputs=");
        }
    }
    differences_print_omissions(&replay->differences, out);
    return all_compared;
}

/* That nothing differs means little for a device that was not identified. A trace needs no more. */
static bool conclude_agreement(const struct replay *replay, FILE *out, struct problem *problem)
{
    for (size_t i = 0; i < replay->options->plan.device_count; i++) {
        const struct device *device = replay->duts[i].device;

        if (device && replay->duts[i].identified == IDENTIFIED_NOT) {
            fprintf(out, "No verdict: the capture does not show whether the device is %s.\n",
                    device->config.name);
            return replay->options->trace ||
                   fail_usage(problem,
                              "nothing that was compared tells %s from another device; capture "
                              "a start-up in which the master reads %s",
                              device->config.name,
                              device->node ? "1000h or 1018h" : "the SII or 1018h");
        }
    }
    fprintf(out, "No difference.\n");
    return true;
}

static enum exit_status compare_capture(struct replay *replay, FILE *out, struct problem *problem)
{
    struct problem later;
    bool ok = read_capture(replay, compare, problem);

    can_replay_finish(&replay->can);
    ec_replay_finish(&replay->ethercat);
    replay->differences.omitted[OMIT_JUMPS] = replay->clock.jumps;
    ok &= print_report(replay, out, ok ? problem : &later);
    if (replay->options->trace && motion_finish(&replay->motion, ok ? problem : &later)) {
        fprintf(out, "%s holds %" PRIu64 " positions of %s.\n", replay->options->trace,
                replay->motion.rows, replay->motion.device->config.name);
    } else {
        ok &= !replay->options->trace;
    }

    const size_t count = replay->differences.group_count;

    if (count > 0) {
        fprintf(out, "%zu%s difference%s.\n", count,
                replay->differences.ungrouped ? " and more" : "", count == 1 ? "" : "s");
    } else if (ok) {
        ok = conclude_agreement(replay, out, problem);
    }
    return !ok ? problem->status : count > 0 ? EXIT_EXPECTATION : EXIT_DONE;
}

enum exit_status replay_run(struct replay_options *options, FILE *out, struct problem *problem)
{
    struct replay *replay = calloc(1, sizeof *replay);

    if (!replay) {
        fail_bench(problem, "out of memory");
        return problem->status;
    }
    replay->options = options;

    const enum exit_status status =
        prepare(replay, problem) ? compare_capture(replay, out, problem) : problem->status;

    for (size_t i = 0; replay->duts && i < options->plan.device_count; i++) {
        free(replay->duts[i].written);
    }
    replay_clock_release(&replay->clock);
    free(replay->can.nodes);
    free(replay->ethercat.slaves);
    free(replay->duts);
    bench_destroy(replay->bench);
    free(replay);
    return status;
}
