/* Compares the model of one EtherCAT slave with the recorded datagrams that address it.
 *
 * The model receives every write that the recorded slave accepted. It finishes at once what takes
 * a real slave some time, so polling is ignored and only the final results are compared. */
#pragma once

#include "protocols/ethercat/slave/slave.h"
#include "sim/commands/replay/async_messages.h"
#include "sim/commands/replay/ec_slave_scan.h"
#include "sim/commands/replay/sdo_transfers.h"

#define RECORDED_SII_SIZE 4096

struct ec_state_comparison {
    bool known;       /* if false, the model adopts the recorded state */
    bool knows_code;  /* the model's AL status code can be compared */
    uint32_t earlier; /* a bit for each AL status that is allowed during the transition */
    unsigned requested;
    int64_t requested_ns;
    unsigned lagging; /* the latest status that lagged behind the model, and where it was read */
    struct capture_position lagging_place;
};

struct ec_sii_comparison {
    struct sii_reader reader;
    uint8_t bytes[RECORDED_SII_SIZE];
    struct capture_position
        places[RECORDED_SII_SIZE / 2]; /* of each word; its number is 0 until it is read */
};

struct ec_mailbox_comparison {
    struct ec_message request, modelled, recorded; /* the latest of each */
    bool asked;                                    /* since the latest recorded message */
    int64_t empty_ns;                              /* when the master last found nothing to read */
    unsigned listed_index; /* the last index of the recorded object list; 0 outside a list */
    struct sdo_transfers sdo;
    struct async_messages messages;
};

struct ec_compared_device {
    struct compared_device *dut;
    struct ec_slave *slave;
    struct slave_location location;
    bool absent;
    unsigned max_working_counter;  /* of the datagrams that hold its inputs */
    uint64_t clock_skew_ns;        /* the recorded slave's local time minus the model's */
    uint8_t written[EC_RAM_START]; /* which registers the capture has set */
    uint8_t time_offset[8];        /* as the master wrote it */
    uint8_t answer[EC_MAX_FRAME];  /* the model's answer to the current datagram */
    struct ec_state_comparison state;
    struct ec_sii_comparison sii;
    struct ec_mailbox_comparison mailbox;
};

/* ec_compared_device.c */

void ec_compared_start(struct ec_compared_device *ec, struct compared_device *dut,
                       const struct slave_location *location);
void ec_compared_advance(struct ec_compared_device *ec);
bool ec_compared_is_addressed(const struct ec_compared_device *ec,
                              const struct ec_datagram *datagram);

/* Runs a datagram on the model. With `as_write`, writes the data that another slave read (ARMW,
 * FRMW). Returns the model's increment of the working counter. */
unsigned ec_compared_run(struct ec_compared_device *ec, const struct ec_datagram *datagram,
                         bool as_write);

/* Runs and compares a physical datagram that no other slave took part in. */
void ec_compared_take(struct ec_compared_device *ec, const struct ec_datagram *datagram);

/* Writes to the model's ESC outside the recorded traffic. */
void ec_compared_write(struct ec_compared_device *ec, unsigned address, uint64_t value,
                       size_t size);
void ec_compared_finish(struct ec_compared_device *ec);

/* ec_registers.c */

struct phrase ec_register_name(unsigned address);
void ec_registers_note_write(struct ec_compared_device *ec, const struct ec_datagram *datagram);
void ec_registers_compare(struct ec_compared_device *ec, const struct ec_datagram *datagram);

/* ec_state.c */

/* Call before the model gets the request. */
void ec_compared_state_note_request(struct ec_compared_device *ec, unsigned control);

/* Either may be NULL. */
void ec_compared_state_check(struct ec_compared_device *ec, const uint8_t *status,
                             const uint8_t *code);

/* Whether the recorded slave is known to be in the model's state. */
bool ec_compared_state_is_settled(const struct ec_compared_device *ec);

/* Call when traffic shows that a slave of unknown state has reached at least `state`. */
void ec_compared_state_infer(struct ec_compared_device *ec, enum ec_state state);
void ec_compared_state_close(struct ec_compared_device *ec);

/* ec_sii.c */

void ec_compared_sii_take(struct ec_compared_device *ec, const struct ec_datagram *datagram);
void ec_compared_sii_close(struct ec_compared_device *ec);

/* ec_mailbox.c */

/* Returns false, and does nothing, for a datagram that is not for a mailbox. */
bool ec_compared_mailbox_take(struct ec_compared_device *ec, const struct ec_datagram *datagram);

/* Reads the messages that the model has put into its mailbox. */
void ec_compared_mailbox_collect(struct ec_compared_device *ec);

/* ec_inputs.c */

/* Call before the model gets a logical datagram. */
void ec_inputs_infer(struct ec_compared_device *ec, const struct ec_datagram *datagram);

/* Call after it. Returns whether the datagram holds the inputs. */
bool ec_inputs_compare(struct ec_compared_device *ec, const struct ec_datagram *datagram,
                       bool trusted);

/* The same for a physical read. */
bool ec_inputs_compare_physical(struct ec_compared_device *ec, const struct ec_datagram *datagram);

/* ec_sdo_info.c */

enum {
    INFO_HEADER = 4,
    INFO_SHORTEST = INFO_HEADER + 2
};

/* Each starts after the CoE header, and has at least INFO_SHORTEST bytes. */
void ec_info_compare(struct ec_compared_device *ec, struct value request, struct value recorded,
                     struct value modelled);
