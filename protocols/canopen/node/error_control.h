/* Heartbeat producer, node guarding and life guarding (CiA 301: 1017h, 100Ch, 100Dh). */
#pragma once

#include "protocols/canopen/node/emcy.h"

struct co_error_control {
    const struct co_context *context;
    struct co_emcy *emcy;
    uint16_t heartbeat_ms, access_control_ms;
    uint8_t life_factor;
    bool toggle;
    int64_t heartbeat_ns, life_ns; /* deadlines */
};

void co_error_control_add_rows(struct co_error_control *control);
void co_error_control_start(struct co_error_control *control, int64_t now_ns);
void co_error_control_stop(struct co_error_control *control);

/* Handles a node guarding request. It is ignored while the heartbeat is on. */
void co_error_control_guard(struct co_error_control *control, int64_t now_ns);

/* Sends the heartbeat if it is due. The node checks life_ns itself. */
void co_error_control_advance(struct co_error_control *control, int64_t now_ns);
