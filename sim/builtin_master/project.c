#include "sim/builtin_master/project.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "models/generic/cia402.h"
#include "models/generic/description.h"
#include "sim/builtin_master/ethercat_project.h"

#define SHORTEST_TPDO_PERIOD_MS 10
#define SHORTEST_HEARTBEAT_MS 100
#define SRDO_GRACE_NS (10 * NS_PER_MS)

enum {
    LONGEST_CAN_FRAME_BITS = 135,
    FRAMES_PER_PERIOD = 4, /* the time that each node gets in a TPDO period */
    MAX_OWN_JOBS = 20,     /* of a device, beside the start-up list of its description */
    LIFE_TIME_FACTOR = 3,
    TRANSMIT_ON_TIMER = 0xFE,
    SAFE_UNITS = 1 << 14,
    POSITION_ENTRY = 0x60040020
};

/* Of `start-up-list: scaling`. Powers of two, since the ACURO's preset works only with those. */
enum {
    SCALED_TURN_BITS = 13,
    SCALED_MULTITURN_BITS = 12,
    MACHINE_OFFSET = 1000 /* steps from the sensor's zero to the machine's */
};

/* What 6001h and 6002h hold while the encoder runs. */
struct project_scaling {
    int64_t units_per_turn, total_range;
};

/* An encoder from a vendor's file may lack what scaling and the preset need. */
static bool is_scaled(const struct builtin_master *builtin, const struct device *device)
{
    const struct od *od = &device->od;

    return builtin->setup.scales && device->encoder &&
           (!device->config.description ||
            (device->config.description->protocols & EC_PROTOCOL_COE && od_find(od, 0x6000, 0) &&
             od_find(od, 0x6001, 0) && od_find(od, 0x6002, 0) && od_find(od, 0x6003, 0) &&
             od_find(od, 0x6509, 0)));
}

static struct project_scaling scaling_for(const struct builtin_master *builtin,
                                          const struct device *device)
{
    const int64_t units = INT64_C(1) << min_i64(device->config.st_bits, SCALED_TURN_BITS);

    if (is_scaled(builtin, device)) {
        return (struct project_scaling){
            units, units << min_i64(device->config.mt_bits, SCALED_MULTITURN_BITS)};
    }
    return (struct project_scaling){od_number(&device->od, 0x6001, 0),
                                    od_number(&device->od, 0x6002, 0)};
}

static void add_job(struct station *station, const struct od *od, enum job_kind kind,
                    uint32_t address, int64_t value)
{
    const struct od_row *row = od_find(od, address >> 8, address & 0xFF);

    if (row) {
        station->jobs[station->job_count++] =
            (struct station_job){kind, address, od_size(od, row), .value = (uint32_t)value};
    }
}

static void add_identity_check(struct station *station, const struct od *od)
{
    for (enum identity_part part = IDENTITY_VENDOR; part <= IDENTITY_REVISION; part++) {
        add_job(station, od, JOB_VERIFY, OD_ADDRESS(0x1018, part), identity_get(od, part));
    }
}

static void add_scaling(const struct builtin_master *builtin, struct station *station,
                        const struct device *device)
{
    const struct od *od = &device->od;
    const struct project_scaling scaling = scaling_for(builtin, device);

    if (!is_scaled(builtin, device)) {
        return;
    }
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x6000, 0),
            od_number(od, 0x6000, 0) | PROFILE_SCALING);
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x6001, 0), scaling.units_per_turn);
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x6002, 0), scaling.total_range);
    /* The ACURO takes new scaling over on entering OP, and deletes the preset then (ch. 6.2.4). */
    station->preset = (struct preset){.range = (uint32_t)scaling.total_range,
                                      .offset = MACHINE_OFFSET,
                                      .waits_for_op = device->slave != NULL};
}

static void add_diagnosis(struct station *station, const struct device *device)
{
    const struct od *od = &device->od;

    add_job(station, od, JOB_WATCH_ERRORS, OD_ADDRESS(0x1001, 0), 0);
    if (device->encoder) {
        add_job(station, od, JOB_WATCH_ERRORS, OD_ADDRESS(0x6503, 0), 0);
        add_job(station, od, JOB_WATCH_WARNINGS, OD_ADDRESS(0x6505, 0), 0);
    }
}

static size_t download_count(const struct device *device)
{
    return device->config.description ? device->config.description->download_count : 0;
}

static void add_start_up_list(struct station *station, const struct device *device)
{
    for (size_t i = 0; i < download_count(device); i++) {
        const struct described_download *download = &device->config.description->downloads[i];
        const bool is_expedited = sdo_fits_expedited(download->size);

        station->jobs[station->job_count++] = (struct station_job){
            .kind = JOB_WRITE,
            .address = OD_ADDRESS(download->index, download->subindex),
            .size = download->size,
            .value = is_expedited ? (uint32_t)get_le(download->data, download->size) : 0,
            .data = is_expedited         ? NULL
                    : download->size > 0 ? download->data
                                         : (const uint8_t *)"",
            .is_complete_access = download->is_complete_access};
    }
}

