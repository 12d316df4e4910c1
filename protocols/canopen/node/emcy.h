/* Errors (CiA 301): the EMCY producer, the register 1001h, the history 1003h, behaviour 1029h. */
#pragma once

#include "protocols/canopen/node/context.h"
#include "protocols/od/error_history.h"

enum {
    CO_REGISTER_GENERIC = 0x01,
    CO_REGISTER_VOLTAGE = 0x04,
    CO_REGISTER_TEMPERATURE = 0x08,
    CO_REGISTER_COMMUNICATION = 0x10,
    CO_REGISTER_MANUFACTURER = 0x80,
};

/* The first slots of a node's errors. The application's follow. */
enum co_communication_error {
    CO_ERROR_LIFE_GUARD,
    CO_ERROR_OVERRUN,
    CO_ERROR_BUS_WARNING,
    CO_ERROR_BUS_PASSIVE,
    CO_ERROR_BUS_OFF,
    CO_FIRST_APPLICATION_ERROR,
};

#define CO_MAX_ERRORS 32 /* the last slot is for CO_FAULT_EMERGENCY */

/* The values of 1029h. */
enum {
    CO_ON_ERROR_PREOPERATIONAL,
    CO_ON_ERROR_NO_CHANGE,
    CO_ON_ERROR_STOPPED
};

struct co_emcy {
    const struct co_context *context;
    uint32_t cob_id;
    bool cob_id_fixed;
    uint8_t error_register;
    uint8_t behaviour[3];
    uint8_t vendor_data[5]; /* set by the application */
    uint32_t active;        /* one bit for each slot */
    struct co_error errors[CO_MAX_ERRORS];
    struct error_history history;
};

void co_emcy_add_rows(struct co_emcy *emcy);
void co_emcy_change_node_id(struct co_emcy *emcy, uint8_t old_id);

/* Clears the history and the communication errors; with `all`, the application's errors too. */
void co_emcy_reset(struct co_emcy *emcy, bool all);

/* Signals the errors that occurred before the boot-up message. */
void co_emcy_send_active(struct co_emcy *emcy, int64_t now_ns);

/* Sets or clears an error, and returns the next NMT state. Clearing the last error sends 0000h. */
enum co_state co_emcy_update(struct co_emcy *emcy, unsigned slot, const struct co_error *error,
                             bool active, int64_t now_ns);

/* The same for the error of CO_FAULT_EMERGENCY. */
enum co_state co_emcy_apply_fault(struct co_emcy *emcy, int64_t now_ns);

/* Sends one EMCY without setting an error. */
void co_emcy_transmit(struct co_emcy *emcy, uint16_t code, uint8_t error_register, int64_t now_ns);

/* Returns `state`, unless it is operational and 1029h forbids that with the active errors. */
enum co_state co_emcy_limit_state(const struct co_emcy *emcy, enum co_state state);
