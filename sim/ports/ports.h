/* The ports to a master. Each is a plugin of the engine, which closes it. */
#pragma once

#include <sys/socket.h>

#include "sim/engine/engine.h"
#include "sim/ports/link_loss.h"

struct nic_keeper;
struct nic_names;

/* `spec` is the argument of --ethercat, or NULL. *keeper is NULL for the mode silent; close it with
 * nic_keeper_close. See nic_keeper.h for the rest. */
bool port_keep_ethercat(struct nic_keeper **keeper, const char *spec, enum link_loss mode,
                        bool stands_by, struct problem *problem);

/* The argument of --ethercat: IN, IN,OUT or udp:ADDR:PORT. `keeper` may be NULL. */
bool port_open_ethercat(struct engine *engine, const char *spec, struct nic_keeper *keeper,
                        struct problem *problem);

/* The argument of --can: IFACE, slcan:PATH or socketcand:ADDR:PORT. Set the bus's `bitrate` and
 * `adopts_node_bitrate` first. */
bool port_open_can(struct engine *engine, const char *spec, struct problem *problem);

bool port_open_nic(struct engine *engine, const struct nic_names *names, struct nic_keeper *keeper,
                   struct problem *problem);
bool port_open_udp(struct engine *engine, const char *address, struct problem *problem);
bool port_open_socketcan(struct engine *engine, const char *name, struct problem *problem);
bool port_open_slcan(struct engine *engine, const char *path, struct problem *problem);
bool port_open_socketcand(struct engine *engine, const char *address, struct problem *problem);

/* Has the bus thread read `fd`, with the plugin as the watcher's data. False if fd is -1. */
bool port_watch(struct plugin *plugin, ev_io *watcher, int fd,
                void (*on_readable)(struct ev_loop *loop, ev_io *watcher, int events));

/* Closes the descriptor too, if port_watch was given one. */
void port_close_watcher(struct engine *engine, ev_io *watcher);

/* Sends on the socket of a network interface. Returns 0 or an errno value. */
int port_send(int fd, const void *frame, size_t size);

/* Bus thread: a frame could not be sent, for this errno value. */
void port_note_failed_send(struct engine *engine, enum bus_kind bus, int error);

/* A non-blocking socket bound to ADDR:PORT, listening if it is a stream; or -1. */
int port_bind(const char *address, int type, struct problem *problem);

/* The same for an address of any family. After a failure, errno has the cause. */
int port_bind_to(const struct sockaddr *address, socklen_t size, int type);
