/* Chooses the faults that act on an SDO transfer. Each bus encodes the outcome in its own way. */
#pragma once

#include "protocols/base/fault.h"

/* The functions take an array with a slot for each. */
enum sdo_fault {
    SDO_FAULT_ABORT,
    SDO_FAULT_DELAY,
    SDO_FAULT_NO_ANSWER,
    SDO_FAULT_TOGGLE,
    SDO_FAULT_INDEX,
    SDO_FAULT_NO_SIZE,
    SDO_FAULT_FOUR_BYTES,
    SDO_FAULT_EMERGENCY,
    SDO_FAULT_COUNT
};

/* The places of their keys. */
enum {
    SDO_KEY_OBJECT = 0,
    SDO_KEY_ONLY = 1, /* enum sdo_direction */
    SDO_KEY_FILL = 1, /* of a kind that hits only reads */
    SDO_KEY_CODE = 2,
    SDO_KEY_DELAY = 2,
    SDO_KEY_REGISTER = 3,
    SDO_KEY_VALUE = 3
};

enum sdo_direction {
    SDO_READS_AND_WRITES,
    SDO_READS,
    SDO_WRITES
};

struct sdo_transfer {
    uint32_t address;
    bool is_write;
    const uint8_t *data; /* of a write whose first request holds all of it */
    size_t size;         /* otherwise 0 */
};

struct sdo_interception {
    enum {
        SDO_CARRY_OUT,
        SDO_STAY_SILENT,
        SDO_SEND_EMERGENCY,
        SDO_SEND_ABORT
    } action;
    uint32_t code; /* of the abort or the emergency */
    uint8_t error_register;
};

/* What the server must do with a request that begins a transfer. */
struct sdo_interception sdo_faults_intercept(struct fault *const *faults,
                                             const struct sdo_transfer *transfer, int64_t now_ns);

/* Whether the fault would act on this transfer. It counts no hit. */
bool sdo_fault_applies(const struct fault *fault, const struct sdo_transfer *transfer);

/* Alters the first SDO_SIZE bytes of an answer. Returns its delay, or -1 if no fault delays it. */
int64_t sdo_faults_alter_answer(struct fault *const *faults, const struct sdo_transfer *transfer,
                                bool is_segment, uint8_t *answer, int64_t now_ns);
