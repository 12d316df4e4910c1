#include "tests/unit/support/scenario_rig.h"

#include <ftw.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

struct rig scene;
struct step_executor *scene_executor;
struct step_outcome scene_outcomes[32];
size_t scene_outcome_count;
int64_t scene_finished_ns;
static struct scenario scenario;
static char folder[64];
static char scenario_path[128];

void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line)
{
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%s is %.12g, not %.12g within %g\n", what, actual, expected, tolerance);
        _fail(file, line);
    }
}

void scene_write(const char *name, const char *text)
{
    char path[128];

    if (!*folder) {
        snprintf(folder, sizeof folder, "/tmp/encsim-test-XXXXXX");
        assert_non_null(mkdtemp(folder));
    }
    snprintf(path, sizeof path, "%s/%s", folder, name);

    FILE *file = fopen(path, "w");

    assert_non_null(file);
    fputs(text, file);
    fclose(file);
}

static bool drop_frame(__attribute__((unused)) void *context,
                       __attribute__((unused)) const struct co_frame *frame,
                       __attribute__((unused)) int64_t now_ns)
{
    return true;
}

static void drop_answer(__attribute__((unused)) void *context,
                        __attribute__((unused)) enum ec_end end,
                        __attribute__((unused)) const uint8_t *frame,
                        __attribute__((unused)) size_t size)
{
}

static void end_scene(void)
{
    rig_release(&scene);
    free(scene_executor);
    scene_executor = NULL;
    scenario_release(&scenario);
    scene = (struct rig){0};
    scene_outcome_count = 0;
    scene_finished_ns = TIME_NEVER;
}

static void keep_outcome(__attribute__((unused)) void *owner, const struct step_outcome *outcome)
{
    assert_in_range(scene_outcome_count, 0, COUNT_OF(scene_outcomes) - 1);
    scene_outcomes[scene_outcome_count++] = *outcome;
}

static void note_finish(__attribute__((unused)) void *owner, int64_t now_ns)
{
    scene_finished_ns = now_ns;
}

void scene_start(const char *format, ...)
{
    static struct step_sequence sequence;
    char text[4096];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    end_scene();
    scene_write("scenario.yaml", text);
    snprintf(scenario_path, sizeof scenario_path, "%s/scenario.yaml", folder);
    scenario_load(&scenario, scenario_path, &(struct overrides){0}, &scene.plan);
    if (!scenario_complete(&scenario, &scene.plan)) {
        fail_msg("%s", scenario.errors.list[0].problem.text);
    }
    rig_build(&scene);
    scene.bench->can.port.send = drop_frame;
    scene.bench->cable.port.send = drop_answer;
    scene.bench->chain.end_link[EC_END_IN] = true;
    sequence = (struct step_sequence){.steps = &scenario.steps,
                                      .timeout_ns = TIME_NEVER,
                                      .report = keep_outcome,
                                      .finish = note_finish};
    scene_executor = step_executor_create(scene.bench);
    assert_non_null(scene_executor);
    watcher_observe(&scene_executor->watcher);
    sequence_start(&sequence, scene_executor, 0);
    bench_start(scene.bench);
    bench_advance(scene.bench, 0);
}

static int remove_entry(const char *path, __attribute__((unused)) const struct stat *status,
                        __attribute__((unused)) int kind, __attribute__((unused)) struct FTW *walk)
{
    return remove(path);
}

int scene_teardown(__attribute__((unused)) void **state)
{
    end_scene();
    if (*folder) {
        nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
        *folder = '\0';
    }
    return 0;
}

void scene_run_until(double seconds)
{
    while (scene.now_ns < at(seconds)) {
        rig_wait(&scene, min_i64(at(seconds) - scene.now_ns, NS_PER_S));
        assert_null(steps_feed_traces(&scenario.steps));
    }
}

double turns_at(double seconds)
{
    scene_run_until(seconds);
    return angle_to_turns(shaft_angle(&scene.bench->shafts[0].shaft, at(seconds)));
}

double rpm_at(double seconds)
{
    scene_run_until(seconds);
    return 60 * shaft_speed(&scene.bench->shafts[0].shaft, at(seconds));
}

int64_t scene_object(size_t device, unsigned index, unsigned subindex)
{
    device_report(rig_device(&scene, device), scene.now_ns);
    return od_number(&rig_device(&scene, device)->od, index, subindex);
}
