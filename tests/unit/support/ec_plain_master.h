/* The least of an EtherCAT master, for the tests and the benchmark. It waits for each datagram,
 * takes every slave to OP as its SII describes it, and reads inputs. */
#pragma once

#include "protocols/ethercat/master/master.h"

/* Sends a frame and overwrites it with the answer. Returns false if none came. */
typedef bool ec_exchange(void *context, uint8_t *frame, size_t size);

struct ec_plain_master_slave {
    uint8_t status; /* AL status; 0 if the slave does not answer */
    uint8_t inputs[EC_MASTER_SLOT];
};

struct ec_plain_master {
    ec_exchange *exchange;
    void *context;
    struct ec_plain_master_slave *slaves; /* the owner's array */
    size_t count;
    uint8_t index;
};

/* One datagram in a frame of its own. Returns the working counter, or -1 without an answer. */
int ec_plain_master_datagram(struct ec_plain_master *master, enum ec_command command,
                             uint32_t address, uint8_t *data, size_t size);

/* An FMMU, in bits. */
struct ec_plain_mapping {
    size_t logical_bit, bits, physical_bit;
    unsigned action; /* EC_READS, EC_WRITES or both */
};

void ec_plain_put_fmmu(uint8_t fmmu[EC_FMMU_SIZE], struct ec_plain_mapping mapping);

/* Gives a slave its station address, and sets up its SyncManagers and its FMMU from its SII. */
bool ec_plain_master_configure(struct ec_plain_master *master, size_t position);

/* Reads the inputs, and moves each slave that is not in OP one step on. True if all are in OP. */
bool ec_plain_master_cycle(struct ec_plain_master *master);
