/* The EtherCAT side of the built-in PLC. Each cycle it sends one frame, or more if they do not fit,
 * with up to three datagrams a slave: its inputs, a step of its start-up or supervision, and its
 * mailbox. A datagram that is not back by the next cycle is lost. */
#pragma once

#include "protocols/ethercat/wire/frame.h"
#include "protocols/ethercat/wire/layout.h"
#include "protocols/ethercat/wire/registers.h"
#include "protocols/master/station.h"

enum {
    EC_MASTER_FIRST_STATION = 0x1001,
    EC_MASTER_SLOT = 16 /* bytes of image a slave */
};

static inline uint32_t ec_physical(size_t adp, unsigned ado)
{
    return (uint32_t)(uint16_t)adp | ado << 16;
}

/* Fills in a zeroed FMMU that maps a slave's inputs to its slot of the image. */
void ec_master_put_fmmu(uint8_t fmmu[EC_FMMU_SIZE], size_t position, unsigned start, size_t length);

enum ec_datagram_role {
    EC_ROLE_CYCLE,
    EC_ROLE_STEP,
    EC_ROLE_MAILBOX,
    EC_ROLE_COUNT
};

/* Where a datagram that is under way will be in the answer. */
struct ec_pending_datagram {
    bool open;
    uint8_t index, place;
    size_t size;
};

enum ec_master_mailbox_phase {
    EC_PHASE_CLOSED,
    EC_PHASE_POLL,
    EC_PHASE_READ,
    EC_PHASE_WRITE,
    EC_PHASE_REPEAT
};

struct ec_master_mailbox {
    enum ec_master_mailbox_phase phase;
    int64_t poll_ns;
    uint8_t request[SDO_SIZE];
    uint8_t sent_counter, read_counter;
    uint8_t activation; /* of SM1, with the repeat bit */
};

struct ec_master_slave {
    /* The owner sets these, as from an ESI file. */
    struct station *station;
    uint32_t vendor_id, product_code;
    struct ec_sm_layout sms[EC_SM_COUNT];
    int64_t boot_timeout_ns; /* how long it may refuse a state request after power-on */

    size_t position;
    struct ec_pending_datagram pending[EC_ROLE_COUNT];
    uint8_t status; /* AL status; 0 if the slave does not answer */
    size_t step;
    int64_t step_due_ns; /* the step waits until then */
    int64_t answered_ns; /* when a step last came back */
    unsigned unanswered, missed;
    enum ec_state wanted;
    int64_t wanted_ns;
    bool exchanging, clock_is_set;
    int64_t latched_ns, offset_ns, loop_ns, sync_start_ns;
    unsigned error_count;
    struct ec_master_mailbox mail;
};

struct ec_master {
    /* The owner sets these. `send` may change the frame, and may answer before it returns. */
    const struct master_program *program;
    void (*send)(void *context, uint8_t *frame, size_t size);
    void *context;
    struct ec_master_slave *members;
    size_t count;
    bool uses_dc;

    int64_t cycle_start_ns;
    struct ec_pending_datagram pending_clock;
    uint8_t index, datagram_count;
    size_t size, last_datagram;
    uint8_t frame[EC_MAX_FRAME];
};

void ec_master_cycle(struct ec_master *master, int64_t now_ns);

/* Any bytes are safe. */
void ec_master_receive(struct ec_master *master, const uint8_t *bytes, size_t size, int64_t now_ns);

/* Internal to the master. */

/* SYNC0 comes this long after a cycle's start, so that its latch is ready for the next. */
static inline int64_t ec_master_sync_shift_ns(const struct ec_master *master)
{
    return master->program->cycle_ns / 4;
}

/* Adds a datagram to the cycle, and returns its zeroed data. */
uint8_t *ec_master_add_datagram(struct ec_master *master, struct ec_pending_datagram *pending,
                                enum ec_command command, uint32_t address, size_t size);

static inline uint32_t ec_master_slave_register(const struct ec_master_slave *slave,
                                                unsigned address)
{
    return ec_physical(EC_MASTER_FIRST_STATION + slave->position, address);
}

/* Each `take` gets NULL for a datagram that was lost, or that the slave did not serve. */
void ec_step_send(struct ec_master *master, struct ec_master_slave *slave, int64_t now_ns);
void ec_step_receive(struct ec_master *master, struct ec_master_slave *slave, const uint8_t *data,
                     int64_t now_ns);
void ec_master_mailbox_send(struct ec_master *master, struct ec_master_slave *slave,
                            int64_t now_ns);
void ec_master_mailbox_receive(struct ec_master_slave *slave, const uint8_t *data, int64_t now_ns);

/* Stops the exchange, and restarts the slave after a pause. */
void ec_step_restart(struct ec_master *master, struct ec_master_slave *slave, int64_t now_ns);
