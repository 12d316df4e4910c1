/* Seeded streams of nonsense. The sanitizers watch, and afterwards the encoders must still work. */
#include <stdlib.h>

#include "tests/unit/protocols/ethercat/wire.h"

#define CHAIN ACURO " " SENDIX " " ACURO ",clock-bits=64"

static unsigned short seed[3];

static uint32_t below(size_t limit)
{
    return (uint32_t)((size_t)nrand48(seed) % limit);
}

/* Mostly small numbers and the edges, which get further than uniform ones. */
static void fill(uint8_t *bytes, size_t size)
{
    static const uint8_t likely[] = {0, 0, 0, 0, 1, 1, 2, 3, 4, 8, 0x10, 0x20, 0x7F, 0x80, 0xFF};

    for (size_t i = 0; i < size; i++) {
        bytes[i] = below(4) ? likely[below(sizeof likely)] : (uint8_t)below(256);
    }
}

static void add_datagram(struct frame *frame)
{
    static const uint16_t places[] = {0x0010, 0x0100, 0x0120, 0x0200, 0x0300, 0x0400, 0x0420,
                                      0x0500, 0x0600, 0x0610, 0x0800, 0x0808, 0x0810, 0x0818,
                                      0x0900, 0x0910, 0x0920, 0x0930, 0x0980, 0x0990, 0x09A0,
                                      0x0FF8, 0x1000, 0x1080, 0x1100, 0x1180, 0x2FF8, 0xFFF0};
    const unsigned command = below(16);
    const unsigned ado = places[below(COUNT_OF(places))] + (below(2) ? 0 : below(16));
    const size_t size = below(8) ? below(17) : below(300);
    const bool logical = command >= EC_LRD && command <= EC_LRW;
    uint8_t data[300];

    fill(data, size);
    frame_add(frame, command, logical ? below(64) : ec_physical(-(size_t)below(3), ado), data,
              size);
}

/* In a block of exactly its size, so that a step outside is caught. */
static void send_damaged_sometimes(struct frame *frame)
{
    size_t size = below(20) ? frame->size : below(sizeof frame->bytes);
    const size_t room = size > EC_MIN_FRAME ? size : EC_MIN_FRAME;
    uint8_t *bytes = malloc(room);

    fill(frame->bytes + 12 + below(frame->size - 12), below(10) ? 0 : 2);
    memcpy(bytes, frame->bytes, room);
    pass_bytes(below(10) ? EC_END_IN : EC_END_OUT, bytes, &size);
    free(bytes);
    assert_in_range(size, 0, room);
}

static void start_running(unsigned short round)
{
    seed[0] = seed[1] = seed[2] = round;
    start_in(CHAIN, EC_PREOP);
    rig_ramp(&client.rig, 3000, 0);
    for (size_t at = 0; at < 3; at++) {
        if (below(2)) {
            client_start_sync0(&client, at, NS_PER_MS, NS_PER_MS);
        }
        client_reach(&client, at, below(2) ? EC_OP : EC_PREOP);
    }
}

/* Any kind of the table, with its defaults. */
static void order_some_fault(const struct fault_kind *table)
{
    size_t count = 1;

    while (table[count].name) {
        count++;
    }

    const struct fault_kind *kind = &table[below(count)];
    const size_t at = below(3);

    FAULT(at, "kind: %s%s", kind->name,
          kind->mode == FAULT_ONE_SHOT ? "" : ", for: 20 ms, probability: 0.5");
}

/* With the non-volatile memory erased, since a stream may have written to it. */
static void assert_works_again(void)
{
    rig_ramp(&client.rig, 0, 0);
    rig_place(&client.rig, 5);
    set_link(EC_END_OUT, false);
    for (size_t at = 0; at < 3; at++) {
        rig_clear(&client.rig, at);
        rig_power(&client.rig, at, false);
        rig_device(&client.rig, at)->nvm.image.size = 0;
        rig_power(&client.rig, at, true);
        client.slaves[at].emergency_count = 0;
    }
    for (size_t at = 0; at < 3; at++) {
        client_reach(&client, at, EC_OP);
        assert_int_equal(read_position(at), at == 1 ? 5 * 8192 : 5 * 131072);
    }
}

TEST(random_frames_do_no_lasting_harm)
{
    for (unsigned short round = 0; round < 300; round++) {
        start_running(round);
        for (int i = 0; i < 200; i++) {
            struct frame frame;

            frame_begin(&frame);
            for (unsigned count = 1 + below(4); count > 0; count--) {
                add_datagram(&frame);
            }
            send_damaged_sometimes(&frame);
            pass_time(below(50) ? below(NS_PER_MS) : below(NS_PER_S));
            if (below(50) == 0) {
                set_link(EC_END_OUT, below(2));
            }
            if (round % 2 && below(10) == 0) {
                order_some_fault(below(2) ? ethercat_link_faults : ethercat_stack_faults);
            }
        }
        assert_works_again();
    }
}

static void send_message(size_t at)
{
    static const uint8_t commands[] = {0x40, 0x50, 0x60, 0x70, 0x2F, 0x2B, 0x23, 0x23,
                                       0x21, 0x31, 0x33, 0x00, 0x11, 0x01, 0x80, 0x22};
    const struct od *od = &rig_device(&client.rig, at)->od;
    const struct od_row *row = &od->rows[below(od->count)];
    const unsigned kind = below(10);
    uint8_t data[122];

    fill(data, sizeof data);
    if (kind < 6) {
        put_le(put_le(put_le(data, 0x2000, 2), commands[below(sizeof commands)], 1), row->index, 2);
        data[5] = row->subindex;
    } else if (kind < 8) {
        put_le(put_le(put_le(data, 0x8000, 2), below(8), 4), below(2) ? row->index : below(7), 2);
    }
    client_send(&client, at, kind < 8 ? CLIENT_COE : below(6), data,
                below(2) ? 10 : below(sizeof data + 1));
}

TEST(random_mailbox_messages_do_no_lasting_harm)
{
    struct client_message answer;
    size_t answers = 0;

    for (unsigned short round = 0; round < 30; round++) {
        start_running(round);
        for (int i = 0; i < 1500; i++) {
            const size_t at = below(3);
            uint8_t inputs[EC_MASTER_SLOT];

            if (client_status(&client, at).state % EC_STATE_ERROR == EC_INIT) {
                client_try(&client, at, EC_PREOP);
            } else {
                send_message(at);
            }
            while (below(8) && client_receive(&client, at, &answer)) {
                assert_in_range(answer.counter, 1, 7);
                answers++;
            }
            if (below(20) == 0) {
                client_request(&client, at, EC_STATE_ERROR | 1U << below(4));
            }
            client_inputs(&client, at, inputs, sizeof inputs);
            pass_time(below(NS_PER_MS));
        }
        assert_works_again();
    }
    assert_true(answers > 30000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(random_frames_do_no_lasting_harm),
        CASE(random_mailbox_messages_do_no_lasting_harm),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
