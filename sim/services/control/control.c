#include "sim/services/control/control.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/ports/ports.h"
#include "sim/util/text/json_text.h"

enum {
    MAX_CLIENTS = 64
};

struct control;

/* A client's steps run one after the other, and the next waits until the reply has been sent. So a
 * client that does not read holds up only itself. */
struct control_client {
    struct control *control;
    ev_io watcher;
    bool busy, at_end, skipping;
    int64_t busy_since_ns;
    char *reply;
    size_t reply_size, reply_sent;
    size_t size;
    char input[LONGEST_STEP + 1];
};

struct control {
    struct plugin plugin;
    struct dispatcher *dispatcher;
    const char *path;
    struct stat created;
    ev_io listener;
    struct control_client *clients[MAX_CLIENTS];
};

static struct ev_loop *loop_of(const struct control *control)
{
    return control->plugin.engine->service_loop;
}

static void drop(struct control_client *client)
{
    struct control *control = client->control;

    for (size_t i = 0; i < MAX_CLIENTS; i++) {
        control->clients[i] = control->clients[i] == client ? NULL : control->clients[i];
    }
    dispatcher_forget(control->dispatcher, client);
    ev_io_stop(loop_of(control), &client->watcher);
    close(client->watcher.fd);
    free(client->reply);
    free(client);
}

static void await(struct control_client *client, int events)
{
    ev_io_stop(loop_of(client->control), &client->watcher);
    ev_io_set(&client->watcher, client->watcher.fd, events);
    if (events) {
        ev_io_start(loop_of(client->control), &client->watcher);
    }
}

static void take_reply(void *context, json_t *reply)
{
    struct control_client *client = context;

    client->busy = false;
    client->reply = json_dumps(reply, JSON_AS_LINE);
    client->reply_sent = 0;
    if (client->reply) {
        client->reply_size = strlen(client->reply) + 1;
        client->reply[client->reply_size - 1] = '\n';
    }
    ev_feed_event(loop_of(client->control), &client->watcher, EV_WRITE);
}

/* Returns whether the reply is finished. A client that has gone still gets its remaining steps
 * done. */
static bool send_reply(struct control_client *client)
{
    const ssize_t sent = send(client->watcher.fd, client->reply + client->reply_sent,
                              client->reply_size - client->reply_sent, MSG_NOSIGNAL);

    client->reply_sent += sent > 0 ? (size_t)sent : 0;
    if (client->reply_sent < client->reply_size && (sent >= 0 || errno == EAGAIN)) {
        return false;
    }
    free(client->reply);
    client->reply = NULL;
    return true;
}

static void refuse_long_line(struct control_client *client)
{
    json_t *reply =
        dispatcher_refusal(EXIT_USAGE, json_printf("a step has at most %d bytes", LONGEST_STEP));

    take_reply(client, reply);
    json_decref(reply);
}

/* Returns whether there was a line. */
static bool take_line(struct control_client *client)
{
    const char *end = memchr(client->input, '\n', client->size);
    const size_t length = end ? (size_t)(end - client->input) + 1 : client->size;
    const bool too_long = !end && client->size == sizeof client->input;
    size_t blanks = 0;

    if (!end && !too_long && !(client->at_end && length > 0)) {
        return false;
    }
    while (blanks < length && client->input[blanks] && strchr(" \t\r\n", client->input[blanks])) {
        blanks++;
    }
    if (too_long && !client->skipping) {
        refuse_long_line(client);
    } else if (!client->skipping && blanks < length) {
        client->busy = true;
        client->busy_since_ns = engine_now(client->control->plugin.engine);
        dispatcher_submit(client->control->dispatcher, client->input + blanks, length - blanks,
                          FROM_CONTROL, take_reply, client);
    }
    client->skipping = too_long;
    client->size -= length;
    memmove(client->input, client->input + length, client->size);
    return true;
}

static void on_client(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct control_client *client = watcher->data;

    (void)loop;
    if (events & EV_READ) {
        const ssize_t size =
            read(watcher->fd, client->input + client->size, sizeof client->input - client->size);

        client->size += size > 0 ? (size_t)size : 0;
        client->at_end = size == 0 || (size < 0 && errno != EAGAIN);
    }
    while (!client->busy && (!client->reply || send_reply(client)) && take_line(client)) {
    }
    if (client->at_end && !client->busy && !client->reply) {
        drop(client);
    } else {
        await(client, client->busy ? 0 : client->reply ? EV_WRITE : EV_READ);
    }
}

