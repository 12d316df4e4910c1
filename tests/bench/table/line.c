/* A machine's line of 64 slaves from an ENI file, with the cyclic frame that TwinCAT sends. */
#include <stdio.h>

#include "tests/bench/table/meter.h"

#define CYCLE_NS (250 * NS_PER_US)

enum {
    GROUPS = 8,
    GROUP_SIZE = 8,
    SLAVES = GROUPS * GROUP_SIZE,
    CYCLES = 1000,
    OWN_VENDOR = 0x00E5C000,

    /* The logical addresses, and the bytes that a group has in the image. */
    MAILBOX_STATES = 0x09000000,
    IMAGE = 0x01000000,
    DRIVE_AT = 3,
    ENCODER_AT = DRIVE_AT + 7,
    GROUP_BYTES = ENCODER_AT + INPUT_SIZE,
    IMAGE_SIZE = GROUPS * GROUP_BYTES,

    OPERATION_ENABLED = 0x27,
    SWITCH_ON_DISABLED = 0x40,
    STATE_BITS = 0x6F,
    CYCLIC_VELOCITY = 9
};

struct data_channel {
    unsigned sm, start, control;
    size_t bits;
    uint32_t entries[5]; /* as in a mapping object; they end with 0 */
};

struct slave_type {
    const char *physics;
    uint32_t vendor, product;
    unsigned profile;
    unsigned mailbox_in; /* its start, or 0 */
    struct data_channel outputs, inputs;
};

static const struct slave_type coupler = {"YKY", OWN_VENDOR, .product = 1};
static const struct slave_type input_terminal = {
    "KK", OWN_VENDOR, 2,
    .inputs = {0, 0x1000, 0x00, 4, {0x60000101, 0x60100101, 0x60200101, 0x60300101}}};
static const struct slave_type output_terminal = {
    "KK", OWN_VENDOR, 3,
    .outputs = {0, 0x0F00, 0x44, 4, {0x70000101, 0x70100101, 0x70200101, 0x70300101}}};
static const struct slave_type drive = {
    "YY",
    OWN_VENDOR,
    4,
    402,
    0x1080,
    .outputs = {2, 0x1800, 0x64, 56, {0x60400010, 0x60FF0020, 0x60600008}},
    .inputs = {3, 0x1C00, 0x20, 56, {0x60410010, 0x60640020, 0x60610008}}};
static const struct slave_type acuro = {
    "YY", 0x20041961, 0x547, 406, 0x1080, .inputs = {3, 0x1180, 0x20, 32, {0x60040020}}};

/* The drive is at the coupler's OUT socket. The bits count from the group's start in the image. */
static const struct member {
    const struct slave_type *type;
    size_t first_bit;
} group[GROUP_SIZE] = {{&coupler, 0},
                       {&input_terminal, 0},
                       {&input_terminal, 4},
                       {&input_terminal, 8},
                       {&output_terminal, 16},
                       {&output_terminal, 20},
                       {&drive, 8UL * DRIVE_AT},
                       {&acuro, 8UL * ENCODER_AT}};

static void write_channel(FILE *file, const struct data_channel *channel, bool is_output)
{
    const char *element = is_output ? "RxPdo" : "TxPdo";
    const unsigned pdo = is_output ? 0x1600 : 0x1A00;

    if (channel->bits == 0) {
        return;
    }
    fprintf(file,
            "<Sm%u><Type>%s</Type><StartAddress>%u</StartAddress><ControlByte>%u</ControlByte>"
            "<Enable>1</Enable><Pdo>%u</Pdo></Sm%u><%s Sm=\"%u\"><Index>%u</Index>",
            channel->sm, is_output ? "Outputs" : "Inputs", channel->start, channel->control, pdo,
            channel->sm, element, channel->sm, pdo);
    for (const uint32_t *entry = channel->entries; *entry; entry++) {
        fprintf(file, "<Entry><Index>%u</Index><SubIndex>%u</SubIndex><BitLen>%u</BitLen></Entry>",
                *entry >> 16, *entry >> 8 & 0xFF, *entry & 0xFF);
    }
    fprintf(file, "</%s>", element);
}

