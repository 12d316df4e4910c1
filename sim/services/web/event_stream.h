/* GET /api/events: the bench's events and plot samples, as server-sent events. What a client does
 * not take in time is left out for that client, and counted. */
#pragma once

#include "sim/engine/sampler.h"
#include "sim/services/web/http_client.h"

#define MAX_STREAMS 16

struct numbered_event {
    size_t id;
    struct event event;
};

struct event_streams {
    struct job choice; /* hands `chosen` to the sampler */
    bool choice_is_due, choice_is_under_way;
    size_t chosen_count;
    struct device *chosen[SAMPLER_MAX_DEVICES];

    struct engine *engine;
    struct event_stream *open[MAX_STREAMS];
    size_t event_count, history_count;
    struct numbered_event history[512];
    struct sampler sampler;
};

void event_streams_init(struct event_streams *streams, struct engine *engine);

/* Answers the client. The stream ends with its connection. */
void event_streams_open(struct event_streams *streams, struct http_client *client,
                        const struct plan *plan);

void event_streams_add(struct event_streams *streams, const struct event *event);
void event_streams_flush(struct event_streams *streams);
