#include "sim/bench/plant.h"

#include <math.h>

#include "models/generic/cia402.h"
#include "sim/bench/bench.h"

#define MAX_TURNS 0x1p36L
#define MAX_TURNS_PER_S (SHAFT_MAX_RPM / 60.0)

/* 0.01 degrees, which is within the error of the sensors. */
#define HARMLESS_TURNS (0.01 / 360)

/* Without inputs to sample, steps are requested in batches. */
#define BATCH_NS (10 * NS_PER_MS)

static struct bench_shaft *target_of(const struct plant *plant)
{
    return &plant->bench->shafts[plant->shaft_number];
}

/* From the plant's start. */
static int64_t time_after(const struct plant *plant, int64_t steps)
{
    return llroundl((long double)steps * plant->period_s * NS_PER_S);
}

static void request_steps(struct plant *plant, int64_t elapsed_ns)
{
    double values[MAX_PLANT_INPUTS];

    for (size_t i = 0; i < plant->input_count; i++) {
        values[i] = plant->inputs[i].value;
    }
    while (time_after(plant, plant->requested) - plant->lead_ns <= elapsed_ns &&
           plant->model.request(plant->model.context, values)) {
        plant->requested++;
    }
}

void plant_prepare(struct plant *plant)
{
    request_steps(plant, -1);
}

static void sample_inputs(struct plant *plant, int64_t now_ns)
{
    const struct bench_shaft *target = target_of(plant);
    const struct plant_loop loop = {&target->shaft, plant->period_s,
                                    ns_to_s(plant->lead_ns) + plant->period_s};

    for (size_t i = 0; i < plant->input_count; i++) {
        struct plant_input *input = &plant->inputs[i];

        if (input->is_from_drive) {
            const struct drive *drive = (const struct drive *)plant->bench->devices[input->device];

            plant_input_sample_drive(input, &drive->motor, &loop, now_ns);
        } else {
            plant_input_check_timeout(input, &target->follower.events, now_ns);
        }
    }
}

static int64_t on_timer(void *owner, int64_t now_ns)
{
    struct plant *plant = owner;

    if (target_of(plant)->plant != plant) {
        atomic_store(&plant->report.has_ended, true);
        return TIME_NEVER;
    }
    sample_inputs(plant, now_ns);
    request_steps(plant, now_ns - plant->start_ns);

    const int64_t next_ns = plant->start_ns + time_after(plant, plant->requested) - plant->lead_ns;

    if (plant->input_count == 0 || next_ns <= now_ns) {
        return max_i64(next_ns, now_ns + BATCH_NS);
    }
    return next_ns;
}

void plant_offer(struct plant *plant, const struct set_point_message *source, int64_t now_ns)
{
    for (size_t i = 0; i < plant->input_count; i++) {
        if (!plant->inputs[i].is_from_drive) {
            plant_input_offer(&plant->inputs[i], source, &target_of(plant)->follower.events,
                              now_ns);
        }
    }
}

static bool reject_output(struct plant *plant, double output)
{
    plant->report.bad_output = output;
    plant->report.bad_output_s = (double)plant->taken * plant->period_s;
    atomic_store(&plant->report.has_bad_output, true);
    return false;
}

/* The one that is nearer to 0, or 0 if their signs differ. */
static double minmod(double a, double b)
{
    return a * b <= 0 ? 0 : fabs(a) < fabs(b) ? a : b;
}

/* A step's speeds are those of a parabola through the latest positions, as the next one is not
 * known yet. They are limited, so that an impact or a stop causes no overshoot. */
static void move_to_position(struct plant *plant, angle position, struct trace_point *from)
{
    const double mean_speed = angle_to_turns(position - from->position) / plant->period_s;
    const double change = plant->taken > 1 ? mean_speed - plant->mean_speed : 0;
    const double steady_change = plant->taken > 2 ? minmod(change, plant->speed_change) : change;
    const double rise = clamp_magnitude(steady_change / 2, fabs(mean_speed));

    plant->mean_speed = mean_speed;
    plant->speed_change = change;
    plant->newest.position = position;
    plant->newest.speed = mean_speed + rise;
    from->speed = mean_speed - rise;
}

static void move_to_speed(struct plant *plant, double speed)
{
    plant->mean_speed = (plant->newest.speed + speed) / 2;
    if (plant->taken > 0) {
        plant->newest.position += angle_from_turns(plant->mean_speed * plant->period_s);
    }
    plant->newest.speed = speed;
}

