/* Each model gets seeded streams of valid requests, faults, heat and motion. Once the faults have
 * ended, a power cycle must bring it back, with nothing left but what it has stored. */
#include <inttypes.h>

#include "models/catalogue.h"
#include "tests/unit/support/co_client.h"
#include "tests/unit/support/ec_client.h"
#include "tests/unit/support/random_events.h"

#define TURNS 5.25

enum {
    ROUNDS = 25,
    STREAM_SIZE = 1500,
    MAILBOX_HEADER = 6
};

/* How a test speaks to one device on its bus. */
struct bus {
    struct rig *rig;
    void (*start)(const char *spec);
    void (*request)(struct dice *dice);
    void (*power_cycle)(void);
    uint64_t (*read)(unsigned index, unsigned subindex);
    uint32_t (*run)(void); /* starts the process data, and returns the position in them */
};

static struct ec_client client;
static const struct bus *bus;
static struct observer observer;
static size_t writes_taken, stores_taken, faults_begun;

static struct device *device(void)
{
    return rig_device(bus->rig, 0);
}

/* An expedited SDO, which is the same on both buses. */
static void put_sdo(uint8_t sdo[8], struct dice *dice)
{
    const unsigned kind = dice_below(dice, 16);
    const struct od_row *store = od_find(&device()->od, 0x1010, 1);
    const struct od_row *row = kind == 0 ? store : mishap_row(device(), dice);
    const size_t size = od_size(&device()->od, row);

    sdo[0] = od_is_writable(row) && size >= 1 && size <= 4 ? 0x23 | (4 - size) << 2 : 0x40;
    put_le(put_le(put_le(sdo + 1, row->index, 2), row->subindex, 1),
           kind == 0 ? SAVE : mishap_value(device(), row, dice), 4);
}

static void start_slave(const char *spec)
{
    static struct ec_plain_master_slave slave;

    client_stop(&client);
    client_start(&client, spec);
    client.master.slaves = &slave;
    client.master.count = 1;
}

static void ask_slave(struct dice *dice)
{
    const struct ec_sm_layout *sms = device()->config.sms;
    const unsigned kind = dice_below(dice, 8);
    uint8_t bytes[CLIENT_MAILBOX] = {10, [5] = CLIENT_COE, [7] = 0x20};

    if (kind < 2) {
        ec_plain_master_cycle(&client.master);
    } else if (kind == 2) {
        put_le(bytes, EC_STATE_ERROR | (dice_below(dice, 8) ? EC_PREOP : EC_INIT), 2);
        client_write(&client, 0, EC_REG_AL_CONTROL, bytes, 2);
    } else {
        put_sdo(bytes + MAILBOX_HEADER + 2, dice);
        client_write(&client, 0, sms[EC_SM_MAILBOX_OUT].start, bytes,
                     sms[EC_SM_MAILBOX_OUT].length);
        client_read(&client, 0, sms[EC_SM_MAILBOX_IN].start, bytes, sms[EC_SM_MAILBOX_IN].length);
    }
}

static void power_cycle_slave(void)
{
    rig_power(&client.rig, 0, false);
    rig_power(&client.rig, 0, true);
    rig_wait(&client.rig, 200 * NS_PER_MS);
    client.slaves[0].emergency_count = 0;
    client_reach(&client, 0, EC_PREOP);
}

static uint64_t read_slave(unsigned index, unsigned subindex)
{
    return client_sdo_get(&client, 0, index, subindex);
}

static uint32_t run_slave(void)
{
    uint8_t inputs[EC_MASTER_SLOT];

    client_reach(&client, 0, EC_OP);
    for (int i = 0; i < 2; i++) {
        rig_wait(&client.rig, NS_PER_MS);
        assert_int_equal(client_inputs(&client, 0, inputs, sizeof inputs), 1);
    }
    return get_le32(inputs);
}

static void ask_node(struct dice *dice)
{
    static const uint8_t commands[] = {NMT_START,          NMT_START, NMT_PREOPERATIONAL,
                                       NMT_PREOPERATIONAL, NMT_STOP,  NMT_RESET_COMMUNICATION};
    const unsigned kind = dice_below(dice, 8);
    struct co_frame frame = {.id = CO_ID_SYNC};

    if (kind == 1) {
        frame = (struct co_frame){.size = 2, .data = {DICE_PICK(dice, commands)}};
    } else if (kind > 1) {
        frame = (struct co_frame){.id = CO_ID_SDO_REQUEST + device()->node->id, .size = 8};
        put_sdo(frame.data, dice);
    }
    co_forget();
    co_send_frame(&frame);
}

static uint64_t read_node(unsigned index, unsigned subindex)
{
    co_forget();
    return co_read(index, subindex);
}

static uint32_t run_node(void)
{
    co_forget();
    co_nmt(NMT_START);
    assert_int_equal(co_state(), 5);
    return (uint32_t)co_read(0x6004, 0);
}

static const struct bus buses[] = {
    [BUS_ETHERCAT] = {&client.rig, start_slave, ask_slave, power_cycle_slave, read_slave,
                      run_slave},
    [BUS_CANOPEN] = {&co.rig, co_start, ask_node, co_power_cycle, read_node, run_node}};

static void count_event(void *owner, const struct device *source, const struct event *event)
{
    (void)owner, (void)source;
    if (event->kind == EVENT_OBJECT_WRITE && event->detail == 0) {
        writes_taken++;
        stores_taken += event->subject >> 8 == 0x1010;
    }
    faults_begun += event->kind == EVENT_FAULT_BEGINS;
}

