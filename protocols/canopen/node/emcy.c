#include "protocols/canopen/node/emcy.h"

#include <string.h>

#include "protocols/canopen/node/controller.h"
#include "protocols/canopen/wire/cob_id.h"

#define COMMUNICATION_SLOTS ((1U << CO_FIRST_APPLICATION_ERROR) - 1)

static enum od_abort cob_id_written(void *owner, const struct od_write *write)
{
    struct co_emcy *emcy = owner;

    if (write->value & CO_COB_NO_RTR || co_cob_id_check(write) != OD_OK) {
        return OD_ABORT_VALUE;
    }
    emcy->cob_id_fixed |=
        emcy->context->profile->any_write_fixes_cob_id || co_cob_id_changes(write);
    return OD_OK;
}

void co_emcy_add_rows(struct co_emcy *emcy)
{
    const struct od_row rows[] = {
        OD_ROW(0x1001, 0, "Error register", OD_U8, OD_RO, OD_FIELD(struct co_emcy, error_register)),
        OD_ROW(0x1014, 0, "COB-ID EMCY", OD_U32, OD_RW, OD_FIELD(struct co_emcy, cob_id),
               .flags = OD_STORED | OD_BY_NODE, .initial = CO_ID_EMCY + emcy->context->factory_id,
               .written = cob_id_written),
        CO_COB_ID_FIXED_ROW(0x1014, 0xFF, struct co_emcy, cob_id_fixed),
    };

    od_add(emcy->context->od, rows, COUNT_OF(rows), emcy, 0);
    error_history_add_rows(&emcy->history, emcy->context->od, OD_COUNTED);
}

void co_emcy_change_node_id(struct co_emcy *emcy, uint8_t old_id)
{
    const uint8_t new_id = *emcy->context->id;

    if (emcy->context->profile->emcy_id_keeps_offset) {
        emcy->cob_id = co_cob_id_replace(emcy->cob_id, emcy->cob_id + new_id - old_id);
    } else {
        co_cob_id_adapt(&emcy->cob_id, &emcy->cob_id_fixed, CO_ID_EMCY + old_id,
                        CO_ID_EMCY + new_id);
    }
}

static uint8_t error_register_of(const struct co_emcy *emcy, uint32_t slots)
{
    uint8_t bits = 0;

    for (unsigned slot = 0; slot < CO_MAX_ERRORS; slot++) {
        bits |= (emcy->active & slots) >> slot & 1 ? emcy->errors[slot].register_bits : 0;
    }
    return bits;
}

void co_emcy_reset(struct co_emcy *emcy, bool all)
{
    emcy->history = (struct error_history){0};
    emcy->active &= all ? 0 : ~COMMUNICATION_SLOTS;
    emcy->error_register = error_register_of(emcy, UINT32_MAX);
}

void co_emcy_transmit(struct co_emcy *emcy, uint16_t code, uint8_t error_register, int64_t now_ns)
{
    struct co_frame frame = {.id = emcy->cob_id & CO_MAX_ID, .size = 8};

    if (*emcy->context->state == CO_BOOTING) {
        return;
    }
    if (code != 0) {
        error_history_push(&emcy->history, code, 0);
    }
    if (*emcy->context->state != CO_STOPPED && !(emcy->cob_id & CO_COB_INVALID) &&
        !fault_try_hit(emcy->context->faults[CO_FAULT_LOST_EMERGENCY], now_ns)) {
        memcpy(put_le(put_le(frame.data, code, 2), error_register, 1), emcy->vendor_data, 5);
        co_controller_send(emcy->context, &frame, now_ns);
        event_report(emcy->context->events, now_ns, EVENT_EMERGENCY, code, error_register);
    }
}

void co_emcy_send_active(struct co_emcy *emcy, int64_t now_ns)
{
    for (unsigned slot = 0; slot < CO_MAX_ERRORS; slot++) {
        if (emcy->active >> slot & 1 && emcy->errors[slot].code != 0) {
            co_emcy_transmit(emcy, emcy->errors[slot].code, emcy->error_register, now_ns);
        }
    }
}

enum co_state co_emcy_update(struct co_emcy *emcy, unsigned slot, const struct co_error *error,
                             bool active, int64_t now_ns)
{
    if ((bool)(emcy->active >> slot & 1) == active || (!error->code && !error->register_bits)) {
        return *emcy->context->state;
    }
    emcy->errors[slot] = *error;
    emcy->active ^= 1U << slot;
    emcy->error_register = error_register_of(emcy, UINT32_MAX);
    if (active && error->code != 0) {
        co_emcy_transmit(emcy, error->code, emcy->error_register, now_ns);
    } else if (emcy->active == 0) {
        co_emcy_transmit(emcy, 0, emcy->error_register, now_ns);
    }
    return co_emcy_limit_state(emcy, *emcy->context->state);
}

enum co_state co_emcy_apply_fault(struct co_emcy *emcy, int64_t now_ns)
{
    const struct fault *fault = emcy->context->faults[CO_FAULT_EMERGENCY];
    const unsigned slot = CO_MAX_ERRORS - 1;
    struct co_error error = emcy->errors[slot];

    if (fault) {
        error =
            (struct co_error){(uint16_t)fault_number(fault, 0), (uint8_t)fault_number(fault, 1)};
    }
    return co_emcy_update(emcy, slot, &error, fault != NULL, now_ns);
}

enum co_state co_emcy_limit_state(const struct co_emcy *emcy, enum co_state state)
{
    if (state != CO_OPERATIONAL) {
        return state;
    }

    const uint8_t bits = error_register_of(emcy, ~COMMUNICATION_SLOTS);
    const bool present[] = {emcy->active & COMMUNICATION_SLOTS, bits & CO_REGISTER_GENERIC,
                            bits & emcy->context->profile->third_behaviour_bit};

    for (size_t i = 0; i < COUNT_OF(present) && state != CO_STOPPED; i++) {
        if (present[i] && emcy->behaviour[i] != CO_ON_ERROR_NO_CHANGE) {
            state = emcy->behaviour[i] == CO_ON_ERROR_STOPPED ? CO_STOPPED : CO_PREOPERATIONAL;
        }
    }
    return state;
}
