#include "tests/unit/support/sample_slaves.h"

#include <stdio.h>
#include <string.h>

#include "models/catalogue.h"
#include "sim/plan/device_keys.h"

static struct slave_description *samples[16];
static size_t sample_count;

static struct slave_description *create(const char *name, const char *physics)
{
    struct slave_description *description = description_create();

    assert_in_range(sample_count, 0, COUNT_OF(samples) - 1);
    samples[sample_count++] = description;
    description->name = name;
    description->identity = (struct identity){0x1234, (uint32_t)sample_count, 0x10000, 0};
    snprintf(description->physics, sizeof description->physics, "%s", physics);
    return description;
}

void samples_free(void)
{
    while (sample_count > 0) {
        description_free(samples[--sample_count]);
    }
}

struct described_pdo *sample_add_pdo(struct slave_description *description, unsigned index, int sm,
                                     const uint32_t *entries)
{
    struct described_pdo *pdo = description_add_pdo(description);

    *pdo = (struct described_pdo){.index = index, .is_output = index < 0x1A00, .sm = sm};
    for (; *entries; entries++) {
        *description_add_entry(pdo) =
            (struct described_entry){*entries >> 16, *entries >> 8, *entries};
    }
    return pdo;
}

void sample_add_download(struct slave_description *description, uint32_t address,
                         bool is_complete_access, const void *data, size_t size)
{
    *description_add_download(description) = (struct described_download){
        address >> 8, address, is_complete_access, description_keep(description, data, size), size};
}

struct slave_description *sample_coupler(void)
{
    return create("Coupler", "YKY");
}

struct slave_description *sample_junction(void)
{
    return create("Junction", "KYKY");
}

struct slave_description *sample_inputs(void)
{
    struct slave_description *description = create("Inputs", "KK");

    description->clock = EC_CLOCK_RECEIVE_TIMES;
    description->sms[0] = (struct ec_sm_layout){0x1000, 1, 0x00, EC_ROLE_INPUTS};
    for (unsigned i = 0; i < 4; i++) {
        sample_add_pdo(description, 0x1A00 + i, 0, (uint32_t[]){0x60000101 + (i << 20), 0});
    }
    return description;
}

struct slave_description *sample_outputs(void)
{
    struct slave_description *description = create("Outputs", "KK");

    description->sms[0] = (struct ec_sm_layout){0x0F00, 1, 0x44, EC_ROLE_OUTPUTS, true};
    description->sms[1] = (struct ec_sm_layout){0x0F01, 1, 0x44, EC_ROLE_OUTPUTS, true};
    for (int i = 0; i < 16; i++) {
        sample_add_pdo(description, 0x1600 + i, i / 8, (uint32_t[]){0x70000101 + (i << 20), 0});
    }
    return description;
}

struct slave_description *sample_box(void)
{
    struct slave_description *description = create("Box", "YY");

    description->has_firmware = true;
    description->assign_activate = 0x0300;
    description->protocols = EC_PROTOCOL_COE | EC_PROTOCOL_EOE;
    description->sms[0] = (struct ec_sm_layout){0x1000, 256, 0x26, EC_ROLE_MAILBOX_OUT};
    description->sms[1] = (struct ec_sm_layout){0x1400, 256, 0x22, EC_ROLE_MAILBOX_IN};
    description->sms[2] = (struct ec_sm_layout){0x1800, 6, 0x64, EC_ROLE_OUTPUTS};
    description->sms[3] = (struct ec_sm_layout){0x4800, 13, 0x20, EC_ROLE_INPUTS};
    sample_add_pdo(description, 0x1600, 2, (uint32_t[]){0x70000110, 0});
    sample_add_pdo(description, 0x1601, 2, (uint32_t[]){0x70100120, 0})->entries[0].type =
        OD_REAL32;
    sample_add_pdo(description, 0x1A00, 3, (uint32_t[]){0x60000101, 0x60000202, 5, 0});
    sample_add_pdo(description, 0x1A01, 3, (uint32_t[]){0x60100120, 0x60100240, 0})
        ->entries[0]
        .type = OD_I32;
    sample_add_pdo(description, 0x1A02, DESCRIPTION_NOT_ASSIGNED, (uint32_t[]){0x60200010, 0});
    return description;
}

void sample_place(struct plan *plan, const struct slave_description *description, size_t parent,
                  enum ec_port port)
{
    struct device_draft draft;
    struct device_config *config = &draft.device.config;
    struct problem problem;
    char name[NAME_SIZE];

    device_draft_begin(&draft, catalogue_find(description ? "generic" : "hengstler-ac58"));
    snprintf(name, sizeof name, "slave%zu", plan->device_count + 1);
    assert_true(device_draft_set(&draft, "name", name, &problem));
    draft.device.clock_error_ppb = 0;
    config->description = description;
    config->identity = description ? description->identity : config->identity;
    config->parent = parent;
    config->parent_port = port;
    if (!device_draft_add_to(&draft, plan, &problem)) {
        fail_msg("%s", problem.text);
    }
}

void sample_start(struct ec_client *client)
{
    struct problem problem;

    assert_true(plan_complete(&client->rig.plan, &problem));
    rig_build(&client->rig);
    client_connect(client);
    bench_start(client->rig.bench);
}

void sample_set_sm(struct ec_client *client, size_t at, unsigned number, unsigned start,
                   unsigned length, unsigned control)
{
    const unsigned address = 0x0800 + 8 * number;

    client_set(client, at, address + 6, 0, 1);
    client_set(client, at, address,
               start | length << 16 | (uint64_t)control << 32 | (uint64_t)(length > 0) << 48, 8);
}

void sample_set_up(struct ec_client *client, size_t at, bool process_data)
{
    const struct device *device = rig_device(&client->rig, at);
    const struct ec_sm_layout *sms = device->config.description->sms;
    uint32_t logical[2] = {0x100 * at, 0x100 * at};

    for (unsigned i = 0; i < EC_MAX_SMS; i++) {
        const bool writes = sms[i].role == EC_ROLE_OUTPUTS;
        const unsigned length = sms[i].length ? sms[i].length : ec_assigned_size(&device->od, i);
        uint8_t fmmu[16] = {[7] = 7, [11] = writes ? 2 : 1, [12] = 1};

        if (sms[i].role != EC_ROLE_UNUSED && ec_sm_has_process_data(&sms[i]) == process_data) {
            sample_set_sm(client, at, i, sms[i].start, length, sms[i].control);
        }
        if (process_data && ec_sm_has_process_data(&sms[i])) {
            put_le(put_le(fmmu, logical[writes], 4), length, 2);
            put_le(fmmu + 8, sms[i].start, 2);
            logical[writes] += length;
            assert_int_equal(client_write(client, at, 0x0600 + 16 * i, fmmu, sizeof fmmu), 1);
        }
    }
}

void sample_reach(struct ec_client *client, size_t at, enum ec_state state)
{
    client_set(client, at, 0x0010, EC_MASTER_FIRST_STATION + at, 2);
    for (unsigned next = 2 * (client_status(client, at).state & EC_STATE_MASK); next <= state;
         next *= 2) {
        if (next < EC_OP) {
            sample_set_up(client, at, next == EC_SAFEOP);
        }

        const struct client_status status = client_request(client, at, next);

        assert_int_equal(status.code, 0);
        assert_int_equal(status.state, next);
    }
}
