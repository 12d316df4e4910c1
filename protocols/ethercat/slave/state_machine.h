/* The EtherCAT state machine (ETG.1000.6). It decides on transitions; slave.c performs them. */
#pragma once

#include "protocols/ethercat/slave/process_data.h"

struct ec_transition {
    enum ec_state state;
    uint16_t code; /* AL status code */
};

bool ec_state_is_level_or_down(enum ec_state from, unsigned to);

/* The result of a request for the state `target`. */
struct ec_transition ec_state_on_control(const struct ec_context *context,
                                         struct ec_process_data *inputs, unsigned target,
                                         int64_t now_ns);

/* Call after the master changed a SyncManager. With the code EC_AL_OK, the state stays. */
struct ec_transition ec_state_check_setup(const struct ec_context *context, int64_t now_ns);

/* Finds the SyncManager for which a state is refused with `code`. False if there is none. */
bool ec_state_find_wrong_sm(const struct ec_process_data *inputs, unsigned code,
                            struct ec_sm_refusal *refusal);

const char *ec_state_name(unsigned state);
