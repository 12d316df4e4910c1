#include "sim/masters/masters.h"

#include <math.h>
#include <stdlib.h>

#include "protocols/ethercat/state_machine.h"
#include "sim/masters/project.h"
#include "sim/masters/words.h"

#define SDO_TIMEOUT_NS (500 * NS_PER_MS)
#define STATE_TIMEOUT_NS (3 * NS_PER_S)
#define NERVOUS_TIMEOUT_CYCLES 20
#define SDO_TRIES 3

static void send_frame(void *context, uint8_t *frame, size_t size)
{
    struct masters *masters = context;

    cable_take_frame(&masters->bench->cable, EC_END_IN, frame, size,
                     masters->ethercat.cycle_start_ns);
}

static void take_frame(void *context, enum ec_end end, const uint8_t *frame, size_t size)
{
    struct masters *masters = context;

    if (end == EC_END_IN) {
        ec_line_receive(&masters->ethercat, frame, size, masters->ethercat.cycle_start_ns);
    }
}

static void send_can_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    co_bus_receive(&((struct masters *)context)->bench->can, frame, now_ns);
}

static bool take_can_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    co_master_receive(&((struct masters *)context)->canopen, frame, now_ns);
    return true;
}

static void speak(void *context, const struct trouble_report *report)
{
    const struct masters *masters = context;
    char line[256];

    if (masters->say.line) {
        masters_word(masters, report, line, sizeof line);
        masters->say.line(masters->say.context, line, report->time_ns);
    }
}

static uint32_t degrees(double turns)
{
    return (uint32_t)fmin(round(fabs(turns) * 360), UINT32_MAX);
}

static void judge_position(void *context, struct station *station, enum station_channel channel,
                           uint32_t value, int64_t sampled_ns, int64_t now_ns)
{
    struct master_axis *axis = &((struct masters *)context)->axes[station->number];
    struct position_track *track = &axis->tracks[channel];
    const struct master_axis *twin = channel == CHANNEL_SAFE ? axis : axis->twin;
    double turns = 0;

    if (!station_is_ready(station)) {
        return;
    }

    const enum track_verdict verdict = track_take(
        track, channel == CHANNEL_PLAIN ? preset_correct(&station->preset, value) : value,
        sampled_ns, &turns);

    if (verdict != TRACK_SOUND) {
        station_raise(station, verdict == TRACK_JUMPS ? TROUBLE_JUMP : TROUBLE_FROZEN,
                      degrees(turns), 0, now_ns);
    } else if (twin && track_is_apart(track, &twin->tracks[CHANNEL_PLAIN], &turns)) {
        station_raise(station, TROUBLE_APART, degrees(turns), (uint32_t)twin->station.number,
                      now_ns);
    }
}

static int64_t run_cycle(void *owner, int64_t now_ns)
{
    struct masters *masters = owner;

    ec_line_cycle(&masters->ethercat, now_ns);
    co_master_cycle(&masters->canopen, now_ns);
    for (size_t i = 0; i < masters->bench->device_count; i++) {
        station_review(&masters->axes[i].station, now_ns);
    }
    return now_ns + masters->setup.cycle_ns;
}

static struct master_program program_of(struct masters *masters)
{
    const struct master_setup *setup = &masters->setup;
    const bool nervous = setup->temper == TEMPER_NERVOUS;
    const int64_t short_ns = NERVOUS_TIMEOUT_CYCLES * setup->cycle_ns;

    return (struct master_program){.cycle_ns = setup->cycle_ns,
                                   .sdo_timeout_ns = nervous ? short_ns : SDO_TIMEOUT_NS,
                                   .state_timeout_ns = nervous ? short_ns : STATE_TIMEOUT_NS,
                                   .sdo_tries = setup->temper == TEMPER_CAREFUL ? SDO_TRIES : 1,
                                   .trip_after = nervous ? 1 : (unsigned)setup->trip_after,
                                   .careless = setup->temper == TEMPER_CARELESS,
                                   .forgets_wraps = nervous,
                                   .report = speak,
                                   .input = judge_position,
                                   .context = masters};
}

bool masters_attach_with(struct masters *masters, struct bench *bench,
                         const struct master_setup *setup)
{
    *masters =
        (struct masters){.bench = bench,
                         .setup = *setup,
                         .limits = {setup->tolerance_rev, setup->acceleration_rev_per_s2,
                                    setup->temper == TEMPER_NERVOUS},
                         .timer = {.fire = run_cycle, .owner = masters},
                         .axes = calloc(bench->device_count + 1, sizeof(struct master_axis)),
                         .ethercat = {&masters->program, send_frame, masters,
                                      calloc(bench->chain.count + 1, sizeof(struct ec_member)),
                                      .uses_dc = setup->uses_dc},
                         .canopen = {&masters->program, send_can_frame, masters,
                                     calloc(bench->can.count + 1, sizeof(struct co_member)),
                                     .guards = setup->guards}};
    if (!masters->axes || !masters->ethercat.members || !masters->canopen.members) {
        return false;
    }
    masters->program = program_of(masters);
    masters_configure(masters);
    bench_add_timer(bench, &masters->timer);
    bench->chain.end_link[EC_END_IN] = true;
    bench->cable.port = (struct cable_port){take_frame, masters};
    bench->can.port = (struct co_port){take_can_frame, masters};
    bench->can.paced = true;
    return true;
}

bool masters_attach(struct masters *masters, struct bench *bench, int64_t cycle_ns)
{
    struct master_setup setup = master_setup_default();

    setup.cycle_ns = cycle_ns;
    return masters_attach_with(masters, bench, &setup);
}

void masters_detach(struct masters *masters)
{
    free(masters->axes);
    free(masters->ethercat.members);
    free(masters->canopen.members);
}

int64_t masters_advance(struct masters *masters, int64_t now_ns)
{
    return bench_advance(masters->bench, now_ns);
}

struct reading masters_reading(const struct masters *masters, const struct device *device)
{
    const struct master_axis *axis = &masters->axes[device->number];
    const struct position_track *track = &axis->tracks[CHANNEL_PLAIN];
    const struct co_member *node = axis->node;

    return (struct reading){.state = axis->slave ? ec_state_name(axis->slave->status)
                                                 : co_state_name(node ? node->state : CO_UNPOWERED),
                            .has_position = station_is_ready(&axis->station) && track->has_value,
                            .position = track->value,
                            .time_ns = track->value_ns,
                            .srdo_pairs = node ? node->srdos[0].pairs : 0};
}
