/* The context and the result of a step of the master. */
#pragma once

#include "protocols/ethercat/master/master.h"

struct ec_step_context {
    struct ec_master *master;
    struct ec_master_slave *slave;
    unsigned value; /* the step's */
    int64_t now_ns;
};

enum ec_step_result {
    EC_STEP_DONE,
    EC_STEP_AGAIN,
    EC_STEP_FAILED
};

static inline enum ec_step_result ec_step_fail(const struct ec_step_context *context,
                                               enum diagnostic diagnostic, uint32_t subject,
                                               uint32_t detail)
{
    station_raise(context->slave->station, diagnostic, subject, detail, context->now_ns);
    return EC_STEP_FAILED;
}

/* The steps of the distributed clock, in their order. */
enum ec_step_result ec_dc_note_latch(const struct ec_step_context *context, const uint8_t *data);
enum ec_step_result ec_dc_take_receive_times(const struct ec_step_context *context,
                                             const uint8_t *data);
void ec_dc_fill_offset(const struct ec_step_context *context, uint8_t *data);
enum ec_step_result ec_dc_note_set(const struct ec_step_context *context, const uint8_t *data);
void ec_dc_fill_cycle(const struct ec_step_context *context, uint8_t *data);
void ec_dc_fill_start(const struct ec_step_context *context, uint8_t *data);
enum ec_step_result ec_dc_await_start(const struct ec_step_context *context, const uint8_t *data);
enum ec_step_result ec_dc_check_difference(const struct ec_step_context *context,
                                           const uint8_t *data);