static void write_slave(FILE *file, size_t at)
{
    const struct slave_type *type = group[at % GROUP_SIZE].type;
    const size_t parent = type == &drive ? at - at % GROUP_SIZE : at - 1;

    fprintf(file,
            "<Slave><Info><Name>Slave %zu</Name><PhysAddr>%zu</PhysAddr><Physics>%s</Physics>"
            "<VendorId>%u</VendorId><ProductCode>%u</ProductCode><RevisionNo>1</RevisionNo></Info>"
            "<ProcessData>",
            at + 1, at + 1, type->physics, type->vendor, type->product);
    write_channel(file, &type->outputs, true);
    write_channel(file, &type->inputs, false);
    fprintf(file, "</ProcessData>");
    if (type->mailbox_in) {
        fprintf(file,
                "<Mailbox><Send><Start>4096</Start><Length>128</Length></Send><Recv><Start>%u"
                "</Start><Length>128</Length></Recv><Protocol>CoE</Protocol><CoE><Profile>"
                "<ChannelInfo><ProfileNo>%u</ProfileNo></ChannelInfo></Profile></CoE></Mailbox>"
                "<DC><CycleTime0>%d</CycleTime0></DC>",
                type->mailbox_in, type->profile, (int)CYCLE_NS);
    }
    if (at > 0) {
        fprintf(file,
                "<PreviousPort Selected=\"1\"><Port>%c</Port><PhysAddr>%zu</PhysAddr>"
                "</PreviousPort>",
                type == &drive ? 'C' : 'B', parent + 1);
    }
    fprintf(file, "</Slave>\n");
}

static void write_eni(const char *path)
{
    FILE *file = fopen(path, "we");

    if (!file) {
        give_up("cannot write %s", path);
    }
    fprintf(file, "<EtherCATConfig><Config><Master/>\n");
    for (size_t at = 0; at < SLAVES; at++) {
        write_slave(file, at);
    }
    fprintf(file, "</Config></EtherCATConfig>\n");
    fclose(file);
}

static void write_register(struct meter *meter, enum ec_command command, size_t at,
                           unsigned address, uint64_t value, size_t size)
{
    uint8_t data[sizeof value];

    put_le(data, value, size);
    ec_plain_master_datagram(&meter->master, command, ec_physical(-at, address), data, size);
}

static void set_sm(struct meter *meter, size_t at, unsigned number, uint64_t start, uint64_t length,
                   uint64_t control)
{
    write_register(meter, EC_APWR, at, EC_REG_SM + number * EC_SM_SIZE,
                   start | length << 16 | control << 32 | UINT64_C(1) << 48, EC_SM_SIZE);
}

static void set_fmmu(struct meter *meter, size_t at, unsigned number,
                     struct ec_plain_mapping mapping)
{
    uint8_t fmmu[EC_FMMU_SIZE];

    ec_plain_put_fmmu(fmmu, mapping);
    ec_plain_master_datagram(&meter->master, EC_APWR,
                             ec_physical(-at, EC_REG_FMMU + number * EC_FMMU_SIZE), fmmu,
                             sizeof fmmu);
}

static void set_up_slave(struct meter *meter, size_t at)
{
    const struct member *member = &group[at % GROUP_SIZE];
    const struct slave_type *type = member->type;
    const size_t first_bit = 8 * (IMAGE + at / GROUP_SIZE * GROUP_BYTES) + member->first_bit;
    unsigned fmmus = 0;

    for (unsigned action = EC_READS; action <= EC_WRITES; action++) {
        const struct data_channel *channel = action == EC_READS ? &type->inputs : &type->outputs;

        if (channel->bits > 0) {
            set_sm(meter, at, channel->sm, channel->start, (channel->bits + 7) / 8,
                   channel->control);
            set_fmmu(
                meter, at, fmmus++,
                (struct ec_plain_mapping){first_bit, channel->bits, 8UL * channel->start, action});
        }
    }
    if (type->mailbox_in) {
        const size_t state_bit = 8UL * MAILBOX_STATES + at / GROUP_SIZE * 2 + (type == &acuro);

        set_sm(meter, at, EC_SM_MAILBOX_OUT, EC_RAM_START, 128, 0x26);
        set_sm(meter, at, EC_SM_MAILBOX_IN, type->mailbox_in, 128, 0x22);
        set_fmmu(meter, at, fmmus, (struct ec_plain_mapping){state_bit, 1, 8UL * 0x080D, EC_READS});
    }
}

