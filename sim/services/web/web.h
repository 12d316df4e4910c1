/* The web page and its HTTP API, served on the engine's service thread. See docs/reference/web.md.
 */
#pragma once

#include "sim/services/control/dispatcher.h"
#include "sim/services/web/listener.h"

/* All of it outlives the engine. */
struct web_setup {
    const char *address; /* [ADDR:]PORT; the port 0 alone is any that is free */
    const char *token;   /* NULL for none, which only loopback allows */
    const struct plan *plan;
};

/* Listens at once, and gives the page's address in `url`. */
bool web_attach(struct engine *engine, struct dispatcher *dispatcher, const struct web_setup *setup,
                char url[WEB_URL_SIZE], struct problem *problem);
