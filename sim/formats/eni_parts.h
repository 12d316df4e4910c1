/* The parts of the ENI reader. */
#pragma once

#include "sim/formats/eni.h"
#include "sim/formats/slave_elements.h"

/* What a slave's register commands set up on the way to OP. */
struct eni_registers {
    bool has_commands;
    struct ec_sm_layout sms[EC_MAX_SMS];    /* without roles; a disabled one has length 0 */
    const xmlNode *sm_commands[EC_MAX_SMS]; /* NULL for one that is never set */
    bool touches_clock;
};

/* Also fills in the FMMUs, the SYNC mode, the alias and whether the slave has firmware, and
 * compares the identity and the address with those of Info. */
void eni_read_registers(struct xml_file *file, const xmlNode *node, struct eni_slave *slave,
                        struct eni_registers *registers);

/* The mailbox, the SyncManagers and the PDOs. */
void eni_read_data(const struct slave_reader *reader, const xmlNode *node,
                   const struct eni_registers *registers);

/* Connects the last slave of `eni` to its parent. */
void eni_read_connection(struct xml_file *file, const xmlNode *node, struct eni *eni);
