#include "models/physics/shaft.h"

#include <math.h>

#define NS_PER_MINUTE (60 * NS_PER_S)
#define URPM_PER_TURN_A_SECOND (60.0 * MICRO_RPM)

static const struct shaft_motion *motion_at(const struct shaft *shaft, int64_t time_ns)
{
    const size_t oldest = shaft->count - min_size(shaft->count, SHAFT_HISTORY);
    size_t number = shaft->count - 1;

    while (number > oldest && shaft->motions[number % SHAFT_HISTORY].from_ns > time_ns) {
        number--;
    }
    return &shaft->motions[number % SHAFT_HISTORY];
}

static const struct shaft_motion *latest(const struct shaft *shaft)
{
    return &shaft->motions[(shaft->count - 1) % SHAFT_HISTORY];
}

static bool is_played(const struct shaft_motion *motion)
{
    return motion->kind == MOTION_TRACE || motion->kind == MOTION_PLANT;
}

static bool is_integrated(const struct shaft_motion *motion)
{
    return motion->kind == MOTION_DRIVEN || is_played(motion);
}

static int64_t ramp_urpm(const struct shaft_motion *motion, int64_t elapsed_ns)
{
    const int64_t gain_urpm = motion->ramp.last_urpm - motion->ramp.first_urpm;

    if (elapsed_ns >= motion->ramp.duration_ns || motion->ramp.duration_ns == 0) {
        return motion->ramp.last_urpm;
    }
    return motion->ramp.first_urpm +
           (int64_t)((wide_int)gain_urpm * max_i64(elapsed_ns, 0) / motion->ramp.duration_ns);
}

static angle ramp_travel(const struct shaft_motion *motion, int64_t elapsed_ns)
{
    const int64_t ramped_ns = clamp_i64(elapsed_ns, 0, motion->ramp.duration_ns);
    const int64_t urpm = ramp_urpm(motion, elapsed_ns);
    const wide_int twice_travel = (wide_int)(motion->ramp.first_urpm + urpm) * ramped_ns +
                                  (wide_int)(2 * urpm) * (elapsed_ns - ramped_ns);

    return angle_from_ratio(twice_travel, 2 * MICRO_RPM * NS_PER_MINUTE);
}

static double oscillation_phase(const struct shaft_motion *motion, int64_t elapsed_ns)
{
    return RADIANS_PER_TURN * fmod(ns_to_s(elapsed_ns) * motion->oscillation.hertz, 1);
}

/* Before the history of the motions or of the trajectory, the oldest known speed applies. */
static int64_t known_since_ns(const struct shaft *shaft, const struct shaft_motion *motion,
                              int64_t time_ns)
{
    if (is_integrated(motion)) {
        return max_i64(trajectory_oldest_ns(shaft->trajectory), motion->from_ns);
    }
    /* A ramp does that by itself, and exactly. */
    return motion->kind == MOTION_RAMP ? time_ns : motion->from_ns;
}

static angle known_angle(const struct shaft *shaft, const struct shaft_motion *motion,
                         int64_t time_ns)
{
    const int64_t elapsed_ns = time_ns - motion->zero_ns;

    switch (motion->kind) {
    case MOTION_RAMP:
        return motion->origin + ramp_travel(motion, elapsed_ns);
    case MOTION_MOVE:
        if (ns_to_s(elapsed_ns) >= motion->move.profile.duration_s) {
            return motion->origin + motion->move.distance;
        }
        return motion->origin +
               angle_from_turns(profile_at(&motion->move.profile, ns_to_s(elapsed_ns)).position);
    case MOTION_OSCILLATION:
        return motion->origin + angle_from_turns(motion->oscillation.turns *
                                                 sin(oscillation_phase(motion, elapsed_ns)));
    default:
        return motion->origin + trajectory_value(shaft->trajectory, time_ns);
    }
}

