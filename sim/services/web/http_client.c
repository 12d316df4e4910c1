#include "sim/services/web/http_client.h"

#include <poll.h>
#include <stdlib.h>

#include "sim/util/text/json_text.h"

void client_enter(struct http_client *client, enum client_phase phase)
{
    client->phase = phase;
    client->since_ns = clock_ns(CLOCK_MONOTONIC);
}

void client_suspend(struct http_client *client)
{
    client->suspended = true;
    MHD_suspend_connection(client->connection);
}

void client_resume(struct http_client *client)
{
    if (client->suspended) {
        client->suspended = false;
        MHD_resume_connection(client->connection);
        client_wake_daemon(client);
    }
}

bool client_has_hung_up(const struct http_client *client)
{
    return poll(&(struct pollfd){.fd = client->fd, .events = POLLRDHUP}, 1, 0) > 0;
}

const char *client_argument(const struct http_client *client, const char *name)
{
    return MHD_lookup_connection_value(client->connection, MHD_GET_ARGUMENT_KIND, name);
}

void client_answer(struct http_client *client, unsigned status, const char *type,
                   struct MHD_Response *response)
{
    const char *const headers[][2] = {
        {"Content-Type", type},
        {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},
        {"Content-Security-Policy",
         "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"}};

    for (size_t i = 0; response && i < COUNT_OF(headers); i++) {
        MHD_add_response_header(response, headers[i][0], headers[i][1]);
    }
    if (response && status == MHD_HTTP_UNAUTHORIZED) {
        MHD_add_response_header(response, "WWW-Authenticate", "Bearer");
    }
    client->status = status;
    client->response = response;
    client_enter(client, CLIENT_ANSWERED);
    client_resume(client);
}

void client_answer_text(struct http_client *client, unsigned status, const char *type, char *text)
{
    struct MHD_Response *response =
        text ? MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_COPY) : NULL;

    free(text);
    client_answer(client, status, type, response);
}

void client_answer_json(struct http_client *client, unsigned status, json_t *body)
{
    client_answer_text(client, status, "application/json; charset=utf-8",
                       json_dumps(body, JSON_AS_LINE));
    json_decref(body);
}

void client_refuse(struct http_client *client, unsigned status, const char *reason)
{
    client_answer_json(client, status,
                       json_pack("{sb so}", "ok", false, "error", json_text(reason)));
}
