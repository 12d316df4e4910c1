/* EtherCAT frames, and messages in the mailbox, to slaves in any state. */
#include "tests/fuzz/fuzz_bench.h"
#include "tests/fuzz/random_tree.h"
#include "tests/unit/support/random_events.h"

#define CHAIN                                                                                      \
    "hengstler-ac58,sensor=real,flash-time=20ms kuebler-5868,clock-drift=50ppm "                   \
    "kuebler-5858,clock-bits=64,sdo-time=1ms,store-time=50ms,sii-write-time=3ms"

enum {
    MAILBOX_HEADER = 6,
    FOE_HEADER = 6,
    SDO = 10,
    LONG_DATA = 300
};

static void start_chain(struct dice *input)
{
    static const enum ec_state states[] = {EC_PREOP, EC_OP, EC_SAFEOP, EC_INIT, EC_BOOT};

    if (dice_below(input, 2)) {
        tree_open(input);
        return;
    }
    stage_open(CHAIN, input);
    for (size_t at = 0; at < stage.rig.bench->device_count; at++) {
        const enum ec_state state = DICE_PICK(input, states);

        if (dice_below(input, 2)) {
            client_start_sync0(&stage, at, NS_PER_MS, NS_PER_MS);
        }
        client_try(&stage, at, state);
    }
    for (size_t at = 0; at < stage.rig.bench->device_count; at++) {
        stage.slaves[at].emergency_count = 0;
    }
}

static uint32_t some_address(unsigned command, struct dice *input)
{
    static const uint16_t places[] = {
        0x0000, 0x0010, 0x0100, 0x0108, 0x0120, 0x0130, 0x0200, 0x0300, 0x0400,
        0x0420, 0x0440, 0x0500, 0x0502, 0x0508, 0x0600, 0x0610, 0x0620, 0x0800,
        0x0808, 0x0810, 0x0818, 0x0900, 0x0910, 0x0920, 0x0928, 0x0930, 0x0980,
        0x0981, 0x0990, 0x09A0, 0x09A8, 0x0F00, 0x0670, 0x0838, 0x1800, 0x4800,
        0x0FF8, 0x1000, 0x1078, 0x1080, 0x10F8, 0x1100, 0x1180, 0x2FF8, 0xFFF0};
    const unsigned place = DICE_PICK(input, places);
    const unsigned offset = dice_below(input, 32);
    const size_t at = dice_below(input, stage.rig.bench->device_count + 1);
    const bool by_station = (command >= EC_FPRD && command <= EC_FPRW) || command == EC_FRMW;

    if (command >= EC_LRD && command <= EC_LRW) {
        return at == stage.rig.bench->device_count ? (uint32_t)dice_bits(input, 4)
                                                   : offset + (offset % 2 ? 0 : 0x100 * at);
    }
    return ec_physical(by_station ? EC_MASTER_FIRST_STATION + at : -at,
                       (uint16_t)(place + (offset < 16 ? 0 : offset - 16)));
}

static void send_datagram(struct dice *input)
{
    const unsigned command = dice_below(input, 16);
    const uint32_t address = some_address(command, input);
    const unsigned size = dice_below(input, 256);
    uint8_t data[LONG_DATA] = {0};

    dice_fill(input, data, min_size(size % 17, sizeof data));
    ec_plain_master_datagram(&stage.master, command, address, data,
                             size < 238 ? size % 17 : size - 110);
}

/* Any bytes, mostly behind a sound Ethernet header. */
static void send_bytes(struct dice *input)
{
    const unsigned form = dice_below(input, 8);
    const size_t start = form & 1 ? 12 : EC_ETHERNET_HEADER;
    const size_t size = form & 2 ? dice_below(input, 1600) : dice_below(input, 100);
    uint8_t frame[1600] = {0};

    ec_frame_put_ethernet_header(frame);
    dice_fill(input, frame + start, dice_below(input, 86));
    stage_send(form == 4 ? EC_END_OUT : EC_END_IN, frame, size);
}

static void run_cycle(size_t at)
{
    uint8_t inputs[EC_MASTER_SLOT];

    client_inputs(&stage, at, inputs, sizeof inputs);
    ec_plain_master_datagram(&stage.master, EC_LRW, 0x100 * at, inputs, sizeof inputs);
    stage_wait(NS_PER_MS);
}

static void request_state(size_t at, struct dice *input)
{
    uint8_t control[2] = {(uint8_t)dice_below(input, 32)};

    if (dice_below(input, 4) == 0 && rig_device(&stage.rig, at)->encoder) {
        ec_plain_master_configure(&stage.master, at);
    }
    client_write(&stage, at, EC_REG_AL_CONTROL, control, sizeof control);
}

/* Where the master has put that mailbox; its size is 0 if that cannot be learnt. */
static struct ec_sm_layout find_mailbox(size_t at, unsigned number)
{
    uint8_t sm[4];

    client_read(&stage, at, EC_REG_SM + number * EC_SM_SIZE, sm, sizeof sm);
    return (struct ec_sm_layout){.start = get_le16(sm),
                                 .length = (uint16_t)min_size(get_le16(sm + 2), CLIENT_MAILBOX)};
}

