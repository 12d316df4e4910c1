/* The handler of each path. */
#include <math.h>

#include "sim/services/web/server.h"
#include "sim/util/assets.h"
#include "sim/util/text/json_text.h"

static void pass_reply(void *context, json_t *reply)
{
    client_answer_json(context, json_is_true_at(reply, "ok") ? 200 : 400, json_incref(reply));
}

static void serve_status(struct http_client *client)
{
    static const char step[] = "{\"status\": {}}";

    dispatcher_submit(client->web->dispatcher, step, strlen(step), FROM_WEB, pass_reply, client);
}

static void note_step(void *context, json_t *reply)
{
    struct http_client *client = context;

    if (json_is_true_at(reply, "ok")) {
        step_history_note(&client->web->history, client->body,
                          llround(json_number_at(reply, "time_s") * NS_PER_S));
    }
    pass_reply(client, reply);
}

static void serve_step(struct http_client *client)
{
    dispatcher_submit(client->web->dispatcher, client->body, client->body_size, FROM_WEB, note_step,
                      client);
}

static void serve_scenario(struct http_client *client)
{
    const struct web *web = client->web;

    client_answer_text(
        client, 200, "text/plain; charset=utf-8",
        step_history_scenario(&web->history, web->plan, engine_now(web->plugin.engine)));
}

static void serve_events(struct http_client *client)
{
    event_streams_open(&client->web->streams, client, client->web->plan);
}

static const char *type_of(const struct asset *asset)
{
    const char *extension = strrchr(asset->name, '.');

    return strcmp(extension, ".html") == 0  ? "text/html; charset=utf-8"
           : strcmp(extension, ".css") == 0 ? "text/css; charset=utf-8"
           : strcmp(extension, ".svg") == 0 ? "image/svg+xml"
                                            : "text/javascript; charset=utf-8";
}

static bool check_method(struct http_client *client, const char *method, const char *allowed)
{
    if (strcmp(method, allowed) == 0) {
        return true;
    }
    client_refuse(client, 405, phrase_of("this path takes %s", allowed).text);
    if (client->response) {
        MHD_add_response_header(client->response, "Allow", allowed);
    }
    return false;
}

static void serve_asset(struct http_client *client, const char *method, const char *path)
{
    const struct asset *asset = *path == '/' ? asset_find(path[1] ? path + 1 : "index.html") : NULL;

    if (!asset) {
        client_refuse(client, 404,
                      "there is no such path; the page is at /, see docs/reference/web.md");
    } else if (strcmp(method, "HEAD") == 0 || check_method(client, method, "GET")) {
        client_answer(client, 200, type_of(asset),
                      MHD_create_response_from_buffer(asset->size, (void *)asset->text,
                                                      MHD_RESPMEM_PERSISTENT));
    }
}

void serve_request(struct http_client *client, const char *method, const char *path)
{
    static const struct {
        const char *method, *path;
        void (*serve)(struct http_client *client);
    } routes[] = {{"GET", "/api/status", serve_status},   {"POST", "/api/step", serve_step},
                  {"GET", "/api/events", serve_events},   {"GET", "/api/bench", serve_bench},
                  {"GET", "/api/objects", serve_objects}, {"GET", "/api/scenario", serve_scenario}};

    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        if (strcmp(path, routes[i].path) == 0) {
            if (check_method(client, method, routes[i].method)) {
                routes[i].serve(client);
            }
            return;
        }
    }
    serve_asset(client, method, path);
}
