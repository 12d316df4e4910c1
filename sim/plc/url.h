/* Where a PLC is and how to talk to it. docs/reference/plc-links.md has the syntax. */
#pragma once

#include "sim/plc/value.h"

#define PLC_URL_SIZE 1024
#define PLC_PATH_SIZE 1024
#define NET_ID_SIZE 6

enum plc_protocol {
    PLC_NO_PROTOCOL,
    PLC_ADS,
    PLC_MODBUS,
    PLC_OPC_UA,
    PLC_BRIDGE
};

struct net_id {
    bool given;
    uint8_t bytes[NET_ID_SIZE];
};

struct plc_url {
    enum plc_protocol protocol;
    char text[PLC_URL_SIZE];    /* as it was given; it never holds a password */
    char folder[PLC_PATH_SIZE]; /* where a bridge runs */
    char host[256];
    uint16_t port;
    int64_t interval_ns; /* from one read to the next */
    int64_t timeout_ns;  /* for one answer */
    char user[128];
    char password_file[PLC_PATH_SIZE];

    struct net_id net_id, local_net_id;
    uint16_t ams_port, route_port;

    uint8_t unit;

    char endpoint_path[256];
    char server_certificate[PLC_PATH_SIZE], certificate[PLC_PATH_SIZE], key[PLC_PATH_SIZE];
};

/* Relative paths in the URL start at `folder`, or at the working directory if that is NULL. No file
 * is opened. The problem never repeats the URL, which could hold a password; nor may the caller. */
bool plc_url_parse(const char *text, const char *folder, struct plc_url *url,
                   struct problem *problem);

/* What can be said without the PLC: the form of a Modbus address, and whether `type` and
 * `word_order` apply. With `to_write`, also whether such a variable can be written. */
bool plc_url_check_variable(const struct plc_url *url, const struct plc_variable *variable,
                            bool to_write, struct problem *problem);