static void on_connection(struct ev_loop *loop, ev_io *watcher, int events)
{
    static const char full[] =
        "{\"ok\":false,\"error\":\"too many clients are connected\",\"exit_status\":3}\n";
    struct control *control = watcher->data;
    const int fd = accept4(watcher->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    size_t place = 0;

    (void)events;
    if (fd < 0) {
        ev_io_stop(loop, watcher); /* out of descriptors, perhaps; retry at the next poll */
        return;
    }
    while (place < MAX_CLIENTS && control->clients[place]) {
        place++;
    }

    struct control_client *client = place < MAX_CLIENTS ? calloc(1, sizeof *client) : NULL;

    if (!client) {
        send(fd, full, sizeof full - 1, MSG_NOSIGNAL);
        close(fd);
        return;
    }
    control->clients[place] = client;
    client->control = control;
    ev_io_init(&client->watcher, on_client, fd, EV_READ);
    client->watcher.data = client;
    ev_io_start(loop, &client->watcher);
}

/* A step may wait for ever, but not for a client that has gone. */
static void drop_disconnected(struct plugin *plugin)
{
    struct control *control = (struct control *)plugin;

    ev_io_start(loop_of(control), &control->listener);
    for (size_t i = 0; i < MAX_CLIENTS; i++) {
        struct control_client *client = control->clients[i];

        if (client && client->busy &&
            engine_now(plugin->engine) - client->busy_since_ns > NS_PER_S &&
            poll(&(struct pollfd){.fd = client->watcher.fd}, 1, 0) > 0) {
            drop(client);
        }
    }
}

static void close_control(struct plugin *plugin)
{
    struct control *control = (struct control *)plugin;
    struct stat present;

    for (size_t i = 0; i < MAX_CLIENTS; i++) {
        if (control->clients[i]) {
            drop(control->clients[i]);
        }
    }
    ev_io_stop(loop_of(control), &control->listener);
    close(control->listener.fd);
    if (lstat(control->path, &present) == 0 && present.st_ino == control->created.st_ino) {
        unlink(control->path);
    }
}

bool control_address(const char *path, struct sockaddr_un *address, struct problem *problem)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    return (*path && (size_t)snprintf(address->sun_path, sizeof address->sun_path, "%s", path) <
                         sizeof address->sun_path) ||
           fail_usage(problem, "the path of a socket has 1 to %zu bytes; give a shorter one",
                      sizeof address->sun_path - 1);
}

/* Removes the socket of a simulator that was killed, and nothing else. */
static bool remove_stale_socket(const struct sockaddr_un *address, struct problem *problem)
{
    struct stat present;

    if (lstat(address->sun_path, &present) != 0) {
        return true;
    }
    if (!S_ISSOCK(present.st_mode)) {
        return fail_bench(problem, "that is a file, not a socket; give another path");
    }

    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const bool stale = fd >= 0 &&
                       connect(fd, (const struct sockaddr *)address, sizeof *address) != 0 &&
                       errno == ECONNREFUSED;

    if (fd >= 0) {
        close(fd);
    }
    if (stale) {
        unlink(address->sun_path);
    }
    return stale || fail_bench(problem, "another program listens there; give another path");
}

static int listen_at(const char *path, struct problem *problem)
{
    struct sockaddr_un address;

    if (!control_address(path, &address, problem) || !remove_stale_socket(&address, problem)) {
        return -1;
    }

    const int fd = port_bind_to((const struct sockaddr *)&address, sizeof address, SOCK_STREAM);

    if (fd < 0) {
        fail_bench(problem, "cannot listen there: %s", strerror(errno));
    }
    return fd;
}

bool control_attach(struct engine *engine, struct dispatcher *dispatcher, const char *path,
                    struct problem *problem)
{
    static const struct plugin hooks = {.service_poll = drop_disconnected, .close = close_control};
    const int fd = listen_at(path, problem);
    struct control *control =
        fd >= 0 ? engine_add_plugin(engine, sizeof *control, &hooks, problem) : NULL;

    if (!control) {
        return fail_within(problem, "--control %s", path);
    }
    control->dispatcher = dispatcher;
    control->path = path;
    lstat(path, &control->created);
    ev_io_init(&control->listener, on_connection, fd, EV_READ);
    control->listener.data = control;
    ev_io_start(engine->service_loop, &control->listener);
    return true;
}
