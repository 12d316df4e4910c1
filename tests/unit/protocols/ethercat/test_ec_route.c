/* Two equal lines get the same random frames, faults and changes. On one, each frame goes from port
 * to port and through every slave. The other may use its route, and must not differ in any byte. */
#include "tests/unit/support/random_events.h"
#include "tests/unit/support/sample_slaves.h"

enum {
    SEEDS = 100,
    STEPS = 300,
    SLAVES = 8,
    FIRST_ENCODER = 5,
    MAILBOX_STATES = 0x40 /* logical addresses; the process data of a slave is at 100h * place */
};

static struct ec_client routed, plain;
static struct ec_client *const lines[] = {&routed, &plain};
static size_t frames, early_frames, prepared_frames;

static void assert_same_slave(const struct ec_slave *ours, const struct ec_slave *reference)
{
    const struct esc_variant *variant = &ours->esc.variant;

    assert_int_equal(memcmp(ours->esc.memory, reference->esc.memory, EC_RAM_START), 0);
    assert_int_equal(memcmp(ours->esc.ram + variant->ram_start,
                            reference->esc.ram + variant->ram_start,
                            variant->ram_end - variant->ram_start),
                     0);
    assert_int_equal(ours->esc.awaiting_ports, reference->esc.awaiting_ports);
    assert_int_equal(ours->esc.watchdog_expiry_ns, reference->esc.watchdog_expiry_ns);
    assert_int_equal(ec_clock_local(&ours->esc.clock, NS_PER_HOUR),
                     ec_clock_local(&reference->esc.clock, NS_PER_HOUR));
    assert_int_equal(ec_slave_last_frame_ns(ours), reference->last_visit_ns);
    assert_int_equal(ec_slave_now_ns(ours), reference->now_ns);
    assert_int_equal(ec_slave_deadline(ours), ec_slave_deadline(reference));
    assert_int_equal(ours->inputs.reads, reference->inputs.reads);
    assert_int_equal(ours->inputs.read_ns, reference->inputs.read_ns);
    assert_int_equal(ours->inputs.pulses_seen, reference->inputs.pulses_seen);
}

static enum ec_end pass_both(enum ec_end from, uint8_t *frame, size_t size)
{
    struct ec_chain *ours = &routed.rig.bench->chain;
    struct ec_chain *reference = &plain.rig.bench->chain;
    const int64_t now_ns = routed.rig.now_ns;
    uint8_t expected[EC_MAX_FRAME];
    size_t expected_size = size;

    memcpy(expected, frame, size);
    reference->route.is_current = true; /* so it is never traced, and stays unusable */

    const enum ec_end end = ec_chain_pass(ours, from, frame, &size, now_ns);

    assert_int_equal(end, ec_chain_pass(reference, from, expected, &expected_size, now_ns));
    assert_true(reference->has_visited_all);
    assert_memory_equal(frame, expected, expected_size);
    assert_int_equal(ours->left_out_ns, reference->left_out_ns);
    frames++;
    early_frames += ours->routed.deferred_count > 0;
    prepared_frames += ours->routed.deferred_count > 0 && now_ns < ours->route.times.quiet_until_ns;
    ec_chain_serve(ours, now_ns);
    ec_chain_serve(reference, now_ns);
    assert_int_equal(ours->deadline_ns, reference->deadline_ns);
    for (size_t i = 0; i < SLAVES; i++) {
        assert_same_slave(ours->slaves[i], reference->slaves[i]);
        assert_memory_equal(routed.rig.bench->origins[1 + i].counts,
                            plain.rig.bench->origins[1 + i].counts, EVENT_KINDS * sizeof(uint64_t));
    }
    return end;
}

static bool exchange(void *context, uint8_t *frame, size_t size)
{
    (void)context;
    return pass_both(EC_END_IN, frame, size) != EC_END_NOWHERE;
}

/* A coupler with two terminals and a junction, which has a box. Three encoders follow. */
static void build_lines(bool has_out_link)
{
    const struct slave_description *const descriptions[SLAVES] = {
        sample_coupler(), sample_inputs(), sample_outputs(), sample_junction(), sample_box()};

    for (size_t line = 0; line < COUNT_OF(lines); line++) {
        struct ec_client *client = lines[line];

        memset(client, 0, sizeof *client);
        for (size_t i = 0; i < SLAVES; i++) {
            sample_place(&client->rig.plan, descriptions[i], i == FIRST_ENCODER, EC_PORT_2);
            client->rig.plan.devices[i].clock_error_ppb = 250000 * ((int64_t)i - 4);
            client->rig.plan.devices[i].config.alias = EC_MASTER_FIRST_STATION + SLAVES - i % 2;
        }
        sample_start(client);
        client->rig.bench->chain.end_link[EC_END_OUT] = has_out_link;
        ec_chain_update_links(&client->rig.bench->chain);
        rig_ramp(&client->rig, 600, 0);
    }
    routed.master.exchange = exchange;
}

