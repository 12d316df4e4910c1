/* Lets a plant model move a shaft.
 *
 * The model runs elsewhere, in steps of one period, and `lead_ns` ahead of the bench. So the shaft
 * plays its output like a trace, and an input acts that much after it was sampled. If an output
 * is late, the shaft keeps its speed until the output comes. */
#pragma once

#include <stdatomic.h>

#include "sim/bench/plant_input.h"
#include "sim/bench/timer.h"

#define MAX_PLANT_INPUTS 32

struct plant_model {
    /* Asks for one more step, with these inputs. False if too many are outstanding. */
    bool (*request)(void *context, const double *inputs);
    /* The output at the start, and then after each step. False if it is not there yet. */
    bool (*take)(void *context, double *output);
    void *context;
};

/* For another thread. */
struct plant_report {
    _Atomic int64_t worst_lag_ns; /* the longest that the shaft went on by itself */
    atomic_bool has_ended;        /* another motion has the shaft */
    atomic_bool has_bad_output;   /* the next two then give it, and its time from the start */
    double bad_output, bad_output_s;
};

/* The times at which the shaft went on by itself, and so left the model's motion. */
struct plant_deviation {
    double worst; /* in turns; 0 if there was none that matters */
    int64_t first_ns, last_ns;
};

struct plant {
    /* Its owner sets these, and zeroes the rest. */
    struct plant_model model;
    double period_s;
    int64_t lead_ns;
    bool output_is_speed;
    long double output_unit; /* what 1 means: turns, or turns a second */
    size_t input_count;
    struct plant_input inputs[MAX_PLANT_INPUTS];

    struct plant_report report;
    struct plant_deviation deviation;

    /* While the model is behind. */
    bool is_late;
    struct trace_point before_lag;
    int64_t needed_ns; /* how far the shaft has gone, from the start */

    struct bench *bench;
    size_t shaft_number;
    struct bench_timer timer;
    int64_t start_ns;
    int64_t requested, taken; /* steps, and outputs */
    angle first_position;
    struct trace_point newest;       /* of the latest output */
    bool holds_newest;               /* the shaft has not got it yet */
    double mean_speed, speed_change; /* of the latest step, and since the step before */
};

/* Requests the steps that are due before the start, with the inputs' start values. */
void plant_prepare(struct plant *plant);

/* Like shaft_play. A plant starts once, and must outlive the bench. Without a model, or without
 * its first output, it leaves the shaft alone. */
int64_t plant_start(struct plant *plant, struct bench *bench, size_t shaft_number, int64_t now_ns);

/* Whether a late model has, or may have, moved the shaft wrongly between these times. */
bool plant_has_deviated(const struct plant *plant, int64_t from_ns, int64_t until_ns);

void plant_offer(struct plant *plant, const struct set_point_message *source, int64_t now_ns);
