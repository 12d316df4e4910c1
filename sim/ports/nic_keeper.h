/* --link-loss reflect and carrier: keeps the NICs for as long as a command runs.
 *
 * A real slave before ours closes its port when our first slave loses its link or its power. So
 * that its frames still return, we either take its link away, or send them back ourselves. Between
 * two scenarios there is no slave at all, and a thread of the keeper does that. */
#pragma once

#include "sim/ports/link_guard.h"
#include "sim/ports/link_loss.h"
#include "sim/ports/packet_socket.h"

/* Autonegotiation takes some seconds. A link that needs longer than this is broken. */
#define CARRIER_RETURN_LIMIT_NS (10 * NS_PER_S)

/* By enum ec_end. */
struct nic_names {
    size_t count;
    char list[2][256];
};

struct nic_keeper {
    struct nic_names names;
    struct link_guard *guard;         /* NULL unless the mode is carrier */
    struct packet_socket *sockets[2]; /* a bench that runs may replace them */
    bool had_carrier[2];

    bool stands_by; /* more than one bench will run */
    bool is_reflecting;
    int stop_fd;
    struct realtime_resources reflector;
};

/* For a mode other than silent. Call it before any thread is started. NULL on failure. */
struct nic_keeper *nic_keeper_open(const struct nic_names *names, enum link_loss mode,
                                   bool stands_by, struct problem *problem);
void nic_keeper_close(struct nic_keeper *keeper); /* takes NULL */

/* Before a bench starts: brings up what is held down, and waits for the carriers that it had. */
void nic_keeper_connect(struct nic_keeper *keeper);

/* From the one call until the other, the sockets are the bench's. */
void nic_keeper_lend(struct nic_keeper *keeper);
void nic_keeper_take_back(struct nic_keeper *keeper);

/* Sends an EtherCAT frame back unchanged, and returns whether it has. It leaves other frames,
 * which would disturb a network that the NIC is on by mistake. */
bool nic_reflect(const struct packet_socket *socket, struct packet *packet);