static void stop_lines(void)
{
    client_stop(&routed);
    client_stop(&plain);
    samples_free();
}

static void start_slaves(struct dice *dice)
{
    for (size_t at = 0; at < SLAVES; at++) {
        uint8_t fmmu[EC_FMMU_SIZE];

        if (at >= FIRST_ENCODER - 1 && dice_below(dice, 2)) {
            client_start_sync0(&routed, at, 125 * NS_PER_US, dice_time(dice, NS_PER_MS) + 100000);
        }
        client_set(&routed, at, EC_REG_ALIAS_ENABLE, dice_below(dice, 4) == 0, 1);
        if (at < FIRST_ENCODER) {
            sample_reach(&routed, at, EC_OP);
        } else {
            client_reach(&routed, at, EC_OP);
            client_set(&routed, at, EC_REG_FMMU, 0x100 * at, 4);
            ec_plain_put_fmmu(fmmu, (struct ec_plain_mapping){8UL * MAILBOX_STATES + at, 1,
                                                              8UL * 0x080D + 3, EC_READS});
            client_write(&routed, at, EC_REG_FMMU + EC_FMMU_SIZE, fmmu, sizeof fmmu);
        }
    }
}

struct request {
    enum ec_command command;
    uint32_t address;
    size_t size;
    uint8_t data[EC_MAX_FRAME];
};

/* One slave by position or by station, perhaps one that does not exist; or all. */
static uint32_t any_slave(struct dice *dice, enum ec_command command, unsigned address)
{
    const size_t at = dice_below(dice, SLAVES + 1);

    return ec_physical(
        ec_commands[command].addressing == EC_BY_STATION ? EC_MASTER_FIRST_STATION + at : -at,
        address);
}

static void choose_cyclic(struct request *request, struct dice *dice)
{
    static const enum ec_command logical[] = {EC_LRD, EC_LWR, EC_LRW, EC_LRW};
    static const enum ec_command for_time[] = {EC_ARMW, EC_FRMW, EC_BWR, EC_NOP};
    static const size_t sizes[] = {0, 1, 2, 4, 6, 8, 13, 16, 0x50, 0x110, 0x110, 0x310};
    const unsigned kind = dice_below(dice, 8);

    request->size = kind < 2 ? sizes[dice_below(dice, 7)] : DICE_PICK(dice, sizes);
    request->command = kind == 0   ? EC_BRD
                       : kind == 1 ? DICE_PICK(dice, for_time)
                                   : DICE_PICK(dice, logical);
    if (kind < 2) {
        request->address =
            any_slave(dice, request->command, kind ? EC_REG_SYSTEM_TIME : EC_REG_AL_STATUS);
    } else {
        request->address = kind == 2   ? dice_below(dice, 0x50)
                           : kind == 3 ? 0
                                       : 0x100 * dice_below(dice, SLAVES);
    }
    dice_fill(dice, request->data, min_size(request->size, 32));
}

/* Mostly at the start of a SyncManager, and often over the FMMU of another slave. */
static void choose_fmmu(struct request *request, struct dice *dice)
{
    static const unsigned physical[] = {0x0F00, 0x0F00, 0x0F01, 0x1000, 0x1000, 0x1080,
                                        0x1180, 0x1180, 0x1181, 0x1800, 0x4800, 0x4800,
                                        0x080D, 0x081D, 0x0010, 0x0100};
    static const size_t lengths[] = {1, 4, 8, 8, 12, 16, 32, 32, 48, 104, 200};
    static const unsigned actions[] = {EC_READS, EC_READS, EC_WRITES, EC_WRITES, 3};
    const bool has_odd_bits = dice_below(dice, 2);
    const size_t first_bit = 8 * (size_t)dice_below(dice, 12) + has_odd_bits * dice_below(dice, 8);
    const size_t bits = DICE_PICK(dice, lengths);
    const size_t physical_bit = 8 * (size_t)DICE_PICK(dice, physical);
    const size_t odd_bit = has_odd_bits ? dice_below(dice, 4) : 0;

    ec_plain_put_fmmu(request->data,
                      (struct ec_plain_mapping){first_bit, bits, physical_bit + odd_bit,
                                                DICE_PICK(dice, actions)});
    request->command = dice_below(dice, 4) ? EC_APWR : EC_BWR;
    request->address = any_slave(dice, EC_APWR, EC_REG_FMMU + EC_FMMU_SIZE * dice_below(dice, 3));
    request->size = EC_FMMU_SIZE;
    if (dice_below(dice, 4)) { /* moves the process data, and may change its length */
        request->command = EC_APWR;
        request->address = any_slave(dice, EC_APWR, EC_REG_FMMU);
        request->size = dice_below(dice, 2) ? EC_FMMU_LENGTH : EC_FMMU_PHYSICAL;
    }
}

