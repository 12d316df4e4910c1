/* Descriptions of generic slaves for tests, shaped like well-known devices. */
#pragma once

#include "models/generic/description.h"
#include "tests/unit/support/ec_client.h"

/* Each is freed by samples_free. */
struct slave_description *sample_coupler(void);  /* like an EK1100 */
struct slave_description *sample_junction(void); /* like an EK1122 */
struct slave_description *sample_inputs(void);   /* like an EL1004: 6000h:01 to 6030h:01 */
struct slave_description *sample_outputs(void);  /* like an EL2889: 7000h:01 to 70F0h:01 */

/* With firmware, CoE, EoE and a clock.
 * 6 bytes of outputs: 7000h:01 (16 bits), and the REAL 7010h:01 in a second PDO.
 * 13 bytes of inputs: 6000h:01 (1 bit), 6000h:02 (2 bits), 5 bits of padding, and in a second PDO
 * the INT32 6010h:01 and the UINT64 6010h:02. The PDO 1A02h with 6020h:00 is not assigned. */
struct slave_description *sample_box(void);
void samples_free(void);

/* `entries` are as in a mapping object, and end with 0. */
struct described_pdo *sample_add_pdo(struct slave_description *description, unsigned index, int sm,
                                     const uint32_t *entries);
void sample_add_download(struct slave_description *description, uint32_t address,
                         bool is_complete_access, const void *data, size_t size);

/* Adds a generic slave, or without a description an encoder. Its name is "slaveN". */
void sample_place(struct plan *plan, const struct slave_description *description, size_t parent,
                  enum ec_port port);

/* Builds and starts the bench of the client's plan. */
void sample_start(struct ec_client *client);

void sample_set_sm(struct ec_client *client, size_t at, unsigned number, unsigned start,
                   unsigned length, unsigned control);

/* Writes the SyncManagers of a generic slave: the mailbox, or the others with their FMMUs. */
void sample_set_up(struct ec_client *client, size_t at, bool process_data);

/* Sets a generic slave up as it is described, and requests each state up to `state`. Its inputs and
 * its outputs both begin at the logical address 100h times `at`. */
void sample_reach(struct ec_client *client, size_t at, enum ec_state state);
