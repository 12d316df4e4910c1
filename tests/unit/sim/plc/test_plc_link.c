/* A link's thread, against an ADS server that is a thread of this test. */
#include <arpa/inet.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/plc/ads_frame.h"
#include "sim/plc/driver.h"
#include "tests/unit/support/rig.h"

enum {
    WAIT_MS = 60000,
    VARIABLES = PLC_MAX_VARIABLES,
    FIRST_HANDLE = 100
};

/* Its variables are DINTs with the names 0, 1 and so on. */
static struct {
    int listener;
    pthread_t thread;
    struct plc_link *link;
    atomic_int values[VARIABLES];
    atomic_int version, value_reads, sum_reads, writes;
    atomic_bool is_stopped, lacks_sum_read, changes_at_write;
} plc;

static uint8_t *put_value(uint8_t *out, uint32_t handle)
{
    plc.value_reads++;
    return put_le(out, (uint32_t)plc.values[handle - FIRST_HANDLE], 4);
}

/* Returns the end of the data, or NULL if the service is not supported. */
static uint8_t *put_data(uint8_t *out, const uint8_t *request)
{
    const size_t offset = get_le32(request + 4);

    switch (get_le32(request)) {
    case 0xF003:
        return put_le(out, FIRST_HANDLE + strtoul((const char *)request + 16, NULL, 10), 4);
    case 0xF005:
        return put_value(out, offset);
    case 0xF008:
        return put_le(out, plc.version, 1);
    case 0xF009:
        put_le(put_le(out + 12, 4, 4), 3, 4);
        return out + 33;
    default:
        if (plc.lacks_sum_read) {
            return NULL;
        }
        plc.sum_reads++;
        for (size_t i = 0; i < offset; i++) {
            put_value(out + 4 * offset + 4 * i, get_le32(request + 16 + 12 * i + 4));
        }
        return out + 8 * offset;
    }
}

static size_t put_response(uint8_t *out, uint16_t command, const uint8_t *request)
{
    if (command == ADS_READ_STATE) {
        put_le(out + 4, plc.is_stopped ? 6 : 5, 2);
        return 8;
    }
    if (command != ADS_WRITE) {
        const uint8_t *end = put_data(out + 8, request);

        put_le(put_le(out, end ? 0 : 0x701, 4), end ? end - out - 8 : 0, 4);
        return end ? (size_t)(end - out) : 8;
    }
    if (atomic_exchange(&plc.changes_at_write, false)) {
        plc.version++;
        put_le(out, 0x711, 4);
    } else if (get_le32(request) == 0xF005) {
        plc.values[get_le32(request + 4) - FIRST_HANDLE] = (int)get_le32(request + 12);
        plc.writes++;
    }
    return 4;
}

static void *serve(void *unused)
{
    const int fd = accept(plc.listener, NULL, NULL);
    uint8_t in[2048];

    while (recv(fd, in, 38, MSG_WAITALL) == 38) {
        const size_t size = get_le32(in + 26);
        uint8_t out[2048] = {0};

        if (size > 0) {
            recv(fd, in + 38, size, MSG_WAITALL);
        }

        const size_t length = put_response(out + 38, get_le16(in + 22), in + 38);

        memcpy(out, in, 38);
        put_le(out + 2, 32 + length, 4);
        put_le(put_le(out + 24, 5, 2), length, 4);
        send(fd, out, 38 + length, MSG_NOSIGNAL);
    }
    close(fd);
    return unused;
}

static size_t subscribe(int name)
{
    struct plc_variable variable = {0};
    struct problem problem;
    size_t number = 0;

    snprintf(variable.name, sizeof variable.name, "%d", name);
    return plc_link_subscribe(plc.link, &variable, &number, &problem) ? number : SIZE_MAX;
}

static struct plc_event next_event(void)
{
    struct plc_event event;

    while (!plc_link_next(plc.link, &event)) {
        assert_int_equal(poll(&(struct pollfd){plc_link_fd(plc.link), POLLIN, 0}, 1, WAIT_MS), 1);
    }
    return event;
}

static struct plc_event next_besides_samples(void)
{
    struct plc_event event = next_event();

    while (event.kind == PLC_EVENT_SAMPLE) {
        event = next_event();
    }
    return event;
}

static void expect_state(enum plc_state state)
{
    const struct plc_event event = next_besides_samples();

    assert_int_equal(event.kind, PLC_EVENT_STATE);
    assert_int_equal(event.state, state);
}

static int start(void **state)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    struct plc_url url;
    struct problem problem;
    char text[64];

    (void)state;
    memset(&plc, 0, sizeof plc);
    plc.listener = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(bind(plc.listener, (struct sockaddr *)&address, sizeof address), 0);
    assert_int_equal(listen(plc.listener, 1), 0);
    getsockname(plc.listener, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    assert_int_equal(pthread_create(&plc.thread, NULL, serve, NULL), 0);
    snprintf(text, sizeof text, "ads://127.0.0.1:%u?timeout=60s", ntohs(address.sin_port));
    assert_true(plc_url_parse(text, NULL, &url, &problem));
    plc.link = plc_link_open(&url, &problem);
    assert_non_null(plc.link);
    assert_int_equal(subscribe(0), 0);
    expect_state(PLC_UP);
    assert_false(next_event().changed);
    return 0;
}

