#include "tests/unit/support/ec_client.h"

#include <string.h>

enum {
    HEADER = 6,
    SDO = 10, /* with the CoE header */
    ANSWER_POLLS = 10000
};

static bool exchange(void *context, uint8_t *frame, size_t size)
{
    struct rig *rig = context;
    const enum ec_end end = ec_chain_pass(&rig->bench->chain, EC_END_IN, frame, &size, rig->now_ns);

    ec_chain_serve(&rig->bench->chain, rig->now_ns);
    return end == EC_END_IN;
}

void client_start(struct ec_client *client, const char *specs)
{
    memset(client, 0, sizeof *client);
    rig_init(&client->rig, specs);
    client_connect(client);
    bench_start(client->rig.bench);
}

void client_connect(struct ec_client *client)
{
    assert_in_range(client->rig.bench->chain.count, 1, CLIENT_SLAVES);
    client->master = (struct ec_plain_master){.exchange = exchange, .context = &client->rig};
    client->rig.bench->chain.end_link[EC_END_IN] = true;
}

void client_stop(struct ec_client *client)
{
    if (client->rig.bench) {
        rig_release(&client->rig);
        client->rig.bench = NULL;
    }
}

int client_read(struct ec_client *client, size_t at, unsigned address, void *data, size_t size)
{
    memset(data, 0, size);
    return ec_plain_master_datagram(&client->master, EC_APRD, ec_physical(-at, address), data,
                                    size);
}

int client_write(struct ec_client *client, size_t at, unsigned address, const void *data,
                 size_t size)
{
    uint8_t copy[EC_MAX_FRAME];

    memcpy(copy, data, size);
    return ec_plain_master_datagram(&client->master, EC_APWR, ec_physical(-at, address), copy,
                                    size);
}

uint64_t client_get(struct ec_client *client, size_t at, unsigned address, size_t size)
{
    uint8_t data[8];

    assert_int_equal(client_read(client, at, address, data, size), 1);
    return get_le(data, size);
}

void client_set(struct ec_client *client, size_t at, unsigned address, uint64_t value, size_t size)
{
    uint8_t data[8];

    put_le(data, value, size);
    assert_int_equal(client_write(client, at, address, data, size), 1);
}

static unsigned sm_register(unsigned number, unsigned offset)
{
    return EC_REG_SM + number * EC_SM_SIZE + offset;
}

struct client_status client_status(struct ec_client *client, size_t at)
{
    const uint64_t both = client_get(client, at, EC_REG_AL_STATUS, 6);

    return (struct client_status){(uint16_t)both, (uint16_t)(both >> 32)};
}

struct client_status client_request(struct ec_client *client, size_t at, unsigned control)
{
    client_set(client, at, EC_REG_AL_CONTROL, control, 2);
    return client_status(client, at);
}

void client_size_inputs(struct ec_client *client, size_t at, size_t size)
{
    client_set(client, at, sm_register(EC_SM_INPUTS, EC_SM_ACTIVATE), 0, 1);
    client_set(client, at, sm_register(EC_SM_INPUTS, EC_SM_LENGTH), size, 2);
    client_set(client, at, sm_register(EC_SM_INPUTS, EC_SM_ACTIVATE), size > 0, 1);
    client_set(client, at, EC_REG_FMMU + 4, size, 2);
}

static size_t assigned_size(struct ec_client *client, size_t at)
{
    size_t bits = 0;

    if (client_sdo_get(client, at, 0x1C13, 0) > 0) {
        const unsigned pdo = (unsigned)client_sdo_get(client, at, 0x1C13, 1);

        for (unsigned entry = (unsigned)client_sdo_get(client, at, pdo, 0); entry > 0; entry--) {
            bits += client_sdo_get(client, at, pdo, entry) & 0xFF;
        }
    }
    return bits / 8;
}

static unsigned prepare_step(struct ec_client *client, size_t at, unsigned from, unsigned to)
{
    if (from == EC_INIT && to != EC_INIT) {
        assert_true(ec_plain_master_configure(&client->master, at));
        return to == EC_BOOT ? EC_BOOT : EC_PREOP;
    }
    if (from != to && (from == EC_BOOT || to == EC_BOOT)) {
        return EC_INIT;
    }
    if (from == EC_PREOP && to > from) {
        client_size_inputs(client, at, assigned_size(client, at));
    }
    return to > from ? from << 1 : to;
}