static void choose_register(struct request *request, struct dice *dice)
{
    static const struct {
        unsigned address;
        size_t size;
        uint64_t values[2];
    } accesses[] = {
        {EC_REG_STATION, 2, {EC_MASTER_FIRST_STATION + 2, EC_MASTER_FIRST_STATION + SLAVES}},
        {EC_REG_DL_CONTROL, 1, {0, 1}},
        {EC_REG_LOOP_CONTROL, 1, {0, 0x54}},
        {EC_REG_LOOP_CONTROL, 1, {0x54, 0x0C}},
        {EC_REG_ALIAS_ENABLE, 1, {0, 1}},
        {EC_REG_DL_STATUS, 2, {0, 0}},
        {EC_REG_AL_CONTROL, 2, {EC_SAFEOP, EC_OP | EC_STATE_ERROR}},
        {EC_REG_EVENT_MASK, 2, {EC_EVENT_DL_STATUS, 0}},
        {EC_REG_EVENT_MASK, 2, {EC_EVENT_AL_STATUS, 0x0FFC}},
        {EC_REG_WATCHDOG_TIME, 2, {3, 1000}},
        {EC_REG_SII_CONTROL, 2, {EC_SII_RELOAD, EC_SII_READ}},
        {EC_REG_SM + EC_SM_ACTIVATE, 1, {0, 1}},
        {EC_REG_SM + 3 * EC_SM_SIZE + EC_SM_ACTIVATE, 1, {0, 1}},
        {EC_REG_SM + 3 * EC_SM_SIZE, 8, {0x0001003000041180, 0x0001002200041180}},
        {EC_REG_RECEIVE_TIME, 4, {0, 0}},
        {EC_REG_RECEIVE_TIME, 32, {0, 0}},
        {EC_REG_TIME_OFFSET, 8, {0, 60000}},
        {EC_REG_SYNC_ACTIVATE, 1, {0, EC_SYNC_RUN | EC_SYNC_SYNC0 | EC_SYNC_FIRE_IF_PAST}},
        {EC_REG_SYNC0_CYCLE, 4, {50000, 1000000}},
        {0x1000, 128, {0x20000300000000 << 8 | 10, 0}}, /* the mailboxes of an encoder */
        {0x1080, 128, {0, 0}},
        {0x1180, 2, {0, 0}},
    };
    static const enum ec_command commands[] = {EC_APRD, EC_APWR, EC_APWR, EC_APRW, EC_FPRD,
                                               EC_FPWR, EC_FPWR, EC_FPRW, EC_BRD,  EC_BWR,
                                               EC_BRW,  EC_ARMW, EC_FRMW};
    const size_t pick = dice_below(dice, COUNT_OF(accesses));

    request->command = DICE_PICK(dice, commands);
    request->address = any_slave(dice, request->command, accesses[pick].address);
    request->size = accesses[pick].size;
    put_le(request->data, accesses[pick].values[dice_below(dice, 2)], 8);
}

static uint8_t *append(uint8_t *frame, size_t *size, const struct request *request)
{
    uint8_t *datagram = frame + *size;

    datagram[0] = (uint8_t)request->command;
    put_le(put_le(datagram + EC_DATAGRAM_ADP, request->address, 4), request->size | EC_MORE_FOLLOW,
           2);
    memcpy(datagram + EC_DATAGRAM_HEADER, request->data, request->size);
    *size += EC_DATAGRAM_OVERHEAD + request->size;
    return datagram;
}

