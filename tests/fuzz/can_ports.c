/* The text of slcan and socketcand, through the real ports in virtual time. A byte FFh is not sent:
 * it brings a mishap, or for socketcand a new client. Whatever came, the port must still answer. */
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "sim/engine/bus_thread.h"
#include "sim/plan/device_keys.h"
#include "sim/ports/ports.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/sandbox.h"
#include "tests/unit/support/random_events.h"

#define PORT "port"
#define ROUND_NS (5 * NS_PER_MS)

/* A full inbox at 10 kbit/s takes 8 s. */
#define ANSWER_TIMEOUT_NS (20 * NS_PER_S)

enum {
    MARK = 0xFF,
    LARGEST_WRITE = 300,
    TAIL = 16
};

struct talk {
    struct plan plan;
    struct engine *engine;
    bool is_pty;
    int fd;
    size_t heard_size;
    char heard[TAIL + STREAM_BUFFER]; /* starts with the end of the read before */
};

/* A pty hands bytes on some time later, or when it is polled. */
static void serve_round(struct talk *talk)
{
    if (talk->is_pty) {
        poll(&(struct pollfd){.fd = fence.stream->reader.fd, .events = POLLIN}, 1, 0);
    }
    ev_run(talk->engine->bus_loop, EVRUN_NOWAIT);
    bus_thread_work_until(talk->engine, talk->engine->reached_ns + ROUND_NS);

    const size_t kept = min_size(talk->heard_size, TAIL);

    memmove(talk->heard, talk->heard + talk->heard_size - kept, kept);
    talk->heard_size = kept + (size_t)max_i64(read(talk->fd, talk->heard + kept, STREAM_BUFFER), 0);
}

static void say(struct talk *talk, const void *text, size_t size)
{
    assert_int_equal(write(talk->fd, text, size), size);
    serve_round(talk);
}

static void open_talk(struct talk *talk)
{
    static const char *const specs[] = {"baumer-eam580rs-mt,safety=validated,boot-time=1ms",
                                        "baumer-eb360-st,boot-time=1ms"};
    struct problem problem;

    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        assert_true(plan_add_spec(&talk->plan, specs[i], NULL, 0, &problem));
    }
    assert_true(plan_complete(&talk->plan, &problem));
    talk->engine = engine_create(&talk->plan, ENGINE_VIRTUAL, &problem);
    assert_non_null(talk->engine);
    assert_true(lateness_attach(talk->engine, &problem));
    unlink(PORT);
    fence.listener = PORT;
    assert_true(
        port_open_can(talk->engine, talk->is_pty ? "slcan:" PORT : "socketcand:", &problem));
    fence.listener = NULL;
    assert_true(engine_start(talk->engine, TIME_NEVER, &problem));
    talk->fd = talk->is_pty ? open(PORT, O_RDWR | O_NOCTTY | O_NONBLOCK) : fence_connect(PORT);
    serve_round(talk);
}

static void interrupt(struct talk *talk, struct dice *input)
{
    if (dice_below(input, 2) || talk->is_pty) {
        mishap_strike(talk->engine->bench, input, talk->engine->reached_ns);
    } else {
        close(talk->fd);
        talk->fd = fence_connect(PORT);
    }
    serve_round(talk);
}

static void say_input(struct talk *talk, struct dice *input)
{
    uint8_t text[LARGEST_WRITE];

    while (input->left > 0) {
        const size_t most = min_size(input->left, sizeof text);
        const uint8_t *mark = memchr(input->bytes, MARK, most);
        const size_t size = mark ? (size_t)(mark - input->bytes) : most;

        dice_fill(input, text, size);
        if (size > 0) {
            say(talk, text, size);
        } else {
            dice_bits(input, 1);
            interrupt(talk, input);
        }
    }
}

static void converse(struct dice *input, bool is_pty, const char *question, const char *answer)
{
    struct talk talk = {.is_pty = is_pty};

    open_talk(&talk);
    say_input(&talk, input);

    const int64_t asked_ns = talk.engine->reached_ns;

    injector_clear(&talk.engine->bench->injector, NULL, NULL, asked_ns);
    say(&talk, question, strlen(question));
    while (!memmem(talk.heard, talk.heard_size, answer, strlen(answer))) {
        assert_true(talk.engine->reached_ns < asked_ns + ANSWER_TIMEOUT_NS);
        serve_round(&talk);
    }
    close(talk.fd);
    assert_int_equal(engine_destroy(talk.engine), EXIT_DONE);
    plan_free(&talk.plan);
}

void fuzz_slcan(struct dice *input)
{
    converse(input, true, "\rV\r", "V0101\r");
}

void fuzz_socketcand(struct dice *input)
{
    converse(input, false, ">< echo >", "< echo >");
}
