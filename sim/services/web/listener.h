/* The socket on which the web server listens. */
#pragma once

#include "sim/services/web/access_control.h"
#include "sim/services/web/web.h"

/* Sets the guard up for that address, and fills in the page's. Returns -1 on failure. */
int listener_open(struct access_control *access, const struct web_setup *setup, char *url,
                  struct problem *problem);
