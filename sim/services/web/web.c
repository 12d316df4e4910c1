/* libmicrohttpd on the service loop: connections, their limits, and the phases of a request. */
#include "sim/services/web/web.h"

#include <stdlib.h>

#include "sim/services/web/server.h"

enum {
    MAX_CONNECTIONS = 64,
    MAX_HEADER_SIZE = 32768,
    TIMEOUT_S = 5 /* for a whole request, and for a client that does not read */
};

/* Some clients close their sending side at once, and still wait for the answer. */
#define HALF_CLOSE_GRACE_NS NS_PER_S

static void open_client(struct web *web, struct MHD_Connection *connection, void **context)
{
    struct http_client *client = calloc(1, sizeof *client);

    if (client) {
        client->web = web;
        client->loop = web->plugin.engine->service_loop;
        client->daemon_timer = &web->again;
        client->next = web->clients;
        client->connection = connection;
        client->fd =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        client_enter(client, CLIENT_RECEIVING);
        web->clients = client;
    }
    *context = client;
}

static void close_client(struct http_client *client)
{
    struct http_client **link = &client->web->clients;

    while (*link != client) {
        link = &(*link)->next;
    }
    *link = client->next;
    client_wake_daemon(client);
    if (client->response) {
        MHD_destroy_response(client->response);
    }
    free(client->job);
    free(client);
}

static void on_connection(void *web, struct MHD_Connection *connection, void **context,
                          enum MHD_ConnectionNotificationCode code)
{
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        open_client(web, connection, context);
    } else if (*context) {
        close_client(*context);
    }
}

static const char *header(const struct http_client *client, const char *name)
{
    return MHD_lookup_connection_value(client->connection, MHD_HEADER_KIND, name);
}

static void refuse_long_body(struct http_client *client)
{
    client_refuse(client, 413, phrase_of("a body holds at most %d bytes", MAX_BODY_SIZE).text);
}

static void check_headers(struct http_client *client, const char *path)
{
    struct credentials credentials = {.host = header(client, "Host"),
                                      .origin = header(client, "Origin"),
                                      .fetch_site = header(client, "Sec-Fetch-Site"),
                                      .authorization = header(client, "Authorization"),
                                      .for_api = strncmp(path, "/api/", 5) == 0};
    const char *length = header(client, "Content-Length");

    getsockname(client->fd, (struct sockaddr *)&credentials.local,
                &(socklen_t){sizeof credentials.local});

    const struct http_refusal refusal = access_control_check(&client->web->access, &credentials);

    if (refusal.status) {
        client_refuse(client, refusal.status, refusal.reason);
    } else if (length && strtoull(length, NULL, 10) > MAX_BODY_SIZE) {
        refuse_long_body(client);
    }
}

static void take_body(struct http_client *client, const char *data, size_t size)
{
    if (client->body_size + size <= MAX_BODY_SIZE) {
        memcpy(client->body + client->body_size, data, size);
    }
    client->body_size += size;
}

static void begin_answer(struct http_client *client, const char *method, const char *path)
{
    client_enter(client, CLIENT_WAITING);
    if (client->body_size > MAX_BODY_SIZE) {
        refuse_long_body(client);
        return;
    }
    client->body[client->body_size] = '\0';
    serve_request(client, method, path);
    if (client->phase == CLIENT_WAITING) {
        client_suspend(client);
    }
}

static enum MHD_Result send_answer(struct http_client *client)
{
    struct MHD_Response *response = client->response;

    if (!response) {
        return MHD_NO;
    }

    const enum MHD_Result result = MHD_queue_response(client->connection, client->status, response);

    client->response = NULL;
    MHD_destroy_response(response);
    return result;
}

/* Called for the headers, for each part of the body, at its end, and when it is resumed. */
static enum MHD_Result on_request(void *web, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *data,
                                  size_t *size, void **context)
{
    struct http_client *client =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;

    (void)web, (void)version;
    if (!client) {
        return MHD_NO;
    }
    if (!*context) {
        *context = client;
        client->body_size = 0;
        check_headers(client, path);
    } else if (*size > 0) {
        take_body(client, data, *size);
        *size = 0;
    } else if (client->phase == CLIENT_RECEIVING) {
        begin_answer(client, method, path);
    }
    return client->phase == CLIENT_ANSWERED ? send_answer(client) : MHD_YES;
}

