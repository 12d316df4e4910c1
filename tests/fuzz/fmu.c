/* An FMU's archive and its description. Nothing of an FMU is run. */
#include <ftw.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <zip.h>

#include "sim/scenario/parse/plant_step.h"
#include "sim/scenario/parse/scenario.h"
#include "tests/fuzz/fuzz.h"

#define INPUT "input.fmu"
#define OUTER "outer"
#define UNPACKED OUTER "/unpacked"

/* Larger ones would only measure the disk. */
#define LARGEST_UNPACKED (1 << 20)

static int check_place(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    char *root = realpath(UNPACKED, NULL);
    char *real = realpath(path, NULL);

    (void)status, (void)kind;
    assert_true(walk->level == 0 || !real || strncmp(real, root, strlen(root)) == 0);
    free(root);
    free(real);
    return 0;
}

static bool count_bytes(void *total, const char *bytes, size_t size, struct problem *problem)
{
    (void)bytes, (void)problem;
    return (*(size_t *)total += size) <= LARGEST_UNPACKED;
}

static void unpack(const struct fmu_archive *archive)
{
    struct problem problem = {0};
    size_t total = 0;

    for (size_t entry = 0; entry < archive->count; entry++) {
        fmu_archive_read(archive, entry, count_bytes, &total, &problem);
    }
    assert_int_equal(mkdir(OUTER, S_IRWXU) | mkdir(UNPACKED, S_IRWXU), 0);
    if (total <= LARGEST_UNPACKED && !fmu_archive_unpack(archive, UNPACKED, &problem)) {
        fuzz_check_refusal(&problem);
    }
    nftw(OUTER, check_place, FMU_MAX_DEPTH, FTW_PHYS);
    fmu_folder_remove(UNPACKED);
    assert_int_equal(remove(OUTER), 0);
}

void fuzz_fmu(struct dice *input)
{
    struct fmu_archive archive;
    struct fmu_description description;
    struct problem problem = {0};

    fuzz_write_file(INPUT, input->bytes, input->left);
    if (fmu_archive_open(&archive, INPUT, &problem)) {
        if (!fmu_description_read(&description, &archive, &problem)) {
            fuzz_check_refusal(&problem);
        }
        fmu_description_release(&description);
        unpack(&archive);
    } else {
        fuzz_check_refusal(&problem);
    }
    fmu_archive_close(&archive);
    remove(INPUT);
}

static void pack(const struct dice *description)
{
    static const char *const names[] = {"modelDescription.xml", "binaries/linux64/rotor.so",
                                        "binaries/x86_64-linux/rotor.so",
                                        "binaries/aarch64-linux/rotor.so"};
    zip_t *zip = zip_open(INPUT, ZIP_CREATE | ZIP_TRUNCATE, NULL);

    assert_non_null(zip);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        zip_source_t *source =
            zip_source_buffer(zip, description->bytes, i == 0 ? description->left : 0, 0);

        assert_int_equal(zip_file_add(zip, names[i], source, 0), i);
        zip_set_file_compression(zip, i, ZIP_CM_STORE, 0);
    }
    assert_int_equal(zip_close(zip), 0);
}

void fuzz_fmu_description(struct dice *input)
{
    static const char text[] =
        "version: 1\nsteps:\n- plant: {fmu: " INPUT ", output: drum.phi,\n"
        "    parameters: {J: 5 kg cm2, j: 2, failure: 1},\n"
        "    inputs: {release: no, torque: {udp: '127.0.0.1:1', scale: 1 Ncm}}}\n";
    struct scenario scenario = {0};
    struct plan plan = {0};

    pack(input);
    fuzz_write_file("plant.yaml", text, sizeof text - 1);
    scenario_load(&scenario, "plant.yaml", &(struct overrides){0}, &plan);
    if (scenario_complete(&scenario, &plan)) {
        const struct plant *plant = &scenario.steps.list[0].plant->plant;

        assert_true(plant->period_s > 0.99 * GRID_S && plant->period_s <= 10);
        assert_true(isfinite(plant->output_unit) && plant->output_unit != 0);
    } else {
        fuzz_check_refusal(&scenario.errors.list[0].problem);
    }
    plan_free(&plan);
    scenario_release(&scenario);
    remove(INPUT);
}