static void fetch_answer(size_t at)
{
    const struct ec_sm_layout sm = find_mailbox(at, EC_SM_MAILBOX_IN);
    uint8_t bytes[CLIENT_MAILBOX];

    client_read(&stage, at, sm.start, bytes, sm.length);
}

static void toggle_repeat(size_t at)
{
    const unsigned address = EC_REG_SM + EC_SM_MAILBOX_IN * EC_SM_SIZE + EC_SM_ACTIVATE;
    uint8_t activate = 0;

    client_read(&stage, at, address, &activate, 1);
    activate ^= 2;
    client_write(&stage, at, address, &activate, 1);
}

/* These write a message's data, and return its size. */
static size_t compose_sdo(const struct device *device, uint8_t *data, struct dice *input)
{
    static const uint8_t commands[] = {0x22, 0x22, 0x22, 0x22, 0x40, 0x50, 0x60, 0x70, 0x21,
                                       0x31, 0x33, 0x00, 0x10, 0x01, 0x11, 0x80, 0x2F, 0x2B};
    const struct od_row *row = mishap_row(device, input);
    const size_t size = od_size(&device->od, row);
    const uint8_t command = DICE_PICK(input, commands);
    const size_t more = command & 2 || command >= 0x40 ? 0 : dice_below(input, 64);

    data[1] = 0x20;
    data[2] = command == 0x22 && size >= 1 && size <= 4 ? 0x23 | (4 - size) << 2 : command;
    put_le(put_le(data + 3, row->index, 2), row->subindex, 1);
    put_le(data + 6, more && dice_below(input, 2) ? more : mishap_value(device, row, input), 4);
    dice_fill(input, data + SDO, more);
    return SDO + more;
}

static size_t compose_information(const struct device *device, uint8_t *data, struct dice *input)
{
    const struct od_row *row = mishap_row(device, input);

    data[1] = 0x80;
    data[2] = (uint8_t)dice_below(input, 8);
    put_le(data + 6, data[2] == 1 ? dice_below(input, 7) : row->index, 2);
    data[8] = row->subindex;
    data[9] = (uint8_t)dice_below(input, 256);
    return SDO;
}

static size_t compose_file(uint8_t *data, size_t room, struct dice *input)
{
    const size_t sizes[] = {FOE_HEADER + 9, room, FOE_HEADER};

    data[0] = (uint8_t)(1 + dice_below(input, 5));
    data[2] = (uint8_t)dice_below(input, 4);
    memcpy(data + FOE_HEADER, ".NXF0.nxf", sizeof ".NXF0.nxf"); /* a name, and a file's start */
    return DICE_PICK(input, sizes);
}

static void send_message(const struct device *device, struct dice *input)
{
    const struct ec_sm_layout sm = find_mailbox(device->number, EC_SM_MAILBOX_OUT);
    const unsigned kind = dice_below(input, 16);
    uint8_t *counter = &stage.slaves[device->number].counter;
    uint8_t bytes[CLIENT_MAILBOX] = {0};
    uint8_t *data = bytes + MAILBOX_HEADER;

    put_le(bytes,
           kind < 10   ? compose_sdo(device, data, input)
           : kind < 12 ? compose_information(device, data, input)
                       : compose_file(data, sm.length - MAILBOX_HEADER, input),
           2);
    *counter = *counter % 7 + 1;
    bytes[5] = (uint8_t)((kind < 12   ? CLIENT_COE
                          : kind < 15 ? CLIENT_FOE
                                      : EC_MAILBOX_EOE) |
                         *counter << 4);

    const unsigned damage = dice_below(input, 128);

    if (damage >= 96) {
        dice_fill(input, bytes + damage % 16, damage & 16 ? dice_below(input, 48) : 1);
    }
    client_write(&stage, device->number, sm.start, bytes, sm.length);
    if (damage % 8 != 7) {
        fetch_answer(device->number);
    }
}

static void act_as_master(unsigned what, struct dice *input)
{
    const struct device *device = stage_device(input);

    switch (what) {
    case 0:
        run_cycle(device->number);
        break;
    case 1:
        request_state(device->number, input);
        break;
    case 2:
        fetch_answer(device->number);
        break;
    case 3:
        toggle_repeat(device->number);
        break;
    default:
        send_message(device, input);
    }
}

void fuzz_ethercat(struct dice *input)
{
    start_chain(input);
    while (input->left > 0) {
        const unsigned what = dice_below(input, 20);

        if (what < 5) {
            act_as_master(what, input);
        } else if (what < 8) {
            stage_interfere(input);
        } else if (what == 8) {
            stage.rig.bench->chain.end_link[EC_END_OUT] ^= true;
            ec_chain_update_links(&stage.rig.bench->chain);
        } else if (what < 11) {
            send_bytes(input);
        } else {
            send_datagram(input);
        }
    }
    stage_close();
    samples_free();
}

void fuzz_mailbox(struct dice *input)
{
    start_chain(input);
    while (input->left > 0) {
        const unsigned what = dice_below(input, 20);

        if (what < 17) {
            act_as_master(what, input);
        } else {
            stage_interfere(input);
        }
    }
    stage_close();
    samples_free();
}
