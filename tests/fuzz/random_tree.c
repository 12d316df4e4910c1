#include "tests/fuzz/random_tree.h"

#include "models/catalogue.h"

static uint32_t some_object(struct dice *input)
{
    static const uint16_t indexes[] = {0,      5,      0x1000, 0x1008, 0x1018, 0x1600,
                                       0x1A00, 0x1A03, 0x1C00, 0x1C12, 0x1C13, 0x1C17,
                                       0x1C32, 0x2000, 0x6000, 0x6010, 0x7000, 0xFFFF};
    static const uint8_t subindexes[] = {0, 0, 1, 1, 2, 3, 17, 255};
    const unsigned index = DICE_PICK(input, indexes);

    return OD_ADDRESS(index, DICE_PICK(input, subindexes));
}

static void change_sm(struct slave_description *description, struct dice *input)
{
    static const uint16_t starts[] = {0, 0x0990, 0x0F00, 0x0FFF, 0x1000, 0x1801, 0x2FF8, 0xFFF0};
    static const uint16_t lengths[] = {0, 1, 6, 16, 17, 1024, 1400, 4096};
    struct ec_sm_layout *sm = &description->sms[dice_below(input, EC_MAX_SMS)];

    sm->start = DICE_PICK(input, starts);
    sm->length = DICE_PICK(input, lengths);
    sm->control = dice_below(input, 2) ? sm->control : dice_below(input, 128);
    sm->role = dice_below(input, 2) ? sm->role : dice_below(input, 5);
    sm->op_only = dice_below(input, 4) == 0;
}

static void add_pdo(struct slave_description *description, struct dice *input)
{
    const unsigned index = some_object(input) >> 8;
    const int usual = index < 0x1A00 ? 2 : 3;
    const int sm = dice_below(input, 4) ? usual : (int)dice_below(input, 10) - 1;
    struct described_pdo *pdo = sample_add_pdo(description, index, sm, (uint32_t[]){0});

    pdo->is_fixed = dice_below(input, 2);
    for (unsigned left = dice_below(input, 4); left > 0; left--) {
        const uint32_t address = some_object(input);
        struct described_entry *entry = description_add_entry(pdo);

        *entry = (struct described_entry){address >> 8, address, dice_below(input, 256)};
        entry->type = dice_below(input, 64);
    }
}

static void add_object(struct slave_description *description, struct dice *input)
{
    const uint32_t address = some_object(input);
    const size_t size = dice_below(input, 4) ? dice_below(input, 12) : dice_below(input, 300);
    uint8_t data[300] = {0};

    dice_fill(input, data, min_size(size, 8));
    if (dice_below(input, 2)) {
        sample_add_download(description, address, dice_below(input, 2), data, size);
        return;
    }

    struct described_object *object = description_add_object(description);

    *object = (struct described_object){.index = address >> 8,
                                        .subindex = address,
                                        .initial = description_keep(description, data, size),
                                        .initial_size = size};
    object->shape = dice_below(input, 3);
    object->type = dice_below(input, 64);
    object->bits = dice_below(input, 3000);
    object->access = dice_below(input, 64);
    object->is_mappable = dice_below(input, 2);
}

/* A description may be refused, but it must not crash. */
static bool can_build(const struct slave_description *description)
{
    struct device_config config = catalogue_default_config(catalogue_find("generic"));
    struct shaft shaft;
    char error[256];

    shaft_init(&shaft, 0, 0, NULL);
    config.description = description;

    struct device *device =
        device_create(&config, &shaft, &(struct event_sink){0}, error, sizeof error);

    if (device) {
        device_destroy(device);
    }
    return device != NULL;
}

static struct slave_description *random_description(struct dice *input)
{
    struct slave_description *description = sample_box();

    description->has_firmware = dice_below(input, 4);
    description->clock = dice_below(input, 3);
    description->protocols = dice_below(input, 16) | (dice_below(input, 4) ? EC_PROTOCOL_COE : 0);
    description->max_mailbox = dice_below(input, 2) * 2000;
    description->sms[2].length = description->sms[3].length = 0;
    for (unsigned left = dice_below(input, 8); left > 0; left--) {
        const unsigned what = dice_below(input, 8);

        (what == 0 ? change_sm : what < 3 ? add_pdo : add_object)(description, input);
    }
    return can_build(description) ? description : sample_box();
}

/* Without waiting for the answers, which may be errors. */
static void send_start_up_list(size_t at, const struct slave_description *description)
{
    const struct ec_sm_layout *sms = description->sms;

    for (size_t i = 0; i < description->download_count && sms[0].length <= CLIENT_MAILBOX &&
                       sms[1].length <= CLIENT_MAILBOX;
         i++) {
        const struct described_download *listed = &description->downloads[i];
        uint8_t bytes[CLIENT_MAILBOX] = {
            [5] = CLIENT_COE, 0, 0x20, listed->is_complete_access ? 0x31 : 0x21};

        put_le(bytes, 10 + listed->size, 2);
        memcpy(put_le(put_le(put_le(bytes + 9, listed->index, 2), listed->subindex, 1),
                      listed->size, 4),
               listed->data, listed->size);
        client_write(&stage, at, sms[0].start, bytes, sms[0].length);
        client_read(&stage, at, sms[1].start, bytes, sms[1].length);
    }
}

static void start_slave(size_t at, const struct slave_description *description, unsigned steps)
{
    client_set(&stage, at, EC_REG_STATION, EC_MASTER_FIRST_STATION + at, 2);
    sample_set_up(&stage, at, false);
    client_request(&stage, at, steps > 0 ? EC_PREOP : EC_INIT);
    send_start_up_list(at, description);
    sample_set_up(&stage, at, true);
    for (unsigned step = 2; step <= steps && step <= 3; step++) {
        client_request(&stage, at, 1U << step);
    }
}

void tree_open(struct dice *input)
{
    struct plan *plan = &stage.rig.plan;
    struct problem problem;

    memset(&stage, 0, sizeof stage);
    sample_place(plan, sample_coupler(), 0, 0);
    sample_place(plan, sample_junction(), 1, EC_PORT_OUT);
    sample_place(plan, random_description(input), 2, EC_PORT_3);
    sample_place(plan, NULL, 2, EC_PORT_OUT);
    sample_place(plan, sample_inputs(), 2, EC_PORT_2);
    sample_place(plan, sample_outputs(), 0, 0);
    sample_place(plan, sample_box(), 1, EC_PORT_2);
    assert_true(plan_complete(plan, &problem));
    rig_build(&stage.rig);
    stage_start(input);
    for (size_t at = 0; at < plan->device_count; at++) {
        if (plan->devices[at].config.description) {
            start_slave(at, plan->devices[at].config.description, dice_below(input, 6));
        } else {
            client_try(&stage, at, EC_OP);
        }
    }
}