__attribute__((noinline)) static double any_speed(const struct shaft *shaft, int64_t time_ns)
{
    const struct shaft_motion *motion = motion_at(shaft, time_ns);
    const int64_t known_ns = known_since_ns(shaft, motion, time_ns);

    if (time_ns < known_ns) {
        time_ns = known_ns;
        motion = motion_at(shaft, time_ns);
    }

    const int64_t elapsed_ns = time_ns - motion->zero_ns;

    switch (motion->kind) {
    case MOTION_RAMP:
        return (double)ramp_urpm(motion, elapsed_ns) / URPM_PER_TURN_A_SECOND;
    case MOTION_MOVE:
        return ns_to_s(elapsed_ns) < motion->move.profile.duration_s
                   ? profile_at(&motion->move.profile, ns_to_s(elapsed_ns)).speed
                   : 0;
    case MOTION_OSCILLATION:
        return RADIANS_PER_TURN * motion->oscillation.hertz * motion->oscillation.turns *
               cos(oscillation_phase(motion, elapsed_ns));
    default:
        return elapsed_ns > 0 ? trajectory_speed(shaft->trajectory, time_ns) : motion->first_speed;
    }
}

__attribute__((noinline)) static angle any_angle(const struct shaft *shaft, int64_t time_ns)
{
    const struct shaft_motion *motion = motion_at(shaft, time_ns);
    const int64_t known_ns = known_since_ns(shaft, motion, time_ns);

    if (time_ns >= known_ns) {
        return known_angle(shaft, motion, time_ns);
    }
    return known_angle(shaft, motion_at(shaft, known_ns), known_ns) -
           angle_from_turns(shaft_speed(shaft, known_ns) * ns_to_s(known_ns - time_ns));
}

/* Whether the latest motion is a ramp that has ended. That is usual, and takes few instructions. */
static bool is_steady(const struct shaft_motion *motion, int64_t time_ns)
{
    return motion->kind == MOTION_RAMP && time_ns >= motion->from_ns &&
           time_ns - motion->zero_ns >= motion->ramp.duration_ns;
}

double shaft_speed(const struct shaft *shaft, int64_t time_ns)
{
    const struct shaft_motion *motion = latest(shaft);

    return is_steady(motion, time_ns) ? (double)motion->ramp.last_urpm / URPM_PER_TURN_A_SECOND
                                      : any_speed(shaft, time_ns);
}

__attribute__((flatten)) angle shaft_angle(const struct shaft *shaft, int64_t time_ns)
{
    const struct shaft_motion *motion = latest(shaft);

    return is_steady(motion, time_ns)
               ? motion->origin + ramp_travel(motion, time_ns - motion->zero_ns)
               : any_angle(shaft, time_ns);
}

/* The earlier of the two, unless `time_ns` has passed. */
static int64_t earlier_after(int64_t after_ns, int64_t next_ns, int64_t time_ns)
{
    return time_ns > after_ns ? min_i64(next_ns, time_ns) : next_ns;
}

/* In the motion's own time. */
static int64_t next_extreme_of(const struct shaft_motion *motion, int64_t elapsed_ns)
{
    int64_t next_ns = TIME_NEVER;

    if (motion->kind == MOTION_RAMP) {
        const int64_t first_urpm = motion->ramp.first_urpm;
        const int64_t last_urpm = motion->ramp.last_urpm;

        next_ns = earlier_after(elapsed_ns, next_ns, motion->ramp.duration_ns);
        if ((first_urpm < 0) != (last_urpm < 0)) {
            const wide_int stop_ns =
                (wide_int)motion->ramp.duration_ns * first_urpm / (first_urpm - last_urpm);

            next_ns = earlier_after(elapsed_ns, next_ns, (int64_t)stop_ns);
        }
    } else if (motion->kind == MOTION_MOVE) {
        for (size_t i = 0; i < motion->move.profile.count; i++) {
            const double start_ns = motion->move.profile.phases[i].start_s * NS_PER_S;

            next_ns = earlier_after(elapsed_ns, next_ns, llround(fmin(start_ns, 0x1p62)));
        }
    } else if (motion->kind == MOTION_OSCILLATION) {
        const double quarter_ns = NS_PER_S / (4 * motion->oscillation.hertz);

        /* The lower limit bounds the work. It applies above 1 kHz. */
        next_ns = llround(ceil((floor((double)elapsed_ns / quarter_ns) + 1) * quarter_ns));
        next_ns = max_i64(next_ns, elapsed_ns + (quarter_ns < GRID_NS ? GRID_NS : 1));
    }
    return next_ns;
}

