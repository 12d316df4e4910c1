/* Raw frames for the tests of the EtherCAT stack. These tests spell registers and codes as numbers,
 * so that they also check the stack's names for them. */
#pragma once

#include <string.h>

#include "tests/unit/support/ec_client.h"

#define ACURO "hengstler-ac58"
#define SENDIX "kuebler-5868"

/* Both expand to a pointer and a size. */
#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})
#define ZEROS(size) (const uint8_t[size]){0}, size

#define CASE(test) cmocka_unit_test_teardown(test, stop)

#define FAULT(at, ...) rig_fault(&client.rig, at, __VA_ARGS__)

static struct ec_client client;

static inline int stop(__attribute__((unused)) void **state)
{
    client_stop(&client);
    return 0;
}

static inline void start_in(const char *specs, enum ec_state state)
{
    client_stop(&client);
    client_start(&client, specs);
    for (size_t at = 0; at < client.rig.bench->chain.count; at++) {
        client_reach(&client, at, state);
    }
}

static inline void pass_time(int64_t duration_ns)
{
    rig_wait(&client.rig, duration_ns);
}

static inline void power_cycle(size_t at)
{
    rig_power(&client.rig, at, false);
    rig_power(&client.rig, at, true);
}

static inline void set_link(enum ec_end end, bool up)
{
    client.rig.bench->chain.end_link[end] = up;
    ec_chain_update_links(&client.rig.bench->chain);
}

static inline uint64_t get(size_t at, unsigned address, size_t size)
{
    return client_get(&client, at, address, size);
}

static inline void set(size_t at, unsigned address, uint64_t value, size_t size)
{
    client_set(&client, at, address, value, size);
}

static inline void assert_bytes(const uint8_t *actual, const uint8_t *expected, size_t size)
{
    assert_memory_equal(actual, expected, size);
}

#define assert_status(at, state_, code_)                                                           \
    do {                                                                                           \
        assert_int_equal(client_status(&client, at).state, state_);                                \
        assert_int_equal(client_status(&client, at).code, code_);                                  \
    } while (0)

struct frame {
    size_t size;
    size_t header, last; /* offsets of the EtherCAT header and of the latest datagram */
    uint8_t bytes[1600];
};

/* `between` goes between the MAC addresses and the EtherCAT header. */
static inline void frame_begin_with(struct frame *frame, const uint8_t *between, size_t size)
{
    *frame = (struct frame){.size = 14 + size, .header = 12 + size};
    memset(frame->bytes, 0xFF, 6);
    memset(frame->bytes + 6, 0x10, 6);
    memcpy(frame->bytes + 12, between, size);
}

static inline void frame_begin(struct frame *frame)
{
    frame_begin_with(frame, BYTES(0x88, 0xA4));
}

/* Returns the datagram's data, for the functions below. */
static inline uint8_t *frame_add(struct frame *frame, unsigned command, uint32_t address,
                                 const uint8_t *data, size_t size)
{
    uint8_t *datagram = frame->bytes + frame->size;

    if (frame->last) {
        frame->bytes[frame->last + 7] |= 0x80;
    }
    frame->last = frame->size;
    frame->size += 12 + size;
    put_le(frame->bytes + frame->header, 0x1000 | (frame->size - frame->header - 2), 2);
    put_le(put_le(put_le(datagram, command | 0x5A00, 2), address, 4), size, 2);
    memcpy(datagram + 10, data, size);
    return datagram + 10;
}

static inline unsigned counter_of(const uint8_t *data)
{
    return get_le16(data + (get_le16(data - 4) & 0x7FF));
}

static inline enum ec_end pass_bytes(enum ec_end from, uint8_t *bytes, size_t *size)
{
    struct ec_chain *chain = &client.rig.bench->chain;
    const enum ec_end end = ec_chain_pass(chain, from, bytes, size, client.rig.now_ns);

    ec_chain_serve(chain, client.rig.now_ns);
    return end;
}

