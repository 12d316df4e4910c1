/* A device's non-volatile memory: records under 32-bit keys, packed in one image.
 *
 * The image changes at once. If a state writer copies it to disk, a change is durable only after
 * the writer has confirmed its revision, and the response to the master waits for that. It also
 * waits for the time that the device needs to store parameters. */
#pragma once

#include "protocols/base/fault.h"

#define NVM_CAPACITY 4096

/* Keys below 1000000h are object addresses. All keys are part of the state file's format. */
enum nvm_key {
    NVM_SII = 0x1000000,
    NVM_TURN_MEMORY = 0x1000001,
    NVM_FIRMWARE_CRC = 0x1000002,
    NVM_OPERATING_SECONDS = 0x1000003,
    NVM_POWER_CYCLES = 0x1000004,
    NVM_COB_ID_NODE = 0x1000005,
    NVM_TURNS_CW = 0x1000006,
    NVM_TURNS_CCW = 0x1000007,
    NVM_STORE_INTERRUPTED = 0x1000008,
    NVM_LSS_NODE = 0x1000009,
    NVM_LSS_BITRATE = 0x100000A,
};

/* The keys of the fault "power loss during a store", and its possible results. */
enum {
    NVM_LOSS_OUTAGE,
    NVM_LOSS_RESULT
};
enum {
    NVM_LEFT_CORRUPT,
    NVM_LEFT_OLD
};

/* A sequence of records: key (4 bytes), size (2 bytes), data. */
struct nvm_image {
    size_t size;
    uint8_t bytes[NVM_CAPACITY];
};

struct nvm {
    struct nvm_image image;
    bool *writer_flag; /* set on each change; NULL without a state writer */
    uint64_t revision; /* counts the changes */
    uint64_t confirmed_revision, lost_revision;

    bool hides_parameters; /* they read as absent, but are kept */
    struct fault *power_loss;
    bool interrupted; /* the power is failing: nothing more is written or confirmed */

    int64_t store_ns;         /* how long a store of parameters takes */
    bool is_store_request;    /* the current request stores; cleared before each request */
    int64_t busy_until_ns;    /* the end of the latest store */
    int64_t at_risk_until_ns; /* the same, or later if a fault delays the store's response */
    int64_t cut_short_ns;     /* what remained of a store at the latest power cut, or 0 */
};

enum nvm_outcome {
    NVM_PENDING,
    NVM_DURABLE,
    NVM_LOST
};

/* Whether bytes from outside consist of complete records. */
bool nvm_image_is_valid(const struct nvm_image *image);

/* The record's data, or NULL unless it exists with exactly that size. Valid until a change. */
const uint8_t *nvm_get(const struct nvm *nvm, uint32_t key, size_t size);
int64_t nvm_get_number(const struct nvm *nvm, uint32_t key, int64_t if_absent);

/* Writing the same data is not a change. Returns false when the memory is full. */
bool nvm_put(struct nvm *nvm, uint32_t key, const uint8_t *data, size_t size);
bool nvm_put_number(struct nvm *nvm, uint32_t key, int64_t value);
void nvm_erase(struct nvm *nvm, uint32_t key);

/* Call at the start of a store of parameters. It clears the corruption, unless power fails again.
 */
void nvm_begin_store(struct nvm *nvm);

/* Call after a request was executed. Returns when its response may be sent: at `ready_ns`, or after
 * the store that it began or had to wait for. */
int64_t nvm_schedule_response(struct nvm *nvm, int64_t ready_ns);

/* A fault delays the response to the current request. A store is not complete until then. */
void nvm_delay_response(struct nvm *nvm, int64_t until_ns);

/* The power fails. An incomplete store leaves the parameters corrupt. */
void nvm_cut_power(struct nvm *nvm, int64_t now_ns);

/* Whether the firmware's check of its stored parameters fails. */
bool nvm_is_corrupt(const struct nvm *nvm);

/* Whether that revision is on disk. Revision 0 always is. */
enum nvm_outcome nvm_outcome(const struct nvm *nvm, uint64_t revision);

/* For the state writer: the image of that revision is on disk. */
void nvm_confirm(struct nvm *nvm, uint64_t revision);

/* For the state writer: writing failed. Discards all unconfirmed changes. */
void nvm_roll_back(struct nvm *nvm, const struct nvm_image *on_disk);
