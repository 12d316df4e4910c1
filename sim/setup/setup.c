#include "sim/setup/setup.h"

#include <stdlib.h>

#include "sim/audit/audit_plugin.h"
#include "sim/plan/device_keys.h"
#include "sim/ports/ports.h"
#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/run/plant_runner.h"
#include "sim/scenario/run/scenario_run.h"
#include "sim/services/capture/capture.h"
#include "sim/services/control/control.h"
#include "sim/services/recorder.h"
#include "sim/services/state/state_writer.h"
#include "sim/setup/output_files.h"
#include "sim/util/text/run_files.h"
#include "sim/virtual_time/shared_clock.h"
#include "sim/virtual_time/stand_in_port.h"

enum spec_filter {
    ALL_SPECS,
    WITHOUT_SLAVE,
    WITH_SLAVE
};

/* Continues after an error, to find the others. */
static void add_devices(struct setup *setup, const char *const *specs, size_t first, size_t end,
                        enum spec_filter which)
{
    struct problem problem;
    struct source nowhere = {.problem = &problem, .errors = &setup->scenario.errors};

    for (size_t i = first; i < end && specs[i]; i++) {
        if (which == (spec_slave(specs[i]) ? WITHOUT_SLAVE : WITH_SLAVE)) {
            continue;
        }
        if (!plan_add_spec(&setup->plan, specs[i], NULL, 0, &problem)) {
            fail_within(&problem, "--device %s", specs[i]);
            source_error(&nowhere, 0);
        }
    }
}

bool setup_load(struct setup *setup, const struct options *options, const char *path,
                const char *const *fallback)
{
    const struct word_list *devices = &options->devices;
    struct scenario *scenario = &setup->scenario;
    struct plan *plan = &setup->plan;

    memset(setup, 0, sizeof *setup);
    setup->options = options;
    plan->seed = (uint64_t)options->seed;
    plan->timing = options->default_timing;
    add_devices(setup, devices->list, 0, options->devices_before_file, WITHOUT_SLAVE);
    scenario_load(scenario, path, &options->overrides, plan);
    if (plan_line_has_error(plan) || (!scenario->is_read && options->overrides.eni)) {
        return false;
    }
    /* These need the line, which the file may name. */
    add_devices(setup, devices->list, 0, options->devices_before_file, WITH_SLAVE);
    add_devices(setup, devices->list, options->devices_before_file, devices->count, ALL_SPECS);
    if (fallback && plan->device_count == 0 && !plan->line) {
        add_devices(setup, fallback, 0, SIZE_MAX, ALL_SPECS);
    }
    plan->timing = options->timing != TIMING_NOT_GIVEN ? options->timing : plan->timing;
    if (!scenario_complete(scenario, plan)) {
        return false;
    }
    outputs_note_inputs(options, scenario, plan);

    struct planned_shaft *shaft = &plan->shafts[0];

    shaft->start = options->has_start ? options->start : shaft->start;
    shaft->speed_urpm = options->has_speed ? options->speed_urpm : shaft->speed_urpm;
    return true;
}

void setup_release(struct setup *setup)
{
    plan_free(&setup->plan);
    scenario_release(&setup->scenario);
}

void setup_show_line(const struct setup *setup, FILE *out)
{
    static char *shown;
    char *text = NULL;
    size_t size = 0;
    FILE *collector = setup->plan.line ? open_memstream(&text, &size) : NULL;

    if (!collector) {
        return;
    }
    plan_print_line(&setup->plan, collector);
    fclose(collector);
    if (text && (!shown || strcmp(shown, text) != 0)) {
        fputs(text, out);
    }
    free(shown);
    shown = text;
}

bool setup_check_settings(const struct overrides *overrides, const bool *known,
                          struct problem *problem)
{
    for (size_t i = 0; i < overrides->setting_count; i++) {
        if (!known[i]) {
            return fail_usage(problem, "--set %s: no scenario has this parameter; check its name",
                              overrides->settings[i]);
        }
    }
    return true;
}

static bool needs_a_master(const struct condition *condition)
{
    return condition->type == &output_condition || condition_needs_process(condition);
}

static int load_live(struct setup *setup, const struct options *options,
                     const char *const *fallback)
{
    const struct scenario *scenario = &setup->scenario;
    bool known[MAX_SETTINGS] = {false};
    struct problem problem;

    if (!setup_load(setup, options, options->files.count ? options->files.list[0] : NULL,
                    fallback)) {
        return file_errors_print(&scenario->errors);
    }
    file_errors_print_warnings(&scenario->errors);

    const struct step *step = steps_find(&scenario->steps, needs_a_master);

    if (step) {
        fail_usage(&problem, "this step is about the master's process, which only 'encsim test' "
                             "starts");
        fail_at_line(&problem, step->path, step->line);
    }
    scenario_note_settings(scenario, &options->overrides, known);

    const bool ok = !step && setup_check_settings(&options->overrides, known, &problem) &&
                    outputs_check(options, &problem) &&
                    outputs_check_capture(options->capture, &problem);

    run_files_end();
    return ok ? EXIT_DONE : problem_report(&problem);
}

