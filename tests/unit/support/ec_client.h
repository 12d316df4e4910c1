/* An EtherCAT master for tests. It speaks to a rig in frames only, and they take no virtual time.
 * `at` is a position in the chain. A step that cannot go on fails the test. */
#pragma once

#include "tests/unit/support/ec_plain_master.h"
#include "tests/unit/support/rig.h"

enum {
    CLIENT_SLAVES = 8,
    CLIENT_MAILBOX = 1024,
    CLIENT_COE = 3,
    CLIENT_FOE = 4
};

/* A mailbox message without its header. */
struct client_message {
    uint8_t type, counter;
    size_t size;
    uint8_t data[CLIENT_MAILBOX];
};

struct client_emergency {
    uint16_t code;
    uint8_t error_register;
    uint8_t data[5];
};

struct client_status {
    unsigned state; /* AL status, with EC_STATE_ERROR */
    unsigned code;
};

struct ec_client {
    struct rig rig;
    struct ec_plain_master master;
    struct {
        uint8_t counter;
        size_t emergency_count; /* of those that came while an answer was awaited */
        struct client_emergency emergencies[32];
    } slaves[CLIENT_SLAVES];
};

/* Builds and starts the bench of rig_init. The slaves are in INIT, not configured. */
void client_start(struct ec_client *client, const char *specs);
void client_stop(struct ec_client *client);

/* Plugs a zeroed client into the bench in client->rig, which has not started yet. */
void client_connect(struct ec_client *client);

/* Registers and memory. These two return the working counter, or -1 if the frame was lost. */
int client_read(struct ec_client *client, size_t at, unsigned address, void *data, size_t size);
int client_write(struct ec_client *client, size_t at, unsigned address, const void *data,
                 size_t size);
uint64_t client_get(struct ec_client *client, size_t at, unsigned address, size_t size);
void client_set(struct ec_client *client, size_t at, unsigned address, uint64_t value, size_t size);

struct client_status client_status(struct ec_client *client, size_t at);

/* Writes AL control and nothing else. */
struct client_status client_request(struct ec_client *client, size_t at, unsigned control);

/* Goes to a state step by step and acknowledges errors. It sets the slave up from its SII when
 * leaving INIT, and fits SM3 and the FMMU to the assigned PDO when leaving PREOP.
 * client_try stops at a refusal; client_reach fails the test. */
struct client_status client_try(struct ec_client *client, size_t at, enum ec_state state);
void client_reach(struct ec_client *client, size_t at, enum ec_state state);

/* Sets the length of SM3 and of the FMMU that maps it. */
void client_size_inputs(struct ec_client *client, size_t at, size_t size);

/* One logical read. Returns the working counter. In SM mode it triggers the next latch. */
int client_inputs(struct ec_client *client, size_t at, void *data, size_t size);

/* Starts SYNC0, with the first pulse `delay_ns` from now. Returns that pulse's system time. */
uint64_t client_start_sync0(struct ec_client *client, size_t at, int64_t period_ns,
                            int64_t delay_ns);

/* The raw mailbox. Each returns false at once if it is full, or empty. */
bool client_send(struct ec_client *client, size_t at, unsigned type, const void *data, size_t size);
bool client_receive(struct ec_client *client, size_t at, struct client_message *message);

/* Sends and waits up to 10 s of virtual time for the answer. Emergencies are put aside. */
void client_ask(struct ec_client *client, size_t at, unsigned type, const void *data, size_t size,
                struct client_message *answer);

/* Takes the oldest emergency. Returns false if there is none. */
bool client_emergency(struct ec_client *client, size_t at, struct client_emergency *emergency);

/* SDOs that fit one mailbox. Each returns the abort code, or 0. *size is the room, then the size.
 */
uint32_t client_upload(struct ec_client *client, size_t at, unsigned index, unsigned subindex,
                       void *data, size_t *size);
uint32_t client_download(struct ec_client *client, size_t at, unsigned index, unsigned subindex,
                         const void *data, size_t size);
uint32_t client_sdo_set(struct ec_client *client, size_t at, unsigned index, unsigned subindex,
                        uint64_t value, size_t size);

/* A number of any size, not sign-extended. An abort fails the test. */
uint64_t client_sdo_get(struct ec_client *client, size_t at, unsigned index, unsigned subindex);
