/* ESI, ENI and EDS files. A device that takes one then meets the built-in master. */
#include "sim/builtin_master/builtin_master.h"
#include "sim/plan/device_keys.h"
#include "sim/plan/project_line.h"
#include "tests/fuzz/fuzz.h"

/* Only the model can tell whether a description makes a slave. */
static bool can_build(const struct plan *plan, struct problem *problem)
{
    struct bench *bench = bench_create(plan, &(struct event_sink){0}, problem);

    bench_destroy(bench);
    return bench != NULL;
}

/* Without a spec, the file is an ENI. */
static void start_device(const char *spec, const struct dice *file)
{
    static struct rig rig;
    struct builtin_master builtin = {0};
    struct problem problem = {0};

    rig = (struct rig){0};
    fuzz_write_file("file", file->bytes, file->left);

    const bool is_read = spec ? plan_add_spec(&rig.plan, spec, NULL, 0, &problem)
                              : plan_read_eni(&rig.plan, "file", &problem);

    if (!is_read || !plan_complete(&rig.plan, &problem) || !can_build(&rig.plan, &problem)) {
        fuzz_check_refusal(&problem);
        plan_free(&rig.plan);
        return;
    }
    rig_build(&rig);
    assert_true(builtin_master_attach(&builtin, rig.bench, NS_PER_MS));
    bench_start(rig.bench);
    rig_wait(&rig, 100 * NS_PER_MS);
    builtin_master_detach(&builtin);
    rig_release(&rig);
}

void fuzz_esi(struct dice *input)
{
    start_device(input->left % 2 ? "hengstler-ac58,esi=file" : "kuebler-5868,esi=file", input);
}

void fuzz_generic_esi(struct dice *input)
{
    start_device(input->left % 2 ? "generic,esi=file" : "generic,product-code=1,esi=file", input);
    start_device("cia406,esi=file", input);
}

void fuzz_eni(struct dice *input)
{
    start_device(NULL, input);
}

void fuzz_eds(struct dice *input)
{
    start_device("baumer-eb360-mt,boot-time=1ms,eds=file", input);
    start_device("cia406,boot-time=1ms,eds=file", input);
}
