/* One bench as the command line and a scenario describe it, and its plugins. */
#pragma once

#include "sim/engine/engine.h"
#include "sim/services/web/web.h"
#include "sim/setup/options.h"

/* Do not move or copy it. */
struct setup {
    const struct options *options;
    struct plan plan;
    struct scenario scenario;
    char web_url[WEB_URL_SIZE]; /* after setup_attach */
};

/* `path` may be NULL. `fallback`, which ends with NULL, has the devices for a bench without any.
 * Returns false after an error, which the scenario then holds. Release it in either case. */
bool setup_load(struct setup *setup, const struct options *options, const char *path,
                const char *const *fallback);
void setup_release(struct setup *setup);

/* Prints the line of an ENI file as a table, unless the previous call has printed the same. */
void setup_show_line(const struct setup *setup, FILE *out);

/* For run and demo: loads their one file and calls `serve`, or reports the errors. Returns the exit
 * status. */
int setup_run_live(const struct options *options, const char *const *fallback,
                   int (*serve)(struct setup *setup));

/* Fails for the first --set that is not `known`, a flag for each. */
bool setup_check_settings(const struct overrides *overrides, const bool *known,
                          struct problem *problem);

/* Fails if a device's bus has no port. */
bool setup_check_ports(const struct setup *setup, struct problem *problem);

/* The ports of the buses that have devices. */
bool setup_open_ports(const struct setup *setup, struct engine *engine, struct problem *problem);

/* Attaches all plugins except the steps and a master. `capture` is the folder, or NULL. */
bool setup_attach(struct setup *setup, struct engine *engine, const char *capture,
                  struct problem *problem);

/* For run and demo: the same, and the steps. */
bool setup_attach_live(struct setup *setup, struct engine *engine, struct problem *problem);
