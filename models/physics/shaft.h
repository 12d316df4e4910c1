/* A shaft: its angle is a function of time, the same whenever and however often it is asked.
 *
 * Commanded motions are closed forms, exact and free of ticks. A driven shaft and a trace are
 * integrated on a trajectory. A change applies from now_ns on, or from the next point of the grid
 * if anything on the shaft is integrated; each function returns that time. */
#pragma once

#include "models/physics/dynamics.h"
#include "models/physics/playback.h"
#include "models/physics/profile.h"

/* Commanded speeds are whole millionths of a revolution a minute, so that usual ones are exact. */
#define MICRO_RPM INT64_C(1000000)
#define SHAFT_MAX_RPM 1000000

/* Encoders look back over their integration times, so the latest motions are kept. */
#define SHAFT_HISTORY 128

enum motion_kind {
    MOTION_RAMP,
    MOTION_MOVE,
    MOTION_OSCILLATION,
    MOTION_DRIVEN,
    MOTION_TRACE,
    MOTION_PLANT /* a trace that a model makes just in time */
};

struct shaft_motion {
    enum motion_kind kind;
    int64_t from_ns; /* in force from then on */
    int64_t zero_ns; /* the motion's own time 0 */
    angle origin;    /* to which the motion's own angle is added */
    union {
        struct {
            int64_t first_urpm, last_urpm, duration_ns;
        } ramp;
        struct {
            struct profile profile;
            angle distance;
        } move;
        struct {
            double turns, hertz;
        } oscillation;
        double first_speed; /* of a driven shaft */
    };
};

struct shaft {
    size_t count;     /* of all motions so far */
    uint64_t changes; /* also those within a motion */
    struct shaft_motion motions[SHAFT_HISTORY];

    struct trajectory *trajectory; /* of a shaft that can be driven or play a trace */
    struct trajectory *dependents; /* the couplings' */
    struct rotor rotor;
    struct drive_set_point demand, fallback;
    int64_t fallback_ns;
    struct playback playback;
};

/* The shaft passes `start` at time 0, and has always had that speed. `trajectory` is zeroed, or
 * NULL for a shaft that is only ever commanded. */
void shaft_init(struct shaft *shaft, angle start, int64_t speed_urpm,
                struct trajectory *trajectory);

/* The same memory, given later. */
void shaft_set_trajectory(struct shaft *shaft, struct trajectory *trajectory);

int64_t shaft_ramp(struct shaft *shaft, int64_t now_ns, int64_t speed_urpm, int64_t over_ns);
int64_t shaft_move(struct shaft *shaft, int64_t now_ns, angle target, bool relative,
                   const struct profile_limits *limits);
int64_t shaft_oscillate(struct shaft *shaft, int64_t now_ns, double turns, double hertz);

/* Sets the angle at once. The motion continues from there, and no coupling is loaded. */
int64_t shaft_place(struct shaft *shaft, int64_t now_ns, angle position);

/* Drives the shaft through its dynamics. From fallback_ns on, `fallback` replaces the demand. */
int64_t shaft_drive(struct shaft *shaft, int64_t now_ns, const struct drive_set_point *demand,
                    const struct drive_set_point *fallback, int64_t fallback_ns);
int64_t shaft_set_rotor(struct shaft *shaft, int64_t now_ns, const struct rotor *rotor);

/* Plays the trace from `start`, or with NULL from where the shaft is. */
int64_t shaft_play(struct shaft *shaft, int64_t now_ns, const struct trace_source *source,
                   const angle *start);

/* The same for the output of a plant model. Such a shaft is not known ahead of time, and a drive
 * moves it only by way of the model. */
int64_t shaft_play_plant(struct shaft *shaft, int64_t now_ns, const struct trace_source *source,
                         const angle *start);
bool shaft_has_plant(const struct shaft *shaft);

/* Integrates up to that time. Returns false if there is nothing to integrate. */
bool shaft_look_ahead(struct shaft *shaft, int64_t time_ns);

/* The first time after after_ns at which the angle or the speed of a commanded motion can have a
 * maximum or a minimum, or TIME_NEVER. It does not look into an integrated motion. */
int64_t shaft_next_extreme_ns(const struct shaft *shaft, int64_t after_ns);
bool shaft_is_integrated_at(const struct shaft *shaft, int64_t time_ns);

angle shaft_angle(const struct shaft *shaft, int64_t time_ns);

/* In turns a second. */
double shaft_speed(const struct shaft *shaft, int64_t time_ns);