static void add_encoder_setup(struct station *station, const struct od *od, bool uses_dc)
{
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x1C13, 0), 0);
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x1C13, 1), od_number(od, 0x1C13, 1));
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x1C13, 0), od_number(od, 0x1C13, 0));
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x1C33, 1),
            uses_dc ? EC_SYNC_TYPE_DC : EC_SYNC_TYPE_SM);
}

static bool add_slave(struct builtin_master *builtin, struct master_axis *axis,
                      const struct device *device)
{
    struct station *station = &axis->station;

    axis->slave = ethercat_project_add(builtin, device);
    axis->tracks[CHANNEL_PLAIN].jitter_ns = min_i64(builtin->setup.cycle_ns, NS_PER_MS) / 2;
    if (!axis->slave || !(axis->slave->features & EC_HAS_COE)) {
        return axis->slave != NULL;
    }
    add_identity_check(station, &device->od);
    if (device->slave->layout.is_from_file) {
        add_start_up_list(station, device);
    } else {
        add_encoder_setup(station, &device->od, builtin->setup.uses_dc);
    }
    add_scaling(builtin, station, device);
    add_diagnosis(station, device);
    station->polls = true;
    return true;
}

static void add_srdos(const struct builtin_master *builtin, struct co_master_node *member,
                      const struct od *od, int64_t jitter_ns)
{
    const bool overreacts = builtin->setup.fault_handling == FAULTS_OVERREACT;

    add_job(member->station, od, JOB_VERIFY, OD_ADDRESS(0x13FE, 0), CO_SAFETY_VALID);
    add_job(member->station, od, JOB_VERIFY, OD_ADDRESS(0x61FE, 0), CO_SAFETY_VALID);
    for (unsigned i = 0; i < CO_MAX_SRDOS; i++) {
        if (od_number(od, 0x1301 + i, 1) != 0) {
            member->srdos[i] = (struct co_srdo_consumer){
                .ids = {(uint32_t)od_number(od, 0x1301 + i, 5),
                        (uint32_t)od_number(od, 0x1301 + i, 6)},
                .cycle_limit_ns =
                    od_number(od, 0x1301 + i, 2) * NS_PER_MS + max_i64(SRDO_GRACE_NS, jitter_ns),
                .validation_limit_ns =
                    overreacts ? jitter_ns : od_number(od, 0x1301 + i, 3) * NS_PER_MS};
        }
    }
}

static void add_node(struct builtin_master *builtin, struct master_axis *axis,
                     const struct device *device, int64_t jitter_ns)
{
    const struct od *od = &device->od;
    struct co_master *master = &builtin->canopen;
    struct station *station = &axis->station;
    struct co_master_node *member = &master->members[master->count++];
    const int64_t heartbeat_ms = master->error_control_period_ns / NS_PER_MS;
    struct pdo_layout tpdo = {0};

    pdo_layout_read(&tpdo, od, 0x1A00);
    *member = (struct co_master_node){.station = station,
                                      .id = (uint8_t)device->config.node,
                                      .emcy_id = od_number(od, 0x1014, 0) & CO_MAX_ID,
                                      .tpdo_id = od_number(od, 0x1800, 1) & CO_MAX_ID,
                                      .tpdo_size = tpdo.size,
                                      .state = CO_UNPOWERED};
    add_identity_check(station, od);
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x1017, 0), master->guards ? 0 : heartbeat_ms);
    if (master->guards) {
        add_job(station, od, JOB_WRITE, OD_ADDRESS(0x100C, 0), heartbeat_ms);
        add_job(station, od, JOB_WRITE, OD_ADDRESS(0x100D, 0), LIFE_TIME_FACTOR);
    }
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x1800, 2), TRANSMIT_ON_TIMER);
    add_job(station, od, JOB_WRITE, OD_ADDRESS(0x1800, 5), master->tpdo_period_ns / NS_PER_MS);
    add_scaling(builtin, station, device);
    if (device->config.validated) {
        add_srdos(builtin, member, od, jitter_ns);
    }
    add_diagnosis(station, device);
    axis->node = member;
    axis->tracks[CHANNEL_PLAIN].jitter_ns = jitter_ns;
    axis->tracks[CHANNEL_SAFE].jitter_ns = jitter_ns;
}

static void scale_track(struct plausibility *track, int64_t units, bool reversed, double range)
{
    track->turns_per_unit = units > 0 ? (reversed ? -1.0 : 1.0) / (double)units : 0;
    track->range = range;
}