static void torment(uint64_t seed)
{
    uint8_t room[STREAM_SIZE];
    struct dice dice = dice_from_seed(seed, room, sizeof room);

    observer = (struct observer){.event = count_event};
    bench_add_observer(bus->rig->bench, &observer);
    while (dice.left > 0) {
        if (dice_below(&dice, 8) == 0) {
            mishap_strike(bus->rig->bench, &dice, bus->rig->now_ns);
        } else {
            bus->request(&dice);
        }
        rig_wait(bus->rig, dice_time(&dice, 100 * NS_PER_MS));
    }
}

/* A coupling that has slipped stays so, and turns that were not counted stay lost. */
static void turn_rotor_to(double turns)
{
    struct shaft *shaft = &bus->rig->bench->shafts[0].shaft;
    const int64_t now_ns = bus->rig->now_ns;
    const angle lag =
        shaft_angle(shaft, now_ns) - coupling_angle(&device()->encoder->coupling, now_ns);

    shaft_place(shaft, now_ns,
                angle_from_turns(turns) + lag + device()->encoder->lost_turns * ANGLE_TURN);
}

/* The heat leaves slowly, but without power there is nothing to compute meanwhile. */
static void calm_down(void)
{
    rig_clear(bus->rig, 0);
    rig_ramp(bus->rig, 0, 0);
    rig_set_temperature(bus->rig, 0, 25);
    rig_set_supply(bus->rig, 0, 24);
    rig_set_battery(bus->rig, 0, parameter_nominal(PARAMETER_BATTERY, SENSOR_MAGNETIC));
    rig_power(bus->rig, 0, false);
    turn_rotor_to(TURNS);
    rig_wait(bus->rig, NS_PER_S);
    assert_true(bus->rig->bench->can.deadline_ns == TIME_NEVER);
    rig_wait(bus->rig, 24 * NS_PER_HOUR);
    assert_true(bench_advance(bus->rig->bench, bus->rig->now_ns) == TIME_NEVER);
}

struct portrait {
    uint64_t values[OD_MAX_ROWS];
};

static bool is_plain_number(const struct od_row *row)
{
    return od_is_number(row) && !(row->flags & OD_COUNTED) && row->index != 0x1003;
}

static void portray(struct portrait *portrait)
{
    const struct od *od = &device()->od;

    for (size_t i = 0; i < od->count; i++) {
        const struct od_row *row = &od->rows[i];

        portrait->values[i] = is_plain_number(row) ? bus->read(row->index, row->subindex) : 0;
    }
}

static void assert_alike(const struct portrait *used, const struct portrait *fresh, uint64_t seed)
{
    const struct od *od = &device()->od;

    for (size_t i = 0; i < od->count; i++) {
        if (used->values[i] != fresh->values[i]) {
            fail_msg("%s, seed %" PRIu64 ": %04Xh:%02X is %" PRIX64 "h, but %" PRIX64
                     "h in a new device with that memory",
                     device()->config.name, seed, od->rows[i].index, od->rows[i].subindex,
                     used->values[i], fresh->values[i]);
        }
    }
}

static void start_with(const struct nvm_image *memory)
{
    rig_power(bus->rig, 0, false);
    device()->nvm.image = *memory;
    bus->power_cycle();
}

static void recover(const char *model, uint32_t position, uint64_t seed)
{
    static struct portrait used;
    static struct portrait fresh;

    bus->start(model);
    torment(seed);
    calm_down();

    const struct nvm_image stored = device()->nvm.image;

    start_with(&stored);
    portray(&used);
    start_with(&(struct nvm_image){0});
    assert_int_equal(bus->run(), position);
    assert_int_equal(bus->read(0x1001, 0), 0);

    bus->start(model);
    calm_down();
    start_with(&stored);
    portray(&fresh);
    assert_alike(&used, &fresh, seed);
}

/* `position` is what the manual's factory scaling makes of TURNS. */
static void check_model(const char *model, uint32_t position)
{
    bus = &buses[catalogue_find(model)->bus];
    writes_taken = stores_taken = faults_begun = 0;
    for (uint64_t seed = 0; seed < ROUNDS; seed++) {
        recover(model, position, seed);
    }
    assert_true(writes_taken > 10 * ROUNDS && stores_taken > ROUNDS && faults_begun > 10 * ROUNDS);
    client_stop(&client);
}

TEST(the_acuro_comes_back)
{
    check_model("hengstler-ac58", TURNS * 131072);
}

TEST(each_sendix_comes_back)
{
    check_model("kuebler-5858", 8192 / 4);
    check_model("kuebler-5878", 8192 / 4);
    check_model("kuebler-5868", TURNS * 8192);
    check_model("kuebler-5888", TURNS * 8192);
}

TEST(each_eam580rs_comes_back)
{
    check_model(EAM, TURNS * 16384);
    check_model(EAM_ST, 16384 / 4);
}

TEST(each_eb360_comes_back)
{
    check_model(EB360, TURNS * 16384);
    check_model(EB360_ST, 16384 / 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(the_acuro_comes_back),
        CO_TEST(each_sendix_comes_back),
        CO_TEST(each_eam580rs_comes_back),
        CO_TEST(each_eb360_comes_back),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
