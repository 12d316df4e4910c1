/* The models' time, from a capture's stamps: which may jump, run backwards, count from the frame
 * before, be coarse, or be missing. */
#pragma once

#include "sim/commands/replay/differences.h"
#include "sim/formats/capture_file.h"

/* A run is the frames that share one stamp. A second reader counts each run ahead of the replay. */
struct run_counter {
    bool has_frame;
    struct capture_file file;
    struct recorded_frame frame; /* the first of the next run */
    int64_t left;                /* of the present run */
    int64_t offset_ns, step_ns;  /* of its next frame from the stamp, and between its frames */
};

/* Starts zeroed. */
struct replay_clock {
    /* What the first pass learns. */
    uint64_t stamped, backwards, repeated, cyclic;
    bool jumps_back;
    int64_t largest_ns, smallest_step_ns;
    int64_t repeats, most_repeats; /* of one stamp */

    bool started;
    int64_t stamp_ns, step_ns; /* the latest stamp, and the latest step that was no jump */
    int64_t running_ns;        /* the sum of the steps */
    int64_t pauses_ns;         /* the sum of the jumps, if they may be real pauses */
    struct run_counter runs;
    struct capture_position place;
    uint64_t jumps;
};

void replay_clock_scan(struct replay_clock *clock, const struct recorded_frame *frame,
                       bool is_cyclic);

/* The step of the host's clock if many frames share their stamps, or else 0. */
int64_t replay_clock_resolution(const struct replay_clock *clock);

/* Whether a model's watchdog could expire between two stamps. The clock then spreads the frames of
 * each run evenly, so its times are estimates. */
bool replay_clock_is_very_coarse(const struct replay_clock *clock);

/* Whether the clock was set back. Its jumps forwards then prove no pause either, and the times that
 * the report shows leave out all jumps. */
bool replay_clock_was_set_back(const struct replay_clock *clock);

/* Before the second pass; the arguments are those of capture_file_open. */
bool replay_clock_start(struct replay_clock *clock, const char *path, const char *interface,
                        struct problem *problem);
void replay_clock_release(struct replay_clock *clock);

/* For each frame of the second pass. */
struct capture_position replay_clock_take(struct replay_clock *clock,
                                          const struct recorded_frame *frame);