/* Of 256 datagrams, `setups` go to the registers. */
static void pass_random_frame(struct dice *dice, unsigned setups, const struct request *first)
{
    uint8_t frame[EC_MAX_FRAME] = {0};
    uint8_t *datagram = NULL;
    size_t size = EC_ETHERNET_HEADER + EC_FRAME_HEADER;

    ec_frame_put_ethernet_header(frame);
    put_le(frame + EC_ETHERNET_HEADER, 0x1000, 2);
    if (first) {
        datagram = append(frame, &size, first);
    }
    for (unsigned left = 1 + dice_below(dice, 6); left > 0; left--) {
        const unsigned kind = dice_below(dice, 256);
        struct request request = {0};

        (kind >= setups ? choose_cyclic : kind % 3 ? choose_register : choose_fmmu)(&request, dice);
        if (datagram && size + EC_DATAGRAM_OVERHEAD + request.size > sizeof frame) {
            break;
        }
        datagram = append(frame, &size, &request);
    }
    put_le(datagram + EC_DATAGRAM_LENGTH, ec_datagram_length(datagram), 2);
    pass_both(dice_below(dice, 32) ? EC_END_IN : EC_END_OUT, frame, size);
}

static void change_line(struct rig *rig, struct dice dice, unsigned mishaps)
{
    rig_wait(rig, dice_time(&dice, dice_below(&dice, 16) ? 2 * NS_PER_MS : NS_PER_S));
    if (dice_below(&dice, 256) < mishaps) {
        mishap_strike(rig->bench, &dice, rig->now_ns);
    } else if (dice_below(&dice, 4) == 0) {
        device_write_object(rig_device(rig, 1), OD_ADDRESS(0x6000, 1), dice_below(&dice, 2),
                            rig->now_ns);
    }
}

/* Often enough for each slave to have its turn, in either line. */
static void work_ahead(struct rig *rig)
{
    for (int i = 0; i < 3 * SLAVES; i++) {
        ec_chain_work_ahead(&rig->bench->chain, rig->now_ns);
    }
}

static void run_seed(uint64_t seed)
{
    uint8_t room[512];
    struct dice dice = dice_from_seed(seed, room, sizeof room);
    const unsigned setups = 2U << dice_below(&dice, 6);
    const unsigned mishaps = 4 * dice_below(&dice, 5);

    build_lines(dice_below(&dice, 4) == 0);
    start_slaves(&dice);
    for (uint64_t step = 0, frame = 0; step < STEPS; step++) {
        dice = dice_from_seed(random_bits(seed, 2 * step), room, 64);

        const unsigned choices = dice_below(&dice, 256);

        for (size_t i = 0; i < COUNT_OF(lines); i++) {
            if (choices & 1) {
                work_ahead(&lines[i]->rig);
            }
            change_line(&lines[i]->rig, dice, mishaps);
            if (choices & 2) {
                work_ahead(&lines[i]->rig);
            }
        }
        frame += choices >= 128; /* or the same again, as in a cycle */
        dice = dice_from_seed(random_bits(~seed, step), room, 64);

        struct request extra = {0};

        (choices & 4 ? choose_register : choose_fmmu)(&extra, &dice);
        dice = dice_from_seed(random_bits(seed, 2 * frame + 1), room, sizeof room);
        pass_random_frame(&dice, setups, choices >> 3 & 15 ? NULL : &extra);
    }
    stop_lines();
}

TEST(a_route_changes_no_answer_and_no_slave)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        run_seed(seed);
    }
    assert_in_range(early_frames, frames / 8, frames);
    assert_in_range(prepared_frames, early_frames / 8, early_frames * 3 / 4);
}

TEST(a_sync_manager_that_is_turned_round_is_no_longer_read)
{
    struct dice zeros = {(const uint8_t[1]){0}, 0};
    uint8_t inputs = 0;

    build_lines(false);
    start_slaves(&zeros);
    for (int i = 0; i < 20; i++) {
        assert_int_equal(ec_plain_master_datagram(&routed.master, EC_LRD, 0x100, &inputs, 1), 1);
    }
    sample_set_sm(&routed, 1, 0, 0x1000, 1, EC_SM_MASTER_WRITES);
    assert_int_equal(ec_plain_master_datagram(&routed.master, EC_LRD, 0x100, &inputs, 1), 0);
    stop_lines();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_route_changes_no_answer_and_no_slave),
        cmocka_unit_test(a_sync_manager_that_is_turned_round_is_no_longer_read)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
