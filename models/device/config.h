/* How one device on the bench is set up. The model supplies the defaults. */
#pragma once

#include "models/physics/parameters.h"
#include "protocols/base/response_time.h"
#include "protocols/ethercat/wire/layout.h"
#include "protocols/od/identity.h"

enum {
    NAME_SIZE = 64
};

/* The factory value of one object, as the user gives it. */
struct object_setting {
    uint16_t index;
    uint8_t subindex;
    bool is_number;    /* whether the text also reads as one */
    bool adds_node_id; /* to the number, as for a COB-ID */
    int64_t number;
    char text[OD_MAX_VALUE_SIZE + 1];
};

struct device_config {
    const struct model *model;
    char name[NAME_SIZE], shaft[NAME_SIZE];
    uint64_t seed;
    struct identity identity;
    uint32_t device_type; /* 1000h from a vendor's file, or 0 */
    int64_t st_bits, mt_bits;
    int64_t gear[2]; /* turns of the encoder, turns of the shaft */
    bool turns_shaft;
    int64_t counts; /* of a drive, in one turn */
    struct parameters parameters;
    bool ideal_sensor;
    int64_t response_ns[RESPONSE_TIME_COUNT];

    int64_t alias, clock_bits, cable_ns, flash_ns;
    int64_t clock_error_ppb, sync0_timeout_ns;
    bool ignores_late_sync0, lacks_sdo_info, lacks_complete_access;
    bool loads_in_init;
    struct ec_sm_layout sms[EC_SM_COUNT];
    /* Of a model that is built from a file. Owned by the plan, which outlives the device. */
    const struct slave_description *description;
    /* The slave that port 0 is connected to, by its place on the line from 1, and the port there.
     * With parent 0, it is the next free port. */
    size_t parent;
    enum ec_port parent_port;

    int64_t node, bitrate, reset_ns;
    bool validated, skip_unconfirmed_signatures, scans_only_unconfigured;

    size_t setting_count;
    struct object_setting *settings; /* owned by the plan, which outlives the device */
};

/* The number of steps after which an encoder's count wraps. */
static inline int64_t physical_steps(const struct device_config *config)
{
    return INT64_C(1) << (config->st_bits + config->mt_bits);
}
