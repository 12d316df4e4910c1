#include "sim/scenario/run/plant_runner.h"

#include "sim/fmi/fmu_process.h"
#include "sim/scenario/parse/plant_step.h"
#include "sim/util/log.h"
#include "sim/util/text/json_text.h"

/* A master may take this long to react to a wrong motion. */
#define LAG_EXPLAINS_FAILURE_NS NS_PER_S

struct running_plant {
    const struct step *step;
    struct fmu_process process;
};

struct plant_runner {
    struct plugin plugin;
    bool is_live;
    struct problem error; /* the first */
    size_t count;
    struct running_plant plants[];
};

static void locate(const struct running_plant *running, struct problem *problem)
{
    fail_within(problem, "the FMU %s", running->step->plant->name);
    fail_at_line(problem, running->step->path, running->step->line);
}

static void fail_run(struct plant_runner *runner, struct running_plant *running,
                     const struct problem *problem)
{
    runner->error = *problem;
    runner->error.status = EXIT_BENCH;
    locate(running, &runner->error);
    fmu_process_add_last_lines(&running->process, &runner->error);
    engine_stop(runner->plugin.engine);
}

static bool check_plant(struct running_plant *running, struct problem *problem)
{
    const struct plant_step *step = running->step->plant;
    const struct plant_report *report = &step->plant.report;
    const int64_t lag_ns = atomic_load(&report->worst_lag_ns);

    if (atomic_load(&report->has_bad_output)) {
        return fail_bench(problem,
                          "its output %s is %g at the model's time %.9g s; a shaft stays within "
                          "2^36 rev and %d rpm. If its solver diverges, give a shorter 'step'",
                          step->fmu.output.name, report->bad_output,
                          step->fmu.start_s + report->bad_output_s, SHAFT_MAX_RPM);
    }
    if (!fmu_process_check(&running->process, problem)) {
        return false;
    }
    return lag_ns <= step->max_lag_ns || running->process.was_interrupted ||
           fail_bench(problem,
                      "it has fallen behind by more than its 'max-lag' of %s: it hangs, or it or "
                      "the host is too slow for real time",
                      format_time(step->max_lag_ns).text);
}

static void check_plants(struct plugin *plugin)
{
    struct plant_runner *runner = (struct plant_runner *)plugin;
    struct problem problem;

    for (size_t i = 0; i < runner->count && runner->error.status == EXIT_DONE; i++) {
        struct running_plant *running = &runner->plants[i];

        if (!check_plant(running, &problem)) {
            fail_run(runner, running, &problem);
        } else if (atomic_load(&running->step->plant->plant.report.has_ended)) {
            fmu_process_stop(&running->process);
        }
    }
}

static void describe_lag(const struct running_plant *running, struct problem *problem)
{
    const struct plant *plant = &running->step->plant->plant;
    const struct phrase effect =
        plant->is_late ? phrase_of("had not caught up at the end")
                       : phrase_of("the shaft was off by up to %.3g deg, last at %.6f s",
                                   360 * plant->deviation.worst, ns_to_s(plant->deviation.last_ns));

    fail_bench(problem, "it was late by up to %s, and %s; raise 'delay', or use a faster host",
               format_time(atomic_load(&plant->report.worst_lag_ns)).text, effect.text);
    locate(running, problem);
}

static void close_plants(struct plugin *plugin)
{
    struct plant_runner *runner = (struct plant_runner *)plugin;
    const bool has_failed = runner->error.status != EXIT_DONE;
    struct problem lag;

    for (size_t i = 0; i < runner->count; i++) {
        struct running_plant *running = &runner->plants[i];

        if (!has_failed && !running->process.was_interrupted &&
            plant_has_deviated(&running->step->plant->plant, 0, TIME_NEVER)) {
            describe_lag(running, &lag);
            log_note("%s", lag.text);
        }
        fmu_process_end(&running->process);
    }
    if (has_failed && runner->is_live) {
        plugin->engine->failure = runner->error;
    }
}

void plant_runner_end(const struct engine *engine)
{
    struct plant_runner *runner = engine_find_plugin(engine, close_plants);

    for (size_t i = 0; runner && i < runner->count; i++) {
        fmu_process_end(&runner->plants[i].process);
    }
}

static void start_plant(struct plant_runner *runner, const struct step *step)
{
    struct running_plant *running = &runner->plants[runner->count++];
    struct plant_step *given = step->plant;
    struct problem problem;

    running->step = step;
    if (!fmu_process_start(&running->process, runner->plugin.engine, &given->fmu, given->timeout_ns,
                           &problem)) {
        fail_run(runner, running, &problem);
        return;
    }
    given->plant.model = fmu_process_model(&running->process);
    plant_prepare(&given->plant);

    /* The shaft needs the first step at once. */
    fmu_process_await(&running->process, 2);
    if (!fmu_process_check(&running->process, &problem)) {
        fail_run(runner, running, &problem);
    }
}

bool plant_runner_start(struct engine *engine, const struct steps *steps, struct problem *problem)
{
    static const struct plugin hooks = {.service_poll = check_plants, .close = close_plants};
    size_t count = 0;

    for (size_t i = 0; i < steps->count; i++) {
        count += steps->list[i].kind == STEP_PLANT;
    }
    if (count == 0 || engine_find_plugin(engine, close_plants)) {
        return true;
    }

    struct plant_runner *runner =
        engine_add_plugin(engine, sizeof *runner + count * sizeof *runner->plants, &hooks, problem);

    for (size_t i = 0; runner && i < steps->count && !atomic_load(&engine->stopping); i++) {
        if (steps->list[i].kind == STEP_PLANT) {
            start_plant(runner, &steps->list[i]);
        }
    }
    return runner != NULL;
}

bool plant_runner_attach(struct engine *engine, const struct steps *steps, bool is_live,
                         struct problem *problem)
{
    if (!plant_runner_start(engine, steps, problem)) {
        return false;
    }

    struct plant_runner *runner = engine_find_plugin(engine, close_plants);

    if (runner && is_live) {
        runner->is_live = true;
        if (runner->error.status != EXIT_DONE) {
            *problem = runner->error;
            return false;
        }
    }
    return true;
}

json_t *plant_runner_error(const struct engine *engine, int64_t failed_ns)
{
    const struct plant_runner *runner = engine_find_plugin(engine, close_plants);
    struct problem lag;

    if (runner && runner->error.status != EXIT_DONE) {
        return json_text(runner->error.text);
    }
    for (size_t i = 0; runner && i < runner->count; i++) {
        if (plant_has_deviated(&runner->plants[i].step->plant->plant,
                               failed_ns - LAG_EXPLAINS_FAILURE_NS, failed_ns)) {
            describe_lag(&runner->plants[i], &lag);
            return json_text(lag.text);
        }
    }
    return NULL;
}
