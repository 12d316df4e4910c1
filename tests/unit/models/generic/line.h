/* What the tests of generic slaves share. */
#pragma once

#include <string.h>

#include "tests/unit/support/sample_slaves.h"

#define LINE_TEST(name) cmocka_unit_test_teardown(name, stop)
#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})

static struct ec_client client;

static inline int stop(void **state)
{
    (void)state;
    client_stop(&client);
    samples_free();
    memset(&client, 0, sizeof client);
    return 0;
}

static inline void add(const struct slave_description *description)
{
    sample_place(&client.rig.plan, description, 0, 0);
}

static inline void start_one(const struct slave_description *description, enum ec_state state)
{
    add(description);
    sample_start(&client);
    sample_reach(&client, 0, state);
}

/* Returns the working counter. */
static inline int exchange(enum ec_command command, uint32_t address, void *data, size_t size)
{
    return ec_plain_master_datagram(&client.master, command, address, data, size);
}

static inline int64_t object(size_t at, unsigned index, unsigned subindex)
{
    const struct od *od = &rig_device(&client.rig, at)->od;

    assert_non_null(od_find(od, index, subindex));
    return od_number(od, index, subindex);
}

static inline void set_object(size_t at, unsigned index, unsigned subindex, int64_t value)
{
    assert_int_equal(device_write_object(rig_device(&client.rig, at), OD_ADDRESS(index, subindex),
                                         value, client.rig.now_ns),
                     0);
}

static inline void assert_status(size_t at, unsigned state, unsigned code)
{
    assert_int_equal(client_status(&client, at).state, state);
    assert_int_equal(client_status(&client, at).code, code);
}