static void add_tracks(struct builtin_master *builtin, struct master_axis *axis,
                       const struct device *device)
{
    const struct od *od = &device->od;
    const unsigned pdo = device->slave ? (unsigned)od_number(od, 0x1C13, 1) : 0x1A00;
    const struct project_scaling scaling = scaling_for(builtin, device);
    const bool sends_position = device->slave && axis->slave && device->slave->layout.is_from_file
                                    ? axis->slave->position_bits > 0
                                    : od_number(od, pdo, 1) == POSITION_ENTRY;
    const int64_t units = device->encoder && sends_position ? scaling.units_per_turn : 0;
    const double range = (double)range_of((uint32_t)scaling.total_range);
    const double turns = ldexp(1, (int)device->config.mt_bits);

    axis->tracks[CHANNEL_PLAIN].limits = &builtin->limits;
    axis->tracks[CHANNEL_SAFE].limits = &builtin->limits;
    scale_track(&axis->tracks[CHANNEL_PLAIN], units, od_number(od, 0x6000, 0) & PROFILE_REVERSED,
                fmin(range / (double)max_i64(units, 1), turns));
    scale_track(&axis->tracks[CHANNEL_SAFE], SAFE_UNITS, od_number(od, 0x6100, 1) != 0,
                fmin((double)range_of(0) / SAFE_UNITS, turns));
}

static void add_drive(struct master_axis *axis, const struct device *device)
{
    drive_program_init(&axis->drive, axis->slave, device);
    scale_track(&axis->tracks[CHANNEL_PLAIN], device->config.counts, false,
                (double)range_of(0) / (double)device->config.counts);
}

/* The first encoder that turns with this one, and whose range ends where this one's does. */
static const struct master_axis *find_partner(const struct builtin_master *builtin, size_t number)
{
    const struct device_config *own = &builtin->bench->devices[number]->config;
    const double range = builtin->axes[number].tracks[CHANNEL_PLAIN].range;

    for (size_t i = 0; i < (own->turns_shaft ? builtin->bench->device_count : number); i++) {
        const struct device_config *other = &builtin->bench->devices[i]->config;
        const double other_range = builtin->axes[i].tracks[CHANNEL_PLAIN].range;

        if ((is_encoder(own) || own->turns_shaft) && is_encoder(other) &&
            strcmp(other->shaft, own->shaft) == 0 &&
            other->gear[0] * own->gear[1] == own->gear[0] * other->gear[1] &&
            fmod(fmax(range, other_range), fmin(range, other_range)) == 0) {
            return &builtin->axes[i];
        }
    }
    return NULL;
}

/* The time for one frame of each node. */
static int64_t can_round_ns(const struct bench *bench)
{
    int64_t round_ns = 0;

    for (size_t i = 0; i < bench->device_count; i++) {
        if (bench->devices[i]->node) {
            round_ns += LONGEST_CAN_FRAME_BITS * NS_PER_S / bench->devices[i]->config.bitrate;
        }
    }
    return round_ns;
}

static bool allocate_jobs(struct builtin_master *builtin)
{
    size_t count = 1;

    for (size_t i = 0; i < builtin->bench->device_count; i++) {
        count += MAX_OWN_JOBS + download_count(builtin->bench->devices[i]);
    }
    builtin->jobs = calloc(count, sizeof *builtin->jobs);
    return builtin->jobs != NULL;
}

bool builtin_master_configure(struct builtin_master *builtin)
{
    const struct bench *bench = builtin->bench;
    const int64_t round_ns = can_round_ns(bench);
    const int64_t tpdo_ms =
        max_i64(SHORTEST_TPDO_PERIOD_MS, FRAMES_PER_PERIOD * round_ns / NS_PER_MS);
    size_t job_count = 0;

    if (!allocate_jobs(builtin)) {
        return false;
    }
    builtin->canopen.tpdo_period_ns = tpdo_ms * NS_PER_MS;
    builtin->canopen.error_control_period_ns =
        max_i64(SHORTEST_HEARTBEAT_MS, 2 * tpdo_ms) * NS_PER_MS;
    for (size_t i = 0; i < bench->device_count; i++) {
        const struct device *device = bench->devices[i];
        struct master_axis *axis = &builtin->axes[i];

        axis->name = device->config.name;
        axis->station = (struct station){
            .program = &builtin->program, .number = i, .jobs = builtin->jobs + job_count};
        if (device->slave && !add_slave(builtin, axis, device)) {
            return false;
        }
        if (!device->slave && device->config.node <= CO_MAX_NODE) {
            add_node(builtin, axis, device, 2 * round_ns);
        }
        add_tracks(builtin, axis, device);
        if (is_drive(&device->config)) {
            add_drive(axis, device);
        }
        job_count += axis->station.job_count;
    }
    for (size_t i = 0; i < bench->device_count; i++) {
        builtin->axes[i].partner = find_partner(builtin, i);
    }
    return !builtin->setup.copies_inputs || ethercat_project_list_bits(builtin);
}
