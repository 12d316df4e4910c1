/* Traces, captures and state files. What is accepted is also put to use. */
#include <math.h>
#include <stdlib.h>

#include "models/catalogue.h"
#include "protocols/base/crc.h"
#include "sim/builtin_master/builtin_master.h"
#include "sim/commands/replay/replay.h"
#include "sim/formats/capture_file.h"
#include "sim/scenario/parse/trace_feed.h"
#include "sim/services/state/state_file.h"
#include "tests/fuzz/fuzz.h"

#define INPUT "file"

static struct rig rig;

static void play(struct trace_feed *feed)
{
    rig_init(&rig, "hengstler-ac58");
    assert_true(bench_integrate_all(rig.bench));
    bench_start(rig.bench);

    struct shaft *shaft = &rig.bench->shafts[0].shaft;

    trace_feed_play(feed, shaft, 0);
    bench_note_change(rig.bench, 0);
    for (int i = 0; i < 10; i++) {
        rig_wait(&rig, 15 * NS_PER_MS);
        trace_feed_fill(feed);
        device_report(rig_device(&rig, 0), rig.now_ns);
        assert_true(isfinite(shaft_speed(shaft, rig.now_ns)));
    }
    rig_release(&rig);
}

/* By the input's size, so that the input stays a file as users have it. */
static struct trace_options trace_options_for(size_t size)
{
    const struct scale degree = {DIMENSION_ANGLE, 1 / 360.0L};
    const struct trace_options choices[] = {
        {0},
        {0},
        {.column = "speed"},
        {.column = "2", .scale = degree, .scale_text = "1 deg", .modulo_rev = 1},
        {.column = "1", .scale = degree, .scale_text = "1 deg", .period_s = 1e-3L},
        {.scale = {DIMENSION_SPEED, 1}, .scale_text = "1 rev/s", .decimal_mark = ','},
        {.channel = "a", .time = "1", .time_scale_s = 1e-3L}};

    return choices[size % COUNT_OF(choices)];
}

/* A loop is read ahead for many laps, which takes long, so few inputs loop. */
void fuzz_trace(struct dice *input)
{
    const struct trace_options options = trace_options_for(input->left);
    struct problem problem = {0};

    fuzz_write_file(INPUT, input->bytes, input->left);

    struct trace_feed *feed = trace_feed_open(INPUT, &options, input->left % 16 == 0, &problem);

    if (feed) {
        play(feed);
        trace_feed_close(feed);
    } else {
        fuzz_check_refusal(&problem);
    }
}

static bool starts_with_can(void)
{
    struct capture_file file = {0};
    struct recorded_frame frame = {0};
    struct problem problem;

    if (capture_file_open(&file, INPUT, NULL, &problem)) {
        capture_file_next(&file, &frame, &problem);
    }
    capture_file_close(&file);
    return frame.kind == RECORDED_CAN;
}

void fuzz_capture(struct dice *input)
{
    static const char *const specs[][2] = {
        {"hengstler-ac58,name=a", "kuebler-5868"},
        {"baumer-eb360-mt,name=a,node=1", "baumer-eam580rs-mt,node=2,safety=validated"}};
    struct replay_options order = {.path = INPUT, .trace = "motion.csv", .trace_of = "a"};
    struct problem problem = {0};
    char *report = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&report, &size);

    fuzz_write_file(INPUT, input->bytes, input->left);
    remove(order.trace);

    const char *const *devices = specs[starts_with_can()];

    assert_true(replay_options_add_device(&order, devices[0], &problem));
    assert_true(replay_options_add_device(&order, devices[1], &problem));
    if (replay_run(&order, out, &problem) > EXIT_EXPECTATION) {
        fuzz_check_refusal(&problem);
    }
    fclose(out);
    free(report);
    replay_options_release(&order);
}

static void read_all_objects(const struct od *od)
{
    uint8_t data[OD_MAX_VALUE_SIZE];
    size_t size = 0;

    for (size_t i = 0; i < od->count; i++) {
        od_read(od, &od->rows[i], data, &size);
    }
}

static void start_with(const struct model *model, const struct nvm_image *image)
{
    struct builtin_master builtin = {0};
    char spec[128];

    snprintf(spec, sizeof spec, "%s%s", model->name,
             model->bus == BUS_CANOPEN ? ",boot-time=1ms,reset-time=1ms" : "");
    rig_init(&rig, spec);
    rig_device(&rig, 0)->nvm.image = *image;
    assert_true(builtin_master_attach(&builtin, rig.bench, NS_PER_MS));
    bench_start(rig.bench);
    rig_ramp(&rig, -3000, 0);
    rig_wait(&rig, 150 * NS_PER_MS);
    device_report(rig_device(&rig, 0), rig.now_ns);
    read_all_objects(&rig_device(&rig, 0)->od);
    rig_power(&rig, 0, false);
    assert_true(nvm_image_is_valid(&rig_device(&rig, 0)->nvm.image));
    builtin_master_detach(&builtin);
    rig_release(&rig);
}

/* Records for a model's own keys, which bytes alone would seldom hit. */
static void invent_state(struct dice *input)
{
    size_t count = 1;

    while (catalogue_model(count)) {
        count++;
    }

    const struct model *model = catalogue_model(dice_below(input, count));
    struct nvm nvm = {0};

    rig_init(&rig, model->name);

    const struct od *od = &rig_device(&rig, 0)->od;

    while (input->left > 0) {
        const struct od_row *row = &od->rows[dice_below(input, od->count_with_hidden)];
        const unsigned form = dice_below(input, 8);
        const uint32_t key = form == 0 ? NVM_SII + dice_below(input, 10)
                                       : OD_ADDRESS(row->index, form == 1 ? 0xFF : row->subindex);
        const size_t size = key == NVM_SII      ? EC_SII_SIZE
                            : od_is_number(row) ? sizeof(int64_t)
                                                : od_size(od, row);
        uint8_t data[EC_SII_SIZE];

        memset(data, form & 4 ? 0xFF : 0, size);
        dice_fill(input, data, min_size(size, dice_below(input, size > 8 ? 256 : 9)));
        nvm_put(&nvm, key, data, size);
    }
    rig_release(&rig);
    start_with(model, &nvm.image);
}

/* The checksum is mended first, or hardly any input would get past it. */
void fuzz_state(struct dice *input)
{
    const size_t size = input->left;
    uint8_t *bytes = memcpy(malloc(size + !size), input->bytes, size);
    uint8_t again[STATE_FILE_MAX];
    struct state_file file;

    state_file_decode(bytes, size, &file);
    if (size >= 4) {
        put_le(bytes + size - 4, crc32_ieee(0, bytes, size - 4), 4);
    }
    if (state_file_decode(bytes, size, &file) != STATE_FILE_VALID) {
        invent_state(input);
    } else if (catalogue_find(file.model)) {
        assert_int_equal(state_file_encode(file.model, &file.image, again), size);
        start_with(catalogue_find(file.model), &file.image);
    }
    free(bytes);
}
