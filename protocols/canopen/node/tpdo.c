#include "protocols/canopen/node/tpdo.h"

#include "protocols/canopen/node/controller.h"
#include "protocols/canopen/wire/cob_id.h"

static unsigned count(const struct co_tpdo *tpdos)
{
    return (unsigned)tpdos->context->profile->tpdo_count;
}

static bool is_enabled(const struct co_tpdo *tpdo)
{
    return *tpdo->context->state == CO_OPERATIONAL && !(tpdo->cob_id & CO_COB_INVALID);
}

static void restart(struct co_tpdo *tpdo, int64_t first_ns)
{
    const bool timed = is_enabled(tpdo) && tpdo->type >= CO_TPDO_TIMED && tpdo->event_ms > 0;

    tpdo->syncs = 0;
    tpdo->due_ns = timed ? first_ns : TIME_NEVER;
}

static enum od_abort timer_written(void *owner, const struct od_write *write)
{
    struct co_tpdo *tpdo = owner;

    restart(tpdo, write->now_ns + tpdo->event_ms * NS_PER_MS);
    return OD_OK;
}

static enum od_abort cob_id_written(void *owner, const struct od_write *write)
{
    struct co_tpdo *tpdo = owner;
    const enum od_abort result = co_cob_id_check(write);

    if (result != OD_OK) {
        return result;
    }
    tpdo->cob_id_fixed |=
        tpdo->context->profile->any_write_fixes_cob_id || co_cob_id_changes(write);
    return timer_written(owner, write);
}

static enum od_abort type_written(void *owner, const struct od_write *write)
{
    const struct co_tpdo *tpdo = owner;
    const bool known = (tpdo->type >= 1 && tpdo->type <= CO_TPDO_LAST_SYNCHRONOUS) ||
                       tpdo->type >= CO_TPDO_TIMED ||
                       (tpdo->type == CO_TPDO_ON_REQUEST && tpdo->context->profile->remote_tpdos);

    return known ? timer_written(owner, write) : OD_ABORT_VALUE;
}

static uint32_t default_id(unsigned number, uint8_t node_id)
{
    return CO_ID_TPDO1 + 0x100 * number + node_id;
}

void co_tpdo_add_rows(struct co_tpdo *tpdos)
{
    static const char *const names[CO_MAX_TPDOS] = {"TPDO1 communication", "TPDO2 communication",
                                                    "TPDO3 communication", "TPDO4 communication"};

    if (count(tpdos) > CO_MAX_TPDOS) {
        od_fail(tpdos->context->od, 0x1800 + CO_MAX_TPDOS, 0, "too many TPDOs");
        return;
    }

    for (unsigned i = 0; i < count(tpdos); i++) {
        struct co_tpdo *tpdo = &tpdos[i];
        const struct od_row rows[] = {
            OD_HEAD(0x1800, names[i], OD_RECORD, 5),
            OD_ROW(0x1800, 1, "COB-ID", OD_U32, OD_RW, OD_FIELD(struct co_tpdo, cob_id),
                   .flags = OD_STORED | OD_BY_NODE,
                   .initial = tpdos->context->profile->tpdo_flags |
                              default_id(i, tpdos->context->factory_id),
                   .written = cob_id_written),
            CO_COB_ID_FIXED_ROW(0x1800, 0xFF, struct co_tpdo, cob_id_fixed),
            OD_ROW(0x1800, 2, "Transmission type", OD_U8, OD_RW, OD_FIELD(struct co_tpdo, type),
                   .flags = OD_STORED, .initial = CO_TPDO_TIMED, .written = type_written),
            OD_ROW(0x1800, 5, "Event timer", OD_U16, OD_RW, OD_FIELD(struct co_tpdo, event_ms),
                   .flags = OD_STORED, .written = timer_written),
        };
        const struct pdo_map_shape shape = {i, tpdos->context->profile->tpdo_entries, OD_RW,
                                            OD_ARRAY, OD_STORED};

        tpdo->map.max_size = CO_MAX_DATA;
        od_add(tpdos->context->od, rows, COUNT_OF(rows), tpdo, i);
        pdo_map_add(&tpdo->map, tpdos->context->od, &shape);
    }
}

void co_tpdo_change_node_id(struct co_tpdo *tpdos, uint8_t old_id)
{
    for (unsigned i = 0; i < count(tpdos); i++) {
        co_cob_id_adapt(&tpdos[i].cob_id, &tpdos[i].cob_id_fixed, default_id(i, old_id),
                        default_id(i, *tpdos->context->id));
    }
}

