/* Decides which requests are allowed. Another site's page can make its visitor's browser send
 * requests here, and by a DNS name of its own even read the answers; so Host and Origin count, on
 * loopback too. */
#pragma once

#include <sys/socket.h>

#include "sim/util/problem.h"

#define HOST_SIZE 256

struct access_control {
    const char *token;
    char given_name[HOST_SIZE], machine_name[HOST_SIZE];
};

/* A header that is missing is NULL. */
struct credentials {
    const char *host, *origin, *fetch_site, *authorization;
    struct sockaddr_storage local; /* where the connection arrived */
    bool for_api;                  /* the page's own files say nothing of the bench */
};

struct http_refusal {
    unsigned status; /* 0: none */
    const char *reason;
};

/* `address` is as the user gave it, and `bound` is the socket's address. */
bool access_control_init(struct access_control *access, const char *address,
                         const struct sockaddr_storage *bound, const char *token,
                         struct problem *problem);

struct http_refusal access_control_check(const struct access_control *access,
                                         const struct credentials *request);
