/* Emulates a socketcand server in raw mode. Each client receives the others' frames too. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include "sim/ports/can_text.h"
#include "sim/ports/ports.h"
#include "sim/ports/text_stream.h"

/* python-can fails if a frame arrives together with the last "< ok >". */
#define PAUSE_AFTER_OK_NS (100 * NS_PER_MS)

enum {
    MAX_CLIENTS = 16,
    SEND_BUFFER = 65536, /* or the kernel would buffer megabytes of old frames */
    MAX_FRAMES_PER_READ = STREAM_READ_SIZE / (sizeof "<send 0 0>" - 1) + 1
};

_Static_assert(STREAM_BACKLOG + MAX_CLIENTS * MAX_FRAMES_PER_READ <= CO_INBOX_DEPTH,
               "the inbox must hold one more read from every client");

struct socketcand_client {
    struct text_stream stream;
    bool bus_open, raw;
};

struct socketcand_port {
    struct plugin plugin;
    ev_io listener;
    int64_t wall_clock_ns; /* at the bench's time 0 */
    struct socketcand_client clients[MAX_CLIENTS];
};

static uint8_t number_of(const struct socketcand_port *port, const struct socketcand_client *client)
{
    return (uint8_t)(client - port->clients + 1);
}

/* Takes the frames of the nodes and of the clients alike. */
static bool broadcast(void *context, const struct co_frame *frame, int64_t now_ns)
{
    struct socketcand_port *port = context;
    char text[CAN_TEXT_SIZE];
    const size_t length = socketcand_format(frame, port->wall_clock_ns + now_ns, text);
    bool taken = true;

    for (struct socketcand_client *client = port->clients; client < port->clients + MAX_CLIENTS;
         client++) {
        if (client->stream.open && client->raw && !frame->remote &&
            frame->client != number_of(port, client)) {
            taken &= text_stream_put(&client->stream, text, length);
            text_stream_flush(&client->stream); /* before the nodes and the observers react */
        }
    }
    return taken;
}

static void enter_raw_mode(struct socketcand_client *client, int64_t now_ns)
{
    text_stream_put(&client->stream, "< ok >", strlen("< ok >"));
    text_stream_flush(&client->stream);
    client->stream.held_until_ns = now_ns + PAUSE_AFTER_OK_NS;
    client->raw = true;
}

/* The text after the command's name, or NULL if the message is another. */
static const char *arguments_of(const char *message, const char *command)
{
    const size_t length = strlen(command);

    if (strncmp(message, command, length) != 0 || (message[length] && message[length] != ' ')) {
        return NULL;
    }
    return message + length;
}

/* Returns the reply, or NULL for an invalid message. */
static const char *run_command(struct socketcand_client *client, const char *message)
{
    struct socketcand_port *port = client->stream.owner;
    const int64_t now_ns = engine_now(port->plugin.engine);
    struct co_frame frame;

    if (arguments_of(message, "echo")) {
        return "< echo >";
    }
    if (arguments_of(message, "open") && !client->bus_open) {
        client->bus_open = true;
        return "< ok >";
    }
    if (!client->bus_open) {
        return NULL;
    }
    if (arguments_of(message, "rawmode")) {
        enter_raw_mode(client, now_ns);
        return "";
    }
    if (arguments_of(message, "bcmmode")) {
        client->raw = false;
        return "< ok >";
    }
    if (!arguments_of(message, "send") ||
        !socketcand_parse(arguments_of(message, "send"), &frame)) {
        return NULL;
    }
    frame.client = number_of(port, client);
    co_bus_receive(&port->plugin.engine->bench->can, &frame, now_ns);
    return "";
}

static const char *on_message(struct text_stream *stream, const char *text)
{
    const char *start = text + strspn(text, " \r\n");

    stream->held_until_ns = 0; /* a client that sends has read its "ok" */
    return *start == '<'
               ? run_command((struct socketcand_client *)stream, start + 1 + strspn(start + 1, " "))
               : NULL;
}

static void on_connection(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct socketcand_port *port = watcher->data;
    struct socketcand_client *client = port->clients;
    const int fd = accept4(watcher->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

    (void)loop, (void)events;
    if (fd < 0) {
        return;
    }
    while (client < port->clients + MAX_CLIENTS && client->stream.open) {
        client++;
    }
    if (client == port->clients + MAX_CLIENTS) {
        close(fd);
        return;
    }
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){SEND_BUFFER}, sizeof(int));
    if (port->wall_clock_ns == 0) { /* only once, so that time stamps never go back */
        port->wall_clock_ns = clock_ns(CLOCK_REALTIME) - engine_now(port->plugin.engine);
    }
    *client = (struct socketcand_client){.stream = {.owner = port,
                                                    .terminators = ">",
                                                    .on_message = on_message,
                                                    .refusal = "< error unknown command >"}};
    text_stream_open(&client->stream, port->plugin.engine, fd);
    text_stream_put(&client->stream, "< hi >", strlen("< hi >"));
}

static int64_t next_release(struct plugin *plugin, int64_t now_ns)
{
    int64_t deadline_ns = TIME_NEVER;

    for (size_t i = 0; i < MAX_CLIENTS; i++) {
        const int64_t held_until_ns =
            ((struct socketcand_port *)plugin)->clients[i].stream.held_until_ns;

        deadline_ns = held_until_ns > now_ns ? min_i64(deadline_ns, held_until_ns) : deadline_ns;
    }
    return deadline_ns;
}

static void flush(struct plugin *plugin)
{
    for (size_t i = 0; i < MAX_CLIENTS; i++) {
        text_stream_flush(&((struct socketcand_port *)plugin)->clients[i].stream);
    }
}

static void close_port(struct plugin *plugin)
{
    struct socketcand_port *port = (struct socketcand_port *)plugin;

    for (size_t i = 0; i < MAX_CLIENTS; i++) {
        text_stream_close(&port->clients[i].stream);
    }
    port_close_watcher(plugin->engine, &port->listener);
}

bool port_open_socketcand(struct engine *engine, const char *address, struct problem *problem)
{
    static const struct plugin hooks = {.work = next_release, .flush = flush, .close = close_port};
    struct socketcand_port *port = engine_add_plugin(engine, sizeof *port, &hooks, problem);

    engine->bench->can.port = (struct co_port){broadcast, port};
    engine->bench->can.relay = engine->bench->can.port;
    engine->bench->can.paced = true;
    return port && port_watch(&port->plugin, &port->listener,
                              port_bind(address, SOCK_STREAM, problem), on_connection);
}