int64_t shaft_next_extreme_ns(const struct shaft *shaft, int64_t after_ns)
{
    const struct shaft_motion *motion = motion_at(shaft, after_ns);
    const int64_t own_ns = next_extreme_of(motion, after_ns - motion->zero_ns);
    int64_t next_ns = own_ns == TIME_NEVER ? own_ns : motion->zero_ns + own_ns;

    /* The angle and the speed can jump between two motions, so both sides count. */
    if (motion != latest(shaft)) {
        const size_t following = (size_t)(motion - shaft->motions + 1) % SHAFT_HISTORY;

        next_ns = earlier_after(after_ns, next_ns, shaft->motions[following].from_ns - 1);
        next_ns = earlier_after(after_ns, next_ns, shaft->motions[following].from_ns);
    }
    return next_ns;
}

bool shaft_is_integrated_at(const struct shaft *shaft, int64_t time_ns)
{
    return is_integrated(motion_at(shaft, time_ns));
}

static struct knot integrate(void *owner, int64_t number, const struct knot *before)
{
    struct shaft *shaft = owner;
    const struct shaft_motion *motion = latest(shaft);
    const int64_t start_ns = (number - 1) * GRID_NS;
    struct knot knot = {0};

    if (is_played(motion)) {
        knot = playback_step(&shaft->playback, number);
    } else if (motion->kind == MOTION_DRIVEN) {
        knot = rotor_step(&shaft->rotor,
                          start_ns < shaft->fallback_ns ? &shaft->demand : &shaft->fallback,
                          start_ns, motion->origin + before->value,
                          start_ns == motion->zero_ns ? motion->first_speed : before->last_speed);
    }
    knot.value += before->value;
    return knot;
}

void shaft_init(struct shaft *shaft, angle start, int64_t speed_urpm, struct trajectory *trajectory)
{
    shaft->count = 1;
    shaft->motions[0] = (struct shaft_motion){.origin = start, .ramp.last_urpm = speed_urpm};
    shaft->rotor = rotor_default();
    shaft->dependents = NULL;
    shaft_set_trajectory(shaft, trajectory);
}

void shaft_set_trajectory(struct shaft *shaft, struct trajectory *trajectory)
{
    shaft->trajectory = trajectory;
    if (trajectory) {
        trajectory->step = integrate;
        trajectory->owner = shaft;
    }
}

/* Finds when a change can apply, and discards what was integrated beyond that. */
static int64_t prepare_change(struct shaft *shaft, int64_t now_ns, bool onto_grid)
{
    int64_t at_ns = max_i64(now_ns, latest(shaft)->from_ns);

    shaft->changes++;
    if (!onto_grid && !shaft->dependents && !is_integrated(latest(shaft))) {
        return at_ns;
    }
    at_ns = grid_ceiling_ns(at_ns);
    for (const struct trajectory *trajectory = shaft->dependents; trajectory;
         trajectory = trajectory->next) {
        at_ns = max_i64(at_ns, (trajectory->last - TRAJECTORY_REWIND) * GRID_NS);
    }
    if (shaft->trajectory) {
        at_ns = max_i64(at_ns, (shaft->trajectory->last - TRAJECTORY_REWIND) * GRID_NS);
    }
    shaft_look_ahead(shaft, at_ns);
    for (struct trajectory *trajectory = shaft->dependents; trajectory;
         trajectory = trajectory->next) {
        trajectory_resume_at(trajectory, at_ns);
    }
    if (shaft->trajectory && (onto_grid || is_integrated(latest(shaft)))) {
        trajectory_resume_at(shaft->trajectory, at_ns);
    }
    return at_ns;
}

static struct shaft_motion start_here(struct shaft *shaft, int64_t now_ns, enum motion_kind kind)
{
    struct shaft_motion motion = {.kind = kind};

    motion.from_ns = prepare_change(shaft, now_ns, is_integrated(&motion));
    motion.zero_ns = motion.from_ns;
    motion.origin = shaft_angle(shaft, motion.from_ns);
    if (is_integrated(&motion)) {
        motion.first_speed = shaft_speed(shaft, motion.from_ns);
        motion.origin -= trajectory_resume_at(shaft->trajectory, motion.from_ns)->value;
    }
    return motion;
}

static int64_t append(struct shaft *shaft, const struct shaft_motion *motion)
{
    shaft->motions[shaft->count++ % SHAFT_HISTORY] = *motion;
    if (is_integrated(motion)) { /* asking for the angle at time 0 makes a first knot */
        trajectory_resume_at(shaft->trajectory, motion->from_ns);
    }
    return motion->from_ns;
}

