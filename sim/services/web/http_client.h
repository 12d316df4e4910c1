/* One connection, and the request that is under way on it. Nothing here ever waits: a request
 * whose answer is not ready is suspended until it is. */
#pragma once

#include <microhttpd.h>

#include "sim/engine/engine.h"
#include "sim/util/text/phrase.h"

#define MAX_BODY_SIZE 16384

enum client_phase {
    CLIENT_RECEIVING, /* its request is not complete, or has not begun */
    CLIENT_WAITING,
    CLIENT_ANSWERED
};

struct http_client {
    struct web *web;
    struct ev_loop *loop;
    ev_timer *daemon_timer;
    struct http_client *next;
    struct MHD_Connection *connection;
    int fd;
    enum client_phase phase;
    int64_t since_ns; /* in that phase, by the monotonic clock */
    bool suspended;

    unsigned status;
    struct MHD_Response *response;
    struct job *job; /* on the heap; while the bus thread works for the request */

    size_t body_size; /* above the limit if it was too long */
    char body[MAX_BODY_SIZE + 1];
};

/* The daemon's descriptor signals neither a resumed connection nor room for a new one. */
static inline void client_wake_daemon(const struct http_client *client)
{
    ev_feed_event(client->loop, client->daemon_timer, EV_TIMER);
}

void client_enter(struct http_client *client, enum client_phase phase);
void client_suspend(struct http_client *client);
void client_resume(struct http_client *client);

/* The daemon does not watch a suspended connection, so the caller polls this. */
bool client_has_hung_up(const struct http_client *client);

/* A value in the query, or NULL. */
const char *client_argument(const struct http_client *client, const char *name);

/* Each takes over what it is given. With NULL, the connection is closed without an answer. */
void client_answer(struct http_client *client, unsigned status, const char *type,
                   struct MHD_Response *response);
void client_answer_text(struct http_client *client, unsigned status, const char *type, char *text);
void client_answer_json(struct http_client *client, unsigned status, json_t *body);

void client_refuse(struct http_client *client, unsigned status, const char *reason);
