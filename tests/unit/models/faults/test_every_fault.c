/* Each kind of fault of each model must change what leaves the bench. A new kind is tried without
 * being named here. What exactly it changes is for the other tests of faults to say. */
#include "models/catalogue.h"
#include "sim/builtin_master/builtin_master.h"
#include "tests/unit/support/rig.h"

#include <stdio.h>
#include <string.h>

#define SLICE_NS (20 * NS_PER_MS)

/* The tour, in slices. */
enum {
    FAULT_AT = 15,
    ASK_AT = 25,
    STORE_AT = 28,
    POWER_CYCLE_AT = 35,
    EMERGENCY_AT = 78,
    SLICES = 80
};

static struct rig rig;
static struct builtin_master builtin;
static uint64_t digest;

static void digest_frame(const uint8_t *bytes, size_t size, uint64_t mark)
{
    digest = random_bits(digest, mark);
    for (size_t i = 0; i < size; i += 8) {
        digest = random_bits(digest, get_le(bytes + i, min_size(size - i, 8)));
    }
}

static void see_ethercat(__attribute__((unused)) void *owner, const struct observed_frame *frame)
{
    if (!frame->incoming) {
        digest_frame(frame->bytes, frame->size, (uint64_t)frame->time_ns);
    }
}

static void see_can(__attribute__((unused)) void *owner, const struct co_frame *frame,
                    bool incoming, int64_t now_ns)
{
    if (!incoming) {
        digest_frame(frame->data, frame->size,
                     (uint64_t)now_ns << 16 | frame->id << 4 | frame->size);
    }
}

/* For the requests that the built-in masters never make. */
static void send_sdo(const uint8_t request[8])
{
    const struct device *device = rig_device(&rig, 0);

    if (device->node) {
        struct co_frame frame = {.id = CO_ID_SDO_REQUEST + device->node->id, .size = 8};

        memcpy(frame.data, request, 8);
        co_bus_receive(&rig.bench->can, &frame, rig.now_ns);
        return;
    }

    const uint8_t *mailbox = device->slave->esc.memory + EC_REG_SM;
    const size_t size = EC_DATAGRAM_OVERHEAD + get_le16(mailbox + 2);
    uint8_t frame[EC_MAX_FRAME] = {0};
    uint8_t *datagram = put_le(frame + EC_ETHERNET_HEADER, 0x1000 | size, 2);

    ec_frame_put_ethernet_header(frame);
    datagram[0] = EC_APWR;
    memcpy(datagram + EC_DATAGRAM_ADO, mailbox, 4); /* its start and length */
    memcpy(put_le(datagram + EC_DATAGRAM_HEADER, 0x200003000000000A, 8), request, 8); /* CoE SDO */
    ethercat_line_take_frame(&rig.bench->cable, EC_END_IN, frame, EC_ETHERNET_HEADER + 2 + size,
                             rig.now_ns);
}

static void take_slice(size_t slice, const char *kind)
{
    /* A read of the name, its first segment, an abort, and a store. */
    static const uint8_t requests[STORE_AT + 1 - ASK_AT][8] = {
        {0x40, 0x08, 0x10}, {0x60}, {0x80}, {0x23, 0x10, 0x10, 0x01, 's', 'a', 'v', 'e'}};

    if (slice == FAULT_AT && kind) {
        rig_fault(&rig, 0, "kind: %s", kind);
    }
    if (slice >= ASK_AT && slice <= STORE_AT) {
        send_sdo(requests[slice - ASK_AT]);
    }
    if (slice == POWER_CYCLE_AT || slice == POWER_CYCLE_AT + 1) {
        rig_power(&rig, 0, slice != POWER_CYCLE_AT);
    }
    if (slice == EMERGENCY_AT) {
        rig_fault(&rig, 0, "kind: emergency");
    }
    rig_wait(&rig, SLICE_NS);
}

static void start_tour(const struct model *model)
{
    static struct observer observer;
    struct master_settings setup = master_settings_default();
    char spec[128];

    snprintf(spec, sizeof spec, "%s%s", model->name,
             strstr(model->name, "eam580rs") ? ",safety=validated" : "");
    rig_init(&rig, spec);
    setup.cycle_ns = 2 * NS_PER_MS;
    setup.uses_dc = true;
    setup.guards = true;
    assert_true(builtin_master_attach_with(&builtin, rig.bench, &setup));
    observer = (struct observer){.ethercat = see_ethercat, .can = see_can};
    bench_add_observer(rig.bench, &observer);
    bench_start(rig.bench);
    rig_ramp(&rig, 600, 200 * NS_PER_MS);
    digest = 0;
}

/* Returns the first slice that differs from `sound`, or SLICES. With `record` it fills it. */
static size_t tour(const struct model *model, const struct fault_kind *kind, uint64_t *ok,
                   bool record)
{
    size_t slice = 0;

    for (start_tour(model); slice < SLICES; slice++) {
        take_slice(slice, kind ? kind->name : NULL);
        if (record) {
            ok[slice] = digest;
        } else if (ok[slice] != digest) {
            break;
        }
    }
    if (kind && slice < SLICES) {
        /* This kind shows early, as reads go in segments, but it hits only a segment. */
        for (size_t next = slice + 1;
             strcmp(kind->name, "sdo-wrong-toggle") == 0 && next < STORE_AT; next++) {
            take_slice(next, NULL);
        }
        if (injector_hits(&rig.bench->injector, rig_device(&rig, 0), kind) == 0) {
            fail_msg("%s of %s shows on the wire, but has no hit", kind->name, model->name);
        }
    }
    builtin_master_detach(&builtin);
    rig_release(&rig);
    return slice;
}

/* The manual of the EAM580RS has no emergency for the warning limit. */
static bool keeps_to_itself(const struct model *model, const struct fault_kind *kind)
{
    return strstr(model->name, "eam580rs") && strcmp(kind->name, "bus-warning") == 0;
}

static size_t count_unseen_kinds(const struct model *model)
{
    const struct device_config config = catalogue_default_config(model);
    const struct fault_kind *kind = NULL;
    uint64_t ok[SLICES];
    size_t unseen = 0;

    tour(model, NULL, ok, true);
    assert_int_equal(tour(model, NULL, ok, false), SLICES);
    assert_non_null(fault_kind_of(&config, 0));
    assert_null(fault_kind_of(&config, FAULT_MAX_KINDS));
    for (size_t i = 0; (kind = fault_kind_of(&config, i)); i++) {
        if (!keeps_to_itself(model, kind) && tour(model, kind, ok, false) == SLICES) {
            print_error("%s of %s does not show on the wire\n", kind->name, model->name);
            unseen++;
        }
    }
    return unseen;
}

TEST(each_kind_shows_on_the_wire_of_each_model_that_has_it)
{
    size_t unseen = 0;

    for (size_t i = 0; catalogue_model(i); i++) {
        unseen += count_unseen_kinds(catalogue_model(i));
    }
    assert_int_equal(unseen, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_shows_on_the_wire_of_each_model_that_has_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
