/* What the readers of the steps share. */
#pragma once

#include "sim/scenario/parse/step.h"
#include "sim/scenario/yaml/bench_lookup.h"
#include "sim/scenario/yaml/fields.h"

/* A step or a list of steps within another step. Without a node there are none. */
struct inner_steps {
    struct source *source;
    yaml_node_t *node;
    bool in_parameter;
};

struct step_reader {
    struct step *step;
    struct fields fields;
    struct plan *plan;
    struct bench_lookup *lookup;
    enum step_origin origin;
    bool in_repeat, in_meanwhile;
    size_t plant_count;
    struct inner_steps inner; /* of a repeat, a do or a meanwhile */
};

/* Takes the fields that describe a shaft's mechanics. Returns whether there were any. */
bool take_rotor(struct fields *fields, struct rotor *rotor);

/* Takes where a set-point comes from, and how it is coded. Take all other fields before, and
 * 'scale' among them. */
void take_set_point(const struct step_reader *in, struct fields *fields, struct follow_setup *setup,
                    const char **udp_address);

/* Takes the field `shaft`. `integrated` is for a motion that has no closed form. */
void take_moved_shaft(struct step_reader *in, bool integrated);

/* Leaves the step's own fields in `in`. */
bool read_step(struct step_reader *in, struct source *source, yaml_node_t *node);

void read_move(struct step_reader *in);
void read_oscillate(struct step_reader *in);
void read_drive(struct step_reader *in);
void read_follow(struct step_reader *in);
void read_play(struct step_reader *in);
void read_plant(struct step_reader *in);
void read_set(struct step_reader *in);
void read_set_object(struct step_reader *in);
void read_power(struct step_reader *in);
