/* Requests to the web server, through libmicrohttpd, on a running bench. A byte FFh is not sent:
 * the next one picks a connection, and may close it. Whatever came, the server must still answer,
 * and no request without the token may reach the bench. */
#include <sys/socket.h>
#include <unistd.h>

#include "sim/builtin_master/builtin_master.h"
#include "sim/plan/device_keys.h"
#include "sim/services/web/web.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/sandbox.h"

#define LISTENER "web"
#define TOKEN "0123456789abcdef"
#define ANSWER_START "HTTP/1."

enum {
    MARK = 0xFF,
    LARGEST_WRITE = 600,
    CONNECTIONS = 3,
    ROUNDS_TO_ANSWER = 200
};

struct connection {
    int fd;
    size_t heard_size; /* in all */
    char heard[4096];  /* the latest read */
};

struct browser {
    struct plugin plugin;
    struct dice *input;
    bool knows_token, is_answered;
    struct connection connections[CONNECTIONS], *current;
    struct connection last; /* for the final question */
    unsigned rounds_waited;
};

static void reconnect(struct connection *connection)
{
    if (connection->fd > 0) {
        close(connection->fd);
    }
    connection->fd = fence_connect(LISTENER);
    connection->heard_size = 0;
}

/* Returns the size of what came, 0 at the end, or -1. */
static ssize_t hear(struct connection *connection)
{
    const ssize_t size = read(connection->fd, connection->heard, sizeof connection->heard - 1);

    connection->heard[max_i64(size, 0)] = '\0';
    if (size > 0 && connection->heard_size == 0) {
        assert_memory_equal(connection->heard, ANSWER_START, min_size(size, strlen(ANSWER_START)));
    }
    connection->heard_size += (size_t)max_i64(size, 0);
    return size;
}

static void switch_connection(struct browser *browser)
{
    const unsigned choice = dice_below(browser->input, 256);

    browser->current = &browser->connections[choice % CONNECTIONS];
    if (choice / CONNECTIONS % 4 == 1) {
        reconnect(browser->current);
    } else if (choice / CONNECTIONS % 4 == 2) {
        shutdown(browser->current->fd, SHUT_WR);
    }
}

/* The server may have closed the connection. */
static void send_piece(struct browser *browser)
{
    struct dice *input = browser->input;
    uint8_t piece[LARGEST_WRITE];
    const size_t most = min_size(input->left, sizeof piece);
    const uint8_t *mark = memchr(input->bytes, MARK, most);
    const size_t size = mark ? (size_t)(mark - input->bytes) : most;

    dice_fill(input, piece, size);
    if (size > 0) {
        send(browser->current->fd, piece, size, MSG_NOSIGNAL);
    } else {
        dice_bits(input, 1);
        switch_connection(browser);
    }
}

/* On a host that stalls for seconds, the server's timeout closes the connection. */
static void ask_for_status(struct browser *browser)
{
    static const char request[] = "GET /api/status HTTP/1.1\r\nHost: localhost\r\n"
                                  "Authorization: Bearer " TOKEN "\r\n\r\n";
    struct connection *last = &browser->last;

    if (last->fd == 0 || hear(last) == 0) {
        reconnect(last);
        send(last->fd, request, strlen(request), MSG_NOSIGNAL);
    } else if (last->heard_size > 0) {
        assert_non_null(strstr(last->heard, " 200 OK\r\n"));
        browser->is_answered = true;
        engine_stop(browser->plugin.engine);
    }
    assert_true(browser->rounds_waited++ < ROUNDS_TO_ANSWER);
}

static void take_turn(struct plugin *plugin)
{
    struct browser *browser = (struct browser *)plugin;

    if (browser->is_answered) {
        return;
    }
    if (browser->input->left > 0) {
        send_piece(browser);
    } else {
        ask_for_status(browser);
    }
    ev_run(plugin->engine->service_loop, EVRUN_NOWAIT);
    for (struct connection *open = browser->connections; open < browser->connections + CONNECTIONS;
         open++) {
        while (hear(open) > 0) {
            assert_true(browser->knows_token || !strstr(open->heard, "\"ok\":true"));
        }
    }
}

static void hang_up(struct plugin *plugin)
{
    struct browser *browser = (struct browser *)plugin;

    assert_true(browser->is_answered);
    close(browser->last.fd);
    for (size_t i = 0; i < CONNECTIONS; i++) {
        close(browser->connections[i].fd);
    }
}

/* A mark may divide the token. */
static bool may_hold_token(const struct dice *input)
{
    return memmem(input->bytes, input->left, TOKEN, strlen(TOKEN)) ||
           memchr(input->bytes, MARK, input->left);
}

void fuzz_http(struct dice *input)
{
    static const struct plugin hooks = {.service_poll = take_turn, .close = hang_up};
    struct plan plan = {0};
    struct builtin_master builtin = {0};
    struct problem problem;
    char url[WEB_URL_SIZE];

    assert_true(plan_add_spec(&plan, "hengstler-ac58,name=a", NULL, 0, &problem));
    assert_true(plan_add_spec(&plan, "baumer-eb360-mt,name=c,boot-time=1ms", NULL, 0, &problem));
    assert_true(plan_complete(&plan, &problem));

    struct engine *engine = engine_create(&plan, ENGINE_VIRTUAL, &problem);
    struct dispatcher *dispatcher = dispatcher_attach(engine, &plan, &problem);
    const struct web_setup setup = {.address = "8080", .token = TOKEN, .plan = &plan};

    fence.listener = LISTENER;
    assert_true(web_attach(engine, dispatcher, &setup, url, &problem));
    fence.listener = NULL;

    struct browser *browser = engine_add_plugin(engine, sizeof *browser, &hooks, &problem);

    browser->input = input;
    browser->knows_token = may_hold_token(input);
    browser->current = browser->connections;
    for (size_t i = 0; i < CONNECTIONS; i++) {
        reconnect(&browser->connections[i]);
    }
    engine->quiet = true;
    assert_true(builtin_master_attach(&builtin, engine->bench, 10 * NS_PER_MS));
    assert_true(engine_start(engine, TIME_NEVER, &problem));
    engine_serve(engine);
    engine_close(engine, &problem);
    builtin_master_detach(&builtin);
    plan_free(&plan);
}
