/* Reads a plant step, and checks it against the FMU's description. */
#include <math.h>

#include "sim/scenario/parse/plant_values.h"
#include "sim/scenario/parse/plant_variables.h"
#include "sim/util/text/phrase.h"
#include "sim/util/text/run_files.h"

#define MAX_PLANTS 32
#define SHORTEST_STEP_S 1e-6
#define LONGEST_STEP_S 10.0

/* How far a model runs ahead if none of its inputs changes. */
#define FREE_LEAD_NS (500 * NS_PER_MS)

/* For times that are a whole multiple, but for rounding. */
#define ROUNDING 1e-6

static void take_time_within(struct fields *fields, const char *key, int64_t min_ns, int64_t max_ns,
                             int64_t *time_ns)
{
    if (take_time(fields, key, time_ns) && (*time_ns < min_ns || *time_ns > max_ns)) {
        fields_fail(fields, take_field(fields, key), "give %s to %s", format_time(min_ns).text,
                    format_time(max_ns).text);
    }
}

static void take_step_size(struct fields *fields, const struct fmu_description *model,
                           struct plant_step *step)
{
    static const struct physical_key key = {
        "step", DIMENSION_TIME, "s", SHORTEST_STEP_S, LONGEST_STEP_S, 0, NULL};
    const double internal_s = model->internal_step_s;
    double step_s = internal_s > 0 ? internal_s : model->step_s > 0 ? model->step_s : GRID_S;
    const bool is_given = take_physical(fields, &key, &step_s);

    if (!is_given && (step_s < SHORTEST_STEP_S || step_s > LONGEST_STEP_S)) {
        fields_fail(fields, NULL,
                    "the FMU's own step of %g s is not within %g s to %g s; give a 'step'", step_s,
                    SHORTEST_STEP_S, LONGEST_STEP_S);
        return;
    }
    if (internal_s > 0 && fabs(remainder(step_s, internal_s)) > ROUNDING * step_s) {
        fields_fail(
            fields, take_field(fields, "step"),
            "the FMU computes in steps of %s, so the shaft would jerk; give a multiple of that",
            format_seconds(internal_s).text);
    }
    step->fmu.step_s = step_s;
    step->fmu.steps_per_request = llround(ceil(GRID_S / step_s - ROUNDING));
    step->plant.period_s = step_s * (double)step->fmu.steps_per_request;
}

static void take_output(struct fields *fields, const struct fmu_description *model,
                        struct plant_step *step)
{
    const struct field *field = take_field(fields, "output");
    const char *name = field_text(fields, field);
    const char *scale = field_text(fields, take_field(fields, "scale"));
    const struct fmu_variable *output =
        name ? find_plant_variable(model, name, FMU_RESULT, fields, field) : NULL;

    if (!output) {
        return;
    }
    step->fmu.output = signal_of(output);
    for (enum demand_kind kind = DEMAND_SPEED; kind <= DEMAND_POSITION; kind++) {
        step->plant.output_unit =
            scale ? quantity_unit(scale, kind) : variable_unit(model, output, kind);
        step->plant.output_is_speed = kind == DEMAND_SPEED;
        if (step->plant.output_unit != 0) {
            return;
        }
    }
    if (scale) {
        fields_fail(fields, take_field(fields, "scale"), "%s, as in 0.5 rad",
                    strchr(scale, ',') ? "write decimals with a point"
                                       : "give an angle or a speed other than 0 with its unit");
    } else {
        fields_fail(fields, field,
                    "'%s' has %s%.60s; say with 'scale' which angle or speed 1 means, as in scale: "
                    "1 rad or scale: 1 rad/s",
                    output->name, output->unit ? "the unit " : "no unit",
                    output->unit ? output->unit : "");
    }
}

static bool read_model(struct fields *fields, struct plant_step *step,
                       struct fmu_description *model)
{
    struct problem *problem = fields->source->problem;
    struct fmu_archive archive;

    source_resolve(fields->source, step->name, step->fmu.path, sizeof step->fmu.path);
    run_files_note_input(step->fmu.path, FILE_READ);

    const bool ok = fmu_archive_open(&archive, step->fmu.path, problem) &&
                    fmu_description_read(model, &archive, problem);

    fmu_archive_close(&archive);
    if (!ok) {
        fail_within(problem, "%s", step->fmu.path);
        fields_error(fields, take_field(fields, "fmu"));
        fields_abandon(fields);
        return false;
    }
    step->fmu.identity = model->identity;
    step->fmu.start_s = model->start_s;
    step->fmu.tolerance = model->tolerance;
    return true;
}

static void take_timing(struct fields *fields, struct plant_step *step)
{
    int64_t delay_ns = 2 * NS_PER_MS;

    step->timeout_ns = 10 * NS_PER_S;
    step->max_lag_ns = 100 * NS_PER_MS;
    take_time_within(fields, "delay", GRID_NS, NS_PER_S, &delay_ns);
    take_time_within(fields, "timeout", NS_PER_MS, NS_PER_HOUR, &step->timeout_ns);
    take_time_within(fields, "max-lag", 0, NS_PER_HOUR, &step->max_lag_ns);
    step->plant.lead_ns = step->plant.input_count > 0 ? delay_ns : max_i64(delay_ns, FREE_LEAD_NS);
}

static bool may_stand_here(struct step_reader *in)
{
    if (in->origin != FROM_FILE) {
        fields_fail(&in->fields, NULL,
                    "an FMU is a program, so only a scenario file can start one");
    } else if (in->in_repeat) {
        fields_fail(&in->fields, NULL,
                    "a plant starts once, so it cannot be within a repeat or a meanwhile");
    } else if (++in->plant_count > MAX_PLANTS) {
        fields_fail(&in->fields, NULL, "a list of steps has at most %d plants", MAX_PLANTS);
    }
    return !in->fields.failed;
}

void read_plant(struct step_reader *in)
{
    static const char *const keys[] = {"output", "scale",   "parameters", "inputs",
                                       "step",   "timeout", "delay",      "max-lag"};
    struct fields *fields = &in->fields;
    struct plant_step *step =
        may_stand_here(in) ? source_allocate(fields->source, sizeof *step) : NULL;
    struct fmu_description model = {0};

    if (!step) {
        fields_fail(fields, NULL, "out of memory");
        fields_abandon(fields);
        return;
    }
    step->name = field_text(fields, take_field(fields, "fmu"));
    take_shaft(in->lookup, fields, &in->step->shaft);
    in->plan->shafts[in->step->shaft].integrated = true;

    /* A mistyped key is reported before the FMU is read. */
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        take_field(fields, keys[i]);
    }
    fields_require(fields, step->name && take_field(fields, "output"), "an 'fmu' and its 'output'");
    if (step->name && fields_finish(fields) && read_model(fields, step, &model)) {
        take_plant_values(in, &model, step);
        take_output(fields, &model, step);
        take_step_size(fields, &model, step);
        take_timing(fields, step);
        in->step->kind = STEP_PLANT;
        in->step->plant = step;
    }
    fmu_description_release(&model);
}