static void start_line(struct meter *meter)
{
    write_register(meter, EC_BWR, 0, EC_REG_EVENT_MASK, EC_EVENT_DL_STATUS, 2);
    /* 6.5 s, so that a stall of the host does not end the turn. */
    write_register(meter, EC_BWR, 0, EC_REG_WATCHDOG_TIME, UINT16_MAX, 2);
    for (size_t at = 0; at < SLAVES; at++) {
        set_up_slave(meter, at);
    }
    write_register(meter, EC_BWR, 0, EC_REG_AL_CONTROL, EC_PREOP, 2);
    meter_start_sync0(meter, CYCLE_NS);
    for (size_t at = 0; at < SLAVES; at++) {
        if (group[at % GROUP_SIZE].type->profile == 0) { /* only drives and encoders use SYNC0 */
            write_register(meter, EC_APWR, at, EC_REG_SYNC_ACTIVATE, 0, 1);
        }
    }
    write_register(meter, EC_BWR, 0, EC_REG_AL_CONTROL, EC_SAFEOP, 2);
    write_register(meter, EC_BWR, 0, EC_REG_AL_CONTROL, EC_OP, 2);
}

static uint8_t *add_datagram(uint8_t **end, enum ec_command command, uint32_t address, size_t size)
{
    uint8_t *datagram = *end;

    datagram[0] = (uint8_t)command;
    put_le(put_le(datagram + EC_DATAGRAM_ADP, address, 4),
           size | (command == EC_BRD ? 0 : EC_MORE_FOLLOW), 2);
    *end += EC_DATAGRAM_OVERHEAD + size;
    return datagram + EC_DATAGRAM_HEADER;
}

/* Enables the drives and turns them. Returns the sum of the last drive's and encoder's position. */
static uint32_t run_cycle(struct meter *meter)
{
    static unsigned statusword;
    uint8_t frame[EC_MAX_FRAME] = {0};
    uint8_t *end = frame + EC_ETHERNET_HEADER + EC_FRAME_HEADER;

    add_datagram(&end, EC_ARMW, ec_physical(0, EC_REG_SYSTEM_TIME), 4);

    const uint8_t *mailboxes = add_datagram(&end, EC_LRD, MAILBOX_STATES, 2);
    uint8_t *image = add_datagram(&end, EC_LRW, IMAGE, IMAGE_SIZE);
    const uint8_t *states = add_datagram(&end, EC_BRD, ec_physical(0, EC_REG_AL_STATUS), 2);
    const uint8_t *last = image + IMAGE_SIZE - GROUP_BYTES;

    for (uint8_t *bytes = image; bytes <= last; bytes += GROUP_BYTES) {
        const unsigned controlword = statusword == 0 || statusword & SWITCH_ON_DISABLED ? 6 : 15;

        *put_le(put_le(bytes + DRIVE_AT, controlword, 2), 100000, 4) = CYCLIC_VELOCITY;
    }
    ec_frame_put_ethernet_header(frame);
    put_le(frame + EC_ETHERNET_HEADER,
           0x1000 | (size_t)(end - frame - EC_ETHERNET_HEADER - EC_FRAME_HEADER), 2);
    meter->master.exchange(meter, frame, (size_t)(end - frame));
    statusword = get_le16(last + DRIVE_AT) & STATE_BITS;

    /* In a group, five slaves are read, and three written. */
    if (!meter->is_echo && meter->samples &&
        (get_le16(mailboxes + 2) != 2 * GROUPS || get_le16(image + IMAGE_SIZE) != 11 * GROUPS ||
         get_le16(states) != EC_OP || statusword != OPERATION_ENABLED)) {
        give_up("the line does not run: working counter %u, AL status %Xh, statusword %Xh",
                get_le16(image + IMAGE_SIZE), get_le16(states), statusword);
    }
    return get_le32(last + DRIVE_AT + 2) + get_le32(last + ENCODER_AT);
}

void part_line(void)
{
    struct samples ours = {0};
    struct samples echoes = {0};
    struct meter meter;

    write_eni("line.xml");
    for (int turn = 0; turn < TURNS; turn++) {
        meter_start_echo(&meter, ENGINE_POLLING, SLAVES);
        meter.cycle = run_cycle;
        meter_run(&meter, &echoes, CYCLES, CYCLE_NS, NULL);
        meter_stop(&meter);
        meter_start_line(&meter, "line.xml");
        start_line(&meter);
        meter.cycle = run_cycle;
        meter_run(&meter, &ours, CYCLES, CYCLE_NS, NULL);
        meter_stop(&meter);
    }
    row_ratio("Round trip, ENI line of 64 at 250 us", &ours, &echoes, 50, 1.4);
    samples_free(&ours);
    samples_free(&echoes);
}
