/* The mailbox: counters, repeat requests, and the order in which messages are sent. */
#pragma once

#include "protocols/ethercat/slave/context.h"

enum {
    EC_MAILBOX_HEADER = 6,
    EC_COE_HEADER = 2,
    EC_EMERGENCY_SIZE = 8,
    EC_EMERGENCY_DEPTH = 8
};

/* Offsets within the header. */
enum {
    EC_MAILBOX_ADDRESS = 2,
    EC_MAILBOX_CHANNEL = 4,
    EC_MAILBOX_TYPE = 5 /* the counter is in the upper four bits */
};

enum ec_mailbox_type {
    EC_MAILBOX_ERROR = 0,
    EC_MAILBOX_EOE = 2,
    EC_MAILBOX_COE = 3,
    EC_MAILBOX_FOE = 4
};

enum ec_mailbox_error {
    EC_MAILBOX_OK = 0,
    EC_MAILBOX_UNSUPPORTED_PROTOCOL = 2,
    EC_MAILBOX_INVALID_CHANNEL = 3,
    EC_MAILBOX_UNSUPPORTED_SERVICE = 4,
    EC_MAILBOX_TOO_SHORT = 6,
    EC_MAILBOX_INVALID_SIZE = 8,
};

enum ec_coe_service {
    EC_COE_EMERGENCY = 1,
    EC_COE_SDO_REQUEST = 2,
    EC_COE_SDO_RESPONSE = 3,
    EC_COE_SDO_INFO = 8,
};

/* A request without its header. */
struct ec_request {
    const uint8_t *data;
    size_t size;
    int64_t now_ns;
};

struct ec_message {
    size_t size; /* with the header; 0 for none */
    uint8_t bytes[EC_MAX_MAILBOX];
};

struct ec_mailbox {
    struct ec_message answer, posted, last_read;
    const struct ec_context *context;
    uint8_t last_request_counter, counter;
    uint16_t client;      /* the request's address, which a mailbox gateway expects in the answer */
    bool serving_request; /* so that its answer precedes the emergencies that it causes */
    bool repeating;       /* SM1 holds `last_read` again */
    uint64_t store_revision; /* the answer waits for this NVM revision; or 0 */
    int64_t held_until_ns;   /* the answer waits until this time; or TIME_NEVER */
    int64_t busy_until_ns;   /* the firmware works on a request, and sends no emergency */
    size_t emergency_count;
    uint8_t emergencies[EC_EMERGENCY_DEPTH][EC_EMERGENCY_SIZE];
};

void ec_mailbox_reset(struct ec_mailbox *mailbox);

/* Holds the answer to a CoE request for the device's SDO time, and for a store that the request
 * began. `fault_ns` is added, unless it is negative. */
void ec_mailbox_hold_answer(struct ec_mailbox *mailbox, int64_t fault_ns, int64_t now_ns);

/* Serves a repeat request, and puts the next message into SM1 if that is empty. */
void ec_mailbox_refill(struct ec_mailbox *mailbox, bool answer_ready, int64_t now_ns);

/* The maximum size of an answer without its header. */
size_t ec_mailbox_capacity(const struct ec_mailbox *mailbox);

/* The length of the SyncManager for requests. */
size_t ec_mailbox_request_length(const struct ec_mailbox *mailbox);

/* Starts the answer to the current request. Returns `size` zeroed bytes to fill in. */
uint8_t *ec_mailbox_answer(struct ec_mailbox *mailbox, enum ec_mailbox_type type, size_t size);

/* The same, with `size` bytes after a CoE header. */
uint8_t *ec_mailbox_answer_coe(struct ec_mailbox *mailbox, enum ec_coe_service service,
                               size_t size);

/* Queues a CoE emergency. It waits in INIT and BOOT, and is lost if the queue is full. */
void ec_mailbox_queue_emergency(struct ec_mailbox *mailbox, uint16_t code, uint8_t error_register,
                                const uint8_t vendor_data[5], int64_t now_ns);