static inline enum ec_end frame_pass(struct frame *frame, enum ec_end from)
{
    return pass_bytes(from, frame->bytes, &frame->size);
}

static inline void frame_exchange(struct frame *frame)
{
    assert_int_equal(frame_pass(frame, EC_END_IN), EC_END_IN);
}

struct reply {
    unsigned counter, adp, irq;
    uint64_t value; /* the first eight bytes */
    uint8_t data[256];
};

/* One datagram in a frame of its own. */
static inline struct reply ask(unsigned command, uint32_t address, const uint8_t *data, size_t size)
{
    struct frame frame;

    frame_begin(&frame);

    const uint8_t *answer = frame_add(&frame, command, address, data, size);

    frame_exchange(&frame);

    struct reply reply = {counter_of(answer), get_le16(answer - 8), get_le16(answer - 2),
                          get_le(answer, size)};

    memcpy(reply.data, answer, min_size(size, sizeof reply.data));
    return reply;
}

static inline struct reply ask_number(unsigned command, uint32_t address, uint64_t value,
                                      size_t size)
{
    uint8_t data[8];

    put_le(data, value, size);
    return ask(command, address, data, size);
}

/* These two address the first slave. */
static inline struct reply peek(unsigned address, size_t size)
{
    static const uint8_t zeros[1024];

    return ask(EC_APRD, ec_physical(0, address), zeros, size);
}

static inline unsigned poke(unsigned address, const uint8_t *data, size_t size)
{
    return ask(EC_APWR, ec_physical(0, address), data, size).counter;
}

static inline void set_sm(size_t at, unsigned number, unsigned start, unsigned length,
                          unsigned control)
{
    set(at, 0x0806 + 8 * number, 0, 1);
    set(at, 0x0800 + 8 * number, start | length << 16 | (uint64_t)(control | 0x10000) << 32, 8);
}

struct mapping {
    uint32_t logical;
    uint16_t length;
    uint8_t start_bit, stop_bit;
    uint16_t physical;
    uint8_t physical_bit, type;
};

static inline void set_fmmu(size_t at, unsigned number, struct mapping mapping)
{
    uint8_t setup[16] = {[6] = mapping.start_bit,
                         [7] = mapping.stop_bit,
                         [10] = mapping.physical_bit,
                         [11] = mapping.type,
                         [12] = 1};

    put_le(put_le(setup, mapping.logical, 4), mapping.length, 2);
    put_le(setup + 8, mapping.physical, 2);
    assert_int_equal(client_write(&client, at, 0x0600 + 16 * number, setup, sizeof setup), 1);
}

/* The position, from inputs that client_reach has mapped. */
static inline uint32_t read_position(size_t at)
{
    uint8_t inputs[EC_MASTER_SLOT];

    assert_int_equal(client_inputs(&client, at, inputs, sizeof inputs), 1);
    return get_le32(inputs);
}

/* From now on, a change to the first slave's non-volatile memory waits for keeper_finishes. */
static inline void attach_keeper(void)
{
    static bool has_work;

    rig_device(&client.rig, 0)->nvm.writer_flag = &has_work;
}

/* A failure leaves the memory empty. */
static inline void keeper_finishes(bool succeeded)
{
    struct nvm *nvm = &rig_device(&client.rig, 0)->nvm;

    if (succeeded) {
        nvm_confirm(nvm, nvm->revision);
    } else {
        nvm_roll_back(nvm, &(struct nvm_image){0});
    }
    bench_poll(client.rig.bench, client.rig.now_ns);
}

/* Sends a mailbox message to the first slave, and checks all of its answer. */
static inline void assert_answer(unsigned type, const uint8_t *request, size_t request_size,
                                 unsigned answer_type, const uint8_t *expected, size_t size)
{
    struct client_message answer;

    client_ask(&client, 0, type, request, request_size, &answer);
    assert_int_equal(answer.type, answer_type);
    assert_memory_equal(answer.data, expected, size);
    assert_int_equal(answer.size, size);
}
