/* Transmit PDOs (CiA 301: 1800h and 1A00h on). */
#pragma once

#include "protocols/canopen/node/context.h"
#include "protocols/canopen/wire/delay_line.h"

#define CO_MAX_TPDOS 4

enum {
    CO_TPDO_LAST_SYNCHRONOUS = 240,
    CO_TPDO_ON_REQUEST = 253,
    CO_TPDO_TIMED = 254
};

struct co_tpdo {
    const struct co_context *context;
    uint32_t cob_id;
    bool cob_id_fixed;
    uint8_t type;
    uint16_t event_ms;
    uint8_t syncs;
    int64_t due_ns;
    struct pdo_map map;
    struct co_delay_line late;
};

/* `tpdos` is the array of all CO_MAX_TPDOS, of which the profile uses the first tpdo_count. */
void co_tpdo_add_rows(struct co_tpdo *tpdos);
void co_tpdo_change_node_id(struct co_tpdo *tpdos, uint8_t old_id);

/* On entering and leaving operational. A timed PDO is sent at once, then on its timer. */
void co_tpdo_start(struct co_tpdo *tpdos, int64_t now_ns);
void co_tpdo_stop(struct co_tpdo *tpdos);

void co_tpdo_sync(struct co_tpdo *tpdos, int64_t now_ns);
void co_tpdo_remote_request(struct co_tpdo *tpdos, uint32_t id, int64_t now_ns);
void co_tpdo_advance(struct co_tpdo *tpdos, int64_t now_ns);
