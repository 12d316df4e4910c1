/* The socket on which the web server listens. */
#pragma once

#include "sim/services/web/access_control.h"

#define WEB_URL_SIZE 320

/* Sets up access control, and fills in the page's URL. Returns -1 on failure. */
int listener_open(struct access_control *access, const char *given, const char *token, char *url,
                  struct problem *problem);
