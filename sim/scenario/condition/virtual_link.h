/* The link to a PLC that is the master in virtual time: encsim's end of sim/plc/relay.h. */
#pragma once

#include "sim/plc/relay.h"
#include "sim/process/child.h"

struct virtual_link {
    struct plc_relay_start start; /* the owner fills it in */
    struct child relay;           /* its `changed` is called when there are events */
    int socket;
};

/* Why such a link cannot work in virtual time, or NULL. */
const char *virtual_link_obstacle(const struct plc_url *url);

/* Call after the master's start. */
bool virtual_link_start(struct virtual_link *link, struct engine *engine, struct problem *problem);

/* As plc_link_write(). */
bool virtual_link_write(struct virtual_link *link, size_t variable, const char *text,
                        uint64_t write_id);

/* As plc_link_next(). The times are on the master's CLOCK_MONOTONIC. Call only from `changed`: at
 * other times the relay may be ahead of the bench. */
bool virtual_link_next(const struct virtual_link *link, struct plc_event *event);

/* Takes NULL. Frees the link. */
void virtual_link_close(struct virtual_link *link);
