/* What the services of a slave share, and the hooks through which they call the application. */
#pragma once

#include "protocols/base/event.h"
#include "protocols/base/prefetch.h"
#include "protocols/base/response_time.h"
#include "protocols/ethercat/esc/esc.h"
#include "protocols/ethercat/slave/pdo_assignment.h"
#include "protocols/ethercat/wire/faults.h"
#include "protocols/ethercat/wire/layout.h"

enum ec_foe_error {
    EC_FOE_OK = 0,
    EC_FOE_NOT_FOUND = 0x8001,
    EC_FOE_FULL = 0x8003,
    EC_FOE_ILLEGAL = 0x8004,
    EC_FOE_PACKET_NUMBER = 0x8005,
    EC_FOE_PROGRAMMING_FAILED = 0x800B,
};

/* Each hook receives `owner`. */
struct ec_file_handler {
    enum ec_foe_error (*open)(void *owner, const uint8_t *name, size_t name_size);
    enum ec_foe_error (*append)(void *owner, const uint8_t *data, size_t size);
    /* May increase *done_ns to delay the last acknowledgement. */
    enum ec_foe_error (*close)(void *owner, int64_t *done_ns);
};

struct ec_latch {
    int64_t time_ns;
    uint64_t system_time;
    bool on_sync0;
    int64_t pulse;  /* the number of the SYNC0 pulse, from 0 */
    int64_t missed; /* latches since the last call whose inputs the master never read */
};

/* Why the setup of a SyncManager was refused. */
enum ec_sm_error {
    EC_SM_OUTSIDE_RAM,
    EC_SM_OVERLAPS,
    EC_SM_WRONG_LENGTH,
    EC_SM_WRONG_SETTINGS
};

struct ec_sm_refusal {
    unsigned number;
    enum ec_sm_error fault;
    unsigned expected_length;
};

struct ec_download {
    uint16_t index;
    uint8_t subindex;
    bool is_complete_access;
    const uint8_t *data;
    size_t size;
    int64_t now_ns;
};

/* Each hook receives `owner`. Those marked optional may be NULL. */
struct ec_application {
    /* The firmware starts: load the dictionary. */
    void (*boot)(void *owner, int64_t now_ns);
    /* Optional: returns an AL status code to refuse a transition upwards, or 0. */
    uint16_t (*may_enter)(void *owner, enum ec_state state);
    /* Optional. */
    void (*entered)(void *owner, enum ec_state state, int64_t now_ns);
    /* Optional: the process data SyncManagers are wrong. */
    void (*sm_refused)(void *owner, const struct ec_sm_refusal *refusal, int64_t now_ns);
    /* Optional: returns true to accept a download that the dictionary has refused. */
    bool (*accept_refused)(void *owner, const struct ec_download *download);
    /* Optional: the outputs are in their objects. */
    void (*outputs_arrived)(void *owner, int64_t now_ns);
    /* Updates the mapped objects to the time of the latch. */
    void (*latch)(void *owner, const struct ec_latch *latch);
    /* Optional: a latch follows soon. It is called for each step in turn. */
    void (*prefetch)(const void *owner, enum prefetch_step step);
    /* Updates all objects before an SDO upload. */
    void (*refresh)(void *owner, int64_t now_ns);
    /* Runs every EC_SUPERVISION_NS. */
    void (*supervise)(void *owner, int64_t now_ns);
    /* NULL without FoE; BOOT exists only with it. */
    const struct ec_file_handler *files;
};

struct ec_context {
    /* These point into the slave. */
    struct esc *esc;
    const enum ec_state *state; /* a hook can change it */
    const struct ec_layout *layout;
    struct ec_assignment *assignment;
    struct fault *const *faults;

    /* The application sets these. */
    const struct ec_application *application;
    void *owner;
    struct od *od;
    struct event_sink events;
    int64_t response_ns[RESPONSE_TIME_COUNT];
    int64_t sync0_timeout_ns; /* for the first pulse; 0 waits for ever */
    size_t max_sdo_size;      /* up to EC_SDO_BUFFER */
    bool ignores_late_sync0;  /* chooses between SM and DC mode only on the way to SAFEOP */

    uint16_t default_pdo_sizes[EC_MAX_SMS];
};
