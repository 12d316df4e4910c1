/* Compares SDO transfers by their outcome, however each side cuts them into segments. All bytes
 * start with the command, which is the same in CANopen and in CoE. */
#pragma once

#include "protocols/ethercat/slave/coe_sdo.h"
#include "sim/commands/replay/objects.h"

enum outcome_stage {
    OUTCOME_SILENT,
    OUTCOME_RUNNING,
    OUTCOME_DONE,
    OUTCOME_ABORTED
};

struct sdo_outcome {
    enum outcome_stage stage;
    uint8_t command; /* of the first answer */
    uint32_t abort_code;
    size_t size, announced;
    uint8_t data[EC_SDO_BUFFER]; /* the start of what was read */
};

struct transfer {
    struct capture_position asked;
    uint8_t command, subindex;
    uint16_t index;
    bool all_sent; /* a write's last data */
    struct sdo_outcome recorded, modelled;
};

void sdo_compare(struct compared_device *dut, const struct transfer *transfer,
                 int64_t silent_until_ns);

#define OPEN_TRANSFERS 8

struct sdo_transfers {
    struct compared_device *dut;
    bool in_block;    /* a block transfer is running, whose frames are no commands */
    bool had_request; /* before one, an answer may belong to what the capture missed */
    size_t count;
    struct transfer open[OPEN_TRANSFERS]; /* oldest first */
};

/* Returns whether the model should get the request. `silent_until_ns` is how long the device is
 * known to have sent nothing. */
bool sdo_transfers_request(struct sdo_transfers *transfers, struct value sdo,
                           int64_t silent_until_ns);

/* The model's answer to the latest request; `whole` is what its server holds for a read. */
void sdo_transfers_modelled(struct sdo_transfers *transfers, struct value sdo, struct value whole);

/* Returns whether that ends the last open transfer. */
bool sdo_transfers_recorded(struct sdo_transfers *transfers, struct value sdo);

/* Ends the open transfers. */
void sdo_transfers_close(struct sdo_transfers *transfers, int64_t silent_until_ns);