void co_tpdo_start(struct co_tpdo *tpdos, int64_t now_ns)
{
    for (size_t i = 0; i < count(tpdos); i++) {
        restart(&tpdos[i], now_ns);
    }
}

void co_tpdo_stop(struct co_tpdo *tpdos)
{
    for (size_t i = 0; i < count(tpdos); i++) {
        tpdos[i].due_ns = TIME_NEVER;
        tpdos[i].late.count = 0;
    }
}

/* Queues one frame per call, so that the bus can send it before the next one replaces it. */
static void send_delayed(struct co_tpdo *tpdo, int64_t now_ns)
{
    struct co_frame frame;

    if (co_delay_take(&tpdo->late, &frame, now_ns)) {
        co_tx_drop_stale(tpdo->context->tx, frame.id);
        co_controller_send(tpdo->context, &frame, now_ns);
        co_duplicate_send_data(tpdo->context, frame, 0);
    }
}

static void apply_faults(struct co_tpdo *tpdos, unsigned number, struct co_frame frame,
                         int64_t now_ns)
{
    struct fault *shorten = tpdos->context->faults[CO_FAULT_SHORT_PDOS];
    struct fault *delay = tpdos->context->faults[CO_FAULT_LATE_PDOS];

    if (co_fault_try_hit(tpdos->context->faults[CO_FAULT_DROP_PDOS], number + 1, now_ns)) {
        return;
    }
    if (co_fault_try_hit(shorten, number + 1, now_ns)) {
        frame.size = (uint8_t)max_i64(frame.size - fault_number(shorten, 1), 0);
    }

    const int64_t delay_ns =
        co_fault_try_hit(delay, number + 1, now_ns) ? fault_number(delay, 1) : 0;

    tpdos->context->tx->dropped += !co_delay_put(&tpdos[number].late, &frame, now_ns + delay_ns);
}

static void send(struct co_tpdo *tpdos, unsigned number, int64_t now_ns)
{
    struct co_frame frame = {.id = tpdos[number].cob_id & CO_MAX_ID};
    struct pdo_layout layout;

    /* The mapping may change at any time, even in operational. */
    pdo_layout_read(&layout, tpdos->context->od, 0x1A00 + number);
    if (layout.size == 0 || layout.size > CO_MAX_DATA) {
        return;
    }
    tpdos->context->profile->refresh(tpdos->context->owner, now_ns);
    pdo_layout_pack(&layout, tpdos->context->od, frame.data);
    frame.size = (uint8_t)layout.size;
    if (tpdos->context->profile->finish_tpdo) {
        tpdos->context->profile->finish_tpdo(&layout, &frame);
    }
    apply_faults(tpdos, number, frame, now_ns);
    send_delayed(&tpdos[number], now_ns);
}

void co_tpdo_sync(struct co_tpdo *tpdos, int64_t now_ns)
{
    for (unsigned i = 0; i < count(tpdos); i++) {
        struct co_tpdo *tpdo = &tpdos[i];

        if (is_enabled(tpdo) && tpdo->type <= CO_TPDO_LAST_SYNCHRONOUS &&
            ++tpdo->syncs >= tpdo->type) {
            tpdo->syncs = 0;
            send(tpdos, i, now_ns);
        }
    }
}

void co_tpdo_remote_request(struct co_tpdo *tpdos, uint32_t id, int64_t now_ns)
{
    for (unsigned i = 0; i < count(tpdos) && tpdos->context->profile->remote_tpdos; i++) {
        const struct co_tpdo *tpdo = &tpdos[i];

        /* The COB-ID can be equal only if the flags "invalid" and "no RTR" are clear. */
        if (is_enabled(tpdo) && tpdo->cob_id == id && tpdo->type >= CO_TPDO_ON_REQUEST) {
            send(tpdos, i, now_ns);
        }
    }
}

void co_tpdo_advance(struct co_tpdo *tpdos, int64_t now_ns)
{
    for (unsigned i = 0; i < count(tpdos); i++) {
        struct co_tpdo *tpdo = &tpdos[i];
        const int64_t due_ns = tpdo->due_ns;

        if (now_ns >= due_ns) {
            tpdo->due_ns += tpdo->event_ms * NS_PER_MS;
            send(tpdos, i, due_ns);
        } else {
            send_delayed(tpdo, now_ns);
        }
    }
}