int setup_run_live(const struct options *options, const char *const *fallback,
                   int (*serve)(struct setup *setup))
{
    struct setup setup;
    int status = load_live(&setup, options, fallback);

    if (status == EXIT_DONE) {
        setup_show_line(&setup, stderr);
        status = serve(&setup);
    }
    setup_release(&setup);
    return status;
}

bool setup_check_ports(const struct setup *setup, struct problem *problem)
{
    for (size_t i = 0; i < setup->plan.device_count; i++) {
        const struct device_config *config = &setup->plan.devices[i].config;

        if (config->model->bus == BUS_ETHERCAT && !setup->options->ethercat) {
            return fail_usage(problem, "%s needs an EtherCAT port; add --ethercat IFACE",
                              config->name);
        }
        if (config->model->bus == BUS_CANOPEN && !setup->options->can) {
            return fail_usage(problem,
                              "%s needs a CAN port; add --can IFACE, --can slcan:PATH or "
                              "--can socketcand:ADDR:PORT",
                              config->name);
        }
    }
    return true;
}

/* The master has its interfaces even if no device is on them, as with --veth. */
static bool open_virtual_ports(const struct options *options, struct engine *engine,
                               struct problem *problem)
{
    const bool is_on_pty = options->can && strchr(options->can, ':');

    return port_open_stand_in(engine, shared_clock_state(shared_clock_of(engine)),
                              options->veth ? VETH_MASTERS_END : NULL,
                              is_on_pty ? NULL : options->can, problem) &&
           (!is_on_pty || engine->bench->can.count == 0 ||
            port_open_can(engine, options->can, problem));
}

bool setup_open_ports(const struct setup *setup, struct engine *engine, struct problem *problem)
{
    const struct options *options = setup->options;
    struct bench *bench = engine->bench;

    bench->can.bitrate = (uint32_t)options->can_bitrate;
    bench->can.adopts_node_bitrate = options->can_follows;
    if (!scenario_connect_plc(engine, &setup->scenario, setup->options->master != NULL, problem) ||
        !plant_runner_start(engine, &setup->scenario.steps, problem)) {
        return false;
    }
    if (engine->shared_clock) {
        return open_virtual_ports(options, engine, problem);
    }
    return (bench->chain.count == 0 ||
            port_open_ethercat(engine, options->ethercat, options->nic_keeper, problem)) &&
           (bench->can.count == 0 || port_open_can(engine, options->can, problem));
}

static bool attach_control_and_web(struct setup *setup, struct engine *engine,
                                   struct problem *problem)
{
    const struct options *options = setup->options;
    const struct web_setup web = {
        options->web, options->web_token ? options->web_token : getenv("ENCSIM_WEB_TOKEN"),
        &setup->plan};

    if (options->web_token && !options->web) {
        return fail_usage(problem, "--web-token protects the page; add --web [ADDR:]PORT");
    }
    if (!options->control && !options->web) {
        return true;
    }

    struct dispatcher *dispatcher = dispatcher_attach(engine, &setup->plan, problem);

    return dispatcher &&
           (!options->control || control_attach(engine, dispatcher, options->control, problem)) &&
           (!options->web || web_attach(engine, dispatcher, &web, setup->web_url, problem));
}

bool setup_attach(struct setup *setup, struct engine *engine, const char *capture,
                  struct problem *problem)
{
    const struct options *options = setup->options;

    /* The recorder is attached before the steps, so a row shows a step of the same instant. */
    return (!options->state_dir || state_writer_attach(engine, options->state_dir, problem)) &&
           (!options->record ||
            recorder_attach(engine, options->record, options->record_period_ns, problem)) &&
           audit_attach(engine, problem) && attach_control_and_web(setup, engine, problem) &&
           (!capture || capture_attach(engine, capture, problem));
}

bool setup_attach_live(struct setup *setup, struct engine *engine, struct problem *problem)
{
    return setup_attach(setup, engine, setup->options->capture, problem) &&
           (setup->scenario.steps.count == 0 ||
            scenario_run_attach(engine, &setup->scenario, &setup->plan, SCENARIO_RUN_LIVE,
                                problem));
}
