#include "tests/fuzz/fuzz_bench.h"

#include <stdlib.h>

#include "sim/audit/audit.h"
#include "sim/util/log.h"
#include "tests/unit/support/random_events.h"

#define LONGEST_RUN_NS (4 * NS_PER_S)

struct ec_client stage;
static struct audit *audit;
static struct observer observer;
static struct nvm_image on_disk[CLIENT_SLAVES];
static bool writer_flag;
static size_t answers;

static void put_into_words(void *owner, const struct device *device, const struct event *event)
{
    (void)owner, (void)device;
    if (!event_is_request(event)) {
        event_describe(event);
    }
}

static bool check_can_frame(void *context, const struct co_frame *frame, int64_t now_ns)
{
    (void)context;
    assert_in_range(frame->size, 0, CO_MAX_DATA);
    assert_in_range(frame->id, 0, frame->extended ? CO_MAX_EXTENDED_ID : CO_MAX_ID);
    assert_in_range(now_ns, 0, stage.rig.now_ns);
    return true;
}

static void check_answer(void *context, enum ec_end end, const uint8_t *frame, size_t size)
{
    (void)context, (void)frame;
    assert_in_range(size, EC_ETHERNET_HEADER, EC_MAX_FRAME);
    answers += end == EC_END_IN;
}

/* In a block of exactly its size, so that a step outside is caught. */
bool stage_send(enum ec_end from, uint8_t *frame, size_t size)
{
    uint8_t *block = malloc(size > EC_MIN_FRAME ? size : EC_MIN_FRAME);
    const size_t before = answers;

    memcpy(block, frame, size);
    ethercat_line_take_frame(&stage.rig.bench->cable, from, block, size, stage.rig.now_ns);
    memcpy(frame, block, size);
    free(block);
    return answers > before;
}

static bool exchange(void *context, uint8_t *frame, size_t size)
{
    (void)context;
    return stage_send(EC_END_IN, frame, size);
}

void stage_open(const char *specs, struct dice *input)
{
    memset(&stage, 0, sizeof stage);
    rig_init(&stage.rig, specs);
    stage_start(input);
}

void stage_start(struct dice *input)
{
    const unsigned setup = dice_below(input, 4);
    struct bench *bench = stage.rig.bench;

    assert_in_range(bench->device_count, 1, CLIENT_SLAVES);
    for (size_t i = 0; i < bench->device_count; i++) {
        bench->devices[i]->nvm.writer_flag = setup & 1 ? &writer_flag : NULL;
        on_disk[i].size = 0;
    }
    stage.master.exchange = exchange;
    bench->cable.port.send = check_answer;
    bench->chain.end_link[EC_END_IN] = true;
    bench->can.port.send = check_can_frame;
    bench->can.paced = setup & 2;
    observer = (struct observer){.event = put_into_words};
    bench_add_observer(bench, &observer);
    audit = audit_create(bench);
    bench_start(bench);
}

void stage_close(void)
{
    const struct finding *finding = NULL;
    char text[256];

    stage_wait(20 * NS_PER_MS);
    for (size_t i = 0; (finding = audit_finding(audit, i)); i++) {
        finding_describe_action(finding, text, sizeof text);
        assert_non_null(finding_consequence(finding));
    }
    for (size_t i = 0; i < stage.rig.bench->device_count; i++) {
        struct device *device = rig_device(&stage.rig, i);
        struct led leds[MAX_LEDS];

        device_report(device, stage.rig.now_ns);
        if (device->config.model->leds) {
            device->config.model->leds(device, stage.rig.now_ns, leds);
        }
        assert_true(nvm_image_is_valid(&device->nvm.image));
    }
    audit_destroy(audit);
    rig_release(&stage.rig);
}

/* A deadline that is not in the future would keep the bus thread spinning. */
void stage_wait(int64_t duration_ns)
{
    stage.rig.now_ns = min_i64(stage.rig.now_ns + duration_ns, LONGEST_RUN_NS);
    assert_true(bench_advance(stage.rig.bench, stage.rig.now_ns) > stage.rig.now_ns);
}

static void end_store(struct device *device, bool written)
{
    struct nvm *nvm = &device->nvm;

    if (!nvm->writer_flag || nvm->revision == nvm->confirmed_revision) {
        return;
    }
    if (written) {
        on_disk[device->number] = nvm->image;
        nvm_confirm(nvm, nvm->revision);
    } else {
        nvm_roll_back(nvm, &on_disk[device->number]);
    }
    bench_poll(stage.rig.bench, stage.rig.now_ns);
}

void stage_interfere(struct dice *input)
{
    const unsigned what = dice_below(input, 8);

    stage_wait(what < 3 ? dice_time(input, NS_PER_S / 2) : 0);
    if (what == 3 || what == 4) {
        end_store(stage_device(input), what == 3);
    } else if (what > 4) {
        mishap_strike(stage.rig.bench, input, stage.rig.now_ns);
    }
}