int64_t shaft_ramp(struct shaft *shaft, int64_t now_ns, int64_t speed_urpm, int64_t over_ns)
{
    struct shaft_motion motion = start_here(shaft, now_ns, MOTION_RAMP);
    const double speed = clamp_magnitude(shaft_speed(shaft, motion.from_ns), SHAFT_MAX_RPM / 60.0);

    motion.ramp.first_urpm = llround(speed * URPM_PER_TURN_A_SECOND);
    motion.ramp.last_urpm = speed_urpm;
    motion.ramp.duration_ns = over_ns;
    return append(shaft, &motion);
}

int64_t shaft_move(struct shaft *shaft, int64_t now_ns, angle target, bool relative,
                   const struct profile_limits *limits)
{
    struct shaft_motion motion = start_here(shaft, now_ns, MOTION_MOVE);

    motion.move.distance = relative ? target : target - motion.origin;
    profile_plan(&motion.move.profile, angle_to_turns(motion.move.distance),
                 shaft_speed(shaft, motion.from_ns), limits);
    return append(shaft, &motion);
}

int64_t shaft_oscillate(struct shaft *shaft, int64_t now_ns, double turns, double hertz)
{
    struct shaft_motion motion = start_here(shaft, now_ns, MOTION_OSCILLATION);

    motion.oscillation.turns = turns;
    motion.oscillation.hertz = hertz;
    return append(shaft, &motion);
}

int64_t shaft_place(struct shaft *shaft, int64_t now_ns, angle position)
{
    struct shaft_motion motion = *latest(shaft);

    motion.from_ns = prepare_change(shaft, now_ns, false);
    motion.origin += position - shaft_angle(shaft, motion.from_ns);
    return append(shaft, &motion);
}

int64_t shaft_drive(struct shaft *shaft, int64_t now_ns, const struct drive_set_point *demand,
                    const struct drive_set_point *fallback, int64_t fallback_ns)
{
    const int64_t at_ns = prepare_change(shaft, now_ns, true);

    /* A stream of set-points is one motion, or it would soon fill the history. */
    if (latest(shaft)->kind != MOTION_DRIVEN) {
        const struct shaft_motion motion = start_here(shaft, at_ns, MOTION_DRIVEN);

        append(shaft, &motion);
    }
    shaft->demand = *demand;
    shaft->fallback = *fallback;
    shaft->fallback_ns = fallback_ns;
    return at_ns;
}

int64_t shaft_set_rotor(struct shaft *shaft, int64_t now_ns, const struct rotor *rotor)
{
    const int64_t at_ns = prepare_change(shaft, now_ns, false);

    shaft->rotor = *rotor;
    return at_ns;
}

static int64_t play(struct shaft *shaft, int64_t now_ns, enum motion_kind kind,
                    const struct trace_source *source, const angle *start)
{
    struct shaft_motion motion = start_here(shaft, now_ns, kind);

    if (start) {
        motion.origin += *start - shaft_angle(shaft, motion.from_ns);
    }
    playback_start(&shaft->playback, source, motion.from_ns);
    motion.first_speed = shaft->playback.to.speed;
    return append(shaft, &motion);
}

int64_t shaft_play(struct shaft *shaft, int64_t now_ns, const struct trace_source *source,
                   const angle *start)
{
    return play(shaft, now_ns, MOTION_TRACE, source, start);
}

int64_t shaft_play_plant(struct shaft *shaft, int64_t now_ns, const struct trace_source *source,
                         const angle *start)
{
    return play(shaft, now_ns, MOTION_PLANT, source, start);
}

bool shaft_has_plant(const struct shaft *shaft)
{
    return latest(shaft)->kind == MOTION_PLANT;
}

bool shaft_look_ahead(struct shaft *shaft, int64_t time_ns)
{
    if (is_integrated(latest(shaft))) {
        trajectory_extend(shaft->trajectory, time_ns);
    }
    for (struct trajectory *trajectory = shaft->dependents; trajectory;
         trajectory = trajectory->next) {
        trajectory_extend(trajectory, time_ns);
    }
    return shaft->dependents || is_integrated(latest(shaft));
}