static int stop(void **state)
{
    (void)state;
    plc_link_close(plc.link);
    pthread_join(plc.thread, NULL);
    return close(plc.listener);
}

TEST(a_change_lies_between_its_two_times)
{
    for (int value = 1; value <= 20; value++) {
        const int64_t before_ns = plc_now_ns();

        plc.values[0] = value;

        const int64_t after_ns = plc_now_ns();
        struct plc_event event = next_event();

        for (; !event.changed; event = next_event()) {
            assert_int_equal(event.value.integer, value - 1);
            assert_true(event.earliest_ns <= after_ns);
        }
        assert_int_equal(event.value.integer, value);
        assert_true(event.changed_after_ns <= after_ns && event.latest_ns >= before_ns);
        assert_true(event.changed_after_ns > 0 && event.changed_after_ns < event.earliest_ns);
    }
}

static void expect_each_value(void)
{
    for (int i = 1; i < VARIABLES; i++) {
        plc.values[i] = -i;
        assert_int_equal(subscribe(i), i);
    }
    for (int rounds = 0; rounds < 2;) {
        const struct plc_event event = next_event();

        assert_int_equal(event.kind, PLC_EVENT_SAMPLE);
        assert_int_equal(event.value.integer, -(int64_t)event.variable);
        rounds += event.variable == VARIABLES - 1;
    }
}

TEST(many_variables_are_one_sum_read)
{
    expect_each_value();
    assert_true(plc.sum_reads >= 2);
    assert_int_equal(subscribe(7), 7);
    assert_int_equal(subscribe(VARIABLES), SIZE_MAX);
}

TEST(a_plc_without_sum_reads_is_read_one_by_one)
{
    plc.lacks_sum_read = true;
    expect_each_value();
}

TEST(no_sample_is_lost_while_nobody_takes_them)
{
    expect_each_value();
    for (int reads = -1; reads != plc.value_reads; usleep(50000)) {
        reads = plc.value_reads;
    }
    for (size_t i = 0; i < (size_t)40 * VARIABLES; i++) {
        assert_int_equal(next_event().variable, i % VARIABLES);
    }
}

TEST(writes_keep_their_order_and_give_the_old_value)
{
    assert_true(plc_link_write(plc.link, 0, "5", 1));
    assert_true(plc_link_write(plc.link, 0, "five", 2));
    assert_true(plc_link_write(plc.link, 0, "-6", 3));

    const struct plc_event first = next_besides_samples();
    const struct plc_event second = next_besides_samples();
    const struct plc_event third = next_besides_samples();

    assert_true(first.kind == PLC_EVENT_WRITTEN && first.write_id == 1);
    assert_true(second.kind == PLC_EVENT_WRITE_FAILED && second.write_id == 2);
    assert_true(third.kind == PLC_EVENT_WRITTEN && third.write_id == 3);
    assert_int_equal(first.value.integer, 0);
    assert_int_equal(third.value.integer, 5);
    assert_int_equal(plc.values[0], -6);
}

TEST(the_close_carries_out_the_last_writes_even_across_an_online_change)
{
    plc.changes_at_write = true;
    assert_true(plc_link_write(plc.link, 0, "8", 1));
    assert_true(plc_link_write(plc.link, 0, "9", 2));
    plc_link_close(plc.link);
    plc.link = NULL;
    assert_int_equal(plc.writes, 2);
    assert_int_equal(plc.values[0], 9);
}

TEST(a_write_to_a_stopped_plc_fails_and_does_not_come_later)
{
    plc.is_stopped = true;
    expect_state(PLC_NOT_RUNNING);
    assert_true(plc_link_write(plc.link, 0, "1", 4));
    assert_int_equal(next_event().kind, PLC_EVENT_WRITE_FAILED);
    plc.values[0] = 3;
    plc.is_stopped = false;
    expect_state(PLC_UP);

    const struct plc_event event = next_event();

    assert_int_equal(event.value.integer, 3);
    assert_false(event.changed); /* nobody knows when */
    assert_int_equal(plc.writes, 0);
}

#define WITH_PLC(test) cmocka_unit_test_setup_teardown(test, start, stop)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_PLC(a_change_lies_between_its_two_times),
        WITH_PLC(many_variables_are_one_sum_read),
        WITH_PLC(a_plc_without_sum_reads_is_read_one_by_one),
        WITH_PLC(no_sample_is_lost_while_nobody_takes_them),
        WITH_PLC(writes_keep_their_order_and_give_the_old_value),
        WITH_PLC(the_close_carries_out_the_last_writes_even_across_an_online_change),
        WITH_PLC(a_write_to_a_stopped_plc_fails_and_does_not_come_later),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
