/* CAN frames to nodes in any state, on a real and on a simulated wire. */
#include "tests/fuzz/fuzz_bench.h"
#include "tests/unit/support/random_events.h"

#define NODES                                                                                      \
    "baumer-eam580rs-mt,safety=validated,boot-time=1ms,reset-time=1ms "                            \
    "baumer-eb360-mt,sensor=real,boot-time=1ms baumer-eam580rs-st,boot-time=2ms,"                  \
    "timing=typical"

static struct co_frame sdo_request(const struct device *device, struct dice *input)
{
    static const uint8_t commands[] = {0x22, 0x22, 0x22, 0x22, 0x22, 0x22, 0x40, 0x40,
                                       0x60, 0x70, 0x21, 0x00, 0x10, 0x07, 0x17, 0x80};
    const struct od_row *row = mishap_row(device, input);
    struct co_frame frame = {.id = CO_ID_SDO_REQUEST + device->node->id, .size = CO_MAX_DATA};

    frame.data[0] = DICE_PICK(input, commands);
    put_le(put_le(frame.data + 1, row->index, 2), row->subindex, 1);
    put_le(frame.data + 4, mishap_value(device, row, input), 4);
    return frame;
}

static struct co_frame lss_request(const struct device *device, struct dice *input)
{
    static const uint8_t commands[] = {0x04, 0x11, 0x13, 0x15, 0x17, 0x40, 0x41, 0x42, 0x43, 0x46,
                                       0x47, 0x48, 0x49, 0x4A, 0x4B, 0x4C, 0x51, 0x5A, 0x5D, 0x5E};
    struct co_frame frame = {.id = CO_ID_LSS_REQUEST, .size = CO_MAX_DATA};
    const unsigned part = dice_below(input, 8);

    frame.data[0] = DICE_PICK(input, commands);
    put_le(frame.data + 1,
           part >= 4   ? (uint64_t)od_number(&device->od, 0x1018, part - 3)
           : part >= 2 ? dice_bits(input, 2)
                       : part,
           4);
    dice_fill(input, frame.data + 5, frame.data[0] == 0x51 ? 3 : 0);
    return frame;
}

/* Near an identifier that the node knows; or any, valid or not. */
static struct co_frame other_frame(const struct device *device, struct dice *input)
{
    const unsigned form = dice_below(input, 32);
    struct co_frame frame = {.remote = form & 1, .extended = form >= 28};

    frame.id = form & 2 ? (uint32_t)dice_bits(input, frame.extended ? 4 : 2)
                        : 0x80 * dice_below(input, 16) + (form & 4 ? device->node->id : 0);
    frame.size = (uint8_t)dice_below(input, CO_MAX_DATA + 2);
    dice_fill(input, frame.data, min_size(frame.size, CO_MAX_DATA));
    return frame;
}

static struct co_frame some_frame(unsigned kind, struct dice *input)
{
    static const uint8_t commands[] = {0x01, 0x01, 0x02, 0x80, 0x80, 0x81, 0x82};
    const struct device *device = stage_device(input);

    switch (kind) {
    case 0:
        return (struct co_frame){.size = 2, .data = {DICE_PICK(input, commands), device->node->id}};
    case 1:
        return (struct co_frame){.id = CO_ID_SYNC};
    case 2:
        return (struct co_frame){.id = CO_ID_HEARTBEAT + device->node->id, .remote = true};
    case 3:
    case 4:
        return lss_request(device, input);
    case 5:
    case 6:
        return other_frame(device, input);
    default:
        return sdo_request(device, input);
    }
}

static void trouble_the_adapter(struct co_bus *bus, struct dice *input)
{
    const unsigned what = dice_below(input, 16);

    if (what <= CAN_BUS_OFF) {
        co_bus_set_error_state(bus, (enum can_error_state)what, stage.rig.now_ns);
    } else if (what == 15) {
        co_bus_report_overrun(bus, stage.rig.now_ns);
    } else {
        co_bus_set_error_state(bus, 0, stage.rig.now_ns);
    }
}

void fuzz_can(struct dice *input)
{
    stage_open(NODES, input);
    stage.rig.bench->can.adopts_node_bitrate = dice_below(input, 2);
    stage_wait(3 * NS_PER_MS);
    while (input->left > 0) {
        const unsigned what = dice_below(input, 24);

        if (what < 19) {
            const struct co_frame frame = some_frame(what, input);

            co_bus_receive(&stage.rig.bench->can, &frame, stage.rig.now_ns);
            stage_wait(what % 2 ? NS_PER_MS : 0);
        } else if (what == 19) {
            trouble_the_adapter(&stage.rig.bench->can, input);
        } else {
            stage_interfere(input);
        }
    }
    stage_close();
}
