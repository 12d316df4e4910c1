#include "sim/builtin_master/builtin_master.h"

#include <math.h>
#include <stdlib.h>

#include "models/generic/cia402_state.h"
#include "protocols/ethercat/slave/state_machine.h"
#include "sim/builtin_master/messages.h"
#include "sim/builtin_master/project.h"

#define SDO_TIMEOUT_NS (500 * NS_PER_MS)
#define STATE_TIMEOUT_NS (3 * NS_PER_S)
#define OVERREACT_TIMEOUT_CYCLES 20
#define SDO_TRIES 3

static void send_frame(void *context, uint8_t *frame, size_t size)
{
    struct builtin_master *builtin = context;

    ethercat_line_take_frame(&builtin->bench->cable, EC_END_IN, frame, size,
                             builtin->ethercat.cycle_start_ns);
}

static void take_frame(void *context, enum ec_end end, const uint8_t *frame, size_t size)
{
    struct builtin_master *builtin = context;

    if (end == EC_END_IN) {
        ec_master_receive(&builtin->ethercat, frame, size, builtin->ethercat.cycle_start_ns);
    }
}

static void send_can_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    co_bus_receive(&((struct builtin_master *)context)->bench->can, frame, now_ns);
}

static bool take_can_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    co_master_receive(&((struct builtin_master *)context)->canopen, frame, now_ns);
    return true;
}

static void print_report(void *context, const struct diagnostic_report *report)
{
    const struct builtin_master *builtin = context;
    char line[256];

    if (builtin->say.line) {
        builtin_master_format_report(builtin, report, line, sizeof line);
        builtin->say.line(builtin->say.context, line, report->time_ns);
    }
}

static uint32_t degrees(double turns)
{
    return (uint32_t)fmin(round(fabs(turns) * 360), UINT32_MAX);
}

static void check_position(void *context, struct station *station, enum station_channel channel,
                           uint32_t value, int64_t sampled_ns, int64_t now_ns)
{
    struct master_axis *axis = &((struct builtin_master *)context)->axes[station->number];
    struct plausibility *track = &axis->tracks[channel];
    const struct master_axis *partner = channel == CHANNEL_SAFE ? axis : axis->partner;
    double turns = 0;

    if (!station_is_ready(station)) {
        return;
    }

    const enum plausibility_result result = plausibility_check(
        track, channel == CHANNEL_PLAIN ? preset_correct(&station->preset, value) : value,
        sampled_ns, &turns);

    if (result != POSITION_PLAUSIBLE) {
        station_raise(station, result == POSITION_JUMPS ? DIAGNOSTIC_JUMP : DIAGNOSTIC_FROZEN,
                      degrees(turns), 0, now_ns);
    } else if (partner && plausibility_differs(track, &partner->tracks[CHANNEL_PLAIN], &turns)) {
        station_raise(station, DIAGNOSTIC_DEVIATION, degrees(turns),
                      (uint32_t)partner->station.number, now_ns);
    }
}

/* The axis stands still while the drive or its encoder has an alarm. */
static void run_drive(struct builtin_master *builtin, struct master_axis *axis, int64_t now_ns)
{
    struct drive_program *drive = &axis->drive;
    const uint32_t statusword = (uint32_t)image_get(&drive->statusword);
    const bool may_turn = axis->station.running_reported &&
                          (!axis->partner || axis->partner->station.running_reported);

    if (axis->slave->has_new_inputs && drive->position.image) {
        check_position(builtin, &axis->station, CHANNEL_PLAIN,
                       (uint32_t)image_get(&drive->position), axis->slave->sampled_ns, now_ns);
    }
    if (axis->station.running && cia402_is_faulty(statusword)) {
        station_raise(&axis->station, DIAGNOSTIC_ERROR_BITS, OD_ADDRESS(0x6041, 0), statusword,
                      now_ns);
    }
    if (builtin->setup.drive_rpm != 0) {
        drive_program_cycle(drive, may_turn ? builtin->setup.drive_rpm / 60 : 0,
                            builtin->setup.cycle_ns);
    }
}

