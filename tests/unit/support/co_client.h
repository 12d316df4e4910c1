/* A CANopen master for tests. It is the port of a bus whose frames take no time, unless `paced`.
 * It shares no code with the stack: frames are written and compared as hex text. */
#pragma once

#include "tests/unit/support/rig.h"

#define EAM "baumer-eam580rs-mt"
#define EAM_ST "baumer-eam580rs-st"
#define EB360 "baumer-eb360-mt"
#define EB360_ST "baumer-eb360-st"

#define CO_TEST(name) cmocka_unit_test_teardown(name, co_stop)

enum {
    NMT_START = 0x01,
    NMT_STOP = 0x02,
    NMT_PREOPERATIONAL = 0x80,
    NMT_RESET_NODE = 0x81,
    NMT_RESET_COMMUNICATION = 0x82,
};

enum {
    SAVE = 0x65766173,
    LOAD = 0x64616F6C
};

struct co_heard {
    struct co_frame frame;
    int64_t time_ns;
};

struct co_client {
    struct rig rig;
    uint8_t node;     /* whom requests go to: the latest to boot, unless a test sets it */
    int64_t taken_ns; /* when the frame that was last taken had come */
    bool paced;       /* for the next bench; sending then waits 2 ms for the answer */
    bool writer_flag;
    struct observer observer;
    size_t request_count;
    struct event request; /* the latest */
    size_t count;
    struct co_heard heard[4096];
};

extern struct co_client co;

/* Replaces any earlier bench. co_start also waits for the boot-up messages, and forgets them. */
void co_switch_on(const char *specs);
void co_start(const char *specs);
int co_stop(void **state);

/* Runs the tests on an unpaced bus, and again on a paced one. */
#define CO_RUN_ON_BOTH_WIRES(tests)                                                                \
    (cmocka_run_group_tests_name("unpaced", tests, NULL, NULL) ||                                  \
     cmocka_run_group_tests_name("paced", tests, co_pace, NULL))
int co_pace(void **state);

/* Orders a fault of the first device, as in co_fault("sdo-delay, by: 1 s"). */
#define co_fault(...) rig_fault(&co.rig, 0, "kind: " __VA_ARGS__)
#define co_clear_faults() rig_clear(&co.rig, 0)

/* The frame last taken came so long after `since_ns`, plus at most 1.5 ms on a paced wire. */
#define assert_taken_after(since_ns, ms)                                                           \
    assert_in_range(co.taken_ns - (since_ns), (ms)*NS_PER_MS,                                      \
                    (ms)*NS_PER_MS + 1500 * NS_PER_US * co.paced)

void co_wait_ms(int64_t ms);
void co_send_frame(const struct co_frame *frame);
void co_send(uint32_t id, const char *hex);
void co_send_remote(uint32_t id);

/* The oldest frame of that identifier as "01 FF", or "none". The text lasts until the next call. */
const char *co_take(uint32_t id);
/* Takes all frames of that identifier, and returns how many. */
size_t co_take_all(uint32_t id);
void co_forget(void);

#define assert_frame(id, hex) assert_string_equal(co_take(id), hex)
#define assert_no_frame(id) assert_frame(id, "none")
#define assert_sdo(request, answer)                                                                \
    (co_send(0x600U + co.node, request), assert_frame(0x580U + co.node, answer))

void co_nmt(uint8_t command);
/* These wait for the boot-up message. */
void co_reset(uint8_t command);
void co_power_cycle(void);
/* By node guarding, without the toggle bit. */
unsigned co_state(void);

/* These return the abort code, or 0. co_try_write reads the object first to learn its size. */
uint32_t co_upload(unsigned index, unsigned subindex, uint8_t data[256], size_t *size);
uint32_t co_download(unsigned index, unsigned subindex, size_t size, uint64_t value);
uint32_t co_try_read(unsigned index, unsigned subindex);
uint32_t co_try_write(unsigned index, unsigned subindex, uint64_t value);

/* These fail the test on an abort. */
size_t co_size(unsigned index, unsigned subindex);
uint64_t co_read(unsigned index, unsigned subindex);
int64_t co_read_signed(unsigned index, unsigned subindex);
const char *co_read_text(unsigned index, unsigned subindex);
void co_write(unsigned index, unsigned subindex, uint64_t value);

#define assert_object(index, subindex, value) assert_int_equal(co_read(index, subindex), value)
#define assert_signed(index, subindex, value)                                                      \
    assert_int_equal(co_read_signed(index, subindex), value)
#define assert_refused(index, subindex, value, code)                                               \
    assert_int_equal(co_try_write(index, subindex, value), code)

/* Stores all parameters and resets the node. */
void co_save_and_reset(void);
/* Maps TPDO1; the entries end with 0. */
void co_map(const uint32_t *entries);
#define CO_MAP(...) co_map((const uint32_t[]){__VA_ARGS__, 0})

/* From co_hold_stores on, the first device's memory has a keeper, which the test plays. */
void co_hold_stores(void);
void co_settle_stores(void);
void co_lose_stores(void);