struct client_status client_try(struct ec_client *client, size_t at, enum ec_state state)
{
    struct client_status status = client_status(client, at);

    while (status.state != state) {
        const unsigned step = prepare_step(client, at, status.state & EC_STATE_MASK, state);

        status = client_request(client, at, step | (status.state & EC_STATE_ERROR));
        if (status.state != step) {
            break;
        }
    }
    return status;
}

void client_reach(struct ec_client *client, size_t at, enum ec_state state)
{
    const struct client_status status = client_try(client, at, state);

    if (status.state != state) {
        fail_msg("expected AL status %02Xh, got %02Xh with code %04Xh", state, status.state,
                 status.code);
    }
}

int client_inputs(struct ec_client *client, size_t at, void *data, size_t size)
{
    memset(data, 0, size);
    return ec_plain_master_datagram(&client->master, EC_LRD, (uint32_t)(at * EC_MASTER_SLOT), data,
                                    size);
}

uint64_t client_start_sync0(struct ec_client *client, size_t at, int64_t period_ns,
                            int64_t delay_ns)
{
    const uint64_t start = client_get(client, at, EC_REG_SYSTEM_TIME, 8) + (uint64_t)delay_ns;

    client_set(client, at, EC_REG_SYNC_ACTIVATE, 0, 1);
    client_set(client, at, EC_REG_SYNC0_CYCLE, (uint64_t)period_ns, 4);
    client_set(client, at, EC_REG_SYNC_START, start, 8);
    client_set(client, at, EC_REG_SYNC_ACTIVATE, EC_SYNC_RUN | EC_SYNC_SYNC0, 1);
    return start;
}

bool client_send(struct ec_client *client, size_t at, unsigned type, const void *data, size_t size)
{
    const uint64_t sm = client_get(client, at, sm_register(EC_SM_MAILBOX_OUT, EC_SM_START), 4);
    const uint8_t counter = (uint8_t)(client->slaves[at].counter % 7 + 1);
    uint8_t bytes[CLIENT_MAILBOX] = {[5] = (uint8_t)(type | (unsigned)counter << 4)};

    assert_in_range(sm >> 16, HEADER + size, sizeof bytes);
    put_le(bytes, size, 2);
    memcpy(bytes + HEADER, data, size);
    if (client_write(client, at, (uint16_t)sm, bytes, sm >> 16) != 1) {
        return false;
    }
    client->slaves[at].counter = counter;
    return true;
}

bool client_receive(struct ec_client *client, size_t at, struct client_message *message)
{
    const uint64_t sm = client_get(client, at, sm_register(EC_SM_MAILBOX_IN, EC_SM_START), 6);
    const size_t length = (uint16_t)(sm >> 16);
    uint8_t bytes[CLIENT_MAILBOX];

    if (!(sm >> 40 & EC_SM_FULL)) {
        return false;
    }
    assert_in_range(length, HEADER, sizeof bytes);
    assert_int_equal(client_read(client, at, (uint16_t)sm, bytes, length), 1);
    *message = (struct client_message){bytes[5] & 0x0F, bytes[5] >> 4, get_le16(bytes)};
    assert_in_range(message->size, 0, length - HEADER);
    memcpy(message->data, bytes + HEADER, message->size);
    return true;
}

static bool put_aside(struct ec_client *client, size_t at, const struct client_message *message)
{
    size_t *count = &client->slaves[at].emergency_count;

    if (message->type != CLIENT_COE || message->data[1] >> 4 != 1) {
        return false;
    }
    assert_int_equal(message->size, 10);
    assert_true(*count < COUNT_OF(client->slaves[at].emergencies));

    struct client_emergency *emergency = &client->slaves[at].emergencies[(*count)++];

    *emergency = (struct client_emergency){get_le16(message->data + 2), message->data[4]};
    memcpy(emergency->data, message->data + 5, sizeof emergency->data);
    return true;
}