static int64_t run_cycle(void *owner, int64_t now_ns)
{
    struct builtin_master *builtin = owner;

    for (size_t i = 0; i < builtin->copied_bits; i++) {
        image_set(&builtin->output_bits[i], image_get(&builtin->input_bits[i]));
    }
    ec_master_cycle(&builtin->ethercat, now_ns);
    co_master_cycle(&builtin->canopen, now_ns);
    for (size_t i = 0; i < builtin->bench->device_count; i++) {
        if (builtin->axes[i].drive.counts > 0) {
            run_drive(builtin, &builtin->axes[i], now_ns);
        }
        station_update(&builtin->axes[i].station, now_ns);
    }
    return now_ns + builtin->setup.cycle_ns;
}

static struct master_program program_of(struct builtin_master *builtin)
{
    const struct master_settings *setup = &builtin->setup;
    const bool overreacts = setup->fault_handling == FAULTS_OVERREACT;
    const int64_t short_ns = OVERREACT_TIMEOUT_CYCLES * setup->cycle_ns;

    return (struct master_program){.cycle_ns = setup->cycle_ns,
                                   .sdo_timeout_ns = overreacts ? short_ns : SDO_TIMEOUT_NS,
                                   .state_timeout_ns = overreacts ? short_ns : STATE_TIMEOUT_NS,
                                   .sdo_tries =
                                       setup->fault_handling == FAULTS_HANDLE ? SDO_TRIES : 1,
                                   .trip_after = overreacts ? 1 : (unsigned)setup->trip_after,
                                   .unsupervised = setup->fault_handling == FAULTS_IGNORE,
                                   .ignores_wraparound = overreacts,
                                   .report = print_report,
                                   .input = check_position,
                                   .context = builtin};
}

bool builtin_master_attach_with(struct builtin_master *builtin, struct bench *bench,
                                const struct master_settings *setup)
{
    *builtin = (struct builtin_master){
        .bench = bench,
        .setup = *setup,
        .limits = {setup->tolerance_rev, setup->acceleration_rev_per_s2,
                   setup->fault_handling == FAULTS_OVERREACT},
        .timer = {.fire = run_cycle, .owner = builtin},
        .axes = calloc(bench->device_count + 1, sizeof(struct master_axis)),
        .ethercat = {&builtin->program, send_frame, builtin,
                     .members = calloc(bench->chain.count + 1, sizeof(struct ec_master_slave))},
        .canopen = {&builtin->program, send_can_frame, builtin,
                    calloc(bench->can.count + 1, sizeof(struct co_master_node)),
                    .guards = setup->guards}};
    if (!builtin->axes || !builtin->ethercat.members || !builtin->canopen.members) {
        return false;
    }
    builtin->program = program_of(builtin);
    if (!builtin_master_configure(builtin)) {
        return false;
    }
    bench_add_timer(bench, &builtin->timer);
    bench->chain.end_link[EC_END_IN] = true;
    bench->cable.port = (struct ethercat_line_port){take_frame, builtin};
    bench->can.port = (struct co_port){take_can_frame, builtin};
    bench->can.paced = true;
    return true;
}

bool builtin_master_attach(struct builtin_master *builtin, struct bench *bench, int64_t cycle_ns)
{
    struct master_settings setup = master_settings_default();

    setup.cycle_ns = cycle_ns;
    return builtin_master_attach_with(builtin, bench, &setup);
}

void builtin_master_detach(struct builtin_master *builtin)
{
    for (size_t i = 0; i < builtin->ethercat.count; i++) {
        free(builtin->ethercat.members[i].inputs);
        free(builtin->ethercat.members[i].outputs);
    }
    free(builtin->jobs);
    free(builtin->input_bits);
    free(builtin->output_bits);
    free(builtin->axes);
    free(builtin->ethercat.members);
    free(builtin->canopen.members);
}

struct master_reading builtin_master_reading(const struct builtin_master *builtin,
                                             const struct device *device)
{
    const struct master_axis *axis = &builtin->axes[device->number];
    const struct plausibility *track = &axis->tracks[CHANNEL_PLAIN];
    const struct co_master_node *node = axis->node;

    return (struct master_reading){
        .state = axis->slave ? ec_state_name(axis->slave->status)
                             : co_state_name(node ? node->state : CO_UNPOWERED),
        .has_position = station_is_ready(&axis->station) && track->has_value,
        .position = track->value,
        .time_ns = track->value_ns,
        .srdo_pairs = node ? node->srdos[0].pairs : 0};
}