/* Makes the next output the newest point. `from` is where the step to it begins. */
static bool take_output(struct plant *plant, struct trace_point *from)
{
    double output = 0;

    if (atomic_load(&plant->report.has_bad_output) ||
        !plant->model.take(plant->model.context, &output)) {
        return false;
    }

    const long double value = output * plant->output_unit;

    *from = plant->newest;
    if (!(fabsl(value) <= (plant->output_is_speed ? MAX_TURNS_PER_S : MAX_TURNS))) {
        return reject_output(plant, output);
    }
    if (plant->output_is_speed) {
        move_to_speed(plant, (double)value);
    } else if (plant->taken == 0) {
        plant->first_position = (angle)(value * 0x1p64L);
    } else {
        move_to_position(plant, (angle)(value * 0x1p64L) - plant->first_position, from);
    }
    if (fabs(plant->mean_speed) > MAX_TURNS_PER_S) {
        return reject_output(plant, output);
    }
    plant->newest.time_ns = time_after(plant, plant->taken++);
    return true;
}

static void note_lag(struct plant *plant)
{
    _Atomic int64_t *worst_ns = &plant->report.worst_lag_ns;

    if (!plant->is_late) {
        plant->is_late = true;
        plant->before_lag = plant->newest;
    }
    plant->needed_ns = (target_of(plant)->shaft.playback.newest + 1) * GRID_NS - plant->start_ns;
    atomic_store(worst_ns,
                 max_i64(atomic_load(worst_ns), plant->needed_ns - plant->newest.time_ns));
}

/* Compares an output that came late with where the shaft went without it. */
static void note_deviation(struct plant *plant)
{
    const struct trace_point *before = &plant->before_lag;
    struct plant_deviation *deviation = &plant->deviation;
    const double turns = fabs(angle_to_turns(plant->newest.position - before->position) -
                              before->speed * ns_to_s(plant->newest.time_ns - before->time_ns));

    if (turns > HARMLESS_TURNS) {
        if (deviation->worst == 0) {
            deviation->first_ns = plant->start_ns + before->time_ns;
        }
        deviation->last_ns = plant->start_ns + plant->needed_ns;
        deviation->worst = fmax(deviation->worst, turns);
    }
    plant->is_late = plant->newest.time_ns < plant->needed_ns;
}

bool plant_has_deviated(const struct plant *plant, int64_t from_ns, int64_t until_ns)
{
    const struct plant_deviation *deviation = &plant->deviation;

    return (deviation->worst > 0 && deviation->first_ns <= until_ns &&
            deviation->last_ns >= from_ns) ||
           (plant->is_late && plant->start_ns + plant->before_lag.time_ns <= until_ns &&
            plant->start_ns + plant->needed_ns >= from_ns);
}

/* Each step gives two points, its start and its end, since the speed can jump between steps. */
static bool next_point(void *context, struct trace_point *point)
{
    struct plant *plant = context;

    if (plant->holds_newest) {
        plant->holds_newest = false;
        *point = plant->newest;
        return true;
    }
    if (plant->taken > plant->requested) { /* the shaft is asked beyond the lead */
        request_steps(plant, time_after(plant, plant->requested) - plant->lead_ns);
    }
    plant->holds_newest = take_output(plant, point);
    if (!plant->holds_newest) {
        note_lag(plant);
    } else if (plant->is_late) {
        note_deviation(plant);
    }
    return plant->holds_newest;
}

int64_t plant_start(struct plant *plant, struct bench *bench, size_t shaft_number, int64_t now_ns)
{
    const struct trace_source source = {next_point, plant, .keeps_last_speed = true};
    struct bench_shaft *target = &bench->shafts[shaft_number];
    struct trace_point unused;

    plant->bench = bench;
    plant->shaft_number = shaft_number;
    plant->start_ns = grid_ceiling_ns(now_ns);
    if (!plant->model.take || !take_output(plant, &unused)) {
        return now_ns;
    }
    plant->start_ns = shaft_play_plant(&target->shaft, now_ns, &source,
                                       plant->output_is_speed ? NULL : &plant->first_position);
    target->plant = plant;
    plant->timer = (struct bench_timer){
        .due_ns = plant->start_ns + time_after(plant, plant->requested) - plant->lead_ns,
        .fire = on_timer,
        .owner = plant};
    bench_add_timer(bench, &plant->timer);
    return plant->start_ns;
}