static void on_request_done(void *web, struct MHD_Connection *connection, void **context,
                            enum MHD_RequestTerminationCode code)
{
    (void)web, (void)connection, (void)code;
    if (*context) {
        client_enter(*context, CLIENT_RECEIVING);
    }
}

static void run_daemon(struct web *web)
{
    struct ev_loop *loop = web->plugin.engine->service_loop;
    MHD_UNSIGNED_LONG_LONG timeout_ms = 0;

    ev_timer_stop(loop, &web->again);
    MHD_run(web->daemon);
    if (MHD_get_timeout(web->daemon, &timeout_ms) == MHD_YES) {
        ev_timer_set(&web->again, (double)timeout_ms / 1000, 0);
        ev_timer_start(loop, &web->again);
    }
}

static void on_ready(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    run_daemon(watcher->data);
}

static void on_timeout(struct ev_loop *loop, ev_timer *watcher, int events)
{
    (void)loop, (void)events;
    run_daemon(watcher->data);
}

static void abandon(struct http_client *client)
{
    dispatcher_forget(client->web->dispatcher, client);
    client_answer(client, 0, NULL, NULL);
}

/* The daemon's own timeout restarts with each byte, so a slow sender would never reach it. */
static void service_poll(struct plugin *plugin)
{
    struct web *web = (struct web *)plugin;
    const int64_t now_ns = clock_ns(CLOCK_MONOTONIC);

    event_streams_flush(&web->streams);
    for (struct http_client *client = web->clients; client; client = client->next) {
        const int64_t age_ns = now_ns - client->since_ns;

        if (client->phase == CLIENT_RECEIVING && age_ns > TIMEOUT_S * NS_PER_S) {
            shutdown(client->fd, SHUT_RDWR);
        } else if (client->phase == CLIENT_WAITING && !client->job &&
                   age_ns > HALF_CLOSE_GRACE_NS && client_has_hung_up(client)) {
            abandon(client);
        }
    }
}

static void on_event(struct plugin *plugin, const struct event *event)
{
    event_streams_add(&((struct web *)plugin)->streams, event);
}

static void close_web(struct plugin *plugin)
{
    struct web *web = (struct web *)plugin;

    for (struct http_client *client = web->clients; client; client = client->next) {
        if (client->phase == CLIENT_WAITING) {
            abandon(client);
        }
        client_resume(client);
    }
    if (web->daemon) {
        ev_io_stop(plugin->engine->service_loop, &web->ready);
        MHD_stop_daemon(web->daemon);
        ev_timer_stop(plugin->engine->service_loop, &web->again);
    }
    step_history_release(&web->history);
}

static bool start_daemon(struct web *web, int fd, struct problem *problem)
{
    web->daemon = MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, web,
        MHD_OPTION_LISTEN_SOCKET, fd, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)MAX_HEADER_SIZE, MHD_OPTION_CONNECTION_TIMEOUT,
        (unsigned)TIMEOUT_S, MHD_OPTION_NOTIFY_CONNECTION, on_connection, web,
        MHD_OPTION_NOTIFY_COMPLETED, on_request_done, web, MHD_OPTION_END);
    if (!web->daemon) {
        return fail_bench(problem, "cannot start the web server");
    }
    ev_io_init(&web->ready, on_ready,
               MHD_get_daemon_info(web->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd, EV_READ);
    ev_init(&web->again, on_timeout);
    web->ready.data = web->again.data = web;
    ev_io_start(web->plugin.engine->service_loop, &web->ready);
    return true;
}

bool web_attach(struct engine *engine, struct dispatcher *dispatcher, const struct web_setup *setup,
                char url[WEB_URL_SIZE], struct problem *problem)
{
    static const struct plugin hooks = {
        .service_poll = service_poll, .on_event = on_event, .close = close_web};
    struct web *web = engine_add_plugin(engine, sizeof *web, &hooks, problem);

    if (!web) {
        return false;
    }
    web->dispatcher = dispatcher;
    web->plan = setup->plan;
    web->started_ns = clock_ns(CLOCK_REALTIME);
    event_streams_init(&web->streams, engine);

    const int fd = listener_open(&web->access, setup->address, setup->token, url, problem);

    return (fd >= 0 && start_daemon(web, fd, problem)) ||
           fail_within(problem, "--web %s", setup->address);
}
