/* The EtherCAT side of the built-in PLC. Each cycle it sends one frame, or more if they do not fit,
 * with up to three datagrams a slave: its process data, a step of its start-up or supervision, and
 * its mailbox. A datagram that is not back by the next cycle is lost. */
#pragma once

#include "protocols/ethercat/wire/frame.h"
#include "protocols/ethercat/wire/layout.h"
#include "protocols/ethercat/wire/registers.h"
#include "protocols/master/station.h"

enum {
    EC_MASTER_FIRST_STATION = 0x1001,
    EC_MASTER_SLOT = 16,       /* the fewest bytes of image that a slave gets */
    EC_MASTER_MAX_DATA = 1486, /* of one datagram */
    EC_MASTER_MAX_PARTS = 32   /* datagrams for the process data of one slave */
};

static inline uint32_t ec_physical(size_t adp, unsigned ado)
{
    return (uint32_t)(uint16_t)adp | ado << 16;
}

enum ec_datagram_role {
    EC_ROLE_CYCLE,
    EC_ROLE_STEP,
    EC_ROLE_MAILBOX,
    EC_ROLE_SCAN,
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
    const uint8_t *rest; /* of a download that is not expedited, from the current message on */
    size_t rest_size;
    unsigned segment; /* from 1; 0 for the request itself */
    uint8_t sent_counter, read_counter;
    uint8_t activation; /* of SM1, with the repeat bit */
};

/* What a slave has, as far as the project uses it. */
enum ec_master_feature {
    EC_HAS_FIRMWARE = 0x01,
    EC_HAS_MAILBOX = 0x02,
    EC_HAS_COE = 0x04,
    EC_HAS_RECEIVE_TIMES = 0x08,
    EC_HAS_CLOCK = 0x10,
    EC_HAS_SYNC0 = 0x20,
    EC_HAS_EIGHT_CHANNELS = 0x40 /* SyncManagers and FMMUs; else it needs four and one */
};

struct ec_master_slave {
    /* The owner sets these, as from an ESI file. */
    struct station *station;
    uint32_t vendor_id, product_code;
    unsigned features; /* a set of enum ec_master_feature */
    struct ec_sm_layout sms[EC_MAX_SMS];
    int64_t boot_timeout_ns; /* how long it may refuse a state request after power-on */
    const struct ec_master_slave *parent; /* NULL for the first slave */
    enum ec_port parent_port;
    unsigned child_ports; /* a bit for each port with a slave behind it */

    /* The owner's images. Each holds the SyncManagers of its direction, in their order. Both start
     * at the same logical address. The inputs are 0 while the slave is being restarted. */
    uint32_t logical_start;
    uint8_t *inputs, *outputs;
    size_t input_size, output_size;
    size_t position_bit, position_bits; /* where the program's input is; 0 bits for none */

    bool has_new_inputs; /* in this cycle, and in OP */
    int64_t sampled_ns;

    size_t position;
    struct ec_pending_datagram pending[EC_ROLE_COUNT];
    uint16_t scanned_links; /* DL status of whichever slave is now in this position; 0 for none */
    uint16_t links;         /* its own DL status; 0 if it is cut off */
    size_t missing_before;  /* how many preceding slaves are cut off */
    uint8_t status;         /* AL status; 0 if the slave does not answer */
    size_t step;
    int64_t step_due_ns; /* the step waits until then */
    int64_t answered_ns; /* when a step last came back */
    unsigned unanswered, missed;
    enum ec_state wanted;
    int64_t wanted_ns;
    bool exchanging, clock_is_set;
    int64_t latched_ns, offset_ns, loop_ns, sync_start_ns;
    int64_t return_ns[EC_PORT_COUNT]; /* from a frame's arrival until it is back at each port */
    unsigned error_count;
    struct ec_master_mailbox mail;
    struct ec_pending_datagram leading_parts[EC_MASTER_MAX_PARTS]; /* if the data needs several */
};

/* The slaves that a frame of this cycle has datagrams for lie between these positions. */
struct ec_frame_members {
    int64_t cycle_start_ns;
    size_t first, last;
};

struct ec_master {
    /* The owner sets these. `send` may change the frame, and may answer before it returns. */
    const struct master_program *program;
    void (*send)(void *context, uint8_t *frame, size_t size);
    void *context;
    struct ec_master_slave *members;
    size_t count;
    const struct ec_master_slave *reference; /* the first with a clock in use, or NULL */
    bool has_branches;

    int64_t cycle_start_ns;
    struct ec_pending_datagram pending_clock;
    uint8_t index, datagram_count;
    size_t size, last_datagram;
    uint8_t frame[EC_MAX_FRAME];
    struct ec_frame_members frame_members[UINT8_MAX + 1]; /* by the index of a frame */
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

/* Adds a datagram for that slave to the cycle, and returns its zeroed data. */
uint8_t *ec_master_add_datagram(struct ec_master *master, const struct ec_master_slave *slave,
                                struct ec_pending_datagram *pending, enum ec_command command,
                                uint32_t address, size_t size);

static inline uint32_t ec_master_slave_register(const struct ec_master_slave *slave,
                                                unsigned address)
{
    return ec_physical(EC_MASTER_FIRST_STATION + slave->position, address);
}

/* Sends the datagrams that have been added. */
void ec_master_flush(struct ec_master *master);

/* In a tree, a cut branch changes the positions of later slaves. This finds the present ones. */
void ec_master_scan(struct ec_master *master, int64_t now_ns);
bool ec_step_needs_position(const struct ec_master_slave *slave, int64_t now_ns);

static inline size_t ec_master_data_size(const struct ec_master_slave *slave)
{
    return slave->input_size > slave->output_size ? slave->input_size : slave->output_size;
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
