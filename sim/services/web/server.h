/* What the parts of the web server share. */
#pragma once

#include "sim/services/control/dispatcher.h"
#include "sim/services/web/access_control.h"
#include "sim/services/web/event_stream.h"
#include "sim/services/web/http_client.h"
#include "sim/services/web/step_history.h"

struct web {
    struct plugin plugin;
    struct dispatcher *dispatcher;
    const struct plan *plan;
    int64_t started_ns; /* by the wall clock; it tells one run from the next */
    struct access_control access;
    struct MHD_Daemon *daemon;
    ev_io ready;
    ev_timer again;
    struct http_client *clients;
    struct step_history history;
    struct event_streams streams;
};

/* Each answers the client's complete request, now or later. */
void serve_request(struct http_client *client, const char *method, const char *path);
void serve_bench(struct http_client *client);
void serve_objects(struct http_client *client);