void client_ask(struct ec_client *client, size_t at, unsigned type, const void *data, size_t size,
                struct client_message *answer)
{
    assert_true(client_send(client, at, type, data, size));
    for (int poll = 0; poll < ANSWER_POLLS; poll++) {
        if (!client_receive(client, at, answer)) {
            rig_wait(&client->rig, NS_PER_MS);
        } else if (!put_aside(client, at, answer)) {
            return;
        }
    }
    fail_msg("slave %zu did not answer in its mailbox", at);
}

bool client_emergency(struct ec_client *client, size_t at, struct client_emergency *emergency)
{
    struct client_emergency *waiting = client->slaves[at].emergencies;
    size_t *count = &client->slaves[at].emergency_count;
    struct client_message message;

    while (client_receive(client, at, &message)) {
        assert_true(put_aside(client, at, &message));
    }
    if (*count == 0) {
        return false;
    }
    *emergency = waiting[0];
    memmove(waiting, waiting + 1, --*count * sizeof *waiting);
    return true;
}

/* Returns the abort code. */
static uint32_t ask_sdo(struct ec_client *client, size_t at, const uint8_t *request, size_t size,
                        struct client_message *answer)
{
    client_ask(client, at, CLIENT_COE, request, size, answer);
    assert_int_equal(answer->type, CLIENT_COE);
    assert_true(answer->size >= SDO);
    assert_memory_equal(answer->data + 3, request + 3, 3);
    if (answer->data[2] == 0x80) {
        assert_int_not_equal(get_le32(answer->data + 6), 0);
        return get_le32(answer->data + 6);
    }
    assert_int_equal(get_le16(answer->data), 0x3000);
    return 0;
}

uint32_t client_upload(struct ec_client *client, size_t at, unsigned index, unsigned subindex,
                       void *data, size_t *size)
{
    uint8_t request[SDO] = {0x00, 0x20, 0x40, [5] = (uint8_t)subindex};
    struct client_message answer = {0};

    put_le(request + 3, index, 2);

    const uint32_t abort_code = ask_sdo(client, at, request, sizeof request, &answer);
    const bool expedited = answer.data[2] & 0x02;
    const size_t got = expedited ? 4 - (answer.data[2] >> 2 & 3U) : get_le32(answer.data + 6);

    if (abort_code == 0) {
        assert_int_equal(answer.data[2] & 0xE1, 0x41);
        assert_int_equal(answer.size, expedited ? SDO : SDO + got);
        assert_in_range(got, 0, *size);
        memcpy(data, answer.data + (expedited ? 6 : SDO), got);
        *size = got;
    }
    return abort_code;
}

uint32_t client_download(struct ec_client *client, size_t at, unsigned index, unsigned subindex,
                         const void *data, size_t size)
{
    const bool expedited = size >= 1 && size <= 4;
    uint8_t request[CLIENT_MAILBOX] = {0x00, 0x20, 0x21, [5] = (uint8_t)subindex};
    struct client_message answer = {0};

    put_le(request + 3, index, 2);
    if (expedited) {
        request[2] = (uint8_t)(0x23 | (4 - size) << 2);
    } else {
        put_le(request + 6, size, 4);
    }
    memcpy(request + (expedited ? 6 : SDO), data, size);

    const uint32_t abort_code = ask_sdo(client, at, request, expedited ? SDO : SDO + size, &answer);

    assert_int_equal(answer.data[2], abort_code ? 0x80 : 0x60);
    return abort_code;
}

uint32_t client_sdo_set(struct ec_client *client, size_t at, unsigned index, unsigned subindex,
                        uint64_t value, size_t size)
{
    uint8_t data[8];

    put_le(data, value, size);
    return client_download(client, at, index, subindex, data, size);
}

uint64_t client_sdo_get(struct ec_client *client, size_t at, unsigned index, unsigned subindex)
{
    uint8_t data[8] = {0};
    size_t size = sizeof data;
    const uint32_t abort_code = client_upload(client, at, index, subindex, data, &size);

    if (abort_code != 0) {
        fail_msg("reading %04Xh:%02X was aborted with %08Xh", index, subindex, abort_code);
    }
    return get_le(data, size);
}
