/* What the services of a node share: the device's profile, and a view of the node. */
#pragma once

#include "protocols/base/event.h"
#include "protocols/canopen/wire/faults.h"
#include "protocols/canopen/wire/nmt.h"
#include "protocols/canopen/wire/tx_queue.h"
#include "protocols/od/pdo_map.h"
#include "protocols/od/store.h"

/* What a device signals for one cause. If both fields are 0, it ignores the cause. */
struct co_error {
    uint16_t code; /* 0: no EMCY */
    uint8_t register_bits;
};

enum co_boot {
    CO_BOOT_POWER_ON,
    CO_BOOT_NODE,
    CO_BOOT_COMMUNICATION
};

enum {
    CO_UNCONFIGURED = 0xFF
};

/* How a device differs from others. The hooks get the node's `owner`. */
struct co_profile {
    size_t tpdo_count, tpdo_entries, srdo_count;
    uint32_t tpdo_flags; /* of the default COB-IDs */
    bool remote_tpdos;   /* transmission type 253, and responses to remote frames */
    bool segmented_download;
    bool keeps_application;      /* a communication reset loads only the objects below 2000h */
    bool any_write_fixes_cob_id; /* even a write of the present identifier */
    bool emcy_id_keeps_offset;   /* a user's EMCY COB-ID moves with the node-ID */
    bool lss_only_when_stopped, lss_identify, lss_reports_state;
    uint32_t min_bitrate;
    enum od_group last_group;
    const struct od_abort_substitute *aborts;
    const struct co_error *communication_errors; /* by enum co_communication_error */
    uint8_t third_behaviour_bit;                 /* the bit of 1001h for 1029h:03 */
    const char *third_behaviour_name;

    /* The dictionary has just been loaded. Must set the pending node-ID and bit rate of LSS. */
    void (*boot)(void *owner, enum co_boot kind, int64_t now_ns);
    /* Updates the measured objects. */
    void (*refresh)(void *owner, int64_t now_ns);
    /* Runs every CO_SUPERVISION_NS. */
    void (*supervise)(void *owner, int64_t now_ns);
    /* Returns an abort code if the current parameters cannot be stored. */
    enum od_abort (*check_store)(void *owner);
    /* The pending node-ID or bit rate has changed. Returns false if `store` fails. */
    bool (*address_configured)(void *owner, bool store);
    /* With SRDOs, on entering operational: whether the application's parameters are valid. */
    bool (*safety_is_valid)(void *owner, int64_t now_ns);
    /* Optional: may change a TPDO just before it is sent. */
    void (*finish_tpdo)(const struct pdo_layout *layout, struct co_frame *frame);
};

/* A service cannot change the NMT state or the node-ID. It returns such a request to node.c. */
struct co_context {
    const struct co_profile *profile;
    void *owner;
    struct od *od;
    struct nvm *nvm;
    const struct event_sink *events;
    struct fault *const *faults;
    struct co_tx_queue *tx;
    const enum co_state *state;
    const uint8_t *id;
    uint32_t *bitrate;
    uint8_t factory_id;
};
