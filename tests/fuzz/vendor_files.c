/* ESI and EDS files. A device that takes one then meets the built-in master. */
#include "sim/builtin_master/builtin_master.h"
#include "sim/plan/device_keys.h"
#include "tests/fuzz/fuzz.h"

static void start_device(const char *spec, const struct dice *file)
{
    static struct rig rig;
    struct builtin_master builtin = {0};
    struct problem problem = {0};

    rig = (struct rig){0};
    fuzz_write_file("file", file->bytes, file->left);
    if (!plan_add_spec(&rig.plan, spec, NULL, 0, &problem) || !plan_complete(&rig.plan, &problem)) {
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

void fuzz_eds(struct dice *input)
{
    start_device("baumer-eb360-mt,boot-time=1ms,eds=file", input);
}
